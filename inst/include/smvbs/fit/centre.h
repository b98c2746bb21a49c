// The fit of independent margins, around which the search looks. Skewing adds at most log 2 for
// each row, so a peak cannot lie where these margins fit much worse.
#pragma once

#include "smvbs/fit/newton.h"
#include "smvbs/fit/start.h"

namespace smvbs {

struct Centre {
  Vector theta;  // of the margins
  double value;
  Matrix curvature;

  Centre(const Problem& problem, const Sample& sample, int threads) {
    Problem margins;
    margins.model = problem.model;
    margins.model.dependence = Dependence::kIndependent;
    margins.start.resize(margins.model.size());
    std::copy_n(problem.start.data(), margins.start.size(), margins.start.data());
    for (const Index k : problem.free) {
      if (k >= margins.model.size()) break;
      margins.free.push_back(k);
      margins.start[k] = kNaN;
    }
    Objective objective(margins.model, sample, margins.penalty, threads);
    objective.set_rounding(0.3);
    Newton newton(objective);
    const Peak peak = newton.maximize(starting_values(margins, sample), margins.free, {1e-4, 50});
    theta = peak.theta;
    value = peak.value;
    curvature = -newton.current().hessian;
    if (!margins.model.has_cusp()) return;
    Derivatives exact;
    objective.set_rounding(0);
    objective.evaluate(theta, exact);
    value = exact.value;
  }

  // d' curvature d, for a direction in the parameters from `at` on.
  double information_along(const Vector& direction, Index at) const {
    double sum = 0;
    for (Index k = 0; k < direction.size(); ++k) {
      for (Index m = 0; m < direction.size(); ++m)
        sum += direction[k] * curvature(at + m, at + k) * direction[m];
    }
    return sum;
  }
};

}  // namespace smvbs
