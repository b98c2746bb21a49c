// The normal case of ThinTail with one coordinate: an Owen's T difference, without cancellation.
#pragma once

#include <cmath>
#include <iterator>

#include "smvbs/generators/normal.h"
#include "smvbs/numerics/coefficients.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

// 2 pi exp(h^2 / 2) T(h, a), for a <= 1 and h a <= 3.
inline double scaled_owen_t(double h, double a) {
  double sum = 0;
  for (int k = 0; k < 15; ++k) {
    const double t = a * coefficients::kKronrodNodes[2 * k + 1];
    sum += coefficients::kGaussWeights[k] * std::exp(-0.5 * square(h * t)) / (1 + t * t);
  }
  return a * sum;
}

// Q(x) = P(Z > b, W > x Z) for b, x >= 0, as {log Q, -Q' / Q, Q'' / Q}. It is the integral of
// exp(-b^2 (1 + t^2) / 2) / (2 pi (1 + t^2)) over t > x.
inline Weighted normal_wedge(double b, double x) {
  constexpr double kRoot2Pi = 1 / kInverseRoot2Pi;
  const double c = b * x;
  if (!(b * b + c * c < kInf)) return {};
  double scaled = 0;  // 2 pi exp((b^2 + c^2) / 2) Q
  if (c >= 3) {
    for (std::size_t k = 0; k < std::size(coefficients::kLaguerreNodes); ++k) {
      const double squared = c * c + 2 * coefficients::kLaguerreNodes[k];
      scaled += coefficients::kLaguerreWeights[k] * b / std::sqrt(squared) / (b * b + squared);
    }
  } else if (x <= 1) {
    const double half_tail = 0.5 * kRoot2Pi / (b + lanes::hazard_excess(b));
    scaled = (half_tail - scaled_owen_t(b, x)) * std::exp(c * c / 2);
  } else {
    const double strip = 0.5 * kRoot2Pi * std::erf(b / std::sqrt(2.0));
    scaled =
        (scaled_owen_t(c, 1 / x) - strip / (c + lanes::hazard_excess(c))) * std::exp(b * b / 2);
  }
  const double rate = 1 / (scaled + scaled * x * x);
  return {std::log(scaled) - 0.5 * (b * b + c * c) - 2 * kLogRoot2Pi, rate,
          rate * (b * c + 2 / (x + 1 / x))};
}

}  // namespace smvbs
