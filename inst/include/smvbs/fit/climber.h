// Local maximisation, through the three things that defeat Newton's method: a cusp in the
// generator, a ridge along which a parameter grows without bound, and the end of the feasible set.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/newton.h"

namespace smvbs {

class Climber {
 public:
  Climber(const Problem& problem, Objective& objective)
      : problem_(problem),
        objective_(objective),
        newton_(problem, objective),
        off_ridge_(problem.free),
        cusp_(problem.model.has_cusp()),
        // On complete data the likelihood is unbounded if it rises towards that end.
        may_corner_(problem.frees_dependence() && !objective.likelihood().sample().complete()) {
    const Dependence& dependence = *problem.model.dependence;
    if (const auto ridge = dependence.ridge()) {
      ridge_at_ = problem.model.dependence_at() + ridge->place;
      ridge_start_ = std::asinh(300 * ridge->unit);
      may_escape_ = problem.is_free(ridge_at_) && !dependence.is_penalized();
      off_ridge_.erase(std::remove(off_ridge_.begin(), off_ridge_.end(), ridge_at_),
                       off_ridge_.end());
    }
  }

  const Problem& problem() const { return problem_; }
  Newton& newton() { return newton_; }
  bool may_escape() const { return may_escape_; }
  Index ridge_at() const { return ridge_at_; }
  double ridge_start() const { return ridge_start_; }
  double tight() const { return problem_.tolerance * objective_.total_weight(); }

  // Climbs to a peak, or stops with kEscaped where the ridge's parameter is large or has stopped
  // mattering.
  Peak climb(Vector theta, double tolerance, double rounding) {
    const double size = may_escape_ ? std::max(ridge_start_, std::abs(theta[ridge_at_]) + 1) : kInf;
    Peak peak = maximize(std::move(theta), problem_.free, tolerance, rounding,
                         {ridge_at_, size, may_corner_ ? 1e-3 : 0});
    if (peak.value == -kInf) return peak;
    if (is_cornered(peak)) return follow_barrier(std::move(peak));
    if (!may_escape_ || peak.outcome == Outcome::kEscaped) return peak;
    const bool large = std::abs(peak.theta[ridge_at_]) > ridge_start_ - 3;
    if (peak.outcome == Outcome::kConverged)
      peak.ridge_error = std::sqrt(newton_.variance(ridge_at_));
    if (peak.outcome == Outcome::kConverged ? peak.ridge_error > 4 : large)
      peak.outcome = Outcome::kEscaped;
    return peak;
  }

  Peak across_ridge(Vector theta, double tolerance) {
    return maximize(std::move(theta), off_ridge_, tolerance, 1e-3, {});
  }

  // Multiplies the ridge's parameter by ten, again and again, from a point that is best for its own
  // value. If the likelihood never falls, it is infinite, and the last stage stands for the limit.
  Peak follow_ridge(Peak stage) {
    const double stride = std::copysign(std::log(10.0), stage.theta[ridge_at_]);
    Vector move = Vector::Zero(stage.theta.size());
    double moved = 0;
    double shrink = 0.1;
    for (Index number = 0; number < 40 + problem_.model.dependence->coordinates(); ++number) {
      // The other parameters close in on their limit geometrically.
      Vector guess = stage.theta + shrink * move;
      guess[ridge_at_] += stride;
      Peak next = across_ridge(std::move(guess), 1e-11);
      if (next.value < stage.value && number > 0) {
        guess = stage.theta;
        guess[ridge_at_] += stride;
        next = across_ridge(std::move(guess), 1e-11);
      }
      next.iterations += stage.iterations;
      const double gain = next.value - stage.value;
      if (gain < -1e-7 - objective_.noise(stage.value)) {
        // This close to the limit, a fall is a loss of precision.
        if (number > 0 && moved < 1e-7) break;
        return peak_near(stage);
      }
      move = next.theta - stage.theta;
      move[ridge_at_] = 0;
      const double previous = std::exchange(moved, move.cwiseAbs().maxCoeff());
      if (previous > 0) shrink = std::clamp(moved / previous, 0.1, 0.5);
      if (gain >= 0) stage = std::move(next);
      if (gain < 2e-9 + objective_.noise(stage.value)) break;
    }
    stage.outcome = Outcome::kBoundary;
    return stage;
  }

 private:
  static constexpr double kLeastClearance = 1e-10;

