// Vector kernels for the Monte Carlo information. KernelTable describes each.
#pragma once

#include "smvbs/lanes/normal.h"

namespace smvbs::lanes {

template <class V>
void reversed_hazard_kernel(double* u, Index n) {
  for (Index i = 0; i < n; i += kWidth<V>) {
    store(u + i, n - i, normal_cdf(load<V>(u + i, n - i, 0)).slope);
  }
}

template <class V>
void margin_scores_kernel(const double* latent, const double* lambda_score, Index n, double alpha,
                          double lambda, double* alpha_score, double* beta_score) {
  const double offset = 4 / (alpha * alpha);
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V a = load<V>(latent + i, n - i, 1);
    const V slope =
        load<V>(alpha_score + i, n - i, 0) + lambda * load<V>(lambda_score + i, n - i, 0) / a;
    const V d = Pack<V>::root(a * a + offset);
    store(alpha_score + i, n - i, -1.0 - a * slope);
    store(beta_score + i, n - i, -0.5 * (slope * d + a / d));
  }
}

template <class V>
void product_sums_kernel(const double* x, const double* y, Index n, double* sum, double* squares) {
  V first = V{};
  V second = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V term = load<V>(x + i, n - i, 0) * load<V>(y + i, n - i, 0);
    first += term;
    second += term * term;
  }
  *sum += Pack<V>::sum(first);
  *squares += Pack<V>::sum(second);
}

}  // namespace smvbs::lanes
