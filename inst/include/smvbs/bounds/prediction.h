// Predictions as likelihoods of an imagined unit. A reliability is that of a unit which is censored
// at the time, and a density that of one which fails then. So every dependence has them, with their
// derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "smvbs/bounds/quantity.h"
#include "smvbs/generators/normal.h"
#include "smvbs/likelihood/likelihood.h"
#include "smvbs/numerics/quadrature.h"

namespace smvbs {

// Its position is the log of the remaining life for a quantile, the probit of the probability of
// failure for a reliability, and otherwise the log of the prediction.
class Prediction final : public Quantity {
 public:
  // The R side knows these by their numbers.
  enum class Type { kQuantile, kSurvival, kHazard, kDensity, kMean };

  struct Question {
    Type type;
    double at;        // the probability or the time
    double survived;  // the age at which the asked lifetimes are known to be running
    double moment;    // E Z^2, if a mean has a closed form in that; otherwise NaN
  };

  // The question is about the least of the lifetimes of a unit whose `factors` are positive. Those
  // take a time to each cell's own unit. The other cells are as `units` has them.
  Prediction(const Sample& units, Index unit, const double* factors, const Question& question)
      : selected_(units, {unit}),
        sample_(selected_.view()),
        lower_(sample_.lower, sample_.lower + sample_.size_of(0)),
        upper_(sample_.upper, sample_.upper + sample_.size_of(0)),
        question_(question),
        time_(question.at) {
    sample_.lower = lower_.data();
    sample_.upper = upper_.data();
    for (Index k = 0; k < sample_.size_of(0); ++k) {
      const double factor = factors[units.place(units.cell(unit, k))];
      if (factor > 0) asked_.push_back({k, factor});
    }
  }

  void measure(const Model& model, const Vector& theta, Derivatives& out) override {
    model_ = &model;
    natural_ = theta;
    out = in_natural_parameters();
  }

  double move_to(double position) override {
    if (question_.type != Type::kQuantile) return position;
    time_ = question_.survived + std::exp(position);
    return standard_normal().quantile(std::log(question_.at));
  }

  double rate(const Model& model, const Vector& theta, double value) override {
    if (question_.type != Type::kQuantile) return 1;
    const double time = time_;
    const double step = 1e-5 * std::min(1.0, std::exp(log_alpha(model, theta, asked_[0])));
    time_ += (time - question_.survived) * step;
    Derivatives later;
    measure(model, theta, later);
    time_ = time;
    return (value - later.value) / step;
  }

  // Where the first of the two terms of a latent value to matter is about 1.
  double anchor(const Model& model, const Vector& theta) const override {
    if (question_.type != Type::kQuantile && question_.type != Type::kMean) return kNaN;
    double least = kInf;
    for (const Asked& own : asked_) {
      const double side = std::copysign(1.0, model.log_scale(sample_, theta, cell(own)));
      least = std::min(least, log_beta(model, theta, own) -
                                  2 * side * std::max(log_alpha(model, theta, own), 0.0));
    }
    return std::max(least, std::log(question_.survived));
  }

 private:
  static constexpr std::array<double, 14> kKnots{-4,  0,    4,    12,   40,   400,  4e4,
                                                 1e8, 1e14, 1e22, 1e35, 1e55, 1e80, 1e110};

  struct Asked {
    Index k;
    double factor;
  };

  Cell cell(const Asked& own) const { return sample_.cell(0, own.k); }

  double log_alpha(const Model& model, const Vector& theta, const Asked& own) const {
    return model.log_shape(sample_, theta, cell(own));
  }

  double log_beta(const Model& model, const Vector& theta, const Asked& own) const {
    return model.log_scale(sample_, theta, cell(own)) +
           std::log(model.origin[cell(own).margin] / own.factor);
  }

  Derivatives in_natural_parameters() {
    switch (question_.type) {
      case Type::kHazard:
        return ratio(first_failure(time_), surviving(time_));
      case Type::kDensity:
        return ratio(first_failure(time_), surviving(question_.survived));
      case Type::kMean:
        return std::isnan(question_.moment) ? integrated_mean() : plain_mean();
      default:
        return probit();
    }
  }

  // The functions from here on give logarithms.

  // The likelihood when asked lifetime j lies in range(j).
  template <class Range>
  Derivatives likelihood(const Range& range) {
    for (Index j = 0; j < count(asked_); ++j) {
      const Interval limits = range(j);
      lower_[asked_[j].k] = limits.lower * asked_[j].factor;
      upper_[asked_[j].k] = limits.upper * asked_[j].factor;
    }
    Derivatives result;
    if (std::equal(lower_.begin(), lower_.end(), upper_.begin(), [](double lower, double upper) {
          return is_missing({lower, upper});
        })) {
      result.reset(model_->size());
    } else {
      Likelihood(*model_, sample_, 1).evaluate(natural_, 0, result);
    }
    return result;
  }

  Derivatives surviving(double time) {
    return likelihood([&](Index) { return Interval{time, kInf}; });
  }

