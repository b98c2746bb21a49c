// The deterministic global search: an exact look for infinite lambda, then scattered starts around
// the fit of independent margins, until they stop finding new peaks.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "smvbs/distribution/sampling.h"
#include "smvbs/fit/peaks.h"
#include "smvbs/fit/sloped_separation.h"

namespace smvbs {

class Search {
 public:
  Search(const Problem& problem, const Objective& objective, Climber& climber, Peaks& peaks,
         int threads)
      : problem_(problem),
        model_(problem.model),
        sample_(objective.likelihood().sample()),
        objective_(objective),
        climber_(climber),
        peaks_(peaks),
        centre_(problem, sample_, threads) {}

  // Independent normal margins on complete data have one peak.
  static bool is_needed(const Problem& problem, const Sample& sample) {
    const Model& model = problem.model;
    const bool movable = std::any_of(problem.free.begin(), problem.free.end(), [&](Index k) {
      return k >= model.columns() && k < model.dependence_at();
    });
    const bool simple = model.dependence_size() == 0 && all_normal(model.generators) &&
                        !sample.upper && !sample.design && count(problem.free) == model.size();
    return problem.search && movable && !simple;
  }

  // Returns the number of scattered starts.
  int run() {
    if (!std::isfinite(centre_.value)) return 0;
    const double affordable = kBudget / (10 * objective_.likelihood().cost());
    if (model_.skewed()) try_separations(std::clamp(affordable / 10, 1.0, 20.0));
    if (model_.has_cusp() && !sample_.design) try_neighbouring_cusps();
    const double most = problem_.starts > 0 ? problem_.starts : std::clamp(affordable, 2.0, 2000.0);
    int tried = 0;
    for (int idle = 0; tried < most && (problem_.starts > 0 || idle < patience()); ++tried) {
      poll_interrupt();
      const bool found =
          peaks_.climb_from(scattered_start(tried), 1e-3, 0.5 / objective_.total_weight());
      idle = found ? 0 : idle + 1;
    }
    return tried;
  }

 private:
  // Nanoseconds, as Likelihood::cost counts them.
  static constexpr double kBudget = 1e8;

  // How many starts in a row may find nothing new. Peaks multiply with columns and fade with rows.
  double patience() const {
    const auto p = static_cast<double>(std::min<Index>(model_.columns(), 8));
    const double per_term = objective_.total_weight() / static_cast<double>(model_.terms);
    const double base = model_.skewed() ? 4 * square(p - 1) : 2;
    const double slopes = model_.skewed() ? static_cast<double>(model_.terms - 1) : 0;
    const double rugged = (all_normal(model_.generators) && !sample_.design ? 1 : 3) * (1 + slopes);
    const double troubled = count(peaks_.all()) > 1 ? 3 : 1;
    return std::max(2.0, base * rugged * troubled * std::min(1.0, square(100 / per_term)));
  }

  // The centre's margins with the best peak's dependence.
  Vector base() const {
    Vector theta = peaks_.all()[0].theta;
    std::copy_n(centre_.theta.data(), centre_.theta.size(), theta.data());
    return theta;
  }

  Vector scattered_start(int number) const {
    Vector theta = base();
    Vector noise(theta.size());
    kernels().draw(0x5eed, number * theta.size(), theta.size(), noise.data());
    const double spread = 0.8 + 0.5 * (number % 3);
    for (const Index k : problem_.free) {
      if (k < model_.columns() || k >= model_.dependence_at()) continue;
      theta[k] += spread * noise[k] / std::sqrt(std::max(centre_.curvature(k, k), 0.25));
    }
    if (problem_.lambda_is_free()) {
      const double size = problem_.lambda_unit * std::exp(0.5 + 3 * uniform_draw(0x1a3bda, number));
      theta[theta.size() - 1] = std::asinh(favoured_sign(theta) * size);
    }
    return theta;
  }

  // The sign that the rows' products lean to.
  double favoured_sign(const Vector& theta) const {
    std::vector<double> products(sample_.rows, 1.0);
    for (Index j = 0; j < model_.columns(); ++j) {
      const double* coefficients = &theta[model_.coefficients_at(j)];
      double beta = model_.origin[j] * std::exp(coefficients[0]);
      const double alpha = std::exp(theta[j]);
      for (Index i = 0; i < sample_.rows; ++i) {
        if (sample_.design)
          beta = model_.origin[j] * std::exp(sample_.predictor(i, j, coefficients));
        const Interval cell = sample_.cell(i, j);
        const double t = cell.lower > 0 ? cell.lower : cell.upper;
        products[i] *= is_missing(cell) ? 0 : (t - beta) / ((t + beta) * alpha);
      }
    }
    double lean = 0;
    for (Index i = 0; i < sample_.rows; ++i) lean += sample_.weight(i) * products[i];
    return lean < 0 ? -1 : 1;
  }

  // How much independent log-likelihood a separation may lose, and still beat the best peak.
  double budget() const {
    return centre_.value + objective_.total_weight() * kLog2 - peaks_.best_value();
  }

  void try_separations(double most) {
    const Vector from = base();
    climb_from_each(separated_starts(problem_, sample_, centre_, from, budget()), most);
    // Far from the ceiling, too many rows have the wrong sign for any slopes to mend.
    if (model_.terms > 1 && climber_.may_escape() &&
        budget() < 15 + 2 * static_cast<double>(model_.size())) {
      climb_from_each(
          SlopedSeparation(problem_, sample_, centre_, from).run(budget() + problem_.slack), most);
    }
  }

  void climb_from_each(const std::vector<SeparatedStart>& starts, double most) {
    int tried = 0;
    for (const SeparatedStart& start : starts) {
      if (start.cost > SeparationSearch::with_margin(budget() + problem_.slack) || tried++ >= most)
        break;
      Vector theta = start.theta;
      double& psi = theta[theta.size() - 1];
      const double sign = psi < 0 ? -1 : 1;
      if (climber_.may_escape()) {
        psi = sign * std::max(climber_.ridge_start(), std::abs(psi));
        peaks_.follow_from(theta);
        psi = sign * (climber_.ridge_start() - 2);
      } else {
        psi = problem_.lambda_is_free() ? sign * std::asinh(20 * problem_.lambda_unit)
                                        : problem_.start[theta.size() - 1];
      }
      peaks_.climb_from(theta, 1e-3, 1e-3);
    }
  }

  // Beside a cusp the likelihood can peak at each data value, so try the nearest ones.
  void try_neighbouring_cusps() {
    for (Index j = 0; j < model_.columns(); ++j) {
      if (!problem_.is_free(model_.coefficients_at(j))) continue;
      const Vector best = peaks_.all()[0].theta;
      Interval nearest{-kInf, kInf};
      for (Index i = 0; i < sample_.rows; ++i) {
        const double residual = log_residual(model_, sample_, best, i, j);
        if (residual < -1e-7) nearest.lower = std::max(nearest.lower, residual);
        if (residual > 1e-7) nearest.upper = std::min(nearest.upper, residual);
      }
      for (const double shift : {nearest.lower, nearest.upper}) {
        if (std::isinf(shift)) continue;
        Vector theta = best;
        theta[model_.coefficients_at(j)] += shift;
        peaks_.climb_from(theta, 0, 1e-5);
      }
    }
  }

  const Problem& problem_;
  const Model& model_;
  const Sample& sample_;
  const Objective& objective_;
  Climber& climber_;
  Peaks& peaks_;
  Centre centre_;
};

}  // namespace smvbs
