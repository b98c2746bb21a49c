// The probability of a normal box of many dimensions, by a rank-1 lattice rule (quasi-Monte Carlo),
// with the exact gradient of that approximation.
//
// Each coordinate in turn is drawn within its range, given the earlier ones, and a point's weight
// is the product of those ranges' probabilities (Genz, 1992). The points depend on a key alone, so
// the result is deterministic and smooth. Two random shifts of the lattice measure its error.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "smvbs/distribution/sampling.h"
#include "smvbs/generators/normal.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

class NormalLattice {
 public:
  static constexpr Index kChunk = 128;

  // The coarse rule suits one of many integrals that are to be averaged. Another's order() keeps a
  // nearby box on the same smooth piece of the rule.
  NormalLattice(Matrix covariance, bool coarse, std::vector<Index> order = {})
      : points_(coefficients::kLatticePoints[coarse ? 1 : 0]),
        strides_(coefficients::kLatticeGenerators[coarse ? 1 : 0]),
        k_(covariance.rows()),
        covariance_(std::move(covariance)),
        given_order_(std::move(order)),
        partials_(kChunk, kPartials * k_) {}

  // Returns the log probability. Calls visit() once each chunk of points has been drawn.
  template <class Visit>
  double integrate(const std::vector<Interval>& ranges, std::uint64_t key, const Visit& visit) {
    order_steps(ranges);
    factor_slopes_.setZero(k_, k_);
    std::array<double, 2> totals{};
    for (int shift = 0; shift < 2; ++shift) {
      for (Index first = 0; first < points_; first += kChunk) {
        draw(stream(key, shift), first);
        totals[shift] += sum(weights_.data());
        visit();
        run_backward();
      }
    }
    total_ = totals[0] + totals[1];
    error_ = std::abs(totals[0] - totals[1]) / total_;
    return std::log(total_ / (2 * points_));
  }

  // The weights and points of the chunk that visit() is called for.
  const double* weights() const { return weights_.data(); }
  Rows<const double> points() const { return {deviations_.data(), kChunk, kChunk, k_}; }

  // After integrate(): the sum of all weights, and an estimate of the relative error.
  double total_weight() const { return total_; }
  double error() const { return error_; }
  std::vector<Index> order() const {
    std::vector<Index> coordinates(k_);
    for (Index a = 0; a < k_; ++a) coordinates[a] = steps_[a].coordinate;
    return coordinates;
  }

  // The log probability's derivatives in each range's limits.
  std::vector<Interval> limit_slopes() const {
    std::vector<Interval> slopes(k_);
    for (const Step& step : steps_) {
      Interval& own = slopes[step.coordinate];
      own = {step.slopes.lower * step.scale / total_, step.slopes.upper * step.scale / total_};
      if (step.scale < 0) std::swap(own.lower, own.upper);
    }
    return slopes;
  }

  // The symmetric G for which the log probability changes by trace(G d covariance).
  Matrix covariance_slopes() const {
    Matrix by_step(k_, k_);
    multiply_transposed(factor_, factor_slopes_, by_step);
    mirror_lower(by_step);
    Matrix inverse = Matrix::Identity(k_, k_);
    solve_lower(factor_, inverse);
    Matrix slopes(k_, k_);
    multiply_transposed(inverse, by_step, slopes);
    multiply(slopes, inverse, by_step);
    for (Index a = 0; a < k_; ++a) {
      for (Index b = 0; b < k_; ++b)
        slopes(steps_[b].coordinate, steps_[a].coordinate) = by_step(b, a) / (2 * total_);
    }
    return slopes;
  }

 private:
  static constexpr Index kPartials = 4;
  static constexpr Index kStrides = std::size(coefficients::kLatticeGenerators[0]);

  // One coordinate, in the order of drawing. Its range is standardized, and reflected if the lower
  // limit would be infinite or far out.
  struct Step {
    Index coordinate;
    double scale;
    Interval range;
    Interval slopes;  // of the total weight in those limits
  };

  double sum(const double* x) const { return arrays().dot(x, ones_.data(), kChunk); }

