// A look for infinite lambda, which scattered starts would often miss.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smvbs/search/strategies/skew/limit_gain.h"
#include "smvbs/search/strategies/skew/sloped_separation.h"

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
    if (sample_.upper && search_.climber.may_escape()) anneal_margins(from);
    const CompleteUnits complete(problem_.model, sample_, from);
    if (complete.cells.empty()) return;
    climb_from_each(shifted_starts(search_, complete, from, budget(gain_), most_));
    // Far from the ceiling, too many units have the wrong sign for any slopes to mend.
    const bool sloped = problem_.model.terms[kScale] > 1 || sample_.is_long();
    if (sloped && search_.climber.may_escape() &&
        budget(gain_) < 15 + 2 * static_cast<double>(problem_.model.size())) {
      climb_from_each(
          SlopedSeparation(search_, complete, from).run(budget(gain_) + problem_.slack));
    }
  }

 private:
  // How much independent log-likelihood a separation may lose, and still beat the best peak.
  double budget(double gain) const {
    return search_.centre.value + gain - search_.peaks.best_value();
  }

  // What infinite lambda can add near `theta`: log 2 for a complete unit, and for the censored ones
  // what they gain there, with an allowance for moving.
  BySign most_gain(const Vector& theta) const {
    const double ceiling = search_.total_weight * kLog2;
    if (!sample_.upper || sample_.entry) return {ceiling, ceiling};
    const LimitGain gain(problem_.model, sample_, theta, 0.25);
    const double rest = gain.complete_weight * kLog2 + 3 + std::sqrt(gain.censored_squares);
    return {std::min(gain.censored.negative + rest, ceiling),
            std::min(gain.censored.positive + rest, ceiling)};
  }

  // A censored unit's sign is a matter of degree, which no exact search covers. But the limit is
  // cheap to evaluate, so the margins are annealed on it, and the best that each run finds is
  // climbed.
  void anneal_margins(Vector start) {
    const Problem margins = without_dependence(problem_);
    Likelihood independent(margins.model, sample_, 1);
    Derivatives at;
    const Index steps = 1 + 6000 / std::max<Index>(sample_.units, 20);
    for (Index run = 0; run < std::min<Index>(2 * most_, 12); ++run) {
      const double sign = run % 2 == 0 ? 1 : -1;
      const auto limit_at = [&](const Vector& theta) {
        independent.evaluate(theta, 0, at);
        const LimitGain gain(problem_.model, sample_, theta, 0.05);
        return at.value + gain.censored.of(sign) + gain.complete.of(sign);
      };
      Peak now{search_.centre.theta, limit_at(search_.centre.theta)};
      Peak best = now;
      for (Index step = 0; step < steps; ++step) {
        const double heat = 1.2 - static_cast<double>(step) / static_cast<double>(steps);
        Vector theta = search_.centre.draw(now.theta, run * steps + step,
                                           2 * heat / std::sqrt(static_cast<double>(at_)));
        const double value = limit_at(theta);
        if (!(value > now.value + heat * std::log(uniform_draw(0xa22ea1, run * steps + step))))
          continue;
        now = {std::move(theta), value};
        if (value > best.value) best = now;
      }
      if (best.value < search_.peaks.best_value() - problem_.slack - 3 - static_cast<double>(at_))
        continue;
      start.head(at_) = best.theta;
      start[at_] = sign * (search_.climber.ridge_start() - 2);
      search_.peaks.climb_from(start, 1e-3, 1e-3);
    }
  }

  void climb_from_each(const std::vector<SeparatedStart>& starts) {
    const Climber& climber = search_.climber;
    const auto is_beyond = [&](double cost, double gain) {
      return cost > SeparationSearch::with_margin(budget(gain) + problem_.slack);
    };
    for (Index k = 0; k < std::min(count(starts), most_) && !is_beyond(starts[k].cost, gain_);
         ++k) {
      Vector theta = starts[k].theta;
      double& psi = theta[at_];
      const double sign = psi < 0 ? -1 : 1;
      if (is_beyond(starts[k].cost, most_gain(theta).of(sign))) continue;
      if (climber.may_escape()) {
        psi = sign * std::max(climber.ridge_start(), std::abs(psi));
        search_.peaks.follow_from(theta);
        psi = sign * (climber.ridge_start() - 2);
      } else {
        psi = problem_.is_free(at_) ? sign * std::asinh(20 * problem_.strategy->ridge()->typical)
                                    : problem_.start[at_];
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
