// The generalized t generator, with density proportional to (s + z^2)^(-(r + 1) / 2).
// Student's t has r = s, and the Cauchy r = s = 1.
#pragma once

#include <cmath>

#include "smvbs/generators/tabulated.h"

namespace smvbs {

class Student final : public TabulatedGenerator {
 public:
  Student(double r, double s)
      : r_(r),
        inverse_scale_(1 / std::sqrt(s)),
        log_constant_(log_gamma_ratio(r / 2) - 0.5 * (std::log(kPi) + std::log(s))),
        power_law_from_(1e9 * std::sqrt(s)) {}

  double tail_index() const override { return r_; }

  double log_density(double z) const override {
    const double x = std::abs(z) * inverse_scale_;
    if (x > 1e100)
      return log_constant_ - (r_ + 1) * (std::log(std::abs(z)) + std::log(inverse_scale_));
    // log1p is slow, and only a large r magnifies the rounding that it would save.
    return log_constant_ - 0.5 * (r_ + 1) * (r_ < 20 ? std::log(1 + x * x) : std::log1p(x * x));
  }

  LogShape density_shape(double z) const override {
    const double x = z * inverse_scale_;
    const double shrink = 1 / (1 + x * x);
    const double factor = (r_ + 1) * inverse_scale_;
    return {log_density(z), std::abs(x) < 1e100 ? -factor * x * shrink : -factor / x,
            factor * inverse_scale_ * shrink * (1 - 2 * shrink)};
  }

 protected:
  bool quick_density_shapes(const double* z, Index n, ShapeArrays out) const override {
    return !arrays().student_shapes(z, n, r_, inverse_scale_, log_constant_, out);
  }

  double exact_log_mills(double z) const override {
    if (z >= power_law_from_) return std::log(z) - std::log(r_);
    if (r_ > 1) return TabulatedGenerator::exact_log_mills(z);
    // So heavy a tail has mass beyond the largest double.
    const double beyond = log_density(power_law_from_) + std::log(power_law_from_ / r_);
    return log_sum(integrated_log_mills(z, power_law_from_), beyond - log_density(z));
  }

 private:
  // log(Gamma(x + 1/2) / Gamma(x)). The series spares a large x the cancellation.
  static double log_gamma_ratio(double x) {
    if (x < 100) return std::log(std::tgamma(x + 0.5) / std::tgamma(x));
    const double y = 1 / (x * x);
    return 0.5 * std::log(x) - (1.0 / 8 - (1.0 / 192 - y / 640) * y) / x;
  }

  double r_;
  double inverse_scale_;
  double log_constant_;
  double power_law_from_;
};

}  // namespace smvbs
