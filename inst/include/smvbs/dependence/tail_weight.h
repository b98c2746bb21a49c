// Degrees of freedom as the optimiser holds them: the weight of the tails, w = df^(-1/2).
//
// A likelihood is smooth and even in w, so infinite df is the ordinary point w = 0.
#pragma once

#include "smvbs/likelihood/dependence.h"

namespace smvbs {

// For central differences, which stand in for the derivatives of a t cdf in its degrees of freedom.
inline constexpr double kTailWeightStep = 5e-4;

// Whether some generators are t, with shared degrees of freedom that are one more parameter.
inline bool estimates_df(const DependenceSettings& settings) {
  return !settings.numbers("estimated_df").empty();
}

// The same dependence with known generators.
inline DependenceSettings with_generators(DependenceSettings settings, Generators generators) {
  settings.values.erase("estimated_df");
  settings.generators = std::move(generators);
  return settings;
}

inline constexpr double kLeastSquaredWeight = 1e-16;  // below which a t law is normal to rounding
inline constexpr double kMostTailWeight = 30;         // beyond which a latent quantile overflows

inline double degrees_of_freedom(double weight) {
  return 1 / std::max(weight * weight, kLeastSquaredWeight);
}
inline bool is_feasible_tail_weight(double weight) { return std::abs(weight) < kMostTailWeight; }

// From the values at one step below, at the point, and at one step above.
inline LogShape central_differences(double below, double at, double above) {
  return {at, (above - below) / (2 * kTailWeightStep),
          (above - 2 * at + below) / square(kTailWeightStep)};
}

}  // namespace smvbs
