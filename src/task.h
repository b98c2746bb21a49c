// Samples, models and problems from R's lists, and results on their way back.
#pragma once

#include <string>

#include "glue.h"
#include "smvbs/search/problem.h"

namespace glue {

using smvbs::Matrix;
using smvbs::Vector;

inline Vector as_vector(SEXP x) { return Eigen::Map<const Vector>(REAL_RO(x), Rf_xlength(x)); }

template <class Dense>
Rcpp::RObject to_r(const Dense& x) {
  const glue::Result result(Dense::ColsAtCompileTime == 1 ? glue::new_vector(x.size())
                                                          : glue::new_matrix(x.rows(), x.cols()));
  std::copy_n(x.data(), x.size(), REAL(result));
  return static_cast<SEXP>(result);
}

inline Rcpp::RObject number(double x) { return Rf_ScalarReal(x); }

inline SEXP list_of(std::initializer_list<std::pair<const char*, Rcpp::RObject>> items) {
  const Result list(Rf_allocVector(VECSXP, smvbs::count(items)));
  const Result names(Rf_allocVector(STRSXP, smvbs::count(items)));
  Index k = 0;
  for (const auto& [name, item] : items) {
    SET_STRING_ELT(names, k, Rf_mkChar(name));
    SET_VECTOR_ELT(list, k++, item);
  }
  Rf_setAttrib(list, R_NamesSymbol, names);
  return list;
}

inline const double* doubles_or_null(SEXP x) { return Rf_isNull(x) ? nullptr : REAL_RO(x); }
inline const int* integers_or_null(SEXP x) { return Rf_isNull(x) ? nullptr : INTEGER_RO(x); }

// Its `design` holds one matrix for all margins, or one for each.
inline smvbs::Predictor as_predictor(const smvbs::Sample& sample, SEXP from) {
  SEXP design = field(from, "design");
  smvbs::Predictor predictor{1, {}, doubles_or_null(field(from, "offset"))};
  if (Rf_isNull(design)) return predictor;
  predictor.terms = Rf_asInteger(field(from, "terms"));
  const Index size = sample.rows * predictor.terms;
  for (Index j = 0; j < sample.margins; ++j) {
    predictor.designs.push_back(REAL_RO(design) + (Rf_xlength(design) > size ? j * size : 0));
  }
  return predictor;
}

inline smvbs::Sample as_sample(SEXP problem) {
  const auto get = [&](const char* name) { return field(problem, name); };
  const auto x = glue::rows(get("lower"));
  smvbs::Sample sample;
  sample.rows = x.rows;
  sample.margins = x.columns;
  sample.lower = x.first;
  sample.upper = doubles_or_null(get("upper"));
  sample.entry = doubles_or_null(get("entry"));
  sample.weights = doubles_or_null(get("weights"));
  SEXP predictors = get("predictors");
  for (Index k = 0; k < Rf_xlength(predictors); ++k)
    sample.predictors.push_back(as_predictor(sample, VECTOR_ELT(predictors, k)));
  if (SEXP steps = get("steps"); !Rf_isNull(steps)) {
    sample.step_places = REAL_RO(field(steps, "places"));
    sample.steps = std::make_shared<smvbs::Steps>(smvbs::Steps{
        as_sample(steps), doubles_or_null(field(steps, "sides")),
        Rf_asLogical(field(steps, "cycle")) != 0, doubles(field(steps, "mixed_from"))});
  }
  sample.first_only = Rf_asLogical(get("first_only")) == 1;
  sample.starts = integers_or_null(get("unit_starts"));
  sample.members = integers_or_null(get("unit_rows"));
  sample.coordinates = integers_or_null(get("row_coordinates"));
  sample.positions = doubles_or_null(get("positions"));
  sample.units = sample.is_long() ? Rf_xlength(get("unit_starts")) - 1 : x.rows;
  return sample;
}

// The `families` are those of the margins, some of which have a generator of their own.
inline smvbs::DependenceSettings as_dependence_settings(
    SEXP problem, const std::vector<const smvbs::Margin*>& families) {
  smvbs::DependenceSettings settings{Rcpp::as<std::string>(field(problem, "dependence")),
                                     glue::generators(field(problem, "generators"))};
  SEXP given = field(problem, "settings");
  for (Index k = 0; k < Rf_xlength(given); ++k) {
    settings.values[CHAR(STRING_ELT(Rf_getAttrib(given, R_NamesSymbol), k))] =
        glue::doubles(VECTOR_ELT(given, k));
  }
  // The coordinates of long data share one generator.
  smvbs::Generators& generators = settings.generators;
  if (SEXP size = field(problem, "coordinates"); !Rf_isNull(size))
    generators.insert(generators.begin(), Rf_asInteger(size) - 1, generators[0]);
  settings.joined.resize(generators.size() - 1);
  for (Index j = 0; j < smvbs::count(settings.joined); ++j) {
    if (const auto own = families[std::min(j, smvbs::count(families) - 1)]->generator())
      settings.joined[j] = std::exchange(generators[j], own);
  }
  return settings;
}

inline smvbs::Model as_model(SEXP problem, const smvbs::Sample& sample) {
  smvbs::Model model;
  model.origin = doubles(field(problem, "origin"));
  for (const smvbs::Predictor& of : sample.predictors) model.terms.push_back(of.terms);
  const int* columns = integers_or_null(field(problem, "columns"));
  for (Index j = 0; j < sample.margins; ++j) {
    model.families.push_back(&smvbs::find_margin(CHAR(STRING_ELT(field(problem, "margins"), j))));
    model.columns.push_back(columns ? columns[j] - 1 : j);
  }
  if (SEXP form = field(problem, "curve"); !Rf_isNull(form))
    model.set_curve(smvbs::find_curve(Rcpp::as<std::string>(form)));
  if (SEXP link = field(problem, "cure"); !Rf_isNull(link))
    model.cure =
        Rcpp::as<std::string>(link) == "logit" ? smvbs::CureLink::kLogit : smvbs::CureLink::kEven;
  model.set_dependence(as_dependence_settings(problem, model.families));
  return model;
}

// A fit's `status` for each Outcome.
inline constexpr std::array<const char*, 7> kOutcomes{
    "converged", "boundary", "iteration limit", "stalled", "flat", "stalled", "stalled"};

// A sample and what to maximise on it. The core counts log-likelihoods in the sample's unit of
// weight.
struct Task {
  smvbs::Sample sample;
  smvbs::Problem problem;

