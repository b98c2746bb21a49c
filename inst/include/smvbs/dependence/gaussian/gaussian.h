// Jointly normal latent values, with a correlation for each pair of coordinates.
#pragma once

#include "smvbs/dependence/gaussian/correlations.h"
#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/dependence/settings.h"
#include "smvbs/fit/search_state.h"

namespace smvbs {

class Gaussian final : public Dependence {
 public:
  explicit Gaussian(const DependenceSettings& settings)
      : Dependence(settings.coordinates()),
        generators_(settings.generators),
        correlations_(coordinates()) {}

  Index size() const override { return correlations_.size(); }

  bool is_feasible(const double* natural) const override {
    return correlations_.cholesky(natural).positive_definite();
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    score_normal(coordinates(), natural, tile, sums);
  }

  double cost(const Pattern& pattern) const override { return normal_unit_cost(pattern); }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators_, 0, key, first, z);
    correlate_normal(correlations_.cholesky(natural).factor().data(), z);
  }

  double clearance(const double* natural) const override {
    return correlations_.clearance(natural);
  }

  bool may_end_at_boundary(bool complete_data) const override { return !complete_data; }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    correlations_.add_barrier(natural, weight, at, out);
  }

  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    correlations_.start(problem, sample, theta);
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    correlations_.retreat(problem, theta);
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    correlations_.scatter(search.problem, search.sample, number, theta);
  }

  // Where few units are observed whole, a valley can hide a peak at a singular correlation.
  void explore(SearchState& search) const override {
    if (!search.sample.has_few_joint_observations()) return;
    const Vector best = search.peaks.all()[0].theta;
    double climbs = 0;
    for (Index j = 0; j < coordinates(); ++j) {
      for (Index k = j + 1; k < coordinates() && climbs < search.affordable; ++k, climbs += 6) {
        for (const double sign : {-1, 1}) tighten_pair(search, best, j, k, sign);
      }
    }
  }

 private:
  // Takes one correlation towards `sign` in stages, each of which holds it.
  void tighten_pair(SearchState& search, const Vector& from, Index j, Index k, double sign) const {
    const Index at = search.problem.model.dependence_at();
    const Index held = at + pair_place(coordinates(), j, k);
    if (!search.problem.is_free(held)) return;
    Peak stage{from};
    for (const double gap : {1e-2, 1e-3, 1e-4}) {
      stage.theta[held] = sign * (1 - gap);
      // The second coordinate all but repeats the first.
      for (Index m = 0; m < coordinates(); ++m) {
        const auto place = [&](Index own) {
          return at + pair_place(coordinates(), std::min(own, m), std::max(own, m));
        };
        if (m != j && m != k && search.problem.is_free(place(k)))
          stage.theta[place(k)] = stage.theta[held] * stage.theta[place(j)];
      }
      stage = search.climber.holding(std::move(stage.theta), held);
      if (!search.peaks.is_in_reach(stage, gap > 1e-4 ? 5 : 0.5)) return;
    }
    search.peaks.follow_to_end(std::move(stage));
  }

  Generators generators_;
  Correlations correlations_;
};

}  // namespace smvbs
