// Sorts units into groups that are censored alike, so that each group runs through the vector
// kernels without a branch.
//
// Truncation divides a unit's likelihood by that of surviving to its entry times. That is one more
// right-censored unit, with a negative weight.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "smvbs/lanes/random.h"
#include "smvbs/likelihood/sample.h"
#include "smvbs/runner.h"

namespace smvbs {

// A slot is a latent value that a unit's likelihood depends on: an observation or a finite
// censoring limit.
struct Slot {
  Index cell;  // its place among the unit's cells that are not missing
  Index coordinate;
  Index margin;
  int side;        // 0 when observed, -1 for a lower limit and 1 for an upper
  Index censored;  // for a limit, its cell's place in Pattern::censored
};

struct CensoredCell {
  Index coordinate;
  Index lower;  // slots, or -1 for an infinite limit
  Index upper;

  Index first_slot() const { return lower < 0 ? upper : lower; }
  Index last_slot() const { return upper < 0 ? lower : upper; }
};

// How a unit is censored: which of its cells are observed, and which limits the others have.
struct Pattern {
  std::vector<Slot> slots;  // in the order of the coordinates
  std::vector<CensoredCell> censored;
  Index cells = 0;

  Index observed() const { return cells - count(censored); }

  // A cell with neither limit is observed.
  void add_cell(Index coordinate, Index margin, bool has_lower, bool has_upper) {
    const auto add_slot = [&](int side) {
      slots.push_back({cells, coordinate, margin, side, count(censored)});
      return count(slots) - 1;
    };
    if (has_lower || has_upper) {
      const Index lower = has_lower ? add_slot(-1) : -1;
      censored.push_back({coordinate, lower, has_upper ? add_slot(1) : -1});
    } else {
      add_slot(0);
    }
    ++cells;
  }
};

struct Group {
  Pattern pattern;
  bool entries = false;  // whether its times are the entry times
  bool narrow = false;   // whether some observed cells are narrow intervals
  Index size = 0;
  // These are empty when the group is the whole of a wide sample.
  std::vector<int> units;
  std::vector<double> weights;  // also empty while they are all 1
  std::vector<int> rows;        // for long data: those of each unit's cells

  Cell cell(Index member, const Slot& slot) const {
    Index row = units.empty() ? member : units[member];
    if (!rows.empty()) row = rows[member * pattern.cells + slot.cell];
    return {row, slot.margin, slot.coordinate};
  }

  double time(const Sample& sample, Cell at, int side) const {
    if (entries) return sample.entry[sample.place(at)];
    const Interval limits = sample.limits(at);
    if (side != 0) return side < 0 ? limits.lower : limits.upper;
    return limits.lower + (limits.upper - limits.lower) / 2;
  }
};

inline std::uint64_t mixed_hash(std::uint64_t hash, double value) {
  return lanes::random_bits(hash, lanes::reinterpret<std::uint64_t>(value));
}

class Arrangement {
 public:
  // An interval whose relative width is below `narrow` counts as observed, with the density times
  // its width: the terms of its two limits would cancel. Cells that are `placed` keep the order of
  // their positions.
  Arrangement(const Sample& sample, double narrow, bool placed)
      : sample_(sample), narrow_(narrow), positions_(placed ? sample.positions : nullptr) {
    if (sample.complete() && !sample.is_long()) {
      group_for(std::string(sample.margins, kObserved), false).size = sample.units;
      return;
    }
    for (Index unit = 0; unit < sample.units; ++unit) {
      if (unit % 65536 == 65535) poll_interrupt();
      if (!sample.is_incomplete(unit)) add(unit, false);
      if (sample.entry) add(unit, true);
    }
  }

  std::vector<Group>& groups() { return groups_; }
  double widest_narrow() const { return widest_narrow_; }

  // Identical units become one, with their total weight.
  void merge_identical(Group& group) const {
    const Index cells = group.rows.empty() ? 0 : group.pattern.cells;
    group.weights.resize(group.size, 1);
    std::vector<int> table(2 * group.size + 1, -1);
    std::vector<double> own;
    std::vector<double> other;
    Index kept = 0;
    for (Index member = 0; member < group.size; ++member) {
      describe(group, member, own);
      std::uint64_t hash = 0;
      for (const double value : own) hash = mixed_hash(hash, value);
      std::size_t at = hash % table.size();
      for (; table[at] >= 0; at = (at + 1) % table.size()) {
        describe(group, table[at], other);
        if (other == own) break;
      }
      if (table[at] >= 0) {
        group.weights[table[at]] += group.weights[member];
        continue;
      }
      group.units[kept] = group.units[member];
      group.weights[kept] = group.weights[member];
      for (Index k = 0; k < cells; ++k)
        group.rows[kept * cells + k] = group.rows[member * cells + k];
      table[at] = static_cast<int>(kept++);
    }
    group.size = kept;
  }

