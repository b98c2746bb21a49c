// Skewed scores. They are independent short of all the coordinates, and known ones multiply lambda.
#pragma once

#include "smvbs/distribution/skew_box.h"
#include "smvbs/likelihood/score_law.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

class SkewLaw final : public ScoreLaw {
 public:
  // `scored` is the same law from the likelihood, whose boxes are quicker but have fewer digits.
  SkewLaw(const Generators& generators, double lambda, const std::vector<Index>& order,
          std::unique_ptr<ScoreLaw> scored = nullptr)
      : scored_(std::move(scored)),
        skewing_(generators.back()),
        last_(lambda == 0 ? -1 : count(generators) - 2),
        shapes_(order.size() + 1, ScaledProduct(lambda)) {
    for (const Index j : order) generators_.push_back(generators[j]);
  }

  void set(Index k, double z) override { (shapes_[k + 1] = shapes_[k]).multiply(z); }

  const Generator* generator(Index k) override {
    return k == last_ ? nullptr : generators_[k].get();
  }

  double log_density(Index k, double z) override {
    return generators_[k]->log_density(z) + (k == last_ ? skewed().log_skewing_factor(z) : 0);
  }

  double log_probability(Index k, const Interval* ranges, Index size) override {
    double independent = 0;
    std::vector<Side> sides;
    for (Index j = 0; j < size; ++j) {
      if (k + size - 1 == last_) sides.push_back({generators_[k + j].get(), ranges[j]});
      if (sides.empty()) independent += generators_[k + j]->log_mass(ranges[j]);
    }
    if (sides.empty()) return independent;
    return skew_box(std::move(sides), shapes_[k].value(), *skewing_, kTightTolerance).log;
  }

  double quantile(Index k, double log_survival) override {
    if (k != last_) return ScoreLaw::quantile(k, log_survival);
    return skewed().quantile(SmallerTail::from(log_survival, {false, true}));
  }

  void release() override {
    confined_.assign(generators_.size(), false);
    if (scored_) scored_->release();
  }

  void confine(Index k, Interval range) override {
    confined_[k] = !is_free(range);
    if (scored_) scored_->confine(k, range);
  }

  double log_confined(Index k, Interval range) override {
    if (last_ < 0 ||
        std::count(confined_.begin(), confined_.end(), true) - (confined_[k] ? 1 : 0) < last_)
      return is_observed(range) ? generators_[k]->log_density(range.lower)
                                : generators_[k]->log_mass(range);
    return scored_ ? scored_->log_confined(k, range) : kNaN;
  }

 private:
  SkewSymmetric skewed() const {
    return {generators_[last_].get(), skewing_.get(), shapes_[last_]};
  }

  std::unique_ptr<ScoreLaw> scored_;
  std::vector<bool> confined_;
  Generators generators_;
  std::shared_ptr<const Generator> skewing_;
  Index last_;  // the place of the score that is skewed, if any is
  std::vector<ScaledProduct> shapes_;
};

}  // namespace smvbs
