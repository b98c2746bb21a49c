// The expected information of one observation by Monte Carlo, as the mean outer product of the
// score.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/distribution/joint.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

struct MonteCarloInformation {
  Matrix mean;
  Matrix standard_error;
};

// The derivatives of the log density in (log alpha, log beta, lambda), with a row for each latent
// draw.
inline void latent_scores(const Joint& joint, const Matrix& z, Matrix& scores) {
  const Index n = z.rows();
  const Index p = z.cols();
  std::array<double, kTile> product;
  std::array<double, kTile> ratio;
  for (Index i = 0; i < n; ++i) {
    product[i] = 1;
    for (Index j = 0; j < p; ++j) product[i] *= z(i, j);
    ratio[i] = joint.lambda * product[i];
  }
  if (joint.skewing().is_normal()) {
    kernels().reversed_hazard(ratio.data(), n);
  } else {
    for (Index i = 0; i < n; ++i) ratio[i] = joint.skewing().cdf_shape(ratio[i]).slope;
  }
  for (Index i = 0; i < n; ++i) scores(i, 2 * p) = ratio[i] * product[i];
  for (Index j = 0; j < p; ++j) {
    const Generator& generator = *joint.generators[j];
    const bool normal = generator.is_normal();
    for (Index i = 0; i < n; ++i)
      scores(i, j) = normal ? -z(i, j) : generator.density_shape(z(i, j)).slope;
    kernels().margin_scores(&z(0, j), &scores(0, 2 * p), n, joint.alpha[j], joint.lambda,
                            &scores(0, j), &scores(0, p + j));
  }
}

// Whether the model's sign symmetries make an entry zero, for row >= column.
inline bool information_vanishes(Index row, Index column, Index p) {
  const auto is_beta = [&](Index k) { return k >= p && k < 2 * p; };
  return is_beta(row) != is_beta(column) || (is_beta(row) && row != column && p > 2);
}

inline MonteCarloInformation monte_carlo_information(const Joint& joint, std::uint64_t key,
                                                     Index draws, int threads) {
  const Index p = joint.columns();
  const Index size = 2 * p + 1;
  const Blocks blocks(draws, 16 * kTile, 32);
  // Each block's sums of the products are below the diagonal, and of their squares above it.
  std::vector<Matrix> partial(blocks.count(), Matrix::Zero(size + 1, size));
  blocks.run(threads, [&](Index block, Index begin, Index end) {
    Matrix z;
    Matrix scores;
    for (Index first = begin; first < end; first += kTile) {
      poll_interrupt();
      const Index rows = std::min(kTile, end - first);
      z.resize(rows, p);
      scores.resize(rows, size);
      draw_latent_tile(joint.generators, joint.lambda, key, first, {z.data(), rows, rows, p});
      latent_scores(joint, z, scores);
      for (Index row = 0; row < size; ++row) {
        for (Index column = 0; column <= row; ++column) {
          if (information_vanishes(row, column, p)) continue;
          kernels().product_sums(&scores(0, row), &scores(0, column), rows,
                                 &partial[block](row + 1, column), &partial[block](column, row));
        }
      }
    }
  });
  for (Index block = 1; block < blocks.count(); ++block) partial[0] += partial[block];

  const auto n = static_cast<double>(draws);
  MonteCarloInformation result{Matrix(size, size), Matrix(size, size)};
  for (Index row = 0; row < size; ++row) {
    for (Index column = 0; column <= row; ++column) {
      const double mean = partial[0](row + 1, column) / n;
      const double variance = std::max(partial[0](column, row) / n - mean * mean, 0.0);
      result.mean(row, column) = mean;
      result.standard_error(row, column) = std::sqrt(variance / (n - 1));
    }
  }
  mirror_lower(result.mean);
  mirror_lower(result.standard_error);
  return result;
}

}  // namespace smvbs
