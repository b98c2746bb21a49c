// What infinite lambda adds to the log-likelihood of independent margins: for each unit,
// log(1 + sign(lambda) times the mean sign of its product of latent values).
#pragma once

#include "smvbs/search/strategy.h"

namespace smvbs {

// The time at which each cell's score changes sign.
class CellCentres {
 public:
  CellCentres(const Model& model, const Sample& sample, const Vector& theta)
      : model_(model), sample_(sample), theta_(theta) {
    for (Index j = 0; j < model.margins() && !sample.has_covariates(); ++j)
      common_.push_back(find({0, j, j}));
  }

  double operator()(Cell at) const { return common_.empty() ? find(at) : common_[at.margin]; }

 private:
  double find(Cell at) const {
    return model_.origin[at.margin] * std::exp(model_.log_centre(sample_, theta_, at));
  }

  const Model& model_;
  const Sample& sample_;
  const Vector& theta_;
  std::vector<double> common_;  // for each margin, unless its cells differ
};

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
    // Annealing spends its time here, so margins without covariates are made once.
    std::vector<CellMargin> margins;
    margins.reserve(model.margins());
    for (Index j = 0; j < model.margins(); ++j)
      margins.push_back(model.cell(sample, theta, {0, j, j}));
    const bool varying = sample.has_covariates();
    const CellCentres centres(model, sample, theta);
    const auto mean_sign = [&](Cell at, Interval cell) {
      const Index j = at.margin;
      const double centre = centres(at);
      if (cell.lower >= centre || cell.upper <= centre) return cell.lower >= centre ? 1.0 : -1.0;
      if (varying) margins[j] = model.cell(sample, theta, at);
      const double below = std::exp(model.generators[j]->log_cdf(margins[j].score(cell.lower)));
      const double above =
          cell.upper == kInf
              ? 0
              : std::exp(model.generators[j]->log_cdf(-margins[j].score(cell.upper)));
      return (below - above) / std::max(1 - below - above, kTinyDivisor);
    };
    for (Index i = 0; i < sample.units; ++i) {
      if (sample.size_of(i) < model.dependence->coordinates()) continue;
      double sign = 1;
      bool whole = true;
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        sign *= mean_sign(at, sample.limits(at));
        whole = whole && is_observed(sample.limits(at));
      }
      const double weight = sample.weight(i);
      BySign& sum = whole ? complete : censored;
      sum.negative += weight * std::log(std::max(1 - sign, least));
      sum.positive += weight * std::log(std::max(1 + sign, least));
      whole ? complete_weight += weight : censored_squares += weight * weight;
    }
  }
};

}  // namespace smvbs
