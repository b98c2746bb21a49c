// The profile likelihood of any quantity, by the augmented Lagrangian method (Hestenes, 1969;
// Powell, 1969). The constraint becomes the term -stiffness (measure - shifted target)^2 / 2, whose
// shift carries the Lagrange multiplier. The climb is then an ordinary one, so it can reach an
// edge, a ridge or a singular correlation, and have a global search.
#pragma once

#include "smvbs/bounds/limit_step.h"
#include "smvbs/bounds/profile.h"
#include "smvbs/search/bs_edge_chart.h"

namespace smvbs {

class QuantityProfile final : public Profile, private Restraint {
 public:
  // `top` is the objective's maximum.
  QuantityProfile(Problem problem, const Sample& sample, Quantity& quantity, double top,
                  int threads)
      : Profile(std::move(problem), sample, threads), quantity_(quantity), top_(top) {
    problem_.restraint = this;
  }

  // As for quantity_limit(). `near` is a guess at the limit, or NaN, and `guess` one at its peak.
  ProfileLimit limit_at(double root, const Vector& from, double origin, double near = kNaN,
                        const ProfilePoint* guess = nullptr) {
    const double side = std::copysign(1.0, root);
    if (origin == side * kInf) return {{origin}};
    from_ = from;
    root_ = std::abs(root);
    const double anchor = quantity_.anchor(problem_.model, from);
    Walk walk{origin, side, anchor, 1, 0, std::isinf(origin), kResolution};
    if (walk.inward) {
      // An S-N curve nears its limit far more slowly than a margin nears an edge.
      walk.origin =
          anchor - side * (problem_.model.families[0]->is_scaled() ? kInwardReach : kReach);
    } else {
      quantity_.move_to(origin);
      measure(problem_, from);
      if (std::isnan(origin)) walk.origin = measure_.value;
      const double error = standard_error();
      if (error == 0) return {{walk.origin}};
      walk.step = std::min(error * root_, kLongestStep);
      walk.first = walk.origin + side * walk.step;
    }
    if (std::isfinite(near) && side * (near - walk.origin) > 0) walk.first = near;
    const Point aimed = aim(guess ? Point{near, guess->peak, kNaN, {}, 0, guess->multiplier}
                                  : Point{walk.origin, {from}, kNaN, {}, 0, 0},
                            walk);
    if (!std::isnan(aimed.position)) walk.first = aimed.position, guess = &aimed;
    walk.end = (walk.inward ? anchor : walk.origin) + side * kReach;
    walk.has_plateaus = quantity_.has_plateaus();
    if (is_compressed()) {
      const double extent = compressed(quantity_.extent()).value;
      if (side * walk.origin > extent) return {{side * kInf}};
      walk.end = side * std::max(side * walk.first + kPastFirst, extent);
    }
    if (!problem_.edges.empty() && std::isfinite(anchor))
      walk.end = side * std::max(side * walk.first + kPastFirst, side * anchor + kEdgeReach);
    for (double* position : {&walk.origin, &walk.first, &walk.end})
      *position = std::clamp(*position, quantity_.range().lower, quantity_.range().upper);
    rising_ = side > 0;
    endless_ = false;
    ProfileLimit found = limit(from, walk, top_, root * root / 2, guess);
    if (endless_) return {{kInf, highest_}};
    // The data rule out the whole range, so the limit is as infinite as the estimate.
    const double start = side > 0 ? quantity_.range().lower : quantity_.range().upper;
    if (walk.inward && std::abs(found.position - start) < kResolution) return {{origin, highest_}};
    return found;
  }

