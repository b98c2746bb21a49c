#include "smvbs/search/modes.h"

#include <numeric>

#include "smvbs/numerics/root.h"
#include "smvbs/search/shift.h"

namespace smvbs {

namespace {

// The parameters of WeibullModesFormula, after its shape and scale.
constexpr Index kSigmaRatio = 2, kEarlyHazard = 3;

bool has_two_modes(const Model& model, Index j) {
  static const Margin* const family = &find_margin("weibull-modes");
  return model.families[j] == family;
}

// The weight of the failures that each column is known to have caused. Empty if that is all.
std::vector<double> known_failures(const Sample& sample) {
  std::vector<double> known(sample.margins);
  bool any_unknown = false;
  for (Index unit = 0; unit < sample.units && sample.first_only; ++unit) {
    const Index causes = sample.possible_causes(unit);
    any_unknown = any_unknown || causes > 1;
    for (Index j = 0; j < sample.margins && causes == 1; ++j)
      known[j] += sample.limits({unit, j, j}).upper < kInf ? sample.weight(unit) : 0;
  }
  for (double& weight : known) weight *= sample.weight_unit;
  return any_unknown ? known : std::vector<double>();
}

bool are_nameless(const std::vector<double>& known) {
  return !known.empty() && *std::max_element(known.begin(), known.end()) == 0;
}

// The failures that a mode explains, by its share of the hazard, and their means.
struct Attributed {
  double failures = 0;
  double log_time = 0;
  double log_shape = 0;
};

// For the two modes of margin j if it has them, and otherwise for the columns.
std::vector<Attributed> attributed(const Model& model, const Sample& sample, const Vector& theta,
                                   Index j) {
  const bool within = has_two_modes(model, j);
  std::vector<Attributed> modes(within ? 2 : sample.margins);
  std::vector<CellMargin> laws;
  std::vector<double> logs(modes.size());
  const auto add = [&](Cell at, double weight) {
    const double time = sample.rough_time(at);
    double total = -kInf;
    for (Index m = 0; m < count(modes); ++m) {
      const Generator& law = *model.generators[within ? j : m];
      const double z = laws[m].score(time);
      logs[m] = laws[m].log_jacobian(time) + law.log_density(z) - law.log_cdf(-z);
      if (!within && sample.limits({at.row, m, m}).upper == kInf) logs[m] = -kInf;
      total = log_sum(total, logs[m]);
    }
    for (Index m = 0; m < count(modes) && std::isfinite(total); ++m) {
      const double share = weight * sample.weight_unit * std::exp(logs[m] - total);
      modes[m].failures += share;
      modes[m].log_time += share * std::log(time);
      modes[m].log_shape += share * laws[m].parameters[kShape];
    }
  };
  sample.for_each_cell(j, [&](Cell at, double weight) {
    for (Index m = 1; m < sample.margins && !within && sample.limits(at).upper == kInf; ++m)
      at.margin = at.coordinate = m;
    if (sample.limits(at).upper == kInf) return;
    laws.clear();
    for (Index m = 0; m < sample.margins && !within; ++m)
      laws.push_back(model.cell(sample, theta, {at.row, m, m}));
    if (within) {
      static const Margin* const weibull = &find_margin("weibull");
      const auto p = model.cell(sample, theta, at).parameters;
      const double log_sigma = p[kShape] + log_sum(0, p[kSigmaRatio]);
      const double log_scale = p[kScale] - p[kEarlyHazard] * std::exp(log_sigma);
      laws = {{weibull, {log_sigma, log_scale}, model.origin[j]}, {weibull, p, model.origin[j]}};
    }
    add(at, weight);
  });
  for (Attributed& mode : modes) {
    if (mode.failures == 0) continue;
    mode.log_time /= mode.failures;
    mode.log_shape /= mode.failures;
  }
  return modes;
}

// Ties give a spike any number of failures, but then it has no top.
bool has_spike(const std::vector<Attributed>& modes, const std::vector<double>& known,
               bool converged) {
  constexpr double kFewFailures = 5, kSteep = 0.1, kVertical = 1e-3;
  double widest = -kInf;
  for (const Attributed& mode : modes) widest = std::max(widest, mode.log_shape);
  for (Index m = 0; m < count(modes); ++m) {
    if (!known.empty() && known[m] >= 2) continue;
    const double ratio = std::exp(modes[m].log_shape - std::min(widest, 0.0));
    if (ratio < (modes[m].failures < kFewFailures ? kSteep : converged ? 0 : kVertical))
      return true;
  }
  return false;
}

std::vector<Index> by_time(const std::vector<Attributed>& modes) {
  std::vector<Index> order(modes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return modes[a].log_time < modes[b].log_time; });
  return order;
}

struct Residual {
  double value;
  double weight;
  Interval ranks;  // among the failures, as shares; empty for a survivor
};

std::vector<Residual> ranked_residuals(const Model& model, const Sample& sample,
                                       const Vector& theta, Index j) {
  std::vector<Residual> all;
  double total = 0;
  sample.for_each_cell(j, [&](Cell at, double weight) {
    const double value = model.log_residual(sample, theta, at);
    const double failed = sample.limits(at).upper < kInf ? weight : 0;
    if (!std::isnan(value)) all.push_back({value, weight, {0, failed}});
    total += failed;
  });
  std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.value < b.value; });
  double before = 0;
  for (Residual& one : all) {
    one.ranks = {before, before + one.ranks.upper / total};
    before = one.ranks.upper;
  }
  return all;
}

struct RoughMode {
  double log_sigma;
  double shift;  // of the log scale
};

