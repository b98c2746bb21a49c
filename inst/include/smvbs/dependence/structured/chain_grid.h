// Quadrature along a Markov chain of standard normal values, each confined to a range.
#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "smvbs/generators/normal.h"

namespace smvbs {

// rho^gap, with its derivatives in rho. A negative rho changes the sign at each whole step.
inline LogShape serial_power(double rho, double gap) {
  const double whole = std::round(gap);
  if (std::abs(gap - whole) < 1e-6 && whole > 0) gap = whole;
  // The slope just beside zero, where a gap of 1.01 still counts almost as much as one of 1.
  if (rho == 0) return {gap == 0 ? 1.0 : 0, gap * std::pow(1e-14, gap - 1), gap == 2 ? 2.0 : 0};
  const double r = std::pow(std::abs(rho), gap) * (rho < 0 && std::fmod(whole, 2) == 1 ? -1 : 1);
  return {r, gap * r / rho, gap * (gap - 1) * r / rho / rho};
}

// The next value is normal, with mean r times this one. The chain is the same in reverse.
struct ChainStep {
  double r = 0;
  double variance = 1;
  double precision = 1;  // one over the standard deviation

  ChainStep() = default;
  ChainStep(double rho, double gap)
      : r(serial_power(rho, gap).value),
        variance(-std::expm1(2 * gap * std::log(std::abs(rho)))),
        precision(1 / std::sqrt(variance)) {}
};

// A normal approximation to the law of a value. Every such law is log-concave, so its tails are
// below those of an exponential law, and of a normal one whose variance is `loosest`: that which it
// would have if no value were confined, except to a point.
struct RoughLaw {
  double mean = 0;
  double variance = 1;
  double loosest = 1;

  RoughLaw after(const ChainStep& step) const {
    const double kept = square(step.r);
    return {step.r * mean, kept * variance + step.variance, kept * loosest + step.variance};
  }

  // Given also what `other` is given, on the other side of the value.
  RoughLaw joined(const RoughLaw& other) const {
    const double both = 1 / (1 / variance + 1 / other.variance - 1);
    return {both * (mean / variance + other.mean / other.variance), both,
            1 / (1 / loosest + 1 / other.loosest - 1)};
  }

  RoughLaw within(Interval range) const;
  // A multiple of it from the mean is as rare as that many standard deviations, up to about 8.
  double scale() const { return std::min(std::sqrt(loosest), 4 * std::sqrt(variance)); }
};

// Gauss-Legendre nodes for one value. Arrays are padded.
class ChainGrid {
 public:
  // `kLogs` has the log of the chance of what lies on one side, given the value. The means of the
  // powers of the standardized step to that side follow it.
  enum Column { kNodes, kWeights, kOrigins, kLogs, kMoments, kColumns = kMoments + 5 };
  static constexpr Index kMostNodes = 8192;

  void place(double point);
  // Covers `reach` scales about the law's mean. `sharpest` is the largest curvature of the log of
  // the integrand. Returns the factor by which kMostNodes falls short, or else 1.
  double place(Interval range, const RoughLaw& law, double reach, double sharpest);

  // Sets kLogs and kMoments from the logs of `next`.
  void pull(const ChainGrid& next, const ChainStep& step);
  // After that: adds to column j of `to` the columns of `from`, each times the chance of going
  // from its node to node j of `next`.
  void push(const ChainGrid& next, const ChainStep& step, Rows<const double> from, Rows<double> to);

  Index size() const { return size_; }
  // The outermost nodes, where the grid stops short of the range's limits.
  std::vector<Index> open_ends() const {
    std::vector<Index> ends;
    if (size_ > 1 && !at_limit[0]) ends.push_back(0);
    if (size_ > 1 && !at_limit[1]) ends.push_back(size_ - 1);
    return ends;
  }
  double* column(Index k) { return values_.data() + k * padded(size_); }
  const double* column(Index k) const { return values_.data() + k * padded(size_); }

  double centre = 0;   // from which the nodes are measured
  double surplus = 0;  // the nanoseconds of the last pull() and a push(), if the grids are large
  std::array<bool, 2> at_limit{};  // whether each end of the grid is one of the range

 private:
  template <class Visit>
  void for_each_block(const ChainGrid& next, const ChainStep& step, bool again, const Visit& visit);

  Index size_ = 0;
  std::vector<double> values_;
  std::vector<double> chances_;  // of the last block of steps
};

}  // namespace smvbs
