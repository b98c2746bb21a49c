// Tables that turn a skewed box into a discrete convolution.
//
// Skewing changes a box's probability by the integral of psi(shape prod z) prod f(z_j), where psi =
// 2 F - 1 is odd. So apart from signs only the sum of the log|z_j| matters. psi is smooth in that
// sum, and is replaced by local Lagrange interpolation on an even grid. A point then becomes its
// interpolation weights (a stencil), an interval their integral, and a product a convolution.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "smvbs/generators/generator.h"
#include "smvbs/linear_algebra.h"
#include "smvbs/numerics/chebyshev.h"
#include "smvbs/numerics/coefficients.h"

namespace smvbs {

class SkewGrid {
 public:
  // A point in the panel between nodes i and i + 1 has weights on nodes i - kBefore, ...
  static constexpr Index kStencil = 16;
  static constexpr Index kBefore = kStencil / 2 - 1;
  // Smaller latent values count as exp(kLeastLog).
  static constexpr double kLeastLog = -28;

  struct Place {
    Index panel;
    double fraction;
  };

  // The tables for a margin under a skewing generator, which take milliseconds to build. Null if
  // either is too abrupt or too heavy-tailed for a grid.
  static std::shared_ptr<const SkewGrid> of(const Generators::value_type& margin,
                                            const Generators::value_type& skewing) {
    static std::mutex building;
    static std::map<std::pair<Generators::value_type, Generators::value_type>,
                    std::shared_ptr<const SkewGrid>>
        recent;
    const std::lock_guard<std::mutex> lock(building);
    if (recent.size() > 32) recent.clear();
    auto& grid = recent[{margin, skewing}];
    if (!grid) grid = std::make_shared<SkewGrid>(*margin, *skewing);
    return grid->edges_.empty() ? nullptr : grid;
  }

  SkewGrid(const Generator& margin, const Generator& skewing) {
    for (int k = 0; k < kTerms; ++k)
      std::copy_n(lagrange(node(k)).begin(), kStencil, &samples_[k * kStencil]);
    fit(samples_, stencil_.data());
    if (choose_step(skewing) && margin.log_cdf(-std::exp(70)) < std::log(kLeastTail)) {
      tabulate_skewing(skewing);
      tabulate_margin(margin);
    }
  }

  Place place(double log_size) const {
    const double scaled = log_size / step_;
    const double panel = std::floor(scaled);
    return {static_cast<Index>(panel), scaled - panel};
  }

  void stencil(Place at, double* out) const { evaluate(stencil_.data(), at.fraction, out); }

  // The weights for the range from a place to infinity are edge() on the place's stencil, and then
  // interior() up to the node last(). The place must be in a panel before usable_end().
  Index usable_end() const { return first_panel_ + count(last_); }
  void edge(Place at, double* out) const {
    evaluate(&edges_[(at.panel - first_panel_) * kTerms * kStencil], at.fraction, out);
  }
  const double* interior(Index node) const { return &interior_[node - first_panel_ + kBefore]; }
  Index last(Place at) const { return last_[at.panel - first_panel_]; }
  // The margin's probability beyond this panel is negligible.
  Index end() const { return first_panel_ + count(edges_) / (kTerms * kStencil); }

  // x^order times psi's derivative of that order, at x = exp(step node), for n nodes from `first`.
  // `spare` holds the result if they run off the table.
  const double* skewing(int order, Index first, Index n, std::vector<double>& spare) const {
    const std::vector<double>& table = skewing_[order];
    first -= first_node_;
    if (first >= 0 && first + n <= count(table)) return &table[first];
    spare.resize(n);
    for (Index i = 0; i < n; ++i)
      spare[i] = table[std::clamp<Index>(first + i, 0, count(table) - 1)];
    return spare.data();
  }

 private:
  static constexpr int kTerms = 12;
  static constexpr double kLeastTail = 1e-24;
  using Stencil = std::array<double, kStencil>;
  using Samples = std::array<double, kTerms * kStencil>;  // a stencil for each Chebyshev node

  static double node(int k) { return (1 + Chebyshev<kTerms>::node(k)) / 2; }

  static Stencil lagrange(double fraction) {
    Stencil weights;
    for (Index m = 0; m < kStencil; ++m) {
      weights[m] = 1;
      for (Index n = 0; n < kStencil; ++n) {
        if (n != m) weights[m] *= (fraction + kBefore - n) / static_cast<double>(m - n);
      }
    }
    return weights;
  }

  // Chebyshev::fit() for all the weights of a stencil at once, as functions of the place within a
  // panel. Returns the error of their sum.
  static double fit(Samples samples, double* series) {
    Stencil centre;
    std::copy_n(&samples[kTerms / 2 * kStencil], kStencil, centre.begin());
    for (Index i = 0; i < count(samples); ++i) samples[i] -= centre[i % kStencil];
    for (int degree = 0; degree < kTerms; ++degree) {
      arrays().combine(series + degree * kStencil, {samples.data(), kStencil, kStencil, kTerms},
                       Chebyshev<kTerms>::transform()[degree].data());
    }
    for (Index m = 0; m < kStencil; ++m) series[m] += centre[m];
    return std::abs(
        std::accumulate(series + (kTerms - 1) * kStencil, series + kTerms * kStencil, 0.0));
  }

