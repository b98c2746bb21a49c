// The chain rule, from derivatives in latent scores to those in any margin's parameters.
// ArrayKernels describes each kernel.
#pragma once

#include "smvbs/lanes/elementary.h"

namespace smvbs::lanes {

template <class V>
bool add_log_kernel(double* out, const double* x, Index n) {
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) poison += poison_unless_finite(load<V>(x + i));
  if (any_nan(poison)) return true;
  for (Index i = 0; i < n; i += kWidth<V>)
    store(out + i, load<V>(out + i) + logarithm(load<V>(x + i)));
  return false;
}

// Running sums of some of the terms, from number `first` on.
template <class V, int kTerms>
struct ChainSums {
  V sums[kTerms];
  Index first;

  SMVBS_INLINE void add(const V (&terms)[kTerms], ChainTerms out, Index i) {
#pragma GCC unroll 6
    for (Index k = 0; k < kTerms; ++k) {
      sums[k] += terms[k];
      if (out.by_row) store(out.by_row + (first + k) * out.n + i, terms[k]);
    }
  }

  SMVBS_INLINE void write(ChainTerms out) const {
#pragma GCC unroll 6
    for (Index k = 0; k < kTerms; ++k) out.sums[first + k] = Pack<V>::sum(sums[k]);
  }
};

template <class V>
void chain_term_kernel(ChainFactors of, Index term, ChainTerms out) {
  ChainSums<V, 1> total{{}, term};
  for (Index i = 0; i < out.n; i += kWidth<V>) {
    V sum = of.jacobian ? load<V>(of.jacobian + i) : V{};
    if (of.slope) sum += load<V>(of.slope + i) * load<V>(of.own + i);
    if (of.curvature) sum += load<V>(of.curvature + i) * load<V>(of.x + i) * load<V>(of.y + i);
    total.add({load<V>(out.weights + i) * sum}, out, i);
  }
  total.write(out);
}

template <class V>
void chain_pair_kernel(const double* x, const double* y, const double* curvature, ChainTerms out) {
  ChainSums<V, 4> total{};
  for (Index i = 0; i < out.n; i += kWidth<V>) {
    const V h = load<V>(out.weights + i) * load<V>(curvature + i);
    const V by_shape = h * load<V>(x + i);
    const V by_scale = h * load<V>(x + out.n + i);
    const V shape = load<V>(y + i);
    const V scale = load<V>(y + out.n + i);
    total.add({by_shape * shape, by_shape * scale, by_scale * shape, by_scale * scale}, out, i);
  }
  total.write(out);
}

}  // namespace smvbs::lanes
