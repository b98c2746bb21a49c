// Jointly normal latent values with one correlation, for long data in units of any size.
#pragma once

#include <algorithm>
#include <cmath>

#include "smvbs/dependence/gaussian/common_factor.h"
#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/dependence/settings.h"
#include "smvbs/fit/search_state.h"

namespace smvbs {

class Exchangeable final : public Dependence {
 public:
  explicit Exchangeable(const DependenceSettings& settings)
      : Dependence(settings.coordinates()),
        generators_(settings.generators),
        others_(static_cast<double>(coordinates() - 1)) {}

  Index size() const override { return 1; }
  bool is_feasible(const double* natural) const override { return clearance(natural) > 0; }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    if (tile.pattern().cells <= 2) return score_normal(2, natural, tile, sums);
    if (*natural >= 0) return CommonFactor<double>(*natural, tile, sums).score();
    CommonFactor<Complex>(*natural, tile, sums).score();
  }

  double cost(const Pattern& pattern) const override {
    return pattern.cells <= 2 ? normal_unit_cost(pattern)
                              : 1500 * static_cast<double>(pattern.slots.size());
  }

  // By the symmetric square root of the correlation matrix, which a negative rho has too.
  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators_, 0, key, first, z);
    const double own = std::sqrt(1 - *natural);
    const double shared = (std::sqrt(1 + others_ * *natural) - own) / (others_ + 1);
    for (Index i = 0; i < z.rows; ++i) {
      double sum = 0;
      for (Index j = 0; j < z.columns; ++j) sum += z.column(j)[i];
      for (Index j = 0; j < z.columns; ++j) z.column(j)[i] = own * z.column(j)[i] + shared * sum;
    }
  }

  // The smallest eigenvalue of the largest unit's correlation matrix.
  double clearance(const double* natural) const override {
    return std::min(1 - *natural, 1 + others_ * *natural);
  }

  bool may_end_at_boundary(bool complete_data) const override { return !complete_data; }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    for (const double slope : {-1.0, others_}) {
      const double eigenvalue = 1 + slope * *natural;
      out.value += weight * std::log(eigenvalue);
      out.gradient[at] += weight * slope / eigenvalue;
      out.hessian(at, at) -= weight * square(slope / eigenvalue);
    }
  }

  void start(const Problem& problem, const Sample& /*sample*/, Vector& theta) const override {
    const Index at = problem.model.dependence_at();
    if (problem.is_free(at) && !is_feasible(&theta[at])) theta[at] = 0.3;
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    const Index at = problem.model.dependence_at();
    if (problem.is_free(at) && clearance(&theta[at]) < 0.01) theta[at] *= 0.99;
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    const Index at = search.problem.model.dependence_at();
    if (!search.problem.is_free(at)) return;
    retreat(search.problem, theta);
    if (number % 3 < 2 && search.sample.has_few_joint_observations()) {
      theta[at] = number % 3 == 0 ? 0.9 : -0.9 / std::max(others_, 1.0);
    }
  }

 private:
  Generators generators_;
  double others_;
};

}  // namespace smvbs
