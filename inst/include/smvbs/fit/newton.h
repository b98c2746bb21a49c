// A safeguarded Newton method: the Hessian is shifted until it is negative definite, the step is
// bounded, and a line search insists on progress.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/fit/problem.h"

namespace smvbs {

class Newton {
 public:
  struct Settings {
    double tolerance;  // on twice the gain that the next step promises
    int max_iterations;
    double escape = kInf;  // stop when the last parameter's size passes this
  };

  explicit Newton(Objective& objective) : objective_(objective) {}

  // The derivatives at the last point accepted.
  const Derivatives& current() const { return current_; }

  Peak maximize(Vector theta, const std::vector<Index>& free, const Settings& settings) {
    objective_.evaluate(theta, current_);
    if (!usable(current_)) return {std::move(theta)};
    radius_ = kLongestStep;
    for (int iteration = 0;; ++iteration) {
      if (iteration % 4 == 3) poll_interrupt();
      const bool concave = choose_step(free);
      const auto stop = [&](Outcome outcome) {
        return Peak{std::move(theta), current_.value, outcome, iteration};
      };
      if (promise_ < settings.tolerance) {
        if (!concave) return stop(Outcome::kStalled);
        // So small a step needs no check, unless the surface is flat or a large lambda walls it in.
        if (length_ < 1e-4 && promise_ < 1e-7 && !objective_.has_walls(theta)) {
          for (Index k = 0; k < count(free); ++k) theta[free[k]] += step_[k];
          current_.value += promise_ / 2;
        }
        return stop(Outcome::kConverged);
      }
      if (iteration >= settings.max_iterations) return stop(Outcome::kIterationLimit);
      if (!line_search(theta, free)) {
        return stop(concave && promise_ < 1e-6 ? Outcome::kConverged : Outcome::kStalled);
      }
      if (std::abs(theta[theta.size() - 1]) > settings.escape) return stop(Outcome::kEscaped);
    }
  }

  // The variance that the curvature implies for a free parameter, just after a converged run.
  double variance(Index place) {
    step_.setZero();
    step_[place] = 1;
    cholesky_.solve_in_place(step_.data());
    return step_[place] * square(scale_[place]);
  }

 private:
  static constexpr double kLongestStep = 2;

  static bool usable(const Derivatives& at) {
    return std::isfinite(at.value + at.gradient.sum() + at.hessian.sum());
  }

  // Returns whether the Hessian needed no real shift.
  bool choose_step(const std::vector<Index>& free) {
    const Index size = count(free);
    promise_ = length_ = 0;
    if (size == 0) return true;
    scale_.resize(size);
    step_.resize(size);
    scaled_.setZero(size, size);
    for (Index k = 0; k < size; ++k) {
      const double curvature = std::abs(current_.hessian(free[k], free[k]));
      scale_[k] = 1 / std::sqrt(std::max(curvature, 1e-200));
    }
    double least_diagonal = 1;
    for (Index k = 0; k < size; ++k) {
      step_[k] = current_.gradient[free[k]] * scale_[k];
      for (Index m = k; m < size; ++m) {
        scaled_(m, k) = -current_.hessian(free[m], free[k]) * scale_[m] * scale_[k];
      }
      // A parameter that has stopped mattering keeps its place.
      if (std::abs(scaled_(k, k)) < 0.5) scaled_(k, k) = 1;
      least_diagonal = std::min(least_diagonal, scaled_(k, k));
    }
    const bool concave = least_diagonal > 0 && (factorize(0) || factorize(1e-13));
    if (!concave) {
      double shift = least_diagonal > 0 ? 1e-3 : 1.1;
      while (!factorize(shift) && shift < 1e200)
        shift *= shift < 0.01 ? 30 : (shift < 100 ? 3 : 1e3);
      // A shift that only just succeeds would give a wild step.
      factorize(1.5 * shift);
    }
    cholesky_.solve_in_place(step_.data());
    for (Index k = 0; k < size; ++k) {
      step_[k] *= scale_[k];
      promise_ += step_[k] * current_.gradient[free[k]];
      length_ = std::max(length_, std::abs(step_[k]));
    }
    return concave;
  }

  bool factorize(double shift) { return cholesky_.compute(scaled_, shift); }

  bool line_search(Vector& theta, const std::vector<Index>& free) {
    const double noise = objective_.noise(current_.value);
    double fraction = std::min(1.0, radius_ / length_);
    for (int attempt = 0; attempt < 40; ++attempt) {
      candidate_ = theta;
      for (Index k = 0; k < count(free); ++k) candidate_[free[k]] += fraction * step_[k];
      if (candidate_ == theta) return false;
      objective_.evaluate(candidate_, trial_);
      const double gain = usable(trial_) ? trial_.value - current_.value : -kInf;
      const double expected = fraction * promise_;
      // Near the top the gain drowns in noise, while the derivatives still point the way.
      if (gain > 1e-4 * expected || (fraction == 1 && promise_ < 10 * noise && gain > -noise)) {
        theta.swap(candidate_);
        std::swap(current_, trial_);
        radius_ = std::min(kLongestStep, attempt > 0 ? 2 * fraction * length_ : 4 * radius_);
        return true;
      }
      if (expected < noise / 100) return false;
      fraction *= std::clamp(expected / (2 * (expected - gain)), 0.15, 0.5);
    }
    return false;
  }

  Objective& objective_;
  Derivatives current_;
  Derivatives trial_;
  Cholesky cholesky_;
  Matrix scaled_;
  Vector scale_;
  Vector step_;
  Vector candidate_;
  double promise_ = 0;
  double length_ = 0;
  double radius_ = kLongestStep;
};

}  // namespace smvbs
