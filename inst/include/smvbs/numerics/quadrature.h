// Integrals of positive functions that are given by their logarithm, so that no tail underflows.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "smvbs/numerics/arithmetic.h"
#include "smvbs/numerics/coefficients.h"

namespace smvbs {

// Bounds on the gap between the Gauss and the Kronrod estimate. On a smooth integrand the error of
// the Kronrod estimate, which is the one returned, is about the gap to the power 1.5.
inline constexpr double kTightTolerance = 1e-11;
inline constexpr double kLikelihoodTolerance = 1e-7;

// An integrand's logarithm, and two quantities to be averaged with it as the weight. Integrating
// gives the logarithm of the integral and the two means.
struct Weighted {
  double log = -kInf;
  double first = 0;
  double second = 0;
};

namespace quadrature {

// The distance over which the integrand falls by a factor of about e.
template <class Integrand>
double decay_length(const Integrand& f, double top, double length, double guess) {
  double width = std::min(guess, length);
  double drop = top - f(width).log;
  while (drop > 4 && width > 1e-300) {
    width /= std::clamp(std::sqrt(drop), 3.0, 1e6);
    drop = top - f(width).log;
  }
  while (drop < 0.3 && width < std::min(length, 1e290)) {
    const double wider = std::min(3 * width, length);
    drop = top - f(wider).log;
    if (drop < 12) width = wider;
  }
  return width;
}

struct Panel {
  double sum = 0;
  double first = 0;
  double second = 0;
  double gap = 0;
};

// One Gauss-Kronrod panel in v, where the integrand's argument is width * sinh(v).
template <class Integrand>
Panel sinh_panel(const Integrand& f, double top, double width, double from, double to) {
  Panel panel;
  double gauss = 0;
  for (int k = 0; k < 31; ++k) {
    const double grown = std::expm1(from + (to - from) * coefficients::kKronrodNodes[k]);
    const double sinh = 0.5 * (grown + grown / (grown + 1));
    const Weighted at = f(width * sinh);
    const double height =
        std::exp(std::min(at.log - top, 600.0)) * (grown + 1 - sinh) * (to - from);
    if (!(height > 0)) continue;
    const double weight = height * coefficients::kKronrodWeights[k];
    panel.sum += weight;
    panel.first += weight * at.first;
    panel.second += weight * at.second;
    gauss += height * coefficients::kEmbeddedWeights[k];
  }
  panel.gap = std::abs(panel.sum - gauss);
  return panel;
}

}  // namespace quadrature

// Integrates f over [0, length], where f is largest at or near 0 and `length` may be infinite.
// `guess` is a rough scale of its decay. The substitution width * sinh(v) is linear across the peak
// and logarithmic beyond it, so that light and heavy tails both need few panels.
template <class Integrand>
Weighted integrate_decreasing(const Integrand& f, double length, double guess, double tolerance) {
  const Weighted peak = f(0.0);
  if (!(length > 0) || !(peak.log > -kInf)) return {};
  // The integral is the peak times a width, whose logarithm is lost in rounding here.
  if (peak.log < -1e15) return peak;
  const double width = quadrature::decay_length(f, peak.log, length, guess);
  const double last = std::asinh(std::min(std::min(length, 1e300) / width, 1e300));
  const double negligible = peak.log + std::log(tolerance) - 13;
  double end = 2.2;
  while (end < last && f(width * std::sinh(end)).log + end > negligible) end *= 1.25;
  end = std::min(end, last);
  tolerance = std::max(tolerance, 8 * kEpsilon * std::abs(peak.log));

  quadrature::Panel total;
  std::array<double, 48> pending;  // Right ends of the panels still to do, the nearest last.
  std::size_t depth = 0;
  pending[depth++] = end;
  while (pending[depth - 1] > 6) pending[depth] = pending[depth - 1] / 3, ++depth;
  double from = 0;
  double size = 0;
  for (int panels = 0; depth > 0; ++panels) {
    const double to = pending[depth - 1];
    const quadrature::Panel panel = quadrature::sinh_panel(f, peak.log, width, from, to);
    size = std::max(size, total.sum + panel.sum);
    if (panel.gap > tolerance * size && depth < pending.size() && panels < 400) {
      pending[depth++] = (from + to) / 2;
      continue;
    }
    total.sum += panel.sum;
    total.first += panel.first;
    total.second += panel.second;
    from = pending[--depth];
  }
  if (total.sum == 0) return {peak.log + std::log(width), peak.first, peak.second};
  return {peak.log + std::log(total.sum) + std::log(width), total.first / total.sum,
          total.second / total.sum};
}

// The same for a bare log integrand.
template <class LogIntegrand>
double log_integral(const LogIntegrand& f, double length, double guess, double tolerance) {
  return integrate_decreasing([&](double x) { return Weighted{f(x)}; }, length, guess, tolerance)
      .log;
}

// A point of [lower, upper] where the concave function h is within about 1 of its maximum, by
// bracketing and then golden section search.
template <class Concave>
double near_maximum(const Concave& h, double lower, double upper, double guess) {
  double middle = std::clamp(guess, lower, upper);
  double best = h(middle);
  std::array<double, 2> end{};
  std::array<double, 2> value{};
  for (int side = 0; side < 2; ++side) {
    // The right side is known already if the left side moved the middle.
    if (side == 1 && middle != std::clamp(guess, lower, upper)) break;
    for (double step = side == 0 ? -1 : 1;; step *= 3) {
      end[side] = std::clamp(middle + step, lower, upper);
      value[side] = end[side] == middle ? best : h(end[side]);
      if (!(value[side] > best)) break;
      end[1 - side] = middle;
      value[1 - side] = best;
      middle = end[side];
      best = value[side];
    }
  }
  const double flat = 0.3 + 8 * kEpsilon * std::abs(best);
  for (int step = 0; step < 200; ++step) {
    const int wide = middle - end[0] > end[1] - middle ? 0 : 1;
    // The middle may start at an end of the bracket, where equal values prove nothing.
    if (step > 0 && best - std::min(value[0], value[1]) < flat) break;
    const double trial = middle + 0.382 * (end[wide] - middle);
    if (trial == middle) break;
    const double at = h(trial);
    const int replaced = at > best ? 1 - wide : wide;
    end[replaced] = at > best ? middle : trial;
    value[replaced] = at > best ? best : at;
    if (at > best) middle = trial, best = at;
  }
  return middle;
}

// The logarithm of the integral of exp(h) over [lower, upper], for a concave h.
template <class Concave>
double log_integral_concave(const Concave& h, double lower, double upper, double tolerance) {
  const double mode = near_maximum(h, lower, upper, 0.0);
  return log_sum(log_integral([&](double x) { return h(mode - x); }, mode - lower, 1, tolerance),
                 log_integral([&](double x) { return h(mode + x); }, upper - mode, 1, tolerance));
}

}  // namespace smvbs
