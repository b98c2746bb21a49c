// What infinite lambda adds to the log-likelihood of independent margins: for each unit,
// log(1 + sign(lambda) times the mean sign of its product of latent values).
#pragma once

#include "smvbs/search/strategy.h"

namespace smvbs {

// A sum for each sign of lambda.
struct BySign {
  double negative = 0;
  double positive = 0;

  double of(double sign) const { return sign < 0 ? negative : positive; }
  double best() const { return std::max(negative, positive); }
};

struct LimitGain {
  BySign censored;
  BySign complete;
  double complete_weight = 0;
  double censored_squares = 0;  // of the weights

  // A unit's likelihood counts as at least `least` times that under independence, since a small
  // move may mend it.
  LimitGain(const Model& model, const Sample& sample, const Vector& theta, double least) {
    for (Index i = 0; i < sample.units; ++i) {
      if (sample.size_of(i) < model.dependence->coordinates()) continue;
      double sign = 1;
      bool whole = true;
      for (Index k = 0; k < sample.size_of(i); ++k) {
        sign *= mean_sign(model, sample, theta, sample.cell(i, k));
        whole = whole && is_observed(sample.limits(sample.cell(i, k)));
      }
      const double weight = sample.weight(i);
      BySign& sum = whole ? complete : censored;
      sum.negative += weight * std::log(std::max(1 - sign, least));
      sum.positive += weight * std::log(std::max(1 + sign, least));
      whole ? complete_weight += weight : censored_squares += weight * weight;
    }
  }

 private:
  static double mean_sign(const Model& model, const Sample& sample, const Vector& theta, Cell at) {
    const Interval cell = sample.limits(at);
    const CellMargin margin = model.cell(sample, theta, at);
    const Interval scores{margin.score(cell.lower), margin.score(cell.upper)};
    if (scores.lower >= 0 || scores.upper <= 0) return scores.lower >= 0 ? 1 : -1;
    const Generator& generator = *model.generators[at.margin];
    const double below = std::exp(generator.log_cdf(scores.lower));
    const double above = std::exp(generator.log_cdf(-scores.upper));
    return (below - above) / std::max(1 - below - above, kTinyDivisor);
  }
};

}  // namespace smvbs
