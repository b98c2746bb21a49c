// Each cell's deviates are those of a ratio of two boxes, which every law of scores has.
#include <optional>

#include "smvbs/prediction/point.h"
#include "smvbs/prediction/residuals.h"

namespace smvbs {
namespace {

// One unit at a time, with the range of scores that each of its cells is known to lie in.
class ConfinedUnit {
 public:
  ConfinedUnit(const Model& model, const Vector& natural, const ImaginedUnits& units)
      : sample_(units.sample), fitted_(model, natural, units) {}

  void convert(Index unit, bool sequential, double* lower, double* upper) {
    load(unit);
    for (Index k = 0; k < count(given_); ++k) {
      if (k % 64 == 63) poll_interrupt();
      const Index place = sample_.place(sample_.cell(unit, k));
      base_ = kNaN;
      lower[place] = upper[place] = deviate(k, seen_[k].lower);
      if (seen_[k].upper > seen_[k].lower)
        upper[place] = std::max(deviate(k, seen_[k].upper), lower[place]);
      if (sequential && k + 1 < count(given_)) confine(k, seen_[k]);
    }
  }

 private:
  static constexpr double kNarrow = 1e-5;  // a range of scores that is as good as its middle

  void load(Index unit) {
    const Index size = sample_.size_of(unit);
    unit_ = unit;
    coordinates_.clear();
    for (Index k = 0; k < size; ++k) coordinates_.push_back(sample_.cell(unit, k).coordinate);
    whole_ = &fitted_.law(unit_, coordinates_);
    whole_->release();
    given_.assign(size, {-kInf, kInf});
    seen_.clear();
    for (Index k = 0; k < size; ++k) {
      const Cell at = sample_.cell(unit, k);
      const CellMargin margin = fitted_.margin(at);
      const auto score = [&](double t) { return t == 0 ? -kInf : t == kInf ? t : margin.score(t); };
      const Interval limits = sample_.limits(at);
      const double lower = score(limits.lower);
      seen_.push_back({lower, is_observed(limits) ? lower : score(limits.upper)});
      const double entry = sample_.entry ? sample_.entry[sample_.place(at)] : 0;
      if (entry > 0) confine(k, {score(entry), kInf});
    }
  }

  void confine(Index k, Interval range) {
    if (range.upper - range.lower < kNarrow)
      range.lower = range.upper = (range.lower + range.upper) / 2;
    whole_->confine(k, given_[k] = range);
  }

  double deviate(Index k, double z) {
    if (!(z > given_[k].lower)) return -kInf;
    if (z == kInf) return z;
    // A tail near 1 has lost the digits of its complement.
    const double above = log_share(k, {z, kInf});
    return above > -0.01 ? standard_normal().quantile(log_share(k, {given_[k].lower, z}))
                         : -standard_normal().quantile(above);
  }

  // The log of the chance that cell k lies in part of its range.
  double log_share(Index k, Interval part) {
    const double quick = whole_->log_confined(k, part) - whole_->log_confined(k, given_[k]);
    if (!std::isnan(quick)) return std::min(quick, 0.0);
    if (std::isnan(base_)) arrange(k);
    box_.back() = part;
    return std::min(law_->log_probability(points_, box_.data(), count(box_)) - base_, 0.0);
  }

  // Takes the law whose order is: the cells at a point, those in a range, cell k, and the rest.
  void arrange(Index k) {
    const auto rank = [&](Index j) {
      return j == k ? 2 : is_observed(given_[j]) ? 0 : is_free(given_[j]) ? 3 : 1;
    };
    order_.clear();
    box_.clear();
    for (int wanted = 0; wanted < 4; ++wanted) {
      for (Index j = 0; j < count(given_); ++j) {
        if (rank(j) != wanted) continue;
        order_.push_back(coordinates_[j]);
        if (wanted == 1 || wanted == 2) box_.push_back(given_[j]);
      }
    }
    law_ = &fitted_.law(unit_, order_);
    points_ = 0;
    for (Index j = 0; j < count(given_); ++j) {
      if (rank(j) == 0) law_->set(points_++, given_[j].lower);
    }
    const Index size = count(box_) - (is_free(given_[k]) ? 1 : 0);
    base_ = size == 0 ? 0 : law_->log_probability(points_, box_.data(), size);
  }

  const Sample& sample_;
  FittedLaws fitted_;
  Index unit_ = 0;
  std::vector<Index> coordinates_;
  std::vector<Interval> seen_;
  std::vector<Interval> given_;
  ScoreLaw* whole_ = nullptr;  // in the unit's own order
  // Of the cell in hand.
  std::vector<Index> order_;
  ScoreLaw* law_ = nullptr;
  Index points_ = 0;
  std::vector<Interval> box_;
  double base_ = kNaN;  // the log probability of all that is given
};

}  // namespace

void conditional_deviates(const Model& model, const Vector& natural, const ImaginedUnits& units,
                          bool sequential, Index begin, Index end, double* lower, double* upper) {
  // Each pattern of censoring has laws of its own, which would pile up.
  constexpr Index kUnitsForLaws = 128;
  std::optional<ConfinedUnit> confined;
  for (Index unit = begin; unit < end; ++unit) {
    if ((unit - begin) % kUnitsForLaws == 0) confined.emplace(model, natural, units);
    if (unit % 16 == 15 || units.sample.size_of(unit) > 2) poll_interrupt();
    confined->convert(unit, sequential, lower, upper);
  }
}

}  // namespace smvbs
