// Turns a model into a SeparationSearch, and what it finds into starting values.
#pragma once

#include "smvbs/search/search_state.h"
#include "smvbs/search/shift.h"
#include "smvbs/search/strategies/skew/separation.h"

namespace smvbs {

struct SeparatedStart {
  double cost;
  Vector theta;  // with a lambda so large that no unit changes sign during a run
};

// The cells of the units that have every coordinate observed, with their log residuals.
struct CompleteUnits {
  Index coordinates;
  std::vector<Cell> cells;  // coordinates by units
  Matrix residuals;

  CompleteUnits(const Model& model, const Sample& sample, const Vector& theta)
      : coordinates(model.dependence->coordinates()) {
    cells.reserve(sample.units * coordinates);
    for (Index i = 0; i < sample.units; ++i) {
      const Index first = count(cells);
      cells.resize(first + coordinates);
      Index observed = 0;
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        cells[first + at.coordinate] = at;
        observed += is_observed(sample.limits(at)) ? 1 : 0;
      }
      if (observed < coordinates) cells.resize(first);
    }
    residuals.resize(coordinates, count(cells) / coordinates);
    for (Index k = 0; k < count(cells); ++k)
      residuals(k) = model.log_time(sample, cells[k]) - model.log_centre(sample, theta, cells[k]);
  }
};

// The separations reached from `from` that lose at most `budget` of independent log-likelihood,
// cheapest first, and at most `most` of them.
inline std::vector<SeparatedStart> shifted_starts(const SearchState& search,
                                                  const CompleteUnits& complete, const Vector& from,
                                                  double budget, Index most) {
  const Problem& problem = search.problem;
  const Model& model = problem.model;
  const Sample& sample = search.sample;
  const Index p = complete.coordinates;
  const Index at = model.dependence_at();
  std::vector<double> signs{1, -1};
  if (!problem.is_free(at)) signs = {from[at] < 0 ? -1.0 : 1.0};
  std::vector<Shift> shifts;
  Vector errors(p);
  for (Index j = 0; j < p; ++j) {
    Shift& shift = shifts.emplace_back(Shift::of_scale(problem, sample, j));
    // Coefficients that coordinates share cannot move one alone.
    if (sample.is_long() && !shift.exact) shift.direction.setZero();
    const double information = search.centre.information_along(shift.direction, shift.at);
    errors[j] = information > 0 ? 1 / std::sqrt(information) : 0;
  }
  SeparationSearch separations(complete.residuals, errors, search.total_weight);
  std::vector<SeparatedStart> starts;
  for (const SignSplit& found : separations.run(signs, budget, problem.slack)) {
    if (count(starts) == most) break;
    Vector theta = from;
    constexpr double kSaturated = 4;  // a skewing argument whose cdf is all but 1
    double log_lambda =
        std::isfinite(found.least_product) ? std::log(kSaturated / found.least_product) : 0;
    for (Index j = 0; j < p; ++j) {
      shifts[j].apply(found.shifts[j], theta);
      log_lambda += model.log_shape(sample, theta, complete.cells[j]);
    }
    theta[at] = found.sign * std::max(kLog2 + log_lambda, 1.0);
    starts.push_back({found.cost, theta});
  }
  return starts;
}

}  // namespace smvbs
