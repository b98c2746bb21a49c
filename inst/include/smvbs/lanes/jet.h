// Forward-mode automatic differentiation to second order. A jet is a pack of values with their
// derivatives in K parameters, and arithmetic on jets applies the chain rule.
#pragma once

#include "smvbs/lanes/elementary.h"

namespace smvbs::lanes {

template <class V, int K>
struct Jet {
  static constexpr int kTerms = 1 + K + K * (K + 1) / 2;
  // The value, the first derivatives, and the lower triangle of the second by rows.
  V terms[kTerms];

  SMVBS_INLINE V value() const { return terms[0]; }

  // Adds weight * (x_k y_l + x_l y_k) to each second derivative.
  SMVBS_INLINE void add_products(V weight, const Jet& x, const Jet& y) {
    V* second = terms + 1 + K;
#pragma GCC unroll 8
    for (int k = 1; k <= K; ++k) {
#pragma GCC unroll 8
      for (int l = 1; l <= k; ++l)
        *second++ += weight * (x.terms[k] * y.terms[l] + x.terms[l] * y.terms[k]);
    }
  }
};

// The jet with that value, and the derivatives of a x + b y.
template <class V, int K, class A, class B>
SMVBS_INLINE Jet<V, K> combined(V value, A a, const Jet<V, K>& x, B b, const Jet<V, K>& y) {
  Jet<V, K> result{{value}};
#pragma GCC unroll 32
  for (int k = 1; k < Jet<V, K>::kTerms; ++k) result.terms[k] = a * x.terms[k] + b * y.terms[k];
  return result;
}

// f(x), from f's value and its two derivatives there. Any other function can be added so.
template <class V, int K>
SMVBS_INLINE Jet<V, K> lifted(const Jet<V, K>& x, V value, V slope, V curvature) {
  Jet<V, K> result{{value}};
#pragma GCC unroll 32
  for (int k = 1; k < Jet<V, K>::kTerms; ++k) result.terms[k] = slope * x.terms[k];
  result.add_products(0.5 * curvature, x, x);
  return result;
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator+(const Jet<V, K>& x, const Jet<V, K>& y) {
  return combined(x.value() + y.value(), 1.0, x, 1.0, y);
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator-(const Jet<V, K>& x, const Jet<V, K>& y) {
  return combined(x.value() - y.value(), 1.0, x, -1.0, y);
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator*(const Jet<V, K>& x, const Jet<V, K>& y) {
  Jet<V, K> result = combined(x.value() * y.value(), y.value(), x, x.value(), y);
  result.add_products(splat<V>(1), x, y);
  return result;
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator/(const Jet<V, K>& x, const Jet<V, K>& y) {
  const V inverse = 1.0 / y.value();
  return x * lifted(y, inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse);
}

// A constant comes first: write 1.0 + x and 0.5 * x.
template <class V, int K>
SMVBS_INLINE Jet<V, K> operator+(double constant, Jet<V, K> x) {
  x.terms[0] += constant;
  return x;
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator*(double constant, Jet<V, K> x) {
#pragma GCC unroll 32
  for (V& term : x.terms) term *= constant;
  return x;
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> operator-(const Jet<V, K>& x) {
  return -1.0 * x;
}

// So that one formula serves jets and doubles.
using std::exp;
using std::log;

template <class V, int K>
SMVBS_INLINE V value_of(const Jet<V, K>& x) {
  return x.value();
}

template <class V>
SMVBS_INLINE V value_of(V x) {
  return x;
}

template <class V>
SMVBS_INLINE V lifted(V /*x*/, V value, V /*slope*/, V /*curvature*/) {
  return value;
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> exp(const Jet<V, K>& x) {
  const V value = exponential(x.value()) + poison_outside(x.value(), -kInf, 709);
  return lifted(x, value, value, value);
}

template <class V, int K>
SMVBS_INLINE Jet<V, K> log(const Jet<V, K>& x) {
  const V inverse = 1.0 / x.value();
  return lifted(x, checked_logarithm(x.value()), inverse, -inverse * inverse);
}

}  // namespace smvbs::lanes
