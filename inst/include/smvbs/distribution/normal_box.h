// The probability of a box under a normal law of a few dimensions, on the log scale.
#pragma once

#include <array>
#include <cmath>

#include "smvbs/generators/generator.h"

namespace smvbs {

inline constexpr int kMaxNormalBox = 4;

using SmallVector = std::array<double, kMaxNormalBox>;
using SmallMatrix = std::array<SmallVector, kMaxNormalBox>;

// A box for a normal vector with mean zero.
struct NormalBox {
  int size = 0;
  std::array<Interval, kMaxNormalBox> ranges{};
  SmallMatrix covariance{};

  Interval standardized(int j) const {
    const double sd = std::sqrt(covariance[j][j]);
    return {ranges[j].lower / sd, ranges[j].upper / sd};
  }
  // 1 for a range with a lower limit alone, -1 for one with an upper, and otherwise 0.
  int side(int j) const { return (ranges[j].upper == kInf) - (ranges[j].lower == -kInf); }
  // The lower limit of side(j) Z_j, in standard deviations.
  double threshold(int j) const {
    return side(j) > 0 ? standardized(j).lower : -standardized(j).upper;
  }
};

// A logarithm below `floor` may come back as -Inf.
double log_normal_box(const NormalBox& box, double tolerance, double floor = -kInf);

// log P(every Z_j < upper_j), which keeps its digits near zero too.
double log_normal_orthant(NormalBox box, double tolerance);

}  // namespace smvbs
