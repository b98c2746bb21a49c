// Predictions as likelihoods of an imagined unit. A reliability is that of a unit which is censored
// at the time, and a density that of one which fails then. So every margin and dependence has them,
// with derivatives or without.
#pragma once

#include "smvbs/generators/normal.h"
#include "smvbs/likelihood/score_law.h"
#include "smvbs/numerics/quadrature.h"
#include "smvbs/prediction/questions.h"

namespace smvbs {

inline constexpr double kLastProbit = 39;  // whose tail underflows

// The log of a reliability or, if it is `early`, of its complement.
struct LogTail {
  Derivatives log;
  bool early;

  double log_reliability() const { return early ? log_complement(log.value) : log.value; }

  // Of the probability of failure. For a normal margin this is the latent score, which stays
  // regular as alpha goes to infinity.
  Derivatives probit() const {
    const double z = standard_normal().quantile(std::min(log.value, 0.0));
    const LogShape cdf = standard_normal().cdf_shape(z);
    const double sign = early ? 1 : -1;
    return function_of({sign * z, sign / cdf.slope, -sign * cdf.curvature / std::pow(cdf.slope, 3)},
                       log);
  }
};

// Its functions give logarithms, with derivatives in `parameters_` of the parameters: all or none.
class ImaginedUnit {
 public:
  virtual ~ImaginedUnit() = default;

 protected:
  // A lower limit that even a lifetime of zero passes.
  static constexpr double kNoLimit = -1;
  static constexpr double kRelativeStep = 1e-5;  // for a difference in log time

  // The likelihood when each asked lifetime lies in its range of times, up to a constant factor.
  virtual Derivatives likelihood(const std::vector<Interval>& times) = 0;

  static bool is_asked(const Sample& sample, Cell at, const Question& question) {
    return std::isnan(sample.lower[sample.place(at)]) &&
           (question.coordinate == Question::kSystem || question.coordinate == at.coordinate);
  }

  Derivatives surviving(double time) {
    times_.clear();
    for (Index j = 0; j < count(asked_); ++j) times_.push_back({threshold(j, time), kInf});
    return likelihood(times_);
  }

  Derivatives alive() { return surviving(age_limit()); }

  // Some lifetime is the first in order to lie between the two times. If they are equal, a density.
  Derivatives first_failure(double from, double to) {
    Derivatives sum = nothing();
    times_.assign(asked_.size(), {from, kInf});
    for (Index j = 0; j < count(times_); ++j) {
      times_[j] = {from, threshold(j, to)};
      if (from == to || from < times_[j].upper) add_on_log_scale(likelihood(times_), sum);
      times_[j] = {times_[j].upper, kInf};
    }
    return sum;
  }

  // In a remote tail it is the slope of the log reliability, and past the last lifetime infinite.
  Derivatives hazard(double time) {
    const Derivatives left = surviving(time);
    if (left.value > -kRemote) return ratio(first_failure(time, time), left);
    if (left.value == -kInf) return function_of({kInf, 0, 0}, nothing());
    const double step = kRelativeStep * time;
    const Derivatives fall = ratio(surviving(time - step), surviving(time + step));
    const double inverse = 1 / fall.value;
    return function_of({std::log(fall.value / (2 * step)), inverse, -square(inverse)}, fall);
  }

  Derivatives density(double time) { return ratio(first_failure(time, time), alive()); }

  // The reliability, or if it is near 1 and `exact` is asked for, its complement.
  LogTail tail(double time, bool exact = true) {
    const Derivatives at_age = alive();
    Derivatives reliability = ratio(surviving(time), at_age);
    if (!(exact && reliability.value > kNearlyCertain)) return {std::move(reliability), false};
    if (time == question_.survived && time > 0) return {nothing(), true};
    return {ratio(first_failure(age_limit(), time), at_age), true};
  }

  Derivatives probit(double time, bool exact = true) { return tail(time, exact).probit(); }

  // The average of tail() over the times from the age to `end`.
  LogTail average_tail(double end, const std::vector<double>& knots = {}) {
    LogTail average{nothing(), tail(end).early};
    if (average.early) add_panel({question_.survived, end}, 0, average.log, true);
    average.log = average.early ? ratio(average.log, alive()) : integrated_mean(knots, end);
    average.log.value = std::min(average.log.value - std::log(end - question_.survived), 0.0);
    return average;
  }

