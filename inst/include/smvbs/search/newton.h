// Newton's method with a line search. A multiple of the identity is added to an indefinite Hessian
// (Nocedal and Wright, 2006, sections 3.1 and 3.4), and the step's length is bounded.
#pragma once

#include "smvbs/search/bs_edge_chart.h"
#include "smvbs/search/floors.h"
#include "smvbs/search/objective.h"

namespace smvbs {

// When to give up with kEscaped: a parameter grows past a size, or the clearance, which is the
// distance from the boundary of the feasible set, falls too low.
struct Escape {
  Index place = 0;
  double size = kInf;
  double clearance = 0;
};

class Newton {
 public:
  struct Settings {
    double tolerance;  // on twice the gain that the next step promises
    int max_iterations;
    Escape escape{};
  };

  Newton(const Problem& problem, Objective& objective)
      : objective_(objective), chart_(problem, objective.likelihood().sample()), floors_(problem) {}

  // The derivatives at the last point accepted.
  const Derivatives& current() const { return current_; }

  Peak maximize(Vector theta, const std::vector<Index>& free, const Settings& settings) {
    chart_.admit(theta);
    floors_.admit(free, theta);
    objective_.evaluate(theta, current_);
    if (!usable(current_)) return {std::move(theta)};
    radius_ = kLongestStep;
    first_shift_ = shift_ = kFirstShift;
    double earlier = -kInf;  // the value some steps ago
    for (int iteration = 0;; ++iteration) {
      if (iteration % 4 == 3) poll_interrupt();
      const bool concave = choose_step(theta, free);
      const auto stop = [&](Outcome outcome) {
        Peak peak{std::move(theta), current_.value, outcome, iteration};
        if (outcome == Outcome::kConverged && chart_.active()) extrapolate(peak);
        return peak;
      };
      const double error = std::sqrt(current_.squared_error);
      if (promise_ < std::max(settings.tolerance, kErrorShare * error)) {
        if (!concave) return stop(Outcome::kStalled);
        // So small a step needs no check, unless the surface is flat or may fall abruptly.
        if (length_ < kShortStep && promise_ < kNoGain && !objective_.has_walls(theta)) {
          chart_.move(step_, longest(theta), theta);
          floors_.admit(free, theta);
          current_.value += promise_ / 2;
        }
        return stop(Outcome::kConverged);
      }
      // An approximate likelihood's Hessian can be too rough for the predicted gain ever to vanish.
      if (iteration % kStepsInCheck == 0 &&
          current_.value - std::exchange(earlier, current_.value) < kSlowShare * error && error > 0)
        return stop(concave ? Outcome::kConverged : Outcome::kStalled);
      if (iteration >= settings.max_iterations ||
          (objective_.is_far_over_budget() && iteration >= kShortClimb))
        return stop(Outcome::kIterationLimit);
      if (has_collapsed(theta)) return stop(Outcome::kStalled);
      const Escape& escape = settings.escape;
      // A leap to the boundary of the feasible set would leave the other parameters behind.
      const double least_clearance =
          escape.clearance > 0 ? objective_.clearance(theta) / kMostApproach : 0;
      if (!line_search(theta, objective_.noise(current_.value) + kErrors * error,
                       least_clearance)) {
        return stop(concave && promise_ < kSlightGain + kErrors * error ? Outcome::kConverged
                                                                        : Outcome::kStalled);
      }
      if (std::abs(theta[escape.place]) > escape.size ||
          (escape.clearance > 0 && objective_.clearance(theta) < escape.clearance)) {
        return stop(Outcome::kEscaped);
      }
    }
  }

  // These hold just after a converged run.

  // The variance that the curvature implies for a free parameter. It is zero for one that is held
  // at the limit of infinite alpha.
  double variance(Index place) {
    step_.setZero();
    step_[place] = 1;
    solve(step_);
    return step_[place] * square(chart_.metric(place));
  }

  // How the maximum moves with a parameter that is not free.
  Vector tangent(Index place) {
    Vector direction = Vector::Zero(step_.size());
    floors_.for_each_with(place, [&](Index k) { direction += local().hessian.col(k); });
    solve(direction);
    floors_.for_each_with(place, [&](Index k) { direction[k] = 1; });
    return chart_.plain(direction);
  }

