// The skewed dependence of Lemonte, Martinez-Florez and Moreno-Arenas: 2 F(lambda prod z) prod
// f(z).
#pragma once

#include <cmath>
#include <memory>
#include <mutex>
#include <vector>

#include "smvbs/dependence/settings.h"
#include "smvbs/dependence/skew/censored.h"
#include "smvbs/dependence/skew/complete.h"
#include "smvbs/dependence/skew/explore.h"
#include "smvbs/dependence/skew/penalty.h"
#include "smvbs/likelihood/plain_pass.h"

namespace smvbs {

class Skew final : public Dependence {
 public:
  explicit Skew(const DependenceSettings& settings)
      : Dependence(settings.coordinates()),
        generators_(settings.generators),
        penalty_{settings.numbers("penalty_products"), settings.numbers("penalty_weights")} {
    // The lambda that gives a typical unit a skewing argument of typical size.
    double log_unit = 0;
    for (Index j = 0; j <= coordinates(); ++j) {
      const double log_quartile = std::log(generators_[j]->tail_quantile(-2 * kLog2));
      log_unit += j < coordinates() ? -log_quartile : log_quartile;
    }
    unit_ = std::exp(std::clamp(log_unit, -200.0, 200.0));
  }

  Index size() const override { return 1; }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    const MarginTerms margins(tile);
    // With a cell missing, the others are independent.
    if (tile.pattern().cells < coordinates()) return margins.add_to(sums);
    const bool complete = tile.pattern().censored.empty();
    const Generator& skewing = *generators_.back();
    if (const double* products =
            complete && std::abs(*natural) < 1e100 ? latent_products(tile) : nullptr) {
      return score_complete_skew(tile, margins, products, *natural, skewing, sums);
    }
    SkewUnits units(tile, margins, *natural, skewing, all_normal(generators_),
                    [this]() -> const Lattices& { return lattices(); });
    score_each_unit(tile, sums,
                    [&](Index i, const double* a, UnitTerms& terms) { units.score(i, a, terms); });
  }

  double cost(const Pattern& pattern) const override {
    const bool normal = all_normal(generators_);
    if (pattern.cells < coordinates()) return margin_cost(pattern, normal);
    const auto censored = static_cast<double>(pattern.censored.size());
    const auto slots = static_cast<double>(pattern.slots.size());
    return margin_cost(pattern, normal) + (normal ? 8 : 25) + slots * slots +
           (normal && censored <= OwenFaces::kMostCells
                ? 130 * censored
                : 200 * censored + 80 * std::pow(censored, 3.0));
  }

  std::unique_ptr<Shortcut> shortcut(const Model& model, const Sample& sample,
                                     int threads) const override {
    if (!PlainPass::suits(model, sample) || !generators_.back()->is_normal()) return nullptr;
    return std::make_unique<PlainPass>(model, sample, true, threads);
  }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators_, *natural, key, first, z);
  }

  LogShape link(Index /*place*/, double parameter) const override { return sinh_link(parameter); }

  bool is_penalized() const override { return penalty_.active(); }

  void add_penalty(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    const LogShape penalty = penalty_(*natural);
    out.value += weight * penalty.value;
    out.gradient[at] += weight * penalty.slope;
    out.hessian(at, at) += weight * penalty.curvature;
  }

  std::optional<Ridge> ridge() const override { return Ridge{0, unit_}; }

  // A heavy-tailed censored unit's likelihood has no derivative at lambda = 0.
  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    double& psi = theta[problem.model.dependence_at()];
    if (std::isnan(psi)) psi = sample.complete() ? 0 : 0.01 * std::min(unit_, 1.0);
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    const Problem& problem = search.problem;
    if (!problem.is_free(problem.model.dependence_at())) return;
    const double size =
        unit_ * std::exp(search.is_calm() ? 0 : 0.5 + 3 * uniform_draw(0x1a3bda, number));
    theta[problem.model.dependence_at()] =
        std::asinh(favoured_sign(problem.model, search.sample, theta) * size);
  }

  // Peaks multiply with coordinates and slopes.
  double patience(const SearchState& search) const override {
    const auto p = static_cast<double>(std::min<Index>(coordinates(), 8));
    return 4 * square(p - 1) * static_cast<double>(search.problem.model.scale_terms);
  }

  void explore(SearchState& search) const override {
    if (!search.is_calm()) SeparationExplorer(search).run();
  }

 private:
  using Lattices = SkewUnits::Lattices;

  const Lattices& lattices() const {
    std::call_once(tabulated_, [&] {
      for (Index j = 0; j < coordinates(); ++j)
        lattices_.push_back(SkewLattice::of(generators_[j], generators_.back()));
      if (std::count(lattices_.begin(), lattices_.end(), nullptr) > 0) lattices_.clear();
    });
    return lattices_;
  }

  // The sign that the units' products lean to.
  static double favoured_sign(const Model& model, const Sample& sample, const Vector& theta) {
    std::vector<double> betas(model.margins());
    for (Index j = 0; j < model.margins(); ++j)
      betas[j] = model.origin[j] * std::exp(theta[model.scale_at(j)]);
    double lean = 0;
    for (Index i = 0; i < sample.units; ++i) {
      double product = sample.size_of(i) < model.dependence->coordinates() ? 0 : sample.weight(i);
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        const double beta =
            sample.scale.constant()
                ? betas[at.margin]
                : model.origin[at.margin] * std::exp(model.log_scale(sample, theta, at));
        const Interval cell = sample.limits(at);
        const double t = cell.lower > 0 ? cell.lower : cell.upper;
        product *= is_missing(cell) ? 0 : (t - beta) / (t + beta);
      }
      lean += product;
    }
    return lean < 0 ? -1 : 1;
  }

  Generators generators_;
  JeffreysPenalty penalty_;
  double unit_;
  mutable std::once_flag tabulated_;
  mutable Lattices lattices_;
};

}  // namespace smvbs