  // The quantity's own position, from one of the walk.
  double expanded(double position) const {
    const double excess = std::abs(position) - kPlainSize;
    if (!is_compressed() || !(excess > 0)) return position;
    return std::copysign(kPlainSize + std::sinh(excess), position);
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
    BsEdgeChart chart(problem_, sample_);
    chart.admit(result.theta);
    chart.locate(result.theta);
    quantity_.move_to(point.position);
    Derivatives at = unrestrained(result.theta);
    measure(problem_, result.theta);
    add_function({0, -point.multiplier, 0}, measure_, at);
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
  // Distances between positions, which are logarithms or probits.
  static constexpr double kLongestStep = 1;  // at first, since a standard error can be wild
  static constexpr double kReach = 200;      // which counts as infinite, well short of overflow
  static constexpr double kEdgeReach = 18;  // from the anchor, beyond what an edge's floor resolves
  static constexpr double kPastFirst = 2;   // the least room for a walk from its first point
  static constexpr double kInwardReach = 10;   // from the anchor to an inward walk's origin
  static constexpr double kResolution = 1e-5;  // of a jump, as the constraint is inexact
  static constexpr double kPlainSize = 40;     // of a measure, past which it may be compressed
  // Aiming: a difference in the position, as a share of the first step; the share of its squared
  // length that a step may leave to the next; and the last one's, as a share of the limit's.
  static constexpr double kProbe = 1e-5, kContraction = 0.5, kLastAim = 1e-5;
  // The first standard error.
  static constexpr double kNoGradient = 1e-20;  // a squared length that is zero but for rounding
  static constexpr double kLeastInformation = 1e-8, kMostInformation = 100;  // from each unit
  // Stiffnesses, as multiples of the profile's own curvature. A high one makes a narrow, curved
  // valley, so refits start low. A search has only one round, so it starts higher.
  static constexpr double kFirstStiffness = 10, kStiffening = 20, kSearchStiffness = 100;
  static constexpr int kMostRounds = 9;  // after which rounding would swamp the likelihood
  static constexpr double kLeastSpan = 1e-9, kMostSpan = 2;  // which keep that curvature finite
  static constexpr double kMostMultiplier = 3;  // times that of a quadratic profile at its limit
  static constexpr double kMostPenalty = 1e6;   // that can be taken back out without rounding
  static constexpr Index kMostRefitted = 3;     // of the best peaks that a search finds

  // In a far tail, a limit can be many powers of ten from the estimate, so the walk is in about the
  // logarithm of a large measure.
  bool is_compressed() const { return !std::isnan(quantity_.extent()); }

  static LogShape compressed(double x) {
    const double excess = std::abs(x) - kPlainSize;
    if (!(excess > 0)) return {x, 1, 0};
    const double slope = 1 / std::hypot(1, excess);
    return {std::copysign(kPlainSize + std::asinh(excess), x), slope,
            -std::copysign(excess * slope, x) * square(slope)};
  }

  // Sets `measure_`, with derivatives in the optimiser's parameters.
  void measure(const Problem& problem, const Vector& theta) {
    if (!quantity_.is_natural()) return quantity_.measure(problem.model, theta, measure_);
    quantity_.measure(problem.model, links_.natural(problem, theta), measure_);
    links_.apply_chain_rule(measure_);
    if (is_compressed()) measure_ = function_of(compressed(measure_.value), measure_);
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
    const double gap = measure_.value - shifted_target_;
    add_function({-stiffness_ * gap * gap / 2, -stiffness_ * gap, -stiffness_}, measure_, out);
  }

  // Of the position, roughly, from `measure_` at the peak.
  double standard_error() {
    Vector gradient(count(problem_.free));
    for (Index a = 0; a < gradient.size(); ++a) gradient[a] = measure_.gradient[problem_.free[a]];
    // Fixed parameters can leave a quantity with no freedom.
    if (gradient.squaredNorm() < kNoGradient) return 0;
    const double weight = objective_.total_weight();
    const Cholesky factor(problem_.information(unrestrained(from_).hessian),
                          kLeastInformation * weight);
    // At a boundary the curvature can be far higher than that of the profile.
    double variance = 1 / kMostInformation * gradient.squaredNorm() / weight;
    if (factor.positive_definite()) {
      Vector solved = gradient;
      factor.solve_in_place(solved.data());
      variance = std::max(variance, solved.dot(gradient));
    }
    const double error = std::sqrt(variance) / std::abs(rate(from_));
    return std::isfinite(error) ? error : 1;
  }

  // The limit and its peak, if Newton's method goes straight to them from a point. The walk then
  // only has to confirm them. Otherwise the position is NaN.
  Point aim(Point point, const Walk& walk) {
    if (walk.inward || problem_.model.has_cusp()) return {kNaN, {}};
    Vector& theta = point.peak.theta;
    double last_length = kInf;
    while (climber_.eased(theta) == theta && walk.side * (point.position - walk.origin) >= 0) {
      const Derivatives at = unrestrained(theta);
      if (!std::isfinite(at.value)) break;
      const LimitStep step = limit_step(problem_, at, constraint_at(point, kProbe * walk.step),
                                        point.multiplier, square(point.multiplier / root_),
                                        at.value - top_ + square(root_) / 2, walk.side);
      if (!(step.squared_length < kContraction * last_length) ||
          step.theta.cwiseAbs().maxCoeff() > kLongestStep)
        break;
      theta += step.theta;
      point.position += step.position;
      point.multiplier = step.multiplier;
      last_length = step.squared_length;
      if (last_length < kLastAim * square(root_)) return point;
    }
    return {kNaN, {}};
  }

  Constraint constraint_at(const Point& point, double probe) {
    const double further_target = quantity_.move_to(point.position + probe);
    measure(problem_, point.peak.theta);
    const Derivatives further = measure_;
    const double target = quantity_.move_to(point.position);
    // A measure depends on the position only if its target does not.
    const bool moves = target == further_target;
    if (moves) measure(problem_, point.peak.theta);
    Constraint result{measure_, moves ? (measure_.value - further.value) / probe : 1,
                      (further.gradient - measure_.gradient) / probe};
    result.gap.value -= target;
    return result;
  }

  // Moves to a position, and returns how far its target is from the peak's measure.
  double distance_at(double position) {
    target_ = quantity_.move_to(position);
    measure(problem_, from_);
    return target_ - measure_.value;
  }

  // The profile's curvature in the measure, if it is quadratic and its limit is at that distance.
  double profile_curvature(double distance) const {
    const double span =
        std::isfinite(distance) ? std::clamp(std::abs(distance), kLeastSpan, kMostSpan) : kMostSpan;
    return square(root_ / span);
  }

  // At a cliff in the profile the multiplier has no bound, and would throw the next climb far off.
  double bounded(double multiplier, double bend) const {
    const double most = kMostMultiplier * root_ * std::sqrt(bend);
    return std::isnan(multiplier) ? 0 : std::clamp(multiplier, -most, most);
  }

  Point refit(const Point& from, double position) override {
    poll_interrupt();
    if (endless_) return {position, from.peak};
    const double distance = distance_at(position);
    Point point{position, from.peak};
    const double bend = profile_curvature(distance);
    point.multiplier =
        bounded(std::isfinite(from.multiplier) ? from.multiplier : -square(root_) / distance, bend);
    double previous = kInf;
    for (int round = 0; round < kMostRounds && !endless_; ++round) {
      stiffness_ = kFirstStiffness * bend * std::pow(kStiffening, round);
      shifted_target_ = target_ - point.multiplier / stiffness_;
      const bool warm = point.peak.outcome == Outcome::kConverged;
      point.peak = climb_from(warm ? point.peak.theta : climber_.eased(point.peak.theta));
      measure(problem_, point.peak.theta);
      if (!std::isfinite(point.peak.value + measure_.value)) break;
      const double miss = target_ - measure_.value;
      // At an edge the peak's value is extrapolated, which a high stiffness spoils.
      const double penalty = stiffness_ * square(measure_.value - shifted_target_) / 2;
      const double attained = point.peak.edges.empty() && penalty < kMostPenalty
                                  ? point.peak.value + penalty
                                  : unrestrained(point.peak.theta).value;
      highest_ = std::max(highest_, attained);
      point.multiplier = stiffness_ * (measure_.value - shifted_target_);
      point.peak.value = attained + point.multiplier * miss;
      point.error = std::sqrt(climber_.current().squared_error);
      // It is far outside the cutoff already, short of the target.
      if (top_ - attained > kFarOutside * square(root_) / 2 && distance * miss > 0)
        return {position, {point.peak.theta, attained}};
      if (bend * miss * miss < kFine + square(point.error)) {
        point.slope = point.multiplier * rate(point.peak.theta);
        return point;
      }
      if (!point.peak.edges.empty() && round > 1 && std::abs(miss) > previous / 2) {
        // The target lies between an edge and its floor, where the profile no longer changes.
        return {position, from.peak};
      }
      previous = std::abs(miss);
    }
    // No parameters reach the target.
    return {position, {from.peak.theta}};
  }

  Point search_from(const Point& point) override {
    if (!problem_.search || !std::isfinite(point.multiplier)) return point;
    const double bend = profile_curvature(distance_at(point.position));
    const double multiplier = bounded(point.multiplier, bend);
    stiffness_ = kSearchStiffness * bend;
    shifted_target_ = target_ - multiplier / stiffness_;
    const double known = point.peak.value - square(multiplier) / (2 * stiffness_);
    problem_.start = climber_.eased(point.peak.theta);
    Point best = point;
    const Fit found = maximize(problem_, sample_, threads_);
    for (Index k = 0; k < std::min(count(found.peaks), kMostRefitted); ++k) {
      if (!(found.peaks[k].value > known + kSlightGain + kErrors * point.error)) break;
      Point other = point;
      other.peak = found.peaks[k];
      other = refit(other, point.position);
      if (other.peak.value > best.peak.value && std::isfinite(other.multiplier))
        best = std::move(other);
    }
    return best;
  }

  Quantity& quantity_;
  double top_;
  Vector from_;
  double root_ = 1;
  bool rising_ = false;   // whether the walk is to an upper limit
  bool endless_ = false;  // whether an infinite measure was met within the cutoff
  double target_ = 0;
  double stiffness_ = 0;
  double shifted_target_ = 0;
  Links links_;
  Derivatives measure_;
};

}  // namespace smvbs
