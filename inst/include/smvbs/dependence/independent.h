// Independent coordinates.
#pragma once

#include <memory>
#include <utility>

#include "smvbs/dependence/margin_terms.h"
#include "smvbs/dependence/settings.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/likelihood/plain_pass.h"

namespace smvbs {

class Independent final : public Dependence {
 public:
  explicit Independent(const DependenceSettings& settings)
      : Independent(settings.coordinates(), settings.generators) {}
  // Only draws need a generator for each coordinate.
  Independent(Index coordinates, Generators generators)
      : Dependence(coordinates), generators_(std::move(generators)) {}

  Index size() const override { return 0; }

  void score(const double* /*natural*/, const LatentTile& tile, TileSums& sums) const override {
    MarginTerms(tile).add_to(sums);
  }

  double cost(const Pattern& pattern) const override {
    return margin_cost(pattern, all_normal(generators_));
  }

  std::unique_ptr<Shortcut> shortcut(const Model& model, const Sample& sample,
                                     int threads) const override {
    if (!PlainPass::suits(model, sample)) return nullptr;
    return std::make_unique<PlainPass>(model, sample, false, threads);
  }

  void draw(const double* /*natural*/, std::uint64_t key, Index first,
            Rows<double> z) const override {
    draw_latent_tile(generators_, 0, key, first, z);
  }

 private:
  Generators generators_;
};

}  // namespace smvbs
