// From lifetimes to latent values, and from derivatives in those back to log alpha and log beta.
// ArrayKernels describes each kernel.
#pragma once

#include "smvbs/lanes/elementary.h"

namespace smvbs::lanes {

template <class V>
SMVBS_INLINE V checked_exponential(V x) {
  return exponential(x) + poison_outside(x, -708, 709);
}

template <class V>
void latent_kernel(const double* t, const MarginValues& at, Index n, LatentArrays out,
                   double* jacobian) {
  const MarginValues margin = at;
  const double root_constant = std::sqrt(margin.beta);
  for (Index i = 0; i < n; i += kWidth<V>) {
    V beta = splat<V>(margin.beta);
    V root_beta = splat<V>(root_constant);
    if (margin.log_scale) {
      root_beta *= checked_exponential(0.5 * load<V>(margin.log_scale + i));
      beta = root_beta * root_beta;
    }
    const V inverse_alpha = margin.log_alpha ? checked_exponential(-load<V>(margin.log_alpha + i))
                                             : splat<V>(margin.inverse_alpha);
    const V time = load<V>(t + i);
    const V inverse_root = 1.0 / (Pack<V>::root(time) * root_beta);
    const V scale = inverse_alpha * inverse_root;
    store(out.a + i, (time - beta) * scale);
    store(out.d + i, (time + beta) * scale);
    if (!jacobian) continue;
    store(out.tanh + i, (time - beta) / (time + beta));
    const V root_ratio = beta * inverse_root;
    const V product =
        load<V>(jacobian + i) * ((1.0 + root_ratio * root_ratio) * (scale * (0.5 * margin.origin)));
    store(jacobian + i, product + poison_outside(product, 1e-150, 1e150));
  }
}

template <class V>
bool add_log_kernel(double* out, const double* x, Index n) {
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) poison += poison_unless_finite(load<V>(x + i));
  if (any_nan(poison)) return true;
  for (Index i = 0; i < n; i += kWidth<V>)
    store(out + i, load<V>(out + i) + logarithm(load<V>(x + i)));
  return false;
}

// Running sums of the chain rule's terms, which may also be kept for each row.
template <class V, int kTerms>
struct ChainSums {
  V sums[kTerms];

  SMVBS_INLINE void add(const V (&terms)[kTerms], double* by_row, Index i, Index n) {
#pragma GCC unroll 6
    for (Index k = 0; k < kTerms; ++k) {
      sums[k] += terms[k];
      if (by_row) store(by_row + k * n + i, terms[k]);
    }
  }

  SMVBS_INLINE void write(double* out) const {
#pragma GCC unroll 6
    for (Index k = 0; k < kTerms; ++k) out[k] = Pack<V>::sum(sums[k]);
  }
};

template <class V>
void chain_own_kernel(LatentArrays x, const double* weights, const double* slope,
                      const double* curvature, bool observed, Index n, double* sums,
                      double* by_row) {
  ChainSums<V, kChainTerms> total{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V a = load<V>(x.a + i);
    const V half_d = 0.5 * load<V>(x.d + i);
    const V tanh = observed ? load<V>(x.tanh + i) : V{};
    const V weight = load<V>(weights + i);
    const V jacobian = observed ? weight : V{};
    const V g = weight * load<V>(slope + i);
    const V h = weight * load<V>(curvature + i);
    const V stretched = h * a + g;
    const V terms[kChainTerms] = {
        stretched * a,       stretched * half_d,
        stretched * half_d,  h * half_d * half_d + 0.25 * (g * a + jacobian * (1.0 - tanh * tanh)),
        -(g * a + jacobian), -(g * half_d + 0.5 * jacobian * tanh)};
    total.add(terms, by_row, i, n);
  }
  total.write(sums);
}

template <class V>
void chain_pair_kernel(LatentArrays x, LatentArrays y, const double* weights,
                       const double* curvature, Index n, double* sums, double* by_row) {
  ChainSums<V, kAlpha> total{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V h = load<V>(weights + i) * load<V>(curvature + i);
    const V by_alpha = h * load<V>(x.a + i);
    const V by_mu = 0.5 * h * load<V>(x.d + i);
    const V a = load<V>(y.a + i);
    const V half_d = 0.5 * load<V>(y.d + i);
    const V terms[kAlpha] = {by_alpha * a, by_alpha * half_d, by_mu * a, by_mu * half_d};
    total.add(terms, by_row, i, n);
  }
  total.write(sums);
}

}  // namespace smvbs::lanes
