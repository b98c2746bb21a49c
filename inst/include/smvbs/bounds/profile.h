// The profile likelihood of one quantity, walked from warm starts.
//
// A warm refit can only understate the profile. So a point that it finds within the cutoff is
// certain, and only the limit itself needs a global search.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "smvbs/bounds/limits.h"
#include "smvbs/search/fit.h"
#include "smvbs/search/peaks.h"
#include "smvbs/search/start.h"

namespace smvbs {

struct ProfilePoint {
  double position = 0;
  Peak peak;
  double slope = kNaN;  // of the profile in the position, where it is known
  Vector tangent{};     // in the parameter
  double error = 0;
  double pull = kNaN;  // the Lagrange multiplier that holds a prediction
};

struct ProfileLimit : Limit {
  ProfilePoint last{};
};

class Profile {
 public:
  Profile(Problem problem, const Sample& sample, int threads)
      : problem_(std::move(problem)),
        sample_(sample),
        threads_(threads),
        objective_(problem_, sample, threads),
        climber_(problem_, objective_) {
    problem_.tolerance = std::max(problem_.tolerance, 1e-9 / objective_.total_weight());
    problem_.slack = 0;
  }
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;
  virtual ~Profile() = default;

  // Where the profile falls to `top - cutoff`. The root of that fall is close to linear.
  ProfileLimit limit(const Walk& walk, double top, double cutoff) {
    const auto excess = [&](const Point& point) {
      return std::sqrt(std::clamp(top - point.peak.value, 0.0, 1e6)) - std::sqrt(cutoff);
    };
    Point inside{walk.origin, {walk.from, top}};
    std::optional<Point> outside;
    Point last = inside;
    double position = walk.first;
    double stride = walk.step;
    int insides = 0;  // in a row
    int lost_branches = 0;
    bool on_first_plateau = walk.inward;
    for (int attempt = 0; attempt < 200; ++attempt) {
      const bool trusted = last.peak.is_maximum() && excess(last) < 1;
      Point point = refit(trusted ? last : inside, position);
      // Warm refits keep falling off the highest branch, so each needs a search.
      if (lost_branches > 1 && excess(point) > 0) {
        Point searched = search(point);
        if (searched.peak.value > point.peak.value + 1e-5) point = std::move(searched);
      }
      double gap = excess(point);
      double rate = -point.slope / (2 * (gap + std::sqrt(cutoff)));
      if (std::isnan(point.slope)) rate = (gap - excess(last)) / (position - last.position);
      const double bracket = outside ? std::abs(outside->position - inside.position) : kInf;
      const bool found =
          std::abs(gap) < (std::isnan(point.slope) ? 1e-7 : 3e-5) + 3 * point.error &&
          walk.side * rate > 0;
      if (found || bracket < resolution_ * walk.step) {
        Point searched = search(point);
        if (!(searched.peak.value >
              std::max(point.peak.value, top - cutoff) + 1e-5 + 3 * point.error)) {
          // A jump to nothing is the end of the feasible set.
          const bool sound =
              point.peak.is_maximum() || searched.peak.is_maximum() || point.peak.value == -kInf;
          return {{found ? position - gap / rate : inside.position, highest_, sound}, point};
        }
        point = std::move(searched);
        gap = excess(point);
        rate = kNaN;
        outside.reset();
        ++lost_branches;
        stride = walk.step / 8;
      }
      if (attempt > 0 && std::abs(point.peak.value - last.peak.value) > 1e-2)
        on_first_plateau = false;
      const bool level = !on_first_plateau && is_level(last.peak, point.peak, stride);
      insides = gap > 0 ? 0 : insides + 1;
      const double previous = excess(last);
      (gap > 0 ? outside.emplace() : inside) = last = std::move(point);
      const double aim = walk.side * rate > 0 ? position - gap / rate : kNaN;
      if (outside && insides % 3 == 2) {
        // That point may lie on a lower branch than the one now followed, so it is tried again.
        position = std::exchange(outside, std::nullopt)->position;
        stride = walk.step / 16;
      } else if (outside) {
        const bool within = (aim - inside.position) * (aim - outside->position) < 0;
        position = within && std::abs(gap) < 0.7 * std::abs(previous)
                       ? aim
                       : (inside.position + outside->position) / 2;
      } else if (level || walk.side * (position - walk.end) >= 0) {
        return {{walk.side * kInf, highest_, true}, last};
      } else {
        stride = std::min(2 * stride, kLongestStride);
        position +=
            walk.side * (std::isnan(aim) ? stride : std::min(stride, walk.side * (aim - position)));
        if (walk.side * (position - walk.end) > 0) position = walk.end;
      }
    }
    return {{position, highest_, false}};
  }

