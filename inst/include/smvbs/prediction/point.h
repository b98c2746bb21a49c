// Predictions without derivatives, from the margins and the dependence's law of scores.
#pragma once

#include <map>

#include "smvbs/numerics/root.h"
#include "smvbs/prediction/given_ranges.h"
#include "smvbs/prediction/imagined_unit.h"

namespace smvbs {

// A model at one value of its parameters, with the laws that have been asked for so far.
class FittedLaws {
 public:
  FittedLaws(const Model& model, const Vector& natural, const ImaginedUnits& units)
      : model_(model), natural_(natural), units_(units) {}

  CellMargin margin(Cell at) const {
    CellMargin own = model_.cell(units_.sample, natural_, at, units_.time_units[at.margin]);
    if (units_.sides) own.side = static_cast<int>(units_.sides[units_.sample.place(at)]);
    return own;
  }

  // Of those coordinates of a unit, which it may renumber.
  ScoreLaw& law(Index unit, std::vector<Index>& order) {
    const Sample& sample = units_.sample;
    std::vector<double> positions;
    if (order.size() > 1 && model_.reads_positions(sample)) {
      for (const Index k : order) positions.push_back(sample.position(unit, k));
    }
    // One law serves exchangeable rows in any order, and all that have the same positions.
    if (sample.is_long() && !sample.coordinates) std::iota(order.begin(), order.end(), 0);
    std::unique_ptr<ScoreLaw>& known = laws_[{order, positions}];
    if (!known)
      known = model_.dependence->law(
          {model_.dependence_part(natural_), order, units_.wide_orthant, std::move(positions)});
    return *known;
  }

 private:
  const Model& model_;
  const Vector& natural_;
  const ImaginedUnits& units_;
  std::map<std::pair<std::vector<Index>, std::vector<double>>, std::unique_ptr<ScoreLaw>> laws_;
};

class PointPrediction final : private ImaginedUnit {
 public:
  PointPrediction(const Model& model, const Vector& natural, const ImaginedUnits& units)
      : fitted_(model, natural, units), sample_(units.sample) {}

  void turn_to(const Question& question) {
    const bool same =
        law_ && question.unit == question_.unit && question.coordinate == question_.coordinate;
    question_ = question;
    if (!same) load_unit();
  }

  Answer operator()(const Question& question) {
    turn_to(question);
    error_ = 0;
    if (question.survived > 0 && alive().value == -kInf) return {kNaN};
    const double log = log_answer();
    return {question.cloglog && question.type != Question::kQuantile ? cloglog(log) : log, error_};
  }

 private:
  friend class DifferencedLikelihood;

  void load_unit() {
    asked_.clear();
    asked_cells_.clear();
    given_.clear();
    given_ranges_.clear();
    coordinates_.clear();
    for (Index k = 0; k < sample_.size_of(question_.unit); ++k) {
      const Cell at = sample_.cell(question_.unit, k);
      if (is_asked(sample_, at, question_)) {
        coordinates_.insert(coordinates_.end() - count(given_ranges_), at.coordinate);
        asked_.push_back(fitted_.margin(at));
        asked_cells_.push_back(at);
      }
      if (std::isnan(sample_.limits(at).lower)) continue;
      const Interval range = point_if_narrow(score_range(fitted_.margin(at), sample_.limits(at)));
      if (is_observed(range)) {
        coordinates_.insert(coordinates_.begin() + count(given_), at.coordinate);
        given_.push_back(range.lower);
      } else {
        coordinates_.push_back(at.coordinate);
        given_ranges_.push_back(range);
      }
    }
    law_ = &law_from(0);
    generator_ = is_single() ? law_->generator(count(given_)) : nullptr;
  }

  bool is_single() const { return asked_.size() == 1 && !question_.reaches; }

