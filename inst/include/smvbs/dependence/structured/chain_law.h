// The law of a serial unit without a nugget, whose scores depend on others through their
// neighbours.
#pragma once

#include <map>
#include <numeric>

#include "smvbs/dependence/structured/chain_grid.h"
#include "smvbs/dependence/structured/law.h"

namespace smvbs {

class ChainRegression final : public Regression {
 public:
  ChainRegression(double rho, const std::vector<double>& positions)
      : neighbours_(positions.size()), known_(positions.size()) {
    std::map<double, Index> earlier;
    for (Index k = 0; k < count(positions); ++k) {
      const auto own = earlier.emplace(positions[k], k).first;
      const auto join = [&](int side, auto other) {
        neighbours_[k][side] = {other->second, {rho, std::abs(other->first - positions[k])}};
      };
      if (own != earlier.begin()) join(0, std::prev(own));
      if (std::next(own) != earlier.end()) join(1, std::next(own));
    }
  }

  Moments moments(Index k) override {
    RoughLaw law;
    for (const auto& [other, step] : neighbours_[k])
      if (step.r != 0) law = law.joined(RoughLaw{known_[other], 0, 0}.after(step));
    return {law.mean, std::sqrt(law.variance)};
  }

  void set(Index k, double z) override { known_[k] = z; }

 private:
  std::vector<std::array<std::pair<Index, ChainStep>, 2>> neighbours_;  // the nearest earlier ones
  std::vector<double> known_;
};

// Filters from both ends of the unit, so that a question about one cell needs only one more step.
class ChainLaw final : public StructuredLaw {
 public:
  using StructuredLaw::StructuredLaw;

  void release() override {
    const Index size = count(positions_);
    cells_.resize(size);
    std::iota(cells_.begin(), cells_.end(), 0);
    std::sort(cells_.begin(), cells_.end(),
              [&](Index j, Index k) { return positions_[j] < positions_[k]; });
    ranks_.resize(size);
    for (Index rank = 0; rank < size; ++rank) ranks_[cells_[rank]] = rank;
    ranges_.assign(size, {-kInf, kInf});
    for (auto& side : filters_) side.resize(size);
    current_ = {0, 0};
  }

  void confine(Index k, Interval range) override {
    ranges_[k] = range;
    for (int side = 0; side < 2; ++side)
      current_[side] = std::min(current_[side], from_end(side, ranks_[k]));
  }

  double log_confined(Index k, Interval range) override {
    if (range.lower > range.upper || range.lower == kInf || range.upper == -kInf) return -kInf;
    const std::array<const Filter*, 2> sides{beside(0, ranks_[k]), beside(1, ranks_[k])};
    const auto is_exact = [](const Filter* at) { return !at || at->law.loosest == 0; };
    if (is_exact(sides[0]) && is_exact(sides[1])) {
      const RoughLaw law = rough_law(k, sides);
      const double sd = std::sqrt(law.variance);
      const Interval z{(range.lower - law.mean) / sd, (range.upper - law.mean) / sd};
      return is_observed(range) ? standard_normal().log_density(z.lower) - std::log(sd)
                                : standard_normal().log_mass(z);
    }
    const double quick = weigh(k, range, sides, 0, trial_);
    if (!std::isnan(quick)) return quick;
    // The range is so remote that it draws the neighbours off their grids.
    std::vector<Interval> run(ranges_.size(), {-kInf, kInf});
    for (const Index way : {-1, 1}) {
      for (Index rank = ranks_[k] + way; rank >= 0 && rank < count(cells_); rank += way) {
        if (is_observed(run[cells_[rank]] = ranges_[cells_[rank]])) break;
      }
    }
    run[k] = range;
    return log_likelihood(run);
  }

  // A system's first failure is a sum of boxes, each of which differs from the last in two cells.
  // A second law keeps its filters from one to the next.
  double log_probability(Index k, const Interval* ranges, Index size) override {
    const auto is_wide = [](Interval range) { return range.lower < range.upper; };
    if (k > 0 || size < kLongBox || size < count(positions_) ||
        !std::all_of(ranges, ranges + size, is_wide))
      return StructuredLaw::log_probability(k, ranges, size);
    if (!boxes_) {
      const std::vector<Index> order(size);
      boxes_ = std::make_unique<ChainLaw>(*structure_,
                                          LawRequest{natural_.data(), order, {}, positions_});
      boxes_->release();
    }
    std::vector<Index> changed;
    for (Index j = 0; j < size; ++j) {
      const Interval last = boxes_->ranges_[j];
      if (last.lower == ranges[j].lower && last.upper == ranges[j].upper) continue;
      boxes_->confine(j, ranges[j]);
      changed.push_back(j);
    }
    if (count(changed) != 2) return StructuredLaw::log_probability(k, ranges, size);
    return std::min(boxes_->log_confined(changed[1], ranges[changed[1]]), 0.0);
  }

 private:
  static constexpr Index kLongBox = 5;

