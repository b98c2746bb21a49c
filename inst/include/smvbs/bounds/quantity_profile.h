// The profile likelihood of any quantity, by the augmented Lagrangian method (Hestenes, 1969;
// Powell, 1969). The constraint becomes the term -stiffness (measure - shifted target)^2 / 2, whose
// shift carries the Lagrange multiplier. The maximisation is then an ordinary one, so it can reach
// an infinite alpha or lambda or a singular correlation, and have a global search.
#pragma once

#include "smvbs/bounds/limit_step.h"
#include "smvbs/bounds/profile.h"
#include "smvbs/search/bs_edge_chart.h"

namespace smvbs {

// A distance in log time from the anchor, beyond which the search cannot tell a large alpha from an
// infinite one.
inline constexpr double kEdgeReach = 18;

class QuantityProfile final : public Profile, private Restraint {
 public:
  // `top` is the objective's maximum.
  QuantityProfile(Problem problem, const Sample& sample, Quantity& quantity, double top,
                  int threads)
      : Profile(std::move(problem), sample, threads), quantity_(quantity), top_(top) {
    problem_.restraint = this;
  }

  // A guess at a limit and at the constrained maximum there. Either may be unknown.
  struct Guess {
    double position = kNaN;
    Peak peak{};
    double multiplier = 0;
    bool is_aimed = false;  // whether it is all but exact
  };

  // The measure's limit, as for quantity_limit(). It gets a global search only if `searched`.
  ProfileLimit limit_at(double root, const Vector& from, double origin, const Guess& guess,
                        bool searched) {
    const double side = std::copysign(1.0, root);
    if (origin == side * kInf) return {{origin}};
    from_ = from;
    root_ = std::abs(root);
    searched_ = searched;
    const double anchor = is_compressed() ? kNaN : quantity_.anchor(problem_.model, from);
    const bool inward = std::isinf(origin) && std::isfinite(anchor);
    Walk walk{anchor - side * kInwardReach, side, anchor, 1, 0, inward, kResolution};
    if (!inward) {
      measure(problem_, from);
      walk.origin = measure_.value;
      if (side * walk.origin > compressed(quantity_.extent()).value) return {{side * kInf}};
      if (!std::isfinite(walk.origin)) return {{side * kInf, -kInf, false}};
      const double error = standard_error();
      if (error == 0) return {{walk.origin}};
      walk.step = std::min(error * root_, kLongestStep);
      walk.first = walk.origin + side * walk.step;
      walk.starts_level = is_compressed() && error * root_ > kLongestStep;
    }
    const bool guessed = std::isfinite(guess.position) && side * (guess.position - walk.origin) > 0;
    if (guessed) walk.first = guess.position;
    Guess start = guessed && guess.peak.theta.size() > 0 ? guess : Guess{walk.origin, {from}};
    if (!inward && !start.is_aimed) start = aim(std::move(start), side, kNaN);
    if (start.is_aimed && side * (start.position - walk.origin) > 0) walk.first = start.position;
    walk.end = (inward ? anchor : walk.origin) + side * kReach;
    if (is_compressed())
      walk.end =
          side * std::max(side * walk.first + kPastFirst, compressed(quantity_.extent()).value);
    if (!problem_.edges.empty() && std::isfinite(anchor))
      walk.end = side * std::max(side * walk.first + kPastFirst, side * anchor + kEdgeReach);
    // Beside a threshold, a slight move takes a chance through the whole of its near tail.
    if (quantity_.crossing()) walk.level_from = 0;
    rising_ = side > 0;
    endless_ = false;
    const Point first{start.position, start.peak, kNaN, {}, 0, start.multiplier};
    ProfileLimit found =
        limit(from, walk, top_, root * root / 2, walk.first == start.position ? &first : nullptr);
    if (endless_) return {{side * kInf, highest_}};
    if (is_cut_short(found, walk)) found.position = side * kInf, found.converged = false;
    found.pace = -root / found.last.slope;
    return found;
  }

  // Newton's method for a crossing's limit and its constrained maximum at once, from a guess at
  // both.
  Guess aim_at_crossing(double root, double target, Guess guess) {
    root_ = std::abs(root);
    return aim(std::move(guess), std::copysign(1.0, root), target);
  }

  void search_also_from(const Landmarks& landmarks) { landmarks_ = &landmarks; }

  double value_at(const Vector& theta) {
    return quantity_.value(problem_.model,
                           quantity_.is_natural() ? links_.natural(problem_, theta) : theta);
  }

  // The quantity's own position, from one on the scale of compressed().
  double expanded(double position) const {
    const double excess = std::abs(position) - kPlainSize;
    if (!is_compressed() || !(excess > 0)) return position;
    return std::copysign(kPlainSize + std::sinh(excess), position);
  }

