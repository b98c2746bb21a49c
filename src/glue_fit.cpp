// The likelihood, the fit, the profile, the bootstrap and the Monte Carlo information.
#include <optional>
#include <string>

#include "dependences.h"
#include "glue.h"
#include "smvbs/distribution/information.h"
#include "smvbs/fit/bootstrap.h"
#include "smvbs/fit/profile.h"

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

const double* doubles_or_null(SEXP x) { return Rf_isNull(x) ? nullptr : REAL_RO(x); }
const int* integers_or_null(SEXP x) { return Rf_isNull(x) ? nullptr : INTEGER_RO(x); }

// `design` holds one matrix for all margins, or one for each.
smvbs::Predictor as_predictor(const smvbs::Sample& sample, SEXP design, SEXP terms, SEXP offset) {
  if (Rf_isNull(design)) return {};
  smvbs::Predictor predictor{Rf_asInteger(terms), {}, doubles_or_null(offset)};
  const Index size = sample.rows * predictor.terms;
  for (Index j = 0; j < sample.margins; ++j) {
    predictor.designs.push_back(REAL_RO(design) + (Rf_xlength(design) > size ? j * size : 0));
  }
  return predictor;
}

smvbs::Sample as_sample(SEXP problem) {
  const auto get = [&](const char* name) { return field(problem, name); };
  const auto x = glue::rows(get("lower"));
  smvbs::Sample sample;
  sample.rows = x.rows;
  sample.margins = x.columns;
  sample.lower = x.first;
  sample.upper = doubles_or_null(get("upper"));
  sample.entry = doubles_or_null(get("entry"));
  sample.weights = doubles_or_null(get("weights"));
  sample.shape = as_predictor(sample, get("shape_design"), get("shape_terms"), get("shape_offset"));
  sample.scale = as_predictor(sample, get("design"), get("terms"), get("offset"));
  sample.starts = integers_or_null(get("unit_starts"));
  sample.members = integers_or_null(get("unit_rows"));
  sample.coordinates = integers_or_null(get("row_coordinates"));
  sample.units = sample.is_long() ? Rf_xlength(get("unit_starts")) - 1 : x.rows;
  return sample;
}

smvbs::Model as_model(SEXP problem, const smvbs::Sample& sample) {
  smvbs::Generators generators = glue::generators(field(problem, "generators"));
  smvbs::DependenceSettings settings{generators, {}};
  SEXP given = field(problem, "settings");
  for (Index k = 0; k < Rf_xlength(given); ++k) {
    settings.values[CHAR(STRING_ELT(Rf_getAttrib(given, R_NamesSymbol), k))] =
        glue::doubles(VECTOR_ELT(given, k));
  }
  if (sample.is_long()) {
    settings.generators.insert(settings.generators.begin(),
                               Rf_asInteger(field(problem, "coordinates")) - 1, generators[0]);
  }
  generators.pop_back();
  return {glue::dependence(Rcpp::as<std::string>(field(problem, "dependence")), settings),
          std::move(generators), glue::doubles(field(problem, "origin")), sample.shape.terms,
          sample.scale.terms};
}

// A sample and what to maximise on it. The core counts log-likelihoods in the sample's unit of
// weight.
struct Task {
  smvbs::Sample sample;
  smvbs::Problem problem;

  explicit Task(SEXP from) : sample(as_sample(from)) {
    sample.choose_weight_unit();
    problem.model = as_model(from, sample);
    problem.start = as_vector(field(from, "start"));
    for (Index k = 0; k < problem.start.size(); ++k) {
      if (LOGICAL(field(from, "free"))[k]) problem.free.push_back(k);
    }
    SEXP edges = field(from, "edges");
    for (Index k = 0; k < Rf_xlength(edges); k += 2) {
      const int* pair = INTEGER_RO(edges) + k;
      problem.edges.push_back({pair[0] / sample.shape.terms, pair[0], pair[1]});
    }
    problem.moment_variance = glue::doubles(field(from, "moment_variance"));
    SEXP control = field(from, "control");
    problem.search = Rf_asLogical(field(control, "search"));
    problem.starts =
        Rf_isNull(field(control, "starts")) ? 0 : Rf_asInteger(field(control, "starts"));
    problem.max_iterations = Rf_asInteger(field(control, "max_iterations"));
    problem.tolerance = Rf_asReal(field(control, "tolerance"));
    problem.slack = Rf_asReal(field(from, "slack")) / sample.weight_unit;
  }

  // One column for each peak: its outcome, value and iterations, its parameters, and its edges.
  Rcpp::RObject table(const std::vector<smvbs::Peak>& peaks) const {
    const Index size = problem.model.size();
    Matrix table = Matrix::Zero(3 + size + smvbs::count(problem.edges), smvbs::count(peaks));
    for (Index k = 0; k < table.cols(); ++k) {
      table(0, k) = static_cast<int>(peaks[k].outcome);
      table(1, k) = peaks[k].value * sample.weight_unit;
      table(2, k) = peaks[k].iterations;
      std::copy(peaks[k].edges.begin(), peaks[k].edges.end(),
                std::copy_n(peaks[k].theta.data(), size, &table(3, k)));
    }
    return to_r(table);
  }
};

// Calls work(side, profile) for both sides of a profile: at once if the refits are small.
template <class Work>
void on_both_sides(const Task& task, SEXP parameter, int threads, const Work& work) {
  const Index place = Rf_asInteger(field(parameter, "place"));
  const std::vector<double> range = glue::doubles(field(parameter, "range"));
  const bool large = smvbs::Likelihood(task.problem.model, task.sample, 1).cost() > 1e6;
  smvbs::run_tasks(2, large ? 1 : threads, [&](Index side) {
    smvbs::Profile profile(task.problem, task.sample, place, {range[0], range[1]},
                           large ? threads : 1);
    work(side, profile);
  });
}