  // A Cholesky factor that takes the least likely coordinate first, given typical values of the
  // earlier ones.
  void order_steps(const std::vector<Interval>& ranges) {
    std::vector<Index> order(k_);
    std::iota(order.begin(), order.end(), 0);
    if (!given_order_.empty()) order = given_order_;
    Matrix loadings = Matrix::Zero(k_, k_);  // steps by coordinates
    Vector means = Vector::Zero(k_);
    Vector variances = covariance_.diagonal();
    const auto standardized = [&](Index c) {
      const double sd = std::sqrt(variances[c]);
      return Interval{(ranges[c].lower - means[c]) / sd, (ranges[c].upper - means[c]) / sd};
    };
    factor_.resize(k_, k_);
    for (Index step = 0; step < k_; ++step) {
      double least = kInf;
      for (Index other = step; other < k_ && given_order_.empty(); ++other) {
        const double log_mass = standard_normal().log_mass(standardized(order[other]));
        if (log_mass < least) least = log_mass, std::swap(order[step], order[other]);
      }
      const Index c = order[step];
      const Interval range = standardized(c);
      const double typical = std::exp(lanes::log_normal_density(range.lower) - least) -
                             std::exp(lanes::log_normal_density(range.upper) - least);
      const double sd = loadings(step, c) = std::sqrt(variances[c]);
      for (Index other = step + 1; other < k_; ++other) {
        const Index e = order[other];
        loadings(step, e) = (covariance_(c, e) - loadings.col(c).dot(loadings.col(e))) / sd;
        means[e] += loadings(step, e) * typical;
        variances[e] -= square(loadings(step, e));
      }
      factor_.row(step) = loadings.col(c);
      const double scale = (range.lower == -kInf || range.upper < -2 ? -1 : 1) / sd;
      steps_[step] = {c, scale, {ranges[c].lower * scale, ranges[c].upper * scale}, {0, 0}};
      if (scale < 0) std::swap(steps_[step].range.lower, steps_[step].range.upper);
    }
    transposed_ = factor_.transpose();
  }

  void draw(std::uint64_t key, Index first) {
    const ArrayKernels& math = arrays();
    for (Index i = 0; i < kChunk; ++i) weights_[i] = first + i < points_ ? 1 : 0;
    for (Index a = 0; a < k_; ++a) {
      // A simulated unit can have more censored cells than the table has strides.
      const Index stride = strides_[a % kStrides] * (1 + a / kStrides * 100) % points_;
      const double shift = uniform_draw(key, a) * points_;
      const double within = shift - std::floor(shift);
      Index place = (first * stride + static_cast<Index>(shift)) % points_;
      for (Index i = 0; i < kChunk; ++i) {
        // The baker's (tent) transformation makes the integrand periodic.
        uniform_[i] = std::abs((static_cast<double>(place) + within) * (2.0 / points_) - 1);
        place += place + stride < points_ ? stride : stride - points_;
      }
      const Step& step = steps_[a];
      double* deviation = &deviations_(0, step.coordinate);
      double* z = &z_(0, a);
      math.combine(deviation, {z_.data(), kChunk, kChunk, a}, &transposed_(0, a));
      math.multiply(&means_(0, a), step.scale, deviation, ones_.data(), kChunk);
      math.truncated_normal(step.range.lower, step.range.upper, &means_(0, a), uniform_.data(),
                            kChunk, z, weights_.data(), &partials_(0, kPartials * a));
      if (step.scale < 0) math.multiply(z, -1, z, ones_.data(), kChunk);
      math.multiply_add(deviation, factor_(a, a), z, ones_.data(), kChunk);
    }
  }

  // Reverse-mode differentiation of the chunk's total weight. Column a of `adjoints_` becomes the
  // derivative in what the earlier steps add to step a's coordinate.
  void run_backward() {
    const ArrayKernels& math = arrays();
    double* by_z = &adjoints_(0, k_);
    double* by_limit = &adjoints_(0, k_ + 1);
    for (Index a = k_ - 1; a >= 0; --a) {
      Step& step = steps_[a];
      double* own = &adjoints_(0, a);
      math.combine(by_z, {own + kChunk, kChunk, kChunk, k_ - 1 - a}, &factor_(a, a) + 1);
      std::fill_n(own, kChunk, 0.0);
      for (Index side = 0; side < (step.range.upper < kInf ? 2 : 1); ++side) {
        const double* partials = &partials_(0, kPartials * a + 2 * side);
        math.multiply(by_limit, 1, weights_.data(), partials, kChunk);
        math.multiply_add(by_limit, step.scale < 0 ? -1 : 1, by_z, partials + kChunk, kChunk);
        const double total = sum(by_limit);
        (side == 0 ? step.slopes.lower : step.slopes.upper) += total;
        const double limit = side == 0 ? step.range.lower : step.range.upper;
        factor_slopes_(a, a) +=
            (math.dot(by_limit, &means_(0, a), kChunk) - limit * total) / factor_(a, a);
        math.multiply_add(own, -step.scale, by_limit, ones_.data(), kChunk);
      }
      for (Index b = 0; b < a; ++b) factor_slopes_(a, b) += math.dot(own, &z_(0, b), kChunk);
    }
  }

  Index points_;
  const int* strides_;
  Index k_;
  Matrix covariance_;
  std::vector<Index> given_order_;
  std::vector<Step> steps_ = std::vector<Step>(k_);
  Matrix factor_;  // in the order of the steps
  Matrix transposed_;
  Matrix factor_slopes_;
  double total_ = 0;
  double error_ = 0;
  // A row for each point of a chunk.
  Vector ones_ = Vector::Ones(kChunk);
  Vector weights_ = Vector(kChunk);
  Vector uniform_ = Vector(kChunk);
  Matrix z_{kChunk, k_};
  Matrix means_{kChunk, k_};
  Matrix deviations_{kChunk, k_};  // by coordinate
  Matrix partials_;
  Matrix adjoints_{kChunk, k_ + 2};
};

}  // namespace smvbs
