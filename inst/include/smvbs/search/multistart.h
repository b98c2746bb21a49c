// A deterministic multistart: the strategy's own starts, and then ones scattered around the fit of
// independent margins, until they stop finding new local maxima. Of a number that the user asks
// for, half come from distant_starts.h, so that it is a check on the default.
#pragma once

#include "smvbs/distribution/sampling.h"
#include "smvbs/search/batch.h"
#include "smvbs/search/distant_starts.h"
#include "smvbs/search/search_state.h"
#include "smvbs/search/shift.h"

namespace smvbs {

class Multistart {
 public:
  Multistart(const Problem& problem, const Objective& objective, Climber& climber, Peaks& peaks,
             const Vector& first_contained, int threads)
      : problem_(problem),
        objective_(objective),
        model_(problem.model),
        sample_(objective.likelihood().sample()),
        state_{problem,
               sample_,
               climber,
               peaks,
               Centre(problem, peaks.best().theta, sample_, threads),
               first_contained,
               objective.total_weight(),
               kBudget / (kEvaluationsInClimb * objective.likelihood().cost())},
        batch_(problem, sample_, threads) {}

  // Independent normal margins without covariates or truncation have one local maximum.
  static bool has_simple_margins(const Problem& problem, const Sample& sample) {
    const Index size = problem.model.dependence_at();
    return all_normal(problem.model.generators) && !sample.entry && !sample.has_covariates() &&
           !problem.model.has_cure() && !sample.has_incomplete_units() &&
           count(problem.free) >= size && problem.free[size - 1] == size - 1;
  }

  // Whether any local maximum is the global one. Where log time has a log-concave density, a linear
  // location and one sigma, the log-likelihood is concave in 1 / sigma and the coefficients over
  // sigma, under any censoring. Fixing a parameter is a linear constraint on those.
  static bool is_concave(const Problem& problem, const Sample& sample) {
    const Model& model = problem.model;
    for (Index j = 0; j < model.margins(); ++j) {
      if (!model.families[j]->is_log_concave(*model.generators[j])) return false;
    }
    return model.dependence->size() == 0 && sample.predictors[kShape].constant() && !sample.entry &&
           !sample.steps && !model.has_cure() && !problem.restraint &&
           !sample.has_incomplete_units();
  }

  // Whether the model is an S-N curve and little else. The starts that try several fatigue limits
  // then leave nothing for scattered ones to find.
  static bool is_plain_curve(const Problem& problem, const Sample& sample) {
    const Model& model = problem.model;
    return model.has_curve() && model.dependence->size() == 0 &&
           model.generators[0]->tail_index() == kInf && !model.has_cusp() && !model.has_cure() &&
           sample.predictors[kShape].constant() && !sample.entry;
  }

  static bool is_needed(const Problem& problem, const Sample& sample) {
    const Model& model = problem.model;
    const bool movable = std::any_of(problem.free.begin(), problem.free.end(), [&](Index k) {
      return k >= model.scale_at(0) && (k < model.dependence_at() || !sample.complete());
    });
    return problem.search && movable &&
           (problem.starts > 0 || model.dependence->size() > 0 ||
            !has_simple_margins(problem, sample));
  }

  const SearchState& state() const { return state_; }

  // Returns the number of scattered starts.
  int run() {
    if (!std::isfinite(state_.centre.value)) return 0;
    if (sample_.entry) try_late_scales();
    if (sample_.steps && sample_.steps->changes(kScale)) try_accelerations();
    problem_.strategy->explore(state_);
    if (model_.has_cusp() && sample_.predictors[kScale].constant()) try_neighbouring_cusps();
    const int distant = problem_.starts / 2;
    const int near = climb_from_each(problem_.starts - distant,
                                     [&](int number) { return scattered_start(number); });
    if (distant == 0) return near;
    // From far away a run can fall into a spike, as where a t law closes in on one data value.
    state_.peaks.keep_only_maxima(true);
    const DistantStarts margins(problem_, sample_);
    const int far =
        climb_from_each(distant, [&](int number) { return distant_start(margins, number); });
    state_.peaks.keep_only_maxima(false);
    return near + far;
  }

