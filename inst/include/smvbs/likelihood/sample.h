// The data of a fit, as a view of column-major arrays.
//
// Wide data have a row for each unit, and a margin for each coordinate. Long data have one margin,
// and a list of each unit's rows. A unit is one specimen, patient or cluster, and a cell is one of
// its lifetimes.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "smvbs/margins/history.h"

namespace smvbs {

// What makes one of a margin's parameters out of its coefficients.
struct Predictor {
  Index terms = 1;
  std::vector<const double*> designs;  // rows x terms for each margin; none for a constant
  const double* offset = nullptr;      // rows x margins; a likelihood needs designs too

  bool constant() const { return designs.empty(); }
};

// Where a unit keeps one of its lifetimes.
struct Cell {
  Index row;
  Index margin;
  Index coordinate;
};

struct Steps;

// A lifetime is known to lie in [lower, upper]: equal when observed, and [0, Inf] when missing.
// Every pointer but `lower` may be null.
struct Sample {
  Index rows = 0;
  Index margins = 0;
  Index units = 0;
  const double* lower = nullptr;
  const double* upper = nullptr;
  const double* entry = nullptr;    // what each lifetime had to outlast to be seen, or zero
  const double* weights = nullptr;  // for each unit
  // Weights count in multiples of this, so that their scale changes nothing in a search.
  double weight_unit = 1;
  // A middling time of each margin, for starts; empty when no cell is censored.
  std::vector<double> typical_times;
  std::vector<Predictor> predictors;  // one for each of a margin's parameters
  // Unit i has the rows members[starts[i]], ..., members[starts[i + 1] - 1].
  const int* starts = nullptr;
  const int* members = nullptr;
  const int* coordinates = nullptr;  // of each row; without them a unit's rows are exchangeable
  // Or else a number for each row, from which a correlation structure knows how near two rows are.
  const double* positions = nullptr;
  // Where covariates change within a lifetime: a table of steps, and rows x 2 places in it, of each
  // row's first step and of the one after its last.
  std::shared_ptr<const Steps> steps;
  const double* step_places = nullptr;

  // Whether the columns are competing modes, of which only the first to fail is seen. Each mode
  // that may have caused a failure then has its limits, and the others are censored at the lower
  // one.
  bool first_only = false;

  Index possible_causes(Index unit) const {
    Index causes = 0;
    for (Index j = 0; j < margins; ++j) causes += limits({unit, j, j}).upper < kInf ? 1 : 0;
    return causes;
  }
  // Those of the unit's first failure.
  Interval first_limits(Index unit) const {
    Interval first = limits({unit, 0, 0});
    for (Index j = 1; j < margins; ++j)
      first.upper = std::min(first.upper, limits({unit, j, j}).upper);
    return first;
  }
  // Whether its likelihood is that of no box, but a sum as in causes.h.
  bool is_incomplete(Index unit) const {
    if (!first_only) return false;
    const Interval first = first_limits(unit);
    return first.upper < kInf && (first.lower < first.upper || possible_causes(unit) > 1);
  }
  bool has_incomplete_units() const {
    for (Index unit = 0; first_only && unit < units; ++unit) {
      if (is_incomplete(unit)) return true;
    }
    return false;
  }

  Index first_step(Index row) const { return static_cast<Index>(step_places[row]); }
  Index step_count(Index row) const {
    return static_cast<Index>(step_places[row + rows]) - first_step(row);
  }
  Schedule schedule(Cell at) const;

  bool is_long() const { return starts != nullptr; }
  bool has_covariates() const {
    return std::any_of(predictors.begin(), predictors.end(),
                       [](const Predictor& of) { return !of.constant() || of.offset; });
  }
  bool complete() const { return !upper && !entry; }
  bool plain() const { return complete() && !weights && !has_covariates() && !is_long(); }
  double weight(Index unit) const { return weights ? weights[unit] / weight_unit : 1; }

