// A function of the parameters that is to be bounded.
#pragma once

#include <cmath>
#include <utility>

#include "smvbs/likelihood/model.h"

namespace smvbs {

// A profile holds a quantity at a position by the constraint measure(theta) = target. For most
// quantities the measure is the quantity itself, and the target is the position. A quantile has no
// closed form, so its measure is the probability of failing by the position's time, and its target
// is the quantile's probability.
class Quantity {
 public:
  virtual ~Quantity() = default;

  // Whether `theta` holds natural parameters, and not the optimiser's.
  virtual bool is_natural() const { return true; }
  virtual void measure(const Model& model, const Vector& theta, Derivatives& out) = 0;
  // Returns the target.
  virtual double move_to(double position) { return position; }
  // The derivative of the target less the measure in the position, given the measure's `value`.
  virtual double rate(const Model& /*model*/, const Vector& /*theta*/, double /*value*/) {
    return 1;
  }
  // For a time, a finite position near the data, even if the fit is at an edge; otherwise NaN.
  virtual double anchor(const Model& /*model*/, const Vector& /*theta*/) const { return kNaN; }
  // For a measure that can be astronomically large, the size past which the prediction is at an end
  // of its range, as a double shows it; otherwise NaN.
  virtual double extent() const { return kNaN; }
  // Whether its profile can be level for a long way, and then fall again.
  virtual bool has_plateaus() const { return false; }
  // The positions that it can take. A walk that reaches an end has no limit on that side.
  virtual Interval range() const { return {-kInf, kInf}; }
};

// A combination of the optimiser's parameters.
class Coefficient final : public Quantity {
 public:
  explicit Coefficient(Vector weights) : weights_(std::move(weights)) {}

  bool is_natural() const override { return false; }
  void measure(const Model& /*model*/, const Vector& theta, Derivatives& out) override {
    out.reset(theta.size());
    out.value = weights_.dot(theta);
    out.gradient = weights_;
  }

 private:
  Vector weights_;
};

// Adds weight * x x' to a matrix.
inline void add_outer(double weight, const Vector& x, Matrix& to) {
  for (Index k = 0; k < x.size(); ++k) to.col(k) += (weight * x[k]) * x;
}

// Adds f(x), given f's value and derivatives there.
inline void add_function(const LogShape& f, const Derivatives& x, Derivatives& to) {
  to.value += f.value;
  to.gradient += f.slope * x.gradient;
  to.hessian += f.slope * x.hessian;
  if (f.curvature != 0) add_outer(f.curvature, x.gradient, to.hessian);
  to.squared_error += square(f.slope) * x.squared_error;
  to.surplus += x.surplus;
}

inline Derivatives function_of(const LogShape& f, const Derivatives& x) {
  Derivatives result;
  result.reset(x.gradient.size());
  add_function(f, x, result);
  return result;
}

// Replaces a logarithm by that of a sum with another.
inline void add_on_log_scale(const Derivatives& term, Derivatives& sum) {
  if (term.value == -kInf) return;
  if (sum.value == -kInf) {
    sum = term;
    return;
  }
  const double total = log_sum(sum.value, term.value);
  const double share = std::exp(term.value - total);
  const double rest = std::exp(sum.value - total);
  const Vector apart = term.gradient - sum.gradient;
  sum = function_of({total, rest, 0}, sum);
  add_function({0, share, 0}, term, sum);
  add_outer(share * rest, apart, sum.hessian);
}

}  // namespace smvbs
