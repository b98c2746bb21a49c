// Profiles of parameters and of predictions, and their calibration.
#include <memory>
#include <optional>

#include "smvbs/bounds/limits.h"
#include "smvbs/bounds/prediction.h"
#include "task.h"

using namespace glue;

namespace {

// Calls work(k, threads) for each of `size` walks: at once if the refits are small.
template <class Work>
void for_each_walk(const Task& task, Index size, int threads, const Work& work) {
  const bool large = smvbs::Likelihood(task.problem.model, task.sample, 1).is_large();
  smvbs::run_tasks(size, large ? 1 : threads, [&](Index k) { work(k, large ? threads : 1); });
}

smvbs::HeldParameter as_held(SEXP parameter) {
  const std::vector<double> range = doubles(field(parameter, "range"));
  return {Rf_asInteger(field(parameter, "place")), {range[0], range[1]}};
}

void write_limit(const smvbs::Limit& limit, const Task& task, Index column, Matrix& table) {
  table(0, column) = limit.position;
  table(1, column) = limit.highest * task.sample.weight_unit;
  table(2, column) = limit.converged ? 1 : 0;
}

// From a matrix with a column of weights for each coefficient, or from what imagined_units() gives.
class Quantities {
 public:
  explicit Quantities(SEXP from) {
    if (Rf_isMatrix(from)) {
      weights_ = rows(from);
      return;
    }
    units_ = as_sample(field(from, "units"));
    factors_ = REAL_RO(field(from, "factors"));
    const auto type = static_cast<smvbs::Prediction::Type>(Rf_asInteger(field(from, "type")));
    const Recycled at(field(from, "at"));
    const Recycled survived(field(from, "survived"));
    const Recycled moment(field(from, "moment"));
    for (Index k = 0; k < units_.units; ++k)
      questions_.push_back({type, at[k], survived[k], moment[k]});
  }

  std::unique_ptr<smvbs::Quantity> operator()(Index k) const {
    if (!weights_) return std::make_unique<smvbs::Prediction>(units_, k, factors_, questions_[k]);
    return std::make_unique<smvbs::Coefficient>(
        Eigen::Map<const Vector>(weights_->first + k * weights_->rows, weights_->rows));
  }

 private:
  std::optional<smvbs::Rows<const double>> weights_;
  smvbs::Sample units_;
  const double* factors_ = nullptr;
  std::vector<smvbs::Prediction::Question> questions_;
};

}  // namespace

// A column for each walk along a parameter's profile: its limit's position, the highest value met,
// and whether the refit there converged. `parameter` has its `place` and `range`, and each of the
// `walks` a `cutoff`, a peak `from` and the fields of a Walk.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_limits(SEXP problem, SEXP parameter, SEXP walks, double top, int threads) {
  const Task task(problem);
  const double unit = task.sample.weight_unit;
  std::vector<smvbs::Walk> plans;
  std::vector<Vector> starts;
  std::vector<double> cutoffs;
  for (Index k = 0; k < Rf_xlength(walks); ++k) {
    SEXP walk = VECTOR_ELT(walks, k);
    const auto get = [&](const char* name) { return Rf_asReal(field(walk, name)); };
    starts.push_back(as_vector(field(walk, "from")));
    plans.push_back(
        {get("origin"), get("side"), get("first"), get("step"), get("end"), get("inward") != 0});
    cutoffs.push_back(get("cutoff") / unit);
  }
  Matrix table(3, smvbs::count(plans));
  const smvbs::HeldParameter held = as_held(parameter);
  for_each_walk(task, table.cols(), threads, [&](Index k, int inner) {
    write_limit(smvbs::parameter_limit(task.problem, task.sample, held, starts[k], plans[k],
                                       top / unit, cutoffs[k], inner),
                task, k, table);
  });
  return to_r(table);
}

// The same for quantities. `walks` has a row for each: its quantity, counting from 0, the signed
// root at its limit, the position of its start, and then that start.
// [[Rcpp::export(rng = false)]]
SEXP cpp_quantity_limits(SEXP problem, SEXP quantities, SEXP walks, double top, int threads) {
  const Task task(problem);
  const Quantities quantity(quantities);
  const Eigen::Map<const Matrix> plan(REAL_RO(walks), Rf_nrows(walks), Rf_ncols(walks));
  const double unit = task.sample.weight_unit;
  Matrix table(3, plan.rows());
  for_each_walk(task, plan.rows(), threads, [&](Index k, int inner) {
    Vector from(task.problem.model.size());
    for (Index m = 0; m < from.size(); ++m) from[m] = plan(k, 3 + m);
    const auto own = quantity(static_cast<Index>(plan(k, 0)));
    write_limit(smvbs::quantity_limit(task.problem, task.sample, *own, from, plan(k, 2), top / unit,
                                      plan(k, 1) / std::sqrt(unit), inner),
                task, k, table);
  });
  return to_r(table);
}

// For the first three columns of such `walks`, the signed root at which the modified root has the
// value given, or NaN. The problem starts at its maximum.
// [[Rcpp::export(rng = false)]]
SEXP cpp_critical_roots(SEXP problem, SEXP quantities, SEXP walks, double top, int threads) {
  const Task task(problem);
  const Quantities quantity(quantities);
  const Eigen::Map<const Matrix> plan(REAL_RO(walks), Rf_nrows(walks), Rf_ncols(walks));
  const smvbs::CriticalRoot critical_root =
      smvbs::critical_roots(task.problem, task.sample, top / task.sample.weight_unit, threads);
  Vector roots(plan.rows());
  for_each_walk(task, plan.rows(), threads, [&](Index k, int inner) {
    const auto own = quantity(static_cast<Index>(plan(k, 0)));
    roots[k] = critical_root(*own, plan(k, 2), plan(k, 1), inner);
  });
  return to_r(roots);
}

// The profile at the two vectors of `positions`, each of which leads away from the problem's start.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_values(SEXP problem, SEXP parameter, SEXP positions, bool rugged, int threads) {
  const Task task(problem);
  std::array<std::vector<double>, 2> sides{glue::doubles(VECTOR_ELT(positions, 0)),
                                           glue::doubles(VECTOR_ELT(positions, 1))};
  const smvbs::HeldParameter held = as_held(parameter);
  for_each_walk(task, 2, threads, [&](Index side, int inner) {
    sides[side] =
        smvbs::profile_values(task.problem, task.sample, held, sides[side], rugged, inner);
    for (double& value : sides[side]) value *= task.sample.weight_unit;
  });
  return list_of({Rcpp::wrap(sides[0]), Rcpp::wrap(sides[1])});
}
