// The search over one correlation that all pairs share, or one for each level of a factor.
#pragma once

#include "smvbs/search/strategies/gaussian.h"

namespace smvbs {

class ExchangeableStrategy final : public Strategy {
 public:
  explicit ExchangeableStrategy(const DependenceSettings& settings)
      : others_(settings.numbers("largest")), floors_(settings.numbers("floors")) {
    if (others_.empty()) others_ = {static_cast<double>(count(settings.generators) - 1)};
    for (double& others : others_) others = std::max(others - 1, 1.0);
  }

  std::vector<double> floors() const override { return floors_; }

  double clearance(const double* natural) const override {
    double least = clearance_of(0, *natural);
    for (Index k = 1; k < count(others_); ++k) least = std::min(least, clearance_of(k, natural[k]));
    return least;
  }

  bool may_end_at_boundary(bool complete_data) const override { return !complete_data; }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    for (Index k = 0; k < count(others_); ++k) {
      for (const double slope : {-1.0, others_[k]}) {
        const double eigenvalue = 1 + slope * natural[k];
        out.value += weight * std::log(eigenvalue);
        out.gradient[at + k] += weight * slope / eigenvalue;
        out.hessian(at + k, at + k) -= weight * square(slope / eigenvalue);
      }
    }
  }

  void start(const Problem& problem, const Sample& /*sample*/, Vector& theta) const override {
    for_each_free(problem, theta, [&](Index k, double& rho) {
      if (!(clearance_of(k, rho) > 0)) rho = kUsual;
    });
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    for_each_free(problem, theta, [&](Index k, double& rho) {
      if (clearance_of(k, rho) < kSafeClearance) rho *= kRetreat;
    });
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    retreat(search.problem, theta);
    if (number % 3 == 2 || !search.sample.has_few_joint_observations()) return;
    for_each_free(search.problem, theta, [&](Index k, double& rho) {
      // Later rounds of starts mix the levels' signs.
      const int flip = k > 0 ? (number / 3 >> (k - 1) % 16) & 1 : 0;
      rho = scattered_correlation(number % 3 ^ flip, others_[k]);
    });
  }

  void disperse(const Problem& problem, int number, Vector& theta) const override {
    for_each_free(problem, theta, [&](Index k, double& rho) {
      rho = dispersed_correlation(number * count(others_) + k, others_[k]);
    });
  }

 private:
  static constexpr double kUsual = 0.3;  // positive, so feasible for units of any size

  // The smallest eigenvalue of the largest unit's correlation matrix.
  double clearance_of(Index k, double rho) const { return std::min(1 - rho, 1 + others_[k] * rho); }

  template <class Visit>
  void for_each_free(const Problem& problem, Vector& theta, const Visit& visit) const {
    const Index at = problem.model.dependence_at();
    for (Index k = 0; k < count(others_); ++k) {
      if (problem.is_free(at + k)) visit(k, theta[at + k]);
    }
  }

  std::vector<double> others_;  // for each level: the rows of its largest unit, less one
  std::vector<double> floors_;
};

}  // namespace smvbs
