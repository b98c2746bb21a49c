// The limits of a quantity, which are its extremes over the region that the likelihood allows.
//
// A quantile or a stress is where a chance of failure crosses a target. It can rise by steps, or
// run off to infinity, so it is not profiled itself. Its limit is where that of the chance crosses
// the target, and Dinkelbach's method finds that: take the parameters at the chance's limit, move
// to their own crossing, and repeat. Every such crossing belongs to the region, so the iteration
// only moves outwards, and it converges as Newton's method does.
#pragma once

#include "smvbs/bounds/nearest_crossing.h"
#include "smvbs/bounds/quantity_profile.h"

namespace smvbs {

class QuantityLimits {
 public:
  using Guess = QuantityProfile::Guess;

  QuantityLimits(const Problem& problem, const Sample& sample, Quantity& quantity, double top,
                 int threads)
      : problem_(problem),
        quantity_(quantity),
        crossing_(quantity.crossing()),
        own_position_(crossing_ ? crossing_->position() : kNaN),
        profile_(problem, sample, quantity, top, threads) {}

  // As for quantity_limit(). The quantity is left at the position to which `last` belongs.
  ProfileLimit at(double root, const Vector& from, double origin, const Guess& guess,
                  bool searched) {
    if (origin == std::copysign(kInf, root)) return {{origin}};
    searched_ = searched;
    if (!crossing_) return profile_.limit_at(root, from, origin, guess, searched);
    if (std::isnan(crossing_->target())) return chance_at(own_position_, root, from, guess);
    ProfileLimit found = crossing_limit(root, crossing_->target(), from, origin, guess);
    crossing_->move_to(walked_at_);
    return found;
  }

  // The same for the probit of failure at some position.
  ProfileLimit chance_at(double position, double root, const Vector& from, const Guess& guess) {
    ProfileLimit found = chance_limit(root, position, from, guess);
    crossing_->move_to(walked_at_);
    return found;
  }

  QuantityProfile& profile() { return profile_; }

 private:
  static constexpr int kMostRounds = 40;
  // A last move, as a share of the limit's distance, and a last miss of the target.
  static constexpr double kSettled = 1e-3, kOnTarget = 1e-2;
  static constexpr double kRounding = 1e-12;
  // Strides in search of a crossing.
  static constexpr double kFirstStride = 4, kGrowth = 8;
  // In log time from the anchor: how far the law at the largest alpha that the search resolves is
  // like that at infinite alpha.
  static constexpr double kResolvedReach = 7;
  // Probits: one whose tail is as good as zero, and one too large to start a profile from.
  static constexpr double kSure = 30, kAstronomical = 1e3;

  double anchor(const Vector& theta) const {
    return quantity_.anchor(problem_.model, natural_parameters(problem_, theta));
  }

  double probit(const Vector& theta, double position) {
    crossing_->move_to(position);
    const double value = profile_.value_at(theta);
    if (!std::isnan(value)) return value;
    return std::copysign(kInf, crossing_->direction() * (position - anchor(theta)));  // an overflow
  }

  static Peak peak_of(const ProfileLimit& limit, const Vector& from) {
    return limit.last.peak.theta.size() > 0 ? limit.last.peak : Peak{from};
  }

  // No profile can start where a chance is 0 or 1, as it is past a threshold or by overflow. The
  // limit of the time at which it stops being sure then says whether it can be anything else.
  ProfileLimit chance_limit(double root, double position, const Vector& from, const Guess& guess) {
    const double start = probit(from, position);
    if (!(std::abs(start) > kAstronomical && start * root < 0))
      return probit_limit(root, position, from, guess, searched_);
    const double target = std::copysign(kSure, start);
    const double origin = crossing_of({from}, anchor(from), target);
    const double way = -crossing_->direction() * std::copysign(1.0, root);
    ProfileLimit sure = crossing_limit(way * std::abs(root), target, from, origin, {});
    if (sure.converged && way * sure.position >= way * position)
      return probit_limit(root, position, peak_of(sure, from).theta, {}, searched_);
    sure.position = std::copysign(kInf, sure.converged ? start : root);
    return sure;
  }

