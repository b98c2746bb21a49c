// What is to be maximised, and what comes back.
//
// Here the parameter vector holds psi = asinh(lambda) in place of lambda, so that a large lambda is
// a few steps away and each step means about as much.
#pragma once

#include <cmath>
#include <vector>

#include "smvbs/fit/penalty.h"
#include "smvbs/likelihood/likelihood.h"

namespace smvbs {

// The lambda that gives a typical row a skewing argument of typical size.
inline double lambda_unit(const Model& model) {
  double log_unit = 0;
  for (Index j = 0; model.skewed() && j <= model.columns(); ++j) {
    const double log_quartile = std::log(model.generators[j]->tail_quantile(-2 * kLog2));
    log_unit += j < model.columns() ? -log_quartile : log_quartile;
  }
  return std::exp(std::clamp(log_unit, -200.0, 200.0));
}

struct Problem {
  Model model;
  Vector start;             // NaN where the data are to suggest a value
  std::vector<Index> free;  // ascending
  JeffreysPenalty penalty;
  // For the method of moments, each generator's variance; otherwise empty.
  std::vector<double> moment_variance;
  double lambda_unit = 1;
  bool search = true;
  int starts = 0;  // zero to let the search decide
  int max_iterations = 200;
  double tolerance = 1e-14;
  double slack = 0;  // also seek peaks this far below the best

  bool is_free(Index k) const { return std::binary_search(free.begin(), free.end(), k); }
  bool lambda_is_free() const { return model.skewed() && is_free(model.dependence_at()); }
};

// The R side knows these by their numbers.
enum class Outcome { kConverged, kBoundary, kIterationLimit, kStalled, kFlat, kEscaped };

struct Peak {
  Vector theta;
  double value = -kInf;
  Outcome outcome = Outcome::kStalled;
  int iterations = 0;
};

class Objective {
 public:
  Objective(const Model& model, const Sample& sample, const JeffreysPenalty& penalty, int threads)
      : likelihood_(model, sample, threads), penalty_(penalty), weight_(sample.total_weight()) {}

  const Likelihood& likelihood() const { return likelihood_; }
  double total_weight() const { return weight_; }
  void set_rounding(double width) { rounding_ = width; }

  // A very large lambda makes the likelihood fall off a cliff where a latent score changes sign.
  bool has_walls(const Vector& theta) const {
    return likelihood_.model().skewed() && std::abs(theta[theta.size() - 1]) > 8;
  }

  // How much of a value may be rounding or quadrature error.
  double noise(double value) const {
    return 1e-14 * std::abs(value) + (likelihood_.sample().upper ? 1e-11 : 1e-13) * weight_;
  }

  void evaluate(const Vector& theta, Derivatives& out) {
    if (!likelihood_.model().skewed()) return likelihood_.evaluate(theta, rounding_, out);
    const Index at = theta.size() - 1;
    natural_ = theta;
    const double lambda = natural_[at] = std::sinh(theta[at]);
    likelihood_.evaluate(natural_, rounding_, out);
    if (penalty_.active()) {
      const LogShape penalty = penalty_(lambda);
      out.value += penalty.value;
      out.gradient[at] += penalty.slope;
      out.hessian(at, at) += penalty.curvature;
    }
    const double stretch = std::sqrt(1 + lambda * lambda);
    for (Index k = 0; k <= at; ++k) {
      out.hessian(at, k) *= stretch;
      out.hessian(k, at) *= stretch;
    }
    out.hessian(at, at) += out.gradient[at] * lambda;
    out.gradient[at] *= stretch;
  }

 private:
  Likelihood likelihood_;
  const JeffreysPenalty& penalty_;
  double weight_;
  double rounding_ = 0;
  Vector natural_;
};

}  // namespace smvbs