  // The finite peak that a fall suggests. If the parameter only climbs again, the ridge was hard to
  // follow.
  Peak peak_near(const Peak& stage) {
    Peak peak = maximize(stage.theta, problem_.free, tight(), 1e-3, {});
    peak.iterations += stage.iterations;
    const double height = std::abs(peak.theta[ridge_at_]) - ridge_start_;
    if (height > (peak.outcome == Outcome::kConverged ? 16 : 8)) peak.outcome = Outcome::kBoundary;
    return peak;
  }

  // Near the end of the feasible set, or where nothing seems to keep the fit from it.
  bool is_cornered(const Peak& peak) {
    const double clearance = may_corner_ ? objective_.clearance(peak.theta) : kInf;
    if (clearance == kInf) return false;
    if (peak.outcome != Outcome::kConverged || clearance < 1e-3) return true;
    return std::any_of(problem_.free.begin(), problem_.free.end(), [&](Index k) {
      return k >= problem_.model.dependence_at() && newton_.variance(k) > 100 * square(clearance);
    });
  }

  // Climbs behind a barrier that is lowered in stages. The peaks settle if the maximum is inside
  // the feasible set, and otherwise keep closing in on its end.
  Peak follow_barrier(Peak first) {
    Peak stage = first;
    Vector before;
    for (int power = 2; power <= 9; ++power) {
      const double weight = std::pow(0.1, power);
      objective_.set_barrier(weight);
      before = stage.theta;
      const int iterations = stage.iterations;
      stage = maximize(before, problem_.free, std::max(1e-5 * weight, 1e-13), 1e-3,
                       {0, kInf, kLeastClearance});
      stage.iterations += iterations;
      if (stage.outcome != Outcome::kConverged && objective_.clearance(stage.theta) < 1e-6) break;
    }
    objective_.set_barrier(0);
    const double clearance = objective_.clearance(stage.theta);
    if (clearance > 1e-8 && clearance > 0.995 * objective_.clearance(before)) {
      stage = maximize(stage.theta, problem_.free, tight(), 1e-3, {});
    } else {
      stage = at_end(std::move(stage), before);
    }
    if (first.outcome == Outcome::kEscaped) first.outcome = Outcome::kStalled;
    return stage.value > first.value - 1e-4 ? stage : first;
  }

  Peak at_end(Peak stage, const Vector& before) {
    const Index at = problem_.model.dependence_at();
    Vector onward = stage.theta - before;
    onward.head(at).setZero();
    Derivatives found;
    const auto value_at = [&](const Vector& theta) {
      return objective_.evaluate(theta, found), found.value;
    };
    stage.value = value_at(stage.theta);
    // A likelihood that has levelled off loses nothing on the rest of the way.
    Vector end = stage.theta;
    for (double length = 1e6; length > 1e-12 && objective_.clearance(end) > 10 * kLeastClearance;
         length /= 2) {
      if (objective_.clearance(end + length * onward) > kLeastClearance) end += length * onward;
    }
    if (const double value = value_at(end); value > stage.value - 1e-7) {
      stage.theta = end;
      stage.value = value;
    }
    // An unbounded one is still rising steeply.
    Vector inside = stage.theta;
    for (const Index k : problem_.free) inside[k] *= k < at ? 1 : 1 - 1e-7;
    const bool reached = objective_.clearance(stage.theta) < 1e-4;
    stage.outcome =
        reached && value_at(inside) > stage.value - 1 ? Outcome::kBoundary : Outcome::kStalled;
    return stage;
  }

  // A cusp is rounded off over `rounding`, and then over less and less.
  Peak maximize(Vector theta, const std::vector<Index>& free, double tolerance, double rounding,
                Newton::Escape escape) {
    if (!cusp_)
      return newton_.maximize(std::move(theta), free, {tolerance, problem_.max_iterations, escape});
    const double finest = std::max(tolerance / 10, 1e-10);
    Peak peak{std::move(theta)};
    for (double width = rounding;; width /= 8) {
      const int before = peak.iterations;
      objective_.set_rounding(std::max(width, finest));
      const double needed = std::max({tolerance, 1e-11, width > finest ? 1e-3 * width : 0});
      peak =
          newton_.maximize(std::move(peak.theta), free, {needed, problem_.max_iterations, escape});
      peak.iterations += before;
      if (width <= finest || peak.outcome == Outcome::kEscaped || peak.value == -kInf) return peak;
    }
  }

  const Problem& problem_;
  Objective& objective_;
  Newton newton_;
  std::vector<Index> off_ridge_;
  bool cusp_;
  bool may_corner_;
  bool may_escape_ = false;
  Index ridge_at_ = 0;
  double ridge_start_ = kInf;
};

}  // namespace smvbs
