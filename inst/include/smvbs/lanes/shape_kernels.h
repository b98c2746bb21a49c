// Log densities, log cdfs and normal integrals on padded arrays. ArrayKernels describes each.
#pragma once

#include "smvbs/lanes/normal.h"

namespace smvbs::lanes {

// Returns NaN in the lanes where something is not finite.
template <class V>
SMVBS_INLINE V store_shape(ShapeArrays out, Index i, V value, V slope, V curvature) {
  store(out.value + i, value);
  store(out.slope + i, slope);
  store(out.curvature + i, curvature);
  return poison_unless_finite(value + curvature);
}

template <class V>
void normal_density_kernel(const double* z, Index n, ShapeArrays out) {
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V x = load<V>(z + i);
    store_shape(out, i, log_normal_density(x), -x, splat<V>(-1));
  }
}

template <class V>
bool normal_cdf_kernel(const double* z, Index n, ShapeArrays out) {
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const NormalCdf<V> cdf = normal_cdf(load<V>(z + i));
    poison += store_shape(out, i, cdf.log_factor + logarithm(cdf.numerator / cdf.denominator),
                          cdf.slope, cdf.curvature);
  }
  return any_nan(poison);
}

template <class V>
bool student_kernel(const double* z, Index n, double r, double inverse_scale, double constant,
                    ShapeArrays out) {
  const double factor = (r + 1) * inverse_scale;
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V x = load<V>(z + i) * inverse_scale;
    const V squared = x * x;
    const V rounded = 1.0 + squared;
    const V shrink = 1.0 / rounded;
    const V log = logarithm(rounded) + (squared - (rounded - 1.0)) * shrink;
    poison += store_shape(out, i, constant - 0.5 * (r + 1) * log, -factor * x * shrink,
                          factor * inverse_scale * shrink * (1.0 - 2.0 * shrink));
  }
  return any_nan(poison);
}

template <class V>
bool logistic_kernel(const double* z, Index n, bool cumulative, ShapeArrays out) {
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V x = load<V>(z + i);
    const V odds = exponential(-magnitude(x));
    const V rounded = 1.0 + odds;
    const V bulk = 1.0 / rounded;
    const V tail = odds * bulk;
    const V log = logarithm(rounded) + (odds - (rounded - 1.0)) * bulk;
    const V above = x < 0.0 ? bulk : tail;
    poison += cumulative ? store_shape(out, i, (x < 0.0 ? x : V{}) - log, above, -tail * bulk)
                         : store_shape(out, i, -magnitude(x) - 2.0 * log, 2.0 * above - 1.0,
                                       -2.0 * tail * bulk);
  }
  return any_nan(poison);
}

template <class V>
bool cdf_from_density_kernel(const double* z, const double* log_mills, Index n,
                             ShapeArrays shapes) {
  V poison = V{};
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V x = load<V>(z + i);
    const V mills = load<V>(log_mills + i);
    const V log_tail = load<V>(shapes.value + i) + mills;
    const V hazard = exponential(-mills) + poison_outside(mills, -700, 700);
    const V tail = exponential(log_tail);
    const V slope = x < 0.0 ? hazard : hazard * tail / (1.0 - tail);
    poison += store_shape(shapes, i, x < 0.0 ? log_tail : logarithm(1.0 - tail), slope,
                          slope * (load<V>(shapes.slope + i) - slope));
  }
  return any_nan(poison);
}

template <class V>
double owen_t_kernel(double h, double a) {
  V sum = V{};
#pragma GCC unroll 8
  for (Index k = 0; k < 16; k += kWidth<V>) {
    const V t = a * load<V>(coefficients::kLegendreNodes + k);
    const V scaled = h * t;
    sum += load<V>(coefficients::kLegendreWeights + k) * exponential(-0.5 * scaled * scaled) /
           (1.0 + t * t);
  }
  return a * Pack<V>::sum(sum);
}

