// The distinct local maxima found so far, best first.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/search/climber.h"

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
    if (rough && peak.outcome != Outcome::kEscaped && peak.outcome != Outcome::kCornered) {
      if (peak.value < best_value() - slack_ - kNear || is_known(peak, 2 * tolerance)) return false;
      const int iterations = peak.iterations;
      peak = climber_.climb(std::move(peak.theta), climber_.tight(), 1e-4);
      peak.iterations += iterations;
    }
    if (peak.outcome == Outcome::kCornered) return follow_corner(std::move(peak));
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
    if (!is_new_path(stage, 1e-7)) return false;
    return add(stage.value == -kInf ? stage : climber_.follow_ridge(stage));
  }

  // The same from a point close to the end of the feasible set, behind a barrier too low to push it
  // away.
  bool follow_to_end(Peak close) {
    return add(climber_.follow_barrier(std::move(close), kLowBarrier, stages_));
  }

  // Whether a climb that can gain this much more is worth going on with.
  bool is_in_reach(const Peak& peak, double gain) const {
    return peak.value + gain > best_value() - slack_;
  }

  // Climbs on from a peak of a smaller model.
  void resume(const Peak& peak) {
    const bool on_ridge = peak.outcome == Outcome::kBoundary && climber_.may_escape();
    on_ridge ? follow_from(peak.theta) : climb_from(peak.theta, 0, 1e-4);
  }

 private:
  static constexpr double kNear = 2;
  static constexpr int kLowBarrier = 2;

  // Every path to a boundary has the same first stage, whose value names it.
  bool is_new_path(const Peak& stage, double within) {
    const auto same = [&](double value) { return std::abs(value - stage.value) < within; };
    if (std::any_of(paths_.begin(), paths_.end(), same)) return false;
    paths_.push_back(stage.value);
    return true;
  }

  bool follow_corner(Peak first) {
    const Peak stage = climber_.behind_barrier(first);
    // Lowering the barrier gains less than 1.
    const bool hopeless = std::max(stage.value + 1, first.value) < best_value() - slack_ - kNear;
    if (hopeless || (!is_new_path(stage, 1e-3) && first.value < best_value())) return false;
    Peak peak = climber_.follow_barrier(stage, 0, stages_);
    // The first barrier can push a climb out of a narrow basin.
    if (peak.value < first.value - 1e-6)
      peak = climber_.follow_barrier(std::move(first), kLowBarrier, stages_);
    return add(std::move(peak));
  }

  Vector folded(Vector theta) const {
    const Model& model = climber_.problem().model;
    if (const auto place = climber_.problem().strategy->even_place())
      theta[model.dependence_at() + *place] = std::abs(theta[model.dependence_at() + *place]);
    return theta;
  }

  bool is_known(const Peak& peak, double within) const {
    return std::any_of(peaks_.begin(), peaks_.end(), [&](const Peak& known) {
      const Index size = known.outcome == Outcome::kBoundary
                             ? climber_.problem().model.dependence_at()
                             : peak.theta.size();
      return std::abs(known.value - peak.value) < within &&
             distance(folded(known.theta), folded(peak.theta), size) < 0.1;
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
  std::vector<double> paths_;
  std::vector<BarrierStage> stages_;
};

}  // namespace smvbs
