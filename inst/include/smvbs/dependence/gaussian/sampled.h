// A Gaussian unit with many censored cells, by the lattice rule.
//
// The gradient is exact for the rule's value. The Hessian is rougher: it comes from the means and
// covariances of a fully observed unit's derivatives over the rule's points (Louis, 1982).
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/distribution/normal_lattice.h"

namespace smvbs {

class SampledNormalUnit {
 public:
  SampledNormalUnit(const Pattern& pattern, const NormalCells& cells, bool coarse)
      : pattern_(pattern), cells_(cells), lattice_(censored_covariance(cells), coarse) {
    slopes_.col(p_).setOnes();
    scores_.col(scores_.cols() - 1).setOnes();
  }

  void operator()(const double* a, std::uint64_t key, UnitTerms& terms) {
    terms.value = condition_on_observed(pattern_, cells_, a, gradient_.data(), ranges_.data());
    score_sums_.setZero(scores_.cols(), scores_.cols());
    slope_sums_.setZero(p_, p_);
    mixed_sums_.setZero(p_, slots_);
    share_sums_.setZero(slots_, slots_);
    terms.value += lattice_.integrate(ranges_, key, [&] { accumulate(); });
    terms.error = lattice_.error();
    set_gradient(terms);
    set_hessian(1 / lattice_.total_weight(), terms);
  }

 private:
  static constexpr Index kChunk = NormalLattice::kChunk;

  const double* ones() const { return &slopes_(0, p_); }
  static Rows<const double> view(const Matrix& matrix, Index from, Index columns) {
    return {&matrix(0, from), kChunk, kChunk, columns};
  }

  void set_gradient(UnitTerms& terms) const {
    const std::vector<Interval> by_limit = lattice_.limit_slopes();
    // How a shift of each cell moves the box, and what that does to its log probability.
    Matrix moves(k_, p_);
    Vector by_shift = Vector::Zero(p_);
    for (Index j = 0; j < p_; ++j) {
      for (Index c = 0; c < k_; ++c) {
        moves(c, j) = cells_.box_shift(c, j);
        by_shift[j] += moves(c, j) * (by_limit[c].lower + by_limit[c].upper);
      }
    }
    for (Index s = 0; s < slots_; ++s) {
      const Slot& slot = pattern_.slots[s];
      terms.gradient[s] = slot.side == 0  ? gradient_[slot.cell] + by_shift[slot.cell]
                          : slot.side < 0 ? by_limit[slot.censored].lower
                                          : by_limit[slot.censored].upper;
    }
    Matrix spread(k_, p_);
    multiply(lattice_.covariance_slopes(), moves, spread);
    for (const auto& [j, k, place] : cells_.pairs) {
      terms.gradient[slots_ + place] = (gradient_[j] + by_shift[j]) * gradient_[k] +
                                       gradient_[j] * by_shift[k] - cells_.split.precision(j, k) +
                                       2 * moves.col(j).dot(spread.col(k));
    }
  }

  // Adds a chunk of points to the sums for the Hessian. When a limit moves, a point is taken to
  // keep its distance from a single limit, or its relative position between two.
  void accumulate() {
    const ArrayKernels& math = arrays();
    Vector loadings(k_);
    for (Index j = 0; j < p_; ++j) {
      for (Index c = 0; c < k_; ++c) loadings[c] = -precision_(cells_.censored[c], j);
      math.combine(&slopes_(0, j), lattice_.points(), loadings.data());
      math.multiply_add(&slopes_(0, j), gradient_[j], ones(), ones(), kChunk);
    }
    for (Index s = 0; s < slots_; ++s) {
      const Slot& slot = pattern_.slots[s];
      const double stretch = stretch_of(slot);
      if (stretch != 0) {
        const Interval range = ranges_[slot.censored];
        math.multiply(&shares_(0, s), stretch, lattice_.points().column(slot.censored), ones(),
                      kChunk);
        math.multiply_add(&shares_(0, s), -stretch * (slot.side < 0 ? range.upper : range.lower),
                          ones(), ones(), kChunk);
      }
      math.multiply(&scores_(0, s), 1, &slopes_(0, slot.cell), &shares_(0, s), kChunk);
    }
    for (Index a = 0; a < count(cells_.pairs); ++a) {
      math.multiply(&scores_(0, slots_ + a), 1, &slopes_(0, cells_.pairs[a].j),
                    &slopes_(0, cells_.pairs[a].k), kChunk);
    }
    add_lower_cross(scores_, score_sums_);
    add_lower_cross(slopes_, slope_sums_);
    add_lower_cross(shares_, share_sums_);
    math.cross(1, lattice_.weights(), view(slopes_, 0, p_), view(shares_, 0, slots_),
               mixed_sums_.data(), p_);
  }

