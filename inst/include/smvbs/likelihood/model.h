// A model is predictors, margins with any S-N curve or cure, and a dependence. Its parameter vector
// holds each margin's coefficients of log shape, then each one's of log(scale / origin), then those
// of any further parameters and of any cure, and then the dependence's parameters.
#pragma once

#include <memory>
#include <numeric>
#include <vector>

#include "smvbs/likelihood/dependence.h"
#include "smvbs/likelihood/sample.h"
#include "smvbs/margins/strength.h"

namespace smvbs {

struct Model {
  std::shared_ptr<const Dependence> dependence;
  // For each margin: its family, its generator, and a typical time. Measuring the scale against
  // that makes a fit the same in any units.
  std::vector<const Margin*> families;
  Generators generators;
  std::vector<double> origin;
  std::vector<Index> terms;  // of each predictor, in one margin
  // Any S-N curve, with the law of the scatter about it. It is then the family of every margin.
  std::shared_ptr<const StrengthMargin> curve;
  // Any cured share, whose predictor is the last.
  CureLink cure = CureLink::kNone;
  // For each margin, the coordinate under whose generator its cure acts. That is not the margin's
  // own number in a model that holds only some of the fitted margins.
  std::vector<Index> columns;

  Index margins() const { return count(origin); }
  Index margin_size() const { return std::accumulate(terms.begin(), terms.end(), Index{0}); }
  // Where the coefficients of predictor k start for margin j.
  Index place(Index k, Index j) const {
    return margins() * std::accumulate(terms.begin(), terms.begin() + k, Index{0}) + j * terms[k];
  }
  Index shape_at(Index j) const { return place(kShape, j); }
  Index scale_at(Index j) const { return place(kScale, j); }
  Index dependence_at() const { return margins() * margin_size(); }
  Index size() const { return dependence_at() + dependence->size(); }
  const double* dependence_part(const Vector& theta) const {
    return theta.data() + dependence_at();
  }

  bool reads_positions(const Sample& sample) const {
    return sample.positions && dependence->reads_positions();
  }
  bool has_curve() const { return curve != nullptr; }
  bool has_cure() const { return cure != CureLink::kNone; }
  Index cure_predictor() const { return count(terms) - 1; }

  // The margins' law becomes that of the scatter in strength about a curve.
  void set_curve(const CurveForm& form) {
    curve = std::make_shared<StrengthMargin>(*families[0], form);
    std::fill(families.begin(), families.end(), curve.get());
  }

  // Any cure must have been set before.
  void set_dependence(const DependenceSettings& settings) {
    take_generators(settings.generators);
    dependence = make_dependence(settings, has_cure());
  }

  void remove_cure() {
    cure = CureLink::kNone;
    terms.pop_back();
    set_dependence(dependence->settings());
  }

  // From one for each coordinate.
  void take_generators(const Generators& others) {
    generators.assign(others.begin(), others.begin() + margins());
  }

  bool has_cusp() const {
    return std::any_of(generators.begin(), generators.end(),
                       [](const auto& generator) { return generator->has_cusp(); });
  }

  bool all_birnbaum_saunders() const {
    return std::all_of(families.begin(), families.end(),
                       [](const Margin* family) { return family->is_birnbaum_saunders(); });
  }

  double parameter(Index k, const Sample& sample, const Vector& theta, Cell at) const {
    return sample.predict(sample.predictors[k], at, &theta[place(k, at.margin)]);
  }
  double log_shape(const Sample& sample, const Vector& theta, Cell at) const {
    return parameter(kShape, sample, theta, at);
  }
  // log(scale / origin). Under steps, of the constant one that does the same damage by its time.
  double log_scale(const Sample& sample, const Vector& theta, Cell at) const {
    return sample.steps ? steady_log_scale(sample, theta, at)
                        : parameter(kScale, sample, theta, at);
  }
  double steady_log_scale(const Sample& sample, const Vector& theta, Cell at) const;

  // Its times are measured in `time_unit`s of the margin's own.
  CellMargin cell(const Sample& sample, const Vector& theta, Cell at, double time_unit = 1) const {
    std::array<double, kMostParameters> parameters{};
    for (Index k = 0; k < count(terms); ++k) parameters[k] = parameter(k, sample, theta, at);
    CellMargin own = margin_at(parameters, theta, at, time_unit);
    if (sample.steps) own.history = history(sample, theta, at, parameters, time_unit);
    return own;
  }

  CellMargin margin_at(const std::array<double, kMostParameters>& parameters, const Vector& theta,
                       Cell at, double time_unit) const {
    CellMargin own{families[at.margin], parameters, origin[at.margin] / time_unit};
    if (!has_cure()) return own;
    own.cure = Cure::at(cure, parameters[cure_predictor()]);
    // A search may hold the margins' parameters alone.
    own.generator = theta.size() == size()
                        ? dependence->generators_at(dependence_part(theta))[columns[at.margin]]
                        : generators[at.margin];
    return own;
  }

  // Of a cell that has these `parameters` wherever its steps do not change them.
  std::shared_ptr<const History> history(const Sample& sample, const Vector& theta, Cell at,
                                         std::array<double, kMostParameters> parameters,
                                         double time_unit) const;

  double log_time(const Sample& sample, Cell at) const {
    return std::log(sample.rough_time(at) / origin[at.margin]);
  }

  double log_residual(const Sample& sample, const Vector& theta, Cell at) const {
    if (!curve) return log_time(sample, at) - log_scale(sample, theta, at);
    return curve->log_ratio(cell(sample, theta, at), sample.rough_time(at));
  }

  // Of the time at which the cell's score is zero, over the origin.
  double log_centre(const Sample& sample, const Vector& theta, Cell at) const {
    constexpr double kNever = 300;  // stands for the median of lifetimes that are mostly cured
    if (families[at.margin]->is_centred() && !has_cure() && !sample.steps)
      return log_scale(sample, theta, at);
    return std::min(std::log(cell(sample, theta, at).time(0) / origin[at.margin]), kNever);
  }

  // At a shape of 1.
  double rough_score(const Sample& sample, const Vector& theta, Cell at) const {
    return families[at.margin]->rough_score(log_residual(sample, theta, at));
  }
};

}  // namespace smvbs
