// The search under another dependence, whose t generators have unknown degrees of freedom. The last
// parameter is their tail weight, df^(-1/2).
#pragma once

#include "smvbs/dependence/tail_weight.h"
#include "smvbs/search/search_state.h"

namespace smvbs {

inline constexpr double kUsualTailWeight = 0.4;  // about 6 degrees of freedom

// For scattered start `number`.
inline double scattered_tail_weight(double best, int number) {
  constexpr double kHeavy = 0.8;   // near the Cauchy law
  constexpr double kLight = 0.25;  // clear of zero, a stationary point that no run leaves
  return number % 3 == 1 ? kHeavy : std::max(std::abs(best), kLight);
}

class EstimatedDfStrategy final : public Strategy {
 public:
  explicit EstimatedDfStrategy(const DependenceSettings& settings) {
    const DependenceSettings known = with_generators(settings, settings.generators);
    inner_ = make_strategy(known);
    own_ = make_dependence(known)->size();
  }

  LogShape link(Index place, double parameter) const override {
    return place < own_ ? inner_->link(place, parameter) : LogShape{parameter, 1, 0};
  }

  std::optional<Index> even_place() const override { return own_; }

  // Normal generators, and then independence.
  std::vector<Contained> contained(const Dependence& law) const override {
    const Generators normal = law.generators_at(std::vector<double>(law.size()).data());
    std::vector<Contained> smaller{{with_generators(law.settings(), normal), {}}};
    for (Index place = 0; place < own_; ++place) smaller[0].places.push_back(place);
    if (own_ == 0) return smaller;
    smaller.push_back({law.settings(), {own_}});
    smaller.back().settings.name = "independent";
    return smaller;
  }

  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    double& weight = theta[problem.model.dependence_at() + own_];
    if (std::isnan(weight)) weight = kUsualTailWeight;
    inner_->start(problem, sample, theta);
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    const Index at = search.problem.model.dependence_at() + own_;
    if (search.problem.is_free(at)) theta[at] = scattered_tail_weight(theta[at], number);
    inner_->scatter(search, number, theta);
  }

  bool is_penalized() const override { return inner_->is_penalized(); }
  void add_penalty(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    inner_->add_penalty(natural, weight, at, out);
  }
  std::optional<Ridge> ridge() const override { return inner_->ridge(); }
  Index ordered_size() const override { return inner_->ordered_size(); }
  std::vector<double> floors() const override { return inner_->floors(); }
  double clearance(const double* natural) const override { return inner_->clearance(natural); }
  bool may_end_at_boundary(bool complete_data) const override {
    return inner_->may_end_at_boundary(complete_data);
  }
  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    inner_->add_barrier(natural, weight, at, out);
  }
  void retreat(const Problem& problem, Vector& theta) const override {
    inner_->retreat(problem, theta);
  }
  double patience(const SearchState& search) const override { return inner_->patience(search); }
  void explore(SearchState& search) const override { inner_->explore(search); }

 private:
  std::shared_ptr<const Strategy> inner_;
  Index own_;  // the place of the tail weight
};

}  // namespace smvbs
