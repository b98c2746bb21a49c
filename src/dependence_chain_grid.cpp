#include "smvbs/dependence/structured/chain_grid.h"
#include "smvbs/runner.h"

namespace smvbs {
namespace {

constexpr Index kLargestRule = 64;

// The nodes and then the weights of Gauss's rule on [0, 1], for a multiple of kLanes points.
const std::vector<double>& gauss_rule(Index points) {
  static const auto rules = [] {
    std::array<std::vector<double>, kLargestRule / kLanes> all;
    for (Index n = kLanes; n <= kLargestRule; n += kLanes) {
      std::vector<double>& rule = all[n / kLanes - 1];
      rule.resize(2 * n);
      for (Index i = 0; i < n; ++i) {
        double x = -std::cos(kPi * (i + 0.75) / (n + 0.5));
        for (int newton = 0; newton < 6; ++newton) {
          double value = 1;
          double last = 0;
          for (Index k = 1; k <= n; ++k)
            last = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * last) / k);
          const double slope = n * (last - x * value) / (1 - x * x);
          rule[n + i] = 1 / ((1 - x * x) * slope * slope);
          x -= value / slope;
        }
        rule[i] = (1 + x) / 2;
      }
    }
    return all;
  }();
  return rules[points / kLanes - 1];
}

}  // namespace

RoughLaw RoughLaw::within(Interval range) const {
  const double sd = std::sqrt(variance);
  const bool rising = range.lower - mean > mean - range.upper;
  const double near = rising ? range.lower : range.upper;
  const double towards = rising ? sd : -sd;
  const double z = (near - mean) / towards;
  const double width = (range.upper - range.lower) / sd;
  if (!(z > -6)) return *this;
  if (z < 100 && z + width > std::max(z, 0.0) + 6) {
    const LogShape tail = standard_normal().cdf_shape(-z);
    return {mean + towards * tail.slope, variance * (1 + tail.curvature), loosest};
  }
  // Closed forms would cancel.
  const double length = std::min(width, z > 0 ? 20 / (z + 3) : 12);
  std::array<double, 3> sums{};
  for (int k = 0; k < 16; ++k) {
    const double u = length * coefficients::kLegendreNodes[k];
    double term = coefficients::kLegendreWeights[k] * std::exp(-u * (z + u / 2));
    for (double& sum : sums) sum += term, term *= u;
  }
  const double excess = sums[1] / sums[0];
  return {near + towards * excess, variance * (sums[2] / sums[0] - excess * excess), loosest};
}

void ChainGrid::place(double point) {
  centre = point;
  size_ = 1;
  at_limit = {true, false};
  values_.assign(kColumns * kLanes, 0);
  *column(kWeights) = 1;
}

double ChainGrid::place(Interval range, const RoughLaw& law, double reach, double sharpest) {
  centre = std::clamp(law.mean, range.lower, range.upper);
  const double half = reach * law.scale();
  const double from = std::max(range.lower - centre, -half);
  const double width = std::min(range.upper - centre, half) - from;
  at_limit = {range.lower - centre >= -half, range.upper - centre <= half};
  // Gauss's rule integrates a normal density to 1e-11 with 1.65 nodes for each deviation.
  const double wanted = 1.65 * width * std::sqrt(std::max(sharpest, 0.12 / law.variance));
  const double nodes = wanted < kMostNodes ? wanted : kMostNodes;
  const auto panels = static_cast<Index>(nodes / (kLargestRule - 6)) + 1;
  const Index each = padded(static_cast<Index>(nodes / panels) + 6);
  const std::vector<double>& rule = gauss_rule(each);
  size_ = panels * each;
  values_.assign(kColumns * size_, 0);
  for (Index panel = 0, i = 0; panel < panels; ++panel) {
    for (Index k = 0; k < each; ++k, ++i) {
      column(kNodes)[i] = from + width / panels * (panel + rule[k]);
      column(kWeights)[i] = width / panels * rule[each + k];
    }
  }
  return wanted > kMostNodes ? wanted / kMostNodes : 1;
}

// A short step joins only nearby nodes, so a large grid goes in blocks, each with its band of the
// next one. `again` keeps the chances of a small grid, and computes those of a large one anew.
template <class Visit>
void ChainGrid::for_each_block(const ChainGrid& next, const ChainStep& step, bool again,
                               const Visit& visit) {
  constexpr double kBand = 8;
  const double* nodes = next.column(kNodes);
  const double* logs = next.column(kLogs);
  const double* origins = column(kOrigins);
  // The logs are concave, so the terms fall from their mode at least as a normal density does.
  const auto beside_mode = [&](double origin, double distance) {
    const double* mode = std::partition_point(nodes, nodes + next.size_ - 1, [&](const double& x) {
      const Index j = &x - nodes;
      return logs[j + 1] - logs[j] > step.precision * (nodes[j + 1] - x) *
                                         (step.precision * (nodes[j + 1] + x) / 2 - origin);
    });
    return std::lower_bound(nodes, nodes + next.size_, *mode + distance / step.precision) - nodes;
  };
  const bool small = size_ * next.size_ <= kLargestRule * kLargestRule;
  const Index block = small ? padded(size_) : 2 * kLanes;
  thread_local std::vector<double> scratch;
  std::vector<double>& chances = small ? chances_ : scratch;
  if (!small) poll_interrupt();
  for (Index i = 0; i < size_; i += block) {
    const Index rows = std::min(block, size_ - i);
    const auto [least, most] = std::minmax(origins[i], origins[i + rows - 1]);
    const Index first = small ? 0 : std::min(beside_mode(least, -kBand), next.size_ - 1);
    const Index band = small ? next.size_ : std::max<Index>(beside_mode(most, kBand) - first, 1);
    chances.resize(padded(rows) * band);
    if (!(again && small)) {
      arrays().normal_steps(
          origins + i,
          {nodes + first, next.column(kWeights) + first, logs + first, band, step.precision},
          chances.data(), {column(kLogs) + i, padded(size_), padded(rows), 5});
    }
    visit(i, first, Rows<const double>{chances.data(), padded(rows), rows, band});
  }
}

void ChainGrid::pull(const ChainGrid& next, const ChainStep& step) {
  for (Index i = 0; i < size_; ++i)
    column(kOrigins)[i] =
        (step.r * centre - next.centre + step.r * column(kNodes)[i]) * step.precision;
  surplus = -3.0 * kLargestRule * kLargestRule;
  for_each_block(next, step, false, [&](Index, Index, Rows<const double> chances) {
    surplus += 3.0 * chances.rows * chances.columns;
  });
  surplus = std::max(surplus, 0.0);
  const double constant = std::log(step.precision) - kLogRoot2Pi;
  for (Index i = 0; i < size_; ++i) column(kLogs)[i] += constant;
}

void ChainGrid::push(const ChainGrid& next, const ChainStep& step, Rows<const double> from,
                     Rows<double> to) {
  for_each_block(next, step, true, [&](Index row, Index first, Rows<const double> chances) {
    arrays().add_product(1, {from.column(row), from.stride, from.rows, chances.rows}, chances,
                         {to.column(first), to.stride, to.rows, chances.columns});
  });
}

}  // namespace smvbs
