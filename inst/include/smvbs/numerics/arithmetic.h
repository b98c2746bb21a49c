// Constants, and scalar arithmetic that neither overflows nor cancels.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace smvbs {

using Index = std::ptrdiff_t;

inline constexpr double kInf = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kLog2 = 0.69314718055994530942;
inline constexpr double kLogRoot2Pi = 0.91893853320467274178;
inline constexpr double kInverseRoot2Pi = 0.39894228040143267794;

// Replaces a latent score of exactly zero, so that a product can be divided by that factor.
inline constexpr double kNearZero = 1e-40;

template <class Container>
Index count(const Container& items) {
  return static_cast<Index>(items.size());
}

inline double square(double x) { return x * x; }

// log(exp(a) + exp(b))
inline double log_sum(double a, double b) {
  const double top = std::max(a, b);
  return top == -kInf ? top : top + std::log1p(std::exp(-std::abs(a - b)));
}

// log(1 - exp(a)) for a <= 0
inline double log_complement(double a) {
  if (a >= 0) return -kInf;
  return a > -kLog2 ? std::log(-std::expm1(a)) : std::log1p(-std::exp(a));
}

// log(exp(a) - exp(b)) for a >= b
inline double log_difference(double a, double b) {
  return b == -kInf ? a : a + log_complement(b - a);
}

// A product whose exponent is kept apart, so that no partial product overflows or underflows.
// A zero factor wins over an infinite one.
class ScaledProduct {
 public:
  explicit ScaledProduct(double first = 1) { multiply(first); }

  void multiply(double factor) {
    const double plain = mantissa_ * factor;
    if (std::abs(plain) > 1e-100 && std::abs(plain) < 1e100) {
      mantissa_ = plain;
    } else if (!std::isfinite(factor) || !std::isfinite(mantissa_)) {
      mantissa_ = factor == 0 || mantissa_ == 0 ? 0 : plain;
    } else {
      int own = 0;
      int other = 0;
      mantissa_ = std::frexp(mantissa_, &own) * std::frexp(factor, &other);
      exponent_ += own + other;
    }
  }

  double value() const { return exponent_ == 0 ? mantissa_ : std::ldexp(mantissa_, exponent_); }
  double log_abs() const { return std::log(std::abs(mantissa_)) + exponent_ * kLog2; }

 private:
  double mantissa_ = 1;
  int exponent_ = 0;
};

}  // namespace smvbs
