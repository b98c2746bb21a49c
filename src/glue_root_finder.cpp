// The profiles' root finder on curves that are written in R, for its tests.
#include "glue.h"
#include "smvbs/bounds/root_finder.h"

namespace {

using smvbs::CurvePoint;

// Labels are the numbers of branches.
struct CurveInR final : smvbs::Curve {
  Rcpp::Function read;

  explicit CurveInR(SEXP function) : read(function) {}
  CurvePoint follow(const CurvePoint& from, double position) override {
    return at(position, static_cast<double>(from.label));
  }
  CurvePoint search(const CurvePoint& point) override { return at(point.position, NA_REAL); }

  CurvePoint at(double position, double branch) const {
    const Rcpp::RObject found = read(position, branch);
    const auto get = [&](const char* name) { return Rf_asReal(glue::field(found, name)); };
    return {position,
            get("value"),
            get("slope"),
            0,
            get("sound") != 0,
            false,
            static_cast<glue::Index>(get("branch"))};
  }
};

}  // namespace

// Where a curve falls from zero to `-cutoff`, or NaN without convergence. curve(position, branch)
// lists a `value`, `slope`, `sound` and `branch`. It is given NA to search all branches.
// [[Rcpp::export(rng = false)]]
double cpp_curve_root(SEXP curve, double first, double end, bool inward, double cutoff) {
  CurveInR own(curve);
  const smvbs::Walk walk{0, first < 0 ? -1.0 : 1.0, first, std::abs(first), end, inward};
  const smvbs::Root root = smvbs::find_root(own, walk, 0, cutoff);
  return root.converged ? root.position : smvbs::kNaN;
}
