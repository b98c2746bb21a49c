// Each cell's deviates are those of a ratio of two boxes, which every law of scores has.
#include "smvbs/prediction/confined_unit.h"
#include "smvbs/prediction/residuals.h"

namespace smvbs {
namespace {

// For the cell in hand, which is known to lie in a range that has the chance `log_known`.
double confined_deviate(ConfinedUnit& unit, Interval known, double log_known, double z) {
  if (!(z > known.lower)) return -kInf;
  if (z == kInf) return z;
  const auto log_share = [&](Interval part) {
    return std::min(unit.log_probability(0, &part, 1) - log_known, 0.0);
  };
  // A tail near 1 has lost the digits of its complement.
  const double above = log_share({z, kInf});
  return above > -0.01 ? standard_normal().quantile(log_share({known.lower, z}))
                       : -standard_normal().quantile(above);
}

}  // namespace

void conditional_deviates(const Model& model, const Vector& natural, const ImaginedUnits& units,
                          bool sequential, Index begin, Index end, double* lower, double* upper) {
  const Sample& sample = units.sample;
  ConfinedUnit unit(model, natural, units);
  for (Index i = begin; i < end; ++i) {
    const Index size = sample.size_of(i);
    if (i % 16 == 15 || size > 2) poll_interrupt();
    unit.load(i);
    for (Index k = 0; k < size && sample.entry; ++k) {
      const double entry = sample.entry[sample.place(unit.cells()[k])];
      if (entry > 0) unit.confine(k, score_range(unit.margin(k), {entry, kInf}));
    }
    for (Index k = 0; k < size; ++k) {
      if (k % 64 == 63) poll_interrupt();
      const Index place = sample.place(unit.cells()[k]);
      const Interval seen = score_range(unit.margin(k), sample.limits(unit.cells()[k]));
      const Interval known = unit.known(k);
      unit.turn_to(k);
      const double log_known = is_free(known) ? 0 : unit.log_probability(0, &known, 1);
      lower[place] = upper[place] = confined_deviate(unit, known, log_known, seen.lower);
      if (seen.upper > seen.lower)
        upper[place] = std::max(confined_deviate(unit, known, log_known, seen.upper), lower[place]);
      if (sequential && k + 1 < size) unit.confine(k, seen);
    }
  }
}

}  // namespace smvbs
