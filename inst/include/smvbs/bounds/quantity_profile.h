// The profile likelihood of any quantity, by the method of multipliers: a spring pulls the
// quantity's measure towards its level. The climb is then an ordinary one, so it can reach an edge,
// a ridge or a singular correlation, and have a global search.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "smvbs/bounds/profile.h"
#include "smvbs/bounds/quantity.h"

namespace smvbs {

class QuantityProfile final : public Profile, private Restraint {
 public:
  // `top` is the objective's maximum.
  QuantityProfile(Problem problem, const Sample& sample, Quantity& quantity, double top,
                  int threads)
      : Profile(std::move(problem), sample, threads), quantity_(quantity), top_(top) {
    problem_.restraint = this;
  }

  // The limit at which the signed root of twice the fall is `root`, in units of the sample's
  // weight. It starts from a peak at the position `origin`, which may be infinite, and NaN if the
  // quantity is its own measure. `near` is a guess at the limit, or NaN.
  ProfileLimit limit_at(double root, const Vector& from, double origin, double near = kNaN) {
    const double side = std::copysign(1.0, root);
    if (origin == side * kInf) return {{origin}};
    from_ = from;
    root_ = std::abs(root);
    const double anchor = quantity_.anchor(problem_.model, from);
    Walk walk{origin, side, anchor, 1, 0, std::isinf(origin), 1e-5};
    if (walk.inward) {
      walk.origin = anchor - side * kInwardReach;
    } else {
      quantity_.move_to(origin);
      measure(problem_, from);
      if (std::isnan(origin)) walk.origin = measure_.value;
      const double error = standard_error();
      if (error == 0) return {{walk.origin}};
      walk.step = std::min(error * root_, 1.0);
      walk.first = walk.origin + side * walk.step;
    }
    if (std::isfinite(near) && side * (near - walk.origin) > 0) walk.first = near;
    walk.end = walk.origin + side * kReach;
    if (!problem_.edges.empty() && std::isfinite(anchor))
      walk.end = side * std::max(side * walk.first + 2, side * anchor + kEdgeReach);
    rising_ = side > 0;
    endless_ = false;
    ProfileLimit found = limit(from, walk, top_, root * root / 2);
    return endless_ ? ProfileLimit{{kInf, highest_}} : std::move(found);
  }

  // The derivatives at a point of the walk, in coordinates that are regular at an edge.
  struct Curvature {
    Vector theta;
    Vector plain_normal;  // the measure's gradient, in the plain coordinates
    Vector normal;
    Matrix hessian;  // of the Lagrangian
  };

  Curvature curvature(const ProfilePoint& point) {
    Curvature result{point.peak.theta, {}, {}, {}};
    EdgeChart chart(problem_, sample_);
    chart.admit(result.theta);
    chart.locate(result.theta);
    quantity_.move_to(point.position);
    Derivatives at = unrestrained(result.theta);
    measure(problem_, result.theta);
    add_function({0, -point.pull, 0}, measure_, at);
    result.plain_normal = measure_.gradient;
    chart.transform(at);
    chart.transform(measure_);
    result.normal = measure_.gradient;
    result.hessian = std::move(at.hessian);
    return result;
  }

  Derivatives unrestrained(const Vector& theta) {
    const double stiffness = std::exchange(stiffness_, 0);
    Derivatives at;
    objective_.evaluate(theta, at);
    stiffness_ = stiffness;
    return at;
  }

 private:
  static constexpr double kReach = 200;
  // Further from its anchor than this, a time is past what the floor of an edge can resolve.
  static constexpr double kEdgeReach = 18;
  static constexpr double kInwardReach = 10;

  // Sets `measure_`, with derivatives in the optimiser's parameters.
  void measure(const Problem& problem, const Vector& theta) {
    if (!quantity_.is_natural()) return quantity_.measure(problem.model, theta, measure_);
    quantity_.measure(problem.model, links_.natural(problem, theta), measure_);
    links_.apply_chain_rule(measure_);
  }

  // Where `measure_` was last set.
  double rate(const Vector& theta) {
    return quantity_.rate(problem_.model,
                          quantity_.is_natural() ? links_.natural(problem_, theta) : theta,
                          measure_.value);
  }

  void add(const Problem& problem, const Vector& theta, Derivatives& out) override {
    if (stiffness_ == 0) return;
    if (endless_) {
      out.value = -kInf;
      return;
    }
    measure(problem, theta);
    // Tails can be too heavy for a mean. One such point within the cutoff leaves no upper limit.
    if (measure_.value == kInf && rising_ && &problem == &problem_ &&
        top_ - out.value < square(root_) / 2)
      endless_ = true;
    const double stretch = measure_.value - rest_;
    add_function({-stiffness_ * stretch * stretch / 2, -stiffness_ * stretch, -stiffness_},
                 measure_, out);
  }

