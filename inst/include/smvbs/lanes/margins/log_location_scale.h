// The margins with log T = log scale + sigma W, as formulas.
#pragma once

#include "smvbs/lanes/formula.h"

namespace smvbs::lanes {

// W is the score, and follows the generator.
struct LognormalFormula : FormulaDefaults {
  static constexpr const char* kName = "lognormal";
  static constexpr bool kLogConcave = true;

  template <class Number>
  static SMVBS_INLINE Transformed<Number> transform(const Number& log_time, const Number* p) {
    return {(log_time - p[kScale]) * exp(-p[kShape]), -p[kShape]};
  }
};

struct LoglogisticFormula : LognormalFormula {
  static constexpr const char* kName = "loglogistic";
  static constexpr const char* kGenerator = "logistic2";
};

// W is the log of the cumulative hazard H. Its law is not symmetric, so the score is the log odds
// of failure, log(exp(H) - 1), whose slope in W is H / (1 - exp(-H)).
struct WeibullFormula : FormulaDefaults {
  static constexpr const char* kName = "weibull";
  static constexpr bool kLogConcave = true;
  static constexpr const char* kGenerator = "logistic2";

  template <class Number>
  static SMVBS_INLINE Transformed<Number> transform(const Number& log_time, const Number* p) {
    return from_hazard(LognormalFormula::transform(log_time, p).score, -p[kShape]);
  }

  // From any W, and the log of its slope in log time.
  template <class Number>
  static SMVBS_INLINE Transformed<Number> from_hazard(const Number& w, const Number& log_slope) {
    const Number steepness = log_steepness(w, value_of(w));
    return {exp(w) + (w - steepness), steepness + log_slope};
  }

 private:
  template <class Number, class V>
  static SMVBS_INLINE Number log_steepness(const Number& w, V value) {
    constexpr double kCertain = 6.5;  // the W past which exp(-H) is far below rounding
    constexpr double kSeries = 0.34;  // the H up to which the exponential's polynomial holds
    const V bounded = value > kCertain ? splat<V>(kCertain) : value;
    const V hazard = exponential(bounded);
    const V reliability = exponential(-hazard);
    // The chance of failure over H, which would cancel for a small H.
    const V ratio = hazard < kSeries ? 1.0 - hazard * polynomial(coefficients::kExp, -hazard)
                                     : (1.0 - reliability) / hazard;
    const V excess = reliability / ratio;
    return lifted(w, (value - bounded) - logarithm(ratio), 1.0 - excess,
                  excess * (1.0 / ratio - 1.0));
  }
};

}  // namespace smvbs::lanes
