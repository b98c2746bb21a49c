// Turns a model into a SeparationSearch, and what it finds into starting values.
#pragma once

#include <cmath>
#include <vector>

#include "smvbs/fit/centre.h"
#include "smvbs/fit/separation.h"

namespace smvbs {

struct SeparatedStart {
  double cost;
  Vector theta;  // with a lambda so large that no row would rather cross back
};

// The change in margin j's free coefficients that adds one to every log beta. The design's free
// columns are orthonormal, so it is their means.
inline Vector shift_direction(const Problem& problem, const Sample& sample, Index j) {
  Vector direction = Vector::Zero(sample.terms);
  for (Index c = 0; c < sample.terms; ++c) {
    if (!problem.is_free(problem.model.coefficients_at(j) + c)) continue;
    for (Index i = 0; i < sample.rows; ++i) direction[c] += sample.covariate(i, j, c);
    direction[c] /= static_cast<double>(sample.rows);
  }
  return direction;
}

inline std::vector<Index> complete_rows(const Sample& sample) {
  std::vector<Index> complete;
  complete.reserve(sample.rows);
  for (Index i = 0; i < sample.rows; ++i) {
    Index j = 0;
    while (j < sample.columns && is_observed(sample.cell(i, j))) ++j;
    if (j == sample.columns) complete.push_back(i);
  }
  return complete;
}

// Log residuals, columns by rows, of the rows from complete_rows().
inline Matrix complete_residuals(const Model& model, const Sample& sample, const Vector& theta,
                                 const std::vector<Index>& complete) {
  Matrix residuals(sample.columns, count(complete));
  for (Index k = 0; k < count(complete); ++k) {
    for (Index j = 0; j < sample.columns; ++j)
      residuals(j, k) = log_residual(model, sample, theta, complete[k], j);
  }
  return residuals;
}

// Those reached from `from` that lose at most `budget` of independent log-likelihood, cheapest
// first.
inline std::vector<SeparatedStart> separated_starts(const Problem& problem, const Sample& sample,
                                                    const Centre& centre, const Vector& from,
                                                    double budget) {
  const Index p = sample.columns;
  const Index at = problem.model.dependence_at();
  std::vector<double> signs{1, -1};
  if (!problem.lambda_is_free()) signs = {from[at] < 0 ? -1.0 : 1.0};
  std::vector<Vector> directions;
  Vector errors(p);
  for (Index j = 0; j < p; ++j) {
    directions.push_back(shift_direction(problem, sample, j));
    const double information =
        centre.information_along(directions.back(), problem.model.coefficients_at(j));
    errors[j] = information > 0 ? 1 / std::sqrt(information) : 0;
  }
  const Matrix residuals = complete_residuals(problem.model, sample, from, complete_rows(sample));
  SeparationSearch search(residuals, errors, sample.total_weight());
  std::vector<SeparatedStart> starts;
  for (const Separation& found : search.run(signs, budget, problem.slack)) {
    if (starts.size() == 20) break;
    Vector theta = from;
    double log_lambda = std::isfinite(found.least_product) ? std::log(4 / found.least_product) : 0;
    for (Index j = 0; j < p; ++j) {
      for (Index c = 0; c < sample.terms; ++c)
        theta[problem.model.coefficients_at(j) + c] += found.shifts[j] * directions[j][c];
      log_lambda += theta[j];
    }
    theta[at] = found.sign * std::max(kLog2 + log_lambda, 1.0);
    starts.push_back({found.cost, theta});
  }
  return starts;
}

}  // namespace smvbs
