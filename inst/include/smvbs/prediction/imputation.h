// Values for a sample's censored and missing cells, each given its own range and the rest of its
// unit.
#pragma once

#include "smvbs/prediction/questions.h"

namespace smvbs {

enum class Imputation {
  kMean,
  kQuantile,
  kSequential,  // a quantile, given also those of the unit's earlier cells
};

// For the units from `begin` up to `end`. A quantile is at its cell's place in `shares`, so uniform
// ones make kSequential a joint draw. Observed cells are left as they are in `out`.
void impute_cells(const Model& model, const Vector& natural, const ImaginedUnits& units,
                  Imputation type, const double* shares, Index begin, Index end, double* out);

}  // namespace smvbs
