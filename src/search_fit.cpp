// A whole fit. A large sample is first fitted on a subsample, where the global search is cheap, and
// only the local maxima found there are refined on all the units.
#include "smvbs/search/fit.h"

#include "smvbs/search/multistart.h"

namespace smvbs {

namespace {

// A subsample is a share of the units, but large enough to have the whole sample's local maxima.
constexpr Index kSubsampling = 16, kLeastSubsample = 800;
constexpr Index kLeastSaving = 3;           // the factor in size that repays fitting twice
constexpr Index kMostCoarsePeaks = 4;       // since each costs a run on all the units
constexpr double kFlatVariance = 1e4;       // of a logarithm, which the data then say nothing of
constexpr double kMostTellingWeight = 1e6;  // beyond which rounding would pass for curvature

// One unit from each of `size` equal strata, so that neither order nor period biases the choice.
std::vector<Index> spread_units(Index units, Index size) {
  std::vector<Index> chosen(size);
  const double stratum = static_cast<double>(units) / static_cast<double>(size);
  for (Index k = 0; k < size; ++k) {
    const double place = (static_cast<double>(k) + uniform_draw(0x5ab5e7, k)) * stratum;
    chosen[k] = std::min(static_cast<Index>(place), units - 1);
  }
  return chosen;
}

class Fitter {
 public:
  Fitter(const Problem& problem, const Sample& sample, int threads, const Peaks* earlier)
      : problem_(problem),
        model_(problem.model),
        sample_(sample),
        threads_(threads),
        objective_(problem, sample, threads),
        climber_(problem, objective_),
        peaks_(earlier ? Peaks(*earlier, climber_) : Peaks(climber_, problem.slack)) {
    objective_.limit_work();
  }

  Fit run() {
    const Index climbed = climb_coarse_peaks();
    const bool settled = climbed > 0 && best().outcome == Outcome::kConverged;
    if (!settled) climb_and_search();
    if (!settled && problem_.search && model_.has_curve()) climb_from_other_curves();
    const bool restarted = fit_.near_independence && climb_from_independence();
    peaks_.finish();
    fit_.peaks = std::move(peaks_.all());
    describe_best(!settled || climbed > 1 || restarted);
    return std::move(fit_);
  }

 private:
  const Peak& best() { return peaks_.best(); }

  // Maximises from each good local maximum of a subsample, and returns their number.
  Index climb_coarse_peaks() {
    const Index units = std::max(
        {sample_.units / kSubsampling, kLeastSubsample, SearchState::kManyUnits * model_.size()});
    if (sample_.units <= kLeastSaving * units || !problem_.search) return 0;
    Problem subsampled = problem_;
    subsampled.known.clear();
    const Fit coarse = maximize(
        subsampled, SelectedUnits(sample_, spread_units(sample_.units, units)).view(), threads_);
    fit_.starts = coarse.starts;
    // So many complete units make the likelihood quadratic around independence.
    fit_.near_independence = coarse.near_independence && !sample_.complete();
    Index climbed = 0;
    for (const Peak& peak : coarse.peaks) {
      if (coarse.best().outcome != Outcome::kConverged || peak.value < coarse.best().value - kFar)
        break;
      // A subsample can lack a group's few failures.
      if (peak.outward.size() > 0 && !model_.has_cure()) break;
      if (peak.outcome != Outcome::kConverged || count(peaks_.all()) >= kMostCoarsePeaks) continue;
      peaks_.climb_from(peak.theta, kTight, rounding::kSubsample);
      ++climbed;
    }
    return climbed;
  }