  // Some lifetime is the first in order to lie between `from` and now. With `from` now, a density.
  Derivatives first_failure(double from) {
    Derivatives sum = nothing();
    for (Index first = 0; first < count(asked_); ++first) {
      add_on_log_scale(
          likelihood([&](Index j) {
            return j == first ? Interval{from, time_} : Interval{j < first ? time_ : from, kInf};
          }),
          sum);
    }
    return sum;
  }

  Derivatives nothing() const {
    Derivatives zero;
    zero.reset(model_->size());
    zero.value = -kInf;
    return zero;
  }

  static Derivatives ratio(Derivatives top, const Derivatives& bottom) {
    add_function({-bottom.value, -1, 0}, bottom, top);
    return top;
  }

  // For a normal margin this is the latent value, which is linear in the coordinates of an edge.
  Derivatives probit() {
    const Derivatives alive = surviving(question_.survived);
    Derivatives tail = ratio(surviving(time_), alive);
    // A reliability near 1 has lost the digits of its complement.
    const bool early = tail.value > -1e-3;
    if (early) tail = ratio(first_failure(question_.survived), alive);
    const double z = standard_normal().quantile(std::min(tail.value, 0.0));
    const LogShape cdf = standard_normal().cdf_shape(z);
    const double sign = early ? 1 : -1;
    return function_of({sign * z, sign / cdf.slope, -sign * cdf.curvature / std::pow(cdf.slope, 3)},
                       tail);
  }

  // beta (1 + alpha^2 E Z^2 / 2)
  Derivatives plain_mean() {
    const Cell at = cell(asked_[0]);
    Derivatives shape = nothing();
    for (Index c = 0; c < model_->terms[kShape]; ++c)
      shape.gradient[model_->shape_at(at.margin) + c] =
          sample_.covariate(sample_.predictors[kShape], at, c);
    const double odds =
        2 * log_alpha(*model_, natural_, asked_[0]) + std::log(question_.moment / 2);
    const double share = 1 / (1 + std::exp(-odds));
    Derivatives mean = function_of({log_sum(0, odds), 2 * share, 4 * share * (1 - share)}, shape);
    mean.value += log_beta(*model_, natural_, asked_[0]);
    for (Index c = 0; c < model_->terms[kScale]; ++c)
      mean.gradient[model_->scale_at(at.margin) + c] =
          sample_.covariate(sample_.predictors[kScale], at, c);
    return mean;
  }

  // The mean remaining life, as the integral of the reliability over the latent value of the asked
  // lifetime with the least beta. Its panels widen until the tail is spent.
  Derivatives integrated_mean() {
    const Asked& weakest =
        *std::min_element(asked_.begin(), asked_.end(), [&](const Asked& a, const Asked& b) {
          return log_beta(*model_, natural_, a) < log_beta(*model_, natural_, b);
        });
    const double alpha = std::exp(log_alpha(*model_, natural_, weakest));
    const double beta = std::exp(log_beta(*model_, natural_, weakest));
    Derivatives sum = nothing();
    double from = question_.survived;
    for (const double z : kKnots) {
      const double to = beta * std::exp(2 * std::asinh(alpha * z / 2));
      if (!(to > from)) continue;
      const double before = sum.value;
      add_panel(from, to, 0, sum);
      from = to;
      if (!(sum.value > before + 1e-10) && sum.value > -kInf)
        return ratio(sum, surviving(question_.survived));
    }
    sum.value = kInf;
    return sum;
  }

  // Gauss-Kronrod, in log time unless the panel starts at zero.
  void add_panel(double from, double to, int depth, Derivatives& sum) {
    const double width = from > 0 ? std::log(to / from) : to;
    Derivatives panel = nothing();
    double gauss = -kInf;
    for (int k = 0; k < 31; ++k) {
      const double node = width * coefficients::kKronrodNodes[k];
      const double time = from > 0 ? from * std::exp(node) : node;
      Derivatives term = surviving(time);
      term.value += std::log(from > 0 ? width * time : width);
      gauss = log_sum(gauss, term.value + std::log(coefficients::kEmbeddedWeights[k]));
      term.value += std::log(coefficients::kKronrodWeights[k]);
      if (term.value > sum.value - 50) add_on_log_scale(term, panel);
    }
    const double total = log_sum(sum.value, panel.value);
    const double gap = std::abs(std::exp(gauss - total) - std::exp(panel.value - total));
    if (depth >= 12 || !(gap > kLikelihoodTolerance + 3 * std::sqrt(panel.squared_error))) {
      add_on_log_scale(panel, sum);
      return;
    }
    const double middle = from > 0 ? std::sqrt(from) * std::sqrt(to) : to / 4;
    add_panel(from, middle, depth + 1, sum);
    add_panel(middle, to, depth + 1, sum);
  }

  SelectedUnits selected_;
  Sample sample_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<Asked> asked_;
  Question question_;
  double time_;
  // Of the call of measure() that is under way.
  const Model* model_ = nullptr;
  Vector natural_;
};

}  // namespace smvbs