 private:
  static constexpr double kLongestStep = 2;   // of a logarithm, for a quadratic to hold at all
  static constexpr double kShortStep = 1e-4;  // within which it is all but exact
  static constexpr double kLongestExtrapolation = 0.5;  // to infinite alpha, for first order
  static constexpr double kErrorShare = 1e-3;  // of a value's error: a gain not worth seeking
  static constexpr int kShortClimb = 25;       // steps, enough unless convergence is slow
  static constexpr int kStepsInCheck = 8;
  static constexpr double kSlowShare = 0.1;    // of a value's error: too little for so many steps
  static constexpr double kMostApproach = 30;  // the factor by which one step may cut the clearance
  static constexpr double kCollapseDepth = 3;  // of a log shape, below the rounding of the data
  static constexpr double kLeastCurvature = 1e-200;  // whose square root can still be divided by
  // Shifts of the Hessian, once that is scaled to have 1 or -1 on its diagonal.
  static constexpr double kRoundingShift = 1e-13;  // which mends only rounding
  static constexpr double kFirstShift = 1e-3, kFirstShiftIfNegative = 1.1;
  static constexpr double kShiftStep = 30;     // between the small ones that are tried
  static constexpr double kShiftMargin = 1.5;  // since the least shift gives a wild step
  // The line search.
  static constexpr int kMostTrials = 40;   // which take any step down to rounding
  static constexpr double kArmijo = 1e-4;  // the share of the expected gain that a step must make
  static constexpr double kLeastCut = 0.15, kMostCut = 0.5;  // bounds on quadratic interpolation
  static constexpr double kInfeasibleCut = 0.7;  // gentle, since such a trial needs no evaluation
  static constexpr double kGrowth = 4, kGrowthAfterCut = 2;  // of the bound on the next step
  // A gain below so many times the noise cannot be checked. One so many times smaller is none.
  static constexpr double kDrowned = 10, kHopeless = 100;

  // Shifts near 1 matter most, so they are tried most closely.
  static double next_shift(double shift) {
    return shift * (shift < 0.01 ? kShiftStep : shift < 100 ? 3 : 1e3);
  }

  static bool usable(const Derivatives& at) {
    return std::isfinite(at.value + at.gradient.sum() + at.hessian.sum());
  }

  // A shape that still falls when it is below the rounding of the data has found tied values, and
  // no maximum.
  bool has_collapsed(const Vector& theta) const {
    const Model& model = objective_.likelihood().model();
    return model.terms[kShape] == 1 && std::any_of(moving_.begin(), moving_.end(), [&](Index k) {
             return k < model.scale_at(0) && theta[k] < std::log(kEpsilon) - kCollapseDepth &&
                    step_[k] < 0;
           });
  }

  const Derivatives& local() const { return chart_.active() ? charted_ : current_; }

  // Returns whether the Hessian needed no real shift.
  bool choose_step(const Vector& theta, const std::vector<Index>& free) {
    chart_.locate(theta);
    if (chart_.active()) chart_.transform(charted_ = current_);
    moving_ = free;
    chart_.hold(local().gradient, moving_);
    floors_.hold(theta, local().gradient, moving_);
    bool concave = true;
    do {
      concave = step_on(best_face(floors_.touched(theta)));
    } while (chart_.hold(step_, moving_) || floors_.hold(theta, step_, moving_));
    promise_ = length_ = 0;
    for (const Index k : moving_) {
      promise_ += step_[k] * local().gradient[k];
      length_ = std::max(length_, std::abs(step_[k]) * chart_.metric(k));
    }
    return concave;
  }

  bool step_on(Floors::Face face) {
    floors_.keep_to(face, moving_);
    const bool concave = factorize(floors_.folded(local().hessian));
    solve(step_ = local().gradient);
    return concave;
  }

  // Of the floors that are `touched`, those to keep to for the best step that crosses none.
  Floors::Face best_face(Floors::Face touched) {
    Floors::Face best = touched;
    double most = 0;
    for (Floors::Face face = 0; face < touched; ++face) {
      if ((face & ~touched) != 0) continue;
      step_on(face);
      const double promise = step_.dot(local().gradient);
      if ((floors_.approached(step_) & touched) == 0 && promise > most) best = face, most = promise;
    }
    return best;
  }

  double longest(const Vector& theta) const {
    return std::min(chart_.longest(step_), floors_.longest(theta, step_));
  }

