// An exact look for infinite lambda, which scattered starts would often miss.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smvbs/dependence/skew/sloped_separation.h"

namespace smvbs {

class SeparationExplorer {
 public:
  explicit SeparationExplorer(SearchState& search)
      : search_(search),
        problem_(search.problem),
        most_(static_cast<Index>(std::ceil(std::clamp(search.affordable / 10, 1.0, 20.0)))),
        gains_(most_gains(search.centre.theta)) {}

  void run() {
    if (budget(gains_.best()) + problem_.slack < -1) return;
    const Vector from = search_.base();
    const CompleteUnits complete(problem_.model, search_.sample, from);
    // With no unit's sign to get right, the ridge is open from anywhere.
    if (complete.cells.empty()) return climb_from_each({{0, favoured_start(from)}});
    climb_from_each(shifted_starts(search_, complete, from, budget(gains_.best()), most_));
    // Far from the ceiling, too many units have the wrong sign for any slopes to mend.
    const bool sloped = problem_.model.scale_terms > 1 || search_.sample.is_long();
    if (sloped && search_.climber.may_escape() &&
        budget(gains_.best()) < 15 + 2 * static_cast<double>(problem_.model.size())) {
      climb_from_each(
          SlopedSeparation(search_, complete, from).run(budget(gains_.best()) + problem_.slack));
    }
  }

 private:
  // By the sign of lambda.
  struct Gains {
    double negative = 0;
    double positive = 0;

    double best() const { return std::max(negative, positive); }
  };

  // How much independent log-likelihood a separation may lose, and still beat the best peak.
  double budget(double gain) const {
    return search_.centre.value + gain - search_.peaks.best_value();
  }

  // What infinite lambda can add to independent margins near `theta`. A complete unit gains log 2
  // at most. A censored one gains log(1 + the mean sign of its product), with allowances for
  // moving.
  Gains most_gains(const Vector& theta) const {
    const Sample& sample = search_.sample;
    const double ceiling = search_.total_weight * kLog2;
    if (!sample.upper || sample.entry) return {ceiling, ceiling};
    double certain = 0;
    double censored = 0;
    Gains gains;
    for (Index i = 0; i < sample.units; ++i) {
      double sign = sample.size_of(i) < problem_.model.dependence->coordinates() ? 0 : 1;
      bool complete = true;
      for (Index k = 0; k < sample.size_of(i); ++k) {
        sign *= mean_sign(theta, sample.cell(i, k));
        complete = complete && is_observed(sample.limits(sample.cell(i, k)));
      }
      const double weight = sample.weight(i);
      if (complete) {
        certain += weight * std::abs(sign) * kLog2;
        continue;
      }
      censored += weight * weight;
      gains.negative += weight * std::log(std::max(1 - sign, 0.25));
      gains.positive += weight * std::log(std::max(1 + sign, 0.25));
    }
    const double rest = certain + 3 + std::sqrt(censored) / 2;
    return {std::min(gains.negative + rest, ceiling), std::min(gains.positive + rest, ceiling)};
  }

  double mean_sign(const Vector& theta, Cell at) const {
    const Model& model = problem_.model;
    const Interval cell = search_.sample.limits(at);
    const double beta =
        model.origin[at.margin] * std::exp(model.log_scale(search_.sample, theta, at));
    if (cell.lower >= beta || cell.upper <= beta) return cell.lower >= beta ? 1 : -1;
    const Margin margin{model.generators[at.margin].get(),
                        std::exp(model.log_alpha(search_.sample, theta, at)), beta};
    const double below = std::exp(margin.generator->log_cdf(margin.latent(cell.lower)));
    const double above = std::exp(margin.generator->log_cdf(-margin.latent(cell.upper)));
    return (below - above) / std::max(1 - below - above, 1e-300);
  }

  Vector favoured_start(Vector theta) const {
    theta[problem_.model.dependence_at()] = gains_.negative > gains_.positive ? -1 : 1;
    return theta;
  }

  void climb_from_each(const std::vector<SeparatedStart>& starts) {
    const Index at = problem_.model.dependence_at();
    const Climber& climber = search_.climber;
    for (Index k = 0; k < std::min(count(starts), most_); ++k) {
      if (starts[k].cost > SeparationSearch::with_margin(budget(gains_.best()) + problem_.slack))
        break;
      Vector theta = starts[k].theta;
      double& psi = theta[at];
      const double sign = psi < 0 ? -1 : 1;
      const Gains gains = most_gains(theta);
      const double own_budget = budget(sign < 0 ? gains.negative : gains.positive);
      if (starts[k].cost > SeparationSearch::with_margin(own_budget + problem_.slack)) continue;
      if (climber.may_escape()) {
        psi = sign * std::max(climber.ridge_start(), std::abs(psi));
        search_.peaks.follow_from(theta);
        psi = sign * (climber.ridge_start() - 2);
      } else {
        psi = problem_.is_free(at)
                  ? sign * std::asinh(20 * problem_.model.dependence->ridge()->unit)
                  : problem_.start[at];
      }
      search_.peaks.climb_from(theta, 1e-3, 1e-3);
    }
  }

  SearchState& search_;
  const Problem& problem_;
  Index most_;
  Gains gains_;
};

}  // namespace smvbs
