// Local maximisation, through the three things that defeat Newton's method: a cusp in the
// generator, a ridge along which a parameter grows without bound, and the end of the feasible set.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/newton.h"

namespace smvbs {

// A peak behind a barrier, which its value names, and where lowering the barrier led from it.
struct BarrierStage {
  int level;
  double value;
  Peak end;
};

class Climber {
 public:
  Climber(const Problem& problem, Objective& objective)
      : problem_(problem),
        objective_(objective),
        newton_(problem, objective),
        off_ridge_(problem.free),
        cusp_(problem.model.has_cusp()),
        may_corner_(problem.frees_dependence() && problem.model.dependence->may_end_at_boundary(
                                                      objective.likelihood().sample().complete())) {
    const Dependence& dependence = *problem.model.dependence;
    if (const auto ridge = dependence.ridge()) {
      ridge_at_ = problem.model.dependence_at() + ridge->place;
      ridge_start_ = std::asinh(300 * ridge->unit);
      may_escape_ = problem.is_free(ridge_at_) && !dependence.is_penalized();
      off_ridge_ = all_but(problem.free, ridge_at_);
    }
  }

  const Problem& problem() const { return problem_; }
  Newton& newton() { return newton_; }
  bool may_escape() const { return may_escape_; }
  Index ridge_at() const { return ridge_at_; }
  double ridge_start() const { return ridge_start_; }
  double tight() const { return problem_.tolerance * objective_.total_weight(); }

  // Climbs to a peak, or stops with kEscaped where the ridge's parameter is large or has stopped
  // mattering, or with kCornered near the end of the feasible set.
  Peak climb(Vector theta, double tolerance, double rounding) {
    const double size = may_escape_ ? std::max(ridge_start_, std::abs(theta[ridge_at_]) + 1) : kInf;
    Peak peak = maximize(std::move(theta), problem_.free, tolerance, rounding,
                         {ridge_at_, size, may_corner_ ? 1e-3 : 0});
    if (peak.value == -kInf) return peak;
    if (is_cornered(peak)) peak.outcome = Outcome::kCornered;
    if (!may_escape_ || peak.outcome == Outcome::kEscaped || peak.outcome == Outcome::kCornered)
      return peak;
    const bool large = std::abs(peak.theta[ridge_at_]) > ridge_start_ - 3;
    if (peak.outcome == Outcome::kConverged)
      peak.ridge_error = std::sqrt(newton_.variance(ridge_at_));
    if (peak.outcome == Outcome::kConverged ? peak.ridge_error > 4 : large)
      peak.outcome = Outcome::kEscaped;
    return peak;
  }

  // A point at a boundary is a poor start once anything else has moved. This keeps its direction.
  Vector eased(Vector theta) const {
    if (may_escape_)
      theta[ridge_at_] = std::clamp(theta[ridge_at_], 1 - ridge_start_, ridge_start_ - 1);
    problem_.model.dependence->retreat(problem_, theta);
    return theta;
  }