  Index size_of(Index unit) const { return starts ? starts[unit + 1] - starts[unit] : margins; }

  Cell cell(Index unit, Index k) const {
    if (!starts) return {unit, k, k};
    const Index row = members[starts[unit] + k];
    return {row, 0, coordinates ? coordinates[row] : k};
  }

  double position(Index unit, Index k) const { return positions[cell(unit, k).row]; }

  // Calls visit(cell, weight) for each cell of a margin.
  template <class Visit>
  void for_each_cell(Index margin, const Visit& visit) const {
    for (Index unit = 0; unit < units; ++unit) {
      if (!starts) visit(Cell{unit, margin, margin}, weight(unit));
      for (Index k = 0; starts && k < size_of(unit); ++k) visit(cell(unit, k), weight(unit));
    }
  }

  Index place(Cell at) const { return at.row + at.margin * rows; }
  Interval limits(Cell at) const { return {lower[place(at)], (upper ? upper : lower)[place(at)]}; }

  // For starts: a censored cell is taken at its limit or midway, and a missing one is NaN.
  double rough_time(Cell at) const {
    const Interval cell = limits(at);
    if (cell.lower == 0) return cell.upper == kInf ? kNaN : cell.upper;
    if (cell.upper == cell.lower || cell.upper == kInf) return cell.lower;
    // Limits so far apart stand for zero or infinity.
    if (cell.upper > 1e6 * cell.lower && !typical_times.empty())
      return std::clamp(typical_times[at.margin], cell.lower, cell.upper);
    return std::sqrt(cell.lower) * std::sqrt(cell.upper);
  }

  double covariate(const Predictor& of, Cell at, Index term) const {
    return of.constant() ? 1 : of.designs[at.margin][at.row + term * rows];
  }

  double predict(const Predictor& of, Cell at, const double* coefficients) const {
    double sum = of.offset ? of.offset[place(at)] : 0;
    for (Index c = 0; c < of.terms; ++c) sum += covariate(of, at, c) * coefficients[c];
    return sum;
  }

  double total_weight() const {
    if (!weights) return static_cast<double>(units);
    double sum = 0;
    for (Index i = 0; i < units; ++i) sum += weights[i];
    return sum / weight_unit;
  }

  // Whether censoring leaves so few units with two observed cells that a dependence is vague. Any
  // two exchangeable cells speak for all, so there each further pair counts too.
  bool has_few_joint_observations() const {
    constexpr Index kFew = 15;
    Index joint = 0;
    for (Index i = 0; i < units && upper && joint < kFew; ++i) {
      Index observed = 0;
      for (Index k = 0; k < size_of(i); ++k)
        observed += lower[place(cell(i, k))] == upper[place(cell(i, k))] ? 1 : 0;
      joint += is_long() && !coordinates ? observed / 2 : std::min<Index>(observed / 2, 1);
    }
    return upper && joint < kFew;
  }

  // The median of some finite limits.
  void choose_typical_times() {
    for (Index j = 0; j < margins && upper; ++j) {
      std::vector<double> some{1};
      for (Index i = 0; i < rows; i += 1 + rows / 100) {
        for (const double t : {lower[i + j * rows], upper[i + j * rows]}) {
          if (t > 0 && t < kInf) some.push_back(t);
        }
      }
      const auto middle = some.begin() + count(some) / 2;
      std::nth_element(some.begin(), middle, some.end());
      typical_times.push_back(*middle);
    }
  }

