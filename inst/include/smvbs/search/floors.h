// Parameters of a dependence that must keep an order, 0 <= first <= second <= ..., so that each is
// the floor of the next. The likelihood is regular where they meet, and often greatest there. So
// Newton's method stops its step at a floor, and may keep to it, as an active-set method does.
// Others may each have a constant floor, which keeps the search from a singularity.
#pragma once

#include "smvbs/search/strategy.h"

namespace smvbs {

class Floors {
 public:
  // A set of parameters that are on their floors, with a bit for each.
  using Face = unsigned;

  explicit Floors(const Problem& problem)
      : at_(problem.model.dependence_at()),
        leaders_(problem.strategy->ordered_size()),
        constants_(problem.strategy->floors()) {}

  // Moves the free parameters onto any floor that they have crossed, or all but reached.
  void admit(const std::vector<Index>& free, Vector& theta) const {
    for (Index a = 0; a < size(); ++a) {
      if (!(gap(theta, a) < kTouching)) continue;
      if (has(free, a)) {
        theta[at_ + a] = a == 0 ? 0 : theta[at_ + a - 1];
      } else if (a > 0 && has(free, a - 1)) {
        theta[at_ + a - 1] = theta[at_ + a];
      }
    }
    for (const Index k : free) {
      if (theta[k] < constant(k) + kTouching) theta[k] = constant(k);
    }
  }

  // Drops from `moving` those that a direction would take through their constant floors, and
  // returns whether there were any.
  bool hold(const Vector& theta, const Vector& direction, std::vector<Index>& moving) const {
    const Index before = count(moving);
    const auto sinks = [&](Index k) { return direction[k] < 0 && theta[k] <= constant(k); };
    moving.erase(std::remove_if(moving.begin(), moving.end(), sinks), moving.end());
    return count(moving) < before;
  }

  Face touched(const Vector& theta) const {
    return face_where([&](Index a) { return gap(theta, a) < kTouching; });
  }
  Face approached(const Vector& step) const {
    return face_where([&](Index a) { return gap(step, a) < 0; });
  }

  // The fraction of a step that stays on or above the floors.
  double longest(const Vector& theta, const Vector& step) const {
    double fraction = 1;
    for (Index a = 0; a < size(); ++a) {
      if (gap(step, a) < 0) fraction = std::min(fraction, gap(theta, a) / -gap(step, a));
    }
    for (Index k = at_; k < at_ + count(constants_); ++k) {
      if (step[k] < 0) fraction = std::min(fraction, (theta[k] - constant(k)) / -step[k]);
    }
    return fraction;
  }

  // The functions after this one keep to that face. Each run of equal parameters on it moves as its
  // first does, unless it includes zero or one that is not `moving`.
  void keep_to(Face face, const std::vector<Index>& moving) {
    face_ = face;
    for (Index a = 0; a < size(); ++a) {
      leaders_[a] = !is_bound(a) ? a : a == 0 ? kHeld : leaders_[a - 1];
      if (!has(moving, a))
        std::replace(leaders_.begin(), leaders_.begin() + a + 1, Index{leaders_[a]}, kHeld);
    }
  }

  // The Hessian in the leading parameters. The others are left with a curvature of their own.
  const Matrix& folded(const Matrix& hessian) {
    if (face_ == 0) return hessian;
    folded_ = hessian;
    for_each_follower([&](Index k, Index leader) {
      if (leader >= 0) folded_.col(leader) += folded_.col(k);
      if (leader >= 0) folded_.row(leader) += folded_.row(k);
      folded_.col(k).setZero();
      folded_.row(k).setZero();
      folded_(k, k) = -1;
    });
    return folded_;
  }

  void fold(Vector& gradient) const {
    for_each_follower([&](Index k, Index leader) {
      if (leader >= 0) gradient[leader] += gradient[k];
      gradient[k] = 0;
    });
  }

  void unfold(Vector& step) const {
    for_each_follower([&](Index k, Index leader) { step[k] = leader >= 0 ? step[leader] : 0; });
  }

  // Calls visit() for a parameter that is held, and for those that a move of it takes along.
  template <class Visit>
  void for_each_with(Index place, const Visit& visit) const {
    visit(place);
    for (Index a = place - at_; a > 0 && is_bound(a); --a) visit(at_ + a - 1);
    for (Index a = place - at_ + 1; a > 0 && is_bound(a); ++a) visit(at_ + a);
  }

 private:
  static constexpr double kTouching = 1e-8;  // a gap whose closing gains less than the noise
  static constexpr Index kHeld = -1;

  Index size() const { return count(leaders_); }
  double constant(Index k) const {
    return k >= at_ && k < at_ + count(constants_) ? constants_[k - at_] : -kInf;
  }
  bool is_bound(Index a) const { return a < size() && (face_ >> a & 1) != 0; }
  double gap(const Vector& x, Index a) const { return x[at_ + a] - (a == 0 ? 0 : x[at_ + a - 1]); }

  bool has(const std::vector<Index>& places, Index a) const {
    return std::find(places.begin(), places.end(), at_ + a) != places.end();
  }

  template <class Test>
  Face face_where(const Test& test) const {
    Face face = 0;
    for (Index a = 0; a < size(); ++a) face |= (test(a) ? 1U : 0U) << a;
    return face;
  }

  template <class Visit>
  void for_each_follower(const Visit& visit) const {
    for (Index a = 0; a < size() && face_ != 0; ++a) {
      if (leaders_[a] != a) visit(at_ + a, leaders_[a] == kHeld ? kHeld : at_ + leaders_[a]);
    }
  }

  Index at_;
  std::vector<Index> leaders_;
  std::vector<double> constants_;
  Face face_ = 0;
  Matrix folded_;
};

}  // namespace smvbs
