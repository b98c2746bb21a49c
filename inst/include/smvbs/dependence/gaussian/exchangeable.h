// Jointly normal latent values with one correlation, for long data in units of any size.
#pragma once

#include <algorithm>
#include <cmath>

#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/distribution/sampling.h"

namespace smvbs {

class Exchangeable final : public Dependence {
 public:
  explicit Exchangeable(const DependenceSettings& settings)
      : Dependence(settings), others_(static_cast<double>(coordinates() - 1)) {}

  Index size() const override { return 1; }
  bool is_feasible(const double* natural) const override {
    return *natural < 1 && 1 + others_ * *natural > 0;
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    if (tile.pattern().cells <= 2) return score_normal(2, natural, tile, sums);
    score_common_factor(*natural, tile, sums);
  }

  bool takes_cell_tiles() const override { return true; }
  void score_cells(const double* natural, const CellUnits& units) const override;

  // Several times what a large unit takes, which keeps the search of a few such units short.
  Work cost(const Pattern& pattern) const override {
    return pattern.cells <= 2 ? normal_unit_cost(pattern)
                              : 1500 * static_cast<double>(pattern.slots.size());
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override;

  // By the symmetric square root of the correlation matrix, which a negative rho has too.
  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators(), 0, key, first, z);
    const double own = std::sqrt(1 - *natural);
    const double shared = (std::sqrt(1 + others_ * *natural) - own) / (others_ + 1);
    for (Index i = 0; i < z.rows; ++i) {
      double sum = 0;
      for (Index j = 0; j < z.columns; ++j) sum += z.column(j)[i];
      for (Index j = 0; j < z.columns; ++j) z.column(j)[i] = own * z.column(j)[i] + shared * sum;
    }
  }

 private:
  double others_;
};

}  // namespace smvbs