  void climb_and_search() {
    const std::vector<Contained> smaller = problem_.search
                                               ? problem_.strategy->contained(*model_.dependence)
                                               : std::vector<Contained>();
    // The smaller models' fits are better starts than the data suggest.
    const bool suggested = std::all_of(problem_.free.begin(), problem_.free.end(),
                                       [&](Index k) { return std::isnan(problem_.start[k]); });
    if (smaller.empty() || !suggested)
      peaks_.climb_from(starting_values(problem_, sample_), kTight, rounding::kCold);
    ++fit_.starts;
    const bool split = (problem_.search || suggested) && climb_from_splits();
    for (const Peak& known : problem_.known) {
      if (!known.theta.hasNaN()) climb_from_freer(known);
    }
    Vector first_contained;
    for (const Contained& contained : smaller) {
      Vector theta = climb_from_contained(contained);
      if (first_contained.size() == 0) first_contained = std::move(theta);
    }
    if (problem_.search && model_.has_cure()) climb_from_uncured();
    if (!Multistart::is_needed(problem_, sample_)) return;
    if (best().outcome == Outcome::kConverged && problem_.starts == 0 &&
        (Multistart::is_concave(problem_, sample_) || (split && has_plain_modes()) ||
         Multistart::is_plain_curve(problem_, sample_) || has_plain_structure()))
      return;
    Multistart search(problem_, objective_, climber_, peaks_, first_contained, threads_);
    fit_.starts += search.run();
    if (search.state().affordable > kAmpleClimbs && is_in_doubt()) climb_from_fewer_terms();
    // The centre is the global maximum of independent margins only if they are simple.
    const double lead = Multistart::has_simple_margins(problem_, sample_) ? kRough : kFar;
    fit_.near_independence = smaller.empty() && problem_.frees_dependence() &&
                             !(best().value > search.state().centre.value + lead);
  }

  // False if the model has no modes to tell apart.
  bool climb_from_splits() {
    std::vector<Vector> starts = split_starts(problem_, sample_);
    for (Vector& theta : starts) {
      const Peak rough = climber_.climb(std::move(theta), kRough, rounding::kCold);
      peaks_.climb_from(with_modes_in_order(problem_, sample_, rough.theta),
                        peaks_.all().empty() ? kTight : kRough, rounding::kWarm);
      ++fit_.starts;
    }
    return !starts.empty();
  }

  // Those starts then leave nothing for scattered ones to find.
  bool has_plain_modes() const {
    return model_.dependence->size() == 0 && !model_.has_cure() && !sample_.has_covariates() &&
           !sample_.entry;
  }

  // Nor do many complete units, with one correlation that is ten standard errors from zero.
  bool has_plain_structure() {
    const Index at = model_.dependence_at();
    return model_.dependence->reads_positions() && model_.size() == at + 1 && sample_.complete() &&
           all_normal(model_.generators) && !sample_.entry && count(peaks_.all()) == 1 &&
           sample_.units >= SearchState::kManyUnits * model_.size() && problem_.is_free(at) &&
           square(best().theta[at]) > 100 * climber_.variance(at);
  }

  // From a fit in which fewer parameters were held. If its lambda is huge, the least change in one
  // of them would make the likelihood fall abruptly, so lambda is cut back first.
  void climb_from_freer(Peak peak) {
    if (climber_.may_escape()) {
      double& height = peak.theta[climber_.ridge_at()];
      height = std::clamp(height, -climber_.ridge_start(), climber_.ridge_start());
    }
    peaks_.resume(peak);
  }

  bool is_in_doubt() {
    return best().outcome != Outcome::kConverged ||
           (count(peaks_.all()) > 1 && peaks_.all()[1].value > best().value - kRival);
  }

  // A fit must not end below a model that it contains. The functions from here on fit such a model,
  // whose fit does the same in turn, and continue from its maximum.

  // A contained model's maximum, in this model's parameters, with NaN for those that it lacks.
  Peak contained_peak(const Contained& contained) const {
    const Index at = model_.dependence_at();
    Vector theta = Vector::Constant(model_.size(), kNaN);
    theta.head(at).setZero();
    for (const Index place : contained.places) theta[at + place] = 0;
    for (const Peak& known : problem_.known) {
      const auto alike = [](double a, double b) { return std::isnan(a) == std::isnan(b); };
      if (std::equal(theta.data(), theta.data() + theta.size(), known.theta.data(), alike))
        return known;
    }
    Problem smaller = without_dependence(problem_);
    smaller.replace_dependence(contained.settings);
    smaller.starts = 0;
    smaller.start.conservativeResize(smaller.model.size());
    for (Index k = 0; k < count(contained.places); ++k) {
      const bool free = problem_.is_free(at + contained.places[k]);
      smaller.start[at + k] = free ? kNaN : problem_.start[at + contained.places[k]];
      if (free) smaller.free.push_back(at + k);
    }
    Peak peak = maximize(smaller, sample_, threads_).best();
    theta.head(at) = peak.theta.head(at);
    for (Index k = 0; k < count(contained.places); ++k)
      theta[at + contained.places[k]] = peak.theta[at + k];
    peak.theta = std::move(theta);
    return peak;
  }

