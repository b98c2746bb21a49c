// The share of a fleet that is expected to survive, with its derivatives. A unit's reliability is
// the likelihood of one that enters at its age and is censored later, and its chance of failure
// that of one which fails in between. So all units are taken in one pass. Of competing
// modes, a question's coordinate is the one whose failures count, or else all do.
#pragma once

#include "smvbs/likelihood/likelihood.h"
#include "smvbs/prediction/imagined_unit.h"

namespace smvbs {

class FleetReliability final : public Quantity {
 public:
  FleetReliability(const Sample& fleet, const std::vector<Question>& questions)
      : sample_(fleet),
        shares_(fleet.units),
        ages_(fleet.rows * fleet.margins),
        times_(fleet.units),
        cause_(fleet.margins > 1 ? questions[0].coordinate : -1) {
    const double total = fleet.total_weight();
    for (const Question& question : questions) {
      shares_[question.unit] = fleet.weight(question.unit) / total;
      times_[question.unit] = question.at;
      for (Index j = 0; j < fleet.margins; ++j)
        ages_[fleet.place(fleet.cell(question.unit, j))] = question.survived;
    }
    sample_.entry = ages_.data();
    sample_.weights = nullptr;
    sample_.weight_unit = 1;
    sample_.first_only = fleet.margins > 1;
  }

  void measure(const Model& model, const Vector& theta, Derivatives& out) override {
    LogTail tail{log_mean(model, theta, cause_ >= 0), cause_ >= 0};
    if (cause_ < 0 && tail.log.value > kNearlyCertain) tail = {log_mean(model, theta, true), true};
    out = tail.probit();
  }

  double extent() const override { return kLastProbit; }

 private:
  // The log of the mean chance of `failing`, or else of lasting. It has the derivatives of its
  // terms' logs, averaged by their parts of the sum, and the covariance of their gradients.
  Derivatives log_mean(const Model& model, const Vector& theta, bool failing) const {
    std::vector<double> lower(ages_.size());
    std::vector<double> upper(ages_.size());
    const auto set_fate = [&](Index unit, bool fails) {
      for (Index j = 0; j < sample_.margins; ++j) {
        const Index place = sample_.place(sample_.cell(unit, j));
        lower[place] = fails ? ages_[place] : times_[unit];
        upper[place] = fails && (cause_ < 0 || j == cause_) ? times_[unit] : kInf;
      }
    };
    for (Index i = 0; i < sample_.units; ++i) set_fate(i, failing);
    Sample sample = sample_;
    sample.lower = lower.data();
    sample.upper = upper.data();
    const Index size = sample.units;
    Vector logs(size);
    Matrix scores(size, model.size());
    Likelihood(model, sample, 1).by_unit(theta, {logs.data(), scores.data(), size});
    const double top = logs.maxCoeff();
    Vector parts(size);
    for (Index i = 0; i < size; ++i) parts[i] = shares_[i] * std::exp(logs[i] - top);
    const double sum = parts.sum();
    parts /= sum;
    sample.weights = parts.data();
    // A chance of zero has no derivatives, even at no weight, so its complement stands in.
    for (Index i = 0; i < size; ++i) {
      if (!(logs[i] > -kInf)) set_fate(i, !failing);
    }
    Derivatives log;
    Likelihood(model, sample, 1).evaluate(theta, 0, log);
    log.value = top + std::log(sum);
    Vector apart(model.size());
    for (Index i = 0; i < size; ++i) {
      for (Index k = 0; k < model.size(); ++k) apart[k] = scores(i, k) - log.gradient[k];
      if (parts[i] > 0) add_outer(parts[i], apart, log.hessian);
    }
    return log;
  }

  Sample sample_;
  std::vector<double> shares_;
  std::vector<double> ages_;
  std::vector<double> times_;
  Index cause_;
};

}  // namespace smvbs
