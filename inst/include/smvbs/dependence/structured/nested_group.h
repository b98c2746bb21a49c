// The rows of a nested unit that share a label, given the unit's factor. Their centre is that
// factor plus the group's own, and given the centre they are independent.
//
// The observed rows make the centre's law normal, so only the censored ones need an integral. Its
// nodes serve a whole run of values of the unit's factor, which change nothing but the weights.
#pragma once

#include <vector>

#include "smvbs/generators/normal.h"
#include "smvbs/likelihood/score_law.h"
#include "smvbs/numerics/concave_rule.h"

namespace smvbs {

// The variances of the unit's factor, of a group's, and of the rest.
struct NestedVariances {
  // A numerical derivative may step just outside their range.
  NestedVariances(double rho, double within)
      : unit(std::max(rho, 0.0)), group(std::max(within - unit, 0.0)), row(1 - unit - group) {}

  double unit, group, row;
};

struct RowGroup {
  // Of the observed rows: their number, their mean, and the sum of squares about it.
  double observed = 0;
  double mean = 0;
  double scatter = 0;
  std::vector<Interval> censored;

  void add(Interval range) {
    if (is_observed(range)) return count_in(range.lower, 1);
    if (!is_free(range)) censored.push_back(range);
  }

  void remove(Interval range) {
    if (is_observed(range)) return count_in(range.lower, -1);
    if (is_free(range)) return;
    censored.erase(std::find_if(censored.begin(), censored.end() - 1, [&](Interval own) {
      return own.lower == range.lower && own.upper == range.upper;
    }));
  }

  void count_in(double value, double sign) {
    const double deviation = sign * (value - mean);
    observed += sign;
    mean = observed > 0 ? mean + deviation / observed : 0;
    scatter = observed > 1 ? scatter + deviation * (value - mean) : 0;
  }

  // Of the mean of so many rows, given the unit's factor.
  static double precision(double rows, const NestedVariances& variance) {
    return rows / (rows * variance.group + variance.row);
  }
};

inline bool is_between(Interval range) { return range.lower > -kInf && range.upper < kInf; }

// Censored rows at several centres. Each row has an array of terms for a shift of its range. One
// with two limits has a second array, for a move of the upper alone, so that nothing cancels when
// they are close.
class CensoredTerms {
 public:
  // The log-likelihood's derivative in each term, and the derivative of that in the row's shift.
  // There is room for one more array.
  std::vector<double> slope, shifted;
  Index size = 0;  // of terms
  // For each centre, the log-likelihood and its derivatives in a shift of all the rows.
  std::vector<double> log, sum, bend;

  void assign(const std::vector<Interval>& ranges, const EvenRule& centres, double inverse_sd) {
    const Index n = centres.size;
    size = count(ranges) + std::count_if(ranges.begin(), ranges.end(), is_between);
    const Index lanes = padded((size + 1) * n);
    for (auto* array : {&slope, &shifted, &z_, &value_}) array->resize(lanes);
    for (auto* array : {&log, &sum, &bend}) array->assign(n, 0);
    Index at = 0;
    for (const Interval range : ranges) {
      const bool between = is_between(range);
      for (Index k = 0; k < n; ++k, ++at) {
        const double centre = centres.at(k);
        z_[at] = std::min(range.upper - centre, centre - range.lower) * inverse_sd;
        if (between) z_[at + n] = z_[at] - (range.upper - range.lower) * inverse_sd;
      }
      if (between) at += n;
    }
    std::fill(z_.begin() + at, z_.end(), 0);
    standard_normal().cdf_shapes(z_.data(), padded(at),
                                 {value_.data(), slope.data(), shifted.data()});
    at = 0;
    for (const Interval range : ranges) {
      const bool between = is_between(range);
      const double scale = range.upper == kInf ? -inverse_sd : inverse_sd;
      for (Index k = 0; k < n; ++k, ++at) {
        if (between) join_limits(range, centres.at(k), inverse_sd, at, at + n);
        log[k] += value_[at];
        sum[k] += slope[at] *= scale;
        bend[k] += shifted[at] *= scale * scale;
      }
      if (between) at += n;
    }
  }

