// The exponential and the logarithm of a pack, to about one unit in the last place.
#pragma once

#include "smvbs/lanes/lanes.h"

namespace smvbs::lanes {

inline constexpr double kLog2High = 6.93147180369123816490e-01;  // exact when multiplied by < 2^20
inline constexpr double kLog2Low = 1.90821492927058770002e-10;
inline constexpr std::uint64_t kMantissaBits = 0x000fffffffffffffULL;
inline constexpr std::uint64_t kBitsOfOne = 0x3ff0000000000000ULL;

// exp(x) for -708 <= x <= 709; zero below, and NaN for NaN.
template <class V>
SMVBS_INLINE V exponential(V x) {
  constexpr double kRounder = 0x1.8p52 + 1023;
  const V bounded = x < -708.0 ? splat<V>(-708) : x;
  const V shifted = bounded * (1 / kLog2) + kRounder;
  const V k = shifted - kRounder;
  const V r = (bounded - k * kLog2High) - k * kLog2Low;
  const V power = reinterpret<V>(reinterpret<Bits<V>>(shifted) << 52);
  const V result = (polynomial(coefficients::kExp, r) * (r * r) + r + 1.0) * power;
  return x < -708.0 ? V{} : result;
}

// Integers below 2^52 as doubles.
template <class V>
SMVBS_INLINE V to_double(Bits<V> integer) {
  return reinterpret<V>(integer | 0x4330000000000000ULL) - 0x1p52;
}

// log(x 2^exponent) for a positive, normal, finite x.
template <class V>
SMVBS_INLINE V logarithm(V x, V exponent = V{}) {
  constexpr std::uint64_t kBitsOfRootHalf = 0x3fe6a09e667f3bcdULL;
  const Bits<V> bits = reinterpret<Bits<V>>(x) + (kBitsOfOne - kBitsOfRootHalf);
  const V k = to_double<V>(bits >> 52) - 1023.0 + exponent;
  const V f = reinterpret<V>((bits & kMantissaBits) + kBitsOfRootHalf) - 1.0;
  const V s = f / (f + 2.0);
  const V s2 = s * s;
  const V series = 2.0 * s2 * polynomial(coefficients::kLog, s2);
  return k * kLog2High + (f + (k * kLog2Low - s * (f - series)));
}

// These two give NaN out of range.
template <class V>
SMVBS_INLINE V checked_exponential(V x) {
  return exponential(x) + poison_outside(x, -708, 709);
}

template <class V>
SMVBS_INLINE V checked_logarithm(V x) {
  return logarithm(x) + poison_outside(x, 2.3e-308, 1.7e308);
}

// log(1 - x) for 0 <= x <= 1/2.
template <class V>
SMVBS_INLINE V log_one_minus(V x) {
  const V rounded = 1.0 - x;
  return logarithm(rounded) + ((1.0 - rounded) - x) / rounded;
}

// A running product of positive factors, each within 1e+-300: one logarithm serves them all.
template <class V>
class LogProduct {
 public:
  SMVBS_INLINE LogProduct() : mantissa_(splat<V>(1)), biased_exponent_(Bits<V>{}) {}

  SMVBS_INLINE void multiply(V factor) {
    const Bits<V> bits = reinterpret<Bits<V>>(mantissa_ * factor);
    biased_exponent_ += bits >> 52;
    bias_ += 1023;
    mantissa_ = reinterpret<V>((bits & kMantissaBits) | kBitsOfOne);
  }

  SMVBS_INLINE V log() const {
    return logarithm(mantissa_, to_double<V>(biased_exponent_) - bias_);
  }

 private:
  V mantissa_;
  Bits<V> biased_exponent_;
  double bias_ = 0;
};

}  // namespace smvbs::lanes