// In log(z - from + width), which resolves the poles of g at z = +-i / x.
template <class V>
void owen_integrals_kernel(double from, double to, double b, double x, double* out) {
  const double width = std::sqrt(from * from + 1 / (x * x + 0.05));
  const double length = std::log1p((to - from) / width);
  V sums[4] = {};
  for (Index k = 0; k < 31; k += kWidth<V>) {
    const V grown =
        width * exponential(length * load<V>(coefficients::kKronrodNodes + k, 31 - k, 0));
    const V z = from + (grown - width);
    const V u = x * z;
    const V shrink = 1.0 / (1.0 + u * u);
    const V height = grown * shrink * exponential(-0.5 * (z * z + b * b * (1.0 + u * u)));
    const V tail = height / (z + hazard_excess(z));
    const V weight = load<V>(coefficients::kKronrodWeights + k, 31 - k, 0);
    sums[0] += weight * tail;
    sums[1] += weight * height * z;
    sums[2] -= weight * height * z * z * u * (b * b + 2.0 * shrink);
    sums[3] += load<V>(coefficients::kEmbeddedWeights + k, 31 - k, 0) * tail;
  }
  const double scale = length * kInverseRoot2Pi / kPi;
  for (Index k = 0; k < 4; ++k) out[k] = (k % 3 == 0 ? x : 1) * scale * Pack<V>::sum(sums[k]);
}

template <class V>
struct NormalTail {
  V density;
  V above;
};

template <class V>
SMVBS_INLINE NormalTail<V> normal_tail(V x) {
  const V z = magnitude(x);
  const V density = exponential(log_normal_density(z));
  const V tail = density / (z + hazard_excess(z));
  return {density, x < 0.0 ? 1.0 - tail : tail};
}

// (1 + q / df)^(-df / 2)
template <class V>
SMVBS_INLINE V student_decay(V q, double df) {
  const V x = q * (1 / df);
  const V rounded = 1.0 + x;
  return exponential(-0.5 * df * (logarithm(rounded) + (x - (rounded - 1.0)) / rounded));
}

// What exp(-q / 2) Phi(-u) becomes under a t law.
template <class V>
SMVBS_INLINE V student_crossing(const StudentTail& tail, V q, V u) {
  const V spread = Pack<V>::root(1.0 + q * (1 / tail.df));
  const V inverse = 1.0 / (magnitude(u) + tail.shift * spread);
  const V y = (magnitude(u) - tail.shift * spread) * inverse;
  V current = V{};
  V previous = V{};
  for (int degree = StudentTail::kTerms - 1; degree > 0; --degree) {
    const V next = (y + y) * current + (tail.series[degree] - previous);
    previous = current;
    current = next;
  }
  const V whole = q + u * u;
  const V beyond = (y * current + (tail.series[0] - previous)) * inverse *
                   Pack<V>::root(1.0 + whole * (1 / tail.df)) * student_decay(whole, tail.df);
  if (!Pack<V>::any_above(-u, 0)) return beyond;
  return u < 0.0 ? student_decay(q, tail.df) - beyond : beyond;
}

// NormalOrthant::slope() for three variables, at each node of a Gauss-Kronrod panel.
template <class V>
PanelSums triple_panel_kernel(const NormalTriple& triple, double from, double to) {
  const double h = triple.own_limit;
  const double between = triple.between;
  const double rest = (1 - between) * (1 + between);
  const double partial = triple.correlations[1] - triple.correlations[0] * between;
  const double explained =
      triple.correlations[0] * triple.correlations[0] * rest + partial * partial;
  V sums[3] = {};
  for (Index k = 0; k < 31; k += kWidth<V>) {
    const V u = from + (to - from) * load<V>(coefficients::kKronrodNodes + k, 31 - k, 0.5);
    const V grown = 1.0 - u * u;
    const V determinant = (rest - explained) + explained * u * u * (1.0 + grown);
    const V inverse_volume = 1.0 / Pack<V>::root(determinant);
    V height = V{};
    V size = V{};
    for (int j = 0; j < 2; ++j) {
      const V r = grown * triple.correlations[j];
      const V inverse_sd = 1.0 / Pack<V>::root((1.0 - r) * (1.0 + r));
      const V across = (h - r * triple.limits[j]) * inverse_sd;
      const V gap =
          (triple.limits[1 - j] - between * triple.limits[j]) * (1.0 - r) * (1.0 + r) * inverse_sd -
          (grown * triple.correlations[1 - j] - r * between) * across;
      const V q = across * across + triple.limits[j] * triple.limits[j];
      const V term =
          triple.tail
              ? student_crossing(*triple.tail, q, gap * inverse_volume) * inverse_sd * u
              : exponential(-0.5 * q) * inverse_sd * normal_tail(gap * inverse_volume).above * u;
      height += triple.correlations[j] * term;
      size += std::abs(triple.correlations[j]) * term;
    }
    const V weight = load<V>(coefficients::kKronrodWeights + k, 31 - k, 0);
    sums[0] += weight * height;
    sums[1] += weight * size;
    sums[2] += load<V>(coefficients::kEmbeddedWeights + k, 31 - k, 0) * height;
  }
  const double scale = (to - from) / kPi;
  return {scale * Pack<V>::sum(sums[0]), scale * Pack<V>::sum(sums[1]),
          scale * Pack<V>::sum(sums[2])};
}

