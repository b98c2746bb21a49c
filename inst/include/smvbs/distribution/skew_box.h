// The probability of a box under the latent density 2 F(shape prod z) prod f(z_j).
//
// Each interval is a part symmetric about zero and a one-signed remainder. Skewing cancels wherever
// any coordinate is in its symmetric part, so only the box of remainders needs integrating.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/distribution/thin_tail.h"

namespace smvbs {

// R(shape), as log R, R' / R and R'' / R.
struct BoxProbability {
  double log = -kInf;
  double first = 0;
  double second = 0;
};

inline BoxProbability skew_box(std::vector<Side> sides, double shape, const Generator& skewing,
                               double tolerance) {
  double log_whole = 0;
  double log_share = 0;  // of the box of remainders, under independence
  double sign = 1;
  for (Side& side : sides) {
    Interval& range = side.range;
    const double mass = side.generator->log_mass(range);
    if (mass == -kInf) return {};
    log_whole += mass;
    if (range.upper < -range.lower) {
      range = {-range.upper, -range.lower};
      sign = -sign;
    }
    if (range.lower >= 0) continue;
    const double symmetric = side.generator->log_mass({range.lower, -range.lower}) - mass;
    range.lower = -range.lower;
    log_share +=
        symmetric < -kLog2 ? log_complement(symmetric) : side.generator->log_mass(range) - mass;
  }
  // Skewing moves at most this share of the probability.
  if (log_share == -kInf || log_share < std::log(std::min(-log_whole, 1.0)) - 45)
    return {log_whole};

  const Weighted thin = ThinTail(std::move(sides), skewing, tolerance)(std::abs(shape));
  const bool thinned = sign * shape < 0;
  // The mean of 2 F(-|shape| prod z) over the remainders, which is at most 1.
  const double log_mean = shape == 0 ? 0 : std::min(kLog2 + thin.log - log_whole - log_share, 0.0);
  const double moved = -std::exp(log_share) * std::expm1(log_mean);
  double log_ratio = std::log1p(thinned ? -moved : moved);
  if (thinned && moved > 0.5) log_ratio = log_sum(log_complement(log_share), log_share + log_mean);
  const double log_probability = std::min(log_whole + log_ratio, 0.0);
  if (thin.log == -kInf) return {log_probability};
  const double weight = std::exp(log_share + log_mean - log_ratio);
  return {log_probability, sign * weight * thin.first, (thinned ? 1 : -1) * weight * thin.second};
}

}  // namespace smvbs
