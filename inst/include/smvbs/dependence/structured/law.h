// The law of a structured unit's scores. One score given others comes from the structure's
// regression, and a box from its kernel.
#pragma once

#include "smvbs/dependence/structured/structured.h"
#include "smvbs/generators/normal.h"
#include "smvbs/likelihood/score_law.h"

namespace smvbs {

class StructuredLaw : public LikelihoodLaw {
 public:
  StructuredLaw(const Structured& structure, const LawRequest& request);

  void set(Index k, double z) override {
    LikelihoodLaw::set(k, z);
    regression_->set(k, z);
  }

  const Generator* generator(Index k) override { return k == 0 ? &standard_normal() : nullptr; }

  double log_density(Index k, double z) override {
    const auto [mean, sd] = regression_->moments(k);
    return standard_normal().log_density((z - mean) / sd) - std::log(sd);
  }

  double log_probability(Index k, const Interval* ranges, Index size) override {
    if (size > 1) return LikelihoodLaw::log_probability(k, ranges, size);
    const auto [mean, sd] = regression_->moments(k);
    return standard_normal().log_mass({(ranges->lower - mean) / sd, (ranges->upper - mean) / sd});
  }

  double quantile(Index k, double log_survival) override {
    const auto [mean, sd] = regression_->moments(k);
    return mean - sd * standard_normal().quantile(log_survival);
  }

  void release() override {
    LikelihoodLaw::release();
    points_ = 0;
  }

  void confine(Index k, Interval range) override {
    LikelihoodLaw::confine(k, range);
    points_ = k == points_ && is_observed(range) ? k + 1 : -1;
    if (points_ > 0) set(k, range.lower);
  }

  double log_confined(Index k, Interval range) override {
    if (!follows_points(k)) return LikelihoodLaw::log_confined(k, range);
    return is_observed(range) ? log_density(k, range.lower) : log_probability(k, &range, 1);
  }

 protected:
  // Whether the scores before k are confined to points, and no others at all.
  bool follows_points(Index k) const { return k == points_; }
  double log_likelihood(const std::vector<Interval>& ranges) override;

  std::shared_ptr<const Structured> structure_;
  Vector natural_;
  std::vector<double> positions_;

 private:
  std::unique_ptr<Regression> regression_;
  PlacedKernel kernel_;
  Index points_ =
      0;  // how many first scores are confined to points, or -1 if any other is confined
};

}  // namespace smvbs
