// Another dependence, for margins whose scores follow other generators than those that it is
// written for. Each score is regraded, that is, mapped to the value with the same cdf under the
// generator that the dependence needs. So the margins keep their laws, and the dependence is their
// copula. A cured share lowers that cdf.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "smvbs/likelihood/cell_tiles.h"
#include "smvbs/likelihood/score_law.h"

namespace smvbs {

struct Regrading {
  const Generator* from;
  const Generator* to;

  bool is_identity() const { return from == to || (from->is_normal() && to->is_normal()); }
  Regrading inverse() const { return {to, from}; }

  double operator()(double x) const {
    if (is_identity() || x == 0 || !std::isfinite(x)) return x;
    return std::copysign(to->tail_quantile(from->log_cdf(-std::abs(x))), x);
  }

  // The log of dz / dx at z = (*this)(x). Both tails have the same mass, so the ratio of the
  // densities is one of Mills ratios, which keeps its digits far out.
  double log_slope(double x, double z) const {
    return is_identity() ? 0 : to->log_mills(std::abs(z)) - from->log_mills(std::abs(x));
  }
};

class RegradedLaw final : public ScoreLaw {
 public:
  RegradedLaw(std::unique_ptr<ScoreLaw> joined, std::vector<Regrading> maps)
      : joined_(std::move(joined)), maps_(std::move(maps)) {}

  void set(Index k, double x) override { joined_->set(k, maps_[k](x)); }

  double log_density(Index k, double x) override {
    const double z = maps_[k](x);
    return std::isinf(z) ? -kInf : joined_->log_density(k, z) + maps_[k].log_slope(x, z);
  }

  double log_probability(Index k, const Interval* ranges, Index size) override {
    ranges_.clear();
    for (Index j = 0; j < size; ++j) ranges_.push_back(mapped(k + j, ranges[j]));
    joined_->error = error;
    const double log = joined_->log_probability(k, ranges_.data(), size);
    error = joined_->error;
    return log;
  }

  const Generator* generator(Index k) override {
    return joined_->generator(k) ? maps_[k].from : nullptr;
  }

  double quantile(Index k, double log_survival) override {
    if (generator(k)) return ScoreLaw::quantile(k, log_survival);
    return maps_[k].inverse()(joined_->quantile(k, log_survival));
  }

  void release() override { joined_->release(); }
  void confine(Index k, Interval range) override { joined_->confine(k, mapped(k, range)); }
  double log_confined(Index k, Interval range) override {
    const Interval own = mapped(k, range);
    const double log = joined_->log_confined(k, own);
    return is_observed(range) && log > -kInf ? log + maps_[k].log_slope(range.lower, own.lower)
                                             : log;
  }

 private:
  Interval mapped(Index k, Interval range) const {
    return {maps_[k](range.lower), maps_[k](range.upper)};
  }

  std::unique_ptr<ScoreLaw> joined_;
  std::vector<Regrading> maps_;
  std::vector<Interval> ranges_;
};

class Regraded final : public Dependence {
 public:
  Regraded(const DependenceSettings& settings, std::shared_ptr<const Dependence> joined)
      : Dependence(settings), joined_(std::move(joined)) {}

  Index size() const override { return joined_->size(); }
  bool is_feasible(const double* natural) const override { return joined_->is_feasible(natural); }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    const Regrades regrades = regrade(tile, sums);
    joined_->score(natural, tile, sums);
    tile.use_generators(nullptr);
  }

  bool reads_positions() const override { return joined_->reads_positions(); }
  bool takes_cell_tiles() const override { return joined_->takes_cell_tiles(); }
  void score_cells(const double* natural, const CellUnits& units) const override {
    const std::vector<CellTile>& tiles = units.tiles;
    std::vector<Regrades> regrades(tiles.size());
    for (Index k = 0; k < count(tiles); ++k) regrades[k] = regrade(tiles[k].tile, tiles[k].sums);
    joined_->score_cells(natural, units);
    for (const CellTile& own : tiles) own.tile.use_generators(nullptr);
  }

