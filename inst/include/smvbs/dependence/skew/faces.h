// The probability R(shape) of a unit's censored cells, where shape is lambda times its observed
// latent values. Differentiating in a limit pins that cell at the limit, which multiplies the shape
// and leaves a smaller box of the same family: a face.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/distribution/skew_box.h"
#include "smvbs/likelihood/latent_tile.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

// Each probability is divided by that of the same cells under independence. A face's ratio is then
// divided by the whole box's.
struct SkewFaces {
  BoxProbability whole;
  Vector pinned;        // by slot
  Vector pinned_slope;  // in the face's own shape
  Matrix both;          // lower triangle, for two slots of different cells

  explicit SkewFaces(Index slots) : pinned(slots), pinned_slope(slots), both(slots, slots) {}
};

// Calls visit(s, r) for each two limits of different cells, with s > r.
template <class Visit>
void for_each_pair_of_limits(const Pattern& pattern, const Visit& visit) {
  for (Index s = 0; s < count(pattern.slots); ++s) {
    for (Index r = 0; r < s && pattern.slots[s].side != 0; ++r) {
      if (pattern.slots[r].side != 0 && pattern.slots[r].cell != pattern.slots[s].cell) visit(s, r);
    }
  }
}

// By adaptive quadrature, which holds in any tail. Returns what that took. Only a `curvature` needs
// the faces with two cells pinned.
inline Work integrate_faces(const LatentTile& tile, Index i, const ScaledProduct& shape,
                            const Generator& skewing, bool curvature, SkewFaces& faces) {
  constexpr Work kNodeWork = 150;
  const Pattern& pattern = tile.pattern();
  double nodes = 0;
  const auto face = [&](std::initializer_list<Index> pinned) {
    ScaledProduct own = shape;
    for (const Index s : pinned) own.multiply(tile.latent(s)[i]);
    std::vector<Side> sides;
    double independent = 0;
    for (const CensoredCell& cell : pattern.censored) {
      const auto is_limit = [&](Index s) { return s == cell.lower || s == cell.upper; };
      if (std::any_of(pinned.begin(), pinned.end(), is_limit)) continue;
      sides.push_back({&tile.generator(cell.first_slot()), tile.range(cell, i)});
      independent += sides.back().generator->log_mass(sides.back().range);
    }
    if (sides.empty()) {
      const double u = own.value();
      const LogShape cdf =
          std::isinf(u) ? LogShape{skewing.log_cdf(own), kNaN, kNaN} : skewing.cdf_shape(u);
      return BoxProbability{kLog2 + cdf.value, cdf.slope, cdf.curvature + square(cdf.slope)};
    }
    BoxProbability box = skew_box(std::move(sides), own.value(), skewing, kLikelihoodTolerance);
    box.log -= independent;
    nodes += box.nodes;
    return box;
  };
  faces.whole = face({});
  for (Index s = 0; s < tile.slots(); ++s) {
    if (pattern.slots[s].side == 0) continue;
    const BoxProbability pinned = face({s});
    faces.pinned[s] = std::exp(pinned.log - faces.whole.log);
    faces.pinned_slope[s] = faces.pinned[s] * pinned.first;
  }
  for_each_pair_of_limits(pattern, [&](Index s, Index r) {
    faces.both(s, r) = curvature ? std::exp(face({s, r}).log - faces.whole.log) : 0;
  });
  return kNodeWork * nodes;
}

}  // namespace smvbs
