// Fixed rules do the bulk. Where their terms cancel or underflow, nested quadrature of a
// log-concave integrand takes over, which is accurate in any tail.
#include "smvbs/distribution/normal_box.h"
#include "smvbs/distribution/normal_wedge.h"
#include "smvbs/runner.h"

namespace smvbs {
namespace {

constexpr double kSignedSumError = 3e-14;

// A sum whose terms may cancel. `size` adds their absolute values, and the error is about
// kSignedSumError * size.
struct SignedSum {
  double value = 0;
  double size = 0;

  void add(double factor, SignedSum term) {
    value += factor * term.value;
    size += std::abs(factor) * term.size;
  }
  // Whether it is as good as a quadrature of that tolerance.
  bool is_within(double tolerance) const {
    return value > 1e-280 && kSignedSumError * size < 1e-3 * tolerance * value;
  }
};

using Pair = std::array<double, 2>;

// P(Z > h, W > k) is cut into two wedges by the ray from the origin through its corner (Owen,
// 1956). `along` has each other limit, standardized given this one. `corner` is the standardized
// density at the corner and `tail(b)` is P(Z > b); both may carry a common factor unless both
// limits are negative.
template <class Tail>
SignedSum sum_of_wedges(Pair limits, Pair along, double corner, const Tail& tail) {
  SignedSum sum;
  if (limits[0] < 0 && limits[1] < 0) sum = {1, 1};
  for (int j = 0; j < 2; ++j) {
    const double b = std::abs(limits[j]);
    const double wedge = corner > 0 ? corner * scaled_wedge(b, std::abs(along[j]) / b) : 0;
    const double part = along[j] < 0 ? tail(b) - wedge : wedge;
    sum.add(limits[j] < 0 ? -1 : 1, {part, part});
  }
  return sum;
}

SignedSum normal_quadrant(double h, double k, double rho) {
  h = std::abs(h) < 1e-150 ? 1e-150 : std::clamp(h, -40.0, 40.0);
  k = std::abs(k) < 1e-150 ? 1e-150 : std::clamp(k, -40.0, 40.0);
  const double inverse_sd = 1 / std::sqrt((1 - rho) * (1 + rho));
  const Pair along{(k - rho * h) * inverse_sd, (h - rho * k) * inverse_sd};
  return sum_of_wedges({h, k}, along, std::exp(-0.5 * (h * h + square(along[0]))) / (2 * kPi),
                       normal_tail);
}

// P(every Z_j > h_j) for a few correlated standard normal variables, by fixed rules. Terms may
// cancel, so each result says how large they were.
struct NormalOrthant {
  int size = 0;
  SmallVector limits{};
  SmallMatrix correlation{};

  // One coordinate's correlations grow from zero, and the derivative in each is the density of a
  // pair times a smaller orthant (Plackett, 1954).
  SignedSum probability() const {
    if (size < 2) {
      const double tail = size == 0 ? 1 : normal_tail(limits[0]);
      return {tail, tail};
    }
    if (size == 2) return normal_quadrant(limits[0], limits[1], correlation[0][1]);
    const int loose = loosest();
    SignedSum sum;
    sum.add(normal_tail(limits[loose]), without(loose).probability());
    add_panel(loose, 0, 1, sum);
    return sum;
  }

 private:
  // The coordinate whose strongest correlation is weakest.
  int loosest() const {
    SmallVector strongest{};
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < size; ++k) {
        if (k != j) strongest[j] = std::max(strongest[j], std::abs(correlation[j][k]));
      }
    }
    return static_cast<int>(std::min_element(strongest.begin(), strongest.begin() + size) -
                            strongest.begin());
  }

  NormalOrthant without(int dropped) const {
    NormalOrthant rest;
    rest.size = size - 1;
    for (int j = 0; j < rest.size; ++j) {
      const int from = j < dropped ? j : j + 1;
      rest.limits[j] = limits[from];
      for (int k = 0; k < rest.size; ++k)
        rest.correlation[j][k] = correlation[from][k < dropped ? k : k + 1];
    }
    return rest;
  }

  // For four coordinates: the derivative in the correlation of i and j, when all of i's
  // correlations are multiplied by `grown`. It is the density of that pair times the quadrant of
  // the other two, m and l, given the pair.
  SignedSum slope(int i, int j, double grown) const {
    int m = 0;
    while (m == i || m == j) ++m;
    const int l = 6 - i - j - m;
    const double r = grown * correlation[i][j];
    const double inverse = 1 / ((1 - r) * (1 + r));
    const Pair solved{(limits[i] - r * limits[j]) * inverse, (limits[j] - r * limits[i]) * inverse};
    const auto covariance = [&](int a, int b) {
      const double a_i = grown * correlation[a][i];
      const double b_i = grown * correlation[b][i];
      return correlation[a][b] - inverse * (a_i * (b_i - r * correlation[b][j]) +
                                            correlation[a][j] * (correlation[b][j] - r * b_i));
    };
    const auto limit = [&](int a) {
      return limits[a] - grown * correlation[a][i] * solved[0] - correlation[a][j] * solved[1];
    };
    const Pair scale{1 / std::sqrt(covariance(m, m)), 1 / std::sqrt(covariance(l, l))};
    const double exponent = -0.5 * (limits[i] * solved[0] + limits[j] * solved[1]);
    SignedSum result;
    result.add(std::exp(exponent) * std::sqrt(inverse) / (2 * kPi),
               normal_quadrant(limit(m) * scale[0], limit(l) * scale[1],
                               covariance(l, m) * scale[1] * scale[0]));
    return result;
  }

