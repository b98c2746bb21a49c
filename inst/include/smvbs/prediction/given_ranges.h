// A law of scores, given that some further scores lie in ranges. Each of its chances is a ratio of
// two boxes of the law of them all.
#pragma once

#include "smvbs/likelihood/score_law.h"

namespace smvbs {

// The scores of a cell's limits. A limit at infinity lies beyond those that never fail too.
inline Interval score_range(const CellMargin& margin, Interval limits) {
  const auto score = [&](double t) { return t == 0 ? -kInf : t == kInf ? t : margin.score(t); };
  const double lower = score(limits.lower);
  return {lower, is_observed(limits) ? lower : score(limits.upper)};
}

// A narrow range of scores is as good as its middle, and a box would lose its digits across it.
inline Interval point_if_narrow(Interval range) {
  constexpr double kNarrow = 1e-5;
  if (range.upper - range.lower < kNarrow)
    range.lower = range.upper = (range.lower + range.upper) / 2;
  return range;
}

class GivenRanges final : public ScoreLaw {
 public:
  // The `ranges` are those of the scores of `whole` from number `first` on.
  void assign(ScoreLaw& whole, Index first, const std::vector<Interval>& ranges) {
    whole_ = &whole;
    first_ = first;
    ranges_ = ranges;
    log_given_.assign(first + 1, kNaN);
  }

  void set(Index k, double z) override {
    whole_->set(k, z);
    log_given_[k + 1] = kNaN;
  }

  double log_density(Index k, double z) override {
    const double alone = whole_->log_density(k, z);
    if (!(alone > -kInf)) return alone;
    set(k, z);
    return alone + log_given(k + 1) - log_given(k);
  }

  double log_probability(Index k, const Interval* ranges, Index size) override {
    return std::min(log_joint(k, ranges, size) - log_given(k), 0.0);
  }

 private:
  // The chance of the given ranges, once the first k scores are known.
  double log_given(Index k) {
    if (std::isnan(log_given_[k])) log_given_[k] = log_joint(k, nullptr, 0);
    return log_given_[k];
  }

  double log_joint(Index k, const Interval* ranges, Index size) {
    box_.assign(ranges, ranges + size);
    box_.resize(first_ - k, {-kInf, kInf});
    box_.insert(box_.end(), ranges_.begin(), ranges_.end());
    if (std::all_of(box_.begin(), box_.end(), is_free)) return 0;
    whole_->error = error;
    const double log = whole_->log_probability(k, box_.data(), count(box_));
    error = whole_->error;
    return log;
  }

  ScoreLaw* whole_ = nullptr;
  Index first_ = 0;
  std::vector<Interval> ranges_;
  std::vector<double> log_given_;
  std::vector<Interval> box_;
};

}  // namespace smvbs
