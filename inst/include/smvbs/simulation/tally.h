// Multinomial counts, in a time that grows with the outcomes seen and hardly with the draws.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/distribution/sampling.h"
#include "smvbs/runner.h"

namespace smvbs {

// So many uniform draws had the outcome that this one has. The key is for further draws of theirs.
struct Tally {
  double uniform;
  double count;
  std::uint64_t key;
};

// Groups `draws` uniform draws by their outcome(u), each value of which must take up one interval.
// The median of the draws in a range has a beta law, and leaves the rest uniform on its two sides.
// Halving stops when both ends of a range have one outcome.
template <class Outcome>
std::vector<Tally> tally(double draws, std::uint64_t key, const Outcome& outcome) {
  if (draws == 1) return {{uniform_draw(key, 0), 1, stream(key, 1)}};
  struct Point {
    double at;
    decltype(outcome(0.5)) value;
  };
  std::vector<Tally> found;
  decltype(outcome(0.5)) last{};
  Index used = 0;
  const auto add = [&](const Point& point, double number) {
    if (found.empty() || point.value != last) found.push_back({point.at, 0, stream(key, used++)});
    found.back().count += number;
    last = point.value;
  };
  const auto gamma = [&](double shape) {
    return shape * std::exp(log_mean_gamma_draw(shape, stream(key, used++)));
  };
  const auto halve = [&](const auto& self, const Point& from, const Point& to, double n) -> void {
    if (n == 0) return;
    if (from.value == to.value) return add(from, n);
    if (n > 4096) poll_interrupt();
    const double rank = std::ceil(n / 2);
    const double below = gamma(rank);
    const double at = from.at + (to.at - from.at) * (below / (below + gamma(n + 1 - rank)));
    const Point median{at, outcome(at)};
    self(self, from, median, rank - 1);
    add(median, 1);
    self(self, median, to, n - rank);
  };
  constexpr double kLeast = 0x1p-53;
  halve(halve, Point{kLeast, outcome(kLeast)}, Point{1 - kLeast, outcome(1 - kLeast)}, draws);
  return found;
}

}  // namespace smvbs
