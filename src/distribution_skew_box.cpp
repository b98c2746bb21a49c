// Probabilities under the skewed latent law, by nested quadrature.
#include <array>
#include <map>
#include <memory>
#include <utility>

#include "smvbs/distribution/normal_wedge.h"
#include "smvbs/distribution/skew_box.h"
#include "smvbs/numerics/chebyshev.h"
#include "smvbs/numerics/root.h"
#include "smvbs/runner.h"

namespace smvbs {
namespace {

// A cache of an expensive function of x > 0, as piecewise polynomials in log x. Pieces are built,
// and halved until they are accurate, only where the function is asked for.
class LogInterpolant {
 public:
  // f(x) gives {log Q, -Q' / Q, Q'' / Q}, for a decreasing, convex Q that is log-concave in log x.
  template <class Function>
  Weighted operator()(const Function& f, double x, double tolerance) {
    if (x < kSmall) {
      if (flat_below_ == kInf) find_plateau(f);
      if (x <= flat_below_) return plateau_;
    }
    const double s = std::min(std::log(x), 707.0);
    const double number = std::floor(s / kWidth);
    double from = number * kWidth;
    double width = kWidth;
    std::unique_ptr<Piece>* piece = &pieces_[static_cast<int>(number)];
    while (true) {
      if (!*piece) *piece = build(f, from, width, tolerance);
      if ((*piece)->underflows) return {};
      if ((*piece)->accurate) break;
      width /= 2;
      const bool right = s >= from + width;
      if (right) from += width;
      piece = &(*piece)->halves[right ? 1 : 0];
    }
    const double place = 2 * (s - from) / width - 1;
    const auto& curves = (*piece)->curves;
    return {curves[0](place), std::exp(curves[1](place)), std::exp(curves[2](place))};
  }

 private:
  static constexpr double kSmall = 1e-15;
  static constexpr int kNodes = 20;
  static constexpr double kWidth = 4;
  static constexpr double kLeastWidth = kWidth / 1024;

  struct Piece {
    bool accurate = false;
    bool underflows = false;
    std::array<Chebyshev<kNodes>, 3> curves;
    std::array<std::unique_ptr<Piece>, 2> halves;
  };

  // Finds an x below which Q is constant to rounding. Otherwise each level of a nested integral
  // would ask for smaller x than the level above.
  template <class Function>
  void find_plateau(const Function& f) {
    flat_below_ = kSmall;
    do {
      flat_below_ *= 1e-4;
      plateau_ = f(flat_below_);
    } while (flat_below_ > 1e-300 &&
             (flat_below_ * plateau_.first > 1e-16 || plateau_.log == -kInf));
  }

  template <class Function>
  static std::unique_ptr<Piece> build(const Function& f, double from, double width,
                                      double tolerance) {
    poll_interrupt();
    const auto bounded_log = [](double y) {
      return std::log(y > 1e-300 ? std::min(y, 1e300) : 1e-300);
    };
    std::array<std::array<double, kNodes>, 3> values{};
    for (int k = 0; k < kNodes; ++k) {
      const Weighted at = f(std::exp(from + width * (1 + Chebyshev<kNodes>::node(k)) / 2));
      values[0][k] = at.log;
      values[1][k] = bounded_log(at.first);
      values[2][k] = bounded_log(at.second);
    }
    auto piece = std::make_unique<Piece>();
    for (int curve = 0; curve < 3; ++curve) piece->curves[curve].fit(values[curve]);
    const double error = piece->curves[0].error();
    // The last node is the leftmost, where the logarithm is smallest in size.
    const double size = std::abs(values[0].back());
    const bool narrowest = width <= kLeastWidth;
    piece->underflows = size > 1e300 || (narrowest && !std::isfinite(error));
    piece->accurate = narrowest || error < tolerance * (1 + 0.01 * size);
    return piece;
  }

  std::map<int, std::unique_ptr<Piece>> pieces_;
  double flat_below_ = kInf;
  Weighted plateau_;
};

// Q(x) = P(each Z_j in its range, W > x prod Z_j), for ranges on the positive half-line and x >= 0,
// where W has the skewing generator's law. 2 Q is the box's probability under the shape -x. Its
// integrand is positive, so it stays accurate however small it is.
//
// With k coordinates, Q_k(x) is the integral of f(z) Q_{k-1}(x z) over the k-th range. Each Q_k is
// smooth in log x, so the inner levels are interpolated, and the cost is polynomial in k.
class ThinTail {
 public:
  ThinTail(std::vector<Side> sides, const Generator& skewing, double tolerance)
      : sides_(std::move(sides)),
        skewing_(skewing),
        tolerance_(tolerance),
        wedge_(!sides_.empty() && skewing.is_normal() && sides_[0].generator->is_normal()),
        interpolants_(sides_.size() > 2 ? sides_.size() - 1 : 0) {}

  // {log Q, -Q' / Q, Q'' / Q}
  Weighted operator()(double x) { return level(count(sides_), x); }
  double nodes() const { return nodes_; }

 private:
  Weighted level(Index k, double x) {
    if (x == kInf) return {};
    if (k == 0) {
      ++nodes_;
      const LogShape density = skewing_.density_shape(x);
      const double mills = skewing_.log_mills(x);
      const double hazard = std::exp(-mills);
      return {density.value + mills, hazard, -density.slope * hazard};
    }
    if (k == 1 && wedge_) return normal_level(x);
    if (k >= count(interpolants_)) return integrated_level(k, x);
    const auto exact = [&](double y) { return integrated_level(k, y); };
    return interpolants_[k](exact, x, std::max(1e-11, 0.01 * tolerance_));
  }

