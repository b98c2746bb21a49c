// One unit of jointly normal latent values, as a correlation structure scores it.
#pragma once

#include <vector>

#include "smvbs/likelihood/dependence.h"

namespace smvbs {

struct PlacedCell {
  double position;  // what the structure knows of its row: a time, or the number of a label
  Interval range;   // of its latent value
  // The slots of its two limits, or -1 for an infinite one. An observed cell has one slot for both.
  Index lower;
  Index upper;

  bool is_observed() const { return lower == upper; }
};

struct PlacedUnit {
  std::vector<PlacedCell> cells;  // in order of position, and none of them missing
  // A column for each slot, with its derivatives in the margin's parameters. It has no rows when
  // second derivatives in those are not wanted.
  Matrix slopes;
  bool needs_derivatives = true;  // if not, a kernel may give the value and its error alone
  std::uint64_t key = 0;          // a hash of its censored times, to shift a lattice rule
};

// A unit's latent log-likelihood. Second derivatives in the slots are only given through `slopes`,
// which keeps the cost linear in the cells.
struct PlacedTerms {
  double value = 0;
  double error = 0;  // of the value, if it is an approximation
  Work surplus = 0;  // as in Derivatives
  Vector by_slot;    // first derivatives
  Vector by_own;     // in the structure's parameters
  // Symmetric, in the margin's parameters and then the structure's, as if the slots were linear in
  // the former.
  Matrix hessian;
};

}  // namespace smvbs
