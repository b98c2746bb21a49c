// The share of a fleet that is expected to survive, with its derivatives. A unit's reliability is
// the likelihood of one that enters at its age and is censored later, so all are taken in one pass.
#pragma once

#include "smvbs/likelihood/likelihood.h"
#include "smvbs/prediction/imagined_unit.h"

namespace smvbs {

class FleetReliability final : public Quantity {
 public:
  FleetReliability(const Sample& fleet, const std::vector<Question>& questions)
      : sample_(fleet),
        shares_(fleet.units),
        ages_(fleet.rows),
        times_(fleet.rows),
        never_(fleet.rows, kInf) {
    const double total = fleet.total_weight();
    for (const Question& question : questions) {
      const Index place = fleet.place(fleet.cell(question.unit, 0));
      shares_[question.unit] = fleet.weight(question.unit) / total;
      ages_[place] = question.survived;
      times_[place] = question.at;
    }
    sample_.entry = ages_.data();
    sample_.lower = times_.data();
    sample_.upper = never_.data();
    sample_.weights = nullptr;
    sample_.weight_unit = 1;
  }

  void measure(const Model& model, const Vector& theta, Derivatives& out) override {
    const Index size = sample_.units;
    Vector logs(size);
    Matrix scores(size, model.size());
    Likelihood(model, sample_, 1).by_unit(theta, {logs.data(), scores.data(), size});
    // The log of a sum has the derivatives of its terms' logs, averaged by their parts of the sum,
    // and the covariance of their gradients besides.
    const double top = logs.maxCoeff();
    Vector parts(size);
    double failing = 0;
    for (Index i = 0; i < size; ++i) {
      parts[i] = shares_[i] * std::exp(logs[i] - top);
      failing -= shares_[i] * std::expm1(logs[i]);
    }
    const double sum = parts.sum();
    parts /= sum;
    Sample weighted = sample_;
    weighted.weights = parts.data();
    Derivatives log;
    Likelihood(model, weighted, 1).evaluate(theta, 0, log);
    log.value = failing < 0.5 ? std::log1p(-failing) : top + std::log(sum);
    Vector apart(model.size());
    for (Index i = 0; i < size; ++i) {
      for (Index k = 0; k < model.size(); ++k) apart[k] = scores(i, k) - log.gradient[k];
      add_outer(parts[i], apart, log.hessian);
    }
    out = LogTail{std::move(log), false}.probit();
  }

  double extent() const override { return kLastProbit; }

 private:
  Sample sample_;
  std::vector<double> shares_;
  std::vector<double> ages_;
  std::vector<double> times_;
  std::vector<double> never_;
};

}  // namespace smvbs
