// The likelihood, the fit, the bootstrap, the test of fit and the Monte Carlo information.
#include <optional>

#include "questions.h"
#include "smvbs/bounds/bootstrap.h"
#include "smvbs/distribution/information.h"
#include "smvbs/likelihood/causes.h"
#include "smvbs/prediction/residuals.h"

using namespace glue;

namespace {

// The problem's `censoring`, if it has one.
std::optional<smvbs::Censoring> as_censoring(SEXP problem) {
  SEXP scheme = field(problem, "censoring");
  if (Rf_isNull(scheme)) return std::nullopt;
  const auto get = [&](const char* part, const char* name) {
    return glue::doubles(field(field(scheme, part), name));
  };
  const auto limit = [&](const char* part) {
    return smvbs::LimitLaw{get(part, "known"), get(part, "from"), get(part, "to"),
                           get(part, "values"), get(part, "cumulative")};
  };
  const auto gaps = [&](const char* name) { return get("inspections", name); };
  return smvbs::Censoring{
      limit("end"),
      limit("start"),
      {gaps("chance"), gaps("first"), gaps("last"), gaps("lower"), gaps("upper"), gaps("weight")},
      Rf_asLogical(field(scheme, "shared")) != 0,
      Rf_asLogical(field(scheme, "competing")) != 0,
      Rf_asLogical(field(scheme, "counted")) == 1};
}

// The sample with one completion of each unit, at an evenly spread rank among its shares.
smvbs::Replicate completed(const smvbs::Model& model, const smvbs::Sample& sample,
                           const Vector& natural) {
  constexpr double kGoldenRatio = 0.6180339887498949;
  smvbs::Replicate result{Eigen::Map<const Matrix>(sample.lower, sample.rows, sample.margins),
                          Eigen::Map<const Matrix>(sample.upper, sample.rows, sample.margins)};
  smvbs::Completions all(model, sample, 1);
  const Vector& shares = all.shares(natural);
  double rank = 0;
  double left = 0;
  for (Index k = 0; k < shares.size(); ++k) {
    const Index unit = all.units()[k];
    if (k == 0 || unit != all.units()[k - 1]) left = rank = std::fmod(rank + kGoldenRatio, 1);
    for (Index j = 0; j < sample.margins && left >= 0; ++j) {
      result.lower(unit, j) = all.sample().limits({k, j, j}).lower;
      result.upper(unit, j) = all.sample().limits({k, j, j}).upper;
    }
    left -= shares[k];
  }
  return result;
}

}  // namespace

// `theta` holds natural parameters.
// [[Rcpp::export(rng = false)]]
SEXP cpp_likelihood(SEXP problem, SEXP theta, int threads) {
  const smvbs::Sample sample = as_sample(problem);
  const smvbs::Model model = as_model(problem, sample);
  smvbs::Derivatives at;
  smvbs::Likelihood(model, sample, threads).evaluate(as_vector(theta), 0, at);
  return list_of({{"value", number(at.value)},
                  {"gradient", to_r(at.gradient)},
                  {"hessian", to_r(at.hessian)},
                  {"error", number(std::sqrt(at.squared_error))}});
}

// Each unit's value and score, unweighted. `theta` holds natural parameters.
// [[Rcpp::export(rng = false)]]
SEXP cpp_row_likelihood(SEXP problem, SEXP theta, int threads) {
  smvbs::Sample sample = as_sample(problem);
  sample.weights = nullptr;
  const smvbs::Model model = as_model(problem, sample);
  const glue::Result values(glue::new_vector(sample.units));
  const glue::Result scores(glue::new_matrix(sample.units, model.size()));
  smvbs::Likelihood(model, sample, threads)
      .by_unit(as_vector(theta), {REAL(values), REAL(scores), sample.units});
  return list_of({{"values", static_cast<SEXP>(values)}, {"scores", static_cast<SEXP>(scores)}});
}

// For each completion of a unit, as in likelihood/causes.h. `theta` holds natural parameters.
// [[Rcpp::export(rng = false)]]
SEXP cpp_completions(SEXP problem, SEXP theta, int threads) {
  const smvbs::Sample sample = as_sample(problem);
  const smvbs::Model model = as_model(problem, sample);
  smvbs::Completions all(model, sample, threads);
  const Index size = smvbs::count(all.units());
  Vector rows(size);
  for (Index k = 0; k < size; ++k) rows[k] = static_cast<double>(all.units()[k] + 1);
  const auto cells = [&](const double* limits) {
    return to_r(Matrix(Eigen::Map<const Matrix>(limits, size, sample.margins)));
  };
  return list_of({{"rows", to_r(rows)},
                  {"lower", cells(all.sample().lower)},
                  {"upper", cells(all.sample().upper)},
                  {"shares", to_r(all.shares(as_vector(theta)))}});
}

