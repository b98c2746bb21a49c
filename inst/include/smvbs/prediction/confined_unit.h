// A unit in which each score is known to lie in a range, or at a point. As a ScoreLaw, it is the
// law of the one score in hand, given what is known of all the others.
#pragma once

#include <optional>

#include "smvbs/prediction/point.h"

namespace smvbs {

class ConfinedUnit final : public ScoreLaw {
 public:
  ConfinedUnit(const Model& model, const Vector& natural, const ImaginedUnits& units)
      : model_(model), natural_(natural), units_(units) {}

  // Takes up a unit, of whose scores nothing is known yet.
  void load(Index unit) {
    // Each pattern of censoring has laws of its own, which would pile up.
    constexpr Index kUnitsForLaws = 128;
    if (loaded_++ % kUnitsForLaws == 0) fitted_.emplace(model_, natural_, units_);
    unit_ = unit;
    cells_.clear();
    for (Index k = 0; k < units_.sample.size_of(unit); ++k)
      cells_.push_back(units_.sample.cell(unit, k));
    whole_ = &law_of(cells_);
    whole_->release();
    known_.assign(cells_.size(), {-kInf, kInf});
  }

  const std::vector<Cell>& cells() const { return cells_; }
  CellMargin margin(Index k) const { return fitted_->margin(cells_[k]); }
  Interval known(Index k) const { return known_[k]; }
  void confine(Index k, Interval range) override {
    whole_->confine(k, known_[k] = point_if_narrow(range));
  }

  // To be called again after confine().
  void turn_to(Index k) {
    k_ = k;
    error = 0;
    is_arranged_ = false;
    log_others_ = whole_->log_confined(k, {-kInf, kInf});
  }

  // The law of the score in hand, when nothing is given.
  ScoreLaw& alone() { return law_of({cells_[k_]}); }

  void set(Index /*k*/, double /*z*/) override {}
  double log_density(Index /*k*/, double z) override {
    return std::isinf(z) ? -kInf : log_given_others({z, z});
  }
  double log_probability(Index /*k*/, const Interval* range, Index /*size*/) override {
    return range->lower < range->upper ? std::min(log_given_others(*range), 0.0) : -kInf;
  }

 private:
  ScoreLaw& law_of(const std::vector<Cell>& cells) {
    order_.clear();
    for (const Cell& at : cells) order_.push_back(at.coordinate);
    return fitted_->law(unit_, order_);
  }

  double log_given_others(Interval range) {
    const double quick = whole_->log_confined(k_, range) - log_others_;
    if (!std::isnan(quick)) return quick;
    if (!std::exchange(is_arranged_, true)) arrange();
    given_.error = 0;
    const double log = is_observed(range) ? given_.log_density(points_, range.lower)
                                          : given_.log_probability(points_, &range, 1);
    error = given_.error;
    return log;
  }

  // Takes the law whose order is: the cells at a point, the one in hand, and those in a range.
  void arrange() {
    std::vector<Cell> order;
    std::vector<double> points;
    std::vector<Interval> ranges;
    for (Index j = 0; j < count(known_); ++j) {
      if (j == k_ || !is_observed(known_[j])) continue;
      order.push_back(cells_[j]);
      points.push_back(known_[j].lower);
    }
    order.push_back(cells_[k_]);
    for (Index j = 0; j < count(known_); ++j) {
      if (j == k_ || is_observed(known_[j]) || is_free(known_[j])) continue;
      order.push_back(cells_[j]);
      ranges.push_back(known_[j]);
    }
    points_ = count(points);
    given_.assign(law_of(order), points_ + 1, ranges);
    for (Index j = 0; j < points_; ++j) given_.set(j, points[j]);
  }

  const Model& model_;
  const Vector& natural_;
  const ImaginedUnits& units_;
  std::optional<FittedLaws> fitted_;
  Index loaded_ = 0;
  std::vector<Index> order_;
  // Of the unit in hand.
  Index unit_ = 0;
  std::vector<Cell> cells_;
  std::vector<Interval> known_;
  ScoreLaw* whole_ = nullptr;  // in the unit's own order
  // Of the cell in hand.
  Index k_ = 0;
  double log_others_ = kNaN;
  bool is_arranged_ = false;
  GivenRanges given_;
  Index points_ = 0;
};

}  // namespace smvbs
