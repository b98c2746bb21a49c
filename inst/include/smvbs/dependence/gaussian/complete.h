// Gaussian units without a censored cell, in vector lanes.
#pragma once

#include "smvbs/dependence/gaussian/split.h"
#include "smvbs/likelihood/tile_sums.h"

namespace smvbs {

inline void score_complete_normal(const NormalCells& cells, const LatentTile& tile,
                                  TileSums& sums) {
  const ArrayKernels& math = arrays();
  const Index n = tile.lanes();
  const Index p = tile.slots();
  const Matrix& precision = cells.split.precision;
  double* negated = tile.scratch(p);
  for (Index s = 0; s < p; ++s) math.multiply(negated + s * n, -1, tile.latent(s), tile.ones(), n);
  double* first_slope = tile.scratch(p);
  const Rows<const double> slopes{first_slope, n, n, p};
  double* work = tile.scratch();
  math.multiply(work, cells.split.log_constant, tile.ones(), tile.ones(), n);
  for (Index s = 0; s < p; ++s) {
    math.combine(first_slope + s * n, {negated, n, n, p}, &precision(0, s));
    math.multiply_add(work, 0.5, slopes.column(s), tile.latent(s), n);
  }
  sums.add_value(work);

  Matrix scatter = Matrix::Zero(p, p);
  Matrix projected;
  for (Index s = 0; s < p; ++s) {
    math.multiply(work, -precision(s, s), tile.ones(), tile.ones(), n);
    sums.add_slot(s, slopes.column(s), work);
    for (Index r = 0; r < s; ++r) sums.add_pair(s, r, tile.ones(), -precision(s, r));
    math.cross(1, tile.weights(), {slopes.column(s), n, n, p - s}, {slopes.column(s), n, n, 1},
               &scatter(s, s), p);
    sums.project(s, slopes, projected);
    for (Index c = 0; c < projected.cols(); ++c) {
      double* totals = sums.mixed_totals(s, c);
      for (const auto& [j, k, place] : cells.pairs) {
        totals[place] -= precision(j, s) * projected(k, c) + precision(k, s) * projected(j, c);
      }
    }
  }
  mirror_lower(scatter);
  const double weight = sums.weighted_sum(tile.ones());
  for (auto a = cells.pairs.begin(); a != cells.pairs.end(); ++a) {
    if (sums.by_unit()) {
      math.multiply(work, 1, slopes.column(a->j), slopes.column(a->k), n);
      math.multiply_add(work, -precision(a->j, a->k), tile.ones(), tile.ones(), n);
      sums.add_score(a->place, work);
      continue;
    }
    sums.add_total_score(a->place, scatter(a->j, a->k) - weight * precision(a->j, a->k));
    for (auto b = a; b != cells.pairs.end(); ++b) {
      sums.add_total_curvature(b->place, a->place,
                               correlation_curvature(precision, scatter, weight, *a, *b));
    }
  }
}

}  // namespace smvbs
