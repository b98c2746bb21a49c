// The law of an exchangeable unit's common factor, updated as one cell after another becomes known.
// A whole unit then costs about as much as one integral.
//
// It is held on an even grid, within a window that follows its mass. No cell adds more than
// 1 / (1 - rho) to the curvature of its log density, which bounds the error of the trapezoid rule
// in advance. For a negative rho the path is imaginary, as in common_factor.h.
#pragma once

#include <algorithm>
#include <vector>

#include "smvbs/dependence/gaussian/factor_terms.h"
#include "smvbs/likelihood/score_law.h"

namespace smvbs {

// Its public functions are those of ScoreLaw.
template <class Number>
class FactorFilter {
 public:
  FactorFilter(double rho, Index cells)
      : loading_(std::sqrt(Number(rho))),
        inverse_sd_(1 / std::sqrt(1 - rho)),
        step_(kReal ? 0.8 / std::sqrt(1 + static_cast<double>(cells) * rho / (1 - rho)) : 0.5),
        ranges_(cells) {}

  void release() {
    std::fill(ranges_.begin(), ranges_.end(), Interval{-kInf, kInf});
    logs_.assign(1, Number(0));
    first_ = 0;
    log_total_ = 0;
    log_total_ = integrate(0, ranges_[0]);
  }

  void confine(Index k, Interval range) {
    log_total_ = integrate(k, range);
    if (std::isnan(log_total_)) return;
    ranges_[k] = range;
    const auto matters = [&](Number log) { return std::real(log) > top_ - kDropped; };
    const auto begin = std::find_if(trial_.begin(), trial_.end(), matters);
    logs_.assign(begin, std::find_if(trial_.rbegin(), trial_.rend(), matters).base());
    first_ += begin - trial_.begin();
  }

  double log_confined(Index k, Interval range) {
    const bool known = range.lower == ranges_[k].lower && range.upper == ranges_[k].upper;
    return known ? log_total_ : integrate(k, range);
  }

 private:
  static constexpr bool kReal = std::is_same_v<Number, double>;
  // Falls of the log density: that the window must reach, and beyond which it is cut.
  static constexpr double kNegligible = 30, kDropped = 45;

  // Sets `trial_` to the log density with that range for cell k. NaN if the grid cannot serve.
  double integrate(Index k, Interval range) {
    // On the imaginary path a remote limit makes the integrand oscillate faster than the grid.
    const double remoteness = std::max({range.lower, -range.upper, 0.0});
    if (std::isnan(log_total_) || std::imag(loading_) * remoteness > 3) return kNaN;
    for (;;) {
      trial_ = logs_;
      add_cell(ranges_[k], -1, first_, trial_);
      add_cell(range, 1, first_, trial_);
      top_ = -kInf;
      for (const Number log : trial_) top_ = std::max(top_, std::real(log));
      const bool below = std::real(trial_.front()) > top_ - kNegligible;
      if (!below && !(std::real(trial_.back()) > top_ - kNegligible)) break;
      if (count(logs_) > 2000 + 20 * count(ranges_)) return kNaN;
      widen(below);
    }
    double sum = 0;
    double size = 0;
    for (const Number log : trial_) {
      const Number height = std::exp(log - top_);
      sum += std::real(height);
      size += std::abs(std::real(height));
    }
    return sum > 1e-3 * size ? top_ + std::log(sum) : kNaN;
  }

  void widen(bool below) {
    std::vector<Number> more(padded(1 + count(logs_) / 4));
    const Index from = below ? first_ -= count(more) : first_ + count(logs_);
    for (Index j = 0; j < count(more); ++j)
      more[j] = -0.5 * square(static_cast<double>(from + j) * step_);
    for (const Interval range : ranges_) add_cell(range, 1, from, more);
    logs_.insert(below ? logs_.begin() : logs_.end(), more.begin(), more.end());
  }

  // Adds `sign` times a cell's log-likelihood to the `logs` of the nodes from `from` on.
  void add_cell(Interval range, double sign, Index from, std::vector<Number>& logs) {
    if (is_free(range)) return;
    const Index n = count(logs);
    const auto standardized = [&](double limit, Index j) {
      if (std::isinf(limit)) return Number(limit);
      return (limit - loading_ * (static_cast<double>(from + j) * step_)) * inverse_sd_;
    };
    if constexpr (kReal) {
      if (const bool above = range.upper == kInf; above || range.lower == -kInf) {
        const Index lanes = padded(n);
        work_.resize(4 * lanes);
        for (Index j = 0; j < lanes; ++j)
          work_[j] = above ? -standardized(range.lower, j) : standardized(range.upper, j);
        standard_normal().cdf_shapes(work_.data(), lanes,
                                     {&work_[lanes], &work_[2 * lanes], &work_[3 * lanes]});
        for (Index j = 0; j < n; ++j) logs[j] += sign * work_[lanes + j];
        return;
      }
    }
    for (Index j = 0; j < n; ++j) {
      const Number z = standardized(range.lower, j);
      logs[j] += sign * (is_observed(range) ? log_peak_ - 0.5 * z * z
                                            : log_normal_mass(z, standardized(range.upper, j)));
    }
  }

  Number loading_;  // of a cell on the standardized factor
  double inverse_sd_;
  double log_peak_ = lanes::log_normal_density(0.0) + std::log(inverse_sd_);  // of its density
  double step_;
  std::vector<Interval> ranges_;
  Index first_ = 0;  // the number of the window's first node
  std::vector<Number> logs_;
  double log_total_ = kNaN;
  std::vector<Number> trial_;
  double top_ = 0;  // of those
  std::vector<double> work_;
};

}  // namespace smvbs
