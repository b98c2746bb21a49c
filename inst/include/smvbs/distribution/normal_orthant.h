// P(every Z_j > h_j) for a few correlated standard normal variables, by fixed rules. Terms may
// cancel, so each result says how large they were.
#pragma once

#include <array>
#include <cmath>

#include "smvbs/distribution/normal_wedge.h"

namespace smvbs {

inline constexpr int kMaxNormalBox = 4;

using SmallVector = std::array<double, kMaxNormalBox>;
using SmallMatrix = std::array<SmallVector, kMaxNormalBox>;

inline constexpr double kSignedSumError = 3e-14;

// Its error is about kSignedSumError * size.
struct SignedSum {
  double value = 0;
  double size = 0;

  void add(double factor, SignedSum term) {
    value += factor * term.value;
    size += std::abs(factor) * term.size;
  }
  // Whether it is as good as a quadrature of that tolerance.
  bool is_within(double tolerance) const {
    return value > 1e-280 && kSignedSumError * size < 1e-3 * tolerance * value;
  }
};

inline double normal_tail(double z) { return 0.5 * std::erfc(z * 0.70710678118654752440); }

// The quadrant is cut into two wedges, along the ray from the origin through its corner.
inline SignedSum normal_quadrant(double h, double k, double rho) {
  h = std::abs(h) < 1e-150 ? 1e-150 : std::clamp(h, -40.0, 40.0);
  k = std::abs(k) < 1e-150 ? 1e-150 : std::clamp(k, -40.0, 40.0);
  const double inverse_sd = 1 / std::sqrt((1 - rho) * (1 + rho));
  const double across = (k - rho * h) * inverse_sd;
  const double corner = std::exp(-0.5 * (h * h + across * across)) / (2 * kPi);
  SignedSum sum;
  if (h < 0 && k < 0) sum = {1, 1};
  const auto add_wedge = [&](double own, double c) {
    const double b = std::abs(own);
    const double wedge = corner > 0 ? corner * scaled_wedge(b, std::abs(c) / b) : 0;
    const double part = c < 0 ? normal_tail(b) - wedge : wedge;
    sum.add(own < 0 ? -1 : 1, {part, part});
  };
  add_wedge(h, across);
  add_wedge(k, (h - rho * k) * inverse_sd);
  return sum;
}

struct NormalOrthant {
  int size = 0;
  SmallVector limits{};
  SmallMatrix correlation{};

  // One coordinate's correlations grow from zero, and the derivative in each is the density of a
  // pair times a smaller orthant (Plackett, 1954).
  SignedSum probability() const {
    if (size < 2) {
      const double tail = size == 0 ? 1 : normal_tail(limits[0]);
      return {tail, tail};
    }
    if (size == 2) return normal_quadrant(limits[0], limits[1], correlation[0][1]);
    const int loose = loosest();
    SignedSum sum;
    sum.add(normal_tail(limits[loose]), without(loose).probability());
    add_panel(loose, 0, 1, sum);
    return sum;
  }

 private:
  int loosest() const {
    SmallVector strongest{};
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < size; ++k) {
        if (k != j) strongest[j] = std::max(strongest[j], std::abs(correlation[j][k]));
      }
    }
    return static_cast<int>(std::min_element(strongest.begin(), strongest.begin() + size) -
                            strongest.begin());
  }

  NormalOrthant without(int dropped) const {
    NormalOrthant rest;
    rest.size = size - 1;
    for (int j = 0; j < rest.size; ++j) {
      const int from = j < dropped ? j : j + 1;
      rest.limits[j] = limits[from];
      for (int k = 0; k < rest.size; ++k)
        rest.correlation[j][k] = correlation[from][k < dropped ? k : k + 1];
    }
    return rest;
  }

  // Of four coordinates, the derivative in the correlation of i and j, when all of i's are
  // multiplied by `grown`.
  SignedSum slope(int i, int j, double grown) const {
    const double r = grown * correlation[i][j];
    const double inverse = 1 / ((1 - r) * (1 + r));
    const double pull_i = (limits[i] - r * limits[j]) * inverse;
    const double pull_j = (limits[j] - r * limits[i]) * inverse;
    std::array<int, kMaxNormalBox> others{};
    NormalOrthant rest;
    for (int m = 0; m < size; ++m) {
      if (m != i && m != j) others[rest.size++] = m;
    }
    const auto covariance = [&](int m, int l) {
      const double m_i = grown * correlation[m][i];
      const double l_i = grown * correlation[l][i];
      return correlation[m][l] - inverse * (m_i * (l_i - r * correlation[l][j]) +
                                            correlation[m][j] * (correlation[l][j] - r * l_i));
    };
    SmallVector scale{};
    for (int a = 0; a < rest.size; ++a) {
      const int m = others[a];
      scale[a] = 1 / std::sqrt(covariance(m, m));
      rest.limits[a] =
          (limits[m] - grown * correlation[m][i] * pull_i - correlation[m][j] * pull_j) * scale[a];
      for (int b = 0; b < a; ++b) {
        rest.correlation[a][b] = rest.correlation[b][a] =
            covariance(m, others[b]) * scale[a] * scale[b];
      }
    }
    SignedSum result;
    result.add(
        std::exp(-0.5 * (limits[i] * pull_i + limits[j] * pull_j)) * std::sqrt(inverse) / (2 * kPi),
        rest.probability());
    return result;
  }

  // In u, where the correlations are grown by 1 - u^2: that tames a nearly singular end.
  PanelSums panel(int i, double from, double to) const {
    if (size == 3) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      return arrays().triple_panel({limits[i],
                                    {limits[j], limits[k]},
                                    {correlation[i][j], correlation[i][k]},
                                    correlation[j][k]},
                                   from, to);
    }
    PanelSums sums;
    for (int node = 0; node < 31; ++node) {
      const double u = from + (to - from) * coefficients::kKronrodNodes[node];
      SignedSum height;
      for (int j = 0; j < size; ++j) {
        if (j != i) height.add(2 * u * (to - from) * correlation[i][j], slope(i, j, 1 - u * u));
      }
      sums.value += coefficients::kKronrodWeights[node] * height.value;
      sums.size += coefficients::kKronrodWeights[node] * height.size;
      sums.coarse += coefficients::kEmbeddedWeights[node] * height.value;
    }
    return sums;
  }

  void add_panel(int i, double from, double to, SignedSum& sum) const {
    const PanelSums own = panel(i, from, to);
    if (!(std::abs(own.value - own.coarse) > 1e-10 * (sum.size + own.size)))
      return sum.add(1, {own.value, own.size});
    if (to - from < 1e-4) return sum.add(1, {0, kInf});
    add_panel(i, from, (from + to) / 2, sum);
    add_panel(i, (from + to) / 2, to, sum);
  }
};

}  // namespace smvbs
