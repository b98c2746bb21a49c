// Exact sampling. Column j uses stream j of the key, and a draw's counter is its row.
#pragma once

#include <cstdint>

#include "smvbs/generators/generator.h"
#include "smvbs/lanes/random.h"

namespace smvbs {

inline std::uint64_t stream(std::uint64_t key, Index number) {
  return lanes::random_bits(key, static_cast<std::uint64_t>(number));
}

inline double uniform_draw(std::uint64_t key, Index number) {
  return lanes::uniform<double>(stream(key, number));
}

void draw_symmetric(const Generator& generator, std::uint64_t key, Index first, Index n,
                    double* out);

// The log of a gamma draw with mean 1, by the method of Marsaglia and Tsang (2000).
double log_mean_gamma_draw(double shape, std::uint64_t key);

// Latent draws for at most kTile rows, the first of which has number `first`. Independent draws are
// skewed by changing the first coordinate's sign where W > lambda prod z, for a draw W from the
// skewing generator.
void draw_latent_tile(const Generators& generators, double lambda, std::uint64_t key, Index first,
                      Rows<double> z);

// Gives independent normal columns the correlation whose lower Cholesky factor is `factor`
// (column-major).
void correlate_normal(const double* factor, Rows<double> z);

}  // namespace smvbs
