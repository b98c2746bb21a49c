// The registry of the margins that are written as formulas. FormulaDefaults says what one has.
#pragma once

#include "smvbs/lanes/margins/birnbaum_saunders.h"
#include "smvbs/lanes/margins/log_location_scale.h"

namespace smvbs::lanes {

using Formulas =
    FormulaList<BirnbaumSaundersFormula, LognormalFormula, WeibullFormula, LoglogisticFormula>;

}  // namespace smvbs::lanes
