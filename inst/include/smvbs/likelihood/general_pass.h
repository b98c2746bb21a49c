// The likelihood of any model, row by row: lifetimes to latent values, the dependence's terms, and
// the chain rule back to log alpha and the coefficients.
#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "smvbs/likelihood/gaussian_row.h"
#include "smvbs/likelihood/sample.h"
#include "smvbs/likelihood/skew_row.h"

namespace smvbs {

class GeneralPass {
 public:
  GeneralPass(const Model& model, const Sample& sample, const Vector& theta, double rounding)
      : model_(model),
        sample_(sample),
        theta_(theta),
        inverse_alpha_(model.columns()),
        beta_(model.columns()),
        root_beta_(model.columns()),
        terms_(2 * model.columns(), model.dependence_size()) {
    for (Index j = 0; j < model.columns(); ++j) {
      inverse_alpha_[j] = std::exp(-theta[j]);
      set_beta(j, theta[model.coefficients_at(j)]);
    }
    if (model.dependence == Dependence::kGaussian) {
      dependence_ = std::make_unique<GaussianRow>(model.correlation(theta));
    } else {
      const double lambda = model.skewed() ? theta[model.dependence_at()] : 0;
      dependence_ = std::make_unique<SkewRow>(model, lambda, rounding);
    }
  }

  void add_row(Index i, double weight, Derivatives& total) {
    const double log_jacobian = read_row(i);
    row_.weight = weight;
    dependence_->score(row_, terms_);
    total.value += weight * (terms_.value + log_jacobian);
    const Index at = model_.dependence_at();
    for (Index a = 0; a < terms_.dependence_gradient.size(); ++a) {
      total.gradient[at + a] += weight * terms_.dependence_gradient[a];
    }
    for (Index s = 0; s < count(row_.slots); ++s) add_slot(i, s, total);
  }

  void finish(Derivatives& total) const {
    dependence_->add_own_hessian(total.hessian, model_.dependence_at());
  }

 private:
  void set_beta(Index j, double predictor) {
    beta_[j] = model_.origin[j] * std::exp(predictor);
    root_beta_[j] = std::sqrt(beta_[j]);
  }

  double add_latent(Index j, int side, double t) {
    const double scale = inverse_alpha_[j] / (std::sqrt(t) * root_beta_[j]);
    row_.slots.push_back(
        {j, side, (t - beta_[j]) * scale, (t + beta_[j]) * scale, count(row_.censored)});
    return row_.slots.back().a;
  }

  // So narrow an interval has the density times its width, where its two limits' terms would
  // cancel.
  bool is_narrow(Interval cell, Index j) const {
    const double stretch =
        std::max(inverse_alpha_[j], 1.0) * (cell.lower / beta_[j] + beta_[j] / cell.lower);
    return (cell.upper - cell.lower) * stretch < 2e-5 * cell.lower;
  }

  // Fills `row_`, and returns the log Jacobian of the observed cells.
  double read_row(Index i) {
    row_.slots.clear();
    row_.censored.clear();
    row_.observed = 0;
    ScaledProduct jacobian;
    for (Index j = 0; j < sample_.columns; ++j) {
      if (sample_.design) set_beta(j, sample_.predictor(i, j, &theta_[model_.coefficients_at(j)]));
      const Interval cell = sample_.cell(i, j);
      if (is_observed(cell) || is_narrow(cell, j)) {
        const double width = cell.upper - cell.lower;
        const double t = cell.lower + width / 2;
        add_latent(j, 0, t);
        jacobian.multiply(row_.slots.back().d);
        jacobian.multiply((width > 0 ? width : 1) / t / 2);
        ++row_.observed;
      } else if (!is_missing(cell)) {
        const double lower = cell.lower > 0 ? add_latent(j, -1, cell.lower) : -kInf;
        const double upper = cell.upper < kInf ? add_latent(j, 1, cell.upper) : kInf;
        row_.censored.push_back({j, {lower, upper}});
      }
    }
    return jacobian.log_abs();
  }

  // With mu = log beta: da / dlog(alpha) = -a and da / dmu = -d / 2.
  void add_slot(Index i, Index s, Derivatives& total) const {
    const Slot& slot = row_.slots[s];
    const Index j = slot.column;
    const Index own = model_.coefficients_at(j);
    const double weight = row_.weight;
    const double slope = weight * terms_.slot_gradient[s];
    const double tanh = slot.a / slot.d;
    const double observed = slot.side == 0 ? weight : 0;
    const double by_mu = -0.5 * (slope * slot.d + observed * tanh);
    total.gradient[j] -= slope * slot.a + observed;
    for (Index c = 0; c < sample_.terms; ++c) {
      total.gradient[own + c] += by_mu * sample_.covariate(i, j, c);
    }
    for (Index r = 0; r <= s; ++r) {
      const Slot& other = row_.slots[r];
      const double bend = weight * terms_.slot_hessian(s, r);
      MarginPair pair{bend * slot.a * other.a, 0.5 * bend * slot.d * other.a,
                      0.5 * bend * slot.a * other.d, 0.25 * bend * slot.d * other.d};
      if (r == s) {
        pair.alpha_alpha += slope * slot.a;
        pair.mu_alpha += 0.5 * slope * slot.d;
        pair.mu_mu += 0.25 * (slope * slot.a + observed * (1 - tanh * tanh));
      } else if (other.column == j) {
        pair = {2 * pair.alpha_alpha, pair.mu_alpha + pair.alpha_mu, 0, 2 * pair.mu_mu};
      }
      add_pair(i, j, other.column, pair, total.hessian);
    }
    const Index at = model_.dependence_at();
    for (Index a = 0; a < terms_.mixed_hessian.rows(); ++a) {
      const double mixed = weight * terms_.mixed_hessian(a, s);
      total.hessian(at + a, j) -= mixed * slot.a;
      for (Index c = 0; c < sample_.terms; ++c) {
        total.hessian(at + a, own + c) -= 0.5 * mixed * slot.d * sample_.covariate(i, j, c);
      }
    }
  }

  // Second derivatives in a parameter of margin j, named first, and one of margin k <= j.
  struct MarginPair {
    double alpha_alpha;
    double mu_alpha;
    double alpha_mu;
    double mu_mu;
  };

  void add_pair(Index i, Index j, Index k, const MarginPair& pair, Matrix& hessian) const {
    const Index own = model_.coefficients_at(j);
    const Index other = model_.coefficients_at(k);
    hessian(j, k) += pair.alpha_alpha;
    for (Index c = 0; c < sample_.terms; ++c) {
      const double x = sample_.covariate(i, j, c);
      hessian(own + c, k) += pair.mu_alpha * x;
      if (j != k) hessian(other + c, j) += pair.alpha_mu * sample_.covariate(i, k, c);
      for (Index e = 0; e < (j == k ? c + 1 : sample_.terms); ++e) {
        hessian(own + c, other + e) += pair.mu_mu * x * sample_.covariate(i, k, e);
      }
    }
  }

  const Model& model_;
  const Sample& sample_;
  const Vector& theta_;
  std::vector<double> inverse_alpha_;
  std::vector<double> beta_;
  std::vector<double> root_beta_;
  std::unique_ptr<RowDependence> dependence_;
  LatentRow row_;
  RowTerms terms_;
};

}  // namespace smvbs
