// Dense matrices, and the one factorization that the core needs.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "smvbs/runner.h"

namespace smvbs {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

// Products are plain loops: the matrices are tiny, and each kind of Eigen product adds hundreds of
// kilobytes to the installed package.
template <class Dense>
void multiply(const Matrix& left, const Dense& right, Dense& result) {
  result.setZero(left.rows(), right.cols());
  for (Index j = 0; j < right.cols(); ++j) {
    for (Index k = 0; k < left.cols(); ++k) {
      for (Index i = 0; i < left.rows(); ++i) result(i, j) += left(i, k) * right(k, j);
    }
  }
}

inline void add_outer_product(double weight, const Vector& x, Matrix& sum) {
  for (Index j = 0; j < x.size(); ++j) {
    for (Index i = 0; i < x.size(); ++i) sum(i, j) += weight * x[j] * x[i];
  }
}

inline Matrix diagonal_matrix(Index size, double value) {
  Matrix result = Matrix::Zero(size, size);
  for (Index j = 0; j < size; ++j) result(j, j) = value;
  return result;
}

// The largest difference between the first `size` entries.
inline double distance(const Vector& a, const Vector& b, Index size) {
  double largest = 0;
  for (Index k = 0; k < size; ++k) largest = std::max(largest, std::abs(a[k] - b[k]));
  return largest;
}

inline void mirror_lower(Matrix& matrix) {
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (Index row = 0; row < column; ++row) matrix(row, column) = matrix(column, row);
  }
}

// Plain loops, because Eigen's LLT cannot be interrupted, and at five parameters its overhead was a
// third of a bootstrap refit.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(const Matrix& matrix, double shift = 0) { compute(matrix, shift); }

  // Factors the lower triangle of matrix + shift I, and returns whether it is positive definite.
  bool compute(const Matrix& matrix, double shift = 0) {
    const Index n = matrix.rows();
    factor_ = matrix;
    positive_ = false;
    for (Index j = 0; j < n; ++j) {
      if (j % 64 == 63) poll_interrupt();
      double* column = &factor_(0, j);
      column[j] += shift;
      for (Index k = 0; k < j; ++k) {
        const double* earlier = &factor_(0, k);
        const double multiple = earlier[j];
        for (Index i = j; i < n; ++i) column[i] -= multiple * earlier[i];
      }
      if (!(column[j] > 0 && column[j] < kInf)) return false;
      const double scale = 1 / std::sqrt(column[j]);
      for (Index i = j; i < n; ++i) column[i] *= scale;
    }
    return positive_ = true;
  }

  bool positive_definite() const { return positive_; }
  // In the lower triangle.
  const Matrix& factor() const { return factor_; }

  void solve_in_place(double* x) const {
    const Index n = factor_.rows();
    for (Index j = 0; j < n; ++j) {
      x[j] *= 1 / factor_(j, j);
      for (Index i = j + 1; i < n; ++i) x[i] -= factor_(i, j) * x[j];
    }
    for (Index j = n - 1; j >= 0; --j) {
      double sum = x[j];
      for (Index i = j + 1; i < n; ++i) sum -= factor_(i, j) * x[i];
      x[j] = sum * (1 / factor_(j, j));
    }
  }

  double log_determinant() const {
    double sum = 0;
    for (Index j = 0; j < factor_.rows(); ++j) sum += 2 * std::log(factor_(j, j));
    return sum;
  }

  Matrix inverse() const {
    Matrix result = diagonal_matrix(factor_.rows(), 1);
    for (Index j = 0; j < result.cols(); ++j) solve_in_place(&result(0, j));
    return result;
  }

 private:
  Matrix factor_;
  bool positive_ = false;
};

}  // namespace smvbs
