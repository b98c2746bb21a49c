// One pass of the normal log-likelihood with its score and Hessian. PassSums names the sums.
//
// A tile is padded with t = beta and P = 0, which adds nothing to any sum, so no loop needs a mask.
#pragma once

#include "smvbs/lanes/normal.h"

namespace smvbs::lanes {

// The sums of one margin. When skewed, also multiplies the latent scores into `product` and stores
// their logarithmic derivatives in `ratio`.
template <class V, bool kSkewed>
SMVBS_INLINE void margin_sums(const double* t, Index rows, double alpha, double beta,
                              LogProduct<V>& squared_jacobian, V* product, double* ratio,
                              double* sums) {
  const double inverse_alpha = 1 / alpha;
  const double inverse_beta = 1 / beta;
  V squares = V{};
  V odd = V{};
  V tanh_sum = V{};
  V tanh_squares = V{};
  V tiny = V{};
  for (Index i = 0; i < rows; i += kWidth<V>) {
    const V value = load<V>(t + i, rows - i, beta);
    const V x = value * inverse_beta;
    const V plus = x + 1.0;
    V minus = (value - beta) * inverse_beta;
    if (kSkewed) minus = minus == 0.0 ? splat<V>(kNearZero) : minus;
    // One division gives the reciprocals of x, x + 1 and x - 1.
    const V all = 1.0 / (kSkewed ? x * plus * minus : x * plus);
    const V pair = kSkewed ? all * minus : all;
    const V inverse = pair * plus;
    const V tanh = pair * x * minus;
    const V reduced = minus * inverse;
    const V mean = 0.5 * plus * inverse;
    squares += reduced * minus;
    odd += reduced * plus;
    tanh_sum += tanh;
    tanh_squares += tanh * tanh;
    squared_jacobian.multiply(mean * mean * inverse);
    if (kSkewed) {
      const V partial = product[i / kWidth<V>] *= minus * inverse_alpha * Pack<V>::root(inverse);
      tiny += magnitude(partial) < 1e-200 ? magnitude(partial) : V{};
      store(ratio + i, -0.5 * all * x * plus * plus);
    }
  }
  sums[PassSums::kSquare] += Pack<V>::sum(squares);
  if (kSkewed) sums[PassSums::kTiny] += Pack<V>::sum(tiny);
  sums[PassSums::kOdd] += Pack<V>::sum(odd);
  sums[PassSums::kTanh] += Pack<V>::sum(tanh_sum);
  sums[PassSums::kTanhSquare] += Pack<V>::sum(tanh_squares);
}

// The sums that involve the skewing factor, over one tile. Returns the additive part of its log.
template <class V>
SMVBS_INLINE V skew_sums(const V* product, Index packs, Index p, double lambda,
                         const double* ratios, LogProduct<V>& squared_factor, double* sums) {
  V wp[kTile / kWidth<V>];
  V cpp[kTile / kWidth<V>];
  V log_factor = V{};
  V wp_sum = V{};
  V cpp_sum = V{};
  for (Index k = 0; k < packs; ++k) {
    const NormalCdf<V> cdf = normal_cdf(lambda * product[k]);
    const V factor = 2.0 * cdf.numerator / cdf.denominator;
    log_factor += cdf.log_factor;
    squared_factor.multiply(factor * factor);
    wp_sum += wp[k] = cdf.slope * product[k];
    cpp_sum += cpp[k] = cdf.curvature * product[k] * product[k];
  }
  sums[PassSums::kWP] += Pack<V>::sum(wp_sum);
  sums[PassSums::kCPP] += Pack<V>::sum(cpp_sum);
  for (Index j = 0; j < p; ++j) {
    V er[kTile / kWidth<V>];
    V wpr_sum = V{};
    V er_sum = V{};
    V cpprr_sum = V{};
    for (Index k = 0; k < packs; ++k) {
      const V r = load<V>(ratios + j * kTile + k * kWidth<V>);
      wpr_sum += wp[k] * r;
      er_sum += er[k] = (wp[k] + lambda * cpp[k]) * r;
      cpprr_sum += cpp[k] * r * r;
    }
    double* column = sums + PassSums::column_at(j);
    column[PassSums::kWPR] += Pack<V>::sum(wpr_sum);
    column[PassSums::kER] += Pack<V>::sum(er_sum);
    column[PassSums::kCPPRR] += Pack<V>::sum(cpprr_sum);
    for (Index other = 0; other < j; ++other) {
      V cross = V{};
      for (Index k = 0; k < packs; ++k) {
        cross += er[k] * load<V>(ratios + other * kTile + k * kWidth<V>);
      }
      sums[PassSums::pair_at(p, j, other)] += Pack<V>::sum(cross);
    }
  }
  return log_factor;
}

template <class V, bool kSkewed>
void likelihood_tiles(Rows<const double> x, SkewParameters at, double* scratch, double* sums) {
  static constexpr double kOnes[] = {1, 1, 1, 1, 1, 1, 1, 1};
  LogProduct<V> squared_factors;
  V log_factor = V{};
  for (Index first = 0; first < x.rows; first += kTile) {
    const Index rows = x.rows - first < kTile ? x.rows - first : kTile;
    const Index packs = (rows + kWidth<V> - 1) / kWidth<V>;
    V product[kTile / kWidth<V>];
    for (Index k = 0; kSkewed && k < packs; ++k) {
      product[k] = load<V>(kOnes, rows - k * kWidth<V>, 0);
    }
    for (Index j = 0; j < x.columns; ++j) {
      margin_sums<V, kSkewed>(x.first + j * x.stride + first, rows, at.alpha[j], at.beta[j],
                              squared_factors, product, scratch + j * kTile,
                              sums + PassSums::column_at(j));
    }
    if (kSkewed) {
      log_factor += skew_sums(product, packs, x.columns, at.lambda, scratch, squared_factors, sums);
    }
  }
  sums[PassSums::kLogTerms] += Pack<V>::sum(log_factor + 0.5 * squared_factors.log());
}

template <class V>
void likelihood_kernel(Rows<const double> x, SkewParameters at, bool skewed, double* scratch,
                       double* sums) {
  if (skewed) return likelihood_tiles<V, true>(x, at, scratch, sums);
  likelihood_tiles<V, false>(x, at, scratch, sums);
}

}  // namespace smvbs::lanes
