// The probability of a box under a normal law of a few dimensions, on the log scale. It is nested
// quadrature of a log-concave integrand: deterministic, accurate in any tail, and safe on threads.
#pragma once

#include <array>
#include <cmath>

#include "smvbs/generators/normal.h"
#include "smvbs/numerics/quadrature.h"
#include "smvbs/runner.h"

namespace smvbs {

// Each further dimension costs about a hundred times more.
inline constexpr int kMaxNormalBox = 4;

// A box for a normal vector with mean zero.
struct NormalBox {
  int size = 0;
  std::array<Interval, kMaxNormalBox> ranges{};
  std::array<std::array<double, kMaxNormalBox>, kMaxNormalBox> covariance{};

  Interval standardized(int j) const {
    const double sd = std::sqrt(covariance[j][j]);
    return {ranges[j].lower / sd, ranges[j].upper / sd};
  }
};

inline double log_normal_box(const NormalBox& box, double tolerance) {
  if (box.size == 0) return 0;
  if (box.size > 2) poll_interrupt();
  // The narrowest coordinate goes outermost, where the others vary least across it.
  int outer = 0;
  double least = kInf;
  for (int j = 0; j < box.size; ++j) {
    const double mass = standard_normal().log_mass(box.standardized(j));
    if (mass < least) least = mass, outer = j;
  }
  if (box.size == 1 || least == -kInf) return least;

  NormalBox rest;
  rest.size = box.size - 1;
  const auto source = [&](int j) { return j < outer ? j : j + 1; };
  std::array<double, kMaxNormalBox> slope{};
  for (int j = 0; j < rest.size; ++j) {
    slope[j] = box.covariance[source(j)][outer] / std::sqrt(box.covariance[outer][outer]);
    for (int k = 0; k <= j; ++k) {
      rest.covariance[j][k] = box.covariance[source(j)][source(k)] - slope[j] * slope[k];
      rest.covariance[k][j] = rest.covariance[j][k];
    }
  }
  const auto log_integrand = [&](double z) {
    for (int j = 0; j < rest.size; ++j) {
      const Interval range = box.ranges[source(j)];
      rest.ranges[j] = {range.lower - slope[j] * z, range.upper - slope[j] * z};
    }
    return lanes::log_normal_density(z) + log_normal_box(rest, tolerance);
  };
  const Interval range = box.standardized(outer);
  return std::min(log_integral_concave(log_integrand, range.lower, range.upper, tolerance), least);
}

}  // namespace smvbs
