// A correlated normal unit, split into its observed and its censored cells.
//
// A derivative in a correlation equals a second derivative in shifts of its two coordinates
// (Plackett, 1954), so every derivative that the likelihood needs is one in shifts.
#pragma once

#include <utility>
#include <vector>

#include "smvbs/likelihood/arrangement.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

// The correlations are stored as (1, 2), (1, 3), ..., (2, 3), ...
inline Index pair_place(Index p, Index j, Index k) { return j * (2 * p - j - 3) / 2 + k - 1; }

inline Matrix correlation_matrix(Index p, const double* correlations) {
  Matrix result = Matrix::Identity(p, p);
  for (Index j = 0; j < p; ++j) {
    for (Index k = j + 1; k < p; ++k) result(k, j) = result(j, k) = *correlations++;
  }
  return result;
}

// Two of a unit's cells, and the place of their correlation.
struct CellPair {
  Index j;
  Index k;
  Index place;
};

// The normal law of some coordinates, given the others. Each matrix has a row for every one.
struct NormalSplit {
  Matrix precision;   // of the known coordinates, and zero elsewhere
  Matrix regression;  // conditional mean = regression * values
  Matrix covariance;  // conditional
  double log_constant = 0;

  NormalSplit() = default;

  // Applies the sweep operator to the covariance matrix, for each known coordinate in turn.
  NormalSplit(Matrix swept, const std::vector<Index>& known) {
    const Index p = swept.rows();
    std::vector<char> is_known(p);
    for (const Index k : known) {
      const double inverse = 1 / swept(k, k);
      log_constant += 0.5 * std::log(inverse) - kLogRoot2Pi;
      for (Index j = 0; j < p; ++j) {
        for (Index i = 0; i < p && j != k; ++i) {
          if (i != k) swept(i, j) -= swept(i, k) * swept(j, k) * inverse;
        }
      }
      for (Index j = 0; j < p; ++j) swept(k, j) = swept(j, k) *= inverse;
      swept(k, k) = -inverse;
      is_known[k] = 1;
    }
    precision = regression = covariance = Matrix::Zero(p, p);
    for (Index j = 0; j < p; ++j) {
      for (Index i = 0; i < p; ++i) {
        if (is_known[i] && is_known[j]) precision(i, j) = -swept(i, j);
        if (!is_known[i]) (is_known[j] ? regression : covariance)(i, j) = swept(i, j);
      }
    }
  }
};

// A pattern's cells under a correlation matrix.
struct NormalCells {
  Matrix correlation;
  std::vector<CellPair> pairs;
  std::vector<Index> censored;  // the cell of each
  NormalSplit split;            // given the observed cells

  NormalCells(const Pattern& pattern, Index p, const double* correlations)
      : correlation(Matrix::Identity(pattern.cells, pattern.cells)) {
    std::vector<Index> coordinates(pattern.cells);
    std::vector<Index> observed;
    for (const Slot& slot : pattern.slots) {
      coordinates[slot.cell] = slot.coordinate;
      if (slot.side == 0) observed.push_back(slot.cell);
    }
    for (Index j = 0; j < pattern.cells; ++j) {
      for (Index k = j + 1; k < pattern.cells; ++k) {
        pairs.push_back({j, k, pair_place(p, coordinates[j], coordinates[k])});
        correlation(j, k) = correlation(k, j) = correlations[pairs.back().place];
      }
    }
    for (const CensoredCell& cell : pattern.censored)
      censored.push_back(pattern.slots[cell.first_slot()].cell);
    split = NormalSplit(correlation, observed);
  }

  // The derivative of censored cell c's limits, less its conditional mean, in a shift of cell j.
  double box_shift(Index c, Index j) const {
    return j == censored[c] ? 1 : -split.regression(censored[c], j);
  }
};

// The second derivative of a normal log density in two correlations, summed over units whose
// weights add up to `weight`. `scatter` is the weighted sum of g g', where g is the gradient in the
// cells.
inline double correlation_curvature(const Matrix& precision, const Matrix& scatter, double weight,
                                    const CellPair& a, const CellPair& b) {
  const auto term = [&](Index i, Index j, Index k, Index l) {
    return precision(i, j) * (0.5 * weight * precision(k, l) - scatter(k, l));
  };
  return term(a.j, b.j, a.k, b.k) + term(a.j, b.k, a.k, b.j) + term(a.k, b.j, a.j, b.k) +
         term(a.k, b.k, a.j, b.j);
}

}  // namespace smvbs
