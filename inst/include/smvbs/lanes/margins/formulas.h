// The registry of the margins and S-N curves that are written as formulas. FormulaDefaults says
// what one has.
#pragma once

#include "smvbs/lanes/margins/birnbaum_saunders.h"
#include "smvbs/lanes/margins/log_location_scale.h"
#include "smvbs/lanes/margins/sn_curves.h"
#include "smvbs/lanes/margins/weibull_modes.h"

namespace smvbs::lanes {

using Formulas =
    FormulaList<BirnbaumSaundersFormula, LognormalFormula, WeibullFormula, LoglogisticFormula,
                WeibullModesFormula, BasquinCurve, StromeyerCurve, NishijimaCurve>;

}  // namespace smvbs::lanes