 private:
  // From the tails at the `near` and the `far` limit, on the side where they are smaller.
  void join_limits(Interval range, double centre, double inverse_sd, Index near, Index far) {
    const double width = (range.upper - range.lower) * inverse_sd;
    const double upper = (range.upper - centre) * inverse_sd;
    const double middle = upper - width / 2;
    double by_upper = 0;
    if (width * (1 + std::abs(middle)) < 3e-3) {
      const double excess = square(width) * (square(middle) - 1) / 24;
      value_[near] = lanes::log_normal_density(middle) + std::log(width) + excess;
      slope[near] = middle * (square(width) / 12 - 1);
      by_upper = (1 + 2 * excess) / width + slope[near] / 2;
      shifted[near] = square(width) / 12 - 1;
    } else {
      const double ratio = std::exp(value_[far] - value_[near]);
      const double by_near = slope[near] / (1 - ratio);
      const double by_far = slope[far] * ratio / (1 - ratio);
      value_[near] += std::log(1 - ratio);
      shifted[near] = (shifted[near] - ratio * shifted[far]) / (1 - ratio) -
                      ratio * square((slope[near] - slope[far]) / (1 - ratio));
      by_upper = middle < 0 ? by_near : by_far;
      slope[near] = middle < 0 ? by_near - by_far : by_far - by_near;
    }
    slope[far] = by_upper * inverse_sd;
    shifted[far] = -slope[far] * (upper + slope[near]) * inverse_sd;
  }

  std::vector<double> z_, value_;
};

// The total log-likelihood of many censored rows, on a lattice of centres that grows as needed. It
// takes in one more row, and gives any centre's total, at a cost that is free of their number.
class CensoredTable {
 public:
  explicit CensoredTable(const NestedVariances& variance)
      : inverse_sd_(1 / std::sqrt(variance.row)), step_(kStep / inverse_sd_) {}

  const std::vector<Interval>* rows = nullptr;

  void clear() { table_.clear(); }
  // Says that a row has come or gone.
  void change(Interval range, double sign) {
    if (!table_.empty() && !is_observed(range) && !is_free(range)) add({range}, sign);
  }

  void add_to(const EvenRule& centres, CensoredTerms& out) {
    if (count(*rows) <= kFewRows || !cover(centres.first, centres.at(centres.size - 1))) {
      terms_.assign(*rows, centres, inverse_sd_);
      for (Index k = 0; k < centres.size; ++k)
        out.log[k] += terms_.log[k], out.sum[k] += terms_.sum[k], out.bend[k] += terms_.bend[k];
      return;
    }
    for (Index k = 0; k < centres.size; ++k) {
      const double place = centres.at(k) / step_ - first_;
      const Index below = std::min(static_cast<Index>(place), count(table_) - 2);
      // Hermite's quintic. The derivatives only serve to lay nodes, so a straight line does.
      for (const Index side : {0, 1}) {
        const LogShape& node = table_[below + side];
        const double t = place - static_cast<double>(below + side), far = std::abs(t);
        const double move = t * step_, near = 1 - far;
        out.log[k] += near * near * near *
                      (node.value * (1 + far * (3 + 6 * far)) - node.slope * move * (1 + 3 * far) +
                       node.curvature * move * move / 2);
        out.sum[k] += near * node.slope;
        out.bend[k] += near * node.curvature;
      }
    }
  }

 private:
  static constexpr double kStep = 0.1;  // of a row's standard deviation
  static constexpr double kMostNodes = 4096, kSpare = 16;
  static constexpr Index kFewRows = 12;

  bool cover(double from, double to) {
    from = std::floor(from / step_);
    to = std::floor(to / step_) + 2;
    if (!table_.empty()) {
      const double end = first_ + static_cast<double>(table_.size());
      if (from >= first_ && to <= end) return true;
      from = std::min(from, first_);
      to = std::max(to, end);
    }
    if (!(to - from < kMostNodes && std::abs(from) < 1e9)) return false;
    table_.assign(static_cast<std::size_t>(to - from + 2 * kSpare), {});
    first_ = from - kSpare;
    add(*rows, 1);
    return true;
  }

