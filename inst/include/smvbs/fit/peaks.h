// The distinct local maxima found so far, best first.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/climber.h"

namespace smvbs {

class Peaks {
 public:
  Peaks(Climber& climber, double slack) : climber_(climber), slack_(slack) {}

  std::vector<Peak>& all() { return peaks_; }
  double best_value() const { return peaks_.empty() ? -kInf : peaks_[0].value; }

  // Climbs from a start, and returns whether it led to a new peak near the best.
  bool climb_from(Vector theta, double tolerance, double rounding) {
    Peak peak = climber_.climb(std::move(theta), std::max(tolerance, climber_.tight()), rounding);
    const bool rough = tolerance > climber_.tight();
    if (rough && peak.outcome != Outcome::kEscaped && peak.outcome != Outcome::kBoundary) {
      if (peak.value < best_value() - slack_ - kNear || is_known(peak, 2 * tolerance)) return false;
      const int iterations = peak.iterations;
      peak = climber_.climb(std::move(peak.theta), climber_.tight(), 1e-4);
      peak.iterations += iterations;
    }
    if (peak.outcome != Outcome::kEscaped) return add(std::move(peak));
    // Every ridge is entered at the same height, so that a known one can be recognised.
    double& psi = peak.theta[climber_.ridge_at()];
    if (std::abs(psi) < climber_.ridge_start() + 2.5)
      psi = std::copysign(climber_.ridge_start(), psi);
    return follow_from(std::move(peak.theta));
  }

  // The same from a start high on the ridge, where it stays at first.
  bool follow_from(Vector theta) {
    const Peak stage = climber_.across_ridge(std::move(theta), 1e-9);
    const auto same = [&](double value) { return std::abs(value - stage.value) < 1e-7; };
    if (std::any_of(ridges_.begin(), ridges_.end(), same)) return false;
    ridges_.push_back(stage.value);
    return add(stage.value == -kInf ? stage : climber_.follow_ridge(stage));
  }

  // Climbs on from a peak of a smaller model.
  void resume(const Peak& peak) {
    const bool on_ridge = peak.outcome == Outcome::kBoundary && climber_.may_escape();
    on_ridge ? follow_from(peak.theta) : climb_from(peak.theta, 0, 1e-4);
  }

 private:
  static constexpr double kNear = 2;

  bool is_known(const Peak& peak, double within) const {
    return std::any_of(peaks_.begin(), peaks_.end(), [&](const Peak& known) {
      const Index size = known.outcome == Outcome::kBoundary
                             ? climber_.problem().model.dependence_at()
                             : peak.theta.size();
      return std::abs(known.value - peak.value) < within &&
             distance(known.theta, peak.theta, size) < 0.1;
    });
  }

  bool add(Peak peak) {
    if (is_known(peak, 1e-6)) return false;
    const bool near = peak.value > best_value() - kNear;
    const auto worse = [&](const Peak& known) { return known.value < peak.value; };
    peaks_.insert(std::find_if(peaks_.begin(), peaks_.end(), worse), std::move(peak));
    return near;
  }

  Climber& climber_;
  double slack_;
  std::vector<Peak> peaks_;
  std::vector<double> ridges_;
};

}  // namespace smvbs
