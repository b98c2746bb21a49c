// Correlated latent values with heavy tails, a slant, or both: the t, skew-normal and skew-t laws
// of Azzalini and Capitanio (2003), with location zero and a correlation matrix for their scale.
//
// The optimiser holds the asinh of each slant. An infinite slant is an end of the feasible set.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "smvbs/dependence/elliptical/censored.h"
#include "smvbs/dependence/elliptical/slant_starts.h"
#include "smvbs/dependence/gaussian/gaussian.h"

namespace smvbs {

class Elliptical final : public Dependence {
 public:
  Elliptical(const DependenceSettings& settings, bool slanted, bool tailed)
      : Dependence(settings.coordinates()),
        settings_(settings),
        layout_{coordinates(), slanted, tailed},
        correlations_(coordinates()),
        penalized_(slanted && !settings.numbers("penalized").empty()),
        fine_(!settings.numbers("fine").empty()) {
    // So that a fit which ends at infinite df is exactly the normal one, without the mixture's
    // error.
    if (!fine_) layout_.least_weight = 1e-4;
  }

  Index size() const override { return layout_.size(); }

  bool is_feasible(const double* natural) const override {
    return is_feasible_tail_weight(layout_.tail_weight(natural)) &&
           correlations_.cholesky(natural).positive_definite();
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    if (has_closed_form(tile.pattern()))
      return ObservedEllipticalTile(tile, layout_, natural).score(sums);
    CensoredEllipticalUnit unit(tile.pattern(), layout_, natural, fine_);
    score_each_unit(tile, sums, [&](Index i, const double* a, UnitTerms& terms) {
      unit.score(a, tile.fingerprint(i), terms);
    });
  }

  double cost(const Pattern& pattern) const override {
    if (has_closed_form(pattern))
      return (layout_.slanted ? 150 : 50) + square(static_cast<double>(pattern.cells + size())) / 4;
    const Pattern inner = layout_.slanted ? with_hidden_cell(pattern, layout_.p) : pattern;
    return normal_unit_cost(inner) * (!layout_.tailed                         ? 1
                                      : count(inner.censored) > kMaxNormalBox ? 2.5
                                                                              : 16);
  }

  // A normal draw changes sign where noise exceeds its product with the slant.
  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(settings_.generators, 0, key, first, z);
    correlate_normal(correlations_.cholesky(natural).factor().data(), z);
    std::array<double, kTile> noise;
    kernels().draw(stream(key, z.columns), first, z.rows, noise.data());
    const double weight = layout_.tail_weight(natural);
    for (Index i = 0; i < z.rows; ++i) {
      double lean = 0;
      for (Index j = 0; j < z.columns && layout_.slanted; ++j)
        lean += natural[layout_.slant_at() + j] * z.column(j)[i];
      double factor = layout_.slanted && noise[i] > lean ? -1 : 1;
      if (weight != 0)
        factor *=
            std::exp(-0.5 * log_mean_gamma_draw(degrees_of_freedom(weight) / 2,
                                                stream(stream(key, z.columns + 1), first + i)));
      for (Index j = 0; j < z.columns; ++j) z.column(j)[i] *= factor;
    }
  }

  LogShape link(Index place, double parameter) const override {
    return is_slant(place) ? sinh_link(parameter) : LogShape{parameter, 1, 0};
  }

  bool is_penalized() const override { return penalized_; }

  // The penalty of Azzalini and Arellano-Valle (2013), with their constants for the skew-normal
  // law.
  void add_penalty(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    Slant(layout_.p, natural).add_log_strength(-0.875913 * weight, 0.856250, at, out);
  }

  double clearance(const double* natural) const override {
    const double own =
        layout_.slanted ? 1 / std::sqrt(1 + std::abs(Slant(layout_.p, natural).strength())) : 1;
    return std::min(own, correlations_.clearance(natural));
  }

