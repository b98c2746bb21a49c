// The probability of a box under the latent density 2 F(shape prod z) prod f(z_j).
#pragma once

#include <vector>

#include "smvbs/distribution/gbs.h"

namespace smvbs {

// A latent coordinate and the interval that it lies in.
struct Side {
  const Generator* generator;
  Interval range;
};

// A box's probability R, as log R, R' / R and R'' / R, with derivatives in the shape.
struct BoxProbability {
  double log = -kInf;
  double first = 0;
  double second = 0;
  double nodes = 0;  // of its innermost integrals
};

BoxProbability skew_box(std::vector<Side> sides, double shape, const Generator& skewing,
                        double tolerance);

// The latent law of one coordinate given all the others: density 2 f(z) F(shape z).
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
  double log_probability(double z, bool lower) const;

  double quantile(SmallerTail tail) const;
};

}  // namespace smvbs
