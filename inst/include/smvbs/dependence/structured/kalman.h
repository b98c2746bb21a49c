// A serial unit with a nugget and no censored cell, by the Kalman filter. A latent value is a
// Markov chain of variance 1 - nugget, plus noise.
#pragma once

#include "smvbs/dependence/structured/chain_grid.h"
#include "smvbs/dependence/structured/structured.h"

namespace smvbs {

inline StructureJet serial_jet(double rho, double gap) {
  const LogShape power = serial_power(rho, gap);
  return lifted(parameter_jet(rho, 0), power.value, power.slope, power.curvature);
}

class KalmanKernel {
 public:
  explicit KalmanKernel(const double* natural)
      : rho_(natural[0]), nugget_(parameter_jet(natural[1], 1)) {}

  void operator()(const PlacedUnit& unit, PlacedTerms& terms) {
    const Index size = unit.slopes.rows();
    const Jet signal = 1.0 + -nugget_;
    Jet mean{};
    Jet variance = signal;
    Jet value{};
    slopes_.setZero(size, 2);  // of the mean, and of the residual from it
    steps_.clear();
    for (Index k = 0; k < count(unit.cells); ++k) {
      const PlacedCell& cell = unit.cells[k];
      const Jet total = variance + nugget_;
      if (!(total.value() > 0)) {
        terms.value = -kInf;
        return;
      }
      const Jet precision = Jet{{1}} / total;
      const Jet residual = cell.range.lower + -mean;
      const bool last = k + 1 == count(unit.cells);
      const Jet r = last ? Jet{} : serial_jet(rho_, unit.cells[k + 1].position - cell.position);
      const Jet gain = r * variance * precision;
      steps_.push_back({r, gain, residual * precision});
      value = -kLogRoot2Pi + (value - 0.5 * (lanes::log(total) + residual * steps_[k].scaled));
      mean = r * mean + gain * residual;
      variance = r * gain * nugget_ + signal * (1.0 + -(r * r));
      for (Index b = 0; b < size; ++b) {
        const double slope = slopes_(b, 1) = unit.slopes(b, cell.lower) - slopes_(b, 0);
        slopes_(b, 0) = r.value() * slopes_(b, 0) + gain.value() * slope;
        for (Index a = 0; a <= b; ++a)
          terms.hessian(b, a) -= precision.value() * slope * slopes_(a, 1);
      }
    }
    terms.value = value.value();
    Jet in_mean{};
    for (Index k = count(unit.cells) - 1; k >= 0; --k) {
      const Jet in_cell = steps_[k].gain * in_mean - steps_[k].scaled;
      in_mean = steps_[k].r * in_mean - in_cell;
      const Index slot = unit.cells[k].lower;
      terms.by_slot[slot] = in_cell.value();
      for (Index c = 0; c < 2 * size; ++c)
        terms.hessian(size + c % 2, c / 2) += in_cell.terms[1 + c % 2] * unit.slopes(c / 2, slot);
    }
    for (Index a = 0, second = 3; a < 2; ++a) {
      terms.by_own[a] = value.terms[1 + a];
      for (Index b = 0; b <= a; ++b) terms.hessian(size + a, size + b) = value.terms[second++];
    }
    mirror_lower(terms.hessian);
  }

 private:
  using Jet = StructureJet;

  // The next mean is r times this one, plus the gain times the residual.
  struct Step {
    Jet r, gain;
    Jet scaled;  // the residual over its variance
  };

  double rho_;
  Jet nugget_;
  std::vector<Step> steps_;
  Matrix slopes_;
};

// For positions in order.
class KalmanRegression final : public Regression {
 public:
  KalmanRegression(double rho, double nugget, const std::vector<double>& positions) {
    double variance = 1 - nugget;
    for (Index k = 0; k < count(positions); ++k) {
      const double gap = k + 1 < count(positions) ? positions[k + 1] - positions[k] : 1;
      const double r = serial_power(rho, std::abs(gap)).value;
      const double gain = r * variance / (variance + nugget);
      steps_.push_back({{0, std::sqrt(variance + nugget)}, r, gain});
      variance = r * gain * nugget + (1 - nugget) * (1 - r * r);
    }
  }

  Moments moments(Index k) override { return steps_[k].moments; }
  void set(Index k, double z) override {
    const auto& [own, r, gain] = steps_[k];
    if (k + 1 < count(steps_)) steps_[k + 1].moments.mean = r * own.mean + gain * (z - own.mean);
  }

 private:
  struct Step {
    Moments moments;
    double r, gain;
  };

  std::vector<Step> steps_;
};

}  // namespace smvbs