  // Returns the contained model's maximum, in this model's parameters.
  Vector climb_from_contained(const Contained& contained) {
    Peak peak = contained_peak(contained);
    // One start leaves the new parameters to the dependence, and the other has them at zero.
    Problem seeded = problem_;
    for (const Index k : problem_.free) seeded.start[k] = peak.theta[k];
    peak.theta = seeded.start.unaryExpr([](double x) { return std::isnan(x) ? 0 : x; });
    Vector theta = starting_values(seeded, sample_);
    climber_.retreat(theta);
    peaks_.climb_from(std::move(theta), kTight, rounding::kCold);
    if (!(best().value > peak.value + kNoGain)) peaks_.resume(peak);
    return peak.theta;
  }

  // The maximum without a cure, in this model's parameters, with NaN for those of the cure.
  Peak uncured_peak() const {
    const Index first = model_.place(model_.cure_predictor(), 0);
    const Index own = model_.dependence->size();
    Sample sample = sample_;
    sample.predictors.pop_back();
    Problem smaller = problem_;
    smaller.model.remove_cure();
    smaller.restraint = nullptr;
    smaller.slack = smaller.starts = 0;
    smaller.known.clear();
    smaller.start.conservativeResize(first + own);
    smaller.start.tail(own) = problem_.start.tail(own);
    smaller.free.clear();
    for (Index k = 0; k < first + own; ++k) {
      if (problem_.is_free(k < first ? k : k - first + model_.dependence_at()))
        smaller.free.push_back(k);
    }
    Peak peak = maximize(smaller, sample, threads_).best();
    Vector theta = Vector::Constant(model_.size(), kNaN);
    theta.head(first) = peak.theta.head(first);
    theta.tail(own) = peak.theta.tail(own);
    peak.theta = std::move(theta);
    return peak;
  }

  // The start takes the run-outs for cured. A long tail explains them too, with a local maximum of
  // its own.
  void climb_from_uncured() {
    constexpr double kNoShare = 1e-9, kSmallShare = 0.2;  // as fractions of the run-outs
    const std::vector<Index> free = problem_.free_in_margins();
    if (free.empty() || free.back() < model_.place(model_.cure_predictor(), 0)) return;
    const Peak uncured = uncured_peak();
    const auto with_share = [&](double fraction) {
      Peak peak = uncured;
      for (Index k = 0; k < model_.size(); ++k) {
        if (!problem_.is_free(k)) peak.theta[k] = problem_.start[k];
      }
      for (Index j = 0; j < model_.margins(); ++j)
        start::fill_cure(model_, sample_, j, fraction, peak.theta);
      return peak;
    };
    if (uncured.value > best().value - problem_.slack - kNear) peaks_.resume(with_share(kNoShare));
    peaks_.climb_from(climber_.eased(with_share(kSmallShare).theta), kRough, rounding::kCold);
  }

  // An S-N curve can have one local maximum with a low fatigue limit, and another with a limit
  // close to its data.
  void climb_from_other_curves() {
    // With many units, a profile keeps to the local maximum that it has followed from the estimate.
    if (problem_.restraint && best().outcome == Outcome::kConverged &&
        sample_.units >= SearchState::kManyUnits * model_.size())
      return;
    Problem open = problem_;
    for (const Index k : problem_.free) open.start[k] = kNaN;
    for (const double share : {0.3, 0.9, 1.0})
      peaks_.climb_from(starting_values(open, sample_, {share}), kRough, rounding::kCold);
    // Without a limit, a curve's other parameters may play no part, and a run towards it stalls.
    Peak straight =
        climber_.climb(starting_values(open, sample_, {0}), climber_.tight(), rounding::kCold);
    if (straight.outcome != Outcome::kConverged || straight.value < best().value - kSlightGain)
      return;
    std::vector<Peak>& all = peaks_.all();
    while (!all.empty() && all[0].value > straight.value - kSlightGain) all.erase(all.begin());
    all.insert(all.begin(), std::move(straight));
  }

