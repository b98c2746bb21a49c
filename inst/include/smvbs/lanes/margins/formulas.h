// The registry of the margins that are written as formulas. A formula is a struct with:
//   kName        by which R asks for it
//   kParameters  how many it has: first the log of its shape, and then log(scale / origin)
//   transform()  from log(t / origin) and those, for doubles or jets
#pragma once

#include "smvbs/lanes/margins/birnbaum_saunders.h"

namespace smvbs::lanes {

using Formulas = FormulaList<BirnbaumSaundersFormula>;

}  // namespace smvbs::lanes
