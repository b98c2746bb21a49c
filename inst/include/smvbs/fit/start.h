// Starting values: moment estimates under the normal generator, and medians under the others,
// whose moments may not exist.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/problem.h"

namespace smvbs {

// Sets margin j's NaN entries to the modified moment estimates. Needs complete data, no covariates.
inline void fill_moment_estimates(const Model& model, const Sample& sample, Index j,
                                  double variance, Vector& theta) {
  const double* t = sample.lower + j * sample.rows;
  double above = 0;
  double below = 0;
  for (Index i = 0; i < sample.rows; ++i) {
    above += sample.weight(i) * (t[i] / model.origin[j]);
    below += sample.weight(i) * (model.origin[j] / t[i]);
  }
  const double shift = (std::log(above) - std::log(below)) / 2;
  const double beta = model.origin[j] * std::exp(shift);
  // This equals 2 (sqrt(mean / harmonic mean) - 1), which would cancel for a small alpha.
  double spread = 0;
  for (Index i = 0; i < sample.rows; ++i) {
    spread += sample.weight(i) * ((t[i] - beta) / t[i]) * ((t[i] - beta) / beta);
  }
  if (std::isnan(theta[j])) theta[j] = std::log(spread / sample.total_weight() / variance) / 2;
  if (std::isnan(theta[model.coefficients_at(j)])) theta[model.coefficients_at(j)] = shift;
}

// log(t / beta) for a cell, taking a censored one at its limit or midway; NaN when missing.
inline double log_residual(const Model& model, const Sample& sample, const Vector& theta, Index i,
                           Index j) {
  const Interval cell = sample.cell(i, j);
  if (is_missing(cell)) return kNaN;
  double t = cell.lower > 0 ? cell.lower : cell.upper;
  if (t < cell.upper && cell.upper < kInf) t = std::sqrt(t) * std::sqrt(cell.upper);
  return std::log(t / model.origin[j]) - sample.predictor(i, j, &theta[model.coefficients_at(j)]);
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
  for (Index i = 0; i < sample.rows; ++i) {
    const double residual = log_residual(model, sample, theta, i, j);
    if (!std::isnan(residual)) values.emplace_back(residual, sample.weight(i));
  }
  return values;
}

// Least squares on the log scale, for the coefficients that are NaN.
inline void fill_coefficients(const Model& model, const Sample& sample, Index j, Vector& theta) {
  const Index at = model.coefficients_at(j);
  std::vector<Index> open;
  for (Index c = 0; c < model.terms; ++c) {
    if (!std::isnan(theta[at + c])) continue;
    open.push_back(c);
    theta[at + c] = 0;
  }
  if (open.empty()) return;
  if (!sample.design) {
    theta[at] = median(residuals(model, sample, theta, j));
    return;
  }
  Matrix cross = diagonal_matrix(count(open), 1e-10);
  Vector right = Vector::Zero(count(open));
  for (Index i = 0; i < sample.rows; ++i) {
    const double residual = log_residual(model, sample, theta, i, j);
    for (Index a = 0; a < count(open) && !std::isnan(residual); ++a) {
      const double x = sample.weight(i) * sample.covariate(i, j, open[a]);
      right[a] += x * residual;
      for (Index b = 0; b <= a; ++b) cross(a, b) += x * sample.covariate(i, j, open[b]);
    }
  }
  Cholesky(cross).solve_in_place(right.data());
  for (Index a = 0; a < count(open); ++a) theta[at + open[a]] = right[a];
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

// The correlations of the latent scores, for the entries that are NaN.
inline void fill_correlations(const Model& model, const Sample& sample, Vector& theta) {
  const Index p = model.columns();
  Matrix cross = diagonal_matrix(p, 1e-300);
  Vector a(p);
  for (Index i = 0; i < sample.rows; ++i) {
    for (Index j = 0; j < p; ++j) {
      const double residual = log_residual(model, sample, theta, i, j);
      a[j] = std::isnan(residual) ? 0 : std::sinh(residual / 2) * std::exp(-theta[j]);
    }
    add_outer_product(sample.weight(i), a, cross);
  }
  Index at = model.dependence_at();
  for (Index j = 0; j < p; ++j) {
    for (Index k = j + 1; k < p; ++k, ++at) {
      const double estimate =
          (1 - 1e-9) * cross(j, k) / std::sqrt(cross(j, j)) / std::sqrt(cross(k, k));
      if (std::isnan(theta[at])) theta[at] = std::isfinite(estimate) ? estimate : 0;
    }
  }
}

}  // namespace start

// Moves the free correlations until, with the fixed ones, they make a correlation matrix, if they
// can. Sweeps raise the determinant of the matrix plus a ridge, which shrinks as they succeed.
inline void make_correlation_feasible(const Problem& problem, Vector& theta) {
  const Model& model = problem.model;
  const Index p = model.columns();
  const auto with_ridge = [&](double ridge) { return Cholesky(model.correlation(theta), ridge); };
  auto ridge = static_cast<double>(p);
  for (int sweep = 0; sweep < 100 && !with_ridge(-1e-12).positive_definite(); ++sweep) {
    while (ridge > 1e-12 && with_ridge(0.7 * ridge).positive_definite()) ridge *= 0.8;
    Index at = model.dependence_at();
    for (Index j = 0; j < p; ++j) {
      poll_interrupt();
      for (Index k = j + 1; k < p; ++k, ++at) {
        if (!problem.is_free(at)) continue;
        const Matrix precision = with_ridge(ridge).inverse();
        theta[at] +=
            precision(j, k) / (precision(j, j) * precision(k, k) - square(precision(j, k)));
      }
    }
  }
}

inline Vector starting_values(const Problem& problem, const Sample& sample) {
  const Model& model = problem.model;
  Vector theta = problem.start;
  for (Index j = 0; j < model.columns(); ++j) {
    const Generator& generator = *model.generators[j];
    if (generator.is_normal() && !sample.upper && !sample.design &&
        std::isnan(theta[model.coefficients_at(j)])) {
      fill_moment_estimates(model, sample, j, 1, theta);
    }
    start::fill_coefficients(model, sample, j, theta);
    if (!std::isfinite(theta[j])) {
      theta[j] = start::log_alpha(generator, start::residuals(model, sample, theta, j));
    }
  }
  if (model.dependence == Dependence::kGaussian) {
    start::fill_correlations(model, sample, theta);
    make_correlation_feasible(problem, theta);
  }
  // A heavy-tailed censored row's likelihood has no derivative at lambda = 0.
  if (model.skewed() && std::isnan(theta[model.dependence_at()])) {
    theta[model.dependence_at()] = sample.upper ? 0.01 * std::min(problem.lambda_unit, 1.0) : 0;
  }
  return theta;
}

}  // namespace smvbs
