// The modified likelihood root r* = r + log(u / r) / r (Barndorff-Nielsen, 1986), which is normal
// to a higher order than r.
//
// u needs derivatives in the sample space. Skovgaard (1996) puts covariances of scores in their
// place, and Severini (1999) takes those from the units, so it needs no model of the censoring.
#pragma once

#include "smvbs/bounds/quantity_profile.h"

namespace smvbs {

class ModifiedRoot {
 public:
  // The problem's start is its maximum, of height `top`.
  ModifiedRoot(const Problem& problem, const Sample& sample, double top, int threads)
      : problem_(problem), sample_(sample), top_(top), size_(count(problem.free)) {
    Objective objective(problem, sample, threads);
    Derivatives at;
    objective.evaluate(problem.start, at);
    units_ = by_unit(problem.start, threads);
    weighted_ = units_.leftCols(size_);
    // Centring shares a penalty out among the units.
    for (Index k = 0; k < size_; ++k) {
      double sum = 0;
      for (Index i = 0; i < sample.units; ++i) sum += sample.weight(i) * weighted_(i, k);
      for (Index i = 0; i < sample.units; ++i)
        weighted_(i, k) = sample.weight(i) * (weighted_(i, k) - sum / objective.total_weight());
    }
    const Matrix information = bordered(at.hessian, at.gradient).topLeftCorner(size_, size_);
    const Matrix scatter = covariances(units_).topLeftCorner(size_, size_);
    // The least eigenvalue of a sample's covariance falls short of the truth by about this factor.
    // Far below it, the scores are all but collinear, and the correction would be noise.
    const double units = objective.total_weight() * sample.weight_unit;
    const double shortfall = square(1 - std::sqrt(static_cast<double>(size_) / units));
    most_shift_ = 1 + 2 * static_cast<double>(size_) / std::sqrt(units);
    const Cholesky factor(information);
    if (factor.positive_definite() && units > static_cast<double>(size_) &&
        Cholesky(scatter - kLeastScatter * shortfall * information).positive_definite() &&
        !problem.model.has_cusp())
      log_constant_ = factor.log_determinant() / 2 - Cholesky(scatter).log_determinant();
  }

  // The value of r where r* is `target`, or NaN if r* is not regular. `origin` is as for
  // limit_at().
  double critical_root(Quantity& quantity, double origin, double target, int threads) const {
    if (std::isnan(log_constant_) || std::isinf(origin)) return kNaN;
    Problem local = problem_;
    local.search = false;
    QuantityProfile profile(local, sample_, quantity, top_, threads);
    const double scale = std::sqrt(sample_.weight_unit);
    double root = target;
    double near = kNaN;
    double result = kNaN;
    double last_root = kNaN;
    double regular_within = kInf;
    for (int attempt = 0; attempt < 20; ++attempt) {
      // At the estimate itself, the correction is zero divided by zero.
      root = std::copysign(std::clamp(std::abs(root), kLeastRoot, regular_within), root);
      if (root == last_root) break;
      const ProfileLimit limit = profile.limit_at(root / scale, problem_.start, origin, near);
      if (limit.last.peak.theta.size() == 0) return limit.converged ? target : kNaN;
      const double reached = scale * std::sqrt(2 * std::max(top_ - limit.last.peak.value, 0.0));
      const bool regular =
          std::isfinite(limit.position) && std::abs(reached - std::abs(root)) < 0.01;
      const double shift = regular ? correction(profile, limit.last) / root : kNaN;
      if (!(std::abs(shift) < most_shift_)) {
        // The correction changes slowly, so one from further in will serve.
        regular_within = 0.7 * std::min(std::abs(root), reached > 0 ? reached : kInf);
        if (regular_within < kLeastRoot) break;
        near = kNaN;
        continue;
      }
      const double slope = (target - shift - result) / (root - last_root);
      result = target - shift;
      last_root = root;
      near = limit.position;
      if (std::abs(result - root) < 1e-4) break;
      root += (result - root) / (std::isnan(slope) ? 1 : 1 - std::clamp(slope, -3.0, 0.5));
      if (std::isfinite(limit.last.slope))
        near -= (root - last_root) * last_root / (scale * scale * limit.last.slope);
    }
    return result;
  }

 private:
  static constexpr double kLeastRoot = 0.05;
  static constexpr double kLeastScatter = 0.03;

  // A row for each unit: its scores in the free parameters, and then its log-likelihood.
  Matrix by_unit(const Vector& theta, int threads) const {
    const Model& model = problem_.model;
    Sample unweighted = sample_;
    unweighted.weights = nullptr;
    Matrix scores(sample_.units, model.size());
    Matrix result(sample_.units, size_ + 1);
    Likelihood(model, unweighted, threads)
        .by_unit(natural_parameters(problem_, theta),
                 {&result(0, size_), scores.data(), sample_.units});
    for (Index a = 0; a < size_; ++a) {
      const Index k = problem_.free[a];
      const Index own = k - model.dependence_at();
      result.col(a) = (own < 0 ? 1 : problem_.strategy->link(own, theta[k]).slope) * scores.col(k);
    }
    return result;
  }

  // Of the scores at the maximum with each column, above a spare row.
  Matrix covariances(const Matrix& columns) const {
    Matrix result = Matrix::Zero(size_ + 1, size_ + 1);
    for (Index b = 0; b <= size_; ++b) {
      for (Index a = 0; a < size_; ++a) result(a, b) = weighted_.col(a).dot(columns.col(b));
    }
    return result;
  }

  // Minus a Hessian, with a gradient as its last row and column.
  Matrix bordered(const Matrix& hessian, const Vector& gradient) const {
    Matrix result = Matrix::Zero(size_ + 1, size_ + 1);
    for (Index b = 0; b < size_; ++b) {
      result(b, size_) = result(size_, b) = gradient[problem_.free[b]];
      for (Index a = 0; a < size_; ++a) result(a, b) = -hessian(problem_.free[a], problem_.free[b]);
    }
    return result;
  }

  // log(u / r). Bordered determinants give u without a parametrization that contains the quantity.
  double correction(QuantityProfile& profile, const ProfilePoint& point) const {
    if (point.peak.outcome != Outcome::kConverged || !std::isfinite(point.multiplier)) return kNaN;
    const QuantityProfile::Curvature at = profile.curvature(point);
    Matrix units = by_unit(at.theta, 1);
    units.col(size_) -= units_.col(size_);
    Matrix mixed = covariances(units);
    for (Index a = 0; a < size_; ++a) mixed(size_, a) = at.plain_normal[problem_.free[a]];
    const double fall = top_ - profile.unrestrained(point.peak.theta).value;
    return log_constant_ + log_determinant(mixed, point.multiplier) -
           log_determinant(bordered(at.hessian, at.normal), -1) / 2 - std::log(2 * fall) / 2;
  }

  const Problem& problem_;
  const Sample& sample_;
  double top_;
  Index size_;
  Matrix units_;     // at the maximum
  Matrix weighted_;  // its centred scores, times the weights
  double log_constant_ = kNaN;
  double most_shift_ = 0;  // several times what the nuisance parameters can account for
};

}  // namespace smvbs
