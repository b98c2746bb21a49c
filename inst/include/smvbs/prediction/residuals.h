// The residuals of a sample's own cells, and the statistics of fit that are made from them.
#pragma once

#include "smvbs/prediction/questions.h"

namespace smvbs {

// The normal deviates of each cell's two limits, for the units from `begin` up to `end`. They are
// given that the unit outlasted its entries and, if `sequential`, given what is known of its
// earlier cells.
void conditional_deviates(const Model& model, const Vector& natural, const ImaginedUnits& units,
                          bool sequential, Index begin, Index end, double* lower, double* upper);

// Those of ?gof_smvbs: the joint one, each margin's W, and each margin's A. `censored` says whether
// the data under test have a censored cell, which this sample may lack. Without `joint` or
// `margins`, those statistics are left at zero.
Vector fit_statistics(const Model& model, const Vector& natural, const ImaginedUnits& units,
                      bool censored, bool joint, bool margins);

}  // namespace smvbs
