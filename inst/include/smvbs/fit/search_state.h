// What a search has to work with, which a dependence may use for starts of its own.
#pragma once

#include "smvbs/fit/centre.h"
#include "smvbs/fit/peaks.h"

namespace smvbs {

struct SearchState {
  const Problem& problem;
  const Sample& sample;
  Climber& climber;
  Peaks& peaks;
  Centre centre;
  double total_weight;
  double affordable;  // climbs

  // The centre's margins with the best peak's dependence.
  Vector base() const {
    Vector theta = peaks.all()[0].theta;
    theta.head(centre.theta.size()) = centre.theta;
    return theta;
  }
};

}  // namespace smvbs
