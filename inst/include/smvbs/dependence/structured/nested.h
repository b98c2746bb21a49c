// Rows of a unit have one correlation, and those that share a label, their position, have another
// that is no less. That is a factor for the unit, and one for each group within it.
#pragma once

#include "smvbs/dependence/structured/nested_law.h"
#include "smvbs/likelihood/arrangement.h"

namespace smvbs {

class Nested final : public Structured {
 public:
  using Structured::Structured;

  Index size() const override { return 2; }
  bool is_feasible(const double* natural) const override {
    constexpr double kRounding = 1e-14;  // of a move that keeps the two equal
    const double within = natural[second_];
    return 0 <= natural[0] && natural[0] <= within + kRounding && within < 1;
  }

  StructureJet correlation(double position, double other, const double* natural) const override {
    const int place = position == other ? second_ : 0;
    return parameter_jet(natural[place], place);
  }

  PlacedKernel kernel(const double* natural) const override {
    return [tied = second_ == 0, score = NestedKernel(variances(natural))](
               const PlacedUnit& unit, PlacedTerms& terms) mutable {
      score(unit, terms);
      if (!tied) return;
      const Index last = terms.hessian.rows() - 1;
      terms.by_own[0] += std::exchange(terms.by_own[1], 0);
      for (Index k = 0; k <= last; ++k)
        terms.hessian(k, last - 1) += std::exchange(terms.hessian(k, last), 0);
      for (Index k = 0; k <= last; ++k)
        terms.hessian(last - 1, k) += std::exchange(terms.hessian(last, k), 0);
    };
  }

  std::unique_ptr<Regression> regression(const double* natural,
                                         const std::vector<double>& positions) const override {
    return std::make_unique<NestedRegression>(variances(natural), positions);
  }

  Work cost(const Pattern& pattern) const override {
    return 100 * static_cast<double>(pattern.cells) +
           NestedKernel::kNodeCost * NestedKernel::kUsualNodes *
               static_cast<double>(pattern.censored.size());
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    return std::make_unique<NestedLaw>(*this, request, variances(request.natural));
  }

 private:
  NestedVariances variances(const double* natural) const { return {natural[0], natural[second_]}; }

  // The parameter that rows with one label have. If they are `tied`, the first stands for both.
  int second_ = settings().numbers("tied").empty() ? 1 : 0;
};

}  // namespace smvbs