  // At a remote time, the law at a large alpha is no longer like that at infinite alpha. But a
  // confidence limit that has an infinite alpha at a nearer time keeps it.
  ProfileLimit probit_limit(double root, double position, const Vector& from, const Guess& guess,
                            bool searched) {
    const double middle = problem_.edges.empty() ? position : anchor(from);
    walked_at_ = std::clamp(position, middle - kResolvedReach, middle + kResolvedReach);
    if (walked_at_ != position) {
      crossing_->move_to(walked_at_);
      ProfileLimit nearer = profile_.limit_at(root, from, kNaN, {}, searched);
      const bool is_edge = !nearer.last.peak.edges.empty();
      const double reach = is_edge ? 2 * kEdgeReach : kInf;
      const double there =
          probit(peak_of(nearer, from).theta, std::clamp(position, middle - reach, middle + reach));
      const bool is_sure = std::min(std::copysign(1.0, there) * nearer.position, std::abs(there)) >
                               quantity_.extent() ||
                           std::copysign(1.0, root) * there > quantity_.extent();
      nearer.position = is_sure ? std::copysign(kInf, there) : there;
      if (nearer.converged && (is_sure || is_edge)) return nearer;
    }
    walked_at_ = position;
    const bool is_lost = std::abs(probit(from, position)) > kAstronomical && guess.multiplier != 0;
    return profile_.limit_at(root, is_lost ? guess.peak.theta : from, kNaN, guess, searched);
  }

  ProfileLimit crossing_limit(double root, double target, const Vector& from, double origin,
                              Guess guess) {
    const double side = std::copysign(1.0, root);
    const bool may_be_edge = !problem_.edges.empty() && std::isinf(origin);
    const Interval range = range_at(from, {may_be_edge ? static_cast<int>(-side) : 0});
    const double inner_end = side > 0 ? range.lower : range.upper;
    if (std::isnan(guess.position) || guess.peak.theta.size() == 0) guess = {origin, {from}};
    if (std::isfinite(guess.position))
      guess = profile_.aim_at_crossing(root, target, std::move(guess));
    double position =
        std::isinf(guess.position) && guess.multiplier == 0 ? anchor(from) : guess.position;
    double outermost = origin;  // that is known to belong to the region
    double stride = kFirstStride;
    bool is_last = guess.is_aimed;
    for (int round = 0; round < kMostRounds; ++round) {
      position = std::clamp(position, range.lower, range.upper);
      is_last = is_last || position == inner_end;
      guess.position = guess.multiplier == 0 ? kNaN : probit(guess.peak.theta, position);
      ProfileLimit found =
          probit_limit(-crossing_->direction() * root, position, from, guess, searched_ && is_last);
      // A refit that did not converge still belongs to the region, so it can lead on to one that
      // does.
      const bool is_lost = found.last.peak.theta.size() == 0 || (is_last && searched_);
      if (!found.converged && is_lost) return {{side * kInf, found.highest, false}};
      if (!found.converged) found.position = found.last.position;
      const Peak peak = peak_of(found, from);
      // The refit misses the probit's limit by a little, which is allowed for.
      const double miss = found.position - probit(peak.theta, position);
      const double next =
          crossing_of(peak, position, target - (std::abs(miss) < kSettled ? miss : 0));
      // Near the end, the later of two close results is the more exact.
      const double close = kSettled * std::fmin(std::abs(next - origin), 1);
      if (side * next > side * outermost - close) outermost = next;
      const bool settled = std::abs(outermost - position) <=
                           kRounding + (std::abs(found.position - target) < kOnTarget ? close : 0);
      const bool ended =
          outermost == side * kInf || (std::isinf(outermost) && position == inner_end);
      if (ended || (settled && (is_last || !searched_))) {
        found.position = outermost;
        found.converged = found.converged || ended;
        return found;
      }
      is_last = is_last || settled;
      guess = {kNaN, peak, std::isfinite(found.last.multiplier) ? found.last.multiplier : 0};
      position = std::isfinite(outermost) ? outermost : position - side * stride;
      stride *= kGrowth;
    }
    return {{side * kInf, -kInf, false}};
  }

  // The positions at which a crossing can be told from the end of its range. An infinite alpha, on
  // the sides that `edges` gives, narrows them.
  Interval range_at(const Vector& theta, const std::vector<int>& edges) const {
    Interval range = crossing_->range();
    for (const int side : edges) {
      if (side > 0) range.upper = std::min(range.upper, anchor(theta) + kEdgeReach);
      if (side < 0) range.lower = std::max(range.lower, anchor(theta) - kEdgeReach);
    }
    return range;
  }

  // The nearest crossing to a position, under the parameters of one fit.
  double crossing_of(const Peak& peak, double position, double target) {
    return nearest_crossing([&](double at) { return probit(peak.theta, at); },
                            crossing_->direction(), target, position,
                            range_at(peak.theta, peak.edges), anchor(peak.theta));
  }

  const Problem& problem_;
  Quantity& quantity_;
  Crossing* crossing_;
  double own_position_;
  QuantityProfile profile_;
  bool searched_ = false;
  double walked_at_ = own_position_;
};

}  // namespace smvbs
