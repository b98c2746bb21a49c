// The log-likelihood of a model on a sample, with its score and Hessian.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "smvbs/likelihood/general_pass.h"
#include "smvbs/likelihood/vector_pass.h"

namespace smvbs {

// Roughly the nanoseconds that the general pass spends on a row. It only sizes blocks and budgets.
inline double general_row_cost(const Model& model, const Sample& sample) {
  const auto size = static_cast<double>(model.size());
  const double per_level = all_normal(model.generators) ? 30 : 100;
  double integrals = 0;
  for (Index i = 0; sample.upper && model.dependence_size() > 0 && i < sample.rows; ++i) {
    int censored = 0;
    for (Index j = 0; j < sample.columns; ++j) censored += is_censored(sample.cell(i, j)) ? 1 : 0;
    if (censored > 0) integrals += 12 * std::pow(per_level, std::min(censored, 4));
  }
  return 15 * size + size * size + integrals / static_cast<double>(sample.rows);
}

class Likelihood {
 public:
  Likelihood(const Model& model, const Sample& sample, int threads)
      : model_(model),
        sample_(sample),
        threads_(threads),
        row_cost_(general_row_cost(model, sample)),
        blocks_(sample.rows, static_cast<Index>(2e5 / row_cost_) + 1,
                std::clamp<Index>(4000000 / (model.size() * model.size()), 2, 128)) {
    if (VectorPass::suits(model, sample)) vector_.emplace(model, sample, threads);
  }

  const Model& model() const { return model_; }
  const Sample& sample() const { return sample_; }

  // Roughly the nanoseconds of one evaluation.
  double cost() const {
    const double per_row = vector_ ? static_cast<double>(model_.size()) : row_cost_;
    return per_row * static_cast<double>(sample_.rows);
  }

  // `rounding` smooths a generator's cusp over that width.
  void evaluate(const Vector& theta, double rounding, Derivatives& out) {
    out.gradient.resize(model_.size());
    out.hessian.resize(model_.size(), model_.size());
    if (vector_ && vector_->evaluate(theta, out)) return;
    out.reset(model_.size());
    if (!feasible(theta)) {
      out.value = -kInf;
      return;
    }
    std::vector<Derivatives> later(blocks_.count() - 1);
    blocks_.run(threads_, [&](Index block, Index begin, Index end) {
      Derivatives sum;
      sum.reset(model_.size());
      GeneralPass pass(model_, sample_, theta, rounding);
      for (Index i = begin; i < end; ++i) {
        if (row_cost_ > 5000 || i % 256 == 255) poll_interrupt();
        pass.add_row(i, sample_.weight(i), sum);
      }
      pass.finish(sum);
      (block == 0 ? out : later[block - 1]) = std::move(sum);
    });
    for (const Derivatives& sum : later) {
      out.value += sum.value;
      out.gradient += sum.gradient;
      out.hessian += sum.hessian;
    }
    mirror_lower(out.hessian);
  }

  // Each row's unweighted log-likelihood and score. `scores` is rows by parameters.
  void by_row(const Vector& theta, double* values, double* scores) const {
    blocks_.run(threads_, [&](Index, Index begin, Index end) {
      Derivatives row;
      row.reset(model_.size());
      GeneralPass pass(model_, sample_, theta, 0);
      for (Index i = begin; i < end; ++i) {
        poll_interrupt();
        row.value = 0;
        row.gradient.setZero();
        pass.add_row(i, 1, row);
        values[i] = row.value;
        for (Index k = 0; k < model_.size(); ++k) scores[i + k * sample_.rows] = row.gradient[k];
      }
    });
  }

 private:
  bool feasible(const Vector& theta) const {
    return model_.dependence != Dependence::kGaussian ||
           Cholesky(model_.correlation(theta)).positive_definite();
  }

  const Model& model_;
  const Sample& sample_;
  int threads_;
  double row_cost_;
  Blocks blocks_;
  std::optional<VectorPass> vector_;
};

}  // namespace smvbs
