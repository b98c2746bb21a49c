// An exact look for infinite lambda, which scattered starts would often miss.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smvbs/dependence/skew/sloped_separation.h"

namespace smvbs {

class SeparationExplorer {
 public:
  explicit SeparationExplorer(SearchState& search)
      : search_(search),
        problem_(search.problem),
        most_(static_cast<Index>(std::ceil(std::clamp(search.affordable / 10, 1.0, 20.0)))) {}

  void run() {
    const Vector from = search_.base();
    const CompleteUnits complete(problem_.model, search_.sample, from);
    // Without one, no unit's sign is a wall, and scattered starts climb the ridge if there is one.
    if (complete.cells.empty())
      return climb_from_each({{0, signed_start(from, 1)}, {0, signed_start(from, -1)}});
    climb_from_each(shifted_starts(search_, complete, from, budget(), most_));
    // Far from the ceiling, too many units have the wrong sign for any slopes to mend.
    const bool sloped = problem_.model.scale_terms > 1 || search_.sample.is_long();
    if (sloped && search_.climber.may_escape() &&
        budget() < 15 + 2 * static_cast<double>(problem_.model.size())) {
      climb_from_each(SlopedSeparation(search_, complete, from).run(budget() + problem_.slack));
    }
  }

 private:
  // How much independent log-likelihood a separation may lose, and still beat the best peak.
  // Skewing adds at most log 2 for each unit.
  double budget() const {
    return search_.centre.value + search_.total_weight * kLog2 - search_.peaks.best_value();
  }

  Vector signed_start(Vector theta, double sign) const {
    theta[problem_.model.dependence_at()] = sign;
    return theta;
  }

  void climb_from_each(const std::vector<SeparatedStart>& starts) {
    const Index at = problem_.model.dependence_at();
    const Climber& climber = search_.climber;
    for (Index k = 0; k < std::min(count(starts), most_); ++k) {
      if (starts[k].cost > SeparationSearch::with_margin(budget() + problem_.slack)) break;
      Vector theta = starts[k].theta;
      double& psi = theta[at];
      const double sign = psi < 0 ? -1 : 1;
      if (climber.may_escape()) {
        psi = sign * std::max(climber.ridge_start(), std::abs(psi));
        search_.peaks.follow_from(theta);
        psi = sign * (climber.ridge_start() - 2);
      } else {
        psi = problem_.is_free(at)
                  ? sign * std::asinh(20 * problem_.model.dependence->ridge()->unit)
                  : problem_.start[at];
      }
      search_.peaks.climb_from(theta, 1e-3, 1e-3);
    }
  }

  SearchState& search_;
  const Problem& problem_;
  Index most_;
};

}  // namespace smvbs