  // The derivatives at a point of the profile, in coordinates that are regular at infinite alpha.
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
  static constexpr double kLongestStep = 1;    // at first, since a standard error can be wild
  static constexpr double kReach = 200;        // which counts as infinite, well short of overflow
  static constexpr double kPastFirst = 2;      // the least room to search past the first point
  static constexpr double kInwardReach = 10;   // from the anchor to an infinite estimate's origin
  static constexpr double kResolution = 1e-5;  // of a jump, as the constraint is inexact
  static constexpr double kPlainSize = 40;     // of a measure, past which it may be compressed
  // For aim(): the share of its squared length that a step may leave to the next; and the last
  // one's, as a share of the limit's.
  static constexpr double kContraction = 0.5, kLastAim = 1e-5;
  // The first standard error.
  static constexpr double kNoGradient = 1e-20;  // a squared length that is zero but for rounding
  static constexpr double kLeastInformation = 1e-8, kMostInformation = 100;  // from each unit
  // Stiffnesses, as multiples of the profile's own curvature. A high one makes a narrow, curved
  // valley, so refits start low. A search has only one round, so it starts higher.
  static constexpr double kFirstStiffness = 10, kStiffening = 20, kSearchStiffness = 100;
  static constexpr int kMostRounds = 9;  // after which rounding would swamp the likelihood
  static constexpr double kLeastSpan = 1e-9, kMostSpan = 2;  // which keep that curvature finite
  static constexpr double kMostMultiplier = 3;  // times that of a quadratic profile at its limit
  static constexpr double kMostPenalty = 100;   // that can be subtracted after convergence
  // Newton's method stalls about this far below a kink, as where a load starts to do damage.
  static constexpr double kStallError = 3e-3;
  static constexpr Index kMostRefitted = 3;  // of the best maxima that a search finds

  // In a far tail, a limit can be many powers of ten from the estimate, so the search for it is in
  // about the logarithm of a large measure.
  bool is_compressed() const { return !std::isnan(quantity_.extent()); }

  static LogShape compressed(double x) {
    const double excess = std::abs(x) - kPlainSize;
    if (!(excess > 0)) return {x, 1, 0};
    const double slope = 1 / std::hypot(1, excess);
    return {std::copysign(kPlainSize + std::asinh(excess), x), slope,
            -std::copysign(excess * slope, x) * square(slope)};
  }

  // An ordinary maximum on a gentle slope of the profile can always be followed further. If the
  // search for the limit ends there, short of the cutoff, its refits have failed.
  bool is_cut_short(const ProfileLimit& found, const Walk& walk) const {
    constexpr double kShort = 0.9, kSteep = 10;  // in multiples of the cutoff, and of that a step
    const Point& last = found.last;
    const double cutoff = square(root_) / 2;
    return std::isfinite(found.position) && last.peak.outcome == Outcome::kConverged &&
           last.peak.edges.empty() &&
           top_ - last.peak.value + kErrors * last.error < kShort * cutoff &&
           std::abs(last.slope) * walk.step < kSteep * cutoff;
  }

  // Sets `measure_`, with derivatives in the optimiser's parameters.
  void measure(const Problem& problem, const Vector& theta) {
    if (!quantity_.is_natural()) return quantity_.measure(problem.model, theta, measure_);
    quantity_.measure(problem.model, links_.natural(problem, theta), measure_);
    links_.apply_chain_rule(measure_);
    if (is_compressed()) measure_ = function_of(compressed(measure_.value), measure_);
  }

  void add(const Problem& problem, const Vector& theta, Derivatives& out) override {
    if (stiffness_ == 0) return;
    if (endless_) {
      out.value = -kInf;
      return;
    }
    measure(problem, theta);
    // Tails can be too heavy for a mean. One such point within the cutoff leaves no upper limit.
    // A contrast can so lose its lower one.
    const bool is_end =
        rising_ ? measure_.value == kInf : measure_.value == -kInf && !quantity_.crossing();
    if (is_end && &problem == &problem_ && top_ - out.value < square(root_) / 2) endless_ = true;
    const double gap = measure_.value - shifted_target_;
    add_function({-stiffness_ * gap * gap / 2, -stiffness_ * gap, -stiffness_}, measure_, out);
  }

  // Of the position, roughly, from `measure_` at the maximum.
  double standard_error() {
    const Vector gradient = problem_.free_part(measure_.gradient);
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
    const double error = std::sqrt(variance);
    return std::isfinite(error) ? error : 1;
  }

  // The limit and its constrained maximum, if Newton's method goes straight to them from a guess.
  // The root finder then only has to confirm them. Otherwise the guess is returned. With a
  // `target`, it is a crossing's.
  Guess aim(Guess guess, double side, double target) {
    if (problem_.model.has_cusp()) return guess;
    Guess point = guess;
    Vector& theta = point.peak.theta;
    double last_length = kInf;
    while (climber_.eased(theta) == theta) {
      const Derivatives at = unrestrained(theta);
      if (!std::isfinite(at.value)) break;
      const Constraint constraint =
          constraint_at(std::isnan(target) ? nullptr : quantity_.crossing(), target, point.position,
                        [&] { return measure(problem_, theta), measure_; });
      const LimitStep step =
          limit_step(problem_, at, constraint, point.multiplier, square(point.multiplier / root_),
                     at.value - top_ + square(root_) / 2, side);
      if (!(step.squared_length < kContraction * last_length) ||
          step.theta.cwiseAbs().maxCoeff() > kLongestStep)
        break;
      theta += step.theta;
      point.position += step.position;
      point.multiplier = step.multiplier;
      last_length = step.squared_length;
      point.is_aimed = last_length < kLastAim * square(root_);
      if (point.is_aimed) return point;
    }
    return guess;
  }

