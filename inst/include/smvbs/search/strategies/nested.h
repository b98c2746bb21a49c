// The search over a unit's correlation and that of the groups within it, 0 <= rho <= within < 1.
#pragma once

#include "smvbs/distribution/sampling.h"
#include "smvbs/search/search_state.h"

namespace smvbs {

class NestedStrategy final : public Strategy {
 public:
  explicit NestedStrategy(const DependenceSettings& settings)
      : second_(settings.numbers("tied").empty() ? 1 : 0) {}

  Index ordered_size() const override { return 1 + second_; }
  double clearance(const double* natural) const override { return 1 - natural[second_]; }
  bool may_end_at_boundary(bool complete_data) const override { return !complete_data; }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    const double rest = clearance(natural);
    out.value += weight * std::log(rest);
    out.gradient[at + second_] -= weight / rest;
    out.hessian(at + second_, at + second_) -= weight / square(rest);
  }

  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    auto own = theta.segment<2>(problem.model.dependence_at());
    if (own.hasNaN()) {
      const std::array<double, 2> guess = moment_estimates(problem.model, sample, theta);
      for (Index k = 0; k < 2; ++k) own[k] = std::isnan(own[k]) ? guess[k] : own[k];
    }
    place(problem, own[0], own[1] < 1 ? own[1] : kStrong, theta);
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    const double* own = &theta[problem.model.dependence_at()];
    if (clearance(own) < kSafeClearance)
      place(problem, kRetreat * own[0], kRetreat * own[1], theta);
  }

  // Where few rows are observed together, there may be a maximum near each corner of the range.
  void scatter(const SearchState& search, int number, Vector& theta) const override {
    retreat(search.problem, theta);
    if (number % 4 == 3 || !search.sample.has_few_joint_observations()) return;
    place(search.problem, number % 4 == 1 ? kStrong : 0, number % 4 == 2 ? 0 : kStrong, theta);
  }

  void disperse(const Problem& problem, int number, Vector& theta) const override {
    const double within = kStrongest * uniform_draw(0xd15c0, number);
    place(problem, within * uniform_draw(0xd15c1, number), within, theta);
  }

 private:
  static constexpr double kStrong = 0.9, kStrongest = 0.98;

  // Gives the free ones those values, as nearly as their order allows.
  void place(const Problem& problem, double rho, double within, Vector& theta) const {
    const Index at = problem.model.dependence_at();
    const bool both = problem.is_free(at) && problem.is_free(at + 1);
    if (problem.is_free(at + 1)) theta[at + 1] = std::max(within, both ? 0 : theta[at]);
    if (problem.is_free(at))
      theta[at] = std::min(std::max(rho, 0.0), second_ == 0 ? kStrongest : theta[at + 1]);
  }

  // From the mean products of rough scores, between and within groups.
  static std::array<double, 2> moment_estimates(const Model& model, const Sample& sample,
                                                const Vector& theta) {
    // Squares of sums, and of counts: over rows, groups and units.
    std::array<double, 3> products{}, pairs{};
    for (Index i = 0; i < sample.units && sample.positions; ++i) {
      std::array<double, 3> sums{}, rows{};
      for (Index k = 0, size = sample.size_of(i); k < size; ++k) {
        const Cell at = sample.cell(i, k);
        const double score =
            model.rough_score(sample, theta, at) * std::exp(-model.log_shape(sample, theta, at));
        const bool is_last = k + 1 == size;
        const std::array<bool, 3> ends{
            true, is_last || sample.position(i, k + 1) != sample.position(i, k), is_last};
        for (Index level = 0; level < 3; ++level) {
          if (std::isfinite(score)) sums[level] += score, ++rows[level];
          if (!ends[level]) continue;
          products[level] += sample.weight(i) * square(std::exchange(sums[level], 0));
          pairs[level] += sample.weight(i) * square(std::exchange(rows[level], 0));
        }
      }
    }
    const auto estimate = [&](Index level) {
      const double mean =
          (products[level] - products[level - 1]) / (pairs[level] - pairs[level - 1]);
      return std::min(kStrong, std::max(0.0, mean * pairs[0] / products[0]));
    };
    return {estimate(2), estimate(1)};
  }

  Index second_;  // as in Nested
};

}  // namespace smvbs