template <class V>
void t_pair_kernel(double from, double to, double a, double b, double w, double* out) {
  const double df = 1 / (w * w);
  V sums[4] = {};
  for (Index k = 0; k < 31; k += kWidth<V>) {
    const V t =
        exponential(from + (to - from) * load<V>(coefficients::kKronrodNodes + k, 31 - k, 0.5));
    const V grown = 1.0 + t * t;
    const V q = grown * (a / (t * t) + b);
    const V x = q * (w * w);
    const V rounded = 1.0 + x;
    const V shrink = 1.0 / rounded;
    const V log = logarithm(rounded) + (x - (rounded - 1.0)) * shrink;
    const V height = exponential(-0.5 * df * log) * t / grown;
    const V slope = (log - x * shrink) * (df / w);
    const V term = load<V>(coefficients::kKronrodWeights + k, 31 - k, 0) * height;
    sums[0] += term;
    sums[1] += term * slope;
    sums[2] += term * (slope * (slope - 3 / w) + 2.0 * (q * shrink) * (q * shrink));
    sums[3] += load<V>(coefficients::kEmbeddedWeights + k, 31 - k, 0) * height;
  }
  for (Index k = 0; k < 4; ++k) out[k] = (to - from) / kPi * Pack<V>::sum(sums[k]);
}

template <class V>
void truncated_normal_kernel(double lower, double upper, const double* mean, const double* uniform,
                             Index n, double* z, double* weights, double* partials) {
  for (Index i = 0; i < n; i += kWidth<V>) {
    const V centre = load<V>(mean + i);
    const V share = load<V>(uniform + i);
    const NormalTail<V> from = normal_tail(lower - centre);
    const NormalTail<V> to = upper < kInf ? normal_tail(upper - centre) : NormalTail<V>{};
    const V mass = from.above - to.above;
    const V above = to.above + share * mass;
    const V tail = above < 0.5 ? above : 1.0 - above;
    const V size = normal_tail_quantile(tail > 1e-300 ? tail : splat<V>(1e-300));
    store(z + i, above < 0.5 ? size : -size);
    store(weights + i, load<V>(weights + i) * mass);
    const V inverse_mass = 1.0 / (mass + 1e-300);
    const V inverse_density = exponential(-log_normal_density(size));
    store(partials + i, -from.density * inverse_mass);
    store(partials + n + i, share * from.density * inverse_density);
    if (upper == kInf) continue;
    store(partials + 2 * n + i, to.density * inverse_mass);
    store(partials + 3 * n + i, (1.0 - share) * to.density * inverse_density);
  }
}

template <class V>
void normal_steps_kernel(const double* origins, const StepRule& rule, double* chances,
                         Rows<double> out) {
  const auto [nodes, weights, logs, size, scale] = rule;
  for (Index i = 0; i < out.rows; i += kWidth<V>) {
    const V origin = load<V>(origins + i);
    V top = splat<V>(-kInf);
    for (Index j = 0; j < size; ++j) {
      const V e = scale * nodes[j] - origin;
      const V log = logs[j] - 0.5 * e * e;
      store(chances + j * out.rows + i, log);
      top = log > top ? log : top;
    }
    V sums[5] = {};
    for (Index j = 0; j < size; ++j) {
      const V e = scale * nodes[j] - origin;
      // Subnormal numbers are slow.
      const V fall = load<V>(chances + j * out.rows + i) - top;
      V term = weights[j] * exponential(fall < -100.0 ? splat<V>(-100) : fall);
      store(chances + j * out.rows + i, term);
#pragma GCC unroll 5
      for (V& sum : sums) sum += term, term *= e;
    }
    const V inverse = 1.0 / sums[0];
    for (Index j = 0; j < size; ++j)
      store(chances + j * out.rows + i, inverse * load<V>(chances + j * out.rows + i));
    store(out.first + i, top + logarithm(sums[0]));
    for (int k = 1; k < 5; ++k) store(out.first + k * out.stride + i, inverse * sums[k]);
  }
}

}  // namespace smvbs::lanes