  // The law of the given scores, then of asked one `first`, and then of the other asked ones. Any
  // that are only given a range come last.
  ScoreLaw& law_from(Index first) {
    order_ = coordinates_;
    const auto asked = order_.begin() + count(given_);
    std::rotate(asked, asked + first, asked + first + 1);
    ScoreLaw& law = fitted_.law(question_.unit, order_);
    for (Index k = 0; k < count(given_); ++k) law.set(k, given_[k]);
    if (given_ranges_.empty()) return law;
    GivenRanges& within = within_[first > 0 ? 1 : 0];
    within.assign(law, count(given_) + count(asked_), given_ranges_);
    return within;
  }

  Derivatives likelihood(const std::vector<Interval>& times) override {
    const Index failed = std::find_if(times.begin(), times.end(), is_observed) - times.begin();
    ScoreLaw& law = failed > 0 && failed < count(times) ? law_from(failed) : *law_;
    Derivatives result;
    Index k = count(given_);
    ranges_.clear();
    for (Index j = 0; j < count(times); ++j) {
      const auto [lower, upper] = times[j];
      const double z = lower == kNoLimit ? -kInf : asked_[j].score(lower);
      if (j != failed) {
        ranges_.push_back({z, upper == kInf ? kInf : asked_[j].score(upper)});
        continue;
      }
      result.value = law.log_density(k, z) + asked_[j].log_jacobian(lower);
      law.set(k++, z);
    }
    law.error = 0;
    if (!ranges_.empty() && result.value > -kInf)
      result.value += law.log_probability(k, ranges_.data(), count(ranges_));
    result.squared_error = square(law.error);
    error_ = std::max(error_, law.error);
    return result;
  }

  double log_answer() {
    const double at = question_.at;
    if (question_.type == Question::kQuantile) return std::log(quantile(at));
    if (question_.type == Question::kMean) return log_mean();
    if (question_.type == Question::kRestrictedMean)
      return at > question_.survived ? average_tail(at, knots()).log_reliability() : 0;
    if (question_.type == Question::kSurvival)
      return at < question_.survived ? 0 : log_survival(at);
    const bool is_hazard = question_.type == Question::kHazard;
    if (at < question_.survived) return generator_ || question_.survived > 0 ? -kInf : kNaN;
    if (generator_ && (is_hazard || at == 0)) return generator_log_hazard(at);
    if (at == 0 || at == kInf) return generator_ ? -kInf : kNaN;
    return (is_hazard ? hazard(at) : density(at)).value;
  }

  // Where the chance of failure underflows, its log is the same to all digits.
  double cloglog(double log_reliability) {
    constexpr double kUnderflow = 1e-290;
    const double time = std::min(question_.at, std::numeric_limits<double>::max());
    if (!(log_reliability > -kUnderflow) || time <= question_.survived)
      return std::log(-log_reliability);
    return (question_.type == Question::kSurvival ? tail(time) : average_tail(time)).log.value;
  }

  double log_survival(double time) {
    if (generator_ && question_.survived == 0) return generator_->log_cdf(-asked_[0].score(time));
    const auto ends = [](const CellMargin& own) { return own.score(kInf) == kInf; };
    if (time == kInf && std::any_of(asked_.begin(), asked_.end(), ends)) return -kInf;
    return tail(std::min(time, std::numeric_limits<double>::max())).log_reliability();
  }

  // Mills' ratio keeps its digits where the density and the reliability both underflow.
  double generator_log_hazard(double time) {
    const CellMargin& own = asked_[0];
    const double z = own.score(time);
    if (time == kInf && z < kInf) return -kInf;
    if (time == 0 || time == kInf || z == kInf)
      return own.log_end_hazard(*generator_, time == 0 ? 0 : kInf);
    return z > 0 ? own.log_jacobian(time) - generator_->log_mills(z) : hazard(time).value;
  }