  // A lower quartile, so that neither a few huge weights nor a few tiny ones set the scale. It is
  // that of the units with a failure, since one row of run-outs can stand for millions.
  void choose_weight_unit() {
    if (!weights || units == 0) return;
    std::vector<double> some;
    for (Index i = 0; i < units; ++i) {
      bool failed = false;
      for (Index k = 0; k < size_of(i); ++k) failed = failed || limits(cell(i, k)).upper < kInf;
      if (failed) some.push_back(weights[i]);
    }
    if (some.empty()) some.assign(weights, weights + units);
    const auto quartile = some.begin() + count(some) / 4;
    std::nth_element(some.begin(), quartile, some.end());
    if (*quartile > 0) weight_unit = *quartile;
  }
};

struct Steps {
  // A row for each, whose `lower` is its end. A predictor with neither design nor offset does not
  // change, and is the lifetime's own.
  Sample table;
  const double* sides;  // for each of its cells, as in CellMargin; or null
  bool cycle;
  std::vector<double> mixed_from;  // for each margin, as in Schedule

  bool changes(Index k) const {
    return !table.predictors[k].constant() || table.predictors[k].offset;
  }
  bool changes_scale_alone() const {
    for (Index k = 0; k < count(table.predictors); ++k) {
      if (changes(k) != (k == kScale)) return false;
    }
    return true;
  }
};

inline Schedule Sample::schedule(Cell at) const {
  return {steps->table.lower + steps->table.place({first_step(at.row), at.margin, 0}),
          step_count(at.row), steps->cycle, steps->mixed_from[at.margin]};
}

inline bool is_observed(Interval cell) { return cell.lower == cell.upper; }
inline bool is_missing(Interval cell) { return cell.lower == 0 && cell.upper == kInf; }

// A copy of chosen units.
class SelectedUnits {
 public:
  SelectedUnits(const Sample& from, const std::vector<Index>& units) : view_(from) {
    const std::vector<Index> long_rows =
        from.is_long() ? renumber(from, units) : std::vector<Index>();
    const std::vector<Index>& rows = from.is_long() ? long_rows : units;
    view_.rows = count(rows);
    view_.units = count(units);
    view_.weights = select(from.weights, units, from.units, 1);
    for (const double** cells : {&view_.lower, &view_.upper, &view_.entry})
      *cells = select(*cells, rows, from.rows, from.margins);
    view_.positions = select(from.positions, rows, from.rows, 1);
    view_.step_places = select(from.step_places, rows, from.rows, 2);
    for (Predictor& of : view_.predictors) {
      of.offset = select(of.offset, rows, from.rows, from.margins);
      const double* last = nullptr;
      const double* copy = nullptr;
      for (const double*& design : of.designs) {
        if (design != last) copy = select(last = design, rows, from.rows, of.terms);
        design = copy;
      }
    }
  }
  SelectedUnits(const SelectedUnits&) = delete;
  SelectedUnits& operator=(const SelectedUnits&) = delete;

  const Sample& view() const { return view_; }

 private:
  // Returns the units' rows, which become 0, 1, ...
  std::vector<Index> renumber(const Sample& from, const std::vector<Index>& units) {
    std::vector<Index> rows;
    starts_.push_back(0);
    for (const Index unit : units) {
      for (Index k = 0; k < from.size_of(unit); ++k) {
        members_.push_back(static_cast<int>(rows.size()));
        coordinates_.push_back(static_cast<int>(from.cell(unit, k).coordinate));
        rows.push_back(from.cell(unit, k).row);
      }
      starts_.push_back(static_cast<int>(rows.size()));
    }
    view_.starts = starts_.data();
    view_.members = members_.data();
    if (from.coordinates) view_.coordinates = coordinates_.data();
    return rows;
  }

  const double* select(const double* source, const std::vector<Index>& rows, Index stride,
                       Index columns) {
    if (!source) return nullptr;
    std::vector<double>& copy = storage_.emplace_back();
    copy.reserve(rows.size() * columns);
    for (Index j = 0; j < columns; ++j) {
      for (const Index i : rows) copy.push_back(source[i + j * stride]);
    }
    return copy.data();
  }

  std::vector<std::vector<double>> storage_;
  std::vector<int> starts_;
  std::vector<int> members_;
  std::vector<int> coordinates_;
  Sample view_;
};

}  // namespace smvbs
