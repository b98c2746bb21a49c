// Another dependence, with t generators whose shared degrees of freedom are one more parameter.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "smvbs/dependence/tail_weight.h"
#include "smvbs/likelihood/cell_tiles.h"
#include "smvbs/likelihood/score_law.h"

namespace smvbs {

class EstimatedDf final : public Dependence {
 public:
  // The setting "estimated_df" marks the generators to replace, whose present ones serve for
  // starts.
  EstimatedDf(const DependenceSettings& settings, bool cured)
      : Dependence(settings),
        cured_(cured),
        inner_(make_dependence(with_generators(settings, generators()), cured)),
        own_(inner_->size()) {}

  Index size() const override { return own_ + 1; }

  bool is_feasible(const double* natural) const override {
    return is_feasible_tail_weight(natural[own_]) && inner_->is_feasible(natural);
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    differentiate(natural, {{tile, sums}}, [&](const Dependence& own, const Tiles& into) {
      own.score(natural, tile, into[0].sums);
    });
  }

  bool reads_positions() const override { return inner_->reads_positions(); }
  void score_cells(const double* natural, const CellUnits& units) const override {
    differentiate(natural, units.tiles, [&](const Dependence& own, const Tiles& into) {
      own.score_cells(natural, {into, units.patterns, units.cells});
    });
  }

  // Three scores, under generators that are slower than normal ones.
  Work cost(const Pattern& pattern) const override { return 4 * inner_->cost(pattern); }
  Work setup_cost(bool complete_data) const override {
    return own_ > 0 && !complete_data ? kTablesWork : 0;
  }
  // The work grows as the square of the tables' length in log z, or of 1 / df. It counts even if
  // they are cached, since that depends on the other threads.
  Work setup_surplus(const double* natural, bool complete_data) const override {
    constexpr double kDoublingDf = 0.25;
    return setup_cost(complete_data) * square(kDoublingDf / degrees_of_freedom(natural[own_]));
  }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    return variant(request.natural[own_])->law(request);
  }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    variant(natural[own_])->draw(natural, key, first, z);
  }

  Generators generators_at(const double* natural) const override {
    return variant(natural[own_])->generators();
  }

 private:
  using Tiles = std::vector<CellTile>;
  static constexpr Index kMostVariants = 24;  // enough for several threads' evaluations
  static constexpr Work kTablesWork = 3e6;    // that censored skewed units need for a new generator

  // Calls score(dependence, tiles) at the tail weight, and with other sums on each side of it.
  void differentiate(const double* natural, const Tiles& tiles,
                     const std::function<void(const Dependence&, const Tiles&)>& score) const {
    const auto score_at = [&](double step, const Tiles& into) {
      const std::shared_ptr<const Dependence> own = variant(natural[own_] + step);
      for (const CellTile& part : tiles) part.tile.use_generators(&own->generators());
      score(*own, into);
      for (const CellTile& part : tiles) part.tile.use_generators(nullptr);
    };
    score_at(0, tiles);
    std::array<Derivatives, 2> beside;
    std::vector<TileSums> others;
    others.reserve(2 * tiles.size());
    for (int side = 0; side < 2; ++side) {
      beside[side].reset(tiles[0].tile.model().size());
      Tiles into;
      for (const CellTile& part : tiles) {
        others.emplace_back(part.tile, beside[side], nullptr, /*needs_curvature=*/false);
        into.push_back({part.tile, others.back()});
      }
      score_at(side == 0 ? -kTailWeightStep : kTailWeightStep, into);
    }
    for (Index k = 0; k < count(tiles); ++k) {
      const auto& [tile, sums] = tiles[k];
      double* slopes = tile.scratch();
      double* curvatures = tile.scratch();
      for (Index i = 0; i < tile.lanes(); ++i) {
        const LogShape shape = central_differences(others[k].values()[i], sums.values()[i],
                                                   others[k + count(tiles)].values()[i]);
        slopes[i] = shape.slope;
        curvatures[i] = shape.curvature;
      }
      sums.add_score(own_, slopes);
      sums.add_total_curvature(own_, own_, sums.weighted_sum(curvatures));
    }
    tiles[0].sums.add_total_mixed(
        own_, (beside[1].gradient - beside[0].gradient) / (2 * kTailWeightStep));
  }

  // The dependence at a tail weight. Each tile of an evaluation asks for the same three.
  std::shared_ptr<const Dependence> variant(double weight) const {
    const std::lock_guard<std::mutex> lock(making_);
    if (count(recent_) > kMostVariants) recent_.clear();
    auto& known = recent_[std::abs(weight)];
    if (known) return known;
    const double df = degrees_of_freedom(weight);
    const auto generator = weight == 0 ? make_generator("normal", {}) : make_generator("t", {df});
    Generators replaced = generators();
    const std::vector<double> estimated = settings().numbers("estimated_df");
    // A new exchangeable unit can have more coordinates than were fitted, and all are alike.
    for (Index j = 0; j < coordinates(); ++j) {
      if (estimated[std::min(j, count(estimated) - 2)] != 0) replaced[j] = generator;
    }
    if (estimated.back() != 0) replaced.back() = generator;
    return known = make_dependence(with_generators(settings(), std::move(replaced)), cured_);
  }

  bool cured_;
  std::shared_ptr<const Dependence> inner_;
  Index own_;  // the place of the tail weight
  mutable std::mutex making_;
  mutable std::map<double, std::shared_ptr<const Dependence>> recent_;
};

}  // namespace smvbs
