// A nested unit's likelihood, as an integral over its factor, given which the groups are
// independent. A first pass over them finds the factor's law, and a second averages derivatives.
//
// A normal likelihood's derivative in a correlation is its second derivative in shifts of the two
// rows (Plackett, 1954). So nothing is divided by a variance, and either may be zero.
#pragma once

#include "smvbs/dependence/structured/nested_group.h"
#include "smvbs/dependence/structured/unit.h"

namespace smvbs {

// The log-likelihood of independent parts: its derivatives in a shift of them all, and in a
// correlation between any two of them.
struct JoinedParts {
  double slope = 0, bend = 0;  // in the shift
  double first = 0, second = 0;
  double mixed = 0;

  void add(double own_slope, double own_bend) {
    second += own_slope * (2 * mixed + own_slope * bend) + own_bend * (slope * slope + bend);
    mixed += bend * own_slope + own_bend * slope;
    first += slope * own_slope;
    slope += own_slope;
    bend += own_bend;
  }

  // The mean of some observed rows, whose variance grows with their correlation at that `rate`.
  static JoinedParts of_mean(double deviation, double precision, double rate) {
    const double s = -deviation * precision;
    return {s, -precision, rate * (s * s - precision) / 2,
            rate * rate * precision * (precision / 2 - s * s), -rate * s * precision};
  }
};

// The law of a unit's factor, given its groups.
class FactorLaw {
 public:
  explicit FactorLaw(const NestedVariances& variances) : variance(variances), inner(variances) {}

  NestedVariances variance;
  GroupIntegral inner;
  EvenRule nodes{}, factors{};  // in standard deviations, and as they are
  // At each of those: its chance, padded, the log integrand, and the groups' log-likelihood.
  std::vector<double> chances, logs;
  std::vector<JoinedParts> joined;
  double error = 0;

  // Sets those, and returns the unit's log-likelihood.
  double integrate(const RowGroup* groups, Index size) {
    double least = 1, most = 1, pull = 0;
    for (const RowGroup* group = groups; group != groups + size; ++group) {
      const double precision = RowGroup::precision(group->observed, variance);
      const double rows = group->observed + static_cast<double>(group->censored.size());
      least += variance.unit * precision;
      most += variance.unit * RowGroup::precision(rows, variance);
      pull += sd_ * precision * group->mean;
    }
    const auto at_point = [&](double x) {
      assign(groups, size, {x, 0, 1});
      return LogShape{logs[0], -x - sd_ * joined[0].slope, -bend(0)};
    };
    const ConcaveRule rule(least, most, kMostNodes);
    const ConcaveRule::Peak peak = most == least ? ConcaveRule::Peak{pull / least, 0, 0, least}
                                                 : rule.peak(at_point, pull / least);
    EvenRule laid = rule.is_normal()
                        ? ConcaveRule::hermite(peak)
                        : rule.trapezoid(rule.end(at_point, peak, -1), rule.end(at_point, peak, 1),
                                         kMargin * peak.bend, 1);
    double top = 0;
    const auto fall = [&](Index j) { return top - logs[j]; };
    do {
      assign(groups, size, laid);
      top = *std::max_element(logs.begin(), logs.end());
    } while (rule.refine(
        laid, 1, fall, [&](Index j) { return bend(j); }, error));
    chances.assign(padded(nodes.size), 0);
    double total = 0;
    for (Index j = 0; j < nodes.size; ++j) total += chances[j] = std::exp(-fall(j));
    for (double& chance : chances) chance /= total;
    return top + std::log(total * nodes.step) - kLogRoot2Pi;
  }

  double bend(Index j) const { return 1 - variance.unit * joined[j].bend; }

  void assign(const RowGroup* groups, Index size, const EvenRule& laid) {
    nodes = laid;
    factors = {sd_ * nodes.first, sd_ * nodes.step, nodes.size};
    joined.assign(nodes.size, {});
    logs.resize(nodes.size);
    shapes_.resize(nodes.size);
    for (Index j = 0; j < nodes.size; ++j) logs[j] = nodes.log_weight(j) - square(nodes.at(j)) / 2;
    error = 0;
    for (Index g = 0; g < size; ++g) {
      if (g % 256 == 255) poll_interrupt();
      inner.error = 0;
      inner.integrate(groups[g], factors, shapes_.data(), [](Index, Index) {});
      error += inner.error;
      for (Index j = 0; j < nodes.size; ++j) {
        logs[j] += shapes_[j].value;
        joined[j].add(shapes_[j].slope, shapes_[j].curvature);
      }
    }
  }