  bool may_end_at_boundary(bool complete_data) const override {
    return layout_.slanted || !complete_data;
  }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    correlations_.add_barrier(natural, weight, at, out);
    if (layout_.slanted) Slant(layout_.p, natural).add_log_strength(-weight / 2, 1, at, out);
  }

  std::optional<Index> even_place() const override {
    return layout_.tailed ? std::optional(layout_.tail_at()) : std::nullopt;
  }

  // The one without a slant comes first.
  std::vector<Contained> contained() const override {
    std::vector<Contained> smaller;
    const auto add = [&](bool slanted, bool tailed) {
      auto& own = smaller.emplace_back();
      if (slanted || tailed) {
        own.dependence = std::make_shared<Elliptical>(settings_, slanted, tailed);
      } else {
        own.dependence = std::make_shared<Gaussian>(settings_);
      }
      for (Index place = 0; place < size(); ++place) {
        if (place < layout_.slant_at() || (is_slant(place) ? slanted : tailed))
          own.places.push_back(place);
      }
    };
    if (layout_.slanted) add(false, layout_.tailed);
    if (layout_.tailed) add(layout_.slanted, false);
    return smaller;
  }

  // The likelihood is all but level at no slant, and exactly so at no tail weight.
  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    const Index at = problem.model.dependence_at();
    correlations_.start(problem, sample, theta);
    if (layout_.tailed && std::isnan(theta[at + layout_.tail_at()]))
      theta[at + layout_.tail_at()] = kUsualTailWeight;
    if (!std::isnan(theta.sum())) return;
    const bool whole =
        std::all_of(&theta[at + layout_.slant_at()], &theta[at + layout_.slant_at()] + layout_.p,
                    [](double x) { return std::isnan(x); });
    for (Index k = at; k < theta.size(); ++k) theta[k] = std::isnan(theta[k]) ? 0 : theta[k];
    if (!whole || !is_feasible(&theta[at])) return;
    const SlantStarts starts(problem, sample, layout_, theta);
    theta = starts.start(starts.skewed_direction(), 1.5);
    correlations_.start(problem, sample, theta);
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    correlations_.retreat(problem, theta);
    if (!layout_.slanted) return;
    Vector natural;
    natural_parameters(problem.model, theta, natural);
    const double shrink =
        100 / std::sqrt(Slant(layout_.p, problem.model.dependence_part(natural)).strength());
    for (const Index k : problem.free) {
      if (shrink < 1 && is_slant(k - problem.model.dependence_at()))
        theta[k] = std::asinh(shrink * natural[k]);
    }
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    const Index at = search.problem.model.dependence_at();
    if (frees_slant(search.problem)) {
      theta.tail(size()) = search.first_contained.tail(size());
      theta.head(at) += search.first_contained.head(at) - search.centre.theta;
    }
    correlations_.scatter(search.problem, search.sample, number, theta);
    if (layout_.tailed && search.problem.is_free(at + layout_.tail_at())) {
      double& weight = theta[at + layout_.tail_at()];
      weight = scattered_tail_weight(weight, number);
    }
    if (!frees_slant(search.problem) || !is_feasible(&theta[at])) return;
    const SlantStarts starts(search.problem, search.sample, layout_, theta);
    // Opposite directions come in turn.
    const Vector direction = (number % 2 == 0 ? 1 : -1) * starts.random_direction(number / 2);
    theta = starts.start(direction, std::exp(0.5 + 2 * uniform_draw(0x51ac7, number)));
    correlations_.start(search.problem, search.sample, theta);
  }

  double patience(const SearchState& search) const override {
    if (trusts_normal_search(search)) return 0;
    return frees_slant(search.problem) ? 4 * static_cast<double>(std::min<Index>(layout_.p, 6)) : 2;
  }

  // Each face of the data's hull can hold an infinite slant.
  void explore(SearchState& search) const override {
    if (!frees_slant(search.problem) || trusts_normal_search(search) ||
        !is_feasible(search.problem.model.dependence_part(search.first_contained)))
      return;
    const SlantStarts starts(search.problem, search.sample, layout_, search.first_contained);
    const auto most = static_cast<Index>(
        std::clamp(search.affordable / 4, 1.0, 4.0 * static_cast<double>(layout_.p)));
    const bool thorough = search.affordable > 100;
    for (const Vector& direction : starts.nearest_planes(most)) {
      // Cutting the law off gains log 2 for each unit, and moving its origin loses this.
      const double depth = starts.depth(direction);
      const double gain = search.total_weight * (kLog2 - 0.5 * std::log1p(depth * depth));
      if (gain < -kPlaneAllowance * (10 + std::sqrt(search.total_weight)) - search.problem.slack)
        break;
      search.peaks.climb_from(feasible(search, starts.start(direction, 15, depth)), 1e-3, 0);
      // A free climb smooths neighbouring faces into one.
      if (!thorough || penalized_ || search.peaks.all()[0].outcome != Outcome::kBoundary) continue;
      const double size = std::max(15.0, search.total_weight / 5);
      raise_slant(search, {feasible(search, starts.start(direction, size, depth)), kInf});
    }
    for (Index number = 0; number < 2 * layout_.p && thorough && search.is_calm(); ++number) {
      const Vector direction = starts.random_direction(1000 + number);
      search.peaks.climb_from(feasible(search, starts.start(direction, 2)), 1e-3, 0);
    }
    const std::vector<Peak> found = search.peaks.all();
    for (Index k = 0; k < std::min({count(found), most, Index{3}}) && !penalized_; ++k) {
      if (found[k].outcome == Outcome::kConverged) raise_slant(search, found[k]);
    }
  }

 private:
  // The loss is reckoned for normal data and small alpha, and can be much less.
  static constexpr double kPlaneAllowance = 3;

  // Heavy tails make censored units slow, so a calm fit relies on the search without them.
  bool trusts_normal_search(const SearchState& search) const {
    return layout_.tailed && search.sample.upper && search.affordable < 100 &&
           search.is_calm(layout_.slanted ? 20 : 10);
  }

  Vector feasible(const SearchState& search, Vector theta) const {
    correlations_.start(search.problem, search.sample, theta);
    return theta;
  }

  // A finite peak often hides a higher one, at an infinite slant in nearly the same direction. This
  // crosses the valley in stages, each of which holds the largest slant.
  void raise_slant(SearchState& search, Peak stage) const {
    const Index at = search.problem.model.dependence_at();
    for (int number = 0; number < 12; ++number) {
      Vector natural;
      natural_parameters(search.problem.model, stage.theta, natural);
      const double size = std::sqrt(Slant(layout_.p, &natural[at]).strength());
      // Moving the plane until it is clear of the nearest units costs each unit about 3 / size.
      const double gain = 0.02 + 4 * search.total_weight / size;
      if (!(size > 0.5) || !search.peaks.is_in_reach(stage, number == 0 ? 5 : gain)) return;
      if (size > 20 * search.total_weight) {
        search.peaks.follow_to_end(std::move(stage));
        return;
      }
      Index largest = -1;
      for (const Index k : search.problem.free) {
        if (!is_slant(k - at)) continue;
        stage.theta[k] = std::asinh(natural[k] * std::max(5.0, 15 / size));
        if (largest < 0 || std::abs(natural[k]) > std::abs(natural[largest])) largest = k;
      }
      stage = search.climber.holding(std::move(stage.theta), largest);
    }
  }

  bool is_slant(Index place) const {
    return place >= layout_.slant_at() && place < layout_.tail_at();
  }

  bool frees_slant(const Problem& problem) const {
    return std::any_of(problem.free.begin(), problem.free.end(),
                       [&](Index k) { return is_slant(k - problem.model.dependence_at()); });
  }

  bool has_closed_form(const Pattern& pattern) const {
    return pattern.censored.empty() && (!layout_.slanted || pattern.cells == layout_.p);
  }

  DependenceSettings settings_;
  EllipticalLayout layout_;
  Correlations correlations_;
  bool penalized_;
  bool fine_;
};

}  // namespace smvbs
