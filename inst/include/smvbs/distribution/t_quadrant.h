// The probability that both of a standard t pair pass their limits. It is that at a correlation of
// -1, where one is minus the other, plus the integral of its derivative in the correlation.
#pragma once

#include <array>
#include <cmath>

#include "smvbs/generators/generator.h"

namespace smvbs {

struct TQuadrant {
  using Pair = std::array<double, 2>;

  Pair x;  // the limits
  double rho;
  double weight;  // of the tails, df^(-1/2)

  // `margin` is the law of either. NaN, as below, where the quadrant is too remote.
  double log_probability(const Generator& margin) const {
    const double crossed = log_crossed().value;
    return std::isnan(crossed) ? crossed : log_sum(crossed, margin.log_mass({x[0], -x[1]}));
  }

  // The log of what it gains as the correlation rises from -1, with its derivatives in
  // the tail weight. The integrand is positive and log-concave in atanh(rho).
  LogShape log_crossed() const {
    constexpr double kFirstPanel = 3, kGrowth = 2.5, kNegligible = 1e-12, kLeast = 1e-250;
    constexpr int kMostPanels = 5;
    // Past this size of the limits it falls as their power -df, to rounding.
    constexpr double kPowerLaw = 1e12;
    const double shrink = std::max({std::abs(x[0]), std::abs(x[1]), kPowerLaw}) / kPowerLaw;
    const Pair squares{square((x[0] + x[1]) / shrink) / 4, square((x[0] - x[1]) / shrink) / 4};
    const double inverse_df = weight * weight;
    Integrals sum{};
    if (std::isnan(squares[0] + squares[1])) return {kNaN};
    double to = std::atanh(rho);
    double length = kFirstPanel;
    for (int panel = 0; panel < kMostPanels; ++panel, length *= kGrowth) {
      add_panel(squares, to - length, to, sum);
      to -= length;
      const double t = std::exp(to);
      const double least_distance = squares[0] * (1 + 1 / (t * t)) + squares[1];
      const double rest = t * std::exp(-0.5 * std::log1p(inverse_df * least_distance) / inverse_df);
      if (!(rest > kNegligible * sum[0])) break;
    }
    if (!(sum[0] > kLeast)) return {kNaN};
    const double fall = std::log(shrink) / inverse_df;
    return {std::log(sum[0]) - fall, sum[1] / sum[0] + 2 * fall / weight,
            sum[2] / sum[0] - square(sum[1] / sum[0]) - 6 * fall / inverse_df};
  }

 private:
  using Integrals = std::array<double, 4>;  // as from ArrayKernels::t_pair_integrals

  void add_panel(Pair squares, double from, double to, Integrals& sum) const {
    Integrals own;
    arrays().t_pair_integrals(from, to, squares[0], squares[1], weight, own.data());
    if (to - from > 0.01 && std::abs(own[0] - own[3]) > 1e-8 * (sum[0] + own[0]) + 1e-280) {
      add_panel(squares, (from + to) / 2, to, sum);
      return add_panel(squares, from, (from + to) / 2, sum);
    }
    for (int k = 0; k < 3; ++k) sum[k] += own[k];
  }
};

}  // namespace smvbs
