// The skewed multivariate distribution: its density and its orthant probabilities.
#pragma once

#include <cmath>
#include <vector>

#include "smvbs/distribution/margin.h"
#include "smvbs/distribution/skew_box.h"
#include "smvbs/lanes/kernel_table.h"
#include "smvbs/runner.h"

namespace smvbs {

// The first NA or NaN in a row, so that each gives its own kind; otherwise zero.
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
  Margin margin(Index j) const { return {generators[j].get(), alpha[j], beta[j]}; }
  const Generator& skewing() const { return *generators.back(); }

  // Whether the vector kernels' intermediate products stay in range.
  bool suits_kernels() const {
    const auto moderate = [](double x) { return x > 1e-100 && x < 1e100; };
    return all_normal(generators) && std::all_of(alpha.begin(), alpha.end(), moderate) &&
           std::all_of(beta.begin(), beta.end(), moderate) &&
           (lambda == 0 || moderate(std::abs(lambda)));
  }

  double log_density(Rows<const double> x, Index row) const {
    if (const double nan = first_nan(x, row); nan != 0) return nan;
    double total = 0;
    ScaledProduct shape(lambda);
    for (Index j = 0; j < columns(); ++j) {
      const double log_margin = margin(j).log_density(x.column(j)[row]);
      if (log_margin == -kInf) return -kInf;
      total += log_margin;
      shape.multiply(margin(j).latent(x.column(j)[row]));
    }
    if (lambda == 0) return total;
    const double log_skew = skewing().log_cdf(shape);
    if (log_skew == -kInf) return total == kInf ? log_density_beside_zero(x, row) : -kInf;
    return total + kLog2 + log_skew;
  }

  // log P(every T_j <= x_j), or log P(every T_j > x_j).
  double log_probability(Rows<const double> x, Index row, bool lower) const {
    if (const double nan = first_nan(x, row); nan != 0) return nan;
    std::vector<Side> sides;
    double independent = 0;
    for (Index j = 0; j < columns(); ++j) {
      const double a = margin(j).latent(x.column(j)[row]);
      sides.push_back({generators[j].get(), lower ? Interval{-kInf, a} : Interval{a, kInf}});
      independent += generators[j]->log_cdf(lower ? a : -a);
    }
    return lambda == 0 ? independent : skew_box(sides, lambda, skewing(), kTightTolerance).log;
  }

 private:
  // At t = 0 a heavy-tailed margin's density is infinite, and the skewing factor may vanish. With
  // tail indices r and r0 their product behaves like t^((r + r0) / 2 - 1).
  double log_density_beside_zero(Rows<const double> x, Index row) const {
    std::vector<double> beside(columns());
    for (Index j = 0; j < columns(); ++j) {
      const double t = x.column(j)[row];
      const double index = generators[j]->tail_index() + skewing().tail_index();
      if (t == 0 && (index != 2 || std::isinf(lambda))) {
        return index > 2 || std::isinf(lambda) ? -kInf : kInf;
      }
      beside[j] = t == 0 ? std::max(beta[j] * 1e-100, 1e-320) : t;
    }
    return log_density({beside.data(), 1, 1, columns()}, 0);
  }
};

inline void joint_density(const Joint& joint, Rows<const double> x, bool log, int threads,
                          double* out) {
  const bool vector = joint.suits_kernels();
  const SkewParameters at{joint.alpha.data(), joint.beta.data(), joint.lambda};
  Blocks(x.rows, vector ? kVectorBlock : 2048).run(threads, [&](Index, Index begin, Index end) {
    if (vector && !kernels().density(x.slice(begin, end), at, log, out + begin)) return;
    for (Index i = begin; i < end; ++i) {
      if (vector && std::isfinite(out[i])) continue;
      const double value = joint.log_density(x, i);
      out[i] = log || std::isnan(value) ? value : std::exp(value);
    }
  });
}

}  // namespace smvbs