 private:
  static constexpr Work kBudget = 2e8;                   // a wait that a user hardly notices
  static constexpr double kEvaluationsInClimb = 10;      // typically
  static constexpr double kEvaluationsInLongClimb = 60;  // beyond which it counts as more than one
  static constexpr int kMostStarts = 2000;               // however cheap they are
  static constexpr double kRoundingOverUnits = 0.5;      // less than the gaps between data
  static constexpr double kHeavyTail = 3;  // a tail index, below which outliers are common
  static constexpr double kOnCusp = 1e-7;  // a log residual that is zero to Newton's tolerance
  // Starts that run in parallel: enough to repay setting them up, and few to repeat one another.
  static constexpr double kLeastInBatch = 4, kMostInBatch = 12;
  static constexpr Work kLeastBatchedWork = 2000;  // in an evaluation, to repay starting a thread
  // Patience is the number of starts in a row that may find nothing new.
  static constexpr double kMultimodal = 3;      // its factor for each sign of several local maxima
  static constexpr double kVaguePatience = 40;  // where data say little of the dependence
  static constexpr double kSmallSample = 100;   // units for each coefficient, beyond which it falls
  // Starts scatter by one of three multiples of a standard error, from close by to well outside.
  static constexpr double kLeastSpread = 0.8, kSpreadStep = 0.5;

  // Runs Newton's method from `asked` starts. If that is zero, it goes on until patience() of them
  // in a row find nothing new, or the budget of work is used up. Returns their number.
  template <class Start>
  int climb_from_each(int asked, const Start& start) {
    const Likelihood& likelihood = objective_.likelihood();
    const double burden = 1 + likelihood.overhead() / likelihood.cost();
    const Index before = objective_.evaluations();
    // How many more starts are due, even if none of them finds anything.
    const auto due = [&](int tried, int idle) -> double {
      if (asked > 0) return asked - tried;
      // Where the likelihood has no maximum, a run takes many times its share of the budget.
      const auto evaluations =
          static_cast<double>(objective_.evaluations() + batch_.evaluations() - before);
      const double spent = std::max<double>(tried, evaluations * burden / kEvaluationsInLongClimb);
      const double left = std::min<double>(kMostStarts - tried, state_.affordable - spent);
      return std::min(patience() - idle, std::max(kLeastPatience - tried, left));
    };
    const double rounding = kRoundingOverUnits / state_.total_weight;
    // A Restraint keeps state of its own, and a large sample has work for every thread already.
    const bool batched = !problem_.restraint && !likelihood.is_large() &&
                         burden * likelihood.cost() > kLeastBatchedWork;
    int tried = 0;
    for (int idle = 0; due(tried, idle) > 0 && !state_.peaks.is_over_budget();) {
      poll_interrupt();
      const double size = batched && state_.peaks.best().is_maximum()
                              ? std::min(due(tried, idle), kMostInBatch)
                              : 1;
      std::vector<Vector> starts(size < kLeastInBatch ? 1 : static_cast<std::size_t>(size));
      for (Vector& theta : starts) theta = start(tried++);
      for (const bool found : batch_.climb(state_.peaks, starts, rounding))
        idle = found ? 0 : idle + 1;
    }
    return tried;
  }

  Vector distant_start(const DistantStarts& distant, int number) const {
    Vector theta = state_.climber.eased(state_.base());
    theta.head(model_.dependence_at()) = distant.draw(number);
    problem_.strategy->disperse(problem_, number, theta);
    problem_.strategy->scatter(state_, kMostStarts + number, theta);
    return theta;
  }

  // The likelihood can then have a local maximum at an outlier.
  bool has_heavy_tails() const {
    return std::any_of(model_.generators.begin(), model_.generators.end(),
                       [](const auto& generator) { return generator->tail_index() < kHeavyTail; });
  }

  // How many starts in a row may find nothing new. Local maxima become rare as units outnumber
  // coefficients.
  double patience() const {
    const double own = problem_.strategy->patience(state_);
    if (own == 0) return 0;
    if (state_.is_well_behaved() && !model_.has_cusp() && !has_heavy_tails()) return kLeastPatience;
    const double per_term = std::min(state_.total_weight, static_cast<double>(sample_.units)) /
                            static_cast<double>(model_.margin_size() - 1);
    const double by_model =
        all_normal(model_.generators) && !sample_.has_covariates() ? 1 : kMultimodal;
    const bool joins = model_.dependence->coordinates() > 1 && model_.dependence->size() > 0;
    const double least =
        joins && sample_.has_few_joint_observations() ? kVaguePatience : kLeastPatience;
    const double by_maxima = count(state_.peaks.all()) > 1 ? kMultimodal : 1;
    return std::max(kLeastPatience, std::max(least, own * by_model * by_maxima) *
                                        std::min(1.0, square(kSmallSample / per_term)));
  }

