// Everything that the lane templates need and that must be compiled for the baseline processor.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "smvbs/lanes/kernel_table.h"
#include "smvbs/numerics/arithmetic.h"
#include "smvbs/numerics/coefficients.h"

#define SMVBS_INLINE inline __attribute__((always_inline))

namespace smvbs::lanes {

// What an instruction set supplies: Bits (the pack as unsigned integers), root, sum, any_above and
// load_partial.
template <class V>
struct Pack;

template <>
struct Pack<double> {
  using Bits = std::uint64_t;
  static double root(double x) { return std::sqrt(x); }
  static bool any_above(double x, double limit) { return x > limit; }
};

}  // namespace smvbs::lanes
