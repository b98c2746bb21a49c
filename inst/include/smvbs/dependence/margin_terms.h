// The log-likelihood of a tile's latent scores, taken as independent, with its derivatives.
#pragma once

#include <cmath>
#include <vector>

#include "smvbs/likelihood/tile_sums.h"

namespace smvbs {

class MarginTerms {
 public:
  explicit MarginTerms(const LatentTile& tile) : tile_(tile), slots_(tile.slots()) {
    for (Index s = 0; s < tile.slots(); ++s) {
      slots_[s] = tile.shape_scratch();
      if (tile.pattern().slots[s].side != 0) continue;
      tile.generator(s).density_shapes(tile.latent(s), tile.lanes(), tile.rounding(), slots_[s]);
    }
    for (const CensoredCell& cell : tile.pattern().censored) {
      cell.lower < 0 || cell.upper < 0 ? score_limit(cell) : score_interval(cell);
    }
  }

  // A cell's log density or log probability is the value of its first slot.
  const ShapeArrays& operator[](Index s) const { return slots_[s]; }

  void add_to(TileSums& sums) const {
    for (Index s = 0; s < tile_.slots(); ++s) {
      sums.add_value(slots_[s].value);
      sums.add_slot(s, slots_[s].slope, slots_[s].curvature);
    }
    for (const CensoredCell& cell : tile_.pattern().censored) {
      if (cell.lower < 0 || cell.upper < 0) continue;
      double* both = tile_.scratch();
      arrays().multiply(both, -1, slots_[cell.lower].slope, slots_[cell.upper].slope,
                        tile_.lanes());
      sums.add_pair(cell.upper, cell.lower, both);
    }
  }

 private:
  void score_limit(const CensoredCell& cell) {
    const Index s = cell.first_slot();
    const Index n = tile_.lanes();
    const double sign = tile_.pattern().slots[s].side;
    double* reflected = tile_.scratch();
    arrays().multiply(reflected, sign, tile_.latent(s), tile_.ones(), n);
    tile_.generator(s).cdf_shapes(reflected, n, slots_[s]);
    arrays().multiply(slots_[s].slope, sign, slots_[s].slope, tile_.ones(), n);
  }

  void score_interval(const CensoredCell& cell) {
    const Generator& generator = tile_.generator(cell.lower);
    const ShapeArrays lower = slots_[cell.lower];
    const ShapeArrays upper = slots_[cell.upper];
    generator.density_shapes(tile_.latent(cell.lower), tile_.lanes(), 0, lower);
    generator.density_shapes(tile_.latent(cell.upper), tile_.lanes(), 0, upper);
    double log_mass = 0;
    for (Index i = 0; i < tile_.lanes(); ++i) {
      if (i < tile_.units()) log_mass = generator.log_mass(tile_.range(cell, i));
      for (const auto& [own, side] : {std::pair(lower, -1), std::pair(upper, 1)}) {
        const double slope = side * std::exp(own.value[i] - log_mass);
        own.curvature[i] = slope * (own.slope[i] - slope);
        own.slope[i] = slope;
        own.value[i] = side < 0 ? log_mass : 0;
      }
    }
  }

  const LatentTile& tile_;
  std::vector<ShapeArrays> slots_;
};

// Roughly the nanoseconds that MarginTerms takes for a unit.
inline double margin_cost(const Pattern& pattern, bool normal) {
  const auto intervals = static_cast<double>(count(pattern.slots) - pattern.cells);
  return (normal ? 1 : 3) *
         (static_cast<double>(pattern.cells + 5 * count(pattern.censored)) + 80 * intervals);
}

}  // namespace smvbs
