// The joint and conditional distributions.
#include <string>

#include "glue.h"
#include "smvbs/distribution/normal_box.h"
#include "smvbs/distribution/skew_box.h"

namespace {

using smvbs::Index;

template <class Function>
SEXP map_rows(Index n, Index block, int threads, const Function& f) {
  const glue::Result result(glue::new_vector(n));
  double* out = REAL(result);
  smvbs::Blocks(n, block).run(threads, [&](Index, Index begin, Index end) {
    for (Index i = begin; i < end; ++i) out[i] = f(i);
  });
  return result;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_density(SEXP x, SEXP parameters, bool log, int threads) {
  const glue::Result result(glue::new_vector(Rf_nrows(x)));
  smvbs::joint_density(glue::joint(parameters), glue::rows(x), log, threads, REAL(result));
  return result;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_log_probability(SEXP q, SEXP parameters, bool lower, int threads) {
  const smvbs::Joint joint = glue::joint(parameters);
  const auto x = glue::rows(q);
  // Each column is a level of recursion, and only the main thread's stack is sure to be deep.
  return map_rows(x.rows, x.columns > 2 ? 1 : 16, x.columns > 30 ? 1 : threads,
                  [&](Index i) { return joint.log_probability(x, i, lower); });
}

// `factor` is NULL, or the lower Cholesky factor of a Gaussian dependence.
// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_draws(double n, SEXP parameters, SEXP factor, SEXP key, bool as_matrix,
                     int threads) {
  const smvbs::Joint joint = glue::joint(parameters);
  const auto rows = static_cast<Index>(n);
  const glue::Result result(as_matrix ? glue::new_matrix(rows, joint.columns())
                                      : glue::new_vector(rows));
  smvbs::draw_joint(joint, glue::key(key), {REAL(result), rows, rows, joint.columns()}, threads,
                    Rf_isNull(factor) ? nullptr : REAL_RO(factor));
  return result;
}

// The latent law 2 f(z) F(shape z), where each row of `factors` multiplies to a shape. `what` is
// "factor" for log(2 F(shape z)), "log_probability" or "quantile". `generators` holds f and F.
// [[Rcpp::export(rng = false)]]
SEXP cpp_skew_symmetric(SEXP x, SEXP factors, SEXP generators, const std::string& what, bool lower,
                        bool log, int threads) {
  const smvbs::Generators laws = glue::generators(generators);
  const glue::Recycled values(x);
  const auto given = glue::rows(factors);
  const Index n =
      std::min(values.size(), given.rows) == 0 ? 0 : std::max(values.size(), given.rows);
  const bool factor = what == "factor";
  const bool quantile = what == "quantile";
  return map_rows(n, factor ? 8192 : 128, threads, [&](Index i) {
    if (std::isnan(values[i])) return values[i];
    if (const double nan = smvbs::first_nan(given, i % given.rows); nan != 0) return nan;
    smvbs::SkewSymmetric law{laws[0].get(), laws[1].get(), smvbs::ScaledProduct()};
    for (Index j = 0; j < given.columns; ++j) law.shape.multiply(given.column(j)[i % given.rows]);
    if (factor) return law.log_skewing_factor(values[i]);
    if (!quantile) return law.log_probability(values[i], lower);
    if (!smvbs::is_probability(values[i], log)) return smvbs::kNaN;
    return law.quantile(smvbs::SmallerTail::from(values[i], {lower, log}));
  });
}

// log P(lower < Z < upper) for each row, where Z is normal with mean zero, in at most 4 dimensions.
// With `lower` NULL it is -Inf, and a probability near 1 keeps its complement's digits.
// [[Rcpp::export(rng = false)]]
SEXP cpp_normal_log_box(SEXP lower, SEXP upper, SEXP covariance, int threads) {
  const auto to = glue::rows(upper);
  const auto from = Rf_isNull(lower) ? decltype(to){} : glue::rows(lower);
  const auto spread = glue::rows(covariance);
  if (to.columns > smvbs::kMaxNormalBox) throw std::invalid_argument("Too many dimensions.");
  return map_rows(to.rows, to.columns > 2 ? 4 : 512, threads, [&](Index i) {
    smvbs::NormalBox box;
    box.size = static_cast<int>(to.columns);
    for (Index j = 0; j < to.columns; ++j) {
      box.ranges[j] = {from.first ? from.column(j)[i] : -smvbs::kInf, to.column(j)[i]};
      std::copy_n(spread.column(j), to.columns, box.covariance[j].begin());
    }
    return from.first ? smvbs::log_normal_box(box, 3e-8) : smvbs::log_normal_orthant(box, 3e-8);
  });
}
