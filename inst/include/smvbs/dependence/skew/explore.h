// A look for infinite lambda, which scattered starts would often miss.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smvbs/dependence/skew/limit_gain.h"
#include "smvbs/dependence/skew/sloped_separation.h"

namespace smvbs {

class SeparationExplorer {
 public:
  explicit SeparationExplorer(SearchState& search)
      : search_(search),
        problem_(search.problem),
        sample_(search.sample),
        at_(problem_.model.dependence_at()),
        most_(static_cast<Index>(std::ceil(std::clamp(search.affordable / 10, 1.0, 20.0)))),
        gain_(most_gain(search.centre.theta).best()) {}

  void run() {
    if (budget(gain_) + problem_.slack < -1) return;
    const Vector from = search_.base();
    if (sample_.upper && search_.climber.may_escape()) sample_margins(from);
    const CompleteUnits complete(problem_.model, sample_, from);
    if (complete.cells.empty()) return;
    climb_from_each(shifted_starts(search_, complete, from, budget(gain_), most_));
    // Far from the ceiling, too many units have the wrong sign for any slopes to mend.
    const bool sloped = problem_.model.scale_terms > 1 || sample_.is_long();
    if (sloped && search_.climber.may_escape() && budget(gain_) < 15 + 2 * static_cast<double>(problem_.model.size())) {
      climb_from_each(SlopedSeparation(search_, complete, from).run(budget(gain_) + problem_.slack));
    }
  }

 private:
  // How much independent log-likelihood a separation may lose, and still beat the best peak.
  double budget(double gain) const { return search_.centre.value + gain - search_.peaks.best_value(); }

  // What infinite lambda can add near `theta`: log 2 for a complete unit, and for the censored ones
  // what they gain there, with an allowance for moving.
  BySign most_gain(const Vector& theta) const {
    const double ceiling = search_.total_weight * kLog2;
    if (!sample_.upper || sample_.entry) return {ceiling, ceiling};
    const LimitGain gain(problem_.model, sample_, theta, 0.25);
    const double rest = gain.complete_weight * kLog2 + 3 + std::sqrt(gain.censored_squares);
    return {std::min(gain.censored.negative + rest, ceiling), std::min(gain.censored.positive + rest, ceiling)};
  }

  // A censored unit's sign is a matter of degree, which no exact search covers. But the limit is
  // cheap to evaluate, so margins are drawn around the centre, and the best are climbed.
  void sample_margins(const Vector& from) {
    const Problem margins = without_dependence(problem_);
    Likelihood independent(margins.model, sample_, 1);
    const Index size = count(margins.free);
    Matrix curvature(size, size);
    for (Index b = 0; b < size; ++b) {
      for (Index a = 0; a < size; ++a) curvature(a, b) = search_.centre.curvature(margins.free[a], margins.free[b]);
    }
    const Cholesky cholesky(curvature, 0.25);
    if (!cholesky.positive_definite()) return;
    std::vector<SeparatedStart> drawn;
    Vector move(size);
    Derivatives at;
    for (Index number = 0; number < 1 + 30000 / std::max<Index>(sample_.units, 50); ++number) {
      kernels().draw(0xce45, number * size, size, move.data());
      cholesky.factor().triangularView<Eigen::Lower>().transpose().solveInPlace(move);
      Vector theta = search_.centre.theta;
      for (Index k = 0; k < size; ++k) theta[margins.free[k]] += move[k] * 0.7 * static_cast<double>(number % 4);
      if (number % 4 == 0 && number > 0) continue;
      independent.evaluate(theta, 0, at);
      const LimitGain gain(problem_.model, sample_, theta, 0.05);
      for (const double sign : {-1, 1}) {
        const double value = at.value + gain.censored.of(sign) + gain.complete.of(sign);
        if (!(value > search_.peaks.best_value() - problem_.slack - 3 - static_cast<double>(size))) continue;
        SeparatedStart& start = drawn.emplace_back(SeparatedStart{-value, from});
        start.theta.head(at_) = theta;
        start.theta[at_] = sign * (search_.climber.ridge_start() - 2);
      }
    }
    std::stable_sort(drawn.begin(), drawn.end(), [](const auto& a, const auto& b) { return a.cost < b.cost; });
    for (Index k = 0; k < std::min(count(drawn), most_); ++k) search_.peaks.climb_from(drawn[k].theta, 1e-3, 1e-3);
  }

  void climb_from_each(const std::vector<SeparatedStart>& starts) {
    const Climber& climber = search_.climber;
    const auto is_beyond = [&](double cost, double gain) { return cost > SeparationSearch::with_margin(budget(gain) + problem_.slack); };
    for (Index k = 0; k < std::min(count(starts), most_) && !is_beyond(starts[k].cost, gain_); ++k) {
      Vector theta = starts[k].theta;
      double& psi = theta[at_];
      const double sign = psi < 0 ? -1 : 1;
      if (is_beyond(starts[k].cost, most_gain(theta).of(sign))) continue;
      if (climber.may_escape()) {
        psi = sign * std::max(climber.ridge_start(), std::abs(psi));
        search_.peaks.follow_from(theta);
        psi = sign * (climber.ridge_start() - 2);
      } else {
        psi = problem_.is_free(at_) ? sign * std::asinh(20 * problem_.model.dependence->ridge()->unit) : problem_.start[at_];
      }
      search_.peaks.climb_from(theta, 1e-3, 1e-3);
    }
  }

  SearchState& search_;
  const Problem& problem_;
  const Sample& sample_;
  Index at_;    // lambda's place
  Index most_;  // starts of each kind
  double gain_;
};

}  // namespace smvbs
