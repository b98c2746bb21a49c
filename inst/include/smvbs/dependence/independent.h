// Independent coordinates.
#pragma once

#include "smvbs/dependence/margin_terms.h"
#include "smvbs/dependence/skew/score_law.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/likelihood/cell_tiles.h"
#include "smvbs/likelihood/plain_pass.h"

namespace smvbs {

class Independent final : public Dependence {
 public:
  using Dependence::Dependence;

  Index size() const override { return 0; }

  void score(const double* /*natural*/, const LatentTile& tile, TileSums& sums) const override {
    MarginTerms(tile).add_to(sums);
  }

  // Positions change nothing. But the long units that come with them are best taken by their cells.
  bool reads_positions() const override { return true; }
  void score_cells(const double* natural, const CellUnits& units) const override {
    for (const auto& [tile, sums] : units.tiles) score(natural, tile, sums);
  }

  Work cost(const Pattern& pattern) const override {
    return margin_cost(pattern, all_normal(generators()));
  }

  std::unique_ptr<Shortcut> shortcut(const Model& model, const Sample& sample,
                                     int threads) const override {
    if (!PlainPass::suits(model, sample)) return nullptr;
    return std::make_unique<PlainPass>(model, sample, false, threads);
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    return std::make_unique<SkewLaw>(generators(), 0, request.order);
  }

  void draw(const double* /*natural*/, std::uint64_t key, Index first,
            Rows<double> z) const override {
    draw_latent_tile(generators(), 0, key, first, z);
  }
};

}  // namespace smvbs
