// What a search has to work with, which a dependence may use for starts of its own.
#pragma once

#include "smvbs/search/centre.h"
#include "smvbs/search/peaks.h"

namespace smvbs {

struct SearchState {
  const Problem& problem;
  const Sample& sample;
  Climber& climber;
  Peaks& peaks;
  Centre centre;
  const Vector& first_contained;  // the peak of the first contained dependence, if there is one
  double total_weight;
  double affordable;  // climbs

  // Whether there are many units for each parameter, and so far one smooth peak well above any
  // other.
  bool is_calm(Index units_for_each = 20) const {
    const std::vector<Peak>& found = peaks.all();
    // High on a ridge the likelihood has walls, with peaks between them.
    const auto ridge = problem.strategy->ridge();
    if (ridge && std::abs(found[0].theta[climber.ridge_at()]) + 4 * found[0].ridge_error >
                     std::asinh(6 * ridge->typical))
      return false;
    return problem.starts == 0 && sample.units >= units_for_each * problem.model.size() &&
           found[0].outcome == Outcome::kConverged &&
           (count(found) == 1 || found[1].value < found[0].value - 10 - problem.slack);
  }

  // The centre's margins with the best peak's dependence.
  Vector base() const {
    Vector theta = peaks.all()[0].theta;
    theta.head(centre.theta.size()) = centre.theta;
    return theta;
  }
};

}  // namespace smvbs
