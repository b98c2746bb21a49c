// A generator: a unimodal law on the real line, symmetric about zero.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "smvbs/lanes/kernel_table.h"
#include "smvbs/numerics/arithmetic.h"
#include "smvbs/numerics/quadrature.h"
#include "smvbs/numerics/root.h"

namespace smvbs {

// The logarithm of a function, with its first two derivatives.
struct LogShape {
  double value = 0;
  double slope = 0;
  double curvature = 0;
};

struct Interval {
  double lower;
  double upper;
};

class Generator {
 public:
  virtual ~Generator() = default;

  virtual double log_density(double z) const = 0;
  virtual LogShape density_shape(double z) const = 0;
  // log(P(Z > z) / f(z)) for a finite z >= 0.
  virtual double log_mills(double z) const = 0;

  virtual bool is_normal() const { return false; }
  // P(Z > z) falls like z^-index.
  virtual double tail_index() const { return kInf; }
  // Whether the log density has unbounded curvature at zero.
  virtual bool has_cusp() const { return false; }
  // The log density with its cusp rounded off over the given width.
  virtual LogShape rounded_shape(double z, double /*width*/) const { return density_shape(z); }

  double log_cdf(double z) const {
    if (z == 0) return -kLog2;
    const double size = std::abs(z);
    const double tail = size == kInf ? -kInf : log_density(size) + log_mills(size);
    return z < 0 ? tail : std::log1p(-std::exp(tail));
  }

  // A heavy tail is still finite on the log scale when its argument overflows.
  double log_cdf(const ScaledProduct& product) const {
    const double z = product.value();
    if (z != -kInf || tail_index() == kInf) return log_cdf(z);
    return log_cdf(-1e300) - tail_index() * (product.log_abs() - std::log(1e300));
  }

  // For a likelihood: near 1 its value has absolute accuracy only.
  virtual LogShape cdf_shape(double z) const {
    const LogShape density = density_shape(z);
    if (std::isinf(z) || density.value == -kInf) return {z < 0 ? -kInf : 0, 0, 0};
    const double mills = log_mills(std::abs(z));
    const double value =
        z < 0 ? density.value + mills : std::log(1 - std::exp(density.value + mills));
    const double slope = std::exp(z < 0 ? -mills : density.value - value);
    return {value, slope, slope * (density.slope - slope)};
  }

  // rounded_shape() of a padded array.
  void density_shapes(const double* z, Index n, double width, ShapeArrays out) const {
    const bool done = quick_density_shapes(z, n, out);
    for (Index i = 0; i < n && !done; ++i) put(rounded_shape(z[i], width), out, i);
  }

  // cdf_shape() of a padded array.
  void cdf_shapes(const double* z, Index n, ShapeArrays out) const {
    const bool done = quick_cdf_shapes(z, n, out);
    for (Index i = 0; i < n && !done; ++i) put(cdf_shape(z[i]), out, i);
  }

  // log P(lower < Z < upper)
  double log_mass(Interval range) const {
    if (!(range.lower < range.upper)) return -kInf;
    if (range.upper == kInf) return log_cdf(-range.lower);
    if (range.lower == -kInf) return log_cdf(range.upper);
    if (range.upper <= 0) return log_positive_mass(-range.upper, -range.lower);
    if (range.lower >= 0) return log_positive_mass(range.lower, range.upper);
    const double outside = log_sum(log_cdf(range.lower), log_cdf(-range.upper));
    if (outside < -0.01) return log_complement(outside);
    return log_sum(log_positive_mass(0, -range.lower), log_positive_mass(0, range.upper));
  }

  // The z >= 0 with log P(Z > z) = log_tail, for log_tail <= log(1/2).
  virtual double tail_quantile(double log_tail) const {
    constexpr double kLargest = 709;
    const double depth = -kLog2 - log_tail;
    if (depth == kInf) return kInf;
    const double linear = depth / (2 * std::exp(log_density(0)));
    if (depth < 1e-10) return std::max(linear, 0.0);
    // log(-log(2 P(Z > z))) is close to linear in log z, both near zero and in a light tail.
    const auto gap = [&](double log_z) {
      const double z = std::exp(log_z);
      const double mills = log_mills(z);
      const double reached = std::max(-kLog2 - log_density(z) - mills, 1e-300);
      return ValueAndSlope{std::log(reached / depth), std::exp(log_z - mills) / reached};
    };
    const double log_z = increasing_root(gap, std::min(std::log(linear), kLargest), -400, kLargest);
    return log_z > kLargest - 1e-9 ? kInf : std::exp(log_z);
  }

  double quantile(double log_probability) const {
    return log_probability < -kLog2 ? -tail_quantile(log_probability)
                                    : tail_quantile(log_complement(log_probability));
  }

 protected:
  // These use vector kernels, and return false if there are none or some value is too extreme.
  virtual bool quick_density_shapes(const double* /*z*/, Index /*n*/, ShapeArrays /*out*/) const {
    return false;
  }

  virtual bool quick_cdf_shapes(const double* z, Index n, ShapeArrays out) const {
    std::array<double, kTile> mills;
    for (Index first = 0; first < n; first += kTile) {
      const Index size = std::min(kTile, n - first);
      const ShapeArrays part{out.value + first, out.slope + first, out.curvature + first};
      for (Index i = 0; i < size; ++i) {
        if (!std::isfinite(z[first + i])) return false;
        mills[i] = log_mills(std::abs(z[first + i]));
      }
      density_shapes(z + first, size, 0, part);
      if (arrays().cdf_from_density(z + first, mills.data(), size, part)) return false;
    }
    return true;
  }

 private:
  static void put(const LogShape& shape, ShapeArrays out, Index i) {
    out.value[i] = shape.value;
    out.slope[i] = shape.slope;
    out.curvature[i] = shape.curvature;
  }

  double log_positive_mass(double from, double to) const {
    const double near = log_cdf(-from);
    const double far = log_cdf(-to);
    if (!(near - far < 0.01)) return log_difference(near, far);
    return log_integral([&](double x) { return log_density(from + x); }, to - from, to - from,
                        kTightTolerance);
  }
};

// One generator for each margin, then the one whose cdf skews.
using Generators = std::vector<std::shared_ptr<const Generator>>;

inline bool all_normal(const Generators& generators) {
  return std::all_of(generators.begin(), generators.end(),
                     [](const auto& generator) { return generator->is_normal(); });
}

}  // namespace smvbs
