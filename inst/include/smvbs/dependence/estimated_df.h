// Another dependence, with t generators whose shared degrees of freedom are one more parameter.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "smvbs/dependence/independent.h"
#include "smvbs/dependence/tail_weight.h"
#include "smvbs/fit/search_state.h"
#include "smvbs/generators/student.h"

namespace smvbs {

class EstimatedDf final : public Dependence {
 public:
  using Factory = std::function<std::shared_ptr<const Dependence>(const Generators&)>;

  // `estimated` marks the generators to replace, whose present ones serve for starts. `make` may be
  // called on any thread.
  EstimatedDf(Generators generators, std::vector<double> estimated, Factory make)
      : Dependence(count(generators) - 1),
        generators_(std::move(generators)),
        estimated_(std::move(estimated)),
        make_(std::move(make)),
        inner_(make_(generators_)),
        own_(inner_->size()) {}

  Index size() const override { return own_ + 1; }

  bool is_feasible(const double* natural) const override {
    return is_feasible_tail_weight(natural[own_]) && inner_->is_feasible(natural);
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    const auto score_at = [&](double step, TileSums& into) {
      const std::shared_ptr<const Variant> own = variant(natural[own_] + step);
      tile.use_generators(&own->generators);
      own->dependence->score(natural, tile, into);
      tile.use_generators(nullptr);
      return into.values();
    };
    const double* at = score_at(0, sums);
    std::array<Derivatives, 2> beside;
    std::array<const double*, 2> values{};
    for (int side = 0; side < 2; ++side) {
      beside[side].reset(tile.model().size());
      TileSums other(tile, beside[side], nullptr);
      values[side] = score_at(side == 0 ? -kTailWeightStep : kTailWeightStep, other);
    }
    double* slopes = tile.scratch();
    double* curvatures = tile.scratch();
    for (Index i = 0; i < tile.lanes(); ++i) {
      const LogShape shape = central_differences(values[0][i], at[i], values[1][i]);
      slopes[i] = shape.slope;
      curvatures[i] = shape.curvature;
    }
    sums.add_score(own_, slopes);
    sums.add_total_curvature(own_, own_, sums.weighted_sum(curvatures));
    sums.add_total_mixed(own_, (beside[1].gradient - beside[0].gradient) / (2 * kTailWeightStep));
  }

  double cost(const Pattern& pattern) const override { return 4 * inner_->cost(pattern); }
  // Skewed boxes need a lattice for each new generator.
  double setup_cost(bool complete_data) const override {
    return own_ > 0 && !complete_data ? 3e6 : 0;
  }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    variant(natural[own_])->dependence->draw(natural, key, first, z);
  }

  LogShape link(Index place, double parameter) const override {
    return place < own_ ? inner_->link(place, parameter) : LogShape{parameter, 1, 0};
  }

  std::optional<Index> even_place() const override { return own_; }

  Generators generators_at(const double* parameters) const override {
    return variant(parameters[own_])->generators;
  }

  std::vector<Contained> contained() const override {
    std::vector<Contained> smaller{
        {variant(0)->dependence, std::vector<Index>(own_), variant(0)->generators}};
    std::iota(smaller[0].places.begin(), smaller[0].places.end(), 0);
    const auto independent = [](const Generators& generators) {
      return std::make_shared<Independent>(count(generators) - 1, generators);
    };
    if (own_ > 0)
      smaller.push_back(
          {std::make_shared<EstimatedDf>(generators_, estimated_, independent), {own_}});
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
  double patience(const SearchState& search) const override { return inner_->patience(search); }
  void explore(SearchState& search) const override { inner_->explore(search); }

 private:
  struct Variant {
    Generators generators;
    std::shared_ptr<const Dependence> dependence;
  };

  // Each tile of an evaluation asks for the same three.
  std::shared_ptr<const Variant> variant(double weight) const {
    const std::lock_guard<std::mutex> lock(making_);
    if (recent_.size() > 24) recent_.clear();
    auto& known = recent_[std::abs(weight)];
    if (known) return known;
    const double df = degrees_of_freedom(weight);
    std::shared_ptr<const Generator> generator = std::make_shared<Normal>();
    if (weight != 0) generator = std::make_shared<Student>(df, df);
    Generators generators = generators_;
    for (Index j = 0; j < count(generators); ++j) {
      if (estimated_[j] != 0) generators[j] = generator;
    }
    return known = std::make_shared<Variant>(Variant{generators, make_(generators)});
  }

  Generators generators_;
  std::vector<double> estimated_;
  Factory make_;
  std::shared_ptr<const Dependence> inner_;
  Index own_;  // the place of the tail weight
  mutable std::mutex making_;
  mutable std::map<double, std::shared_ptr<const Variant>> recent_;
};

}  // namespace smvbs
