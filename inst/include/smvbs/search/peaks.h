// The distinct local maxima found so far, best first.
#pragma once

#include "smvbs/search/climber.h"
#include "smvbs/search/modes.h"

namespace smvbs {

class Peaks {
 public:
  Peaks(Climber& climber, double slack) : climber_(climber), slack_(slack) {}
  // A copy of what is known, for one run on another thread, or for a search that goes on from a
  // run.
  Peaks(const Peaks& trunk, Climber& climber)
      : climber_(climber),
        slack_(trunk.slack_),
        peaks_(trunk.peaks_),
        stages_(trunk.stages_),
        inherited_(count(stages_)),
        only_maxima_(trunk.only_maxima_),
        standing_(trunk.standing_) {}

  // Whether to begin no more Newton runs. Besides the budget of work, there is one of failures:
  // where the likelihood has no maximum, each run reaches its limit of iterations, and only ends a
  // little higher than the last.
  bool is_over_budget() const {
    return climber_.is_over_budget() ||
           (!peaks_.empty() && !peaks_[0].is_maximum() &&
            in_vain_ >= std::max(kMostInVain, climber_.problem().starts));
  }

  // Takes what such a copy found, and returns whether that is a new local maximum near the best.
  bool merge(const Peaks& branch) {
    begin_climb();
    stages_.insert(stages_.end(), branch.stages_.begin() + branch.inherited_, branch.stages_.end());
    return branch.newest_ >= 0 && add(branch.peaks_[branch.newest_]);
  }

  // Whether a run that fails to converge is dropped, once a local maximum is known.
  void keep_only_maxima(bool only) { only_maxima_ = only; }

  std::vector<Peak>& all() { return peaks_; }
  Peak& best() { return peaks_[0]; }
  double best_value() const { return peaks_.empty() ? -kInf : peaks_[0].value; }

  // Maximises from a start, and returns whether it led to a new local maximum near the best.
  bool climb_from(Vector theta, double tolerance, double cusp_width) {
    if (tolerance == kRough && !peaks_.empty() && !begin_climb()) return false;
    Peak peak = climber_.climb(std::move(theta), std::max(tolerance, climber_.tight()), cusp_width);
    const bool rough = tolerance > climber_.tight();
    if (rough && peak.outcome != Outcome::kEscaped && peak.outcome != Outcome::kCornered) {
      if (peak.value < wanted() - kNear || is_known(peak, 2 * tolerance)) return false;
      const int iterations = peak.iterations;
      peak = climber_.climb(std::move(peak.theta), climber_.tight(), rounding::kPeak);
      peak.iterations += iterations;
    }
    if (peak.outcome == Outcome::kCornered) return follow_corner(std::move(peak));
    if (peak.outcome != Outcome::kEscaped) return add(std::move(peak));
    // Every path to an infinite parameter begins at the same value of it, so that a known path can
    // be recognised.
    double& height = peak.theta[climber_.ridge_at()];
    if (std::abs(height) < climber_.ridge_start() + kOvershoot)
      height = std::copysign(climber_.ridge_start(), height);
    return follow_from(std::move(peak.theta));
  }

  // The same from a start where the parameter that may be infinite is large. It is held there at
  // first.
  bool follow_from(Vector theta) {
    const Peak stage = climber_.holding(std::move(theta), climber_.ridge_at(), kFine);
    if (!is_new_path(stage, kNoGain)) return false;
    return add(stage.value == -kInf ? stage : climber_.follow_ridge(stage, wanted()));
  }

  // The same from a point close to the boundary of the feasible set, with a barrier too weak to
  // push it away.
  bool follow_to_end(Peak close) {
    return add(climber_.follow_barrier(std::move(close), kLowBarrier, stages_, wanted()));
  }

  // Whether a run that can gain this much more is worth continuing.
  bool is_in_reach(const Peak& peak, double gain) const {
    return peak.value + gain > wanted() && !is_over_budget();
  }

  // Continues from a maximum of a smaller model.
  void resume(const Peak& peak) {
    const bool on_ridge = peak.outcome == Outcome::kBoundary && climber_.may_escape();
    on_ridge ? follow_from(peak.theta) : climb_from(peak.theta, kTight, rounding::kPeak);
  }

  // Finishes the paths to a boundary that were paused, if they may yet give the best value. A
  // search ends with this.
  void finish() {
    const auto is_due = [&](const Peak& peak) {
      const double most = std::isnan(peak.rest) ? kPoorGain : 2 * peak.rest + kSlightGain;
      return peak.paused_at > 0 && peak.value + kStagesLeft * most > wanted();
    };
    for (;;) {
      const auto due = std::find_if(peaks_.begin(), peaks_.end(), is_due);
      if (due == peaks_.end()) return;
      const Peak paused = std::move(*due);
      peaks_.erase(due);
      std::vector<Stage> none;
      add(climber_.follow_barrier(paused, paused.paused_at, none, wanted()));
    }
  }

