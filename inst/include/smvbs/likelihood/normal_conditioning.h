// A correlated normal vector, split into the coordinates that are known and the rest.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "smvbs/linear_algebra.h"

namespace smvbs {

// Each matrix is p by p, whichever coordinates are known.
struct NormalSplit {
  Matrix precision;   // of the known coordinates, and zero elsewhere
  Matrix regression;  // conditional mean = regression * values
  Matrix covariance;  // conditional
  double log_constant = 0;
};

class NormalConditioning {
 public:
  explicit NormalConditioning(Matrix correlation) : correlation_(std::move(correlation)) {}

  // `known` has a nonzero character for each known coordinate.
  const NormalSplit& operator[](const std::string& known) {
    const auto found = splits_.find(known);
    return found != splits_.end() ? found->second : splits_[known] = split(known);
  }

 private:
  NormalSplit split(const std::string& known) const {
    const Index p = correlation_.rows();
    Matrix padded = correlation_;
    double dimension = 0;
    for (Index j = 0; j < p; ++j) {
      dimension += known[j];
      for (Index k = 0; k < p && !known[j]; ++k) padded(j, k) = padded(k, j) = j == k ? 1 : 0;
    }
    const Cholesky cholesky(padded);
    NormalSplit result;
    result.precision = cholesky.inverse();
    for (Index j = 0; j < p; ++j) {
      if (!known[j]) result.precision(j, j) = 0;
    }
    multiply(correlation_, result.precision, result.regression);
    Matrix explained;
    multiply(result.regression, correlation_, explained);
    result.covariance = correlation_;
    result.covariance -= explained;
    result.log_constant = -dimension * kLogRoot2Pi - cholesky.log_determinant() / 2;
    return result;
  }

  Matrix correlation_;
  std::map<std::string, NormalSplit> splits_;
};

}  // namespace smvbs
