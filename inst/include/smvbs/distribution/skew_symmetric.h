// The latent law of one coordinate given all the others: density 2 f(z) F(shape z).
#pragma once

#include <cmath>

#include "smvbs/distribution/margin.h"
#include "smvbs/distribution/skew_box.h"
#include "smvbs/numerics/root.h"

namespace smvbs {

struct SkewSymmetric {
  const Generator* generator;
  const Generator* skewing;
  ScaledProduct shape;

  // log(2 F(shape z))
  double log_skewing_factor(double z) const {
    ScaledProduct argument = shape;
    argument.multiply(z);
    return kLog2 + skewing->log_cdf(argument);
  }

  // log P(Z <= z), or log P(Z > z).
  double log_probability(double z, bool lower) const {
    const double direct = log_tail(z, lower);
    return direct < -kLog2 ? direct : log_complement(log_tail(z, !lower));
  }

  double quantile(SmallerTail tail) const {
    const double sign = tail.lower ? 1 : -1;
    if (tail.log == -kInf) {
      return shape.value() == sign * kInf ? 0 : -sign * kInf;
    }
    // Solved in v = asinh(scale z), which resolves the half-line that a large shape squeezes.
    const double scale = std::clamp(std::abs(shape.value()), 1.0, 1e30);
    const auto gap = [&](double v) {
      const double z = sign * std::sinh(v) / scale;
      const double reached = std::min(log_tail(z, tail.lower), -1e-300);
      const double rate = std::exp(generator->log_density(z) + log_skewing_factor(z) - reached);
      return ValueAndSlope{-std::log(reached / tail.log), -rate * std::cosh(v) / scale / reached};
    };
    // The density is at most 2 f, and the tail at least that of the half that skewing favours.
    const double least =
        std::max(std::asinh(-scale * generator->tail_quantile(tail.log - kLog2)), -709.0);
    const double most = std::min(std::asinh(scale * generator->tail_quantile(-2 * kLog2)), 709.0);
    const double start = sign * shape.value() < 0 ? least : 0;
    const double v = increasing_root(gap, start, least - 0.1, most + 0.1);
    return sign * (v < -709 ? -kInf : std::sinh(v) / scale);
  }

 private:
  double log_tail(double z, bool lower) const {
    const Interval range = lower ? Interval{-kInf, z} : Interval{z, kInf};
    return skew_box({{generator, range}}, shape.value(), *skewing, kTightTolerance).log;
  }
};

}  // namespace smvbs