  Weighted normal_level(double x) {
    const Interval range = sides_[0].range;
    const Weighted near = normal_wedge(range.lower, x);
    if (range.upper == kInf || near.log == -kInf) return near;
    const Weighted far = normal_wedge(range.upper, x);
    const double share = std::exp(far.log - near.log);
    if (share > 0.99) return integrated_level(1, x);
    return {near.log + std::log1p(-share), (near.first - share * far.first) / (1 - share),
            (near.second - share * far.second) / (1 - share)};
  }

  Weighted integrated_level(Index k, double x) {
    const Side& side = sides_[k - 1];
    const auto integrand = [&](double offset) {
      const double z = side.range.lower + offset;
      const Weighted inner = level(k - 1, x * z);
      return Weighted{side.generator->log_density(z) + inner.log, z * inner.first,
                      z * inner.second * z};
    };
    const double guess = 1 / (1 + x) + 0.1 * side.range.lower;
    return integrate_decreasing(integrand, side.range.upper - side.range.lower, guess, tolerance_);
  }

  std::vector<Side> sides_;
  const Generator& skewing_;
  double tolerance_;
  bool wedge_;
  double nodes_ = 0;
  std::vector<LogInterpolant> interpolants_;
};

}  // namespace

// Each interval is a part symmetric about zero and a one-signed remainder. Skewing cancels wherever
// any coordinate is in its symmetric part, so only the box of remainders needs integrating.
BoxProbability skew_box(std::vector<Side> sides, double shape, const Generator& skewing,
                        double tolerance) {
  double log_whole = 0;
  double log_share = 0;  // of the box of remainders, under independence
  double sign = 1;
  for (Side& side : sides) {
    Interval& range = side.range;
    const double mass = side.generator->log_mass(range);
    if (mass == -kInf) return {};
    log_whole += mass;
    if (range.upper < -range.lower) {
      range = {-range.upper, -range.lower};
      sign = -sign;
    }
    if (range.lower >= 0) continue;
    const double symmetric = side.generator->log_mass({range.lower, -range.lower}) - mass;
    range.lower = -range.lower;
    log_share +=
        symmetric < -kLog2 ? log_complement(symmetric) : side.generator->log_mass(range) - mass;
  }
  // Skewing changes the probability by at most that share, which may be negligible.
  if (log_share == -kInf || log_share < std::log(std::min(-log_whole, 1.0)) - 45)
    return {log_whole};

  ThinTail tail(std::move(sides), skewing, tolerance);
  const Weighted thin = tail(std::abs(shape));
  const bool thinned = sign * shape < 0;
  // The mean of 2 F(-|shape| prod z) over the remainders, which is at most 1.
  const double log_mean = shape == 0 ? 0 : std::min(kLog2 + thin.log - log_whole - log_share, 0.0);
  const double moved = -std::exp(log_share) * std::expm1(log_mean);
  double log_ratio = std::log1p(thinned ? -moved : moved);
  if (thinned && moved > 0.5) log_ratio = log_sum(log_complement(log_share), log_share + log_mean);
  const double log_probability = std::min(log_whole + log_ratio, 0.0);
  if (thin.log == -kInf) return {log_probability};
  const double weight = std::exp(log_share + log_mean - log_ratio);
  return {log_probability, sign * weight * thin.first, (thinned ? 1 : -1) * weight * thin.second,
          tail.nodes()};
}

static double log_tail(const SkewSymmetric& law, double z, bool lower) {
  const Interval range = lower ? Interval{-kInf, z} : Interval{z, kInf};
  return skew_box({{law.generator, range}}, law.shape.value(), *law.skewing, kTightTolerance).log;
}

double SkewSymmetric::log_probability(double z, bool lower) const {
  const double direct = log_tail(*this, z, lower);
  return direct < -kLog2 ? direct : log_complement(log_tail(*this, z, !lower));
}

double SkewSymmetric::quantile(SmallerTail tail) const {
  const double sign = tail.lower ? 1 : -1;
  if (tail.log == -kInf) {
    return shape.value() == sign * kInf ? 0 : -sign * kInf;
  }
  // A large shape confines one tail to |z| of about 1 / |shape|, so the root is sought in v =
  // asinh(scale z).
  const double scale = std::clamp(std::abs(shape.value()), 1.0, 1e30);
  const auto gap = [&](double v) {
    const double z = sign * std::sinh(v) / scale;
    const double reached = std::min(log_tail(*this, z, tail.lower), -1e-300);
    const double rate = std::exp(generator->log_density(z) + log_skewing_factor(z) - reached);
    return ValueAndSlope{-std::log(reached / tail.log), -rate * std::cosh(v) / scale / reached};
  };
  // The bracket holds because the density is at most 2 f everywhere, and at least f on one side of
  // zero.
  const double least =
      std::max(std::asinh(-scale * generator->tail_quantile(tail.log - kLog2)), -709.0);
  const double most = std::min(std::asinh(scale * generator->tail_quantile(-2 * kLog2)), 709.0);
  const double start = sign * shape.value() < 0 ? least : 0;
  const double v = increasing_root(gap, start, least - 0.1, most + 0.1);
  return sign * (v < -709 ? -kInf : std::sinh(v) / scale);
}

}  // namespace smvbs
