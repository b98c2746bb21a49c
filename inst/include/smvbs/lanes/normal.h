// The standard normal distribution, for a double or a pack. All of it rests on the hazard.
#pragma once

#include "smvbs/lanes/elementary.h"

namespace smvbs::lanes {

// phi(z) / Phi(-z) - z for z >= 0, with full relative accuracy however large z is.
template <class V>
SMVBS_INLINE V hazard_excess(V z) {
  const V y = 1.0 / (z + coefficients::kHazardShift);
  return y * polynomial(coefficients::kHazardExcess, 1.0 - 2 * coefficients::kHazardShift * y);
}

template <class V>
SMVBS_INLINE V log_normal_density(V z) {
  return -0.5 * z * z - kLogRoot2Pi;
}

// Phi(u) = exp(log_factor) * numerator / denominator, and the derivatives of its logarithm.
template <class V>
struct NormalCdf {
  V log_factor;
  V numerator;
  V denominator;
  V slope;
  V curvature;
};

template <class V>
SMVBS_INLINE NormalCdf<V> normal_cdf(V u) {
  const V z = magnitude(u);
  const V excess = hazard_excess(z);
  const V hazard = z + excess;
  const V log_density = log_normal_density(z);
  const V density = exponential(log_density);
  const V numerator = u < 0.0 ? splat<V>(1) : hazard - density;
  const V slope = u < 0.0 ? hazard : density * hazard / numerator;
  return {u < 0.0 ? log_density : V{}, numerator, hazard, slope,
          -slope * (u < 0.0 ? excess : u + slope)};
}

// The z >= 0 whose upper tail is exp(log_tail), for a tail below 1e-3, by Newton's method.
template <class V>
inline V far_normal_quantile(V log_tail) {
  V z = Pack<V>::root(-2.0 * log_tail - logarithm(-4 * kPi * log_tail));
  for (int step = 0; step < 3; ++step) {
    const V hazard = z + hazard_excess(z);
    const V gap = (log_normal_density(z) - logarithm(hazard) - log_tail) / hazard;
    z += gap - 0.5 * gap * gap * (hazard - z);
  }
  return z;
}

// The z >= 0 whose upper tail is `tail`, for 1e-300 <= tail <= 1/2.
template <class V>
SMVBS_INLINE V normal_tail_quantile(V tail) {
  constexpr double kLimit = coefficients::kCentralLimit;
  const V w = -logarithm(4.0 * tail * (1.0 - tail));
  const V central = (1.0 - 2.0 * tail) * polynomial(coefficients::kCentralQuantile, w - kLimit / 2);
  if (__builtin_expect(!Pack<V>::any_above(w, kLimit), 1)) return central;
  return w > kLimit ? far_normal_quantile(logarithm(tail < 1e-3 ? tail : splat<V>(1e-3))) : central;
}

}  // namespace smvbs::lanes
