// A function of the parameters that is to be bounded.
#pragma once

#include <cmath>
#include <utility>

#include "smvbs/likelihood/model.h"

namespace smvbs {

class Crossing;

// A profile holds a quantity at a position by the constraint measure(theta) = position.
class Quantity {
 public:
  virtual ~Quantity() = default;

  // Whether `theta` holds natural parameters, and not the optimiser's.
  virtual bool is_natural() const { return true; }
  virtual void measure(const Model& model, const Vector& theta, Derivatives& out) = 0;
  // The same without derivatives.
  virtual double value(const Model& model, const Vector& theta) {
    Derivatives found;
    measure(model, theta, found);
    return found.value;
  }
  // For a time, a finite position near the data, even if the fit has an infinite alpha; otherwise
  // NaN.
  virtual double anchor(const Model& /*model*/, const Vector& /*theta*/) const { return kNaN; }
  // For a measure that can be astronomically large, the size past which the prediction is at an end
  // of its range, as a double shows it; otherwise NaN.
  virtual double extent() const { return kNaN; }
  // Whether the measure has corners, at which Newton's method can only stall.
  virtual bool has_kinks() const { return false; }
  // Null, unless the measure is a probit of failure that can be moved to another time or stress.
  virtual Crossing* crossing() { return nullptr; }
};

// A probit of failure, as a function of a position: a stress, or the log of a remaining life.
class Crossing {
 public:
  virtual ~Crossing() = default;

  // What is to be bounded is the position at which the probit reaches this. If it is NaN, it is the
  // probit itself, at the quantity's own position.
  virtual double target() const = 0;
  virtual double position() const = 0;
  virtual void move_to(double position) = 0;
  // 1 if the probit rises with the position, and otherwise -1.
  virtual double direction() const { return 1; }
  // A crossing beyond these positions is at an end of its range.
  virtual Interval range() const = 0;
};

inline bool is_crossing(Quantity& quantity) {
  return quantity.crossing() && !std::isnan(quantity.crossing()->target());
}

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