  void add(const std::vector<Interval>& ranges, double sign) {
    terms_.assign(ranges, {first_ * step_, step_, count(table_)}, inverse_sd_);
    for (Index k = 0; k < count(table_); ++k) {
      table_[k].value += sign * terms_.log[k];
      table_[k].slope += sign * terms_.sum[k];
      table_[k].curvature += sign * terms_.bend[k];
    }
  }

  double inverse_sd_;
  double step_;
  double first_ = 0;  // the number of the first node
  std::vector<LogShape> table_;
  CensoredTerms terms_;
};

class GroupIntegral {
 public:
  explicit GroupIntegral(const NestedVariances& variance)
      : variance_(variance), inverse_sd_(1 / std::sqrt(variance.row)) {}

  // Of the run in hand. The nodes for the centre, padded, and the censored rows' terms there.
  EvenRule centres{};
  CensoredTerms terms;
  // For each value of the factor: a column of weights, and their sum.
  std::vector<double> weights, totals;
  // Counted until the caller resets them.
  double error = 0;
  double evaluations = 0;

  // Sets the group's log-likelihood at each of the `factors`, with its derivatives in a shift of
  // the rows. Calls visit(first, size) when each run of them is in hand, if any row is censored.
  // A table may hold `more` of its rows.
  template <class Visit>
  void integrate(const RowGroup& group, const EvenRule& factors, LogShape* out, const Visit& visit,
                 CensoredTable* more = nullptr) {
    const double precision = RowGroup::precision(group.observed, variance_);
    double constant = 0;
    if (group.observed > 0) {
      constant = 0.5 * (std::log(precision * variance_.row / group.observed) -
                        group.scatter / variance_.row) +
                 group.observed * log_constant_;
    }
    for (Index j = 0; j < factors.size; ++j) {
      const double deviation = group.mean - factors.at(j);
      out[j] = {constant - 0.5 * precision * square(deviation), -precision * deviation, -precision};
    }
    more_ = more;
    const auto censored =
        static_cast<double>(count(group.censored) + (more ? count(*more->rows) : 0));
    if (censored == 0) return;
    // The centre's mean keeps this share of the factor.
    const double kept = variance_.row / (group.observed * variance_.group + variance_.row);
    const double sd = std::sqrt(kept * variance_.group);
    const ConcaveRule rule(1, 1 + censored * square(sd * inverse_sd_),
                           std::clamp<Index>(kMostWeights / factors.size, 64, kMostNodes));
    const double stride = rule.is_normal() ? kLongestRun : kept * factors.step / sd;
    const auto longest = static_cast<Index>(std::max(1.0, std::min(kLongestRun / stride, 32.0)));
    const double steepest = RowGroup::precision(group.observed + censored, variance_);
    double start = 0;
    for (Index first = 0; first < factors.size; first += longest) {
      const Index size = std::min(longest, factors.size - first);
      const double mean = group.mean + kept * (factors.at(first) - group.mean);
      weigh(group, rule, mean, sd, {0, size > 1 ? stride : 0, size}, start);
      for (Index j = 0; j < size; ++j) {
        const LogShape own = moments(j);
        LogShape& shape = out[first + j];
        shape.value += own.value;
        shape.slope += kept * own.slope;
        shape.curvature =
            std::max(-steepest, shape.curvature + std::min(kept * kept * own.curvature, 0.0));
      }
      visit(first, size);
    }
  }

 private:
  static constexpr Index kMostNodes = 8192, kMostWeights = 1 << 18;
  static constexpr double kLongestRun = 16;  // standard deviations, over which no weight underflows

