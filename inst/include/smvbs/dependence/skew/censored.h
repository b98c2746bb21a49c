// Whole skewed units, one at a time: those with censored cells, and those whose product of latent
// values is out of a double's range.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "smvbs/dependence/skew/convolution.h"
#include "smvbs/dependence/skew/owen.h"
#include "smvbs/likelihood/unit_terms.h"

namespace smvbs {

class SkewUnits {
 public:
  using Lattices = std::vector<std::shared_ptr<const SkewLattice>>;

  // `normal` says whether all generators are. `lattices` gives none where some generator has none.
  SkewUnits(const LatentTile& tile, const MarginTerms& margins, double lambda,
            const Generator& skewing, bool normal, std::function<const Lattices&()> lattices)
      : tile_(tile),
        margins_(margins),
        slots_(tile.pattern().slots),
        lambda_(lambda),
        skewing_(skewing),
        lattices_(std::move(lattices)),
        faces_(tile.slots()),
        densities_(tile.slots()),
        by_shape_(tile.slots()) {
    const Index censored = count(tile.pattern().censored);
    if (normal && censored > 0 && censored <= OwenFaces::kMostCells) owen_.emplace(tile, margins);
    for (Index s = 0; s < tile.slots(); ++s) {
      if (slots_[s].side == 0) continue;
      densities_[s] = tile.shape_scratch();
      tile.generator(s).density_shapes(tile.latent(s), tile.lanes(), 0, densities_[s]);
    }
  }

  void score(Index i, const double* a, UnitTerms& terms) {
    ScaledProduct product;
    ScaledProduct shape(lambda_);
    terms.value = 0;
    for (Index s = 0; s < count(slots_); ++s) {
      terms.value += margins_[s].value[i];
      if (slots_[s].side != 0) continue;
      product.multiply(nonzero(a[s]));
      shape.multiply(nonzero(a[s]));
    }
    if (!quick_faces(i, shape.value())) integrate_faces(tile_, i, shape, skewing_, faces_);
    terms.value += faces_.whole.log;
    set_limit_terms(i, a, shape.value(), terms);
    set_shape_terms(i, a, product.value(), shape.value(), terms);
  }

 private:
  static double nonzero(double a) { return a == 0 ? kNearZero : a; }

  bool quick_faces(Index i, double shape) {
    if (owen_ && (*owen_)(i, shape, faces_)) return true;
    if (tile_.pattern().censored.empty() || (owen_ && count(tile_.pattern().censored) == 1))
      return false;
    if (!convolution_ && !lattices_().empty()) convolution_.emplace(tile_, margins_, lattices_());
    return convolution_ && (*convolution_)(i, shape, faces_);
  }

  void set_limit_terms(Index i, const double* a, double shape, UnitTerms& terms) {
    for (Index s = 0; s < count(slots_); ++s) {
      if (slots_[s].side == 0) continue;
      const double hazard = margins_[s].slope[i];
      const double slope = terms.gradient[s] = hazard * faces_.pinned[s];
      const double tilt = hazard * faces_.pinned_slope[s];
      terms.hessian(s, s) = slope * (densities_[s].slope[i] - slope) + shape * tilt;
      by_shape_[s] = a[s] * tilt - slope * faces_.whole.first;
      if (s > 0 && slots_[s - 1].cell == slots_[s].cell)
        terms.hessian(s, s - 1) = -slope * terms.gradient[s - 1];
    }
    for_each_pair_of_limits(tile_.pattern(), [&](Index s, Index r) {
      terms.hessian(s, r) = margins_[s].slope[i] * margins_[r].slope[i] * faces_.both(s, r) -
                            terms.gradient[s] * terms.gradient[r];
    });
  }

  // Lambda and the observed values act through the shape.
  void set_shape_terms(Index i, const double* a, double product, double shape,
                       UnitTerms& terms) const {
    const Index own = count(slots_);
    const double slope = faces_.whole.first;
    const double curvature = faces_.whole.second - slope * slope;
    const double bend = slope + curvature * shape;
    terms.gradient[own] = slope * product;
    terms.hessian(own, own) = curvature * product * product;
    for (Index s = 0; s < own; ++s) {
      if (slots_[s].side != 0) {
        terms.hessian(own, s) = by_shape_[s] * product;
        continue;
      }
      const double inverse = 1 / nonzero(a[s]);
      const double partial = shape * inverse;
      terms.gradient[s] = margins_[s].slope[i] + slope * partial;
      terms.hessian(s, s) = margins_[s].curvature[i] + curvature * partial * partial;
      terms.hessian(own, s) = bend * product * inverse;
      for (Index r = 0; r < own; ++r) {
        if (slots_[r].side != 0) {
          terms.hessian(std::max(s, r), std::min(s, r)) = by_shape_[r] * partial;
        } else if (r < s) {
          terms.hessian(s, r) = bend * partial / nonzero(a[r]);
        }
      }
    }
  }

  const LatentTile& tile_;
  const MarginTerms& margins_;
  const std::vector<Slot>& slots_;
  double lambda_;
  const Generator& skewing_;
  std::function<const Lattices&()> lattices_;
  std::optional<OwenFaces> owen_;
  std::optional<SkewConvolution> convolution_;
  SkewFaces faces_;
  std::vector<ShapeArrays> densities_;  // at the limits
  std::vector<double> by_shape_;        // d^2 log R / (d limit d shape)
};

}  // namespace smvbs