  double quantile(double p) {
    if (!is_single()) return system_quantile(p);
    const double age = question_.survived;
    const double log_alive = age > 0 ? law_->log_survival(count(given_), asked_[0].score(age)) : 0;
    const double log_left =
        log_alive + (question_.type == Question::kQuantile && question_.cloglog ? -std::exp(p)
                                                                                : std::log1p(-p));
    if (age > 0 && log_left == log_alive) return age;
    const double z = given_.empty() && given_ranges_.empty() && age == 0 && !generator_
                         ? shared_quantile(log_left)
                         : law_->quantile(count(given_), log_left);
    return std::max(asked_[0].time(z), age);
  }

  // Rows that differ only in their covariates have the same score.
  double shared_quantile(double log_survival) {
    const auto [known, added] = quantiles_.try_emplace({law_, log_survival});
    if (added) known->second = law_->quantile(0, log_survival);
    return known->second;
  }

  // The secant method in the log of the remaining life, on the asinh of the probit, so that one
  // remote trial cannot swamp the next slope. It starts where the weakest part would have its
  // quantile if its score were normal.
  double system_quantile(double p) {
    const double age = question_.survived;
    if (p == 0 || p == 1) return p == 0 ? age : kInf;
    if (log_survival(kInf) >= std::log1p(-p)) return kInf;
    const Normal& normal = standard_normal();
    const double target = normal.quantile(std::log(p));
    double start = kInf;
    double slope = 1;
    for (const CellMargin& own : asked_) {
      const double log_alive = normal.log_cdf(-own.score(age));
      const double z = -normal.quantile(log_alive + std::log1p(-p));
      const double time = own.time(z);
      const double position = time > age && time < kInf ? std::log(time - age) : kInf;
      if (!(position < start)) continue;
      start = position;
      const double log_density = normal.log_density(z) + own.log_jacobian(time) - log_alive;
      slope = std::exp(position + log_density - normal.log_density(target)) / std::hypot(1, target);
    }
    if (start == kInf) start = asked_[0].anchor();
    double last_position = kNaN;
    double last_gap = kNaN;
    const auto gap = [&](double position) {
      const double time = std::min(age + std::exp(position), std::numeric_limits<double>::max());
      const double found =
          std::asinh(probit(time, p < -2 * kNearlyCertain).value) - std::asinh(target);
      if (!std::isnan(last_gap)) slope = (found - last_gap) / (position - last_position);
      last_position = position;
      return ValueAndSlope{last_gap = found, slope};
    };
    return age + std::exp(increasing_root(gap, start, -kLogTimeReach, kLogTimeReach));
  }

  // For an integral, since a conditional law can be far narrower than its margin.
  std::vector<double> knots() {
    return {quantile(1e-6), quantile(0.5), quantile(0.99), quantile(1 - 1e-8)};
  }

  double log_mean() {
    const auto lasts = [](const CellMargin& own) {
      return own.cure.exists() || (!own.margin->is_scaled() && own.score(kInf) < kInf);
    };
    if (std::all_of(asked_.begin(), asked_.end(), lasts)) return kInf;
    const CellMargin& own = asked_[0];
    const double relative = own.margin->log_relative_mean(own, question_.variance).value;
    if (generator_ && !std::isnan(relative)) return std::log(own.scale) + relative;
    const double remaining = integrated_mean(knots()).value;
    return remaining == kInf ? kInf : log_sum(std::log(question_.survived), remaining);
  }

  FittedLaws fitted_;
  const Sample& sample_;
  std::map<std::pair<const ScoreLaw*, double>, double> quantiles_;
  // Of the unit in hand.
  std::vector<double> given_;  // scores
  std::vector<Interval> given_ranges_;
  std::vector<Index> coordinates_;     // of the given scores, the asked ones, and those in a range
  std::array<GivenRanges, 2> within_;  // for `law_`, and for one in another order
  ScoreLaw* law_ = nullptr;
  const Generator* generator_ = nullptr;  // if one lifetime is asked about, and that is its law
  double error_ = 0;
  std::vector<Index> order_;
  std::vector<Interval> ranges_;
};

}  // namespace smvbs
