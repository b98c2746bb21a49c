// The likelihood of units whose latent values are jointly normal.
#pragma once

#include <cstdint>
#include <functional>

#include "smvbs/dependence/gaussian/split.h"
#include "smvbs/distribution/normal_box.h"
#include "smvbs/likelihood/unit_terms.h"

namespace smvbs {

// Fills a unit's terms from its latent scores. The key, a hash of its data, shifts the lattice
// rule.
using NormalUnit = std::function<void(const double*, std::uint64_t, UnitTerms&)>;

NormalUnit normal_unit(const Pattern& pattern, const NormalCells& cells, bool coarse = false);

// Roughly the nanoseconds for one unit.
double normal_unit_cost(const Pattern& pattern);

// Scores a whole tile. `correlations` are those of `p` coordinates.
void score_normal(Index p, const double* correlations, const LatentTile& tile, TileSums& sums);

// Exchangeable units of any size.
void score_common_factor(double rho, const LatentTile& tile, TileSums& sums);

// Returns the log density of the observed cells, and sets `gradient` to its derivative in each
// cell. Sets `ranges` to the censored cells' limits, less their means given the observed cells.
double condition_on_observed(const Pattern& pattern, const NormalCells& cells, const double* a,
                             double* gradient, Interval* ranges);

Matrix censored_covariance(const NormalCells& cells);

// Turns the second derivatives of a likelihood, relative to it, into those of its logarithm.
inline void take_log_curvature(UnitTerms& terms) {
  const Index size = terms.gradient.size();
  for (Index b = 0; b < size; ++b) {
    for (Index a = b; a < size; ++a) terms.hessian(a, b) -= terms.gradient[a] * terms.gradient[b];
  }
}

}  // namespace smvbs