  // The centre is mean + sd y, where y is normal about each of the `offsets` in turn.
  void weigh(const RowGroup& group, const ConcaveRule& rule, double mean, double sd,
             const EvenRule& offsets, double& start) {
    const auto assign = [&](const EvenRule& nodes) {
      centres = {mean + sd * nodes.first, sd * nodes.step,
                 nodes.size == 1 ? 1 : padded(nodes.size)};
      terms.assign(group.censored, centres, inverse_sd_);
      if (more_) more_->add_to(centres, terms);
      evaluations += static_cast<double>(terms.size * centres.size);
    };
    const auto about = [&](double offset) {
      return [&, offset](double y) {
        assign({y, 0, 1});
        return LogShape{terms.log[0] - 0.5 * square(y - offset), offset - y - sd * terms.sum[0],
                        sd * sd * terms.bend[0] - 1};
      };
    };
    const double last = offsets.at(offsets.size - 1);
    const ConcaveRule::Peak low = rule.peak(about(0), start);
    const ConcaveRule::Peak high =
        last == 0 ? low : rule.peak(about(last), low.at + last / low.bend);
    start = high.at - last;
    // One of a few rows may bend the integrand sharply anywhere.
    const double bend = std::max(low.bend, high.bend) + 3 * square(sd * inverse_sd_);
    EvenRule nodes = rule.is_normal()
                         ? ConcaveRule::hermite(low)
                         : rule.trapezoid(rule.end(about(0), low, -1),
                                          rule.end(about(last), high, 1), bend, kLanes);
    const auto log_height = [&](Index k, double offset) {
      return terms.log[k] - 0.5 * square(nodes.at(k) - offset) + nodes.log_weight(k);
    };
    const auto fall = [&](Index k) {
      if (nodes.at(k) < low.at) return low.value - log_height(k, 0);
      return nodes.at(k) > high.at ? high.value - log_height(k, last) : 0;
    };
    const auto bend_at = [&](Index k) { return 1 - sd * sd * terms.bend[k]; };
    do assign(nodes);
    while (rule.refine(nodes, kLanes, fall, bend_at, error));

    const Index n = centres.size;
    double top = -kInf;
    for (Index k = 0; k < nodes.size; ++k) top = std::max(top, log_height(k, 0));
    weights.assign(n * offsets.size, 0);
    for (auto* array : {&tilt_, &squares_}) array->resize(n);
    for (Index k = 0; k < n; ++k) {
      if (k < nodes.size) weights[k] = std::exp(log_height(k, 0) - top);
      if (offsets.size > 1) tilt_[k] = std::exp(offsets.step * (nodes.at(k) - low.at));
      squares_[k] = terms.bend[k] + square(terms.sum[k]);
    }
    tilt_.resize(2 * n);
    std::fill_n(&tilt_[n], n, 1);
    top += std::log(nodes.step) - kLogRoot2Pi;
    for (auto* array : {&totals, &logs_}) array->resize(offsets.size);
    for (Index j = 0; j < offsets.size; ++j) {
      if (j > 0) arrays().multiply(&weights[j * n], 1, &weights[(j - 1) * n], tilt_.data(), n);
      totals[j] = arrays().dot(&weights[j * n], &tilt_[n], n);
      logs_[j] = top + std::log(totals[j]) + offsets.at(j) * (low.at - offsets.at(j) / 2);
    }
  }

  // The censored rows' part of the log-likelihood, with its derivatives in their shift.
  LogShape moments(Index j) const {
    const auto mean = [&](const std::vector<double>& x) {
      return arrays().dot(&weights[j * centres.size], x.data(), centres.size) / totals[j];
    };
    const double slope = mean(terms.sum);
    return {logs_[j], slope, mean(squares_) - slope * slope};
  }

  NestedVariances variance_;
  double inverse_sd_;
  double log_constant_ = std::log(inverse_sd_) - kLogRoot2Pi;  // of a row's density
  CensoredTable* more_ = nullptr;
  std::vector<double> tilt_;  // from one column of weights to the next; then ones
  std::vector<double> squares_, logs_;
};

}  // namespace smvbs