  static void evaluate(const double* series, double fraction, double* out) {
    std::array<double, kTerms> basis{1, 2 * fraction - 1};
    for (int k = 2; k < kTerms; ++k) basis[k] = 2 * basis[k / 2] * basis[k - k / 2] - basis[k % 2];
    arrays().combine(out, {series, kStencil, kStencil, kTerms}, basis.data());
  }

  static double psi(const Generator& skewing, double log_x) {
    return -std::expm1(kLog2 + skewing.log_cdf(-std::exp(log_x)));
  }

  bool choose_step(const Generator& skewing) {
    const Stencil midway = lagrange(0.5);
    const double centre = std::log(skewing.tail_quantile(-2 * kLog2));
    for (step_ = 1.0 / 6; step_ > 1.0 / 64; step_ *= 0.9) {
      double worst = 0;
      std::array<double, 100 + kStencil> nodes{};
      for (Index i = 0; i < count(nodes); ++i)
        nodes[i] = psi(skewing, centre + (i - 40 - kBefore) * step_);
      for (int panel = 0; panel < 100; ++panel) {
        const double interpolated =
            std::inner_product(midway.begin(), midway.end(), &nodes[panel], 0.0);
        worst =
            std::max(worst, std::abs(psi(skewing, centre + (panel - 39.5) * step_) - interpolated));
      }
      if (worst < 2e-11) return psi(skewing, 80) > 1 - 1e-14;
    }
    return false;
  }

  void tabulate_skewing(const Generator& skewing) {
    first_node_ = place(-140).panel;
    for (Index i = first_node_; i <= place(80).panel; ++i) {
      const double x = std::exp(i * step_);
      const LogShape density = skewing.density_shape(x);
      const double first = 2 * x * std::exp(density.value);
      skewing_[0].push_back(psi(skewing, i * step_));
      skewing_[1].push_back(first);
      skewing_[2].push_back(first > 0 ? first * x * density.slope : 0);
    }
  }

  void tabulate_margin(const Generator& margin) {
    first_panel_ = place(kLeastLog).panel;
    const Index panels =
        place(std::log(margin.tail_quantile(std::log(kLeastTail)))).panel + 1 - first_panel_;
    if (panels < 2) return;
    // Gauss rules from each Chebyshev node, and then from zero, to the end of a panel.
    std::vector<double> growth;
    std::vector<double> rules;
    for (int k = 0; k <= kTerms; ++k) {
      const double from = k < kTerms ? node(k) : 0;
      for (int q = 0; q < 16; ++q) {
        const double fraction = from + (1 - from) * coefficients::kLegendreNodes[q];
        growth.push_back(std::exp(fraction * step_));
        for (const double weight : lagrange(fraction))
          rules.push_back(weight * step_ * (1 - from) * coefficients::kLegendreWeights[q]);
      }
    }
    const Index n = count(growth);
    Matrix work(n, 4);
    double* z = &work(0, 0);
    const ShapeArrays heights{&work(0, 1), &work(0, 2), &work(0, 3)};
    edges_.resize(panels * kTerms * kStencil);
    interior_.assign(panels + kStencil, 0);
    std::vector<double> tails(panels + 1);
    Index usable = panels;
    for (Index i = panels - 1; i >= 0; --i) {
      const double edge = std::exp((first_panel_ + i) * step_);
      for (Index q = 0; q < n; ++q) z[q] = edge * growth[q];
      margin.density_shapes(z, n, 0, heights);
      for (Index q = 0; q < n; ++q) heights.value[q] = z[q] * std::exp(heights.value[q]);
      for (Index k = 0; k <= kTerms; ++k) {
        Stencil own;
        arrays().combine(own.data(), {&rules[k * 16 * kStencil], kStencil, kStencil, 16},
                         heights.value + k * 16);
        double* sum = k < kTerms ? &samples_[k * kStencil] : &interior_[i];
        for (Index m = 0; m < kStencil; ++m) sum[m] = interior_[i + m] + own[m];
      }
      tails[i] = std::exp(margin.log_cdf(-edge));
      const double error = fit(samples_, &edges_[i * kTerms * kStencil]);
      if (tails[i + 1] < 1e14 * kLeastTail || error > 1e-10 * tails[i + 1]) usable = i;
    }
    for (Index i = 0, beyond = 0; i < usable; ++i) {
      while (tails[beyond] > 1e-14 * tails[i + 1]) ++beyond;
      last_.push_back(first_panel_ + std::max(beyond + 2, i + kStencil / 2));
    }
  }

  double step_ = 0;
  Samples samples_{};
  std::array<double, kTerms * kStencil> stencil_{};
  Index first_node_ = 0;
  std::array<std::vector<double>, 3> skewing_;
  Index first_panel_ = 0;
  std::vector<double> edges_;
  std::vector<double> interior_;
  std::vector<Index> last_;
};

}  // namespace smvbs