  explicit Task(SEXP from) : sample(as_sample(from)), problem(as_model(from, sample)) {
    sample.choose_weight_unit();
    sample.choose_typical_times();
    problem.start = as_vector(field(from, "start"));
    for (Index k = 0; k < problem.start.size(); ++k) {
      if (LOGICAL(field(from, "free"))[k]) problem.free.push_back(k);
    }
    SEXP edges = field(from, "edges");
    for (Index k = 0; k < Rf_xlength(edges); k += 2) {
      const int* pair = INTEGER_RO(edges) + k;
      problem.edges.push_back({pair[0] / problem.model.terms[smvbs::kShape], pair[0], pair[1]});
    }
    problem.moment_variance = glue::doubles(field(from, "moment_variance"));
    SEXP control = field(from, "control");
    problem.search = Rf_asLogical(field(control, "search"));
    problem.starts =
        Rf_isNull(field(control, "starts")) ? 0 : Rf_asInteger(field(control, "starts"));
    problem.max_iterations = Rf_asInteger(field(control, "max_iterations"));
    problem.tolerance = Rf_asReal(field(control, "tolerance"));
    problem.slack = Rf_asReal(field(from, "slack")) / sample.weight_unit;
    if (SEXP most = field(from, "most_shape"); !Rf_isNull(most))
      problem.most_shape = Rf_asReal(most);
    SEXP known = field(from, "known");
    for (Index k = 0; k < Rf_xlength(known); ++k) {
      const auto get = [&](const char* name) { return field(VECTOR_ELT(known, k), name); };
      const auto outcome =
          std::find(kOutcomes.begin(), kOutcomes.end(), Rcpp::as<std::string>(get("status")));
      smvbs::Peak& peak = problem.known.emplace_back();
      peak.theta = as_vector(get("theta"));
      peak.value = Rf_asReal(get("objective")) / sample.weight_unit;
      peak.outcome = static_cast<smvbs::Outcome>(outcome - kOutcomes.begin());
    }
  }

  // An entry or a column for each local maximum.
  Rcpp::RObject table(const std::vector<smvbs::Peak>& peaks) const {
    const Index size = smvbs::count(peaks);
    const Result status(Rf_allocVector(STRSXP, size));
    Vector objective(size);
    Vector iterations(size);
    Matrix theta(problem.model.size(), size);
    Matrix outward = Matrix::Zero(problem.model.size(), size);
    Matrix sides = Matrix::Zero(smvbs::count(problem.edges), size);
    for (Index k = 0; k < size; ++k) {
      SET_STRING_ELT(status, k, Rf_mkChar(kOutcomes[static_cast<int>(peaks[k].outcome)]));
      objective[k] = peaks[k].value * sample.weight_unit;
      iterations[k] = peaks[k].iterations;
      theta.col(k) = peaks[k].theta;
      outward.col(k).head(peaks[k].outward.size()) = peaks[k].outward;
      std::copy(peaks[k].edges.begin(), peaks[k].edges.end(), sides.col(k).data());
    }
    return list_of({{"status", static_cast<SEXP>(status)},
                    {"objective", to_r(objective)},
                    {"iterations", to_r(iterations)},
                    {"theta", to_r(theta)},
                    {"outward", to_r(outward)},
                    {"sides", to_r(sides)}});
  }
};

}  // namespace glue