 private:
  static constexpr Index kMostNodes = 2048;
  static constexpr double kMargin = 1.2;  // on the peak's curvature, so that one rule usually does

  double sd_ = std::sqrt(variance.unit);
  std::vector<LogShape> shapes_;
};

class NestedKernel {
 public:
  // What a term costs at one node, and how many nodes it usually has in all.
  static constexpr Work kNodeCost = 30, kUsualNodes = 250;

  explicit NestedKernel(const NestedVariances& variance) : law_(variance) {}

  void operator()(const PlacedUnit& unit, PlacedTerms& out) {
    load(unit);
    law_.inner.evaluations = 0;
    out.value = law_.integrate(groups_.data(), count(starts_) - 1);
    out.error = law_.error;
    if (!std::isfinite(out.value)) out.value = -kInf;
    if (unit.needs_derivatives && out.value > -kInf) differentiate(unit, out);
    const auto censored = std::count_if(unit.cells.begin(), unit.cells.end(),
                                        [](const PlacedCell& cell) { return !cell.is_observed(); });
    const double usual = kUsualNodes * static_cast<double>(censored);
    out.surplus = kNodeCost * std::max(law_.inner.evaluations - usual, 0.0);
  }

 private:
  // Means of the derivatives in one term of a group: the first, and that in a shift of its row, in
  // the term again, in rho, and in the correlation within the group.
  struct Term {
    double slope = 0, shifted = 0, again = 0, by_rho = 0, by_label = 0;
  };

  void load(const PlacedUnit& unit) {
    starts_.clear();
    for (Index k = 0; k < count(unit.cells); ++k) {
      if (k == 0 || unit.cells[k].position != unit.cells[k - 1].position) {
        starts_.push_back(k);
        if (groups_.size() < starts_.size()) groups_.emplace_back();
        RowGroup& group = groups_[starts_.size() - 1];
        group.observed = group.mean = group.scatter = 0;
        group.censored.clear();
      }
      RowGroup& group = groups_[starts_.size() - 1];
      const PlacedCell& cell = unit.cells[k];
      cell.is_observed() ? group.add(cell.range) : group.censored.push_back(cell.range);
    }
    starts_.push_back(count(unit.cells));
  }

  // The Hessian is the mean of that given the factors, and the variance of the gradient.
  void differentiate(const PlacedUnit& unit, PlacedTerms& out) {
    rho_ = unit.slopes.rows();
    const Index nodes = law_.factors.size;
    const Index lanes = padded(nodes);
    scores_.assign(lanes * (rho_ + 2), 0);
    shapes_.resize(nodes);
    for (Index g = 0; g + 1 < count(starts_); ++g) {
      if (g % 256 == 255) poll_interrupt();
      const RowGroup& group = groups_[g];
      set_directions(unit, g);
      if (group.censored.empty()) {
        add_observed(group, out);
      } else {
        law_.inner.integrate(group, law_.factors, shapes_.data(),
                             [&](Index first, Index size) { add_run(group, first, size, out); });
      }
      add_terms(unit, g, out);
    }
    const double* chances = law_.chances.data();
    for (Index j = 0; j < nodes; ++j) {
      scores_[rho_ * lanes + j] = law_.joined[j].first;
      out.hessian(rho_, rho_) += chances[j] * law_.joined[j].second;
    }
    for (Index c = 0; c < rho_ + 2; ++c) {
      const double mean = arrays().dot(&scores_[c * lanes], chances, lanes);
      for (Index j = 0; j < nodes; ++j) scores_[c * lanes + j] -= mean;
      if (c >= rho_) out.by_own[c - rho_] += mean;
    }
    add_products(1, chances, scores_, lanes, out);
    mirror_lower(out.hessian);
  }

  // The terms are those of the censored rows, and last the mean of the observed ones.
  void set_directions(const PlacedUnit& unit, Index g) {
    const RowGroup& group = groups_[g];
    const auto& ranges = group.censored;
    const Index size = 1 + count(ranges) + std::count_if(ranges.begin(), ranges.end(), is_between);
    terms_.assign(size, {});
    directions_.assign(size * rho_, 0);
    for (Index k = starts_[g], t = 0; k < starts_[g + 1]; ++k) {
      const PlacedCell& cell = unit.cells[k];
      const Index slot = cell.lower < 0 ? cell.upper : cell.lower;
      const bool between = !cell.is_observed() && is_between(cell.range);
      for (Index c = 0; c < rho_; ++c) {
        const double own = unit.slopes(c, slot);
        cell.is_observed() ? direction(size - 1, c) += own / group.observed : direction(t, c) = own;
        if (between) direction(t + 1, c) = unit.slopes(c, cell.upper) - own;
      }
      t += between ? 2 : cell.is_observed() ? 0 : 1;
    }
  }

