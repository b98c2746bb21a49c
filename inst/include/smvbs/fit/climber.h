// Local maximisation, through the two things that defeat Newton's method: a cusp in the generator,
// and a ridge along which lambda grows without bound.
#pragma once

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
        newton_(objective),
        all_but_lambda_(problem.free),
        cusp_(problem.model.has_cusp()),
        may_escape_(problem.lambda_is_free() && !problem.penalty.active()),
        ridge_start_(std::asinh(300 * problem.lambda_unit)) {
    if (problem.lambda_is_free()) all_but_lambda_.pop_back();
  }

  Newton& newton() { return newton_; }
  bool may_escape() const { return may_escape_; }
  double ridge_start() const { return ridge_start_; }
  double tight() const { return problem_.tolerance * objective_.total_weight(); }

  // Climbs to a finite peak, or stops with kEscaped where lambda is large or has stopped mattering.
  Peak climb(Vector theta, double tolerance, double rounding) {
    const double psi = std::abs(theta[theta.size() - 1]);
    const double escape = may_escape_ ? std::max(ridge_start_, psi + 1) : kInf;
    Peak peak = maximize(std::move(theta), problem_.free, tolerance, rounding, escape);
    if (!may_escape_ || peak.value == -kInf || peak.outcome == Outcome::kEscaped) return peak;
    const bool large = std::abs(peak.theta[peak.theta.size() - 1]) > ridge_start_ - 3;
    if (peak.outcome == Outcome::kConverged ? newton_.variance(count(all_but_lambda_)) > 16
                                            : large) {
      peak.outcome = Outcome::kEscaped;
    }
    return peak;
  }

  Peak at_fixed_lambda(Vector theta, double tolerance) {
    return maximize(std::move(theta), all_but_lambda_, tolerance, 1e-3, kInf);
  }

  // Multiplies lambda by ten, again and again, from a point that is best for its own lambda. If the
  // likelihood never falls, lambda is infinite, and the last stage stands for the limit.
  Peak follow_ridge(Peak stage) {
    const Index at = stage.theta.size() - 1;
    const double stride = std::copysign(std::log(10.0), stage.theta[at]);
    Vector move = Vector::Zero(at + 1);
    double moved = 0;
    double shrink = 0.1;
    for (Index number = 0; number < 40 + problem_.model.columns(); ++number) {
      // The other parameters close in on their limit geometrically.
      Vector guess = stage.theta + shrink * move;
      guess[at] += stride;
      Peak next = at_fixed_lambda(std::move(guess), 1e-11);
      if (next.value < stage.value && number > 0) {
        guess = stage.theta;
        guess[at] += stride;
        next = at_fixed_lambda(std::move(guess), 1e-11);
      }
      next.iterations += stage.iterations;
      const double gain = next.value - stage.value;
      if (gain < -1e-7 - objective_.noise(stage.value)) {
        // This close to the limit, a fall is a loss of precision.
        if (number > 0 && moved < 1e-7) break;
        return peak_near(stage);
      }
      const double previous = std::exchange(moved, distance(next.theta, stage.theta, at));
      move = next.theta - stage.theta;
      move[at] = 0;
      if (previous > 0) shrink = std::clamp(moved / previous, 0.1, 0.5);
      if (gain >= 0) stage = std::move(next);
      if (gain < 2e-9 + objective_.noise(stage.value)) break;
    }
    stage.outcome = Outcome::kBoundary;
    return stage;
  }

 private:
  // The finite peak that a fall suggests. If lambda only climbs again, the ridge was hard to
  // follow.
  Peak peak_near(const Peak& stage) {
    Peak peak = maximize(stage.theta, problem_.free, tight(), 1e-3, kInf);
    peak.iterations += stage.iterations;
    const double height = std::abs(peak.theta[peak.theta.size() - 1]) - ridge_start_;
    if (height > (peak.outcome == Outcome::kConverged ? 16 : 8)) peak.outcome = Outcome::kBoundary;
    return peak;
  }

  // A cusp is rounded off over `rounding`, and then over less and less.
  Peak maximize(Vector theta, const std::vector<Index>& free, double tolerance, double rounding,
                double escape) {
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
  std::vector<Index> all_but_lambda_;
  bool cusp_;
  bool may_escape_;
  double ridge_start_;
};

}  // namespace smvbs
