#include "smvbs/linear_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <array>

namespace smvbs {
namespace {

// Below this size plain loops beat Eigen, whose overhead was a third of a bootstrap refit.
constexpr Index kTiny = 32;

// A size that is known when compiling lets the loops unroll.
template <Index kSize = 8>
bool factor_tiny(Matrix& matrix) {
  if constexpr (kSize > 0) {
    if (matrix.rows() != kSize) return factor_tiny<kSize - 1>(matrix);
  }
  const Index n = kSize > 0 ? kSize : matrix.rows();
  double* const first = matrix.data();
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

}  // namespace

void multiply(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) {
  out.noalias() = a * b;
}

void multiply_transposed(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) {
  out.noalias() = a.transpose() * b;
}

void solve_lower(const Matrix& factor, Matrix& x) {
  factor.triangularView<Eigen::Lower>().solveInPlace(x);
}

void solve_lower_transposed(const Matrix& factor, Vector& x) {
  factor.triangularView<Eigen::Lower>().transpose().solveInPlace(x);
}

double log_determinant(const Matrix& matrix, double sign) {
  const Eigen::PartialPivLU<Matrix> lu(matrix);
  sign *= static_cast<double>(lu.permutationP().determinant());
  double sum = 0;
  for (Index k = 0; k < matrix.rows(); ++k) {
    sum += std::log(std::abs(lu.matrixLU()(k, k)));
    if (lu.matrixLU()(k, k) < 0) sign = -sign;
  }
  return sign > 0 ? sum : -kInf;
}

bool Cholesky::compute(const Matrix& matrix, double shift) {
  factor_ = matrix;
  for (Index j = 0; j < factor_.rows(); ++j) factor_(j, j) += shift;
  if (factor_.rows() < kTiny) return positive_ = factor_tiny(factor_);
  poll_interrupt();
  const Eigen::LLT<Eigen::Ref<Matrix>> in_place(factor_);
  return positive_ = in_place.info() == Eigen::Success && std::isfinite(factor_.trace());
}

Matrix Cholesky::inverse() const {
  Matrix result = Matrix::Identity(factor_.rows(), factor_.rows());
  for (Index j = 0; j < result.cols(); ++j) solve_in_place(&result(0, j));
  return result;
}

}  // namespace smvbs
