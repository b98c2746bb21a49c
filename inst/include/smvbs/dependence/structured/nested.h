// Rows of a unit have one correlation, and those that share a label, their position, have another.
#pragma once

#include "smvbs/dependence/structured/structured.h"

namespace smvbs {

class Nested final : public Structured {
 public:
  using Structured::Structured;

  Index size() const override { return 2; }
  bool is_feasible(const double* natural) const override {
    return std::abs(natural[0]) < 1 && std::abs(natural[1]) < 1;
  }

  StructureJet correlation(double position, double other, const double* natural) const override {
    const int place = position == other ? 1 : 0;
    return parameter_jet(natural[place], place);
  }
};

}  // namespace smvbs