Rcpp::RObject number(double x) { return Rf_ScalarReal(x); }

// R names the items.
SEXP list_of(std::initializer_list<Rcpp::RObject> items) {
  const glue::Result list(Rf_allocVector(VECSXP, smvbs::count(items)));
  Index k = 0;
  for (const Rcpp::RObject& item : items) SET_VECTOR_ELT(list, k++, item);
  return list;
}

}  // namespace

// The value, gradient and Hessian, and the value's error. `theta` holds natural parameters.
// [[Rcpp::export(rng = false)]]
SEXP cpp_likelihood(SEXP problem, SEXP theta, int threads) {
  const smvbs::Sample sample = as_sample(problem);
  const smvbs::Model model = as_model(problem, sample);
  smvbs::Derivatives at;
  smvbs::Likelihood(model, sample, threads).evaluate(as_vector(theta), 0, at);
  return list_of(
      {number(at.value), to_r(at.gradient), to_r(at.hessian), number(std::sqrt(at.squared_error))});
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
  return list_of({static_cast<SEXP>(values), static_cast<SEXP>(scores)});
}

// The peaks, the Hessian at the best, the number of starts, and the best's penalty and error.
// [[Rcpp::export(rng = false)]]
SEXP cpp_fit(SEXP problem, int threads) {
  const Task task(problem);
  smvbs::Fit fit = smvbs::fit_model(task.problem, task.sample, threads);
  fit.at_best.hessian *= task.sample.weight_unit;
  return list_of({task.table(fit.peaks), to_r(fit.at_best.hessian), Rf_ScalarInteger(fit.starts),
                  number(fit.penalty),
                  number(std::sqrt(fit.at_best.squared_error) * task.sample.weight_unit)});
}

// A column for each side of a parameter's profile: its limit's position, the highest value met, and
// whether the refit there converged. `parameter` has its `place` and `range`, and each of the two
// `walks` the fields of a Walk.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_limits(SEXP problem, SEXP parameter, SEXP walks, double top, double cutoff,
                        int threads) {
  const Task task(problem);
  std::vector<smvbs::Walk> sides;
  for (Index side = 0; side < 2; ++side) {
    SEXP walk = VECTOR_ELT(walks, side);
    const auto get = [&](const char* name) { return Rf_asReal(field(walk, name)); };
    sides.push_back({as_vector(field(walk, "from")), get("side"), get("first"), get("step"),
                     get("end"), get("inward") != 0});
  }
  const double unit = task.sample.weight_unit;
  Matrix table(3, 2);
  on_both_sides(task, parameter, threads, [&](Index side, smvbs::Profile& profile) {
    const smvbs::Walk& walk = sides[side];
    // A walk that starts at its end has nowhere to go.
    const smvbs::ProfileLimit limit = std::isinf(walk.first)
                                          ? smvbs::ProfileLimit{walk.first}
                                          : profile.limit(walk, top / unit, cutoff / unit);
    table(0, side) = limit.position;
    table(1, side) = limit.highest * unit;
    table(2, side) = limit.converged ? 1 : 0;
  });
  return to_r(table);
}

// The profile at the two vectors of `positions`, each of which leads away from the problem's start.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_values(SEXP problem, SEXP parameter, SEXP positions, bool rugged, int threads) {
  const Task task(problem);
  std::array<std::vector<double>, 2> sides{glue::doubles(VECTOR_ELT(positions, 0)),
                                           glue::doubles(VECTOR_ELT(positions, 1))};
  on_both_sides(task, parameter, threads, [&](Index side, smvbs::Profile& profile) {
    sides[side] = profile.values(task.problem.start, sides[side], rugged);
    for (double& value : sides[side]) value *= task.sample.weight_unit;
  });
  return list_of({Rcpp::wrap(sides[0]), Rcpp::wrap(sides[1])});
}

// Replicates count from 0. With `theta` NULL, units are resampled.
// [[Rcpp::export(rng = false)]]
SEXP cpp_bootstrap(SEXP problem, SEXP theta, SEXP key, int first, int number, int threads) {
  const Task task(problem);
  std::optional<smvbs::Simulator> simulator;
  if (!Rf_isNull(theta)) simulator.emplace(task.problem.model, task.sample, as_vector(theta));
  return task.table(smvbs::bootstrap(task.problem, task.sample, simulator ? &*simulator : nullptr,
                                     glue::key(key), first, number, threads));
}

// The responses of one parametric replicate.
// [[Rcpp::export(rng = false)]]
SEXP cpp_replicate(SEXP problem, SEXP theta, SEXP key, int number, int threads) {
  const smvbs::Sample sample = as_sample(problem);
  const smvbs::Model model = as_model(problem, sample);
  const smvbs::Simulator simulator(model, sample, as_vector(theta));
  return to_r(simulator(smvbs::stream(glue::key(key), number), threads));
}

// The information and its standard error, for (log alpha, log beta, lambda).
// [[Rcpp::export(rng = false)]]
SEXP cpp_monte_carlo_information(SEXP parameters, double draws, SEXP key, int threads) {
  const auto result = smvbs::monte_carlo_information(glue::joint(parameters), glue::key(key),
                                                     static_cast<Index>(draws), threads);
  return list_of({to_r(result.mean), to_r(result.standard_error)});
}
