// Rows that are d apart have the correlation rho^d, and with a nugget that times 1 - nugget.
#pragma once

#include "smvbs/dependence/structured/structured.h"

namespace smvbs {

class Serial final : public Structured {
 public:
  Serial(const DependenceSettings& settings, bool nugget) : Structured(settings), nugget_(nugget) {}

  Index size() const override { return nugget_ ? 2 : 1; }
  bool is_feasible(const double* natural) const override {
    return natural[0] > 0 && natural[0] < 1 && (!nugget_ || (natural[1] >= 0 && natural[1] < 1));
  }

  StructureJet correlation(double position, double other, const double* natural) const override {
    const StructureJet power =
        lanes::exp(std::abs(position - other) * lanes::log(parameter_jet(natural[0], 0)));
    return nugget_ ? power * (1.0 + -parameter_jet(natural[1], 1)) : power;
  }

 private:
  bool nugget_;
};

}  // namespace smvbs
