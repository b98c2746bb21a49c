// Q(x) = P(each Z_j in its range, W > x prod Z_j), for ranges on the positive half-line and x >= 0.
// This is the part of a box's probability that skewing thins out, as an integral of positive terms.
//
// With k coordinates, Q_k(x) is the integral of f(z) Q_{k-1}(x z) over the k-th range. Each Q_k is
// smooth in log x, so the inner levels are interpolated, and the cost is polynomial in k.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/distribution/log_interpolant.h"
#include "smvbs/distribution/normal_wedge.h"
#include "smvbs/generators/generator.h"

namespace smvbs {

// A latent coordinate and the interval that it lies in.
struct Side {
  const Generator* generator;
  Interval range;
};

class ThinTail {
 public:
  ThinTail(std::vector<Side> sides, const Generator& skewing, double tolerance)
      : sides_(std::move(sides)),
        skewing_(skewing),
        tolerance_(tolerance),
        wedge_(!sides_.empty() && skewing.is_normal() && sides_[0].generator->is_normal()),
        interpolants_(sides_.size() > 2 ? sides_.size() - 1 : 0) {}

  // {log Q, -Q' / Q, Q'' / Q}
  Weighted operator()(double x) { return level(count(sides_), x); }

 private:
  Weighted level(Index k, double x) {
    if (x == kInf) return {};
    if (k == 0) {
      const LogShape density = skewing_.density_shape(x);
      const double mills = skewing_.log_mills(x);
      const double hazard = std::exp(-mills);
      return {density.value + mills, hazard, -density.slope * hazard};
    }
    if (k == 1 && wedge_) return normal_level(x);
    if (k >= count(interpolants_)) return integrated_level(k, x);
    const auto exact = [&](double y) { return integrated_level(k, y); };
    return interpolants_[k](exact, x, std::max(1e-11, 0.01 * tolerance_));
  }

  Weighted normal_level(double x) {
    const Interval range = sides_[0].range;
    const Weighted near = normal_wedge(range.lower, x);
    if (range.upper == kInf || near.log == -kInf) return near;
    const Weighted far = normal_wedge(range.upper, x);
    const double share = std::exp(far.log - near.log);
    if (share > 0.99) return integrated_level(1, x);
    return {near.log + std::log1p(-share), (near.first - share * far.first) / (1 - share),
            (near.second - share * far.second) / (1 - share)};
  }

  Weighted integrated_level(Index k, double x) {
    const Side& side = sides_[k - 1];
    const auto integrand = [&](double offset) {
      const double z = side.range.lower + offset;
      const Weighted inner = level(k - 1, x * z);
      return Weighted{side.generator->log_density(z) + inner.log, z * inner.first,
                      z * inner.second * z};
    };
    const double guess = 1 / (1 + x) + 0.1 * side.range.lower;
    return integrate_decreasing(integrand, side.range.upper - side.range.lower, guess, tolerance_);
  }

  std::vector<Side> sides_;
  const Generator& skewing_;
  double tolerance_;
  bool wedge_;
  std::vector<LogInterpolant> interpolants_;
};

}  // namespace smvbs