  Work cost(const Pattern& pattern) const override {
    return joined_->cost(pattern) + kSlotWork * static_cast<double>(pattern.slots.size());
  }
  Work setup_cost(bool complete_data) const override { return joined_->setup_cost(complete_data); }

  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override {
    std::vector<Regrading> maps;
    maps.reserve(request.order.size());
    for (const Index j : request.order) maps.push_back(map(j));
    return std::make_unique<RegradedLaw>(joined_->law(request), std::move(maps));
  }

  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    joined_->draw(natural, key, first, z);
    for (Index j = 0; j < z.columns; ++j)
      std::transform(z.column(j), z.column(j) + z.rows, z.column(j), map(j).inverse());
  }

 private:
  using Regrades = std::vector<LatentTile::Regrade>;
  static constexpr Work kSlotWork = 150;
  static constexpr double kMostLogMove = 300;  // which a share of zero would let overflow

  Regrading map(Index j) const { return {generators()[j].get(), joined_->generators()[j].get()}; }

  // The tile points into the result from then on.
  Regrades regrade(const LatentTile& tile, TileSums& sums) const {
    Regrades regrades;
    for (Index s = 0; s < tile.slots(); ++s) {
      regrades.push_back(regrade(tile, s));
      sums.add_value(regrades.back().jacobian.value);
    }
    tile.use_generators(&joined_->generators(), regrades.data());
    return regrades;
  }

  LatentTile::Regrade regrade(const LatentTile& tile, Index s) const {
    const Regrading own = map(tile.pattern().slots[s].coordinate);
    const bool observed = tile.pattern().slots[s].side == 0;
    const bool cured = tile.model().has_cure();
    const Index n = tile.lanes();
    const Index parameters = count(tile.model().terms) - (cured ? 1 : 0);
    LatentTile::Regrade out{{tile.zeros(), tile.zeros(), tile.zeros()},
                            {tile.zeros(), tile.zeros(), tile.zeros()},
                            tile.zeros(parameters + 1),
                            {},
                            {}};
    if (cured) {
      out.score_in_cure = {out.slopes + parameters * n, tile.zeros(), tile.zeros()};
      out.jacobian_in_cure = {tile.zeros(), tile.zeros(), tile.zeros()};
    }
    const double* cures = tile.slot(s).cure;
    Cure cure;
    for (Index i = 0; i < tile.units(); ++i) {
      if (cured && (i == 0 || cures[i] != cures[i - 1]))
        cure = Cure::at(tile.model().cure, cures[i]);
      const double x = tile.latent(s)[i];
      const double z = cure.exists() ? cure.score(*own.from, *own.to, x) : own(x);
      LogShape from = own.from->density_shape(x);
      const LogShape to = own.to->density_shape(z);
      const double log_slope =
          cure.exists() ? cure.log_rest.value + from.value - to.value : own.log_slope(x, z);
      const double slope = std::exp(log_slope);
      const LogShape score{z, slope, slope * (from.slope - to.slope * slope)};
      put(score, out.score, i);
      if (cured)
        add_cure(cure.log_rest, std::exp(std::min(own.to->log_cdf(z) - to.value, kMostLogMove)),
                 score, to, observed, i, out);
      if (!observed) continue;
      const double exact = from.value;
      if (own.from->has_cusp()) from = own.from->rounded_shape(x, tile.rounding());
      put({log_slope + (from.value - exact), from.slope - to.slope * slope,
           from.curvature - to.curvature * slope * slope - to.slope * score.curvature},
          out.jacobian, i);
    }
    std::fill(out.score.value + tile.units(), out.score.value + n,
              out.score.value[tile.units() - 1]);
    for (Index k = 0; k < parameters; ++k)
      arrays().multiply(out.slopes + k * n, 1, tile.slopes(s) + k * n, out.score.slope, n);
    return out;
  }

  // `move` is the score's derivative in log(1 - c), and `to` the joined log density at the score.
  static void add_cure(const LogShape& log_rest, double move, const LogShape& score,
                       const LogShape& to, bool observed, Index i, const LatentTile::Regrade& out) {
    const auto set = [&](const std::array<double*, 3>& into, double first, double second,
                         double mixed) {
      into[0][i] = first * log_rest.slope;
      into[1][i] = second * square(log_rest.slope) + first * log_rest.curvature;
      into[2][i] = mixed * log_rest.slope;
    };
    const double bend = 1 - to.slope * move;
    set(out.score_in_cure, move, move * bend, score.slope * bend);
    const double stiffness = to.curvature * move + to.slope * bend;
    if (observed) set(out.jacobian_in_cure, bend, -move * stiffness, -score.slope * stiffness);
  }

  std::shared_ptr<const Dependence> joined_;
};

}  // namespace smvbs
