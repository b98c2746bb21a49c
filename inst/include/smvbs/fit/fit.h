// A whole fit. A large sample is first fitted on a subsample, where the global search is cheap, and
// only the peaks found there are climbed on all the rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/search.h"

namespace smvbs {

struct Fit {
  std::vector<Peak> peaks;  // best first
  Matrix hessian;           // of the objective at the best, in log alpha, the coefficients and psi
  int starts = 0;

  const Peak& best() const { return peaks[0]; }
};

// One row from each of `size` equal strata, so that neither order nor period biases the choice.
inline std::vector<Index> spread_rows(Index rows, Index size) {
  std::vector<Index> chosen(size);
  const double stratum = static_cast<double>(rows) / static_cast<double>(size);
  for (Index k = 0; k < size; ++k) {
    const double place = (static_cast<double>(k) + uniform_draw(0x5ab5e7, k)) * stratum;
    chosen[k] = std::min(static_cast<Index>(place), rows - 1);
  }
  return chosen;
}

// Whether the curvature leaves some margin's parameter all but undetermined.
inline bool is_flat(const Problem& problem, Newton& newton) {
  for (Index k = 0; k < count(problem.free) && problem.free[k] < problem.model.dependence_at();
       ++k) {
    if (!(newton.variance(k) < 1e4)) return true;
  }
  return false;
}

inline Fit maximize(const Problem& problem, const Sample& sample, int threads) {
  const Index coarse_rows = std::max({sample.rows / 16, Index{800}, 20 * problem.model.size()});
  Fit coarse;
  if (sample.rows > 3 * coarse_rows && problem.search) {
    coarse = maximize(problem, SelectedRows(sample, spread_rows(sample.rows, coarse_rows)).view(),
                      threads);
  }
  Objective objective(problem.model, sample, problem.penalty, threads);
  Climber climber(problem, objective);
  Peaks peaks(climber, problem.slack);
  Fit fit;
  fit.starts = coarse.starts;
  for (const Peak& peak : coarse.peaks) {
    if (coarse.best().outcome != Outcome::kConverged || peak.value < coarse.best().value - 10)
      break;
    if (peak.outcome == Outcome::kConverged && count(peaks.all()) < 4)
      peaks.climb_from(peak.theta, 0, 0.05);
  }
  const bool settled = !peaks.all().empty() && peaks.all()[0].outcome == Outcome::kConverged;
  if (!settled) {
    peaks.climb_from(starting_values(problem, sample), 0, 0.3);
    ++fit.starts;
    if (Search::is_needed(problem, sample))
      fit.starts += Search(problem, objective, climber, peaks, threads).run();
  }
  fit.peaks = std::move(peaks.all());

  Peak& best = fit.peaks[0];
  if (best.outcome != Outcome::kBoundary && (!settled || count(coarse.peaks) > 1)) {
    // Newton's state has to describe the best peak, not the last one climbed.
    objective.set_rounding(1e-10);
    const Peak again = climber.newton().maximize(best.theta, problem.free, {kInf, 0});
    if (best.outcome == Outcome::kConverged) best.outcome = again.outcome;
  }
  if (best.outcome == Outcome::kConverged && is_flat(problem, climber.newton()))
    best.outcome = Outcome::kFlat;
  fit.hessian = climber.newton().current().hessian;
  return fit;
}

inline Fit fit_model(const Problem& problem, const Sample& sample, int threads) {
  if (problem.moment_variance.empty()) return maximize(problem, sample, threads);
  Problem held = problem;
  held.free.clear();
  for (const Index k : problem.free) {
    if (k < problem.model.dependence_at()) {
      held.start[k] = kNaN;
    } else {
      held.free.push_back(k);
    }
  }
  for (Index j = 0; j < sample.columns; ++j) {
    fill_moment_estimates(problem.model, sample, j, problem.moment_variance[j], held.start);
  }
  return maximize(held, sample, threads);
}

}  // namespace smvbs
