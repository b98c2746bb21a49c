// A model is margins joined by a dependence. Its parameter vector holds each log alpha, then each
// margin's coefficients of log(beta / origin), then lambda or the correlations.
#pragma once

#include <vector>

#include "smvbs/generators/generator.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

enum class Dependence { kIndependent, kSkew, kGaussian };

struct Model {
  Dependence dependence = Dependence::kIndependent;
  Generators generators;
  // A typical size of each column. Measuring beta against it makes a fit the same in any units.
  std::vector<double> origin;
  Index terms = 1;

  Index columns() const { return count(origin); }
  Index coefficients_at(Index j) const { return columns() + j * terms; }
  Index dependence_at() const { return coefficients_at(columns()); }
  Index size() const { return dependence_at() + dependence_size(); }
  bool skewed() const { return dependence == Dependence::kSkew; }

  Index dependence_size() const {
    if (dependence == Dependence::kGaussian) return columns() * (columns() - 1) / 2;
    return skewed() ? 1 : 0;
  }

  bool has_cusp() const {
    return std::any_of(generators.begin(), generators.end() - 1,
                       [](const auto& generator) { return generator->has_cusp(); });
  }

  // The correlations are stored as (1, 2), (1, 3), ..., (2, 3), ...
  Matrix correlation(const Vector& theta) const {
    Matrix result = diagonal_matrix(columns(), 1);
    Index at = dependence_at();
    for (Index j = 0; j < columns(); ++j) {
      for (Index k = j + 1; k < columns(); ++k) result(k, j) = result(j, k) = theta[at++];
    }
    return result;
  }
};

// Code that adds to the Hessian fills its lower triangle, which is mirrored at the end.
struct Derivatives {
  double value = 0;
  Vector gradient;
  Matrix hessian;

  void reset(Index size) {
    value = 0;
    gradient.setZero(size);
    hessian.setZero(size, size);
  }
};

}  // namespace smvbs
