// Dense matrices, and the one factorization that the core needs.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <array>
#include <cmath>

#include "smvbs/runner.h"

namespace smvbs {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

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

class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(const Matrix& matrix, double shift = 0) { compute(matrix, shift); }

  // Factors the lower triangle of matrix + shift I, and returns whether it is positive definite.
  bool compute(const Matrix& matrix, double shift = 0) {
    factor_ = matrix;
    for (Index j = 0; j < factor_.rows(); ++j) factor_(j, j) += shift;
    if (factor_.rows() < kTiny) return positive_ = factor_tiny();
    poll_interrupt();
    const Eigen::LLT<Eigen::Ref<Matrix>> in_place(factor_);
    return positive_ = in_place.info() == Eigen::Success && std::isfinite(factor_.trace());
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
    Matrix result = Matrix::Identity(factor_.rows(), factor_.rows());
    for (Index j = 0; j < result.cols(); ++j) solve_in_place(&result(0, j));
    return result;
  }

 private:
  // Below this size plain loops beat Eigen, whose overhead was a third of a bootstrap refit.
  static constexpr Index kTiny = 32;

  // A size that is known when compiling lets the loops unroll.
  template <Index kSize = 8>
  bool factor_tiny() {
    if constexpr (kSize > 0) {
      if (factor_.rows() != kSize) return factor_tiny<kSize - 1>();
    }
    const Index n = kSize > 0 ? kSize : factor_.rows();
    double* const first = factor_.data();
    // Square roots come last, where they do not hold up the next column.
    std::array<double, kTiny> inverses;
#pragma GCC unroll 8
    for (Index j = 0; j < n; ++j) {
      double* column = first + j * n;
#pragma GCC unroll 8
      for (Index k = 0; k < j; ++k) {
        const double multiple = first[j + k * n] * inverses[k];
#pragma GCC unroll 8
        for (Index i = j; i < n; ++i) column[i] -= multiple * first[i + k * n];
      }
      if (!(column[j] > 1e-300 && column[j] < kInf)) return false;
      inverses[j] = 1 / column[j];
    }
    for (Index j = 0; j < n; ++j) {
      const double scale = std::sqrt(inverses[j]);
      for (Index i = j; i < n; ++i) first[i + j * n] *= scale;
    }
    return true;
  }

  Matrix factor_;
  bool positive_ = false;
};

}  // namespace smvbs
