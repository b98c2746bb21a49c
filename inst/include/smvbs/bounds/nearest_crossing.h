// The time or the stress at which a chance of failure is reached, under one set of parameters.
#pragma once

#include <functional>

#include "smvbs/bounds/quantity.h"
#include "smvbs/numerics/root.h"

namespace smvbs {

// Where `probit`, which rises in that `direction`, meets its `target` nearest to a `position`. It
// is infinite if that is outside the `range`. The data lie about `middle`.
inline double nearest_crossing(const std::function<double(double)>& probit, double direction,
                               double target, double position, Interval range, double middle) {
  constexpr double kShortestStride = 1e-7, kUsualStride = 0.5, kProbeShare = 0.01,
                   kOvershoot = 1.25;
  // A remote trial must not swamp the next secant.
  const auto gap_at = [&](double at) {
    return direction * (std::asinh(probit(at)) - std::asinh(target));
  };
  double last = std::clamp(position, range.lower, range.upper);
  double last_gap = gap_at(last);
  const double way = last_gap > 0 ? -1 : 1;
  double stride = std::clamp(std::abs(last_gap) * kProbeShare, kShortestStride, kProbeShare);
  for (;;) {
    if (!(way * last < way * (way > 0 ? range.upper : range.lower))) return way * kInf;
    const double before = last;
    const double before_gap = last_gap;
    last = std::clamp(last + way * stride, range.lower, range.upper);
    // Nor does it pass the data, beyond which a formula may overflow.
    if ((last - middle) * (before - middle) < 0) last = middle, stride = 0;
    last_gap = gap_at(last);
    const double chord = before - before_gap * (last - before) / (last_gap - before_gap);
    // A stress's formula may turn back, so a stride goes only a little past where it is aimed.
    const double aimed = way * (chord - last) > 0 ? kOvershoot * way * (chord - last) : kInf;
    stride = std::min(aimed + kShortestStride, std::max(2 * stride, kUsualStride));
    if (!(way * last_gap >= 0)) continue;
    const Interval bracket{std::min(before, last), std::max(before, last)};
    const auto secant = [&](double at) {
      const double gap = gap_at(at);
      const double slope = (gap - last_gap) / (at - std::exchange(last, at));
      return ValueAndSlope{last_gap = gap, slope};
    };
    return increasing_root(secant, std::isfinite(chord) ? chord : (before + last) / 2,
                           bracket.lower, bracket.upper);
  }
}

}  // namespace smvbs
