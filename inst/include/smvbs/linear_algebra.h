// The little of Eigen that the core uses.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Cholesky = Eigen::LLT<Matrix>;

inline void mirror_lower(Matrix& matrix) {
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (Index row = 0; row < column; ++row) matrix(row, column) = matrix(column, row);
  }
}

inline bool positive_definite(const Cholesky& cholesky) {
  return cholesky.info() == Eigen::Success && cholesky.matrixLLT().diagonal().allFinite();
}

inline double log_determinant(const Cholesky& cholesky) {
  return 2 * cholesky.matrixLLT().diagonal().array().log().sum();
}

inline Matrix inverse(const Cholesky& cholesky) {
  Matrix result(cholesky.rows(), cholesky.rows());
  for (Index j = 0; j < result.cols(); ++j) {
    const Vector unit = Vector::Unit(result.rows(), j);
    result.col(j) = cholesky.solve(unit);
  }
  return result;
}

}  // namespace smvbs
