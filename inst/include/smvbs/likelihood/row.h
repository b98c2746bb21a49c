// One row on the latent scale, and the interface through which a dependence scores it.
#pragma once

#include <vector>

#include "smvbs/likelihood/model.h"

namespace smvbs {

// A latent value that the row's likelihood depends on: an observation or a finite censoring limit.
struct Slot {
  Index column;
  int side;  // 0 when observed, -1 for a lower limit and 1 for an upper
  double a;
  double d;            // sqrt(a^2 + 4 / alpha^2), so that da / dlog(beta) = -d / 2
  Index box_position;  // for a limit, its cell's place in LatentRow::censored
};

struct CensoredCell {
  Index column;
  Interval range;
};

struct LatentRow {
  std::vector<Slot> slots;  // in column order
  std::vector<CensoredCell> censored;
  Index observed = 0;
  double weight = 1;
};

// The row's latent log-likelihood, with derivatives in its slots and the dependence parameters.
struct RowTerms {
  double value = 0;
  Vector slot_gradient;
  Matrix slot_hessian;  // lower triangle
  Vector dependence_gradient;
  Matrix mixed_hessian;  // dependence parameter by slot

  RowTerms(Index most_slots, Index dependence)
      : slot_gradient(most_slots),
        slot_hessian(most_slots, most_slots),
        dependence_gradient(dependence),
        mixed_hessian(dependence, most_slots) {}
};

class RowDependence {
 public:
  virtual ~RowDependence() = default;
  // Sets every entry of `terms` that belongs to the row's slots.
  virtual void score(const LatentRow& row, RowTerms& terms) = 0;
  // Adds the weighted Hessian in the dependence parameters, summed over the rows scored so far, to
  // the corner of `hessian` that starts at (at, at).
  virtual void add_own_hessian(Matrix& hessian, Index at) const = 0;
};

}  // namespace smvbs
