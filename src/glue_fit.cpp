// The likelihood, the fit, the bootstrap and the Monte Carlo information: all that uses Eigen.
#include <optional>
#include <string>

#include "glue.h"
#include "smvbs/distribution/information.h"
#include "smvbs/fit/bootstrap.h"

namespace {

using glue::field;
using smvbs::Index;
using smvbs::Matrix;
using smvbs::Vector;

Vector as_vector(SEXP x) { return Eigen::Map<const Vector>(REAL_RO(x), Rf_xlength(x)); }

template <class Dense>
Rcpp::RObject to_r(const Dense& x) {
  const glue::Result result(Dense::ColsAtCompileTime == 1 ? glue::new_vector(x.size())
                                                          : glue::new_matrix(x.rows(), x.cols()));
  std::copy_n(x.data(), x.size(), REAL(result));
  return static_cast<SEXP>(result);
}

smvbs::Sample as_sample(SEXP problem) {
  const auto data = [&](const char* name) {
    SEXP x = field(problem, name);
    return Rf_isNull(x) ? nullptr : REAL_RO(x);
  };
  const auto x = glue::rows(field(problem, "lower"));
  return {x.rows,         x.columns,     Rf_asInteger(field(problem, "terms")),
          x.first,        data("upper"), data("weights"),
          data("design"), data("offset")};
}

smvbs::Model as_model(SEXP problem) {
  const auto name = Rcpp::as<std::string>(field(problem, "dependence"));
  auto dependence = smvbs::Dependence::kIndependent;
  if (name == "skew") dependence = smvbs::Dependence::kSkew;
  if (name == "gaussian") dependence = smvbs::Dependence::kGaussian;
  return {dependence, glue::generators(field(problem, "generators")),
          glue::doubles(field(problem, "origin")), Rf_asInteger(field(problem, "terms"))};
}

smvbs::Problem as_problem(SEXP from) {
  smvbs::Problem problem;
  problem.model = as_model(from);
  problem.start = as_vector(field(from, "start"));
  for (Index k = 0; k < problem.start.size(); ++k) {
    if (LOGICAL(field(from, "free"))[k]) problem.free.push_back(k);
  }
  SEXP penalty = field(from, "penalty");
  problem.penalty = {glue::doubles(field(penalty, "products")),
                     glue::doubles(field(penalty, "weights"))};
  problem.moment_variance = glue::doubles(field(from, "moment_variance"));
  problem.lambda_unit = smvbs::lambda_unit(problem.model);
  SEXP control = field(from, "control");
  problem.search = Rf_asLogical(field(control, "search"));
  problem.starts = Rf_isNull(field(control, "starts")) ? 0 : Rf_asInteger(field(control, "starts"));
  problem.max_iterations = Rf_asInteger(field(control, "max_iterations"));
  problem.tolerance = Rf_asReal(field(control, "tolerance"));
  problem.slack = Rf_asReal(field(from, "slack"));
  return problem;
}

// One column for each peak: its outcome, value and iterations, then its parameters.
Rcpp::RObject peak_table(const std::vector<smvbs::Peak>& peaks, Index size) {
  Matrix table(size + 3, smvbs::count(peaks));
  for (Index k = 0; k < table.cols(); ++k) {
    table(0, k) = static_cast<int>(peaks[k].outcome);
    table(1, k) = peaks[k].value;
    table(2, k) = peaks[k].iterations;
    std::copy_n(peaks[k].theta.data(), size, &table(3, k));
  }
  return to_r(table);
}

// R names the items.
SEXP list_of(std::initializer_list<Rcpp::RObject> items) {
  const glue::Result list(Rf_allocVector(VECSXP, smvbs::count(items)));
  Index k = 0;
  for (const Rcpp::RObject& item : items) SET_VECTOR_ELT(list, k++, item);
  return list;
}

}  // namespace

// The value, gradient and Hessian. `theta` holds lambda itself.
// [[Rcpp::export(rng = false)]]
SEXP cpp_likelihood(SEXP problem, SEXP theta, int threads) {
  const smvbs::Model model = as_model(problem);
  const smvbs::Sample sample = as_sample(problem);
  smvbs::Derivatives at;
  smvbs::Likelihood(model, sample, threads).evaluate(as_vector(theta), 0, at);
  return list_of({Rf_ScalarReal(at.value), to_r(at.gradient), to_r(at.hessian)});
}

// Each row's value and score. `theta` holds lambda itself.
// [[Rcpp::export(rng = false)]]
SEXP cpp_row_likelihood(SEXP problem, SEXP theta, int threads) {
  const smvbs::Model model = as_model(problem);
  const smvbs::Sample sample = as_sample(problem);
  const glue::Result values(glue::new_vector(sample.rows));
  const glue::Result scores(glue::new_matrix(sample.rows, model.size()));
  smvbs::Likelihood(model, sample, threads).by_row(as_vector(theta), REAL(values), REAL(scores));
  return list_of({static_cast<SEXP>(values), static_cast<SEXP>(scores)});
}

// The peaks, the Hessian at the best, the number of starts, and the penalty at the best.
// [[Rcpp::export(rng = false)]]
SEXP cpp_fit(SEXP problem, int threads) {
  const smvbs::Problem task = as_problem(problem);
  const smvbs::Fit fit = smvbs::fit_model(task, as_sample(problem), threads);
  const Index size = task.model.size();
  const double penalty =
      task.penalty.active() ? task.penalty(std::sinh(fit.best().theta[size - 1])).value : 0;
  return list_of({peak_table(fit.peaks, size), to_r(fit.hessian), Rf_ScalarInteger(fit.starts),
                  Rf_ScalarReal(penalty)});
}

// Replicates count from 0. With `theta` NULL, rows are resampled.
// [[Rcpp::export(rng = false)]]
SEXP cpp_bootstrap(SEXP problem, SEXP theta, SEXP key, int first, int number, int threads) {
  const smvbs::Problem task = as_problem(problem);
  const smvbs::Sample sample = as_sample(problem);
  std::optional<smvbs::Simulator> simulator;
  if (!Rf_isNull(theta)) simulator.emplace(task.model, sample, as_vector(theta));
  return peak_table(smvbs::bootstrap(task, sample, simulator ? &*simulator : nullptr,
                                     glue::key(key), first, number, threads),
                    task.model.size());
}

// The responses of one parametric replicate.
// [[Rcpp::export(rng = false)]]
SEXP cpp_replicate(SEXP problem, SEXP theta, SEXP key, int number, int threads) {
  const smvbs::Simulator simulator(as_model(problem), as_sample(problem), as_vector(theta));
  return to_r(simulator(smvbs::stream(glue::key(key), number), threads));
}

// The information and its standard error, for (log alpha, log beta, lambda).
// [[Rcpp::export(rng = false)]]
SEXP cpp_monte_carlo_information(SEXP parameters, double draws, SEXP key, int threads) {
  const auto result = smvbs::monte_carlo_information(glue::joint(parameters), glue::key(key),
                                                     static_cast<Index>(draws), threads);
  return list_of({to_r(result.mean), to_r(result.standard_error)});
}
