// A row under skewed or independent margins.
//
// Its likelihood is prod f(a_j) over the observed cells, times R(shape): the probability of the
// censored cells' box, with shape = lambda prod a_j. Differentiating in a limit pins that cell at
// the limit, which leaves a smaller box of the same family.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "smvbs/distribution/skew_box.h"
#include "smvbs/likelihood/row.h"

namespace smvbs {

class SkewRow final : public RowDependence {
 public:
  SkewRow(const Model& model, double lambda, double rounding)
      : model_(model), lambda_(lambda), rounding_(rounding), shape_slope_(2 * model.columns()) {}

  void score(const LatentRow& row, RowTerms& terms) override {
    terms.value = 0;
    if (model_.skewed()) terms.dependence_gradient[0] = 0;
    for (Index s = 0; s < count(row.slots); ++s) {
      const Slot& slot = row.slots[s];
      const LogShape own =
          slot.side == 0 ? margin(slot).rounded_shape(slot.a, rounding_) : LogShape{};
      terms.value += own.value;
      terms.slot_gradient[s] = own.slope;
      terms.slot_hessian(s, s) = own.curvature;
      for (Index r = 0; r < s; ++r) terms.slot_hessian(s, r) = 0;
      if (model_.skewed()) terms.mixed_hessian(0, s) = 0;
    }
    // With a cell missing, the others are independent.
    const bool skewed = model_.skewed() && row.observed + count(row.censored) == model_.columns();
    skewed ? add_skewed(row, terms) : add_independent_limits(row, terms);
  }

  void add_own_hessian(Matrix& hessian, Index at) const override {
    if (model_.skewed()) hessian(at, at) += own_hessian_;
  }

 private:
  const Generator& margin(const Slot& slot) const { return *model_.generators[slot.column]; }
  static double nonzero(double a) { return a == 0 ? kNearZero : a; }

  void add_independent_limits(const LatentRow& row, RowTerms& terms) const {
    double log_mass = 0;
    for (Index s = 0; s < count(row.slots); ++s) {
      const Slot& slot = row.slots[s];
      if (slot.side == 0) continue;
      const bool second_limit = s > 0 && row.slots[s - 1].column == slot.column;
      if (!second_limit) {
        log_mass = margin(slot).log_mass(row.censored[slot.box_position].range);
        terms.value += log_mass;
      }
      const LogShape density = margin(slot).density_shape(slot.a);
      const double slope = slot.side * std::exp(density.value - log_mass);
      terms.slot_gradient[s] = slope;
      terms.slot_hessian(s, s) = slope * (density.slope - slope);
      if (second_limit) terms.slot_hessian(s, s - 1) = -slope * terms.slot_gradient[s - 1];
    }
  }

  // R for the censored cells but those at the two given places.
  BoxProbability box(const LatentRow& row, const ScaledProduct& shape, Index skip = -1,
                     Index also_skip = -1) const {
    std::vector<Side> sides;
    for (Index c = 0; c < count(row.censored); ++c) {
      if (c == skip || c == also_skip) continue;
      sides.push_back({model_.generators[row.censored[c].column].get(), row.censored[c].range});
    }
    const Generator& skewing = *model_.generators.back();
    if (!sides.empty())
      return skew_box(std::move(sides), shape.value(), skewing, kLikelihoodTolerance);
    const LogShape cdf = cdf_shape(shape);
    return {kLog2 + cdf.value, cdf.slope, cdf.curvature + square(cdf.slope)};
  }

  LogShape cdf_shape(const ScaledProduct& shape) const {
    const Generator& skewing = *model_.generators.back();
    const double u = shape.value();
    return std::isinf(u) ? LogShape{skewing.log_cdf(shape), kNaN, kNaN} : skewing.cdf_shape(u);
  }

  void add_skewed(const LatentRow& row, RowTerms& terms) {
    ScaledProduct scaled_product;
    ScaledProduct scaled_shape(lambda_);
    for (const Slot& slot : row.slots) {
      if (slot.side != 0) continue;
      scaled_product.multiply(nonzero(slot.a));
      scaled_shape.multiply(nonzero(slot.a));
    }
    LogShape log_box;
    if (row.censored.empty()) {
      log_box = cdf_shape(scaled_shape);
      log_box.value += kLog2;
    } else {
      const BoxProbability whole = box(row, scaled_shape);
      log_box = {whole.log, whole.first, whole.second - square(whole.first)};
      add_skewed_limits(row, scaled_shape, log_box, terms);
    }
    const double product = scaled_product.value();
    const double shape = scaled_shape.value();
    const double bend = log_box.slope + log_box.curvature * shape;
    terms.value += log_box.value;
    terms.dependence_gradient[0] = log_box.slope * product;
    own_hessian_ += row.weight * log_box.curvature * product * product;
    for (Index s = 0; s < count(row.slots); ++s) {
      const Slot& slot = row.slots[s];
      if (slot.side != 0) {
        terms.mixed_hessian(0, s) = shape_slope_[s] * product;
        continue;
      }
      const double inverse = 1 / nonzero(slot.a);
      const double partial = shape * inverse;
      terms.slot_gradient[s] += log_box.slope * partial;
      terms.slot_hessian(s, s) += log_box.curvature * partial * partial;
      terms.mixed_hessian(0, s) = bend * product * inverse;
      for (Index r = 0; r < count(row.slots); ++r) {
        if (row.slots[r].side != 0) {
          terms.slot_hessian(std::max(s, r), std::min(s, r)) = shape_slope_[r] * partial;
        } else if (r < s) {
          terms.slot_hessian(s, r) = bend * partial / nonzero(row.slots[r].a);
        }
      }
    }
  }

  void add_skewed_limits(const LatentRow& row, const ScaledProduct& shape, const LogShape& log_box,
                         RowTerms& terms) {
    for (Index s = 0; s < count(row.slots); ++s) {
      const Slot& slot = row.slots[s];
      if (slot.side == 0) continue;
      const LogShape density = margin(slot).density_shape(slot.a);
      ScaledProduct pinned_shape = shape;
      pinned_shape.multiply(slot.a);
      const BoxProbability pinned = box(row, pinned_shape, slot.box_position);
      const double slope = slot.side * std::exp(density.value + pinned.log - log_box.value);
      terms.slot_gradient[s] = slope;
      terms.slot_hessian(s, s) = slope * (density.slope + shape.value() * pinned.first - slope);
      shape_slope_[s] = slope * (slot.a * pinned.first - log_box.slope);
      for (Index r = 0; r < s; ++r) {
        const Slot& other = row.slots[r];
        if (other.side == 0) continue;
        terms.slot_hessian(s, r) = -slope * terms.slot_gradient[r];
        if (other.column == slot.column) continue;
        ScaledProduct both = pinned_shape;
        both.multiply(other.a);
        const double log_both = density.value + margin(other).log_density(other.a) +
                                box(row, both, slot.box_position, other.box_position).log;
        terms.slot_hessian(s, r) += slot.side * other.side * std::exp(log_both - log_box.value);
      }
    }
  }

  const Model& model_;
  double lambda_;
  double rounding_;
  double own_hessian_ = 0;
  std::vector<double> shape_slope_;  // d^2 log R / (d limit d shape), by slot
};

}  // namespace smvbs
