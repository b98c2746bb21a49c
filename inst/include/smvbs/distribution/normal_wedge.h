// The probability of a wedge under two independent normal variables: an Owen's T difference,
// without cancellation.
#pragma once

#include <cmath>
#include <iterator>

#include "smvbs/generators/normal.h"
#include "smvbs/numerics/coefficients.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

inline double normal_tail(double z) { return 0.5 * std::erfc(z * 0.70710678118654752440); }

// 2 pi exp((b^2 + c^2) / 2) P(Z > b, W > x Z), for b, x >= 0 and c = b x. The probability is the
// integral of exp(-b^2 (1 + t^2) / 2) / (2 pi (1 + t^2)) over t > x.
inline double scaled_wedge(double b, double x) {
  constexpr double kRoot2Pi = 1 / kInverseRoot2Pi;
  const double c = b * x;
  if (c >= 3) {
    double sum = 0;
    for (std::size_t k = 0; k < std::size(coefficients::kLaguerreNodes); ++k) {
      const double squared = c * c + 2 * coefficients::kLaguerreNodes[k];
      sum += coefficients::kLaguerreWeights[k] * b / (std::sqrt(squared) * (b * b + squared));
    }
    return sum;
  }
  if (x <= 1) {
    const double half_tail = 0.5 * kRoot2Pi / (b + lanes::hazard_excess(b));
    return (half_tail - arrays().scaled_owen_t(b, x)) * std::exp(c * c / 2);
  }
  const double strip = 0.5 * kRoot2Pi * std::erf(b / std::sqrt(2.0));
  return (arrays().scaled_owen_t(c, 1 / x) - strip / (c + lanes::hazard_excess(c))) *
         std::exp(b * b / 2);
}

// Q(x) = P(Z > b, W > x Z), as {log Q, -Q' / Q, Q'' / Q}.
inline Weighted normal_wedge(double b, double x) {
  const double c = b * x;
  if (!(b * b + c * c < kInf)) return {};
  const double scaled = scaled_wedge(b, x);
  const double rate = 1 / (scaled + scaled * x * x);
  return {std::log(scaled) - 0.5 * (b * b + c * c) - 2 * kLogRoot2Pi, rate,
          rate * (b * c + 2 / (x + 1 / x))};
}

}  // namespace smvbs