  Vector scattered_start(int number) const {
    Vector theta = state_.base();
    Vector noise(theta.size());
    kernels().draw(0x5eed, number * theta.size(), theta.size(), noise.data());
    const double spread = kLeastSpread + kSpreadStep * (number % 3);
    for (const Index k : problem_.free) {
      if (k < model_.scale_at(0) || k >= model_.dependence_at()) continue;
      theta[k] += spread * noise[k] /
                  std::sqrt(std::max(state_.centre.curvature(k, k), Centre::kLeastCurvature));
    }
    // Censoring lets shape and scale trade off, which moves of the scale alone would not explore.
    if (!sample_.complete() && number % 2 == 1 && !state_.is_well_behaved()) {
      // Maxima on a boundary come in clusters, so one start in four is around the best of those.
      const Peak& best = state_.peaks.best();
      const bool hop = number % 4 == 3 && best.outcome == Outcome::kBoundary && best.edges.empty();
      theta.head(model_.dependence_at()) =
          state_.centre.draw(hop ? best.theta : theta, number, spread);
      if (hop) return state_.climber.eased(std::move(theta));
    }
    problem_.strategy->scatter(state_, number, theta);
    return theta;
  }

  // Truncation gives the likelihood a local maximum with the scale below the entries, and perhaps
  // another among the failures. These starts go half and all of the way to the latest.
  void try_late_scales() {
    const Vector naive = starting_values(without_dependence(problem_), sample_);
    for (const double share : {0.5, 1.0}) {
      Vector theta = state_.climber.eased(state_.base());
      theta.head(naive.size()) = naive;
      for (Index j = 0; j < model_.margins(); ++j) {
        double latest = 0;
        sample_.for_each_cell(j, [&](Cell at, double) {
          latest = std::fmax(latest, model_.log_residual(sample_, naive, at));
        });
        Shift::of_scale(problem_, sample_, j, -1).apply(share * latest, theta);
        Shift::of_shape(problem_, sample_, sample_.is_long() ? -1 : j).apply(-share, theta);
      }
      state_.peaks.climb_from(std::move(theta), kRough, rounding::kShifted);
    }
  }

  // A stress that rises with time bunches the failures, as a small shape does. So the likelihood
  // can have one local maximum at a slight effect with a small shape, and another at a strong one
  // with a large shape.
  void try_accelerations() {
    const DistantStarts distant(problem_, sample_);
    for (const double power : {-1.0, 2.0, 5.0, 15.0}) {
      Vector theta = state_.climber.eased(state_.base());
      theta.head(model_.dependence_at()) = distant.accelerated(power);
      state_.peaks.climb_from(std::move(theta), kRough, rounding::kShifted);
    }
  }

  // If the density has a cusp, the likelihood can have a local maximum wherever the scale equals a
  // data value, so try the nearest ones.
  void try_neighbouring_cusps() {
    for (Index j = 0; j < model_.margins(); ++j) {
      if (!problem_.is_free(model_.scale_at(j))) continue;
      const Vector best = state_.peaks.best().theta;
      Interval nearest{-kInf, kInf};
      sample_.for_each_cell(j, [&](Cell at, double) {
        const double residual = model_.log_residual(sample_, best, at);
        if (residual < -kOnCusp) nearest.lower = std::max(nearest.lower, residual);
        if (residual > kOnCusp) nearest.upper = std::min(nearest.upper, residual);
      });
      for (const double shift : {nearest.lower, nearest.upper}) {
        if (std::isinf(shift)) continue;
        Vector theta = best;
        theta[model_.scale_at(j)] += shift;
        state_.peaks.climb_from(theta, kTight, rounding::kOnCusp);
      }
    }
  }

  const Problem& problem_;
  const Objective& objective_;
  const Model& model_;
  const Sample& sample_;
  SearchState state_;
  Batch batch_;
};

}  // namespace smvbs
