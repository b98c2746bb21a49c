// A whole fit. A large sample is first fitted on a subsample, where the global search is cheap, and
// only the peaks found there are climbed on all the units.
#include "smvbs/search/fit.h"

#include "smvbs/search/search.h"

namespace smvbs {

namespace {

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
  Fitter(const Problem& problem, const Sample& sample, int threads)
      : problem_(problem),
        model_(problem.model),
        sample_(sample),
        threads_(threads),
        objective_(problem, sample, threads),
        climber_(problem, objective_),
        peaks_(climber_, problem.slack) {}

  Fit run() {
    const Index climbed = climb_coarse_peaks();
    const bool settled = climbed > 0 && best().outcome == Outcome::kConverged;
    if (!settled) climb_and_search();
    const bool restarted = fit_.near_independence && climb_from_independence();
    fit_.peaks = std::move(peaks_.all());
    describe_best(!settled || climbed > 1 || restarted);
    return std::move(fit_);
  }

 private:
  const Peak& best() { return peaks_.all()[0]; }

  // Returns how many there were.
  Index climb_coarse_peaks() {
    const Index units = std::max({sample_.units / 16, Index{800}, 20 * model_.size()});
    if (sample_.units <= 3 * units || !problem_.search) return 0;
    Problem subsampled = problem_;
    subsampled.known.clear();
    const Fit coarse = maximize(
        subsampled, SelectedUnits(sample_, spread_units(sample_.units, units)).view(), threads_);
    fit_.starts = coarse.starts;
    // So many complete units make the likelihood quadratic around independence.
    fit_.near_independence = coarse.near_independence && !sample_.complete();
    Index climbed = 0;
    for (const Peak& peak : coarse.peaks) {
      if (coarse.best().outcome != Outcome::kConverged || peak.value < coarse.best().value - 10)
        break;
      if (peak.outcome != Outcome::kConverged || count(peaks_.all()) >= 4) continue;
      peaks_.climb_from(peak.theta, 0, 0.05);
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
      peaks_.climb_from(starting_values(problem_, sample_), 0, 0.3);
    ++fit_.starts;
    Vector first_contained;
    for (const Contained& contained : smaller) {
      Vector theta = climb_from_contained(contained);
      if (first_contained.size() == 0) first_contained = std::move(theta);
    }
    if (!Search::is_needed(problem_, sample_)) return;
    Search search(problem_, objective_, climber_, peaks_, first_contained, threads_);
    fit_.starts += search.run();
    if (search.state().affordable > 100 && is_in_doubt()) climb_from_fewer_terms();
    const double lead = Search::has_simple_margins(problem_, sample_) ? 1e-3 : 10;
    fit_.near_independence = smaller.empty() && problem_.frees_dependence() &&
                             !(best().value > search.state().centre.value + lead);
  }

  bool is_in_doubt() {
    return best().outcome != Outcome::kConverged ||
           (count(peaks_.all()) > 1 && peaks_.all()[1].value > best().value - 5);
  }

  // A fit must not end below a model that it contains. These three fit such a model, and climb on
  // from it if it is higher. Each does the same in turn.

  // A contained model's best peak, in this model's parameters, with NaN for those that it lacks.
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

  // Returns its peak, in this model's parameters.
  Vector climb_from_contained(const Contained& contained) {
    Peak peak = contained_peak(contained);
    // One start leaves the new parameters to the dependence, and the other has them at zero.
    Problem seeded = problem_;
    for (const Index k : problem_.free) seeded.start[k] = peak.theta[k];
    peak.theta = seeded.start.unaryExpr([](double x) { return std::isnan(x) ? 0 : x; });
    Vector theta = starting_values(seeded, sample_);
    problem_.strategy->retreat(problem_, theta);
    peaks_.climb_from(std::move(theta), 0, 0.3);
    if (!(best().value > peak.value + 1e-7)) peaks_.resume(peak);
    return peak.theta;
  }

  bool climb_from_independence() {
    Peak peak = maximize(without_dependence(problem_), sample_, threads_).best();
    if (peak.value < best().value - 1e-7) return false;
    Vector theta = problem_.start;
    theta.head(peak.theta.size()) = peak.theta;
    for (const Index k : problem_.free) {
      if (k >= model_.dependence_at()) theta[k] = 0;
    }
    peaks_.climb_from(std::move(theta), 0, 1e-4);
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
    const Peak peak = maximize(smaller, sample_, threads_).best();
    if (peak.value > best().value - 2) peaks_.resume(peak);
  }

  // Newton's state has to describe the best peak, not the last one climbed.
  void describe_best(bool stale) {
    Peak& best = fit_.peaks[0];
    Newton& newton = climber_.newton();
    if (best.outcome != Outcome::kBoundary && stale) {
      objective_.set_rounding(1e-10);
      const Peak again = newton.maximize(best.theta, problem_.free, {kInf, 0});
      if (best.outcome == Outcome::kConverged) best.outcome = again.outcome;
    }
    // The curvature may leave some margin's parameter all but undetermined. At an edge that is
    // usual.
    for (const Index k : problem_.free) {
      if (k >= model_.dependence_at() || best.outcome != Outcome::kConverged || !best.edges.empty())
        break;
      if (!(newton.variance(k) < 1e4)) best.outcome = Outcome::kFlat;
    }
    fit_.at_best = newton.current();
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

Fit maximize(const Problem& problem, const Sample& sample, int threads) {
  return Fitter(problem, sample, threads).run();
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