  double& direction(Index t, Index c) { return directions_[c * count(terms_) + t]; }

  static double rate(const RowGroup& group) { return 1 - 1 / std::max(group.observed, 1.0); }

  void add_observed(const RowGroup& group, PlacedTerms& out) {
    const double precision = RowGroup::precision(group.observed, law_.variance);
    const Index lanes = padded(law_.factors.size);
    Term& term = terms_[0];
    term.shifted = -precision;
    for (Index j = 0; j < law_.factors.size; ++j) {
      const auto own =
          JoinedParts::of_mean(group.mean - law_.factors.at(j), precision, rate(group));
      const double chance = law_.chances[j];
      const double others = chance * (law_.joined[j].slope - own.slope);
      term.slope += chance * own.slope;
      term.by_rho += others * own.bend;
      term.by_label += chance * own.mixed;
      out.hessian(rho_ + 1, rho_) += others * own.mixed;
      out.hessian(rho_ + 1, rho_ + 1) += chance * own.second;
      for (Index c = 0; c < rho_; ++c) scores_[c * lanes + j] += own.slope * directions_[c];
      scores_[(rho_ + 1) * lanes + j] += own.first;
    }
  }

  void add_run(const RowGroup& group, Index first, Index size, PlacedTerms& out) {
    GroupIntegral& inner = law_.inner;
    const Index n = inner.centres.size;
    const Index lanes = padded(size);
    const Rows<const double> weights{inner.weights.data(), n, n, size};
    // Three measures on the centres: their chances, those times the other groups' slope, and the
    // part of that slope's product with this group's which is no covariance.
    mixture_.assign(3 * lanes, 0);
    for (Index j = 0; j < size; ++j) {
      const double own = shapes_[first + j].slope;
      mixture_[j] = law_.chances[first + j] / inner.totals[j];
      mixture_[lanes + j] = mixture_[j] * (law_.joined[first + j].slope - own);
      mixture_[2 * lanes + j] = -mixture_[lanes + j] * own;
    }
    measures_.assign(4 * n, 0);
    arrays().add_product(1, weights, {mixture_.data(), lanes, size, 3},
                         {measures_.data(), n, n, 3});
    by_centre_.assign(n * (rho_ + 2), 0);
    average_terms(group, out);
    const Index terms = count(terms_);
    arrays().add_product(1, {inner.terms.slope.data(), n, n, terms},
                         {directions_.data(), terms, terms, rho_}, {by_centre_.data(), n, n, rho_});
    add_products(1, measures_.data(), by_centre_, n, out);
    by_factor_.assign(lanes * (rho_ + 2), 0);
    measures_.assign(n, 1);
    arrays().cross(1, measures_.data(), weights, {by_centre_.data(), n, n, rho_ + 2},
                   by_factor_.data(), lanes);
    const Index stride = padded(law_.factors.size);
    for (Index j = 0; j < size; ++j) {
      const double scale = 1 / inner.totals[j];
      for (Index c = 0; c < rho_ + 2; ++c)
        scores_[c * stride + first + j] += by_factor_[c * lanes + j] *= scale;
      mixture_[j] = law_.chances[first + j];
    }
    add_products(-1, mixture_.data(), by_factor_, lanes, out);
  }

  void average_terms(const RowGroup& group, PlacedTerms& out) {
    const Index n = law_.inner.centres.size;
    double* slope = law_.inner.terms.slope.data();
    double* shifted = law_.inner.terms.shifted.data();
    const double* chance = measures_.data();
    const double* others = &measures_[n];
    double* covarying = &measures_[2 * n];
    double* sum = &measures_[3 * n];
    const Index mean = count(terms_) - 1;
    for (Index k = 0; k < n; ++k) {
      JoinedParts rows = JoinedParts::of_mean(group.mean - law_.inner.centres.at(k),
                                              group.observed / law_.variance.row, rate(group));
      slope[mean * n + k] = rows.slope;
      shifted[mean * n + k] = rows.bend;
      terms_[mean].by_label += chance[k] * rows.mixed;
      for (Index r = 0, t = 0; t < mean; t += is_between(group.censored[r++]) ? 2 : 1)
        rows.add(slope[t * n + k], shifted[t * n + k]);
      sum[k] = rows.slope;
      covarying[k] += others[k] * rows.slope;
      by_centre_[(rho_ + 1) * n + k] = rows.first;
      out.hessian(rho_ + 1, rho_) += others[k] * rows.mixed + covarying[k] * rows.first;
      out.hessian(rho_ + 1, rho_ + 1) += chance[k] * rows.second;
    }
    const auto average = [&](Index t, const double* row_slope) {
      Term term = terms_[t];
      for (Index k = 0; k < n; ++k) {
        const double s = slope[t * n + k], b = shifted[t * n + k];
        term.slope += chance[k] * s;
        term.shifted += chance[k] * b;
        term.again += chance[k] * (b + s * (row_slope[k] - s));
        term.by_rho += others[k] * b + covarying[k] * s;
        term.by_label += chance[k] * b * (sum[k] - row_slope[k]);
      }
      terms_[t] = term;
    };
    for (Index r = 0, t = 0; t <= mean; ++r, ++t) {
      const double* row_slope = slope + t * n;
      average(t, row_slope);
      if (t < mean && is_between(group.censored[r])) average(++t, row_slope);
    }
  }

