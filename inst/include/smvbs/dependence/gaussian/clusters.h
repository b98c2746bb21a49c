// Takes exchangeable Gaussian units from tiles to the integral over their common factor, and its
// derivatives back.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "smvbs/dependence/gaussian/common_factor.h"
#include "smvbs/likelihood/cell_tiles.h"

namespace smvbs {

// One unit at a time of a pattern: set `latent` and `slopes`, and integrate.
class FactorUnit {
 public:
  // For each slot: its value, its derivatives in the margin's parameters, and the log-likelihood's
  // in it.
  std::vector<double> latent;
  Matrix slopes;
  std::vector<FactorSums::Terms> terms;
  FactorSums total;
  double score = 0;  // in rho

  FactorUnit(double rho, const Pattern& pattern, Index parameters)
      : latent(pattern.slots.size()),
        slopes(parameters, count(latent)),
        terms(latent.size()),
        precision_(1 / (1 - rho)),
        layout_(pattern) {
    if (rho >= 0) real_.emplace(rho, layout_, derivatives_, total);
    if (!real_) imaginary_.emplace(rho, layout_, derivatives_, total);
  }

  void integrate() {
    layout_.load(latent);
    for (Index c = 0; c < slopes.rows(); ++c) {
      double sum = 0;
      for (const Index s : layout_.observed) sum += slopes(c, s);
      derivatives_(0, c) = sum;
      for (Index j = 1; j < layout_.size(); ++j) derivatives_(j, c) = slopes(c, layout_.slots[j]);
    }
    real_ ? real_->integrate() : imaginary_->integrate();
    scale_ = 1 / total.weight;
    score = scale_ * total.first;
    set_slot_terms();
  }

  // Second derivatives: in rho; in that and a margin's parameter; and what the factor adds to the
  // slots' own terms in two of the latter.
  double curvature() const { return scale_ * total.second - square(score); }
  double mixed(Index c) const {
    double sum = 0;
    for (Index s = 0; s < count(terms); ++s) sum += terms[s][FactorSums::kMixed] * slopes(c, s);
    return sum;
  }
  double spread(Index e, Index c, double weight) const {
    return weight * scale_ * (total.outer(e, c) - scale_ * total.score[e] * total.score[c]);
  }

 private:
  // Those of the log-likelihood, with the plain second derivative in place of the shifted one.
  void set_slot_terms() {
    for (Index j = 0; j < layout_.size(); ++j) {
      FactorSums::Terms& own = total.terms[j];
      for (double& term : own) term *= scale_;
      own[FactorSums::kMixed] -= own[FactorSums::kSlope] * score;
      own[FactorSums::kShifted] -= own[FactorSums::kPartner];
      if (j > 0) terms[layout_.slots[j]] = own;
    }
    for (const Index s : layout_.observed) {
      const double deviation = (latent[s] - layout_.values[0]) * precision_;
      terms[s] = total.terms[0];
      terms[s][FactorSums::kSlope] -= deviation;
      terms[s][FactorSums::kMixed] -= deviation * precision_;
    }
  }

  double precision_;  // of a cell, given the factor
  double scale_ = 1;
  FactorLayout layout_;
  Matrix derivatives_ = Matrix::Zero(padded(layout_.size()), slopes.rows());
  std::optional<CommonFactor<double>> real_;
  std::optional<CommonFactor<Complex>> imaginary_;
};

class Clusters {
 public:
  // The `tiles` are one that holds the units of that pattern, or those of one unit's cells.
  Clusters(double rho, const Pattern& pattern, std::vector<CellTile> tiles)
      : tiles_(std::move(tiles)), unit_(rho, pattern, size_) {
    for (const CellTile& own : tiles_)
      by_slot_.push_back(own.tile.zeros(kArrays * own.tile.slots()));
  }

  void score(Index units) {
    const auto& [first, sums] = tiles_[0];
    double* values = first.zeros();
    double* scores = first.zeros();
    Vector mixed = Vector::Zero(size_);
    Matrix spread = Matrix::Zero(size_, size_);
    for (Index i = 0; i < units; ++i) {
      if (count(unit_.latent) > 64) poll_interrupt();
      for_each_slot(i, units, [&](Index place, Index k, Index s, Index lane) {
        unit_.latent[place] = tiles_[k].tile.latent(s)[lane];
        tiles_[k].sums.slot_derivative(s, lane, unit_.slopes.col(place).data());
      });
      unit_.integrate();
      const double weight = first.weights()[i];
      values[i] = unit_.total.log;
      scores[i] = unit_.score;
      sums.add_error(i, unit_.total.error);
      sums.add_total_curvature(0, 0, weight * unit_.curvature());
      for_each_slot(i, units, [&](Index place, Index k, Index s, Index lane) {
        for (Index term = 0; term < kArrays; ++term)
          array(k, s, term)[lane] = unit_.terms[place][term];
      });
      for (Index c = 0; c < size_; ++c) {
        mixed[c] += weight * unit_.mixed(c);
        for (Index e = 0; e < size_; ++e) spread(e, c) += unit_.spread(e, c, weight);
      }
    }
    sums.add_value(values);
    sums.add_score(0, scores);
    sums.add_margin_curvature(0, spread);
    for (Index c = 0; c < size_; ++c) *sums.mixed_totals(0, c) += mixed[c];
    for (Index k = 0; k < count(tiles_); ++k) add_slots(k);
  }

 private:
  static constexpr Index kArrays = FactorSums::kMixed;  // the terms before that one

  double* array(Index k, Index s, Index term) const {
    return by_slot_[k] + (s * kArrays + term) * tiles_[k].tile.lanes();
  }

  // Calls visit(place in the pattern, tile, slot in that, lane) for unit i.
  template <class Visit>
  void for_each_slot(Index i, Index units, const Visit& visit) const {
    for (Index k = 0, place = 0; k < count(tiles_); ++k) {
      const Index lanes = tiles_[k].tile.units() / units;
      const Index slots = tiles_[k].tile.slots();
      for (Index lane = i * lanes; lane < (i + 1) * lanes; ++lane) {
        for (Index s = 0; s < slots; ++s) visit(place++, k, s, lane);
      }
    }
  }

  void add_slots(Index k) const {
    const std::vector<Slot>& slots = tiles_[k].tile.pattern().slots;
    TileSums& sums = tiles_[k].sums;
    for (Index s = 0; s < count(slots); ++s) {
      sums.add_slot(s, array(k, s, FactorSums::kSlope), array(k, s, FactorSums::kShifted));
      if (s > 0 && slots[s - 1].cell == slots[s].cell)
        sums.add_pair(s, s - 1, array(k, s, FactorSums::kPartner));
    }
  }

  std::vector<CellTile> tiles_;
  std::vector<double*> by_slot_;  // for each tile
  Index size_ = tiles_[0].sums.margin_size();
  FactorUnit unit_;
};

}  // namespace smvbs