  // The law of a cell, given its range and those on one side as far as the first exact one.
  struct Filter {
    Index nearest;  // the last filter so far whose cell is confined, or -1
    Index cell;
    RoughLaw law;
    ChainGrid grid;
    bool failed;
  };
  using Sides = std::array<const Filter*, 2>;

  Index from_end(int side, Index rank) const { return side == 0 ? rank : count(cells_) - 1 - rank; }
  ChainStep step(Index j, Index k) const {
    return {natural_[0], std::abs(positions_[j] - positions_[k])};
  }

  // The filter of the nearest confined cell on that side, if there is one.
  const Filter* beside(int side, Index rank) {
    std::vector<Filter>& filters = filters_[side];
    const auto before = [&](Index n) { return n == 0 ? -1 : filters[n - 1].nearest; };
    const auto found = [&](Index n) { return before(n) < 0 ? nullptr : &filters[before(n)]; };
    for (Index& n = current_[side]; n < from_end(side, rank); ++n) {
      Filter& own = filters[n];
      own.cell = cells_[from_end(side, n)];
      const Interval range = ranges_[own.cell];
      own.nearest = is_free(range) ? before(n) : n;
      own.failed = false;
      if (is_observed(range)) {
        own.law = {range.lower, 0, 0};
        own.grid.place(range.lower);
      } else if (!is_free(range)) {
        const double onward = 1 / step(own.cell, cells_[from_end(side, n + 1)]).variance - 1;
        own.failed = std::isnan(weigh(own.cell, range, {found(n), nullptr}, onward, own));
      }
    }
    return found(from_end(side, rank));
  }

  RoughLaw rough_law(Index k, const Sides& sides) const {
    RoughLaw law;
    for (const Filter* side : sides)
      if (side) law = law.joined(side->law.after(step(k, side->cell)));
    return law;
  }

  // The log of the chance of the range and of both sides, or NaN if the grids cannot tell.
  // `onward` is the curvature that a later step will add.
  double weigh(Index k, Interval range, const Sides& sides, double onward, Filter& out) {
    constexpr double kReach = 11, kTolerance = 1e-10;
    double sharpest = 1 + onward;
    for (const Filter* side : sides) {
      if (side && side->failed) return kNaN;
      if (side) sharpest += 1 / step(k, side->cell).variance - 1;
    }
    ChainGrid& grid = out.grid;
    if (is_observed(range)) {
      grid.place(range.lower);
    } else {
      out.law = rough_law(k, sides).within(range);
      if (!(out.law.variance > 0) || grid.place(range, out.law, kReach, sharpest) > 1) return kNaN;
    }
    const Index size = grid.size();
    const double* nodes = grid.column(ChainGrid::kNodes);
    double* logs = grid.column(ChainGrid::kLogs);
    pulled_.setZero(size, 2);
    for (int s = 0; s < 2; ++s) {
      if (!sides[s]) continue;
      grid.pull(sides[s]->grid, step(k, sides[s]->cell));
      std::copy_n(logs, size, &pulled_(0, s));
    }
    const auto log_at = [&](Index i) {
      return logs[i] + standard_normal().log_density(grid.centre + nodes[i]);
    };
    double top = -kInf;
    for (Index i = 0; i < size; ++i) {
      logs[i] = pulled_(i, 0) + pulled_(i, 1);
      top = std::max(top, log_at(i));
    }
    std::array<double, 3> sums{};
    for (Index i = 0; i < size; ++i) {
      double term = grid.column(ChainGrid::kWeights)[i] * std::exp(log_at(i) - top);
      for (double& sum : sums) sum += term, term *= nodes[i];
    }
    const double total = top + std::log(sums[0]);
    // The densities at the open ends of the three grids tell how much lies beyond them.
    double outside = 0;
    for (const Index j : grid.open_ends()) outside += std::exp(log_at(j) - total) * out.law.scale();
    for (int s = 0; s < 2; ++s) {
      if (!sides[s]) continue;
      const ChainGrid& other = sides[s]->grid;
      const ChainStep to = step(k, sides[s]->cell);
      for (const Index j : other.open_ends()) {
        const double end = other.centre + other.column(ChainGrid::kNodes)[j];
        for (Index i = 0; i < size; ++i) {
          const double e = (end - to.r * (grid.centre + nodes[i])) * to.precision;
          outside += grid.column(ChainGrid::kWeights)[i] * to.precision * sides[s]->law.scale() *
                     std::exp(log_at(i) - total - pulled_(i, s) - e * e / 2 +
                              other.column(ChainGrid::kLogs)[j]);
        }
      }
    }
    out.law.mean = grid.centre + sums[1] / sums[0];
    out.law.variance = sums[2] / sums[0] - square(sums[1] / sums[0]);
    return outside < kTolerance ? total : kNaN;
  }

  std::vector<Index> cells_;  // in order of position
  std::vector<Index> ranks_;  // in that order
  std::vector<Interval> ranges_;
  std::array<std::vector<Filter>, 2> filters_;  // from the first cell, and from the last
  std::array<Index, 2> current_{};              // how many of those are up to date
  Filter trial_{};
  Matrix pulled_;
  std::unique_ptr<ChainLaw> boxes_;
};

}  // namespace smvbs
