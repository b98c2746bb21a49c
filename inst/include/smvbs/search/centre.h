// The fit of independent margins, around which the search looks.
#pragma once

#include "smvbs/search/newton.h"
#include "smvbs/search/start.h"

namespace smvbs {

// The same margins, taken as independent.
inline Problem without_dependence(const Problem& problem) {
  Problem margins = problem;
  const Index size = problem.model.dependence_at();
  Generators generators = problem.model.dependence->generators();
  generators.back() = generators[0];  // The dependence's own generator plays no part.
  margins.replace_dependence({"independent", std::move(generators)});
  margins.start = problem.start.head(size);
  margins.free.erase(std::lower_bound(margins.free.begin(), margins.free.end(), size),
                     margins.free.end());
  for (const Index k : margins.free) margins.start[k] = kNaN;
  margins.slack = 0;
  margins.known.clear();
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
    Objective objective(margins, sample, threads);
    objective.set_rounding(0.3);
    Newton newton(margins, objective);
    const Peak peak = newton.maximize(starting_values(margins, sample), margins.free, {1e-4, 50});
    theta = peak.theta;
    // From an edge itself, no start would find its way back.
    if (!peak.edges.empty()) EdgeChart(margins, sample).admit(theta, 0.1);
    value = peak.value;
    curvature = -newton.current().hessian;
    free_ = margins.free;
    Matrix own(count(free_), count(free_));
    for (Index b = 0; b < own.cols(); ++b) {
      for (Index a = 0; a < own.rows(); ++a) own(a, b) = curvature(free_[a], free_[b]);
    }
    free_curvature_.compute(own, 0.25);
    if (!margins.model.has_cusp()) return;
    Derivatives exact;
    objective.set_rounding(0);
    objective.evaluate(theta, exact);
    value = exact.value;
  }

  // Normal draw `number` around some margins, with `spread` times the centre's standard errors.
  Vector draw(const Vector& around, Index number, double spread) const {
    Vector drawn = around.head(theta.size());
    if (!free_curvature_.positive_definite()) return drawn;
    Vector move(count(free_));
    kernels().draw(0xce45, number * move.size(), move.size(), move.data());
    solve_lower_transposed(free_curvature_.factor(), move);
    for (Index k = 0; k < move.size(); ++k) drawn[free_[k]] += spread * move[k];
    return drawn;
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

 private:
  std::vector<Index> free_;
  Cholesky free_curvature_;
};

}  // namespace smvbs