 private:
  static constexpr int kMostInVain = 10;
  static constexpr double kEndlessShape = 7;  // a log alpha
  static constexpr double kStagesLeft = 5;    // stages, at most, after a pause
  static constexpr double kOvershoot = 2.5;   // past ridge_start(): a little more than one step
  static constexpr double kSamePlace = 0.1;   // in each parameter, for maxima of equal value
  static constexpr int kLowBarrier = 2;       // the stage whose barrier leaves a narrow basin alone

  bool begin_climb() {
    if (is_over_budget()) return false;
    in_vain_ = peaks_[0].is_maximum() ? 0 : in_vain_ + 1;
    return true;
  }

  // The value below which a local maximum is of no use.
  double wanted() const { return standing_ == Standing::kRegular ? best_value() - slack_ : -kInf; }

  // Runs that lead to the same point of a boundary have the same first stage.
  bool is_new_path(const Peak& first, double within) {
    if (find_stage(stages_, {0, first.value}, within)) return false;
    stages_.push_back({0, first.value});
    return true;
  }

  bool follow_corner(Peak first) {
    const Peak stage = climber_.behind_barrier(first);
    const bool hopeless = std::max(stage.value + kBarrierGain, first.value) < wanted() - kNear;
    if (hopeless || (!is_new_path(stage, kRough) && first.value < best_value())) return false;
    Peak peak = climber_.follow_barrier(stage, 0, stages_, wanted());
    // The first barrier can push a run out of a narrow basin.
    if (peak.value < first.value - kSlightGain)
      peak = climber_.follow_barrier(std::move(first), kLowBarrier, stages_, wanted());
    return add(std::move(peak));
  }

  // Without the sign that makes no difference.
  Vector folded(Vector theta) const {
    const Model& model = climber_.problem().model;
    if (const auto place = climber_.problem().strategy->even_place())
      theta[model.dependence_at() + *place] = std::abs(theta[model.dependence_at() + *place]);
    for (Index j = 0; j < model.margins(); ++j) {
      for (Index k = kScale + 1; k < count(model.terms); ++k) {
        const bool is_share = model.cure == CureLink::kEven && k == model.cure_predictor();
        if (is_share || model.families[j]->is_even(k))
          theta[model.place(k, j)] = std::abs(theta[model.place(k, j)]);
      }
    }
    return theta;
  }

  bool is_known(const Peak& peak, double within) const {
    return std::any_of(peaks_.begin(), peaks_.end(), [&](const Peak& known) {
      const Index size = known.outcome == Outcome::kBoundary
                             ? climber_.problem().model.dependence_at()
                             : peak.theta.size();
      return std::abs(known.value - peak.value) < within &&
             distance(folded(known.theta), folded(peak.theta), size) < kSamePlace;
    });
  }

  // At an infinite alpha, half of all lifetimes are zero or infinite. The likelihood of a few long
  // units can still rise towards it, with a correlation near 1 that puts them all in the other
  // half.
  bool is_endless(const Peak& peak) const {
    const Problem& problem = climber_.problem();
    const Sample& sample = climber_.sample();
    return sample.complete() && sample.is_long() && !sample.coordinates &&
           problem.model.dependence->size() > 0 &&
           problem.model.families[0]->is_birnbaum_saunders() && problem.is_free(0) &&
           peak.theta[0] > kEndlessShape;
  }

  bool add(Peak peak) {
    const Standing standing = is_endless(peak)
                                  ? Standing::kEndless
                                  : standing_of(climber_.problem().model, climber_.sample(), peak);
    if (standing < standing_ && !peaks_.empty()) return false;
    if (standing > standing_) peaks_.clear();
    standing_ = standing;
    if (standing == Standing::kSpike) peak = {std::move(peak.theta)};
    if (is_known(peak, kSlightGain)) return false;
    if (only_maxima_ && !peak.is_maximum() && !peaks_.empty() && peaks_[0].is_maximum())
      return false;
    // Failed runs all end in different places, so only the highest yet counts as a find.
    const bool near = peak.value > best_value() - (peak.is_maximum() ? kNear : 0);
    const auto worse = [&](const Peak& known) { return known.value < peak.value; };
    newest_ = std::find_if(peaks_.begin(), peaks_.end(), worse) - peaks_.begin();
    peaks_.insert(peaks_.begin() + newest_, std::move(peak));
    return near;
  }

  Climber& climber_;
  double slack_;
  std::vector<Peak> peaks_;
  std::vector<Stage> stages_;
  Index inherited_ = 0;  // of those
  bool only_maxima_ = false;
  Standing standing_ = Standing::kRegular;  // of them all
  int in_vain_ = 0;    // runs in a row that began while the best was no maximum
  Index newest_ = -1;  // the place of the last one added
};

}  // namespace smvbs
