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

 private:
  Generators generators_;
  Correlations correlations_;
};

}  // namespace smvbs