  // One Gauss-Kronrod panel in u, where i's correlations are multiplied by 1 - u^2. The
  // substitution removes the singularity that a nearly singular matrix causes at u = 0.
  PanelSums panel(int i, double from, double to) const {
    if (size == 3) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      return arrays().triple_panel({limits[i],
                                    {limits[j], limits[k]},
                                    {correlation[i][j], correlation[i][k]},
                                    correlation[j][k]},
                                   from, to);
    }
    PanelSums sums;
    for (int node = 0; node < 31; ++node) {
      const double u = from + (to - from) * coefficients::kKronrodNodes[node];
      SignedSum height;
      for (int j = 0; j < size; ++j) {
        if (j != i) height.add(2 * u * (to - from) * correlation[i][j], slope(i, j, 1 - u * u));
      }
      sums.value += coefficients::kKronrodWeights[node] * height.value;
      sums.size += coefficients::kKronrodWeights[node] * height.size;
      sums.coarse += coefficients::kEmbeddedWeights[node] * height.value;
    }
    return sums;
  }

  void add_panel(int i, double from, double to, SignedSum& sum) const {
    const PanelSums own = panel(i, from, to);
    if (!(std::abs(own.value - own.coarse) > 1e-10 * (sum.size + own.size)))
      return sum.add(1, {own.value, own.size});
    if (to - from < 1e-4) return sum.add(1, {0, kInf});
    add_panel(i, from, (from + to) / 2, sum);
    add_panel(i, (from + to) / 2, to, sum);
  }
};

// Inclusion and exclusion of the orthants at the box's corners. Each interval is reflected to lie
// mostly above zero, so that they cancel least.
SignedSum normal_box_from_corners(const NormalBox& box) {
  NormalOrthant corner;
  std::array<Interval, kMaxNormalBox> ranges{};
  std::array<int, kMaxNormalBox> source{};
  SmallVector scale{};
  for (int j = 0; j < box.size; ++j) {
    const Interval range = box.ranges[j];
    if (!(range.lower < range.upper)) return {};
    if (range.lower == -kInf && range.upper == kInf) continue;
    const int a = corner.size++;
    const bool reflected = range.upper < -range.lower;
    source[a] = j;
    scale[a] = (reflected ? -1 : 1) / std::sqrt(box.covariance[j][j]);
    ranges[a] = {range.lower * scale[a], range.upper * scale[a]};
    if (reflected) std::swap(ranges[a].lower, ranges[a].upper);
    corner.correlation[a][a] = 1;
    for (int b = 0; b < a; ++b) {
      corner.correlation[a][b] = corner.correlation[b][a] =
          box.covariance[j][source[b]] * scale[a] * scale[b];
    }
  }
  SignedSum sum;
  for (int uppers = 0; uppers < 1 << corner.size; ++uppers) {
    double sign = 1;
    for (int a = 0; a < corner.size; ++a) {
      const bool upper = (uppers >> a & 1) != 0;
      corner.limits[a] = std::max(upper ? ranges[a].upper : ranges[a].lower, -40.0);
      if (upper) sign = -sign;
      if (corner.limits[a] > 40) sign = 0;
    }
    if (sign != 0) sum.add(sign, corner.probability());
  }
  return sum;
}

// The integral of a log-concave function across a short range, by Gauss's five-point rule. NaN if
// the function varies too much for that.
template <class LogIntegrand>
double log_short_integral(const LogIntegrand& f, Interval range) {
  constexpr Pair kNodes{0.906179845938664, 0.5384693101056831};
  constexpr Pair kWeights{0.23692688505618908, 0.47862867049936647};
  const double half = (range.upper - range.lower) / 2;
  const double middle = f(range.lower + half);
  double sum = 128.0 / 225;
  for (int k = 0; k < 2; ++k) {
    const double below = f(range.lower + half * (1 - kNodes[k])) - middle;
    const double above = f(range.lower + half * (1 + kNodes[k])) - middle;
    if (!(std::abs(above - below) < 1 && std::abs(above + below) < 0.04)) return kNaN;
    sum += kWeights[k] * (std::exp(below) + std::exp(above));
  }
  return middle + std::log(half * sum);
}