// The Hessian, the penalty and the error are those of the best local maximum, which comes first.
// [[Rcpp::export(rng = false)]]
SEXP cpp_fit(SEXP problem, int threads) {
  const Task task(problem);
  smvbs::Fit fit = smvbs::fit_model(task.problem, task.sample, threads);
  fit.at_best.hessian *= task.sample.weight_unit;
  return list_of(
      {{"peaks", task.table(fit.peaks)},
       {"hessian", to_r(fit.at_best.hessian)},
       {"starts", Rf_ScalarInteger(fit.starts)},
       {"penalty", number(fit.penalty)},
       {"error", number(std::sqrt(fit.at_best.squared_error) * task.sample.weight_unit)}});
}

// Replicates count from 0. With `theta` NULL, units are resampled.
// [[Rcpp::export(rng = false)]]
SEXP cpp_bootstrap(SEXP problem, SEXP theta, SEXP key, int first, int number, int threads) {
  const Task task(problem);
  std::optional<smvbs::Simulator> simulator;
  if (!Rf_isNull(theta)) {
    simulator.emplace(task.problem.model, task.sample,
                      natural_parameters(task.problem, as_vector(theta)), as_censoring(problem));
  }
  return task.table(smvbs::bootstrap(task.problem, task.sample, simulator ? &*simulator : nullptr,
                                     glue::key(key), first, number, threads));
}

// The lower and upper limits of one parametric replicate. The latter are NULL if none is censored.
// Where weights stay counts, each row has its `weights`, and came from one of `rows`, from 0.
// [[Rcpp::export(rng = false)]]
SEXP cpp_replicate(SEXP problem, SEXP theta, SEXP key, int number, int threads) {
  const smvbs::Sample sample = as_sample(problem);
  const smvbs::Model model = as_model(problem, sample);
  const smvbs::Simulator simulator(model, sample,
                                   natural_parameters(smvbs::Problem(model), as_vector(theta)),
                                   as_censoring(problem));
  const smvbs::Replicate found =
      simulator.replicate(smvbs::stream(glue::key(key), number), threads);
  const auto numbers = [](const auto& values) {
    return Rcpp::RObject(Rcpp::NumericVector(values.begin(), values.end()));
  };
  return list_of({{"lower", to_r(found.lower)},
                  {"rows", numbers(found.rows)},
                  {"weights", numbers(found.counts)},
                  {"upper", found.upper.size() > 0 ? to_r(found.upper) : Rcpp::RObject()}});
}

// A column of statistics of fit for each column of `estimates`. The `replicates` have their
// `number` and the `theta` and `key` that drew them, and say whether the `joint` statistic and
// those of the `margins` are wanted; if they are NULL, the data themselves are meant.
// [[Rcpp::export(rng = false)]]
SEXP cpp_fit_statistics(SEXP problem, SEXP estimates, SEXP replicates, bool censored, int threads) {
  const smvbs::ImaginedUnits data = as_imagined_units(problem);
  const smvbs::Problem own(as_model(problem, data.sample));
  std::optional<smvbs::Simulator> simulator;
  std::vector<double> numbers;
  std::uint64_t key = 0;
  if (!Rf_isNull(replicates)) {
    simulator.emplace(own.model, data.sample,
                      natural_parameters(own, as_vector(field(replicates, "theta"))),
                      as_censoring(problem));
    numbers = doubles(field(replicates, "number"));
    key = glue::key(field(replicates, "key"));
  }
  const bool joint = !simulator || Rf_asLogical(field(replicates, "joint")) == 1;
  const bool margins = !simulator || Rf_asLogical(field(replicates, "margins")) == 1;
  const auto thetas = rows(estimates);
  std::vector<Vector> found(thetas.columns);
  smvbs::run_tasks(thetas.columns, threads, [&](Index r) {
    smvbs::ImaginedUnits units = data;
    smvbs::Replicate drawn;
    if (simulator) {
      drawn = simulator->replicate(smvbs::stream(key, static_cast<Index>(numbers[r])), 1);
      units.sample = drawn.in_place_of(data.sample);
    }
    const Vector theta = Eigen::Map<const Vector>(thetas.column(r), thetas.rows);
    const Vector natural = natural_parameters(own, theta);
    if (units.sample.has_incomplete_units()) {
      drawn = completed(own.model, units.sample, natural);
      units.sample = drawn.in_place_of(data.sample);
    }
    found[r] = smvbs::fit_statistics(own.model, natural, units, censored, joint, margins);
  });
  Matrix table(found[0].size(), thetas.columns);
  for (Index r = 0; r < table.cols(); ++r) table.col(r) = found[r];
  return to_r(table);
}

// The information and its standard error, for (log alpha, log beta, lambda).
// [[Rcpp::export(rng = false)]]
SEXP cpp_monte_carlo_information(SEXP parameters, double draws, SEXP key, int threads) {
  const auto result = smvbs::monte_carlo_information(glue::joint(parameters), glue::key(key),
                                                     static_cast<Index>(draws), threads);
  return list_of({{"mean", to_r(result.mean)}, {"se", to_r(result.standard_error)}});
}
