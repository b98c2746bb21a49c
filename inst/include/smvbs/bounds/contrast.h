// The ratio or the difference of two predictions, as one quantity.
#pragma once

#include <memory>

#include "smvbs/bounds/nearest_crossing.h"
#include "smvbs/generators/normal.h"

namespace smvbs {

// One of the two. At a position x of its `quantity`, it is base + span * exp(x) if `sign` is zero,
// and otherwise base + span * Phi(sign * x). A stress has a `table` instead: its value at an
// infinite position, at even ones across its crossing's range, and at the other infinity.
struct Compared {
  std::unique_ptr<Quantity> quantity;  // null if the position is `origin` under any parameters
  double origin;                       // at the estimate
  double base, span, sign;
  bool is_stepped;  // whether it is a quantile under loads that change
  std::vector<double> table;
};

// Its position is asinh(gap / unit), where the gap is the difference or the log of the ratio. So
// the search for a limit can take like steps however large the predictions are, and can pass zero.
class Contrast final : public Quantity {
 public:
  Contrast(Compared first, Compared second, bool is_ratio, double unit, double extent)
      : first_(std::move(first)),
        second_(std::move(second)),
        is_ratio_(is_ratio),
        unit_(unit),
        extent_(extent) {}

  void measure(const Model& model, const Vector& theta, Derivatives& out) override {
    Derivatives gap;
    gap.reset(theta.size());
    for (const auto& [own, sign] : {std::pair{&first_, 1.0}, std::pair{&second_, -1.0}}) {
      const Derivatives at = position(*own, model, theta);
      const LogShape term = is_ratio_ ? logarithm(*own, at.value) : prediction(*own, at.value);
      const double weight = sign / unit_;
      if (std::isfinite(at.value)) {
        add_function({weight * term.value, weight * term.slope, weight * term.curvature}, at, gap);
      } else {
        gap.value += weight * term.value;
      }
    }
    const double slope = 1 / std::hypot(1, gap.value);
    out = function_of({std::asinh(gap.value), slope, -gap.value * slope * square(slope)}, gap);
  }

  double extent() const override { return extent_; }
  bool has_kinks() const override { return first_.is_stepped || second_.is_stepped; }

 private:
  static constexpr double kStep = 1e-3;  // of a difference, in the position or else the probit

  static Derivatives position(const Compared& own, const Model& model, const Vector& theta) {
    Derivatives found;
    found.value = own.origin;
    if (!own.quantity) return found;
    if (is_crossing(*own.quantity)) return crossing(*own.quantity, own.origin, model, theta);
    own.quantity->measure(model, theta, found);
    return found;
  }

  // The position x at which the probit G(theta, x) meets its target. Its derivatives follow from
  // those of G by the implicit function theorem.
  static Derivatives crossing(Quantity& quantity, double origin, const Model& model,
                              const Vector& theta) {
    Crossing& path = *quantity.crossing();
    const double middle = quantity.anchor(model, theta);
    const auto probit = [&](double at) {
      path.move_to(at);
      const double value = quantity.value(model, theta);
      return std::isnan(value) ? std::copysign(kInf, path.direction() * (at - middle)) : value;
    };
    Derivatives found;
    const double x = found.value =
        nearest_crossing(probit, path.direction(), path.target(),
                         std::isfinite(origin) ? origin : middle, path.range(), middle);
    if (!std::isfinite(x)) return found;
    const double step = kStep * std::fmin(kStep / std::abs(probit(x + kStep) - path.target()), 1);
    std::array<Derivatives, 3> near;
    for (int k = 0; k < 3; ++k) {
      path.move_to(x + (k - 1) * step);
      quantity.measure(model, theta, near[k]);
    }
    const auto& [below, at, above] = near;
    const double rate = (above.value - below.value) / (2 * step);
    const double bend = (above.value - 2 * at.value + below.value) / square(step);
    found = function_of({x, -1 / rate, 0}, at);
    const Vector turn =
        ((above.gradient - below.gradient) / step + bend * found.gradient) / (2 * rate);
    for (Index k = 0; k < turn.size(); ++k)
      found.hessian.col(k) -= turn[k] * found.gradient + found.gradient[k] * turn;
    return found;
  }

  static LogShape log_share(const Compared& own, double x) {
    if (own.sign == 0) return {x, 1, 0};
    const LogShape cdf = standard_normal().cdf_shape(own.sign * x);
    return {cdf.value, own.sign * cdf.slope, cdf.curvature};
  }

  static LogShape prediction(const Compared& own, double x) {
    if (!own.table.empty()) return tabulated(own, x);
    const LogShape log = log_share(own, x);
    const double part = own.span * std::exp(log.value);
    return {own.base + part, part * log.slope, part * (log.curvature + square(log.slope))};
  }

  // It keeps the digits of a chance that is near 0 or 1.
  static LogShape logarithm(const Compared& own, double x) {
    if (own.table.empty() && own.base == 0) {
      const LogShape log = log_share(own, x);
      return {std::log(own.span) + log.value, log.slope, log.curvature};
    }
    const LogShape plain = prediction(own, x);
    const double slope = plain.slope / plain.value;
    return {std::log(std::max(plain.value, 0.0)), slope,
            plain.curvature / plain.value - square(slope)};
  }

  // The cubic through the nearest four values, by Newton's differences.
  static LogShape tabulated(const Compared& own, double x) {
    if (!std::isfinite(x)) return {x > 0 ? own.table.back() : own.table.front(), 0, 0};
    const Interval range = own.quantity->crossing()->range();
    const Index nodes = count(own.table) - 2;
    const double spacing = (range.upper - range.lower) / static_cast<double>(nodes - 1);
    const double place = (x - range.lower) / spacing;
    const Index first = std::clamp(static_cast<Index>(place) - 1, Index{0}, nodes - 4);
    const double* y = &own.table[first + 1];
    const double u = place - static_cast<double>(first);
    const double second = y[2] - 2 * y[1] + y[0];
    const double third = y[3] - 3 * (y[2] - y[1]) - y[0];
    return {y[0] + u * (y[1] - y[0] + (u - 1) * (second / 2 + (u - 2) * third / 6)),
            (y[1] - y[0] + (u - 0.5) * second + (3 * u * (u - 2) + 2) * third / 6) / spacing,
            (second + (u - 1) * third) / square(spacing)};
  }

  Compared first_, second_;
  bool is_ratio_;
  double unit_;
  double extent_;
};

}  // namespace smvbs
