// The first failure of two independent Weibull modes, whose cumulative hazards add.
#pragma once

#include "smvbs/lanes/margins/log_location_scale.h"

namespace smvbs::lanes {

// The shape and the scale are those of the later mode. The early one has a sigma that is larger by
// the factor 1 + exp(p[2]), so the two cannot change places, and p[3] is the log of its cumulative
// hazard at that scale.
struct WeibullModesFormula : FormulaDefaults {
  static constexpr const char* kName = "weibull-modes";
  static constexpr int kParameters = 4;
  static constexpr const char* kGenerator = WeibullFormula::kGenerator;

  template <class Number>
  static SMVBS_INLINE Transformed<Number> transform(const Number& log_time, const Number* p) {
    const Number late = LognormalFormula::transform(log_time, p).score;
    const Number log_ratio = softplus(p[2], value_of(p[2]));
    const Number early = p[3] + late * exp(-log_ratio);
    const Number lead = late - early;
    const Number gain = softplus(lead, value_of(lead));
    const Number steeper = p[2] + (lead - gain);
    return WeibullFormula::from_hazard(
        early + gain, softplus(steeper, value_of(steeper)) - (p[kShape] + log_ratio));
  }

 private:
  // log(1 + exp(x))
  template <class Number, class V>
  static SMVBS_INLINE Number softplus(const Number& x, V value) {
    const V small = exponential(-magnitude(value));
    const V share = 1.0 / (1.0 + small);
    return lifted(x, (value > 0.0 ? value : V{}) - logarithm(share),
                  value > 0.0 ? share : small * share, small * share * share);
  }
};

}  // namespace smvbs::lanes
