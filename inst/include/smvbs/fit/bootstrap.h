// Bootstrap replicates. Replicate r depends on the key and r alone, so a job can be cut into
// pieces for threads or processes without changing it.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/distribution/sampling.h"
#include "smvbs/fit/fit.h"

namespace smvbs {

// Draws complete responses from a fitted model, at the sample's covariates. `theta` holds psi.
class Simulator {
 public:
  Simulator(const Model& model, const Sample& sample, const Vector& theta)
      : scales_(sample.rows, sample.columns) {
    unit_.generators = model.generators;
    unit_.lambda = model.skewed() ? std::sinh(theta[model.dependence_at()]) : 0;
    for (Index j = 0; j < sample.columns; ++j) {
      unit_.alpha.push_back(std::exp(theta[j]));
      unit_.beta.push_back(1);
      for (Index i = 0; i < sample.rows; ++i) {
        scales_(i, j) =
            model.origin[j] * std::exp(sample.predictor(i, j, &theta[model.coefficients_at(j)]));
      }
    }
    if (model.dependence == Dependence::kGaussian)
      factor_ = Cholesky(model.correlation(theta)).factor();
  }

  Matrix operator()(std::uint64_t key, int threads) const {
    Matrix draws(scales_.rows(), scales_.cols());
    draw_joint(unit_, key, {draws.data(), draws.rows(), draws.rows(), draws.cols()}, threads,
               [&](Rows<double> tile) {
                 if (factor_.size() > 0) correlate_normal(factor_.data(), tile);
               });
    for (Index k = 0; k < draws.size(); ++k) draws(k) *= scales_(k);
    return draws;
  }

 private:
  Joint unit_;
  Matrix scales_;
  Matrix factor_;
};

inline std::vector<Index> resampled_rows(Index rows, std::uint64_t key) {
  std::vector<Index> chosen(rows);
  for (Index k = 0; k < rows; ++k) {
    chosen[k] =
        std::min(static_cast<Index>(uniform_draw(key, k) * static_cast<double>(rows)), rows - 1);
  }
  return chosen;
}

// The best peak of replicates first, ..., first + number - 1. Without a simulator, rows are
// resampled.
inline std::vector<Peak> bootstrap(const Problem& problem, const Sample& sample,
                                   const Simulator* simulator, std::uint64_t key, Index first,
                                   Index number, int threads) {
  // Small refits share the threads out; a large one uses them all itself, and so stays
  // interruptible.
  const double cost = Likelihood(problem.model, sample, 1).cost();
  const int inner = cost > 1e6 ? threads : 1;
  std::vector<Peak> results(number);
  Blocks(number, cost < 1e3 ? 8 : 1)
      .run(inner > 1 ? 1 : threads, [&](Index, Index begin, Index end) {
        for (Index r = begin; r < end; ++r) {
          const std::uint64_t own_key = stream(key, first + r);
          if (simulator) {
            const Matrix draws = (*simulator)(own_key, inner);
            Sample replicate = sample;
            replicate.lower = draws.data();
            results[r] = fit_model(problem, replicate, inner).best();
          } else {
            const SelectedRows replicate(sample, resampled_rows(sample.rows, own_key));
            results[r] = fit_model(problem, replicate.view(), inner).best();
          }
        }
      });
  return results;
}

}  // namespace smvbs
