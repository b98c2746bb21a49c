// Newton's method for an increasing function, kept inside a bracket.
#pragma once

#include <algorithm>
#include <cmath>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

struct ValueAndSlope {
  double value;
  double slope;
};

// The root in [lower, upper], or the nearer end if there is none.
template <class Increasing>
double increasing_root(const Increasing& f, double x, double lower, double upper) {
  double previous_step = kInf;
  for (int iteration = 0; iteration < 300; ++iteration) {
    const ValueAndSlope at = f(x);
    if (at.value == 0) break;
    (at.value < 0 ? lower : upper) = x;
    const double step = -at.value / at.slope;
    const bool inside = std::isfinite(at.slope) && x + step >= lower && x + step <= upper;
    if (inside && std::abs(at.value) < 1e-9) return x + step;
    const bool shrinking = iteration < 6 || std::abs(step) < 0.5 * previous_step;
    const double next = inside && shrinking ? x + step : (lower + upper) / 2;
    if (next == x) break;
    previous_step = std::abs(next - x);
    x = next;
  }
  return x;
}

}  // namespace smvbs
