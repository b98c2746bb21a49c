// Exchangeable units, with a correlation for each level of a factor. A row's position is its level.
#pragma once

#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/structured/structured.h"

namespace smvbs {

class Levels final : public Structured {
 public:
  explicit Levels(const DependenceSettings& settings)
      : Structured(settings),
        largest_(settings.numbers("largest")),
        one_level_(std::make_shared<Exchangeable>(settings)) {}

  Index size() const override { return count(largest_); }

  bool is_feasible(const double* natural) const override {
    for (Index level = 0; level < size(); ++level) {
      const double rho = natural[level];
      if (!(rho < 1 && 1 + std::max(largest_[level] - 1, 1.0) * rho > 0)) return false;
    }
    return true;
  }

  // The derivative is in the level's own parameter.
  StructureJet correlation(double level, double /*other*/, const double* natural) const override {
    return parameter_jet(natural[static_cast<Index>(level)], 0);
  }

  PlacedKernel kernel(const double* natural) const override;
  Work cost(const Pattern& pattern) const override {
    return is_dense(pattern.cells, pattern.censored.empty()) ? Structured::cost(pattern)
                                                             : one_level_->cost(pattern);
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    const auto level = static_cast<Index>(positions_of(request)[0]);
    return one_level_->law({request.natural + level, request.order, request.wide_orthant});
  }

 private:
  // The matrix is quicker than the common factor for these, and stays exact as a pair's rho nears
  // -1.
  static bool is_dense(Index cells, bool complete) { return cells <= (complete ? 16 : 2); }

  std::vector<double> largest_;  // the rows of each level's largest unit
  std::shared_ptr<const Dependence> one_level_;
};

}  // namespace smvbs
