// The type I logistic generator, with density proportional to exp(-z^2) / (1 + exp(-z^2))^2.
#pragma once

#include <cmath>

#include "smvbs/generators/tabulated.h"

namespace smvbs {

class Logistic1 final : public TabulatedGenerator {
 public:
  Logistic1() : log_constant_(-kLog2 - log_integral(log_kernel, kInf, 1, 1e-14)) {}

  double log_density(double z) const override { return log_constant_ + log_kernel(z); }

  LogShape density_shape(double z) const override {
    const double tanh = std::tanh(z * z / 2);
    return {log_density(z), -2 * z * tanh, -2 * tanh - 2 * z * (1 - tanh * tanh) * z};
  }

 private:
  static double log_kernel(double z) { return -z * z - 2 * std::log1p(std::exp(-z * z)); }

  double log_constant_;
};

}  // namespace smvbs
