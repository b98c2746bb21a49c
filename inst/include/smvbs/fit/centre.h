// The fit of independent margins, around which the search looks.
#pragma once

#include <algorithm>
#include <memory>

#include "smvbs/dependence/independent.h"
#include "smvbs/fit/newton.h"
#include "smvbs/fit/start.h"

namespace smvbs {

// The same margins, taken as independent.
inline Problem without_dependence(const Problem& problem) {
  Problem margins = problem;
  const Index size = problem.model.dependence_at();
  margins.model.dependence = std::make_shared<Independent>(problem.model.dependence->coordinates(),
                                                           problem.model.generators);
  margins.start = problem.start.head(size);
  margins.free.erase(std::lower_bound(margins.free.begin(), margins.free.end(), size),
                     margins.free.end());
  for (const Index k : margins.free) margins.start[k] = kNaN;
  margins.slack = 0;
  return margins;
}

struct Centre {
  Vector theta;  // of the margins
  double value;
  Matrix curvature;

  // `near` is a peak, whose generators these margins take.
  Centre(const Problem& problem, const Vector& near, const Sample& sample, int threads) {
    Problem margins = without_dependence(problem);
    margins.model.take_generators(
        problem.model.dependence->generators_at(problem.model.dependence_part(near)));
    Objective objective(margins.model, sample, threads);
    objective.set_rounding(0.3);
    Newton newton(margins, objective);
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