// The Weibull fit to the failures with some `ranks`, which the other units outlasted.
RoughMode weibull_of(const std::vector<Residual>& all, Interval ranks) {
  double mean = 0;
  double failed = 0;
  for (const Residual& one : all) {
    const double part =
        std::min(one.ranks.upper, ranks.upper) - std::max(one.ranks.lower, ranks.lower);
    if (!(part > 0)) continue;
    mean += one.value * part / (ranks.upper - ranks.lower);
    failed += one.weight * part / (one.ranks.upper - one.ranks.lower);
  }
  const double last = all.back().value;
  double total = 0;
  const auto score = [&](double log_shape) {
    const double shape = std::exp(log_shape);
    double first = total = 0;
    double second = 0;
    for (const Residual& one : all) {
      const double hazard = one.weight * std::exp(shape * (one.value - last));
      total += hazard;
      first += hazard * (one.value - mean);
      second += hazard * square(one.value - mean);
    }
    first /= total;
    return ValueAndSlope{shape * first - 1,
                         shape * (first + shape * (second / total - square(first)))};
  };
  const double usual = -std::log(last - all.front().value);
  const double log_shape = increasing_root(score, usual + 1, usual - 3, usual + 6);
  return {-log_shape, last + std::log(total / failed) * std::exp(-log_shape)};
}

// Each way to cut the ranks of the failures into that many stretches.
std::vector<std::vector<double>> cuts_into(Index stretches) {
  constexpr std::array<double, 6> kCuts{0.03, 0.1, 0.25, 0.5, 0.75, 0.9};
  std::vector<std::vector<double>> found;
  for (unsigned subset = 0; subset < 1U << kCuts.size(); ++subset) {
    std::vector<double> cuts{0};
    for (Index k = 0; k < count(kCuts); ++k) {
      if ((subset >> k & 1U) != 0) cuts.push_back(kCuts[k]);
    }
    cuts.push_back(1);
    if (count(cuts) == stretches + 1) found.push_back(cuts);
  }
  return found;
}

}  // namespace

Standing standing_of(const Model& model, const Sample& sample, const Peak& peak) {
  for (Index j = 0; j < model.margins(); ++j) {
    if (has_two_modes(model, j) &&
        has_spike(attributed(model, sample, peak.theta, j), {}, peak.is_maximum()))
      return Standing::kSpike;
  }
  const std::vector<double> known = known_failures(sample);
  if (known.empty() || *std::min_element(known.begin(), known.end()) >= 2)
    return Standing::kRegular;
  const std::vector<Attributed> modes = attributed(model, sample, peak.theta, 0);
  if (has_spike(modes, known, peak.is_maximum())) return Standing::kSpike;
  const std::vector<Index> order = by_time(modes);
  const bool reversed = are_nameless(known) && !std::is_sorted(order.begin(), order.end());
  return reversed ? Standing::kReversed : Standing::kRegular;
}

std::vector<Vector> split_starts(const Problem& problem, const Sample& sample) {
  const double telling_failures = problem.search ? 5 : 2;
  const Model& model = problem.model;
  const std::vector<double> known = known_failures(sample);
  bool within = false;
  for (Index j = 0; j < model.margins(); ++j) within = within || has_two_modes(model, j);
  const bool in_columns =
      !known.empty() && *std::min_element(known.begin(), known.end()) < telling_failures;
  if (!within && !in_columns) return {};
  Problem open = problem;
  for (const Index k : problem.free_in_margins()) open.start[k] = kNaN;
  const Vector base = starting_values(open, sample);
  const std::vector<std::vector<double>> splits = cuts_into(within ? 2 : model.margins());
  // Named modes may come in either order.
  const Index orders = within || are_nameless(known) ? 1 : 2;
  std::vector<Vector> starts(orders * splits.size(), base);
  for (Index j = 0; j < model.margins(); ++j) {
    const std::vector<Residual> all = ranked_residuals(model, sample, base, j);
    if (all.empty() || all.front().value == all.back().value) return {};
    const Shift of_scale = Shift::of_scale(problem, sample, j, -1);
    const Shift of_shape = Shift::of_shape(problem, sample, sample.is_long() ? -1 : j);
    const double log_shape = model.log_shape(sample, base, sample.cell(0, j));
    for (Index s = 0; s < count(starts); ++s) {
      const std::vector<double>& cuts = splits[s / orders];
      const Index m = within ? 1 : s % orders == 0 ? j : model.margins() - 1 - j;
      const RoughMode own = weibull_of(all, {cuts[m], cuts[m + 1]});
      of_scale.apply(own.shift, starts[s]);
      of_shape.apply(own.log_sigma - log_shape, starts[s]);
      if (!has_two_modes(model, j)) continue;
      const RoughMode early = weibull_of(all, {0, cuts[1]});
      const auto set = [&](Index k, double value) {
        if (problem.is_free(model.place(k, j))) starts[s][model.place(k, j)] = value;
      };
      set(kSigmaRatio, std::log(std::max(std::expm1(early.log_sigma - own.log_sigma), 0.5)));
      set(kEarlyHazard, (own.shift - early.shift) * std::exp(-early.log_sigma));
    }
  }
  return starts;
}

Vector with_modes_in_order(const Problem& problem, const Sample& sample, const Vector& theta) {
  const Model& model = problem.model;
  Vector ordered = theta;
  if (!are_nameless(known_failures(sample))) return ordered;
  const std::vector<Index> order = by_time(attributed(model, sample, theta, 0));
  for (Index j = 0; j < model.margins(); ++j) {
    for (Index k = 0; k < count(model.terms); ++k) {
      for (Index c = 0; c < model.terms[k]; ++c) {
        const Index at = model.place(k, j) + c;
        if (problem.is_free(at)) ordered[at] = theta[model.place(k, order[j]) + c];
      }
    }
  }
  return ordered;
}

}  // namespace smvbs