  // Makes a position the target, and returns how far that is from the measure at the maximum.
  double distance_at(double position) {
    target_ = position;
    measure(problem_, from_);
    return target_ - measure_.value;
  }

  // The profile's curvature in the measure, if it is quadratic and its limit is at that distance.
  double profile_curvature(double distance) const {
    const double span =
        std::isfinite(distance) ? std::clamp(std::abs(distance), kLeastSpan, kMostSpan) : kMostSpan;
    return square(root_ / span);
  }

  // Where the profile falls abruptly the multiplier has no bound, and would throw the next Newton
  // run far off.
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
      // At infinite alpha the maximum's value is extrapolated, which a high stiffness spoils.
      const double penalty = stiffness_ * square(measure_.value - shifted_target_) / 2;
      double attained = point.peak.value + penalty;
      if (!point.peak.edges.empty() || penalty > kMostPenalty || attained > top_)
        attained = unrestrained(point.peak.theta).value;
      highest_ = std::max(highest_, attained);
      point.multiplier = stiffness_ * (measure_.value - shifted_target_);
      point.peak.value = attained + point.multiplier * miss;
      point.error = std::sqrt(climber_.current().squared_error);
      if (point.peak.outcome == Outcome::kStalled) {
        point.error += kStallError;
        if (quantity_.has_kinks()) point.peak.outcome = Outcome::kConverged;
      }
      // It is far outside the cutoff already, short of the target.
      if (top_ - attained > kFarOutside * square(root_) / 2 && distance * miss > 0)
        return {position, {point.peak.theta, attained}};
      if (bend * miss * miss < kFine + square(point.error)) {
        point.slope = point.multiplier;
        return point;
      }
      if (!point.peak.edges.empty() && round > 1 && std::abs(miss) > previous / 2) {
        // The target lies between infinite alpha and the largest that the search resolves, where
        // the profile no longer changes.
        return {position, from.peak};
      }
      previous = std::abs(miss);
    }
    // No parameters reach the target.
    return {position, {from.peak.theta}};
  }

  // The local maxima, and those points of the outline that lie furthest in the limit's direction.
  std::vector<Vector> landmark_starts() {
    if (!landmarks_) return {};
    std::vector<std::pair<double, Index>> order;
    for (Index k = 0; k < count(landmarks_->outline); ++k) {
      const double value = value_at(landmarks_->outline[k]);
      if (std::isfinite(value)) order.emplace_back(rising_ ? -value : value, k);
    }
    std::sort(order.begin(), order.end());
    std::vector<Vector> starts = landmarks_->peaks;
    for (Index k = 0; k < std::min(count(order), kMostRefitted); ++k)
      starts.push_back(landmarks_->outline[order[k].second]);
    return starts;
  }

  Point search_from(const Point& point) override {
    if (!searched_ || !problem_.search || !std::isfinite(point.multiplier)) return point;
    const double bend = profile_curvature(distance_at(point.position));
    const double multiplier = bounded(point.multiplier, bend);
    stiffness_ = kSearchStiffness * bend;
    shifted_target_ = target_ - multiplier / stiffness_;
    const double known = point.peak.value - square(multiplier) / (2 * stiffness_);
    problem_.start = climber_.eased(point.peak.theta);
    Point best = point;
    Peaks outlying(climber_, 0);
    for (const Vector& start : landmark_starts())
      outlying.climb_from(climber_.eased(start), kRough, rounding::kShifted);
    const Fit found = maximize(problem_, sample_, threads_, &outlying);
    for (Index k = 0; k < std::min(count(found.peaks), kMostRefitted); ++k) {
      if (!(found.peaks[k].value > known + kSlightGain + kErrors * point.error)) break;
      Point other = point;
      other.peak = found.peaks[k];
      other = refit(other, point.position);
      if (other.peak.value > best.peak.value && std::isfinite(other.multiplier))
        best = std::move(other);
    }
    // A run that stalled is at the maximum if other starts reach the same height, and none higher.
    if (std::abs(found.best().value - known) < kErrors * point.error)
      best.peak.outcome = Outcome::kConverged;
    return best;
  }

  Quantity& quantity_;
  double top_;
  Vector from_;
  const Landmarks* landmarks_ = nullptr;
  double root_ = 1;
  bool searched_ = true;
  bool rising_ = false;   // whether an upper limit is sought
  bool endless_ = false;  // whether an infinite measure was met within the cutoff
  double target_ = 0;
  double stiffness_ = 0;
  double shifted_target_ = 0;
  Links links_;
  Derivatives measure_;
};

}  // namespace smvbs
