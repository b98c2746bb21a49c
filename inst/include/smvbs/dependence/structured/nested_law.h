// The law of a nested unit's scores. A question about one cell changes only its own group's term in
// the integral over the unit's factor, so the others' are kept from one question to the next.
#pragma once

#include <map>

#include "smvbs/dependence/structured/law.h"
#include "smvbs/dependence/structured/nested_unit.h"

namespace smvbs {

// The labels' numbers, from zero in order of appearance.
inline std::vector<Index> group_numbers(const std::vector<double>& positions) {
  std::map<double, Index> known;
  std::vector<Index> numbers(positions.size());
  for (Index k = 0; k < count(positions); ++k)
    numbers[k] = known.emplace(positions[k], count(known)).first->second;
  return numbers;
}

class NestedRegression final : public Regression {
 public:
  NestedRegression(const NestedVariances& variance, const std::vector<double>& positions)
      : variance_(variance), steps_(positions.size() + 1) {
    std::vector<Index> last(positions.size(), 0);
    Index k = 0;
    for (const Index group : group_numbers(positions)) {
      Step& step = steps_[++k];
      step.before = std::exchange(last[group], k);
      step.rows = steps_[step.before].rows + 1;
    }
  }

  Moments moments(Index k) override {
    const Step& group = steps_[steps_[k + 1].before];
    const double kept = variance_.row / (group.rows * variance_.group + variance_.row);
    const double unknown = variance_.unit / (1 + variance_.unit * steps_[k].precision);
    return {group.mean + kept * (unknown * steps_[k].pull - group.mean),
            std::sqrt(variance_.row + kept * (variance_.group + kept * unknown))};
  }

  void set(Index k, double z) override {
    Step& step = steps_[k + 1];
    const Step& group = steps_[step.before];
    step.mean = group.mean + (z - group.mean) / step.rows;
    const double was = RowGroup::precision(group.rows, variance_);
    const double is = RowGroup::precision(step.rows, variance_);
    step.precision = steps_[k].precision + is - was;
    step.pull = steps_[k].pull + is * step.mean - was * group.mean;
  }

 private:
  // After each score: its group's last step before it, and that group's rows so far and their mean.
  // Then the sums of all the groups' precisions, and of those times their means.
  struct Step {
    Index before = 0;
    double rows = 0, mean = 0, precision = 0, pull = 0;
  };

  NestedVariances variance_;
  std::vector<Step> steps_;
};

// A unit whose cells are confined one at a time, as ScoreLaw's are.
class NestedFilter {
 public:
  NestedFilter(const NestedVariances& variance, const std::vector<double>& positions)
      : factor_(variance),
        group_of_(group_numbers(positions)),
        groups_(*std::max_element(group_of_.begin(), group_of_.end()) + 1),
        ranges_(positions.size(), {-kInf, kInf}),
        others_(variance) {}

  double error = 0;

  bool has_range(Index k, Interval range) const {
    return ranges_[k].lower == range.lower && ranges_[k].upper == range.upper;
  }
  void forget_nodes() { rest_.clear(); }

  void confine(Index k, Interval range) {
    open(k);
    ranges_[k] = range;
  }

  // Of the whole unit, with that range for cell k.
  double log_likelihood(Index k, Interval range) {
    if (range.lower == kInf || range.upper == -kInf) return -kInf;
    open(k);
    const double quick = rest_.empty() ? kNaN : on_known_nodes(range);
    return std::isnan(quick) ? on_new_nodes(range) : quick;
  }

 private:
  RowGroup& own() { return groups_[group_of_[open_]]; }

  // Takes cell k out of its group, and that group out of the rest.
  void open(Index k) {
    if (k == open_) return;
    const bool moves = group_of_[k] != group_of_[open_];
    own().add(ranges_[open_]);
    moves ? others_.clear() : others_.change(ranges_[open_], 1);
    if (moves) add_to_rest(own(), 1);
    open_ = k;
    if (moves) add_to_rest(own(), -1);
    own().remove(ranges_[k]);
    others_.change(ranges_[k], -1);
  }

  void add_to_rest(const RowGroup& group, double sign) {
    if (rest_.empty()) return;
    factor_.inner.integrate(group, factor_.factors, shapes_.data(), [](Index, Index) {});
    for (Index j = 0; j < count(rest_); ++j) rest_[j] = with_group(j, sign);
  }

  LogShape with_group(Index j, double sign) const {
    return {rest_[j].value + sign * shapes_[j].value, 0,
            rest_[j].curvature + sign * factor_.variance.unit * shapes_[j].curvature};
  }

