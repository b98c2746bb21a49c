// A model is margins joined by a dependence. Its parameter vector holds each margin's coefficients
// of log alpha, then each one's of log(beta / origin), then the dependence's parameters.
#pragma once

#include <memory>
#include <vector>

#include "smvbs/likelihood/dependence.h"
#include "smvbs/likelihood/sample.h"

namespace smvbs {

struct Model {
  std::shared_ptr<const Dependence> dependence;
  Generators generators;  // one for each margin
  // A typical size of each margin. Measuring beta against it makes a fit the same in any units.
  std::vector<double> origin;
  Index shape_terms = 1;
  Index scale_terms = 1;

  Index margins() const { return count(origin); }
  Index shape_at(Index j) const { return j * shape_terms; }
  Index scale_at(Index j) const { return shape_at(margins()) + j * scale_terms; }
  Index dependence_at() const { return scale_at(margins()); }
  Index size() const { return dependence_at() + dependence->size(); }
  const double* dependence_part(const Vector& theta) const {
    return theta.data() + dependence_at();
  }

  // From one for each coordinate.
  void take_generators(const Generators& others) {
    std::copy_n(others.begin(), margins(), generators.begin());
  }

  bool has_cusp() const {
    return std::any_of(generators.begin(), generators.end(),
                       [](const auto& generator) { return generator->has_cusp(); });
  }

  double log_alpha(const Sample& sample, const Vector& theta, Cell at) const {
    return sample.predict(sample.shape, at, &theta[shape_at(at.margin)]);
  }

  // log(beta / origin)
  double log_scale(const Sample& sample, const Vector& theta, Cell at) const {
    return sample.predict(sample.scale, at, &theta[scale_at(at.margin)]);
  }

  // log(t / origin) for a cell, taking a censored one at its limit or midway; NaN when missing.
  double log_time(const Sample& sample, Cell at) const {
    const Interval cell = sample.limits(at);
    if (is_missing(cell)) return kNaN;
    double t = cell.lower > 0 ? cell.lower : cell.upper;
    if (t < cell.upper && cell.upper < kInf) t = std::sqrt(t) * std::sqrt(cell.upper);
    // Such limits stand for zero or infinity.
    if (cell.lower > 0 && cell.upper < kInf && cell.upper > 1e6 * cell.lower &&
        !sample.typical_times.empty()) {
      t = std::clamp(sample.typical_times[at.margin], cell.lower, cell.upper);
    }
    return std::log(t / origin[at.margin]);
  }

  double log_residual(const Sample& sample, const Vector& theta, Cell at) const {
    return log_time(sample, at) - log_scale(sample, theta, at);
  }
};

}  // namespace smvbs