  // Of the position, roughly, from `measure_` at the peak.
  double standard_error() {
    const Matrix hessian = unrestrained(from_).hessian;
    const Index size = count(problem_.free);
    Matrix information(size, size);
    Vector gradient(size);
    for (Index b = 0; b < size; ++b) {
      gradient[b] = measure_.gradient[problem_.free[b]];
      for (Index a = 0; a < size; ++a)
        information(a, b) = -hessian(problem_.free[a], problem_.free[b]);
    }
    // Fixed parameters can leave a quantity with no freedom.
    if (gradient.squaredNorm() < 1e-20) return 0;
    const double weight = objective_.total_weight();
    const Cholesky factor(information, 1e-8 * weight);
    // At a boundary the curvature is that of a wall.
    double variance = 0.01 * gradient.squaredNorm() / weight;
    if (factor.positive_definite()) {
      Vector solved = gradient;
      factor.solve_in_place(solved.data());
      variance = std::max(variance, solved.dot(gradient));
    }
    const double error = std::sqrt(variance) / std::abs(rate(from_));
    return std::isfinite(error) ? error : 1;
  }

  // Moves to a position, and returns how far its level is from the peak's measure.
  double distance_at(double position) {
    level_ = quantity_.move_to(position);
    measure(problem_, from_);
    return level_ - measure_.value;
  }

  // The limit is about root_ standard errors away, which gives the spring its scale.
  double natural_stiffness(double distance) const {
    const double span = std::isfinite(distance) ? std::clamp(std::abs(distance), 1e-9, 2.0) : 2;
    return square(root_ / span);
  }

  // At a cliff in the profile the pull has no bound, and would throw the next climb far off.
  double modest(double pull, double natural) const {
    const double most = 3 * root_ * std::sqrt(natural);
    return std::isnan(pull) ? 0 : std::clamp(pull, -most, most);
  }

  Point refit(const Point& from, double position) override {
    poll_interrupt();
    if (endless_) return {position, from.peak};
    const double distance = distance_at(position);
    Point point{position, from.peak};
    const double natural = natural_stiffness(distance);
    point.pull = modest(std::isfinite(from.pull) ? from.pull : -square(root_) / distance, natural);
    double previous = kInf;
    for (int round = 0; round < 9 && !endless_; ++round) {
      // A stiff spring makes a narrow, curved valley, so it starts soft.
      stiffness_ = 10 * natural * std::pow(20, round);
      rest_ = level_ - point.pull / stiffness_;
      const bool warm = point.peak.outcome == Outcome::kConverged;
      point.peak = climb_from(warm ? point.peak.theta : climber_.eased(point.peak.theta));
      measure(problem_, point.peak.theta);
      if (!std::isfinite(point.peak.value + measure_.value)) break;
      const double miss = level_ - measure_.value;
      // At an edge the peak's value is extrapolated, which a stiff spring spoils.
      const double attained =
          point.peak.edges.empty()
              ? point.peak.value + stiffness_ * square(measure_.value - rest_) / 2
              : unrestrained(point.peak.theta).value;
      highest_ = std::max(highest_, attained);
      point.pull = stiffness_ * (measure_.value - rest_);
      point.peak.value = attained + point.pull * miss;
      point.error = std::sqrt(climber_.newton().current().squared_error);
      // It is far outside the cutoff already, short of the level.
      if (top_ - attained > 10 * square(root_) && distance * miss > 0)
        return {position, {point.peak.theta, attained}};
      if (natural * miss * miss < 1e-9 + square(point.error)) {
        point.slope = point.pull * rate(point.peak.theta);
        return point;
      }
      if (!point.peak.edges.empty() && round > 1 && std::abs(miss) > previous / 2) {
        // The level lies between an edge and its floor, where the profile no longer changes.
        return {position, from.peak};
      }
      previous = std::abs(miss);
    }
    // No parameters reach the level.
    return {position, {from.peak.theta}};
  }

  Point search_from(const Point& point) override {
    if (!problem_.search || !std::isfinite(point.pull)) return point;
    const double natural = natural_stiffness(distance_at(point.position));
    const double pull = modest(point.pull, natural);
    stiffness_ = 100 * natural;
    rest_ = level_ - pull / stiffness_;
    const double known = point.peak.value - square(pull) / (2 * stiffness_);
    problem_.start = climber_.eased(point.peak.theta);
    Point best = point;
    const Fit found = maximize(problem_, sample_, threads_);
    for (Index k = 0; k < std::min<Index>(count(found.peaks), 3); ++k) {
      if (!(found.peaks[k].value > known + 1e-6 + 3 * point.error)) break;
      Point other = point;
      other.peak = found.peaks[k];
      other = refit(other, point.position);
      if (other.peak.value > best.peak.value && std::isfinite(other.pull)) best = std::move(other);
    }
    return best;
  }

  Quantity& quantity_;
  double top_;
  Vector from_;
  double root_ = 1;
  bool rising_ = false;
  bool endless_ = false;
  double level_ = 0;
  double stiffness_ = 0;
  double rest_ = 0;  // the measure at which the spring is slack
  Links links_;
  Derivatives measure_;
};

}  // namespace smvbs
