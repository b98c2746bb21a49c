// Evenly spaced nodes for the integral of exp(f), where minus the second derivative of f has known
// positive bounds. f(x) gives a `value`, a `slope` and a `curvature`.
#pragma once

#include "smvbs/numerics/root.h"

namespace smvbs {

struct EvenRule {
  double first;
  double step;
  Index size;
  bool is_hermite = false;  // the Gauss-Hermite rule with three nodes; otherwise the trapezoid rule

  double at(Index k) const { return first + static_cast<double>(k) * step; }
  // The log of a node's weight over the step.
  double log_weight(Index k) const {
    constexpr double kMiddle = -0.03583271923754652, kSide = 0.07787291964256286;
    return !is_hermite ? 0 : k == 1 ? kMiddle : kSide;
  }
};

class ConcaveRule {
 public:
  // The fall in f that the nodes must reach, and minus the log of the error that their step allows.
  static constexpr double kDepth = 30;

  struct Peak {
    double at, value, slope, bend;
  };

  ConcaveRule(double least, double most, Index most_nodes)
      : least_(least), most_(most), most_nodes_(most_nodes) {}

  // Whether three nodes will do, even for the moments up to the fourth.
  bool is_normal() const { return most_ < least_ * (1 + 2e-4); }

  // A point within about half a standard deviation of the maximum.
  template <class Concave>
  Peak peak(const Concave& f, double start) const {
    Peak top{};
    const auto score = [&](double x) {
      const auto shape = f(x);
      top = {x, shape.value, shape.slope, std::min(most_, std::max(least_, -shape.curvature))};
      return ValueAndSlope{square(top.slope) > top.bend / 4 ? -top.slope : 0, top.bend};
    };
    increasing_root(score, start, start - 1e12, start + 1e12);
    return top;
  }

  // A point on one side of it, past which the integrand is negligible.
  template <class Concave>
  double end(const Concave& f, const Peak& top, double side) const {
    double safe = reach(kDepth, side * top.slope, least_);
    double trial = reach(kDepth, side * top.slope, top.bend);
    for (int round = 0; round < 8 && std::abs(safe - trial) > 0.2 * trial; ++round) {
      if (round > 0) trial = safe;
      const auto shape = f(top.at + side * trial);
      const double rest = reach(shape.value - top.value + kDepth, side * shape.slope, least_);
      safe = std::max(std::min(safe, trial + rest), 1 / std::sqrt(most_));
    }
    return top.at + side * safe;
  }

  static EvenRule hermite(const Peak& top) {
    const double step = std::sqrt(3 / top.bend);
    return {top.at + top.slope / top.bend - step, step, 3, true};
  }

  // With a step that suits a normal integrand of curvature `bend`, and a multiple of `pack` nodes.
  EvenRule trapezoid(double from, double to, double bend, Index pack) const {
    const double steps = (to - from) / step_for(std::min(bend, most_));
    const Index wanted = steps < static_cast<double>(most_nodes_)
                             ? 2 + static_cast<Index>(std::max(steps, 0.0))
                             : most_nodes_;
    const Index size = (wanted + pack - 1) / pack * pack;
    return {from, (to - from) / static_cast<double>(size - 1), size};
  }

  // Makes the step finer if it must be and can be, and otherwise sets the rule's relative `error`.
  // Around a node the integrand is about normal, and so adds its height times
  // exp(-2 pi^2 / (step^2 bend)) to that. The height is given as a `fall` of f from its maximum.
  template <class Fall, class Bend>
  bool refine(EvenRule& rule, Index pack, const Fall& fall, const Bend& bend, double& error) const {
    if (rule.is_hermite || rule.step <= step_for(most_)) return false;
    const double allowed = 2 * square(kPi / rule.step);
    double needed = 0;
    double depth = kDepth;
    for (Index k = 1; k < rule.size; ++k) {
      const double own = std::min(most_, std::max({least_, bend(k - 1), bend(k)}));
      const double rest = kDepth - std::min(fall(k - 1), fall(k));
      if (!(own * rest > allowed)) continue;
      needed = std::max(needed, own * rest);
      depth = std::min(depth, kDepth - rest + allowed / own);
    }
    if (needed == 0) return false;
    if (rule.size >= most_nodes_) {
      error = std::max(error, std::exp(-depth));
      return false;
    }
    // A coarse step overstates what is needed.
    const double finer = std::min(1.2 * needed, 9 * allowed) / kDepth;
    rule = trapezoid(rule.first, rule.at(rule.size - 1), finer, pack);
    return true;
  }

 private:
  static double step_for(double bend) { return kPi * std::sqrt(2 / (kDepth * bend)); }

  // How far a parabola goes before it has lost `height`.
  static double reach(double height, double slope, double bend) {
    const double root = std::sqrt(std::max(slope * slope + 2 * bend * height, 0.0));
    return slope > 0 ? (root + slope) / bend : 2 * height / (root - slope);
  }

  double least_;
  double most_;
  Index most_nodes_;
};

}  // namespace smvbs
