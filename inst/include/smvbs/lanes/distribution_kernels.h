// Vector kernels for the d, p, q and r functions. KernelTable describes each.
#pragma once

#include "smvbs/lanes/margins/birnbaum_saunders.h"
#include "smvbs/lanes/normal.h"
#include "smvbs/lanes/random.h"

namespace smvbs::lanes {

template <class V>
ValueRange range_kernel(const double* x, Index n) {
  V least = splat<V>(kInf);
  V most = splat<V>(-kInf);
  V nan = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V value = load<V>(x + i, n - i, x[0]);
    least = value < least ? value : least;
    most = value > most ? value : most;
    nan = value <= kInf ? nan : value;
  }
  ValueRange range{least[0], most[0], any_nan(nan)};
  for (Index k = 1; k < kWidth<V>; ++k) {
    range.least = least[k] < range.least ? least[k] : range.least;
    range.most = most[k] > range.most ? most[k] : range.most;
  }
  return range;
}

// Stores a log density on the scale asked for. Subnormal densities are left to the scalar path.
template <class V>
SMVBS_INLINE V density_from_log(V log_density) {
  const V plain = exponential(log_density) + poison_outside(log_density, -708, 709);
  return log_density < -746.0 ? V{} : plain;
}

template <class V>
bool density_kernel(Rows<const double> x, SkewParameters at, bool log, double* out) {
  constexpr Index kPacks = kTile / kWidth<V>;
  const bool skewed = at.lambda != 0;
  double constant = skewed ? kLog2 : 0;
  for (Index j = 0; j < x.columns; ++j) {
    constant -= kLogRoot2Pi + kLog2 + std::log(at.alpha[j]) + std::log(at.beta[j]);
  }
  V poison = V{};
  for (Index first = 0; first < x.rows; first += kTile) {
    const Index rows = x.rows - first < kTile ? x.rows - first : kTile;
    const Index packs = (rows + kWidth<V> - 1) / kWidth<V>;
    V total[kPacks];
    V shape[kPacks];
    LogProduct<V> factors[kPacks];
    for (Index k = 0; k < packs; ++k) {
      total[k] = splat<V>(constant);
      shape[k] = splat<V>(at.lambda);
    }
    for (Index j = 0; j < x.columns; ++j) {
      const double beta = at.beta[j];
      const double scale = 1 / (at.alpha[j] * beta);
      const double* column = x.first + j * x.stride + first;
      for (Index k = 0; k < packs; ++k) {
        const V t = load<V>(column + k * kWidth<V>, rows - k * kWidth<V>, beta);
        const V inverse = beta / t;
        const V root = Pack<V>::root(inverse);
        const V a = (t - beta) * scale * root;
        total[k] += poison_outside(inverse, 1e-100, 1e100) - 0.5 * a * a;
        shape[k] *= a;
        if (skewed) total[k] += poison_outside(magnitude(shape[k]), 1e-150, 1e100);
        factors[k].multiply((inverse + 1.0) * root);
      }
    }
    for (Index k = 0; skewed && k < packs; ++k) {
      const NormalCdf<V> cdf = normal_cdf(shape[k]);
      total[k] += cdf.log_factor;
      factors[k].multiply(cdf.numerator / cdf.denominator);
    }
    for (Index k = 0; k < packs; ++k) {
      const V log_density = total[k] + factors[k].log();
      const V result = log ? log_density : density_from_log(log_density);
      poison += poison_unless_finite(result);
      store(out + first + k * kWidth<V>, rows - k * kWidth<V>, result);
    }
  }
  return any_nan(poison);
}

template <class V>
bool probability_kernel(const double* x, Index n, double alpha, double beta, TailScale scale,
                        double* out) {
  const double root_beta = std::sqrt(beta);
  const double sign = scale.lower ? 1 : -1;
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V a = sign * latent_score(load<V>(x + i, n - i, beta), alpha, root_beta, beta);
    const V z = magnitude(a);
    const V hazard = z + hazard_excess(z);
    const V log_density = log_normal_density(z);
    const V tail = exponential(log_density) / hazard;
    V result = scale.log ? (a < 0.0 ? log_density - logarithm(hazard) : log_one_minus(tail))
                         : (a < 0.0 ? tail : 1.0 - tail);
    result = (z == 0.0 ? splat<V>(scale.log ? -kLog2 : 0.5) : result) + poison_outside(z, 0, 37);
    poison += result;
    store(out + i, n - i, result);
  }
  return any_nan(poison);
}

template <class V>
bool quantile_kernel(const double* p, Index n, double alpha, double beta, TailScale scale,
                     double* out) {
  const double sign = scale.lower ? 1 : -1;
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    V probability = load<V>(p + i, n - i, scale.log ? -1 : 0.5);
    if (scale.log) probability = exponential(probability) + poison_outside(probability, -690, -0.1);
    const V tail = probability < 0.5 ? probability : 1.0 - probability;
    const V z = normal_tail_quantile(tail);
    const V result = lifetime(sign * (probability < 0.5 ? -z : z), alpha, beta) +
                     poison_outside(tail, 1e-300, 0.5);
    poison += result;
    store(out + i, n - i, result);
  }
  return any_nan(poison);
}

template <class V>
void draw_kernel(std::uint64_t key, Index first, Index n, double* out) {
  Bits<V> counter{};
  for (Index k = 0; k < kWidth<V>; ++k) counter[k] = first + k;
  for (Index i = 0; i < n; i += kWidth<V>, counter += kWidth<V>) {
    const Bits<V> bits = random_bits(key, counter);
    store(out + i, n - i, with_random_sign(normal_tail_quantile(0.5 * uniform<V>(bits)), bits));
  }
}

template <class V>
void lifetime_kernel(double* z, Index n, double alpha, double beta) {
  for (Index i = 0; i < n; i += kWidth<V>) {
    store(z + i, n - i, lifetime(load<V>(z + i, n - i, 0), alpha, beta));
  }
}

}  // namespace smvbs::lanes
