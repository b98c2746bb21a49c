// Another dependence, for margins whose scores follow other generators than those that it joins.
// Each score is regraded: taken to the value with the same rank under the joined generator. So the
// margins keep their laws, and the dependence is their copula.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "smvbs/likelihood/score_law.h"
#include "smvbs/likelihood/tile_sums.h"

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
    for (Index j = 0; j < size; ++j)
      ranges_.push_back({maps_[k + j](ranges[j].lower), maps_[k + j](ranges[j].upper)});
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

 private:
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
    std::vector<LatentTile::Regrade> regrades;
    for (Index s = 0; s < tile.slots(); ++s) {
      regrades.push_back(regrade(tile, s));
      sums.add_value(regrades.back().jacobian.value);
    }
    tile.use_generators(&joined_->generators(), regrades.data());
    joined_->score(natural, tile, sums);
    tile.use_generators(nullptr);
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
  static constexpr Work kSlotWork = 150;

  Regrading map(Index j) const { return {generators()[j].get(), joined_->generators()[j].get()}; }

  LatentTile::Regrade regrade(const LatentTile& tile, Index s) const {
    const Regrading own = map(tile.pattern().slots[s].coordinate);
    const bool observed = tile.pattern().slots[s].side == 0;
    const Index n = tile.lanes();
    const Index parameters = count(tile.model().terms);
    const LatentTile::Regrade out{
        tile.shape_scratch(), {tile.zeros(), tile.zeros(), tile.zeros()}, tile.scratch(parameters)};
    for (Index i = 0; i < n; ++i) {
      const double x = tile.latent(s)[i];
      const double z = out.score.value[i] = own(x);
      const double log_slope = own.log_slope(x, z);
      const double slope = out.score.slope[i] = std::exp(log_slope);
      LogShape from = own.from->density_shape(x);
      const LogShape to = own.to->density_shape(z);
      const double curvature = out.score.curvature[i] = slope * (from.slope - to.slope * slope);
      if (!observed) continue;
      const double exact = from.value;
      if (own.from->has_cusp()) from = own.from->rounded_shape(x, tile.rounding());
      out.jacobian.value[i] = log_slope + (from.value - exact);
      out.jacobian.slope[i] = from.slope - to.slope * slope;
      out.jacobian.curvature[i] =
          from.curvature - to.curvature * slope * slope - to.slope * curvature;
    }
    for (Index k = 0; k < parameters; ++k)
      arrays().multiply(out.slopes + k * n, 1, tile.slopes(s) + k * n, out.score.slope, n);
    return out;
  }

  std::shared_ptr<const Dependence> joined_;
};

}  // namespace smvbs
