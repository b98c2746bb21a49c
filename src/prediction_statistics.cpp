// The statistics of the test of fit. A cell's fitted probability is spread evenly over the interval
// that it is known to lie in.
#include <algorithm>
#include <array>
#include <numeric>

#include "smvbs/distribution/normal_wedge.h"
#include "smvbs/prediction/residuals.h"

namespace smvbs {
namespace {

// Calls add(x, weight) for the mean over an interval, by a Gauss rule that is exact up to degree 5.
template <class Add>
void average_over(Interval range, const Add& add) {
  constexpr double kNode = 0.7745966692414834;
  const double half = (range.upper - range.lower) / 2;
  for (int k = -1; k <= 1; ++k)
    add(range.lower + half * (1 + k * kNode), (k == 0 ? 8.0 : 5.0) / 18);
}

// A margin's Cramer-von Mises and Anderson-Darling statistics.
struct Distances {
  double w = 0;
  double a = 0;
};

// Those of Chen and Balakrishnan (1995), from normal deviates.
Distances modified_distances(std::vector<double> scores) {
  if (std::isnan(std::accumulate(scores.begin(), scores.end(), 0.0))) return {kNaN, kNaN};
  std::sort(scores.begin(), scores.end());
  const auto n = static_cast<double>(scores.size());
  const double mean = std::accumulate(scores.begin(), scores.end(), 0.0) / n;
  double squares = 0;
  for (const double score : scores) squares += square(score - mean);
  const double sd = std::sqrt(squares / (n - 1));
  Distances sum{1 / (12 * n), 0};
  double odd = 1;
  for (const double score : scores) {
    const double z = (score - mean) / sd;
    sum.w += square(normal_tail(-z) - odd / (2 * n));
    sum.a -=
        1 +
        (odd * standard_normal().log_cdf(z) + (2 * n - odd) * standard_normal().log_cdf(-z)) / n;
    odd += 2;
  }
  return {sum.w * (1 + 0.5 / n), sum.a * (1 + 0.75 / n + 2.25 / (n * n))};
}

struct Spread {
  Interval range;
  double count;
};

// The distances from the uniform law, of the mixture of uniform laws on some intervals. Both are
// integrals over the logit of u.
Distances spread_distances(const std::vector<Spread>& cells) {
  constexpr double kReach = 30, kLongestPanel = 0.25, kPoint = 1e-9;
  // The mixture's cdf is linear between the places where it jumps or bends.
  struct Change {
    double at, jump, bend;
  };
  std::vector<Change> changes;
  double n = 0;
  for (const auto& [range, number] : cells) {
    const auto [lower, upper] = range;
    n += number;
    const double width = upper - lower;
    if (std::isnan(width)) return {kNaN, kNaN};
    changes.push_back(width < kPoint ? Change{lower + width / 2, number, 0}
                                     : Change{lower, 0, number / width});
    if (width >= kPoint) changes.push_back({upper, 0, -number / width});
  }
  std::sort(changes.begin(), changes.end(),
            [](const Change& a, const Change& b) { return a.at < b.at; });
  changes.push_back({1, 0, 0});
  Distances sum;
  double last = 0;
  double from = -kReach;
  double height = 0;
  long double slope = 0;  // from which the bends of narrow intervals cancel
  for (const Change& change : changes) {
    const auto rate = static_cast<double>(slope);
    const double end = std::min(std::log(change.at / (1 - change.at)), kReach);
    while (from < end) {
      const double to = std::min(end, kLongestPanel * (std::floor(from / kLongestPanel) + 1));
      average_over({from, to}, [&](double logit, double weight) {
        const double u = 1 / (1 + std::exp(-logit));
        const double term = n * weight * (to - from) * square((height + rate * (u - last)) / n - u);
        sum.w += term * u * (1 - u);
        sum.a += term;
      });
      from = to;
    }
    height += rate * (change.at - last) + change.jump;
    slope += change.bend;
    last = change.at;
  }
  return sum;
}

// The means of the orthonormal polynomials of degree 1 to 4.
std::array<double, 4> legendre_terms(Interval range) {
  std::array<double, 4> terms{};
  average_over(range, [&](double u, double weight) {
    const double x = 2 * u - 1;
    terms[0] += weight * std::sqrt(3.0) * x;
    terms[1] += weight * std::sqrt(5.0) * (3 * x * x - 1) / 2;
    terms[2] += weight * std::sqrt(7.0) * (5 * x * x - 3) * x / 2;
    terms[3] += weight * 3 * ((35 * x * x - 30) * x * x + 3) / 8;
  });
  return terms;
}

// The normal deviates of each cell's limits.
struct Deviates {
  std::vector<double> lower, upper;

  Deviates(const Model& model, const Vector& natural, ImaginedUnits units, bool sequential)
      : lower(units.sample.rows * units.sample.margins) {
    Sample& sample = units.sample;
    if (sample.entry || (sequential && sample.upper)) {
      upper.resize(lower.size());
      conditional_deviates(model, natural, units, sequential, 0, sample.units, lower.data(),
                           upper.data());
      return;
    }
    const Conversion conversion = sequential ? Conversion::kSequential : Conversion::kDeviate;
    convert_cells(model, natural, units, conversion, 0, sample.units, lower.data());
    upper = lower;
    if (!sample.upper) return;
    // Observed cells need no second turn.
    std::vector<double> ends(lower.size());
    for (Index k = 0; k < count(ends); ++k)
      ends[k] = sample.upper[k] > sample.lower[k] ? sample.upper[k] : kNaN;
    sample.lower = ends.data();
    convert_cells(model, natural, units, conversion, 0, sample.units, upper.data());
    for (Index k = 0; k < count(ends); ++k) upper[k] = std::isnan(ends[k]) ? lower[k] : upper[k];
  }