  bool climb_from_independence() {
    Peak peak = maximize(without_dependence(problem_), sample_, threads_).best();
    if (peak.value < best().value - kNoGain) return false;
    Vector theta = problem_.start;
    theta.head(peak.theta.size()) = peak.theta;
    for (const Index k : problem_.free) {
      if (k >= model_.dependence_at()) theta[k] = 0;
    }
    peaks_.climb_from(std::move(theta), kTight, rounding::kPeak);
    return true;
  }

  // Without the last slope of the shape, or if there is none, of the scale.
  void climb_from_fewer_terms() {
    const auto is_slope = [&](Index k) {
      const auto has = [&](const Edge& edge) { return edge.shape == k || edge.scale == k; };
      return problem_.is_free(k) && std::none_of(problem_.edges.begin(), problem_.edges.end(), has);
    };
    Problem smaller = problem_;
    smaller.slack = 0;
    smaller.known.clear();
    for (const auto& [first, terms] : {std::pair(model_.shape_at(0), model_.terms[kShape]),
                                       std::pair(model_.scale_at(0), model_.terms[kScale])}) {
      for (Index term = terms - 1; term > 0 && smaller.free.size() == problem_.free.size();
           --term) {
        for (Index k = first + term; k < first + terms * model_.margins(); k += terms) {
          if (!is_slope(k)) continue;
          smaller.free = all_but(smaller.free, k);
          smaller.start[k] = 0;
        }
      }
    }
    if (smaller.free.size() == problem_.free.size()) return;
    const double gain = problem_.restraint ? kInf : problem_.strategy->most_gain(sample_);
    if (gain < kInf &&
        maximize(without_dependence(smaller), sample_, threads_).best().value + gain <
            best().value - kNear)
      return;
    const Peak peak = maximize(smaller, sample_, threads_).best();
    if (peak.value > best().value - kNear) peaks_.resume(peak);
  }

  // With `stale`, the climber's derivatives may be those of another local maximum than the best.
  void describe_best(bool stale) {
    Peak& best = fit_.peaks[0];
    if (best.outcome != Outcome::kBoundary && stale) {
      objective_.set_rounding(rounding::kLast);
      const Peak again = climber_.newton_steps(best.theta, kInf, 0);
      if (best.outcome == Outcome::kConverged) best.outcome = again.outcome;
    }
    // The curvature may leave some margin's parameter all but undetermined. At infinite alpha that
    // is usual. Weights count as the rows that they stand for.
    const double flat = kFlatVariance * std::clamp(sample_.weight_unit, 1.0, kMostTellingWeight);
    for (const Index k : problem_.free) {
      if (k >= model_.dependence_at() || best.outcome != Outcome::kConverged || !best.edges.empty())
        break;
      // The sharpness of a straight S-N curve plays no part.
      const bool at_rest = best.theta[k] == 0 && climber_.current().hessian(k, k) == 0;
      if (!at_rest && !(climber_.variance(k) < flat)) best.outcome = Outcome::kFlat;
    }
    fit_.at_best = climber_.current();
    fit_.penalty = objective_.penalty(best.theta);
  }

  const Problem& problem_;
  const Model& model_;
  const Sample& sample_;
  int threads_;
  Objective objective_;
  Climber climber_;
  Peaks peaks_;
  Fit fit_;
};

}  // namespace

Fit maximize(const Problem& problem, const Sample& sample, int threads, const Peaks* earlier) {
  return Fitter(problem, sample, threads, earlier).run();
}

Fit fit_model(const Problem& problem, const Sample& sample, int threads) {
  if (problem.moment_variance.empty()) return maximize(problem, sample, threads);
  Problem held = problem;
  held.free.clear();
  held.edges.clear();
  for (const Index k : problem.free) {
    if (k < problem.model.dependence_at()) {
      held.start[k] = kNaN;
    } else {
      held.free.push_back(k);
    }
  }
  for (Index j = 0; j < sample.margins; ++j) {
    fill_moment_estimates(problem.model, sample, j, problem.moment_variance[j], held.start);
  }
  return maximize(held, sample, threads);
}

}  // namespace smvbs
