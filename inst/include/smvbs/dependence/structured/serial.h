// Rows that are d apart have the correlation rho^d, and with a nugget that times 1 - nugget.
#pragma once

#include "smvbs/dependence/structured/chain.h"
#include "smvbs/dependence/structured/chain_law.h"
#include "smvbs/dependence/structured/kalman.h"

namespace smvbs {

class Serial final : public Structured {
 public:
  using Structured::Structured;

  Index size() const override { return 1; }
  bool is_feasible(const double* natural) const override { return std::abs(*natural) < 1; }
  StructureJet correlation(double position, double other, const double* natural) const override {
    return serial_jet(*natural, std::abs(position - other));
  }

  PlacedKernel kernel(const double* natural) const override { return ChainKernel(*natural); }
  Work cost(const Pattern& pattern) const override {
    return static_cast<Work>(100 * pattern.cells + 4000 * count(pattern.censored));
  }

  std::unique_ptr<Regression> regression(const double* natural,
                                         const std::vector<double>& positions) const override {
    return std::make_unique<ChainRegression>(*natural, positions);
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    return std::make_unique<ChainLaw>(*this, request);
  }
};

class SerialWithNugget final : public Structured {
 public:
  using Structured::Structured;

  Index size() const override { return 2; }
  bool is_feasible(const double* natural) const override {
    return std::abs(natural[0]) <= 1 && natural[1] >= 0 && natural[1] <= 1 &&
           std::abs(natural[0]) * (1 - natural[1]) < 1;
  }

  StructureJet correlation(double position, double other, const double* natural) const override {
    return serial_jet(natural[0], std::abs(position - other)) *
           (1.0 + -parameter_jet(natural[1], 1));
  }

  PlacedKernel kernel(const double* natural) const override {
    return [filter = KalmanKernel(natural), dense = Structured::kernel(natural)](
               const PlacedUnit& unit, PlacedTerms& terms) mutable {
      const auto is_exact = [](const PlacedCell& cell) { return cell.is_observed(); };
      std::all_of(unit.cells.begin(), unit.cells.end(), is_exact) ? filter(unit, terms)
                                                                  : dense(unit, terms);
    };
  }

  Work cost(const Pattern& pattern) const override {
    return pattern.censored.empty() ? static_cast<Work>(250 * pattern.cells)
                                    : Structured::cost(pattern);
  }

  std::unique_ptr<Regression> regression(const double* natural,
                                         const std::vector<double>& positions) const override {
    if (!std::is_sorted(positions.begin(), positions.end()))
      return Structured::regression(natural, positions);
    return std::make_unique<KalmanRegression>(natural[0], natural[1], positions);
  }
};

}  // namespace smvbs
