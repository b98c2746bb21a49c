// The power exponential generator, with density proportional to exp(-|z|^(2 / (1 + k)) / 2).
#pragma once

#include <cmath>

#include "smvbs/generators/tabulated.h"

namespace smvbs {

class PowerExponential final : public TabulatedGenerator {
 public:
  explicit PowerExponential(double k)
      : power_(2 / (1 + k)),
        log_constant_(-std::log(std::tgamma(1 + 1 / power_)) - (1 + 1 / power_) * kLog2) {}

  bool has_cusp() const override { return power_ < 2; }

  double log_density(double z) const override {
    return log_constant_ - 0.5 * std::pow(std::abs(z), power_);
  }

  LogShape density_shape(double z) const override {
    const double size = std::max(std::abs(z), 1e-100);
    const double half = 0.5 * std::pow(size, power_);
    const double steepness = power_ * (half / size);
    return {log_constant_ - half, z == 0 ? 0 : -std::copysign(steepness, z),
            -(power_ - 1) * steepness / size};
  }

  LogShape rounded_shape(double z, double width) const override {
    if (width == 0 || !has_cusp() || std::abs(z) > 1e100) return density_shape(z);
    const double squared = z * z + width * width;
    const double half = 0.5 * std::pow(squared, power_ / 2);
    const double factor = -power_ * half / squared;
    return {log_constant_ - half, factor * z,
            factor * ((power_ - 1) * z * z + width * width) / squared};
  }

 protected:
  double exact_log_mills(double z) const override {
    // The density's slope would overflow here.
    if (power_ * std::log(z) > 200) return -std::log(power_ / 2) - (power_ - 1) * std::log(z);
    return TabulatedGenerator::exact_log_mills(z);
  }

 private:
  double power_;
  double log_constant_;
};

}  // namespace smvbs
