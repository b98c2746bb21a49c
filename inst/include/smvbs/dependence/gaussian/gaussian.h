// Jointly normal latent values, with a correlation for each pair of coordinates.
#pragma once

#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/distribution/sampling.h"

namespace smvbs {

class Gaussian final : public Dependence {
 public:
  using Dependence::Dependence;

  Index size() const override { return coordinates() * (coordinates() - 1) / 2; }

  bool is_feasible(const double* natural) const override {
    return Cholesky(correlation_matrix(coordinates(), natural)).positive_definite();
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    score_normal(coordinates(), natural, tile, sums);
  }

  Work cost(const Pattern& pattern) const override { return normal_unit_cost(pattern); }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override;

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators(), 0, key, first, z);
    correlate_normal(Cholesky(correlation_matrix(coordinates(), natural)).factor().data(), z);
  }
};

}  // namespace smvbs