// log P(Z > h, W > k) where normal_quadrant() underflows or cancels. NaN if this does too.
double log_remote_quadrant(double h, double k, double rho, double tolerance) {
  const double sd = std::sqrt((1 - rho) * (1 + rho));
  const Pair limits{std::abs(h) < 1e-50 ? 1e-50 : h, std::abs(k) < 1e-50 ? 1e-50 : k};
  const Pair along{(k - rho * h) / sd, (h - rho * k) / sd};
  const double corner = h * h + along[0] * along[0];
  if (!(corner < 1e150)) return kNaN;
  // The wedges are taken relative to the density at the point nearest to the origin.
  const int own = h > k ? 0 : 1;
  const double nearest = along[own] < 0 ? square(limits[own]) : corner;
  const double at_corner = along[own] < 0 ? std::exp(-0.5 * square(along[own])) : 1;
  const auto tail = [&](double b) {
    return std::exp(0.5 * (nearest - square(b)) - kLogRoot2Pi) / (b + lanes::hazard_excess(b));
  };
  const SignedSum sum =
      limits[own] > 0 ? sum_of_wedges(limits, along, at_corner / (2 * kPi), tail) : SignedSum{};
  if (sum.is_within(tolerance)) return std::log(sum.value) - nearest / 2;
  // With rho near -1 the standardized quadrant is a narrow sector, so integrate over its angle.
  if (!(std::min(along[0], along[1]) > -5)) return kNaN;
  const auto ray = [&](double angle) {
    const double a = along[0] * std::cos(angle) + h * std::sin(angle);
    const LogShape tail = standard_normal().cdf_shape(-a);
    return std::log(-tail.curvature) - 2 * std::log(tail.slope);
  };
  return log_short_integral(ray, {0, std::atan2(sd, -rho)}) - corner / 2 - 2 * kLogRoot2Pi;
}

// The log density of one standardized coordinate, times the probability of the others given it.
auto box_integrand(const NormalBox& box, int outer, double tolerance) {
  NormalBox rest;
  rest.size = box.size - 1;
  const auto source = [outer](int j) { return j < outer ? j : j + 1; };
  SmallVector slope{};
  for (int j = 0; j < rest.size; ++j) {
    rest.ranges[j] = box.ranges[source(j)];
    slope[j] = box.covariance[source(j)][outer] / std::sqrt(box.covariance[outer][outer]);
    for (int k = 0; k <= j; ++k) {
      rest.covariance[k][j] = rest.covariance[j][k] =
          box.covariance[source(j)][source(k)] - slope[j] * slope[k];
    }
  }
  return [=](double z) {
    NormalBox given = rest;
    for (int j = 0; j < rest.size; ++j) {
      given.ranges[j] = {rest.ranges[j].lower - slope[j] * z, rest.ranges[j].upper - slope[j] * z};
    }
    return lanes::log_normal_density(z) + log_normal_box(given, tolerance);
  };
}

}  // namespace

double log_normal_box(const NormalBox& box, double tolerance, double floor) {
  if (box.size == 0) return 0;
  // Across a short range the corners would cancel.
  for (int j = 0; j < box.size; ++j) {
    const Interval range = box.standardized(j);
    if (!(range.upper > range.lower && range.upper - range.lower < (box.size > 2 ? 0.3 : 0.05)))
      continue;
    const double log = log_short_integral(box_integrand(box, j, tolerance), range);
    if (!std::isnan(log)) return log;
  }
  if (box.size == 1) return standard_normal().log_mass(box.standardized(0));
  const SignedSum quick = normal_box_from_corners(box);
  if (quick.is_within(tolerance)) return std::min(std::log(quick.value), 0.0);
  if (std::log(std::abs(quick.value) + kSignedSumError * quick.size + 1e-280) < floor) return -kInf;
  if (box.size == 2 && box.side(0) * box.side(1) != 0) {
    const double rho =
        box.covariance[0][1] / std::sqrt(box.covariance[0][0]) / std::sqrt(box.covariance[1][1]);
    const double log = log_remote_quadrant(box.threshold(0), box.threshold(1),
                                           box.side(0) * box.side(1) * rho, tolerance);
    if (!std::isnan(log)) return log;
  }
  poll_interrupt();
  // The least likely coordinate goes outermost, where the others vary least across it.
  int outer = 0;
  double least = kInf;
  for (int j = 0; j < box.size; ++j) {
    const double mass = standard_normal().log_mass(box.standardized(j));
    if (mass < least) least = mass, outer = j;
  }
  if (!(least > floor)) return -kInf;
  const Interval range = box.standardized(outer);
  return std::min(log_integral_concave(box_integrand(box, outer, tolerance), range.lower,
                                       range.upper, tolerance),
                  least);
}

double log_normal_orthant(NormalBox box, double tolerance) {
  const double direct = log_normal_box(box, tolerance);
  if (direct < -1e-3) return direct;
  // The complement, split by the first coordinate that passes its limit.
  double outside = 0;
  for (; box.size > 0; --box.size) {
    Interval& last = box.ranges[box.size - 1];
    last = {last.upper, kInf};
    outside += std::exp(log_normal_box(box, tolerance));
  }
  return std::log1p(-outside);
}

}  // namespace smvbs
