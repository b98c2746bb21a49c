// Starting values: moment estimates under the normal generator, and medians under the others,
// whose moments may not exist.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/search/strategy.h"

namespace smvbs {

// Sets margin j's NaN entries to the modified moment estimates. Needs complete data, no covariates.
inline void fill_moment_estimates(const Model& model, const Sample& sample, Index j,
                                  double variance, Vector& theta) {
  const double* times = sample.lower + j * sample.rows;
  double above = 0;
  double below = 0;
  double total = 0;
  sample.for_each_cell(j, [&](Cell at, double weight) {
    above += weight * (times[at.row] / model.origin[j]);
    below += weight * (model.origin[j] / times[at.row]);
    total += weight;
  });
  const double shift = (std::log(above) - std::log(below)) / 2;
  const double beta = model.origin[j] * std::exp(shift);
  // This equals 2 (sqrt(mean / harmonic mean) - 1), which would cancel for a small alpha.
  double spread = 0;
  sample.for_each_cell(j, [&](Cell at, double weight) {
    const double t = times[at.row];
    spread += weight * ((t - beta) / t) * ((t - beta) / beta);
  });
  if (std::isnan(theta[j])) theta[j] = std::log(spread / total / variance) / 2;
  if (std::isnan(theta[model.scale_at(j)])) theta[model.scale_at(j)] = shift;
}

// Sets a margin's NaN coefficients to those that bring the predictor, with the others as they are,
// nearest to target(cell). Cells whose target is NaN do not count.
template <class Target>
void fill_least_squares(const Sample& sample, const Predictor& predictor, Index margin,
                        const Target& target, double* coefficients) {
  std::vector<Index> open;
  for (Index c = 0; c < predictor.terms; ++c) {
    if (!std::isnan(coefficients[c])) continue;
    open.push_back(c);
    coefficients[c] = 0;
  }
  if (open.empty()) return;
  Matrix cross = 1e-10 * Matrix::Identity(count(open), count(open));
  Vector right = Vector::Zero(count(open));
  sample.for_each_cell(margin, [&](Cell at, double weight) {
    const double residual = target(at) - sample.predict(predictor, at, coefficients);
    for (Index a = 0; a < count(open) && !std::isnan(residual); ++a) {
      const double x = weight * sample.covariate(predictor, at, open[a]);
      right[a] += x * residual;
      for (Index b = 0; b <= a; ++b) cross(a, b) += x * sample.covariate(predictor, at, open[b]);
    }
  });
  Cholesky(cross).solve_in_place(right.data());
  for (Index a = 0; a < count(open); ++a) coefficients[open[a]] = right[a];
}

namespace start {

using WeightedValues = std::vector<std::pair<double, double>>;

inline double median(WeightedValues values) {
  std::sort(values.begin(), values.end());
  double remaining = 0;
  for (const auto& value : values) remaining += value.second / 2;
  for (const auto& value : values) {
    remaining -= value.second;
    if (remaining <= 0) return value.first;
  }
  return 0;
}

inline WeightedValues residuals(const Model& model, const Sample& sample, const Vector& theta,
                                Index j) {
  WeightedValues values;
  values.reserve(sample.rows);
  sample.for_each_cell(j, [&](Cell at, double weight) {
    const double residual = model.log_residual(sample, theta, at);
    if (!std::isnan(residual)) values.emplace_back(residual, weight);
  });
  return values;
}

inline void fill_scale(const Model& model, const Sample& sample, Index j, Vector& theta) {
  double* coefficients = &theta[model.scale_at(j)];
  if (!sample.scale.constant()) {
    const auto log_time = [&](Cell at) { return model.log_time(sample, at); };
    fill_least_squares(sample, sample.scale, j, log_time, coefficients);
  } else if (std::isnan(*coefficients)) {
    *coefficients = 0;
    *coefficients = median(residuals(model, sample, theta, j));
  }
}

inline double log_alpha(const Generator& generator, WeightedValues values) {
  double weight = 0;
  double squares = 0;
  double largest = 0;
  for (auto& value : values) {
    value.first = std::abs(2 * std::sinh(value.first / 2));
    weight += value.second;
    squares += value.second * square(value.first);
    largest = std::max(largest, value.first);
  }
  double alpha = generator.is_normal() ? 0 : median(values) / generator.tail_quantile(-2 * kLog2);
  if (!(alpha > 0)) alpha = std::sqrt(squares / weight);
  // In a light tail, one value far out would swamp the start.
  if (generator.tail_index() == kInf)
    alpha = std::max(alpha, largest / generator.tail_quantile(-200));
  return alpha > 0 && alpha < kInf ? std::log(alpha) : 0;
}

inline void fill_shape(const Model& model, const Sample& sample, Index j, Vector& theta) {
  auto coefficients = theta.segment(model.shape_at(j), model.shape_terms);
  if (std::isfinite(coefficients.sum())) return;
  const double typical = log_alpha(*model.generators[j], residuals(model, sample, theta, j));
  if (sample.shape.constant()) {
    coefficients[0] = typical;
  } else {
    fill_least_squares(
        sample, sample.shape, j, [&](Cell) { return typical; }, coefficients.data());
  }
}

}  // namespace start

inline Vector starting_values(const Problem& problem, const Sample& sample) {
  const Model& model = problem.model;
  Vector theta = problem.start;
  const bool moments = sample.complete() && !sample.has_covariates();
  for (Index j = 0; j < model.margins(); ++j) {
    if (moments && model.generators[j]->is_normal() && std::isnan(theta[model.scale_at(j)])) {
      fill_moment_estimates(model, sample, j, 1, theta);
    }
    start::fill_scale(model, sample, j, theta);
    start::fill_shape(model, sample, j, theta);
  }
  problem.strategy->start(problem, sample, theta);
  return theta;
}

}  // namespace smvbs
