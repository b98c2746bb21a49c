// The skewed dependence of Lemonte, Martinez-Florez and Moreno-Arenas: 2 F(lambda prod z) prod
// f(z).
#pragma once

#include <cmath>
#include <memory>
#include <mutex>
#include <vector>

#include "smvbs/dependence/skew/censored.h"
#include "smvbs/dependence/skew/complete.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/likelihood/plain_pass.h"

namespace smvbs {

class Skew final : public Dependence {
 public:
  using Dependence::Dependence;

  Index size() const override { return 1; }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    const MarginTerms margins(tile);
    // With a cell missing, the others are independent.
    if (tile.pattern().cells < coordinates()) return margins.add_to(sums);
    const bool complete = tile.pattern().censored.empty();
    const Generator& skewing = *generators().back();
    if (const double* products =
            complete && std::abs(*natural) < 1e100 ? latent_products(tile) : nullptr) {
      return score_complete_skew(tile, margins, products, *natural, skewing, sums);
    }
    SkewUnits units(tile, margins, *natural, skewing, all_normal(generators()),
                    [this]() -> const Lattices& { return lattices(); });
    score_each_unit(tile, sums,
                    [&](Index i, const double* a, UnitTerms& terms) { units.score(i, a, terms); });
  }

  double cost(const Pattern& pattern) const override {
    const bool normal = all_normal(generators());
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
    if (!PlainPass::suits(model, sample) || !generators().back()->is_normal()) return nullptr;
    return std::make_unique<PlainPass>(model, sample, true, threads);
  }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators(), *natural, key, first, z);
  }

 private:
  using Lattices = SkewUnits::Lattices;

  const Lattices& lattices() const {
    std::call_once(tabulated_, [&] {
      for (Index j = 0; j < coordinates(); ++j)
        lattices_.push_back(SkewLattice::of(generators()[j], generators().back()));
      if (std::count(lattices_.begin(), lattices_.end(), nullptr) > 0) lattices_.clear();
    });
    return lattices_;
  }

  mutable std::once_flag tabulated_;
  mutable Lattices lattices_;
};

}  // namespace smvbs
