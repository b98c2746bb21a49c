// For a dependence that scores some patterns one unit at a time.
#pragma once

#include <utility>
#include <vector>

#include "smvbs/likelihood/tile_sums.h"

namespace smvbs {

// One unit's latent log-likelihood, with derivatives in its slots and then in the dependence's
// parameters.
struct UnitTerms {
  double value = 0;
  double error = 0;  // of the value, if it is an approximation
  Work surplus = 0;  // as in Derivatives
  Vector gradient;
  Matrix hessian;  // lower triangle

  explicit UnitTerms(Index size)
      : gradient(Vector::Zero(size)), hessian(Matrix::Zero(size, size)) {}
};

// `score(i, latent, terms)` gets unit i's latent values, and sets each term that is not always
// zero.
template <class Score>
void score_each_unit(const LatentTile& tile, TileSums& sums, const Score& score) {
  const Index n = tile.lanes();
  const Index slots = tile.slots();
  const Index own = tile.model().dependence->size();
  const Index size = slots + own;
  UnitTerms terms(size);
  std::vector<double> latent(slots);
  double* values = tile.zeros();
  double* gradients = tile.zeros(size);
  double* curvatures = tile.zeros(slots * size - slots * (slots - 1) / 2);
  for (Index i = 0; i < tile.units(); ++i) {
    if (count(tile.pattern().censored) > 2) poll_interrupt();
    for (Index s = 0; s < slots; ++s) latent[s] = tile.latent(s)[i];
    score(i, latent.data(), terms);
    values[i] = terms.value;
    sums.add_error(i, terms.error);
    sums.add_surplus(std::exchange(terms.surplus, 0));
    for (Index k = 0; k < size; ++k) gradients[i + k * n] = terms.gradient[k];
    double* out = curvatures + i;
    for (Index s = 0; s < slots; ++s) {
      for (Index k = s; k < size; ++k, out += n) *out = terms.hessian(k, s);
    }
    for (Index b = 0; b < own; ++b) {
      for (Index a = b; a < own; ++a) {
        sums.add_total_curvature(a, b, tile.weights()[i] * terms.hessian(slots + a, slots + b));
      }
    }
  }
  sums.add_value(values);
  for (Index a = 0; a < own; ++a) sums.add_score(a, gradients + (slots + a) * n);
  for (Index s = 0; s < slots; curvatures += (size - s++) * n) {
    sums.add_slot(s, gradients + s * n, curvatures);
    for (Index r = s + 1; r < slots; ++r) sums.add_pair(r, s, curvatures + (r - s) * n);
    if (own > 0) sums.add_mixed(s, curvatures + (slots - s) * n, own);
  }
}

}  // namespace smvbs
