// The modified moment estimates of a Birnbaum-Saunders margin (Ng, Kundu and Balakrishnan, 2003).
#pragma once

#include "smvbs/likelihood/model.h"

namespace smvbs {

// Sets margin j's NaN entries to them, given its generator's variance. It needs complete data
// without covariates.
inline void fill_moment_estimates(const Model& model, const Sample& sample, Index j,
                                  double variance, Vector& theta) {
  const double* times = sample.lower + j * sample.rows;
  double above = 0;
  double below = 0;
  double total = 0;
  sample.for_each_cell(j, [&](Cell at, double weight) {
    above += weight * (times[at.row] / model.origin[j]);
    below += weight * (model.origin[j] / times[at.row]);
    total += weight;
  });
  const double shift = (std::log(above) - std::log(below)) / 2;
  const double beta = model.origin[j] * std::exp(shift);
  // This equals 2 (sqrt(mean / harmonic mean) - 1), which would cancel for a small alpha.
  double spread = 0;
  sample.for_each_cell(j, [&](Cell at, double weight) {
    const double t = times[at.row];
    spread += weight * ((t - beta) / t) * ((t - beta) / beta);
  });
  if (std::isnan(theta[j])) theta[j] = std::log(spread / total / variance) / 2;
  if (std::isnan(theta[model.scale_at(j)])) theta[model.scale_at(j)] = shift;
}

}  // namespace smvbs
