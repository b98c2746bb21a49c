// The function that is climbed: the log-likelihood with any penalty, in the optimiser's parameters.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "smvbs/likelihood/likelihood.h"

namespace smvbs {

inline void natural_parameters(const Model& model, const Vector& theta, Vector& natural) {
  natural = theta;
  for (Index k = model.dependence_at(); k < theta.size(); ++k) {
    natural[k] = model.dependence->link(k - model.dependence_at(), theta[k]).value;
  }
}

// Takes derivatives from natural parameters to the optimiser's, given the links of the last ones.
inline void through_links(const std::vector<LogShape>& links, Derivatives& out) {
  const Index size = out.gradient.size();
  for (Index a = 0; a < count(links); ++a) {
    const Index k = size - count(links) + a;
    for (Index m = 0; m < size && links[a].slope != 1; ++m) {
      out.hessian(k, m) *= links[a].slope;
      out.hessian(m, k) *= links[a].slope;
    }
    out.hessian(k, k) += out.gradient[k] * links[a].curvature;
    out.gradient[k] *= links[a].slope;
  }
}

class Objective {
 public:
  Objective(const Model& model, const Sample& sample, int threads)
      : likelihood_(model, sample, threads),
        dependence_(*model.dependence),
        at_(model.dependence_at()),
        ridge_(dependence_.ridge()),
        weight_(sample.total_weight()),
        links_(dependence_.size()) {}

  const Likelihood& likelihood() const { return likelihood_; }
  double total_weight() const { return weight_; }
  Index evaluations() const { return evaluations_; }
  void set_rounding(double width) { rounding_ = width; }
  void set_barrier(double weight) { barrier_ = weight; }

  // Far up a ridge, the likelihood falls off a cliff where a latent value changes sign.
  bool has_walls(const Vector& theta) const {
    return ridge_ && std::abs(theta[at_ + ridge_->place]) > 8;
  }

  double clearance(const Vector& theta) {
    natural_parameters(likelihood_.model(), theta, natural_);
    return dependence_.clearance(natural_.data() + at_);
  }

  double barrier(const Vector& theta) { return added(theta, &Dependence::add_barrier, barrier_); }
  double penalty(const Vector& theta) {
    return dependence_.is_penalized() ? added(theta, &Dependence::add_penalty, 1) : 0;
  }

  // How much of a value may be rounding or quadrature error.
  double noise(double value) const {
    return 1e-14 * std::abs(value) + (likelihood_.sample().complete() ? 1e-13 : 1e-11) * weight_;
  }

  void evaluate(const Vector& theta, Derivatives& out) {
    ++evaluations_;
    natural_ = theta;
    for (Index a = 0; a < count(links_); ++a) {
      links_[a] = dependence_.link(a, theta[at_ + a]);
      natural_[at_ + a] = links_[a].value;
    }
    likelihood_.evaluate(natural_, rounding_, out);
    if (out.value == -kInf) return;
    if (dependence_.is_penalized()) {
      dependence_.add_penalty(natural_.data() + at_, 1 / likelihood_.sample().weight_unit, at_,
                              out);
    }
    if (barrier_ != 0) dependence_.add_barrier(natural_.data() + at_, barrier_, at_, out);
    through_links(links_, out);
    const Model& model = likelihood_.model();
    if (model.restraint) model.restraint->add(model, theta, out);
  }

 private:
  using Addition = void (Dependence::*)(const double*, double, Index, Derivatives&) const;

  double added(const Vector& theta, Addition add, double weight) {
    natural_parameters(likelihood_.model(), theta, natural_);
    Derivatives alone;
    alone.reset(links_.size());
    (dependence_.*add)(natural_.data() + at_, weight, 0, alone);
    return alone.value;
  }

  Likelihood likelihood_;
  const Dependence& dependence_;
  Index at_;
  std::optional<Ridge> ridge_;
  double weight_;
  double rounding_ = 0;
  double barrier_ = 0;
  Index evaluations_ = 0;
  std::vector<LogShape> links_;
  Vector natural_;
};

}  // namespace smvbs
