// The skewed distribution, and sampling.
#include <array>

#include "smvbs/distribution/joint.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/distribution/skew_box.h"
#include "smvbs/lanes/normal.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

double Joint::log_density(Rows<const double> x, Index row) const {
  if (const double nan = first_nan(x, row); nan != 0) return nan;
  double total = 0;
  ScaledProduct shape(lambda);
  for (Index j = 0; j < columns(); ++j) {
    const double log_margin = margin(j).log_density(x.column(j)[row]);
    if (log_margin == -kInf) return -kInf;
    total += log_margin;
    shape.multiply(margin(j).latent(x.column(j)[row]));
  }
  if (lambda == 0) return total;
  const double log_skew = skewing().log_cdf(shape);
  if (log_skew == -kInf) return total == kInf ? log_density_beside_zero(x, row) : -kInf;
  return total + kLog2 + log_skew;
}

double Joint::log_probability(Rows<const double> x, Index row, bool lower) const {
  if (const double nan = first_nan(x, row); nan != 0) return nan;
  std::vector<Side> sides;
  double independent = 0;
  for (Index j = 0; j < columns(); ++j) {
    const double a = margin(j).latent(x.column(j)[row]);
    sides.push_back({generators[j].get(), lower ? Interval{-kInf, a} : Interval{a, kInf}});
    independent += generators[j]->log_cdf(lower ? a : -a);
  }
  return lambda == 0 ? independent : skew_box(sides, lambda, skewing(), kTightTolerance).log;
}

double Joint::log_density_beside_zero(Rows<const double> x, Index row) const {
  std::vector<double> beside(columns());
  for (Index j = 0; j < columns(); ++j) {
    const double t = x.column(j)[row];
    const double index = generators[j]->tail_index() + skewing().tail_index();
    if (t == 0 && (index != 2 || std::isinf(lambda))) {
      return index > 2 || std::isinf(lambda) ? -kInf : kInf;
    }
    beside[j] = t == 0 ? std::max(beta[j] * 1e-100, 1e-320) : t;
  }
  return log_density({beside.data(), 1, 1, columns()}, 0);
}

void joint_density(const Joint& joint, Rows<const double> x, bool log, int threads, double* out) {
  const bool vector = joint.suits_kernels();
  const SkewParameters at{joint.alpha.data(), joint.beta.data(), joint.lambda};
  Blocks(x.rows, vector ? kVectorBlock : 2048).run(threads, [&](Index, Index begin, Index end) {
    if (vector && !kernels().density(x.slice(begin, end), at, log, out + begin)) return;
    for (Index i = begin; i < end; ++i) {
      if (vector && std::isfinite(out[i])) continue;
      const double value = joint.log_density(x, i);
      out[i] = log || std::isnan(value) ? value : std::exp(value);
    }
  });
}

void draw_joint(const Joint& joint, std::uint64_t key, Rows<double> out, int threads,
                const double* factor) {
  const Index block = all_normal(joint.generators) ? kVectorBlock : 4 * kTile;
  Blocks(out.rows, block).run(threads, [&](Index, Index begin, Index end) {
    for (Index first = begin; first < end; first += kTile) {
      const Rows<double> tile = out.slice(first, std::min(first + kTile, end));
      draw_latent_tile(joint.generators, joint.lambda, key, first, tile);
      if (factor) correlate_normal(factor, tile);
      for (Index j = 0; j < tile.columns; ++j) {
        kernels().to_lifetime(tile.column(j), tile.rows, joint.alpha[j], joint.beta[j]);
      }
    }
  });
}

void draw_symmetric(const Generator& generator, std::uint64_t key, Index first, Index n,
                    double* out) {
  if (generator.is_normal()) return kernels().draw(key, first, n, out);
  for (Index i = 0; i < n; ++i) {
    const std::uint64_t bits = stream(key, first + i);
    const double size = generator.tail_quantile(std::log(0.5 * lanes::uniform<double>(bits)));
    out[i] = lanes::with_random_sign(size, bits);
  }
}

double log_mean_gamma_draw(double shape, std::uint64_t key) {
  const double boost = shape < 1 ? std::log(uniform_draw(key, 0)) / shape : 0;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  for (Index attempt = 1;; attempt += 2) {
    const std::uint64_t bits = stream(key, attempt);
    const double z = lanes::with_random_sign(
        lanes::normal_tail_quantile(0.5 * lanes::uniform<double>(bits)), bits);
    const double log_cube = 3 * std::log1p(z / (3 * std::sqrt(d)));
    if (std::log(uniform_draw(key, attempt + 1)) <
        0.5 * z * z + d * (log_cube - std::expm1(log_cube))) {
      return std::log(d / shape) + log_cube + boost;
    }
  }
}

void draw_latent_tile(const Generators& generators, double lambda, std::uint64_t key, Index first,
                      Rows<double> z) {
  for (Index j = 0; j < z.columns; ++j) {
    draw_symmetric(*generators[j], stream(key, j), first, z.rows, z.column(j));
  }
  if (lambda == 0) return;
  std::array<double, kTile> threshold;
  draw_symmetric(*generators.back(), stream(key, z.columns), first, z.rows, threshold.data());
  for (Index i = 0; i < z.rows; ++i) {
    double shape = lambda;
    for (Index j = 0; j < z.columns; ++j) shape *= z.column(j)[i];
    if (z.columns > 8 || !std::isnormal(shape)) {
      ScaledProduct scaled(lambda);
      for (Index j = 0; j < z.columns; ++j) scaled.multiply(z.column(j)[i]);
      shape = scaled.value();
    }
    z.first[i] = std::copysign(1.0, shape - threshold[i]) * z.first[i];
  }
}

void correlate_normal(const double* factor, Rows<double> z) {
  for (Index j = z.columns - 1; j >= 0; --j) {
    for (Index i = 0; i < z.rows; ++i) {
      double sum = 0;
      for (Index k = 0; k <= j; ++k) sum += factor[j + k * z.columns] * z.column(k)[i];
      z.column(j)[i] = sum;
    }
  }
}

}  // namespace smvbs