  void add_products(double sign, const double* weights, const std::vector<double>& x, Index n,
                    PlacedTerms& out) const {
    const Rows<const double> rows{x.data(), n, n, rho_ + 2};
    arrays().cross(sign, weights, rows, rows, out.hessian.data(), rho_ + 2);
  }

  // Takes the terms to the slots and the margin's parameters, with the observed rows' scatter.
  void add_terms(const PlacedUnit& unit, Index g, PlacedTerms& out) {
    const RowGroup& group = groups_[g];
    const Index mean = count(terms_) - 1;
    const double precision = 1 / law_.variance.row;
    const auto add_outer = [&](double factor, const double* x, const double* y, Index stride) {
      for (Index c = 0; c < rho_; ++c) {
        const double own = factor * y[c * stride];
        for (Index e = c; e < rho_; ++e) out.hessian(e, c) += own * x[e * stride];
      }
    };
    const auto add_pair = [&](double factor, Index t, Index s) {
      if (rho_ > 0) add_outer(factor, &directions_[t], &directions_[s], mean + 1);
    };
    apart_.resize(rho_);
    for (Index k = starts_[g], t = 0; k < starts_[g + 1]; ++k) {
      const PlacedCell& cell = unit.cells[k];
      if (cell.is_observed()) {
        const double deviation = (cell.range.lower - group.mean) * precision;
        out.by_slot[cell.lower] = terms_[mean].slope / group.observed - deviation;
        for (Index c = 0; c < rho_; ++c) {
          apart_[c] = unit.slopes(c, cell.lower) - direction(mean, c);
          out.hessian(rho_ + 1, c) -= apart_[c] * deviation * precision;
        }
        if (group.observed > 1) add_outer(-precision, apart_.data(), apart_.data(), 1);
        continue;
      }
      out.by_slot[cell.lower < 0 ? cell.upper : cell.lower] = terms_[t].slope;
      add_pair(terms_[t].shifted, t, t);
      if (++t; !is_between(cell.range)) continue;
      out.by_slot[cell.lower] -= out.by_slot[cell.upper] = terms_[t].slope;
      add_pair(terms_[t].shifted, t, t - 1);
      add_pair(terms_[t].shifted, t - 1, t);
      add_pair(terms_[t].again, t, t);
      ++t;
    }
    add_pair(terms_[mean].shifted, mean, mean);
    for (Index c = 0; c < rho_; ++c) {
      for (Index t = 0; t <= mean; ++t) {
        out.hessian(rho_, c) += terms_[t].by_rho * direction(t, c);
        out.hessian(rho_ + 1, c) += terms_[t].by_label * direction(t, c);
      }
    }
    const double freedom = std::max(group.observed - 1, 0.0);
    out.by_own[1] += precision * (freedom - group.scatter * precision) / 2;
    out.hessian(rho_ + 1, rho_ + 1) +=
        square(precision) * (freedom / 2 - group.scatter * precision);
  }

  FactorLaw law_;
  std::vector<RowGroup> groups_;
  std::vector<Index> starts_;  // of each group's cells, and then their end
  Index rho_ = 0;              // its place, after the margin's parameters
  // These three have a padded column for each parameter, with the gradient: the unit's given its
  // factor, a group's given that, and a group's given its centre.
  std::vector<double> scores_, by_factor_, by_centre_;
  // Of the group in hand. A direction is a term's derivative in a parameter of the margin.
  std::vector<Term> terms_;
  std::vector<LogShape> shapes_;
  std::vector<double> directions_, mixture_, measures_, apart_;
};

}  // namespace smvbs