  bool factorize(const Matrix& hessian) {
    const Index size = count(moving_);
    scale_.resize(size);
    scaled_.setZero(size, size);
    for (Index k = 0; k < size; ++k) {
      scale_[k] =
          1 / std::sqrt(std::max(std::abs(hessian(moving_[k], moving_[k])), kLeastCurvature));
    }
    double least_diagonal = 1;
    for (Index k = 0; k < size; ++k) {
      for (Index m = k; m < size; ++m)
        scaled_(m, k) = -hessian(moving_[m], moving_[k]) * scale_[m] * scale_[k];
      // This is 1 or -1, unless the parameter has no curvature. It is then given some.
      if (std::abs(scaled_(k, k)) < 0.5) scaled_(k, k) = 1;
      least_diagonal = std::min(least_diagonal, scaled_(k, k));
    }
    const auto shifted = [&](double shift) { return cholesky_.compute(scaled_, shift); };
    if (least_diagonal > 0 && (shifted(0) || shifted(kRoundingShift))) return true;
    double shift = least_diagonal > 0 ? first_shift_ : kFirstShiftIfNegative;
    while (!shifted(shift) && shift < 1 / kLeastCurvature) shift = next_shift(shift);
    shift_ = shift;
    shifted(kShiftMargin * shift);
    return false;
  }

  // Divides by minus the Hessian of the moving parameters, and zeroes the others.
  void solve(Vector& x) {
    floors_.fold(x);
    packed_.resize(count(moving_));
    for (Index k = 0; k < count(moving_); ++k) packed_[k] = x[moving_[k]] * scale_[k];
    cholesky_.solve_in_place(packed_.data());
    x.setZero();
    for (Index k = 0; k < count(moving_); ++k) x[moving_[k]] = packed_[k] * scale_[k];
    floors_.unfold(x);
  }

  // From the chart's floors to infinite alpha itself, to first order.
  void extrapolate(Peak& peak) {
    step_.setZero();
    chart_.reach_edges(peak, [&](Index place) {
      peak.value -= charted_.gradient[place];
      step_ -= charted_.hessian.col(place);
    });
    solve(step_);
    if (step_.cwiseAbs().maxCoeff() < kLongestExtrapolation) chart_.move(step_, 1, peak.theta);
    floors_.admit(moving_, peak.theta);
  }

  bool line_search(Vector& theta, double noise, double least_clearance) {
    double fraction = std::min(longest(theta), radius_ / length_);
    for (int attempt = 0; attempt < kMostTrials; ++attempt) {
      chart_.move(step_, fraction, candidate_ = theta);
      floors_.admit(moving_, candidate_);
      if (candidate_ == theta) return false;
      if (least_clearance > 0 && !(objective_.clearance(candidate_) > least_clearance)) {
        fraction *= kInfeasibleCut;
        continue;
      }
      objective_.evaluate(candidate_, trial_);
      const double gain = usable(trial_) ? trial_.value - current_.value : -kInf;
      const double expected = fraction * promise_;
      // Near the maximum the gain drowns in noise, while the derivatives still point the way.
      if (gain > kArmijo * expected ||
          (fraction == 1 && promise_ < kDrowned * noise && gain > -noise)) {
        theta.swap(candidate_);
        std::swap(current_, trial_);
        radius_ = std::min(kLongestStep,
                           attempt > 0 ? kGrowthAfterCut * fraction * length_ : kGrowth * radius_);
        // In a narrow valley even a small shift dwarfs the curvature along it, and convergence is
        // slow.
        first_shift_ =
            std::clamp(fraction == 1 ? shift_ / kShiftStep : shift_, kRoundingShift, kFirstShift);
        return true;
      }
      if (expected < noise / kHopeless) return false;
      fraction *= std::clamp(expected / (2 * (expected - gain)), kLeastCut, kMostCut);
    }
    return false;
  }

  Objective& objective_;
  BsEdgeChart chart_;
  Floors floors_;
  Derivatives current_;
  Derivatives charted_;
  Derivatives trial_;
  std::vector<Index> moving_;
  Cholesky cholesky_;
  Matrix scaled_;
  Vector scale_;
  Vector packed_;
  Vector step_;
  Vector candidate_;
  double promise_ = 0;                // twice the gain that a quadratic predicts for the step
  double length_ = 0;                 // of the step
  double radius_ = kLongestStep;      // the bound on that
  double shift_ = kFirstShift;        // the last that was needed
  double first_shift_ = kFirstShift;  // the least to try next
};

}  // namespace smvbs
