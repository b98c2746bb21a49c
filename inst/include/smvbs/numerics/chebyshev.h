// Chebyshev interpolation on [-1, 1].
#pragma once

#include <array>
#include <cmath>

#include "smvbs/numerics/arithmetic.h"

namespace smvbs {

template <int N>
class Chebyshev {
 public:
  static double node(int k) { return cosines()[2 * k + 1]; }

  // `values` are taken at node(0), ..., node(N - 1).
  void fit(const std::array<double, N>& values) {
    // Taking out a central value keeps its rounding error out of the higher coefficients.
    const double centre = values[N / 2];
    for (int degree = 0; degree < N; ++degree) {
      double sum = 0;
      for (int k = 0; k < N; ++k) {
        sum += (values[k] - centre) * cosines()[degree * (2 * k + 1) % (4 * N)];
      }
      coefficients_[degree] = degree == 0 ? centre + sum / N : 2 * sum / N;
    }
  }

  double coefficient(int degree) const { return coefficients_[degree]; }
  double error() const { return std::abs(coefficients_[N - 1]) + std::abs(coefficients_[N - 2]); }

  double operator()(double x) const {
    double current = 0;
    double previous = 0;
    for (int degree = N - 1; degree > 0; --degree) {
      const double next = 2 * x * current + (coefficients_[degree] - previous);
      previous = current;
      current = next;
    }
    return x * current + (coefficients_[0] - previous);
  }

 private:
  using Cosines = std::array<double, std::size_t{4} * N>;

  static const Cosines& cosines() {
    static const Cosines table = [] {
      Cosines values{};
      for (int k = 0; k < 4 * N; ++k) values[k] = std::cos(kPi * k / (2 * N));
      return values;
    }();
    return table;
  }

  std::array<double, N> coefficients_{};
};

}  // namespace smvbs