 protected:
  using Point = ProfilePoint;

  // The highest point at a position, from a warm start; and from a global search.
  virtual Point refit(const Point& from, double position) = 0;
  virtual Point search(const Point& point) = 0;

  Peak climb_from(Vector theta) {
    Peaks peaks(climber_, 0);
    peaks.climb_from(std::move(theta), 0, 0.01);
    return std::move(peaks.all()[0]);
  }

  Problem problem_;
  const Sample& sample_;
  int threads_;
  Objective objective_;
  Climber climber_;
  double highest_ = -kInf;
  double resolution_ = 1e-8;  // the share of a step to which a jump in the profile is located

 private:
  static constexpr double kLongestStride = 4;

  // Peaks at a boundary are less exact, and hard to follow far out.
  static bool is_level(const Peak& from, const Peak& to, double stride) {
    const double change = std::abs(to.value - from.value);
    const bool at_boundary = from.outcome == Outcome::kBoundary && to.outcome == Outcome::kBoundary;
    return (change < 1e-7 && stride >= 1) || (at_boundary && change < 2e-6 && stride >= 0.25);
  }
};

// A position is the parameter, or the atanh of its place in a finite range.
class ParameterProfile final : public Profile {
 public:
  // The parameter at `place` is not free in `problem`.
  ParameterProfile(Problem problem, const Sample& sample, Index place, Interval range, int threads)
      : Profile(std::move(problem), sample, threads), place_(place), range_(range) {}

  // The profile at positions that lead away from `from`. With `rugged`, each gets a global search;
  // otherwise the last does, and then all if that finds something.
  std::vector<double> values(const Vector& from, const std::vector<double>& positions,
                             bool rugged) {
    Point last{position_of(from[place_]), {from}};
    std::vector<double> found;
    for (const double position : positions) {
      Point point = refit(last, position);
      if (rugged || position == positions.back()) {
        Point searched = search(point);
        const bool higher = searched.peak.value > point.peak.value + 1e-6 + 3 * point.error;
        if (higher && !rugged) return values(from, positions, true);
        if (higher) point = std::move(searched);
      }
      found.push_back(point.peak.value);
      if (point.peak.value > -kInf) last = std::move(point);
    }
    return found;
  }

 private:
  bool bounded() const { return std::isfinite(range_.lower); }
  double half_range() const { return (range_.upper - range_.lower) / 2; }

  double position_of(double parameter) const {
    return bounded() ? std::atanh((parameter - range_.lower) / half_range() - 1) : parameter;
  }

  double parameter_at(double position) const {
    return bounded() ? range_.lower + half_range() * (1 + std::tanh(position)) : position;
  }

  Vector held_start(Vector theta, double position, bool cautious) {
    theta[place_] = parameter_at(position);
    problem_.start = cautious ? climber_.eased(std::move(theta)) : theta;
    return starting_values(problem_, sample_);
  }

  Peak climb(const Vector& theta, double position, bool cautious) {
    return climb_from(held_start(theta, position, cautious));
  }

  Point refit(const Point& from, double position) override {
    poll_interrupt();
    Point point{position, {}};
    if (from.tangent.size() > 0) {
      point.peak =
          climb(from.peak.theta + (parameter_at(position) - from.peak.theta[place_]) * from.tangent,
                position, false);
    }
    if (!point.peak.is_maximum()) point.peak = climb(from.peak.theta, position, true);
    highest_ = std::max(highest_, point.peak.value);
    if (point.peak.outcome != Outcome::kConverged) return point;
    const Derivatives& at = climber_.newton().current();
    point.error = std::sqrt(at.squared_error);
    if (problem_.model.has_cusp()) return point;
    point.tangent = climber_.newton().tangent(place_);
    point.slope = at.gradient.dot(point.tangent) *
                  (bounded() ? half_range() / square(std::cosh(position)) : 1);
    return point;
  }

  Point search(const Point& point) override {
    if (!problem_.search) return point;
    held_start(point.peak.theta, point.position, true);
    Point searched{point.position, maximize(problem_, sample_, threads_).best()};
    if (searched.peak.outcome == Outcome::kFlat) searched.peak.outcome = Outcome::kConverged;
    highest_ = std::max(highest_, searched.peak.value);
    return searched;
  }

  Index place_;
  Interval range_;
};

}  // namespace smvbs
