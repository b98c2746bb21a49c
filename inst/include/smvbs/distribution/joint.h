// The skewed multivariate distribution: its density and its orthant probabilities.
#pragma once

#include <cmath>
#include <vector>

#include "smvbs/distribution/gbs.h"
#include "smvbs/runner.h"

namespace smvbs {

// The first NA or NaN in a row, or zero. Passing it on keeps the difference that R makes between
// them.
inline double first_nan(Rows<const double> x, Index row) {
  for (Index j = 0; j < x.columns; ++j) {
    if (std::isnan(x.column(j)[row])) return x.column(j)[row];
  }
  return 0;
}

struct Joint {
  std::vector<double> alpha;
  std::vector<double> beta;
  double lambda;
  Generators generators;

  Index columns() const { return count(alpha); }
  Gbs margin(Index j) const { return {generators[j].get(), alpha[j], beta[j]}; }
  const Generator& skewing() const { return *generators.back(); }

  // Whether the vector kernels' intermediate products stay in range.
  bool suits_kernels() const {
    const auto moderate = [](double x) { return x > 1e-100 && x < 1e100; };
    return all_normal(generators) && std::all_of(alpha.begin(), alpha.end(), moderate) &&
           std::all_of(beta.begin(), beta.end(), moderate) &&
           (lambda == 0 || moderate(std::abs(lambda)));
  }

  double log_density(Rows<const double> x, Index row) const;

  // log P(every T_j <= x_j), or log P(every T_j > x_j).
  double log_probability(Rows<const double> x, Index row, bool lower) const;

 private:
  // At t = 0 a heavy-tailed margin's density is infinite, and the skewing factor may vanish. With
  // tail indices r and r0 their product behaves like t^((r + r0) / 2 - 1).
  double log_density_beside_zero(Rows<const double> x, Index row) const;
};

void joint_density(const Joint& joint, Rows<const double> x, bool log, int threads, double* out);

// Fills `out` with lifetimes. `factor` is null, or as in correlate_normal().
void draw_joint(const Joint& joint, std::uint64_t key, Rows<double> out, int threads,
                const double* factor);

}  // namespace smvbs
