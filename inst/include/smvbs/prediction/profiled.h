// A prediction with its derivatives, which come from the model's likelihood.
#pragma once

#include "smvbs/likelihood/likelihood.h"
#include "smvbs/prediction/differenced.h"

namespace smvbs {

class ProfiledPrediction final : public Quantity, private Crossing, private ImaginedUnit {
 public:
  ProfiledPrediction(const ImaginedUnits& units, const Question& question)
      : selected_(units.sample, {question.unit}),
        unit_{selected_.view(), units.time_units},
        sample_(selected_.view()),
        time_(question.at) {
    question_ = question;
    question_.unit = 0;
    for (Index k = 0; k < sample_.size_of(0); ++k) {
      const Cell at = sample_.cell(0, k);
      if (is_asked(sample_, at, question)) asked_cells_.push_back(at);
      const Interval limits = sample_.limits(at);
      lower_.push_back(std::isnan(limits.lower) ? 0 : limits.lower);
      upper_.push_back(std::isnan(limits.lower) ? kInf : limits.upper);
    }
    sample_.lower = lower_.data();
    sample_.upper = upper_.data();
  }

  void measure(const Model& model, const Vector& theta, Derivatives& out) override {
    evaluate(model, theta, true, out);
  }

  double value(const Model& model, const Vector& theta) override {
    Derivatives found;
    evaluate(model, theta, false, found);
    return found.value;
  }

  double anchor(const Model& model, const Vector& theta) const override {
    double least = kInf;
    for (const CellMargin& own : margins(model, theta)) least = std::min(least, own.anchor());
    return std::max(least, std::log(question_.survived));
  }

  double extent() const override {
    if (question_.type == Question::kMean) return kNaN;
    const bool is_log = question_.type == Question::kHazard || question_.type == Question::kDensity;
    return is_log ? kLogTimeReach : kLastProbit;
  }

  Crossing* crossing() override {
    const bool is_probit =
        question_.type == Question::kQuantile || question_.type == Question::kSurvival;
    return is_probit ? this : nullptr;
  }

 private:
  static constexpr double kLastLogTime = 600;  // at which no score overflows

  double target() const override {
    if (question_.type != Question::kQuantile) return kNaN;
    return standard_normal().quantile(std::log(question_.at));
  }
  double position() const override { return std::log(time_ - question_.survived); }
  void move_to(double position) override { time_ = question_.survived + std::exp(position); }
  Interval range() const override { return {-kLastLogTime, kLastLogTime}; }

  // Differences are costly, so they are taken only if `derivatives` are wanted.
  void evaluate(const Model& model, const Vector& theta, bool derivatives, Derivatives& out) {
    model_ = &model;
    theta_ = &theta;
    parameters_ = model.size();
    asked_ = margins(model, theta);
    if (sample_.steps && (model.has_cure() || !sample_.steps->changes_scale_alone())) {
      if (!derivatives) parameters_ = 0;
      differenced_ =
          std::make_unique<DifferencedLikelihood>(model, theta, parameters_, unit_, question_);
    }
    switch (question_.type) {
      case Question::kHazard:
        out = hazard(time_);
        break;
      case Question::kDensity:
        out = density(time_);
        break;
      case Question::kMean:
        out = mean();
        break;
      case Question::kRestrictedMean:
        out = average_tail(time_).probit();
        break;
      default:
        out = probit(std::min(time_, end_of_failures()));
    }
  }

  std::vector<CellMargin> margins(const Model& model, const Vector& theta) const {
    std::vector<CellMargin> found;
    found.reserve(asked_cells_.size());
    for (const Cell at : asked_cells_)
      found.push_back(model.cell(sample_, theta, at, unit_.time_units[at.margin]));
    return found;
  }

  Derivatives likelihood(const std::vector<Interval>& times) override {
    if (differenced_) return (*differenced_)(times);
    double log_unit = 0;  // of a density
    for (Index j = 0; j < count(asked_cells_); ++j) {
      const Cell at = asked_cells_[j];
      const double unit = unit_.time_units[at.margin];
      lower_[sample_.place(at)] = std::max(times[j].lower, 0.0) * unit;
      if (model_->has_cure() && times[j].upper == kInf)
        lower_[sample_.place(at)] =
            std::min(lower_[sample_.place(at)], last_failure(asked_[j]) * unit);
      upper_[sample_.place(at)] = times[j].upper * unit;
      if (is_observed(times[j])) log_unit += std::log(unit);
    }
    Derivatives result;
    if (std::equal(lower_.begin(), lower_.end(), upper_.begin(), [](double lower, double upper) {
          return is_missing({lower, upper});
        })) {
      result.reset(parameters_);
    } else {
      Likelihood(*model_, sample_, 1).evaluate(*theta_, 0, result);
    }
    result.value += log_unit;
    return result;
  }

  // A time that none but the cured outlast, to within rounding. A later one could overflow a score.
  static double last_failure(const CellMargin& own) {
    constexpr double kLogRounding = -40, kLeastLogShare = -600, kLatest = 1e200;
    const double log_left = std::max(own.cure.log_share, kLeastLogShare) + kLogRounding;
    return std::min(own.margin->time(own, own.generator->tail_quantile(log_left)), kLatest);
  }

  // It stands for any later time, since a range that ends at infinity holds the cured as well.
  double end_of_failures() const {
    if (!model_->has_cure() || differenced_ || question_.reaches) return kForEver;
    double end = 2 * question_.survived;
    for (const CellMargin& own : asked_) end = std::max(end, last_failure(own));
    return end;
  }

  Derivatives mean() {
    const CellMargin& own = asked_[0];
    const LogShape relative = own.margin->log_relative_mean(own, question_.variance);
    if (std::isnan(relative.value)) return integrated_mean();
    Derivatives result = function_of(relative, predictor(kShape));
    add_function({std::log(own.scale), 1, 0}, predictor(kScale), result);
    return result;
  }

  // The derivatives of one parameter of the first asked lifetime.
  Derivatives predictor(Index k) const {
    const Cell at = asked_cells_[0];
    Derivatives linear = nothing();
    for (Index c = 0; c < model_->terms[k]; ++c)
      linear.gradient[model_->place(k, at.margin) + c] =
          sample_.covariate(sample_.predictors[k], at, c);
    return linear;
  }

  SelectedUnits selected_;
  ImaginedUnits unit_;
  Sample sample_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  double time_;
  // Of the call of measure() that is under way.
  const Model* model_ = nullptr;
  const Vector* theta_ = nullptr;
  std::unique_ptr<DifferencedLikelihood> differenced_;
};

}  // namespace smvbs