  // A rough peak with one more parameter held.
  Peak holding(Vector theta, Index place) {
    return maximize(std::move(theta), all_but(problem_.free, place), 1e-3, 1e-3, {});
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

  // The peak behind the first barrier. Newton's method would crawl along the curved end of the
  // feasible set, so it starts well inside.
  Peak behind_barrier(Peak from) {
    problem_.model.dependence->retreat(problem_, from.theta);
    return behind_barrier(from, barrier_at(0), kClose);
  }

  // Lowers the barrier tenfold in each stage, from one level below `level`. The peaks settle if the
  // maximum is inside the feasible set, and otherwise keep closing in on its end. A path that meets
  // one of the `known` stages ends as that did.
  Peak follow_barrier(Peak stage, int level, std::vector<BarrierStage>& known) {
    std::vector<BarrierStage> passed;
    const auto finish = [&](Peak end) {
      for (const BarrierStage& own : passed) known.push_back({own.level, own.value, end});
      return end;
    };
    Vector before = stage.theta;
    // The value on coming close, since when an unbounded likelihood has risen steeply.
    double close = objective_.clearance(stage.theta) < kClose ? stage.value : kInf;
    for (int number = 0; level < kLastLevel; ++number) {
      const double clearance = objective_.clearance(stage.theta);
      if (clearance < kLeastClearance) break;
      // Less than the barrier's weight is left to gain, and Newton's method would crawl for it.
      if (clearance < kClose && (stage.outcome == Outcome::kStalled || level >= kLowLevel)) break;
      before = stage.theta;
      stage = behind_barrier(stage, barrier_at(++level), close == kInf ? kClose : kLeastClearance);
      const double after = objective_.clearance(stage.theta);
      if (after < kClose) close = std::min(close, stage.value);
      // Far from the end, it is not the barrier that keeps a climb from its peak.
      if (stage.outcome == Outcome::kIterationLimit && after > std::max(1e-2, clearance / 2)) break;
      if (stage.outcome == Outcome::kStalled && stage.theta == before) break;
      if (stage.outcome != Outcome::kConverged) continue;
      for (const BarrierStage& other : known) {
        if (other.level == level && std::abs(other.value - stage.value) < 1e-3 * barrier_at(level))
          return finish(other.end);
      }
      passed.push_back({level, stage.value, {}});
      if (number > 0 && clearance > 1e-8 && after > 0.995 * clearance) {
        Peak peak = maximize(stage.theta, problem_.free, tight(), 1e-3, {});
        peak.iterations += stage.iterations;
        return finish(end_if_level(std::move(peak)));
      }
    }
    const bool reached = objective_.clearance(stage.theta) < 1e-2 && stage.value < close + 1;
    stage.outcome = reached ? Outcome::kBoundary : Outcome::kStalled;
    if (reached) go_to_end(stage, before);
    return finish(reached || close < kInf ? std::move(stage) : end_if_level(std::move(stage)));
  }

 private:
  static constexpr int kLowLevel = 6;
  static constexpr int kLastLevel = 9;
  static constexpr double kClose = 1e-6;
  static constexpr double kLeastClearance = 1e-10;
  // A likelihood that changes by less than this is level.
  static constexpr double kLevel = 1e-5;

  static double barrier_at(int level) { return 0.3 * std::pow(0.1, level); }

  // Its value is the likelihood's, without the barrier.
  Peak behind_barrier(const Peak& from, double weight, double least_clearance) {
    objective_.set_barrier(weight);
    Peak stage = maximize(from.theta, problem_.free, std::max(1e-7 * std::abs(weight), 1e-13), 1e-3,
                          {0, kInf, least_clearance});
    if (stage.value > -kInf) stage.value -= objective_.barrier(stage.theta);
    objective_.set_barrier(0);
    stage.iterations += from.iterations;
    return stage;
  }

  // A likelihood can be level all the way to the end of the feasible set, and then any barrier
  // stops a climb short. A slight one of the opposite sign draws it there, and leaves a true peak.
  Peak end_if_level(Peak peak) {
    if (peak.value == -kInf) return peak;
    const double close = std::min(kClose, objective_.clearance(peak.theta) / 4);
    Peak drawn = behind_barrier(peak, -kLevel / 3, close);
    if (objective_.clearance(drawn.theta) < close && drawn.value < peak.value + 1) {
      drawn.outcome = Outcome::kBoundary;
      go_to_end(drawn, peak.theta);
      if (drawn.value > peak.value - kLevel) return drawn;
    }
    // Callers read the curvature at the peak from Newton's state.
    newton_.maximize(peak.theta, problem_.free, {kInf, 0});
    return peak;
  }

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
    if (!may_corner_) return false;
    const double clearance = objective_.clearance(peak.theta);
    if (peak.outcome != Outcome::kConverged || clearance < 1e-3) return true;
    const Index at = problem_.model.dependence_at();
    return std::any_of(problem_.free.begin(), problem_.free.end(), [&](Index k) {
      // The tail weight is at rest at zero, where it has no curvature.
      const bool at_rest =
          problem_.model.dependence->even_place() == k - at && newton_.current().hessian(k, k) == 0;
      return k >= at && !at_rest && newton_.variance(k) > 100 * square(clearance);
    });
  }

  // A likelihood that has levelled off loses nothing on the rest of the way. The margins settle
  // there.
  void go_to_end(Peak& stage, const Vector& before) {
    Vector onward = stage.theta - before;
    onward.head(problem_.model.dependence_at()).setZero();
    Vector end = stage.theta;
    for (double length = 1e6; length > 1e-12 && objective_.clearance(end) > 10 * kLeastClearance;
         length /= 2) {
      if (objective_.clearance(end + length * onward) > kLeastClearance) end += length * onward;
    }
    std::vector<Index> margins = problem_.free;
    margins.erase(std::lower_bound(margins.begin(), margins.end(), problem_.model.dependence_at()),
                  margins.end());
    // Quadrature can fail at the very end, and its error must not pass for a gain.
    const double most_squared_error = 100 * newton_.current().squared_error + 1e-12;
    for (const Vector& theta : {end, Vector(stage.theta)}) {
      Peak there = maximize(theta, margins, std::max(tight(), 1e-10), 1e-3, {});
      if (!(there.value > stage.value - 1e-7) ||
          newton_.current().squared_error > most_squared_error)
        continue;
      there.outcome = stage.outcome;
      there.iterations += stage.iterations;
      stage = std::move(there);
      return;
    }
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
