#include "smvbs/likelihood/causes.h"

#include <array>

namespace smvbs {

namespace {

// Calls visit(time, log weight) for the nodes of a rule in log time. Its panels widen away from the
// interval's end, since the hazard of an early mode can be infinite at zero.
template <class Visit>
void for_each_node(Interval seen, const Visit& visit) {
  constexpr std::array<double, 4> kNodes{0.1834346424956498, 0.525532409916329, 0.7966664774136267,
                                         0.9602898564975363};
  constexpr std::array<double, 4> kWeights{0.362683783378362, 0.3137066458778873,
                                           0.2223810344533745, 0.1012285362903763};
  constexpr double kFirstPanel = 0.3, kDeepest = 100;
  if (is_observed(seen)) return visit(seen.upper, 0);
  const double depth = std::min(std::log1p((seen.upper - seen.lower) / seen.lower), kDeepest);
  for (double from = 0; from < depth;) {
    const double to = std::min(1.5 * from + kFirstPanel, depth);
    const double half = (to - from) / 2;
    for (Index k = 0; k < 8; ++k) {
      const double time = seen.upper * std::exp((k < 4 ? half : -half) * kNodes[k % 4] - to + half);
      visit(time, std::log(time * half * kWeights[k % 4]));
    }
    from = to;
  }
}

}  // namespace

Completions::Table::Table(const Sample& from) : starts{0} {
  std::vector<double> times;
  std::vector<Index> causes;
  for (Index unit = 0; unit < from.units; ++unit) {
    if (!from.is_incomplete(unit)) continue;
    for (Index j = 0; j < from.margins; ++j) {
      const Interval seen = from.limits({unit, j, j});
      if (seen.upper == kInf) continue;
      for_each_node(seen, [&](double time, double log_weight) {
        units.push_back(unit);
        causes.push_back(j);
        times.push_back(time);
        log_weights.push_back(log_weight);
      });
    }
    starts.push_back(count(units));
  }
  for (Index j = 0; j < from.margins; ++j) {
    lower.insert(lower.end(), times.begin(), times.end());
    for (Index k = 0; k < count(times); ++k) upper.push_back(causes[k] == j ? times[k] : kInf);
  }
}

Completions::Completions(const Model& model, const Sample& sample, int threads)
    : model_(model),
      whole_(sample),
      threads_(threads),
      rows_(sample),
      copies_(sample, rows_.units),
      sample_(completed_view()),
      likelihood_(model, sample_, threads),
      shares_(sample_.units),
      scores_(sample_.units, model.size()),
      values_(count(rows_.starts) - 1),
      mean_scores_(values_.size(), model.size()) {}

Sample Completions::completed_view() const {
  Sample view = copies_.view();
  view.lower = rows_.lower.data();
  view.upper = rows_.upper.data();
  view.entry = view.weights = nullptr;
  view.weight_unit = 1;
  view.first_only = false;
  return view;
}

const Vector& Completions::shares(const Vector& theta, double rounding) {
  // A completion with no chance may have no derivatives either.
  constexpr double kNegligible = -40;
  likelihood_.by_unit(theta, {shares_.data(), scores_.data(), sample_.units}, rounding);
  mean_scores_.setZero();
  for (Index i = 0; i < values_.size(); ++i) {
    const Index begin = rows_.starts[i];
    const Index end = rows_.starts[i + 1];
    double top = -kInf;
    for (Index k = begin; k < end; ++k) top = std::max(top, shares_[k] += rows_.log_weights[k]);
    double sum = 0;
    for (Index k = begin; k < end; ++k) {
      const bool negligible = shares_[k] == -kInf || shares_[k] - top < kNegligible;
      sum += shares_[k] = negligible ? 0 : std::exp(shares_[k] - top);
    }
    values_[i] = top + std::log(sum);
    for (Index k = begin; k < end; ++k) {
      if (shares_[k] != 0) mean_scores_.row(i) += (shares_[k] /= sum) * scores_.row(k);
    }
  }
  return shares_;
}

// The log of a sum has the derivatives of its terms' logs, averaged by their shares, and the
// covariance of their gradients (Louis, 1982).
void Completions::add_to(const Vector& theta, double rounding, Derivatives& out) {
  shares(theta, rounding);
  std::vector<Index> kept;
  std::vector<double> weights;
  Vector apart(model_.size());
  for (Index i = 0; i < values_.size(); ++i) {
    const double weight = whole_.weight(rows_.units[rows_.starts[i]]);
    if (weight == 0) continue;
    out.value += weight * values_[i];
    for (Index k = rows_.starts[i]; k < rows_.starts[i + 1]; ++k) {
      if (!(shares_[k] > 0)) continue;
      kept.push_back(k);
      weights.push_back(weight * shares_[k]);
      apart = scores_.row(k) - mean_scores_.row(i);
      for (Index c = 0; c < apart.size(); ++c)
        out.hessian.col(c) += (weights.back() * apart[c]) * apart;
    }
  }
  if (kept.empty()) return;
  const SelectedUnits likely(sample_, kept);
  Sample weighted = likely.view();
  weighted.weights = weights.data();
  Derivatives mean;
  Likelihood(model_, weighted, threads_).evaluate(theta, rounding, mean);
  out.gradient += mean.gradient;
  out.hessian += mean.hessian;
  out.squared_error += mean.squared_error;
  out.surplus += mean.surplus;
}

void Completions::add_to(const Vector& theta, const UnitResults& out) {
  shares(theta);
  for (Index i = 0; i < values_.size(); ++i) {
    const Index unit = rows_.units[rows_.starts[i]];
    out.values[unit] += values_[i];
    for (Index k = 0; k < model_.size(); ++k)
      out.scores[unit + k * out.units] += mean_scores_(i, k);
  }
}

}  // namespace smvbs