  Interval uniform(Index place) const {
    return {normal_tail(-lower[place]), normal_tail(-upper[place])};
  }
};

// Calls visit(unit, cell) for each cell that is not missing.
template <class Visit>
void for_each_present(const Sample& sample, const Visit& visit) {
  for (Index unit = 0; unit < sample.units; ++unit) {
    for (Index k = 0; k < sample.size_of(unit); ++k) {
      const Cell at = sample.cell(unit, k);
      if (!is_missing(sample.limits(at))) visit(unit, at);
    }
  }
}

double sum_of_squares(const double* x, Index size) {
  return std::inner_product(x, x + size, x, 0.0);
}

// Neyman's statistic, for p coordinates. One that a unit lacks adds nothing. Only units with one
// coordinate have weights.
double smooth_statistic(const Sample& sample, Index p, const Deviates& deviates) {
  // The terms of degree 1 and 2, with the longer side down: the squares of its cross products have
  // the same sum either way.
  const bool by_unit = sample.units >= 2 * p;
  Matrix low = Matrix::Zero(std::max(sample.units, 2 * p), std::min(sample.units, 2 * p));
  const auto entry = [&](Index unit, Index term) -> double& {
    return by_unit ? low(unit, term) : low(term, unit);
  };
  Matrix sums = Matrix::Zero(4, p);
  Matrix within = Matrix::Zero(4, p);  // each coordinate's own cross products
  for_each_present(sample, [&](Index unit, Cell at) {
    const std::array<double, 4> terms = legendre_terms(deviates.uniform(sample.place(at)));
    for (Index k = 0; k < 4; ++k) {
      sums(k, at.coordinate) += sample.weight(unit) * terms[k];
      within(k, at.coordinate) += terms[k / 2] * terms[k % 2];
      if (k < 2) entry(unit, 2 * at.coordinate + k) = terms[k];
    }
  });
  Matrix cross(low.cols(), low.cols());
  multiply_transposed(low, low, cross);
  const double pairs =
      (sum_of_squares(cross.data(), cross.size()) - sum_of_squares(within.data(), 4 * p)) / 2;
  double everything = 0;
  for (Index unit = 0; unit < sample.units && p > 2; ++unit) {
    double product = 1;
    for (Index j = 0; j < p; ++j) product *= entry(unit, 2 * j);
    everything += product;
  }
  return (sum_of_squares(sums.data(), 4 * p) + (p > 1 ? pairs : 0) + square(everything)) /
         sample.total_weight();
}

// The same for rows in order of position. A place in the unit means little there, so terms are
// pooled over all rows, and their products over the pairs that are one, two, or more rows apart.
double pooled_statistic(const Sample& sample, const Deviates& deviates) {
  Matrix sums = Matrix::Zero(4, 4);  // a column for single rows, and one for each kind of pair
  std::array<double, 4> counts{};
  std::array<std::array<double, 3>, 3> earlier{};  // for each kind: a count, and sums of two terms
  Index last = -1;
  for_each_present(sample, [&](Index unit, Cell at) {
    if (unit != std::exchange(last, unit)) earlier = {};
    const std::array<double, 4> terms = legendre_terms(deviates.uniform(sample.place(at)));
    ++counts[0];
    for (Index k = 0; k < 4; ++k) sums(k, 0) += terms[k];
    for (Index lag = 0; lag < 3; ++lag) {
      counts[1 + lag] += earlier[lag][0];
      for (Index k = 0; k < 4; ++k) sums(k, 1 + lag) += terms[k / 2] * earlier[lag][1 + k % 2];
    }
    for (Index k = 0; k < 3; ++k) earlier[2][k] += earlier[1][k];
    earlier[1] = std::exchange(earlier[0], {1, terms[0], terms[1]});
  });
  double statistic = 0;
  for (Index kind = 0; kind < 4; ++kind)
    statistic += sum_of_squares(&sums(0, kind), 4) / std::max(counts[kind], 1.0);
  return statistic;
}

}  // namespace

Vector fit_statistics(const Model& model, const Vector& natural, const ImaginedUnits& units,
                      bool censored, bool joint, bool margins) {
  const Sample& sample = units.sample;
  const Index p = model.dependence->coordinates();
  // Exchangeable rows are of one kind.
  const Index kinds = sample.is_long() && !sample.coordinates ? 1 : p;
  Vector statistics = Vector::Zero(1 + 2 * kinds);
  const auto test_jointly = [&](const Deviates& own) {
    statistics[0] = model.reads_positions(sample) ? pooled_statistic(sample, own)
                                                  : smooth_statistic(sample, p, own);
  };
  const bool independent = model.dependence->size() == 0;
  if (joint && !independent) test_jointly(Deviates(model, natural, units, true));
  if (!margins && !independent) return statistics;
  const Deviates marginal(model, natural, units, false);
  if (joint && independent) test_jointly(marginal);
  if (!margins) return statistics;
  std::vector<std::vector<double>> scores(kinds);
  std::vector<std::vector<Spread>> spreads(kinds);
  for_each_present(sample, [&](Index unit, Cell at) {
    const Index kind = std::min(at.coordinate, kinds - 1);
    if (censored)
      return spreads[kind].push_back({marginal.uniform(sample.place(at)), sample.weight(unit)});
    scores[kind].push_back(marginal.lower[sample.place(at)]);
  });
  for (Index j = 0; j < kinds; ++j) {
    const Distances own =
        censored ? spread_distances(spreads[j]) : modified_distances(std::move(scores[j]));
    statistics[1 + j] = own.w;
    statistics[1 + kinds + j] = own.a;
  }
  return statistics;
}

}  // namespace smvbs
