// The thresholds and stages of local maximisation. search/climber.h says what each method does.
#include "smvbs/search/climber.h"
#include "smvbs/search/newton.h"
#include "smvbs/search/separation.h"

namespace smvbs {
namespace {

// A ridge, along which one parameter goes to infinity. A height is the asinh of that parameter, so
// it is close to a logarithm.
constexpr double kRidgeStart = 300;  // typical values, beyond any maximum of an ordinary sample
constexpr double kNearRidge = 3;     // a run that fails so close below the start was on its way up
constexpr double kVagueHeight = 4;   // a standard error at which the height has stopped mattering
constexpr Index kMostRidgeStages = 40;  // plus one for each coordinate, as they slow it
constexpr double kLeastRatio = 0.1, kMostRatio = 0.5;  // of the others' moves in successive stages
constexpr double kAtRest = 1e-7;    // a move so short that a fall after it is a loss of precision
constexpr double kLastGain = 2e-9;  // in a stage, which leaves far less than kNoGain to the limit
// Heights above the start that count as infinite, for a run that converged and for one that failed.
constexpr double kInfiniteHeight = 16, kInfiniteIfFailed = 8;

// Clearances, which are distances from the boundary of the feasible set.
constexpr double kCorner = 1e-3;  // within which Newton's method is slow, and needs a barrier
constexpr double kClose = 1e-6;   // where a bounded likelihood is at its supremum
constexpr double kLeastClearance = 1e-10;  // below which the likelihood's digits are lost
// Where every path ends. Estimates near a singular correlation still move with the clearance's
// square root, so they would otherwise depend on the path in their sixth digit.
constexpr Interval kAtEnd{3 * kLeastClearance, 3.1 * kLeastClearance};
// A stage that keeps this share of its clearance shows a maximum inside, if that is resolved.
constexpr double kSettled = 0.995, kResolved = 1e-8;
// A stage that keeps less than this share of a clearance this small is on its way to the boundary.
constexpr double kClosing = 0.95, kNearEnd = 3 * kSafeClearance;
constexpr double kLooseErrors = 10;  // clearances: a standard error that can reach the boundary

// The barrier.
constexpr double kFirstBarrier = 0.3;  // lowering it to nothing then gains less than kBarrierGain
constexpr int kLowStage = 6, kLastStage = 9;  // where its weight falls below kSlightGain and kFine
constexpr double kStageTolerance = 1e-7, kSameStage = 1e-3;  // as shares of its weight
constexpr double kLeastStageTolerance = 1e-13;               // the rounding of a value
// The rest of the way to the boundary is sought between these multiples of the last stage's move.
constexpr double kLongestRest = 1e6, kShortestRest = 1e-12;
constexpr double kEndTolerance = 1e-10;  // since the likelihood is noisy there
// Quadrature can fail on the boundary itself, and its error must not pass for a gain. Its square
// may grow by this factor, and this much.
constexpr double kErrorGrowth = 100, kNoSquaredError = 1e-12;
constexpr double kLevel = 1e-5;                  // a change within which a likelihood is level
constexpr double kReversedBarrier = kLevel / 3;  // too slight to move a maximum by more than that
constexpr double kLeastApproach = 4;  // the fall in clearance of a run drawn to the boundary

// Sizes of a cell, as in separation.h. One whose gradient can still be felt, and those beyond which
// it may be on its way to infinity. The later ones set it apart from large finite sizes.
constexpr double kFeltSize = 12;
constexpr std::array<double, 3> kLargeSizes{7, 14, 21};

// A cusp.
constexpr double kNarrowing = 8;         // of the rounding, so that a run starts near its maximum
constexpr double kWithinTolerance = 10;  // the last width, and so its error, is that much less
constexpr double kRoundedTolerance = 1e-3;  // of the width, as narrowing moves the maximum

double barrier_at(int number) { return kFirstBarrier * std::pow(0.1, number); }

// Gains on the way to a boundary fall geometrically, and the last stages cost the most.
bool levels_off(const Peak& stage, double gain, double last_gain) {
  constexpr double kFalling = 0.5;  // a ratio of gains, which leaves no more than the last one
  return stage.outcome == Outcome::kConverged && gain >= 0 && gain < kFalling * last_gain;
}

bool levels_off_below(double wanted, const Peak& stage, double gain, double last_gain) {
  constexpr double kAllowance = 10;
  return levels_off(stage, gain, last_gain) &&
         stage.value + kAllowance * gain + kSlightGain < wanted;
}

}  // namespace

Climber::Climber(const Problem& problem, Objective& objective)
    : problem_(problem),
      objective_(objective),
      newton_(std::make_unique<Newton>(problem, objective)),
      cusp_(problem.model.has_cusp()),
      may_corner_(problem.frees_dependence() && problem.strategy->may_end_at_boundary(
                                                    objective.likelihood().sample().complete())),
      loose_scale_(Separation::has_loose_scale(problem.model, objective.likelihood().sample())) {
  if (const auto ridge = problem.strategy->ridge()) {
    ridge_at_ = problem.model.dependence_at() + ridge->place;
    ridge_start_ = std::asinh(kRidgeStart * ridge->typical);
    may_escape_ = problem.is_free(ridge_at_) && !problem.strategy->is_penalized();
  }
}

Climber::~Climber() = default;

Peak Climber::newton_steps(Vector theta, double tolerance, int most) {
  const std::vector<Index> free =
      separation(theta, problem_.free, Separation::kReached).determined(problem_.free);
  return newton_->maximize(std::move(theta), free, {tolerance, most});
}
const Derivatives& Climber::current() const { return newton_->current(); }
double Climber::variance(Index place) { return newton_->variance(place); }
Vector Climber::tangent(Index place) { return newton_->tangent(place); }

Peak Climber::climb(Vector theta, double tolerance, double cusp_width) {
  const double size = may_escape_ ? std::max(ridge_start_, std::abs(theta[ridge_at_]) + 1) : kInf;
  Peak peak = maximize(std::move(theta), problem_.free, tolerance,
                       {ridge_at_, size, may_corner_ ? kCorner : 0}, cusp_width);
  if (peak.value == -kInf) return peak;
  if (is_cornered(peak)) peak.outcome = Outcome::kCornered;
  if (!may_escape_ || peak.outcome == Outcome::kEscaped || peak.outcome == Outcome::kCornered)
    return peak;
  const bool large = std::abs(peak.theta[ridge_at_]) > ridge_start_ - kNearRidge;
  if (peak.outcome == Outcome::kConverged) peak.ridge_error = std::sqrt(variance(ridge_at_));
  if (peak.outcome == Outcome::kConverged ? peak.ridge_error > kVagueHeight : large)
    peak.outcome = Outcome::kEscaped;
  return peak;
}

Vector Climber::eased(Vector theta) const {
  if (may_escape_)
    theta[ridge_at_] = std::clamp(theta[ridge_at_], 1 - ridge_start_, ridge_start_ - 1);
  retreat(theta);
  return theta;
}

void Climber::retreat(Vector& theta) const {
  if (problem_.strategy->may_end_at_boundary(objective_.likelihood().sample().complete()))
    problem_.strategy->retreat(problem_, theta);
}

Peak Climber::holding(Vector theta, Index place, double tolerance) {
  return maximize(std::move(theta), all_but(problem_.free, place), tolerance, {});
}

Peak Climber::follow_ridge(Peak stage, double wanted) {
  const double stride = std::copysign(std::log(10.0), stage.theta[ridge_at_]);
  const auto further_up = [&](Vector guess) {
    guess[ridge_at_] += stride;
    return holding(std::move(guess), ridge_at_, kFinest);
  };
  Vector move = Vector::Zero(stage.theta.size());
  double moved = 0;
  double ratio = kLeastRatio;
  double last_gain = 0;
  Derivatives probe;
  // A guess that crosses an abrupt fall in the likelihood leaves a long and crooked way back.
  const auto is_safe = [&](Vector guess) {
    guess[ridge_at_] += stride;
    objective_.evaluate(guess, probe);
    return probe.value > stage.value - kBarrierGain;
  };
  for (Index number = 0; number < kMostRidgeStages + problem_.model.dependence->coordinates();
       ++number) {
    if (objective_.is_far_over_budget() && stage.outcome == Outcome::kIterationLimit) return stage;
    // The other parameters close in on their limit geometrically.
    if (ratio > kLeastRatio && !is_safe(stage.theta + ratio * move)) ratio = kLeastRatio;
    const bool guessed = number > 0 && is_safe(stage.theta + ratio * move);
    Peak next = further_up(guessed ? Vector(stage.theta + ratio * move) : stage.theta);
    if (next.value < stage.value && guessed) next = further_up(stage.theta);
    next.iterations += stage.iterations;
    const double gain = next.value - stage.value;
    if (gain < -kNoGain - objective_.noise(stage.value)) {
      if (number > 0 && moved < kAtRest) break;
      return peak_near(stage);
    }
    move = next.theta - stage.theta;
    move[ridge_at_] = 0;
    const double previous = std::exchange(moved, move.cwiseAbs().maxCoeff());
    if (previous > 0) ratio = std::clamp(moved / previous, kLeastRatio, kMostRatio);
    if (gain >= 0) stage = std::move(next);
    if (gain < kLastGain + objective_.noise(stage.value)) break;
    if (levels_off_below(wanted, stage, gain, std::exchange(last_gain, gain))) break;
  }
  stage.outcome = Outcome::kBoundary;
  return stage;
}

// A fall along a ridge suggests a finite maximum. If the run towards it only goes up the ridge
// again, the fall was a numerical error.
Peak Climber::peak_near(const Peak& stage) {
  Peak peak = refined(stage);
  const double height = std::abs(peak.theta[ridge_at_]) - ridge_start_;
  if (height > (peak.outcome == Outcome::kConverged ? kInfiniteHeight : kInfiniteIfFailed))
    peak.outcome = Outcome::kBoundary;
  return peak;
}

// Whether a run ended near the boundary of the feasible set, or where nothing seems to keep the fit
// from it.
bool Climber::is_cornered(const Peak& peak) {
  if (!may_corner_) return false;
  const double clearance = objective_.clearance(peak.theta);
  if (peak.outcome != Outcome::kConverged || clearance < kCorner) return true;
  const Index at = problem_.model.dependence_at();
  return std::any_of(problem_.free.begin(), problem_.free.end(), [&](Index k) {
    // At infinite df the tail weight is stationary, and has no curvature.
    const bool at_rest = problem_.strategy->even_place() == k - at && current().hessian(k, k) == 0;
    return k >= at && !at_rest && variance(k) > square(kLooseErrors) * square(clearance);
  });
}

Peak Climber::behind_barrier(Peak from) {
  problem_.strategy->retreat(problem_, from.theta);
  return behind_barrier(from, barrier_at(0), kClose);
}

// Its value is the likelihood's, without the barrier.
Peak Climber::behind_barrier(const Peak& from, double weight, double least_clearance) {
  objective_.set_barrier(weight);
  const double tolerance = std::max(kStageTolerance * std::abs(weight), kLeastStageTolerance);
  Peak stage = maximize(from.theta, problem_.free, tolerance, {0, kInf, least_clearance});
  if (stage.value > -kInf) stage.value -= objective_.barrier(stage.theta);
  objective_.set_barrier(0);
  stage.iterations += from.iterations;
  return stage;
}

Peak Climber::follow_barrier(Peak stage, int number, std::vector<Stage>& known, double wanted) {
  const int first = number + 1;
  const Index known_before = count(known);
  const auto finish = [&](Peak end) {
    for (Index k = known_before; k < count(known); ++k) known[k].end = end;
    return end;
  };
  Vector before = stage.theta;
  // The value when the path first came within kClose of the boundary. A likelihood that rises much
  // above it has no bound, and so no supremum to report.
  double when_close = objective_.clearance(stage.theta) < kClose ? stage.value : kInf;
  double last_gain = 0;
  const bool may_pause = std::exchange(stage.paused_at, 0) == 0;
  stage.rest = kNaN;
  std::optional<Stage> last;  // that converged
  while (number < kLastStage) {
    const double clearance = objective_.clearance(stage.theta);
    if (clearance < kLeastClearance) break;
    if (objective_.is_far_over_budget() && stage.outcome == Outcome::kIterationLimit) {
      if (clearance < kCorner && barrier_at(number) < kRough) break;
      return finish(std::move(stage));
    }
    // Less than the barrier's weight is left to gain, and Newton's method would need many steps for
    // it.
    if (clearance < kClose && (stage.outcome == Outcome::kStalled || number >= kLowStage)) break;
    before = stage.theta;
    const double value_before = stage.value;
    const int iterations_before = stage.iterations;
    stage =
        behind_barrier(stage, barrier_at(++number), when_close == kInf ? kClose : kLeastClearance);
    const double after = objective_.clearance(stage.theta);
    if (after < kClose) when_close = std::min(when_close, stage.value);
    // Far from the boundary, it is not the barrier that keeps a run from converging.
    if (stage.outcome == Outcome::kIterationLimit &&
        after > std::max(kSafeClearance, clearance / 2))
      break;
    if (stage.outcome == Outcome::kStalled && stage.theta == before) break;
    const double gain = stage.value - value_before;
    if (stage.outcome == Outcome::kIterationLimit && may_pause && gain < kPoorGain &&
        after < kCorner) {
      stage.outcome = Outcome::kBoundary;
      stage.paused_at = number;
      return finish(std::move(stage));
    }
    if (stage.outcome != Outcome::kConverged) continue;
    const Stage own{number, stage.value};
    if (const Stage* met = find_stage(known, own, kSameStage * barrier_at(number)))
      return finish(met->end);
    known.push_back(own);
    if (number > first && clearance > kResolved && after > kSettled * clearance)
      return finish(end_if_level(refined(stage)));
    const bool is_last = after < kClose && number >= kLowStage;
    if (last && may_pause && !is_last && levels_off(stage, gain, last_gain) &&
        after < std::min(kNearEnd, kClosing * clearance)) {
      // What is left to gain is in proportion to the barrier's weight.
      const double rest =
          (own.value - last->value) / (barrier_at(last->number) / barrier_at(number) - 1);
      if (rest >= 0 && can_wait(stage, rest, stage.iterations - iterations_before)) {
        stage.outcome = Outcome::kBoundary;
        stage.paused_at = number;
        stage.rest = rest;
        return finish(std::move(stage));
      }
    }
    last = own;
    if (levels_off_below(wanted, stage, gain, std::exchange(last_gain, gain)) &&
        after < (may_pause ? kCorner : kNearEnd)) {
      stage.outcome = Outcome::kBoundary;
      return finish(std::move(stage));
    }
  }
  const bool reached =
      objective_.clearance(stage.theta) < kSafeClearance && stage.value < when_close + kBarrierGain;
  stage.outcome = reached ? Outcome::kBoundary : Outcome::kStalled;
  if (reached) go_to_end(stage, before);
  return finish(reached || when_close < kInf ? std::move(stage) : end_if_level(std::move(stage)));
}

// Whether a path with so much left to gain is better finished later, if at all.
bool Climber::can_wait(const Peak& stage, double rest, int iterations) const {
  constexpr double kSmallRest = 1e-4;   // which is then known to a few percent
  constexpr double kPlainShare = 0.03;  // of the distance to a level
  constexpr int kSlowStage = 20;        // iterations
  if (!levels_) return rest < kSmallRest && iterations > kSlowStage;
  const double end = stage.value + rest;
  const double distance = std::min(std::abs(end - levels_->lower), levels_->upper - end);
  return rest < std::max(kSmallRest, kPlainShare * distance);
}

// A likelihood can be level all the way to the boundary of the feasible set, and then any barrier
// stops a run short. A slight one of the opposite sign draws it there, and leaves a true maximum
// where it is.
Peak Climber::end_if_level(Peak peak) {
  if (peak.value == -kInf) return peak;
  const double close = std::min(kClose, objective_.clearance(peak.theta) / kLeastApproach);
  Peak drawn = behind_barrier(peak, -kReversedBarrier, close);
  if (objective_.clearance(drawn.theta) < close && drawn.value < peak.value + kBarrierGain) {
    drawn.outcome = Outcome::kBoundary;
    go_to_end(drawn, peak.theta);
    if (drawn.value > peak.value - kLevel) return drawn;
  }
  // Callers read the curvature at the maximum from Newton's state.
  newton_steps(peak.theta, kInf, 0);
  return peak;
}

// A likelihood that has levelled off loses nothing on the rest of the way to the boundary of the
// feasible set. The margins are then fitted there.
void Climber::go_to_end(Peak& stage, const Vector& before) {
  Vector onward = stage.theta - before;
  onward.head(problem_.model.dependence_at()).setZero();
  Vector end = stage.theta;
  const bool overshot =
      objective_.clearance(end) < kAtEnd.lower && objective_.clearance(end - onward) > kAtEnd.lower;
  if (overshot) end -= onward;
  for (double length = overshot ? 1 : kLongestRest;
       length > kShortestRest && objective_.clearance(end) > kAtEnd.upper; length /= 2) {
    if (objective_.clearance(end + length * onward) > kAtEnd.lower) end += length * onward;
  }
  const double least_value = stage.value - (overshot ? kLevel : kNoGain);
  const double most_squared_error = kErrorGrowth * current().squared_error + kNoSquaredError;
  for (const Vector& theta : {end, Vector(stage.theta)}) {
    Peak there = maximize(theta, problem_.free_in_margins(), std::max(tight(), kEndTolerance), {});
    if (!(there.value > least_value) || current().squared_error > most_squared_error) continue;
    there.outcome = stage.outcome;
    there.iterations += stage.iterations;
    stage = std::move(there);
    return;
  }
}

// The local maximum that a stage leads to, with nothing held and no barrier.
Peak Climber::refined(const Peak& stage) {
  Peak peak = maximize(stage.theta, problem_.free, tight(), {});
  peak.iterations += stage.iterations;
  return peak;
}

Separation Climber::separation(const Vector& theta, const std::vector<Index>& free,
                               double size) const {
  return {problem_, objective_.likelihood().sample(), free, theta, size, loose_scale_};
}

// A coefficient that heads for infinity is put there, if that loses nothing, and held. One that
// starts there is first brought back to where the likelihood can tell whether it belongs.
Peak Climber::maximize(Vector theta, const std::vector<Index>& free, double tolerance,
                       const Escape& escape, double cusp_width) {
  const Separation reached = separation(theta, free, Separation::kReached);
  Peak peak =
      through_cusp(reached.moved(std::move(theta), kFeltSize), free, tolerance, escape, cusp_width);
  if (peak.outcome == Outcome::kEscaped || peak.value == -kInf) return peak;
  for (const double size : kLargeSizes) {
    const Separation ends = separation(peak.theta, free, size);
    if (!ends.exists()) continue;
    Vector outward;
    Vector limit = ends.at_limit(peak.theta, outward);
    Derivatives there;
    objective_.evaluate(limit, there);
    if (!(there.value > peak.value - kNoGain - objective_.noise(peak.value))) continue;
    Peak ended = through_cusp(std::move(limit), ends.determined(free), tolerance, escape, 0);
    ended.iterations += peak.iterations;
    ended.outward = std::move(outward);
    return ended;
  }
  return peak;
}

// A cusp is rounded off over `cusp_width`, and then over less and less.
Peak Climber::through_cusp(Vector theta, const std::vector<Index>& free, double tolerance,
                           const Escape& escape, double cusp_width) {
  if (!cusp_)
    return newton_->maximize(std::move(theta), free, {tolerance, problem_.max_iterations, escape});
  const double finest = std::max(tolerance / kWithinTolerance, rounding::kLast);
  Peak peak{std::move(theta)};
  for (double width = cusp_width;; width /= kNarrowing) {
    const int before = peak.iterations;
    objective_.set_rounding(std::max(width, finest));
    const double needed =
        std::max({tolerance, kFinest, width > finest ? kRoundedTolerance * width : 0});
    peak =
        newton_->maximize(std::move(peak.theta), free, {needed, problem_.max_iterations, escape});
    peak.iterations += before;
    if (width <= finest || peak.outcome == Outcome::kEscaped || peak.value == -kInf) return peak;
  }
}

}  // namespace smvbs
