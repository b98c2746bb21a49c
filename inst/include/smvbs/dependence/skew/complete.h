// Skewed units with every coordinate observed, in vector lanes.
#pragma once

#include "smvbs/dependence/margin_terms.h"

namespace smvbs {

// The product of each unit's latent values, or null if a partial one is zero or extreme.
inline const double* latent_products(const LatentTile& tile) {
  const Index n = tile.lanes();
  double* product = tile.scratch();
  double* squares = tile.scratch();
  for (Index s = 0; s < tile.slots(); ++s) {
    arrays().multiply(product, 1, s == 0 ? tile.ones() : product, tile.latent(s), n);
    if (s % 2 == 0 && s + 1 < tile.slots()) continue;
    arrays().multiply(squares, 1, product, product, n);
    const ValueRange range = kernels().range(squares, n);
    if (range.has_nan || range.least < 1e-200 || range.most > 1e100) return nullptr;
  }
  return product;
}

// Adds to the margins' own slopes and curvatures.
inline void score_complete_skew(const LatentTile& tile, const MarginTerms& margins,
                                const double* product, double lambda, const Generator& skewing,
                                TileSums& sums) {
  const ArrayKernels& math = arrays();
  const Index n = tile.lanes();
  double* shape = tile.scratch();
  math.multiply(shape, lambda, product, tile.ones(), n);
  const ShapeArrays cdf = tile.shape_scratch();
  skewing.cdf_shapes(shape, n, cdf);
  math.multiply_add(cdf.value, kLog2, tile.ones(), tile.ones(), n);
  sums.add_value(cdf.value);

  double* work = tile.scratch();
  math.multiply(work, 1, cdf.slope, product, n);
  sums.add_score(0, work);
  double* bend = tile.scratch();
  math.multiply(bend, 1, cdf.curvature, product, n);
  math.multiply(work, 1, bend, product, n);
  sums.add_total_curvature(0, 0, sums.weighted_sum(work));

  // `others` are the products without each value, and `mixed` the derivatives in it and lambda.
  double* inverses = tile.scratch(tile.slots());
  double* others = tile.scratch();
  double* mixed = tile.scratch();
  for (Index s = 0; s < tile.slots(); ++s) {
    math.reciprocal(inverses + s * n, tile.latent(s), n);
    math.multiply(others, 1, product, inverses + s * n, n);
    math.multiply(mixed, 1, cdf.slope, others, n);
    math.multiply_add(margins[s].slope, lambda, mixed, tile.ones(), n);
    math.multiply_add(mixed, lambda, bend, others, n);
    math.multiply(work, lambda, cdf.curvature, others, n);
    math.multiply_add(margins[s].curvature, lambda, work, others, n);
    sums.add_mixed(s, mixed, 1);
    for (Index r = 0; r < s; ++r) {
      math.multiply(work, lambda, mixed, inverses + r * n, n);
      sums.add_pair(s, r, work);
    }
  }
  margins.add_to(sums);
}

}  // namespace smvbs
