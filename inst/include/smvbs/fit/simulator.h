// Draws complete responses from a fitted model, at the sample's covariates.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/fit/objective.h"
#include "smvbs/lanes/transform.h"

namespace smvbs {

class Simulator {
 public:
  Simulator(const Model& model, const Sample& sample, const Vector& theta)
      : model_(model),
        sample_(sample),
        alphas_(sample.rows, sample.margins),
        betas_(sample.rows, sample.margins) {
    natural_parameters(model, theta, natural_);
    for (Index j = 0; j < sample.margins; ++j) {
      sample.for_each_cell(j, [&](Cell at, double) {
        alphas_(at.row, j) = std::exp(model.log_alpha(sample, theta, at));
        betas_(at.row, j) = model.origin[j] * std::exp(model.log_scale(sample, theta, at));
      });
    }
  }

  // Rows by margins.
  Matrix operator()(std::uint64_t key, int threads) const {
    Matrix draws(sample_.rows, sample_.margins);
    const Index coordinates = model_.dependence->coordinates();
    Blocks(sample_.units, 8 * kTile).run(threads, [&](Index, Index begin, Index end) {
      Matrix z;
      for (Index first = begin; first < end; first += kTile) {
        z.resize(std::min(kTile, end - first), coordinates);
        model_.dependence->draw(model_.dependence_part(natural_), key, first,
                                {z.data(), z.rows(), z.rows(), coordinates});
        for (Index i = 0; i < z.rows(); ++i) {
          for (Index k = 0; k < sample_.size_of(first + i); ++k) {
            const Cell at = sample_.cell(first + i, k);
            const Index place = sample_.place(at);
            draws(place) = lanes::lifetime(z(i, at.coordinate), alphas_(place), betas_(place));
          }
        }
      }
    });
    return draws;
  }

 private:
  const Model& model_;
  const Sample& sample_;
  Vector natural_;
  Matrix alphas_;
  Matrix betas_;
};

}  // namespace smvbs
