// A correlation matrix as parameters: its feasible set, and starts within it.
#pragma once

#include <cmath>

#include "smvbs/dependence/gaussian/split.h"
#include "smvbs/fit/problem.h"

namespace smvbs {

// The correlations of `p` coordinates, which are the first of a dependence's parameters.
class Correlations {
 public:
  explicit Correlations(Index p) : p_(p) {}

  Index size() const { return p_ * (p_ - 1) / 2; }
  Cholesky cholesky(const double* values, double ridge = 0) const {
    return Cholesky(correlation_matrix(p_, values), ridge);
  }

  // The least variance of a coordinate given the others.
  double clearance(const double* values) const {
    const Cholesky factor = cholesky(values);
    return factor.positive_definite() ? 1 / factor.inverse().diagonal().maxCoeff() : 0;
  }

  // The log determinant. The correlations start at `at` in `out`.
  void add_barrier(const double* values, double weight, Index at, Derivatives& out) const {
    const Cholesky factor = cholesky(values);
    const Matrix precision = factor.inverse();
    out.value += weight * factor.log_determinant();
    for_each_pair([&](Index j, Index k, Index a) {
      out.gradient[at + a] += 2 * weight * precision(j, k);
      for_each_pair([&](Index l, Index m, Index b) {
        out.hessian(at + b, at + a) -=
            2 * weight * (precision(j, l) * precision(k, m) + precision(j, m) * precision(k, l));
      });
    });
  }

  void start(const Problem& problem, const Sample& sample, Vector& theta) const {
    double* values = theta.data() + problem.model.dependence_at();
    if (std::any_of(values, values + size(), [](double x) { return std::isnan(x); })) {
      const Matrix cross = latent_scatter(problem.model, sample, theta);
      // Limits stand in for censored values, and they can be more alike than those.
      const double shrink = sample.upper ? 0.8 : 1 - 1e-9;
      for_each_pair([&](Index j, Index k, Index a) {
        const double estimate =
            shrink * cross(k, j) / std::sqrt(cross(j, j)) / std::sqrt(cross(k, k));
        if (std::isnan(values[a])) values[a] = std::isfinite(estimate) ? estimate : 0;
      });
    }
    make_feasible(problem, values);
  }

  void retreat(const Problem& problem, Vector& theta) const {
    double* values = theta.data() + problem.model.dependence_at();
    if (clearance(values) > 0.01) return;
    for (Index a = 0; a < size(); ++a)
      values[a] *= problem.is_free(problem.model.dependence_at() + a) ? 0.99 : 1;
    make_feasible(problem, values);
  }

  // Where few units are observed whole, the likelihood may peak at either sign of correlation.
  void scatter(const Problem& problem, const Sample& sample, int number, Vector& theta) const {
    if (!sample.complete()) retreat(problem, theta);
    if (number % 3 == 2 || !sample.has_few_joint_observations()) return;
    double* values = theta.data() + problem.model.dependence_at();
    for (Index a = 0; a < size(); ++a) {
      if (!problem.is_free(problem.model.dependence_at() + a)) continue;
      values[a] = number % 3 == 0 ? 0.9 : -0.9 / static_cast<double>(p_ - 1);
    }
    make_feasible(problem, values);
  }

 private:
  template <class Visit>
  void for_each_pair(const Visit& visit) const {
    for (Index j = 0, a = 0; j < p_; ++j) {
      for (Index k = j + 1; k < p_; ++k) visit(j, k, a++);
    }
  }

  // In the lower triangle.
  Matrix latent_scatter(const Model& model, const Sample& sample, const Vector& theta) const {
    Matrix cross = 1e-300 * Matrix::Identity(p_, p_);
    Vector a(p_);
    for (Index i = 0; i < sample.units; ++i) {
      a.setZero();
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        const double residual = model.log_residual(sample, theta, at);
        if (std::isnan(residual)) continue;
        a[at.coordinate] = std::sinh(residual / 2) * std::exp(-model.log_alpha(sample, theta, at));
      }
      for (Index j = 0; j < p_; ++j) {
        for (Index k = j; k < p_; ++k) cross(k, j) += sample.weight(i) * a[j] * a[k];
      }
    }
    return cross;
  }

  // Moves the free correlations until, with the fixed ones, they make a correlation matrix, if they
  // can. Sweeps raise the determinant of the matrix plus a ridge, which shrinks as they succeed.
  void make_feasible(const Problem& problem, double* values) const {
    auto ridge = static_cast<double>(p_);
    for (int sweep = 0; sweep < 100 && !cholesky(values, -1e-12).positive_definite(); ++sweep) {
      while (ridge > 1e-12 && cholesky(values, 0.7 * ridge).positive_definite()) ridge *= 0.8;
      for_each_pair([&](Index j, Index k, Index a) {
        if (!problem.is_free(problem.model.dependence_at() + a)) return;
        poll_interrupt();
        const Matrix precision = cholesky(values, ridge).inverse();
        values[a] +=
            precision(j, k) / (precision(j, j) * precision(k, k) - square(precision(j, k)));
      });
    }
  }

  Index p_;
};

}  // namespace smvbs
