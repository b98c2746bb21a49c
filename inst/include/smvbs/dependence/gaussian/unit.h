// Chooses how to score a Gaussian pattern with censored cells.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "smvbs/dependence/gaussian/complete.h"
#include "smvbs/dependence/gaussian/sampled.h"

namespace smvbs {

// Takes a unit's latent values and its fingerprint.
using NormalUnit = std::function<void(const double*, std::uint64_t, UnitTerms&)>;

template <int kCensored = kMaxNormalBox>
NormalUnit normal_unit(const Pattern& pattern, const NormalCells& cells,
                       NormalLattice::Rule rule = NormalLattice::kFull) {
  if (count(pattern.censored) > kMaxNormalBox) {
    auto unit = std::make_shared<SampledNormalUnit>(pattern, cells, rule);
    return [unit](const double* a, std::uint64_t key, UnitTerms& terms) {
      unit->score(a, key, terms);
    };
  }
  if constexpr (kCensored > 1) {
    if (count(pattern.censored) < kCensored)
      return normal_unit<kCensored - 1>(pattern, cells, rule);
  }
  auto unit = std::make_shared<ExactNormalUnit<kCensored>>(pattern, cells);
  if (count(pattern.slots) - pattern.cells < 3) {
    return [unit](const double* a, std::uint64_t, UnitTerms& terms) { unit->score(a, terms); };
  }
  // Differences across several narrow ranges lose all their digits, while a lattice is at its best.
  auto sampled = std::make_shared<SampledNormalUnit>(pattern, cells, rule);
  return [=, &pattern](const double* a, std::uint64_t key, UnitTerms& terms) {
    double volume = 1;
    for (const CensoredCell& cell : pattern.censored) {
      if (cell.lower >= 0 && cell.upper >= 0)
        volume *= std::min(a[cell.upper] - a[cell.lower], 1.0);
    }
    volume < 1e-9 ? sampled->score(a, key, terms) : unit->score(a, terms);
  };
}

// Roughly the nanoseconds for one unit.
inline double normal_unit_cost(const Pattern& pattern) {
  const auto p = static_cast<double>(pattern.cells);
  const Index k = count(pattern.censored);
  if (k == 0) return p * p / 2;
  const double size = p * (p + 1) / 2;
  if (k > kMaxNormalBox) return 4096 * (12 * static_cast<double>(k) + size * size / 16);
  constexpr std::array<double, kMaxNormalBox> kBox{100, 400, 4000, 40000};
  return kBox[k - 1] * std::pow(2.0, count(pattern.slots) - pattern.cells) + 5 * size * size;
}

// `correlations` are those of `p` coordinates.
inline void score_normal(Index p, const double* correlations, const LatentTile& tile,
                         TileSums& sums) {
  const NormalCells cells(tile.pattern(), p, correlations);
  if (cells.censored.empty()) return score_complete_normal(cells, tile, sums);
  const NormalUnit unit = normal_unit(tile.pattern(), cells);
  score_each_unit(tile, sums, [&](Index i, const double* a, UnitTerms& terms) {
    unit(a, tile.fingerprint(i), terms);
  });
}

}  // namespace smvbs
