// The Birnbaum-Saunders map from a lifetime to its latent score, a = (t - beta) / (alpha sqrt(t
// beta)): as a formula, and in tuned kernels that need no logarithm for each row.
#pragma once

#include "smvbs/lanes/chain_kernels.h"
#include "smvbs/lanes/formula.h"

namespace smvbs::lanes {

// The tests hold this and the tuned kernels to each other.
struct BirnbaumSaundersFormula : FormulaDefaults {
  static constexpr const char* kName = "bs-formula";

  template <class Number>
  static SMVBS_INLINE Transformed<Number> transform(const Number& log_time, const Number* p) {
    const Number half = 0.5 * (log_time - p[kScale]);
    const Number up = exp(half);
    const Number down = exp(-half);
    return {(up - down) * exp(-p[kShape]), log(0.5 * (up + down)) - p[kShape]};
  }
};

template <class V>
SMVBS_INLINE V latent_score(V t, double alpha, double root_beta, double beta) {
  return (t - beta) / (Pack<V>::root(t) * root_beta) * (1 / alpha);
}

// beta exp(2 asinh(alpha z / 2)), in a form that does not cancel for negative z.
template <class V>
SMVBS_INLINE V lifetime(V z, double alpha, double beta) {
  const V half = magnitude(z) * (alpha / 2);
  const V root = half > 1e100 ? half + half : half + Pack<V>::root(half * half + 1.0);
  const V factor = z < 0.0 ? 1.0 / root : root;
  return beta * factor * factor;
}

// With d = sqrt(a^2 + 4 / alpha^2), the slopes are -a in log alpha and -d / 2 in log beta. For an
// observed value `out.own` gets a / d, and `jacobian` is multiplied by da / dt in units of the
// origin. It becomes NaN where it is extreme.
template <class V>
void bs_transform_kernel(const double* t, const MarginValues& at, Index n, ScoreArrays out,
                         double* jacobian) {
  const double* log_alpha = at.by_row[kShape];
  const double* log_scale = at.by_row[kScale];
  const double origin = at.origin;
  const double common_inverse_alpha = std::exp(-at.constant[kShape]);
  const double common_beta = origin * (log_scale ? 1 : std::exp(at.constant[kScale]));
  const double common_root = std::sqrt(common_beta);
  for (Index i = 0; i < n; i += kWidth<V>) {
    V beta = splat<V>(common_beta);
    V root_beta = splat<V>(common_root);
    if (log_scale) {
      root_beta *= checked_exponential(0.5 * load<V>(log_scale + i));
      beta = root_beta * root_beta;
    }
    const V inverse_alpha =
        log_alpha ? checked_exponential(-load<V>(log_alpha + i)) : splat<V>(common_inverse_alpha);
    const V time = load<V>(t + i);
    const V inverse_root = 1.0 / (Pack<V>::root(time) * root_beta);
    const V scale = inverse_alpha * inverse_root;
    const V a = (time - beta) * scale;
    store(out.score + i, a);
    store(out.slopes + i, -a);
    store(out.slopes + n + i, -0.5 * ((time + beta) * scale));
    if (!jacobian) continue;
    store(out.own + i, (time - beta) / (time + beta));
    const V root_ratio = beta * inverse_root;
    const V product =
        load<V>(jacobian + i) * ((1.0 + root_ratio * root_ratio) * (scale * (0.5 * origin)));
    store(jacobian + i, product + poison_outside(product, 1e-150, 1e150));
  }
}

template <class V>
void bs_chain_kernel(ScoreArrays x, const double* slope, const double* curvature, bool observed,
                     ChainTerms out) {
  ChainSums<V, 6> total{};
  for (Index i = 0; i < out.n; i += kWidth<V>) {
    const V a = load<V>(x.score + i);
    const V half_d = -load<V>(x.slopes + out.n + i);
    const V tanh = observed ? load<V>(x.own + i) : V{};
    const V weight = load<V>(out.weights + i);
    const V jacobian = observed ? weight : V{};
    const V g = weight * load<V>(slope + i);
    const V h = weight * load<V>(curvature + i);
    const V stretched = h * a + g;
    const V terms[6] = {
        stretched * a,       stretched * half_d,
        stretched * half_d,  h * half_d * half_d + 0.25 * (g * a + jacobian * (1.0 - tanh * tanh)),
        -(g * a + jacobian), -(g * half_d + 0.5 * jacobian * tanh)};
    total.add(terms, out, i);
  }
  total.write(out);
}

}  // namespace smvbs::lanes