  // The mean remaining life, as the integral of the reliability. Its panels end at the `knots`, and
  // then at ever larger scores of the lifetime with the least scale, until the tail adds no more or
  // the `end` is reached.
  Derivatives integrated_mean(const std::vector<double>& knots = {}, double end = kInf) {
    const CellMargin weakest = *std::min_element(
        asked_.begin(), asked_.end(),
        [](const CellMargin& a, const CellMargin& b) { return a.scale < b.scale; });
    Derivatives sum = nothing();
    Interval panel{0, question_.survived};
    const auto extend = [&](double to) {
      to = std::min(to, end < kInf ? end : kLastTime);
      if (!(to > panel.upper)) return false;
      panel = {panel.upper, to};
      add_panel(panel, 0, sum);
      return true;
    };
    for (const double knot : knots) extend(knot);
    for (const double z : kScoreKnots) {
      const double before = sum.value;
      const bool spent =
          extend(weakest.time(z)) && !(sum.value > before + kSpent) && sum.value > -kInf;
      if (spent && !resumes(weakest, sum.value)) return ratio(sum, alive());
    }
    if (end < kInf) {
      extend(end);
      return ratio(sum, alive());
    }
    // What is left of a tail that falls like a power of time.
    Derivatives rest = surviving(panel.upper);
    const double power = (surviving(panel.upper / 1e10).value - rest.value) / std::log(1e10);
    if (rest.value > -kInf)
      rest.value += power > kLeastPower ? std::log(panel.upper / (power - 1)) : kInf;
    if (rest.value == kInf) return rest;
    add_on_log_scale(rest, sum);
    return ratio(sum, alive());
  }

  Derivatives nothing() const {
    Derivatives zero;
    zero.reset(parameters_);
    zero.value = -kInf;
    return zero;
  }

  Question question_{};
  std::vector<CellMargin> asked_;
  std::vector<Cell> asked_cells_;
  Index parameters_ = 0;

 private:
  static constexpr std::array<double, 14> kScoreKnots{-4,  0,    4,    12,   40,   400,  4e4,
                                                      1e8, 1e14, 1e22, 1e35, 1e55, 1e80, 1e110};
  static constexpr double kLastTime = 1e300;
  static constexpr double kSpent = 1e-10;  // the share of the mean that a last panel adds
  static constexpr double kLeastPower =
      1 + 1e-6;  // with which a mean exists, allowing for rounding
  static constexpr int kMostHalvings = 12;
  static constexpr double kNegligible = 50;  // how far a log term lies below the sum

  // Whether the integral grows again at the last time, as it can where scores are like log times.
  bool resumes(const CellMargin& weakest, double log_sum_so_far) {
    constexpr double kSlowScore = 1e8;
    return weakest.score(kLastTime) < kSlowScore &&
           surviving(kLastTime).value + std::log(kLastTime) - std::log(kSpent) > log_sum_so_far;
  }

  double age_limit() const { return question_.survived > 0 ? question_.survived : kNoLimit; }

  // What asked lifetime j has to outlast, for the system to outlast a time.
  double threshold(Index j, double time) const {
    const double age = question_.survived;
    if (!question_.reaches || time <= age) return time;
    const double reach = question_.reaches[asked_cells_[j].coordinate];
    return reach > 0 ? age + reach * (time - age) : age_limit();
  }

  static Derivatives ratio(Derivatives top, const Derivatives& bottom) {
    add_function({-bottom.value, -1, 0}, bottom, top);
    return top;
  }

  // Gauss-Kronrod, in log time unless the panel starts at zero. It integrates the reliability or,
  // if `early`, its complement. The greater half goes first, so that the other needs fewer digits.
  void add_panel(Interval ends, int halvings, Derivatives& sum, bool early = false) {
    const auto [from, to] = ends;
    const double width = from > 0 ? std::log(to) - std::log(from) : to;
    Derivatives panel = nothing();
    double gauss = -kInf;
    for (std::size_t k = 0; k < std::size(coefficients::kKronrodNodes); ++k) {
      const double node = width * coefficients::kKronrodNodes[k];
      const double time = from > 0 ? std::exp(std::log(from) + node) : node;
      Derivatives term = early ? first_failure(age_limit(), time) : surviving(time);
      term.value += std::log(from > 0 ? width * time : width);
      gauss = log_sum(gauss, term.value + std::log(coefficients::kEmbeddedWeights[k]));
      term.value += std::log(coefficients::kKronrodWeights[k]);
      if (term.value > sum.value - kNegligible) add_on_log_scale(term, panel);
    }
    const double total = log_sum(sum.value, panel.value);
    const double gap = std::abs(std::exp(gauss - total) - std::exp(panel.value - total));
    if (halvings >= kMostHalvings ||
        !(gap > kLikelihoodTolerance + 3 * std::sqrt(panel.squared_error)))
      return add_on_log_scale(panel, sum);
    // The integrand has a kink wherever a history changes step.
    const auto& history = asked_[0].history;
    double middle = history ? history->schedule().change_between(from, to) : kNaN;
    if (std::isnan(middle)) {
      middle = from > 0 ? std::sqrt(from) * std::sqrt(to) : to / 4;
      ++halvings;
    }
    if (early) add_panel({middle, to}, halvings, sum, early);
    add_panel({from, middle}, halvings, sum, early);
    if (!early) add_panel({middle, to}, halvings, sum, early);
  }

  std::vector<Interval> times_;
};

}  // namespace smvbs
