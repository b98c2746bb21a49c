// Units of long data, laid out so that the vector kernels run across their cells instead of across
// units. Large units are seldom censored alike, nor are those whose cells keep an order, so a tile
// of them would be nearly all padding.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "smvbs/likelihood/tile_sums.h"

namespace smvbs {

// Cells of one kind. Every lane has its unit's number and weight, so what belongs to a whole unit
// goes into one lane of one tile.
struct CellTile {
  const LatentTile& tile;
  TileSums& sums;
};

struct CellUnits {
  struct Place {
    int tile;
    int lane;
    double position;  // if the sample has those
  };

  std::vector<CellTile> tiles;           // in the order in which their kinds first come
  std::vector<const Pattern*> patterns;  // of each unit
  std::vector<Place> cells;              // of one unit after another
};

class CellTiles {
 public:
  static constexpr Index kCells = 512;  // that fill the tiles, and stay in cache

  // Whether one exchangeable unit at a time is quicker than one tile of so many.
  static bool suit(const Model& model, const Pattern& pattern, Index units) {
    constexpr Index kCellsForUnit = 8;
    return pattern.cells >= kCellsForUnit * units && model.dependence->takes_cell_tiles();
  }

  CellTiles(const Model& model, const Sample& sample, const Vector& theta, double rounding,
            Derivatives& total, const UnitResults* by_unit)
      : model_(model),
        sample_(sample),
        theta_(theta),
        rounding_(rounding),
        total_(total),
        by_unit_(by_unit) {}

  // It may first score the units before this one.
  void add(const Group& group, Index member) {
    if (count(units_.cells) >= kCells || (used_ > 0 && kinds_[0].group.entries != group.entries))
      score();
    const Pattern& pattern = group.pattern;
    const double weight = group.weights.empty() ? 1 : group.weights[member];
    const int* row = &group.rows[member * pattern.cells];
    units_.patterns.push_back(&pattern);
    for (Index s = 0; s < count(pattern.slots); ++row) {
      const Limits limits = limits_of(pattern, s);
      s += limits[0] && limits[1] ? 2 : 1;
      const int tile = tile_for(limits, group.entries);
      Group& own = kinds_[tile].group;
      own.narrow = own.narrow || group.narrow;
      own.units.push_back(group.units[member]);
      own.weights.push_back(weight);
      own.rows.push_back(*row);
      units_.cells.push_back(
          {tile, static_cast<int>(own.size++), sample_.positions ? sample_.positions[*row] : 0});
    }
  }

  // Scores the units that have been added since the last time.
  void score() {
    if (used_ == 0) return;
    for (int k = 0; k < used_; ++k) {
      Kind& kind = kinds_[k];
      if (!kind.tile) kind.tile.emplace(model_, sample_, theta_, rounding_);
      kind.tile->load(kind.group, 0, kind.group.size);
      units_.tiles.push_back({*kind.tile, kind.sums.emplace(*kind.tile, total_, by_unit_)});
    }
    model_.dependence->score_cells(model_.dependence_part(theta_), units_);
    for (const CellTile& own : units_.tiles) own.sums.finish();
    units_.tiles.clear();
    units_.patterns.clear();
    units_.cells.clear();
    used_ = 0;
  }

 private:
  using Limits = std::array<bool, 2>;  // whether a cell has a lower one, and an upper

  struct Kind {
    Limits limits{};
    Group group;
    std::optional<LatentTile> tile;
    std::optional<TileSums> sums;
  };

  static Limits limits_of(const Pattern& pattern, Index s) {
    if (pattern.slots[s].side == 0) return {false, false};
    const CensoredCell& cell = pattern.censored[pattern.slots[s].censored];
    return {cell.lower >= 0, cell.upper >= 0};
  }

  int tile_for(Limits limits, bool entries) {
    for (int k = 0; k < used_; ++k) {
      if (kinds_[k].limits[0] == limits[0] && kinds_[k].limits[1] == limits[1]) return k;
    }
    kinds_[used_].limits = limits;
    Group& own = kinds_[used_].group;
    own.pattern = {};
    own.pattern.add_cell(0, 0, limits[0], limits[1]);
    own.entries = entries;
    own.narrow = false;
    own.size = 0;
    own.units.clear();
    own.weights.clear();
    own.rows.clear();
    return used_++;
  }

  const Model& model_;
  const Sample& sample_;
  const Vector& theta_;
  double rounding_;
  Derivatives& total_;
  const UnitResults* by_unit_;
  std::array<Kind, 4> kinds_;
  int used_ = 0;
  CellUnits units_;
};

}  // namespace smvbs
