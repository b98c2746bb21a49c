// Censors simulated lifetimes as the sample's were. R/infer-censoring.R estimates the scheme.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "smvbs/distribution/sampling.h"
#include "smvbs/likelihood/sample.h"
#include "smvbs/simulation/tally.h"

namespace smvbs {

// A limit for each cell. Where it is not `known`, it is drawn from the stretch of one table that
// lies between two of its cumulative probabilities.
struct LimitLaw {
  std::vector<double> known, from, to;  // for each cell
  std::vector<double> values, cumulative;

  double draw(Index cell, double uniform, double origin) const {
    if (!std::isnan(known[cell])) return known[cell];
    const double share = from[cell] + uniform * (to[cell] - from[cell]);
    const auto found = std::lower_bound(cumulative.begin(), cumulative.end() - 1, share);
    return origin + values[found - cumulative.begin()];
  }
};

// Gaps between successive inspections. A cell may borrow those from `first` up to `last`.
struct Inspections {
  std::vector<double> chance, first, last;  // for each cell; the chance that it is inspected
  std::vector<double> lower, upper, weight;

  // One of those that hold the time.
  Interval draw(Index cell, double time, double uniform) const {
    const auto begin = static_cast<Index>(first[cell]);
    const auto end = static_cast<Index>(last[cell]);
    const auto share = [&](Index k) { return lower[k] < time && time <= upper[k] ? weight[k] : 0; };
    double left = 0;
    for (Index k = begin; k < end; ++k) left += uniform * share(k);
    Interval gap{0, kInf};
    for (Index k = begin; k < end && left > 0; ++k) {
      if (share(k) > 0) gap = {lower[k], upper[k]};
      left -= share(k);
    }
    return gap;
  }

  // How many of their ends come before the time.
  Index passed(Index cell, double time) const {
    Index ends = 0;
    for (auto k = static_cast<Index>(first[cell]); k < static_cast<Index>(last[cell]); ++k)
      ends += (lower[k] < time ? 1 : 0) + (upper[k] < time ? 1 : 0);
    return ends;
  }
};

struct Censoring {
  LimitLaw end;    // of follow-up, measured from entry
  LimitLaw start;  // below which a time is only known to be smaller
  Inspections inspections;
  bool shared = false;     // whether a unit's cells have one end
  bool competing = false;  // whether its first failure is that end
  bool counted = false;    // whether a row stands for its weight in units, each with one lifetime

  // Turns lifetimes into their lower limits, and returns their upper ones.
  Matrix apply(const Sample& sample, std::uint64_t key, Matrix& times) const {
    Matrix upper(times.rows(), times.cols());
    for (Index unit = 0; unit < sample.units; ++unit) {
      const std::uint64_t unit_key = stream(key, unit);
      const double stop = competing ? first_failure(sample, unit, times) : kInf;
      for (Index k = 0; k < sample.size_of(unit); ++k) {
        const Cell at = sample.cell(unit, k);
        const Index cell = sample.place(at);
        Interval seen = sample.limits(at);
        if (!is_missing(seen)) {
          const double entry = sample.entry ? sample.entry[cell] : 0;
          const double uniform = uniform_draw(stream(unit_key, shared ? 0 : k), 0);
          const Interval watched{entry, std::min(stop, end.draw(cell, uniform, entry))};
          const std::uint64_t own = stream(unit_key, k);
          seen = record(cell, times(cell), seen, watched,
                        uniform_draw(own, 1) < inspections.chance[cell], uniform_draw(own, 2));
        }
        times(cell) = seen.lower;
        upper(cell) = seen.upper;
      }
    }
    return upper;
  }