  // NaN if they do not reach far enough, or are too far apart.
  double on_known_nodes(Interval range) {
    RowGroup asked{own().observed, own().mean, own().scatter, {}};
    asked.add(range);
    others_.rows = &own().censored;
    factor_.inner.integrate(
        asked, factor_.factors, shapes_.data(), [](Index, Index) {}, &others_);
    double top = -kInf;
    for (Index j = 0; j < count(rest_); ++j)
      top = std::max(top, (shapes_[j] = with_group(j, 1)).value);
    const auto fall = [&](Index j) { return top - shapes_[j].value; };
    const auto bend = [&](Index j) { return -shapes_[j].curvature; };
    EvenRule nodes = factor_.nodes;
    if (!(std::min(fall(0), fall(nodes.size - 1)) > ConcaveRule::kDepth) ||
        ConcaveRule(1, kInf, 2 * nodes.size).refine(nodes, 1, fall, bend, error))
      return kNaN;
    double sum = 0;
    for (Index j = 0; j < nodes.size; ++j) sum += std::exp(-fall(j));
    return top + std::log(sum * nodes.step) - kLogRoot2Pi;
  }

  // They are wider and finer than this question needs, so that they serve many more.
  double on_new_nodes(Interval range) {
    RowGroup kept = own();
    own().add(range);
    const double value = factor_.integrate(groups_.data(), count(groups_));
    error = std::max(error, factor_.error);
    const EvenRule found = factor_.nodes;
    const Index steps = found.is_hermite ? 20 : found.size - 1;
    const double width = found.step * static_cast<double>(found.is_hermite ? 9 : steps);
    const double middle = (found.first + found.at(found.size - 1)) / 2;
    own() = {};
    factor_.assign(
        groups_.data(), count(groups_),
        {middle - 0.75 * width, 0.6 * width / static_cast<double>(steps), 5 * steps / 2});
    own() = std::move(kept);
    rest_.resize(factor_.nodes.size);
    shapes_.resize(rest_.size());
    for (Index j = 0; j < count(rest_); ++j) rest_[j] = {factor_.logs[j], 0, -factor_.bend(j)};
    return std::isfinite(value) ? value : -kInf;
  }

  FactorLaw factor_;
  std::vector<Index> group_of_;
  std::vector<RowGroup> groups_;
  std::vector<Interval> ranges_;
  Index open_ = 0;
  CensoredTable others_;  // of its group
  // At each node, the log integrand without that group; empty until there are nodes.
  std::vector<LogShape> rest_;
  std::vector<LogShape> shapes_;
};

class NestedLaw final : public StructuredLaw {
 public:
  NestedLaw(const Structured& structure, const LawRequest& request, const NestedVariances& variance)
      : StructuredLaw(structure, request), variance_(variance) {}

  void release() override {
    StructuredLaw::release();
    filter_ = std::make_unique<NestedFilter>(variance_, positions_);
  }

  void confine(Index k, Interval range) override {
    StructuredLaw::confine(k, range);
    filter_->confine(k, range);
  }

  double log_confined(Index k, Interval range) override {
    if (follows_points(k)) return StructuredLaw::log_confined(k, range);
    const double value = filter_->log_likelihood(k, range);
    error = std::max(error, filter_->error);
    return value;
  }

  // A system's first failure is a sum of boxes, each of which differs from the last in two cells.
  double log_probability(Index k, const Interval* ranges, Index size) override {
    const auto is_wide = [](Interval range) { return range.lower < range.upper; };
    if (k > 0 || size < kLongBox || size < count(positions_) ||
        !std::all_of(ranges, ranges + size, is_wide))
      return StructuredLaw::log_probability(k, ranges, size);
    if (!boxes_) boxes_ = std::make_unique<NestedFilter>(variance_, positions_);
    std::vector<Index> changed;
    for (Index j = 0; j < size; ++j) {
      if (!boxes_->has_range(j, ranges[j])) changed.push_back(j);
    }
    if (count(changed) != 2) boxes_->forget_nodes();
    for (const Index j : changed) boxes_->confine(j, ranges[j]);
    if (count(changed) != 2) return StructuredLaw::log_probability(k, ranges, size);
    const double value = boxes_->log_likelihood(changed[1], ranges[changed[1]]);
    error = std::max(error, boxes_->error);
    return std::min(value, 0.0);
  }

 private:
  static constexpr Index kLongBox = 5;

  NestedVariances variance_;
  std::unique_ptr<NestedFilter> filter_, boxes_;
};

}  // namespace smvbs
