// Exact sampling. Column j uses stream j of the key, and a draw's counter is its row.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "smvbs/distribution/joint.h"
#include "smvbs/lanes/random.h"

namespace smvbs {

inline std::uint64_t stream(std::uint64_t key, Index number) {
  return lanes::random_bits(key, static_cast<std::uint64_t>(number));
}

inline double uniform_draw(std::uint64_t key, Index number) {
  return lanes::uniform<double>(stream(key, number));
}

inline void draw_symmetric(const Generator& generator, std::uint64_t key, Index first, Index n,
                           double* out) {
  if (generator.is_normal()) return kernels().draw(key, first, n, out);
  for (Index i = 0; i < n; ++i) {
    const std::uint64_t bits = stream(key, first + i);
    const double size = generator.tail_quantile(std::log(0.5 * lanes::uniform<double>(bits)));
    out[i] = lanes::with_random_sign(size, bits);
  }
}

// The log of a gamma draw with mean 1, by the method of Marsaglia and Tsang (2000).
inline double log_mean_gamma_draw(double shape, std::uint64_t key) {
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

// Latent draws for at most kTile rows, the first of which has number `first`. The first coordinate
// changes sign where W > lambda prod z.
inline void draw_latent_tile(const Generators& generators, double lambda, std::uint64_t key,
                             Index first, Rows<double> z) {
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

// Fills `out` with lifetimes. `correlate(tile)` may transform each tile's latent draws first.
template <class Correlate>
void draw_joint(const Joint& joint, std::uint64_t key, Rows<double> out, int threads,
                const Correlate& correlate) {
  const Index block = all_normal(joint.generators) ? kVectorBlock : 4 * kTile;
  Blocks(out.rows, block).run(threads, [&](Index, Index begin, Index end) {
    for (Index first = begin; first < end; first += kTile) {
      const Rows<double> tile = out.slice(first, std::min(first + kTile, end));
      draw_latent_tile(joint.generators, joint.lambda, key, first, tile);
      correlate(tile);
      for (Index j = 0; j < tile.columns; ++j) {
        kernels().to_lifetime(tile.column(j), tile.rows, joint.alpha[j], joint.beta[j]);
      }
    }
  });
}

// Gives independent normal columns the correlation whose lower Cholesky factor is `factor`
// (column-major).
inline void correlate_normal(const double* factor, Rows<double> z) {
  for (Index j = z.columns - 1; j >= 0; --j) {
    for (Index i = 0; i < z.rows; ++i) {
      double sum = 0;
      for (Index k = 0; k <= j; ++k) sum += factor[j + k * z.columns] * z.column(k)[i];
      z.column(j)[i] = sum;
    }
  }
}

}  // namespace smvbs