  // The same for competing modes, whose scheme is that of each unit's first failure. A unit that
  // had failed keeps its cause known or unknown, and a survivor takes its chance.
  Matrix apply_to_first(const Sample& sample, std::uint64_t key, Matrix& times) const {
    constexpr Index kMasks = 3;  // a draw that record() leaves alone
    Matrix first(sample.units, 1);
    Matrix seen(sample.units, 2);
    std::vector<Index> causes(sample.units);
    double failed = 0;
    double unknown = 0;
    for (Index unit = 0; unit < sample.units; ++unit) {
      first(unit) = times.row(unit).minCoeff(&causes[unit]);
      seen(unit, 0) = sample.first_limits(unit).lower;
      seen(unit, 1) = sample.first_limits(unit).upper;
      failed += sample.possible_causes(unit) > 0 ? sample.weight(unit) : 0;
      unknown += sample.possible_causes(unit) > 1 ? sample.weight(unit) : 0;
    }
    Sample system = sample;
    system.margins = 1;
    system.lower = &seen(0, 0);
    system.upper = &seen(0, 1);
    const Matrix ends = apply(system, key, first);
    Matrix upper(times.rows(), times.cols());
    for (Index unit = 0; unit < sample.units; ++unit) {
      const Index own = sample.possible_causes(unit);
      const bool masked =
          own > 0 ? own > 1 : failed * uniform_draw(stream(stream(key, unit), 0), kMasks) < unknown;
      for (Index j = 0; j < sample.margins; ++j) {
        times(unit, j) = first(unit);
        upper(unit, j) = masked || j == causes[unit] ? ends(unit) : kInf;
      }
    }
    return upper;
  }

  // Calls add(limits, count) for what is seen of the units that a row stands for. They are split by
  // each draw of apply() in turn. time_at() is their lifetime, monotone in a uniform draw.
  template <class Time, class Add>
  void apply_to_counts(const Sample& sample, Index row, std::uint64_t key, const Time& time_at,
                       const Add& add) const {
    const Interval own = sample.limits({row, 0, 0});
    if (is_missing(own)) return add(own, sample.weights[row]);
    const double entry = sample.entry ? sample.entry[row] : 0;
    const auto end_at = [&](double u) { return end.draw(row, u, entry); };
    const auto is_inspected = [&](double u) { return u < inspections.chance[row]; };
    for (const Tally& ending : tally(sample.weights[row], key, end_at)) {
      const Interval watched{entry, end_at(ending.uniform)};
      const auto watch = [&](const Tally& units) {
        const auto start_at = [&](double u) { return start.draw(row, u, 0); };
        for (const Tally& begun : tally(units.count, units.key, start_at)) {
          const auto seen = [&](double u) {
            return record(row, time_at(u), own, watched, false, begun.uniform);
          };
          const auto ends = [&](double u) { return as_pair(seen(u)); };
          for (const Tally& alike : tally(begun.count, begun.key, ends))
            add(seen(alike.uniform), alike.count);
        }
      };
      const auto inspect = [&](const Tally& units) {
        // Times with no possible visit between them are recorded alike.
        const auto visits = [&](double u) -> Index {
          const double time = time_at(u);
          if (time > watched.upper) return -1;
          return inspections.passed(row, time) + (own.lower < time ? 1 : 0) +
                 (own.upper < time ? 1 : 0);
        };
        for (const Tally& between : tally(units.count, units.key, visits)) {
          const double time = time_at(between.uniform);
          const auto gap = [&](double u) {
            return as_pair(time > watched.upper ? watched : inspections.draw(row, time, u));
          };
          for (const Tally& alike : tally(between.count, between.key, gap))
            add(record(row, time, own, watched, true, alike.uniform), alike.count);
        }
      };
      for (const Tally& units : tally(ending.count, ending.key, is_inspected))
        is_inspected(units.uniform) ? inspect(units) : watch(units);
    }
  }

 private:
  static std::pair<double, double> as_pair(Interval range) { return {range.lower, range.upper}; }

  static double first_failure(const Sample& sample, Index unit, const Matrix& times) {
    double first = kInf;
    for (Index k = 0; k < sample.size_of(unit); ++k) {
      const Cell at = sample.cell(unit, k);
      if (!is_missing(sample.limits(at))) first = std::min(first, times(sample.place(at)));
    }
    return first;
  }

  Interval record(Index cell, double time, Interval own, Interval watched, bool inspected,
                  double uniform) const {
    if (time > watched.upper) return {watched.upper, kInf};
    if (!inspected) {
      const double least = std::min(start.draw(cell, uniform, 0), watched.upper);
      return time < least ? Interval{0, least} : Interval{time, time};
    }
    if (own.lower < time && time <= own.upper && own.upper < kInf) return own;
    Interval gap = inspections.draw(cell, time, uniform);
    for (const double visit : {own.lower, own.upper, watched.lower, watched.upper}) {
      if (visit < time) gap.lower = std::max(gap.lower, visit);
      if (visit >= time) gap.upper = std::min(gap.upper, visit);
    }
    return gap;
  }
};

}  // namespace smvbs