 private:
  enum Kind : char { kObserved = 'a', kAbove, kBelow, kBetween, kMissing };

  Kind kind_of(Cell at, bool entries) {
    if (entries) return sample_.entry[sample_.place(at)] > 0 ? kAbove : kMissing;
    const Interval cell = sample_.limits(at);
    if (is_observed(cell)) return kObserved;
    if (cell.upper == kInf) return cell.lower > 0 ? kAbove : kMissing;
    if (cell.lower == 0) return kBelow;
    const double width = (cell.upper - cell.lower) / cell.lower;
    if (width >= narrow_) return kBetween;
    widest_narrow_ = std::max(widest_narrow_, width);
    return kObserved;
  }

  void add(Index unit, bool entries) {
    present_.clear();
    for (Index k = 0; k < sample_.size_of(unit); ++k) {
      const Cell at = sample_.cell(unit, k);
      const Kind kind = kind_of(at, entries);
      if (kind != kMissing) present_.emplace_back(kind, at);
    }
    if (present_.empty()) return;
    if (sample_.is_long()) order_cells();
    key_.assign(present_.back().second.coordinate + 1, kMissing);
    for (const auto& [kind, at] : present_) key_[at.coordinate] = kind;
    Group& group = group_for(key_, entries);
    ++group.size;
    group.units.push_back(static_cast<int>(unit));
    if (entries || sample_.weights)
      group.weights.push_back(entries ? -sample_.weight(unit) : sample_.weight(unit));
    for (const auto& [kind, at] : present_) {
      if (sample_.is_long()) group.rows.push_back(static_cast<int>(at.row));
      if (kind == kObserved && !is_observed(sample_.limits(at))) group.narrow = true;
    }
  }

  // Cells without coordinates take them from any positions, and then from their kinds and times,
  // whatever the rows' order.
  void order_cells() {
    const auto rank = [&](const std::pair<Kind, Cell>& item) {
      return std::tuple(positions_ ? positions_[item.second.row] : 0,
                        sample_.coordinates ? item.second.coordinate : Index{item.first},
                        sample_.limits(item.second).lower);
    };
    const auto precedes = [&](const auto& a, const auto& b) { return rank(a) < rank(b); };
    if (!positions_ || !std::is_sorted(present_.begin(), present_.end(), precedes))
      std::sort(present_.begin(), present_.end(), precedes);
    for (Index k = 0; k < count(present_) && !sample_.coordinates; ++k) {
      present_[k].second.coordinate = k;
    }
  }

  Group& group_for(const std::string& key, bool entries) {
    const auto [known, added] = places_[entries ? 1 : 0].try_emplace(key, groups_.size());
    if (!added) return groups_[known->second];
    Group& group = groups_.emplace_back();
    group.entries = entries;
    for (Index j = 0; j < count(key); ++j) {
      if (key[j] == kMissing) continue;
      group.pattern.add_cell(j, sample_.is_long() ? 0 : j, key[j] == kAbove || key[j] == kBetween,
                             key[j] == kBelow || key[j] == kBetween);
    }
    return group;
  }

  // Every number that a unit's likelihood depends on.
  void describe(const Group& group, Index member, std::vector<double>& values) const {
    values.clear();
    for (const Slot& slot : group.pattern.slots) {
      const Cell at = group.cell(member, slot);
      values.push_back(group.time(sample_, at, slot.side));
      if (group.narrow) values.push_back(sample_.limits(at).upper);
      if (positions_) values.push_back(positions_[at.row]);
      if (sample_.steps) values.push_back(sample_.step_places[at.row]);
      for (const Predictor& of : sample_.predictors) {
        if (of.offset) values.push_back(of.offset[sample_.place(at)]);
        for (Index c = 0; c < of.terms && !of.constant(); ++c) {
          values.push_back(sample_.covariate(of, at, c));
        }
      }
    }
  }

  const Sample& sample_;
  double narrow_;
  const double* positions_;
  double widest_narrow_ = 0;
  std::vector<Group> groups_;
  std::unordered_map<std::string, std::size_t> places_[2];
  std::vector<std::pair<Kind, Cell>> present_;
  std::string key_;
};

}  // namespace smvbs