  // The derivative of the log of an interval's width in one of its limits; otherwise zero.
  double stretch_of(const Slot& slot) const {
    if (slot.side == 0) return 0;
    return slot.side / (ranges_[slot.censored].upper - ranges_[slot.censored].lower);
  }

  void add_lower_cross(const Matrix& x, Matrix& sums) const {
    for (Index j = 0; j < sums.cols(); ++j) {
      arrays().cross(1, lattice_.weights(), view(x, j, sums.cols() - j), view(x, j, 1), &sums(j, j),
                     sums.rows());
    }
  }

  void set_hessian(double scale, UnitTerms& terms) {
    const Index size = scores_.cols() - 1;
    const auto mean = [&](Index a) { return scale * score_sums_(size, a); };
    const auto covariance = [&](Index a, Index b) {
      return scale * score_sums_(a, b) - mean(a) * mean(b);
    };
    slope_sums_ *= scale;
    mirror_lower(slope_sums_);
    for (Index s = 0; s < slots_; ++s) {
      const Slot& slot = pattern_.slots[s];
      for (Index r = 0; r <= s; ++r) {
        const Slot& other = pattern_.slots[r];
        terms.hessian(s, r) = covariance(s, r) -
                              precision_(slot.cell, other.cell) * scale * share_sums_(s, r) -
                              (slot.cell == other.cell ? stretch_of(slot) * stretch_of(other) : 0);
      }
    }
    for (Index a = 0; a < count(cells_.pairs); ++a) {
      const CellPair& pair = cells_.pairs[a];
      const Index at = slots_ + pair.place;
      for (Index s = 0; s < slots_; ++s) {
        const Index cell = pattern_.slots[s].cell;
        terms.hessian(at, s) =
            covariance(slots_ + a, s) - scale * (precision_(pair.j, cell) * mixed_sums_(pair.k, s) +
                                                 precision_(pair.k, cell) * mixed_sums_(pair.j, s));
      }
      for (Index b = 0; b <= a; ++b) {
        terms.hessian(at, slots_ + cells_.pairs[b].place) =
            covariance(slots_ + a, slots_ + b) +
            correlation_curvature(precision_, slope_sums_, 1, pair, cells_.pairs[b]);
      }
    }
  }

  const Pattern& pattern_;
  const NormalCells& cells_;
  Index k_ = count(pattern_.censored);
  Index p_ = pattern_.cells;
  Index slots_ = count(pattern_.slots);
  NormalLattice lattice_;
  Matrix precision_ = Cholesky(cells_.correlation).inverse();  // of all the cells
  std::vector<double> gradient_ = std::vector<double>(p_);
  std::vector<Interval> ranges_ = std::vector<Interval>(k_);
  // A row for each point of a chunk.
  Matrix shares_ = Matrix::Ones(kChunk, slots_);  // how far a cell moves with each of its slots
  Matrix slopes_{kChunk, p_ + 1};                 // of the log density in each cell, then ones
  Matrix scores_{kChunk, slots_ + count(cells_.pairs) + 1};  // less their constants, then ones
  Matrix score_sums_;
  Matrix slope_sums_;
  Matrix mixed_sums_;
  Matrix share_sums_;
};

}  // namespace smvbs
