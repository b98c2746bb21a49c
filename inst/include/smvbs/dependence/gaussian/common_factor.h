// Exchangeable Gaussian units of any size, as integrals over a factor that their cells share.
//
// Given the factor, which has variance rho, the cells are independent with variance 1 - rho. The
// trapezoid rule runs through the integrand's peak. For a negative rho the same formula holds along
// an imaginary path, on which that point is a saddle. A derivative in rho is the sum of the second
// derivatives in shifts of two cells.
#pragma once

#include <cmath>
#include <complex>
#include <type_traits>
#include <vector>

#include "smvbs/generators/normal.h"
#include "smvbs/likelihood/tile_sums.h"
#include "smvbs/numerics/complex_normal.h"
#include "smvbs/numerics/root.h"

namespace smvbs {

// A unit's cells, given the factor.
template <class Number>
class FactorTerms {
 public:
  FactorTerms(const LatentTile& tile, double rho)
      : slope(tile.slots()),
        curvature(tile.slots()),
        tile_(tile),
        inverse_sd_(1 / std::sqrt(1 - rho)) {}

  // The derivatives of the cells' log-likelihood in each slot.
  std::vector<Number> slope;
  std::vector<Number> curvature;

  // Sets those for unit i, and returns the log-likelihood.
  Number assign(Index i, Number factor) {
    const auto standardized = [&](Index s) { return (tile_.latent(s)[i] - factor) * inverse_sd_; };
    const Pattern& pattern = tile_.pattern();
    Number log = static_cast<double>(pattern.observed()) * std::log(inverse_sd_);
    for (Index s = 0; s < tile_.slots(); ++s) {
      if (pattern.slots[s].side != 0) continue;
      log += log_density(standardized(s));
      slope[s] = -standardized(s) * inverse_sd_;
      curvature[s] = -square(inverse_sd_);
    }
    for (const CensoredCell& cell : pattern.censored) {
      if constexpr (std::is_same_v<Number, double>) {
        if (const Index s = cell.first_slot(); s == cell.last_slot()) {
          const int side = pattern.slots[s].side;
          const LogShape cdf = standard_normal().cdf_shape(side * standardized(s));
          log += cdf.value;
          slope[s] = side * cdf.slope * inverse_sd_;
          curvature[s] = cdf.curvature * square(inverse_sd_);
          continue;
        }
      }
      const Number mass = log_mass(cell.lower < 0 ? -kInf : standardized(cell.lower),
                                   cell.upper < 0 ? kInf : standardized(cell.upper));
      log += mass;
      for (Index s = cell.first_slot(); s <= cell.last_slot(); ++s) {
        slope[s] =
            pattern.slots[s].side * inverse_sd_ * std::exp(log_density(standardized(s)) - mass);
        curvature[s] = -slope[s] * (standardized(s) * inverse_sd_ + slope[s]);
      }
    }
    return log;
  }

  // The slope in the other limit of a slot's cell, if it has one.
  Number partner(Index s) const {
    const Slot& slot = tile_.pattern().slots[s];
    if (slot.side == 0) return 0;
    const CensoredCell& cell = tile_.pattern().censored[slot.censored];
    const Index other = slot.side < 0 ? cell.upper : cell.lower;
    return other < 0 ? 0 : slope[other];
  }

  // The derivatives in a shift of slot s's cell: of the log-likelihood, and of slope[s].
  Number cell_slope(Index s) const { return slope[s] + partner(s); }
  Number shifted_slope(Index s) const { return curvature[s] - slope[s] * partner(s); }

 private:
  static Number log_density(Number z) { return -0.5 * z * z - kLogRoot2Pi; }
  static double log_mass(double lower, double upper) {
    return standard_normal().log_mass({lower, upper});
  }

  static Complex log_mass(Complex lower, Complex upper) {
    if (upper.real() < -lower.real()) return log_mass(-upper, -lower);
    const Complex near = log_normal_tail(lower);
    return upper.real() == kInf ? near
                                : near + std::log(1.0 - std::exp(log_normal_tail(upper) - near));
  }

  const LatentTile& tile_;
  double inverse_sd_;
};

// `Number` is double for rho >= 0, and complex otherwise.
template <class Number>
class CommonFactor {
 public:
  CommonFactor(double rho, const LatentTile& tile, TileSums& sums)
      : rho_(rho), tile_(tile), sums_(sums) {}

  void score() {
    const Index n = tile_.lanes();
    double* values = tile_.zeros();
    double* scores = tile_.zeros();
    double* by_slot = tile_.zeros(kSlotTerms * slots_);
    Matrix spread = Matrix::Zero(size_, size_);
    for (Index i = 0; i < tile_.units(); ++i) {
      for (Index s = 0; s < slots_; ++s) sums_.slot_derivative(s, i, derivatives_.col(s).data());
      values[i] = integrate(i);
      const double scale = 1 / total_.weight;
      const double weight = tile_.weights()[i];
      scores[i] = scale * total_.first;
      sums_.add_total_curvature(0, 0, weight * (scale * total_.second - square(scores[i])));
      for (Index s = 0; s < slots_; ++s) {
        total_.slots(kMixed, s) -= total_.slots(kSlope, s) * scores[i];
        for (Index term = 0; term < kSlotTerms; ++term)
          by_slot[i + (s * kSlotTerms + term) * n] = scale * total_.slots(term, s);
      }
      for (Index c = 0; c < size_; ++c) {
        for (Index e = 0; e < size_; ++e) {
          spread(e, c) +=
              weight * scale * (total_.outer(e, c) - scale * total_.score[e] * total_.score[c]);
        }
      }
    }
    sums_.add_value(values);
    sums_.add_score(0, scores);
    sums_.add_margin_curvature(0, spread);
    for (Index s = 0; s < slots_; ++s, by_slot += kSlotTerms * n) {
      sums_.add_slot(s, by_slot + kSlope * n, by_slot + kCurvature * n);
      sums_.add_mixed(s, by_slot + kMixed * n, 1);
      if (s > 0 && cell_of(s - 1) == cell_of(s)) sums_.add_pair(s, s - 1, by_slot + kPartner * n);
    }
  }

 private:
  static constexpr bool kReal = std::is_same_v<Number, double>;
  static constexpr Index kMostNodes = 4000;  // on each side
  enum SlotTerm { kSlope, kCurvature, kPartner, kMixed, kSlotTerms };

  // Sums over the nodes.
  struct Totals {
    Matrix slots;
    Vector score;  // in the margin's parameters
    Matrix outer;
    double weight = 0;
    double even_weight = 0;
    double first = 0;  // derivatives in rho
    double second = 0;
  };

  Index cell_of(Index s) const { return tile_.pattern().slots[s].cell; }

  double integrate(Index i) {
    // The integrand peaks where the factor is rho * mode. So scaled, `mode` has a limit as rho goes
    // to zero.
    double information = 1;
    const auto score_equation = [&](double mode) {
      real_.assign(i, rho_ * mode);
      information = 1;
      for (Index s = 0; s < slots_; ++s) {
        mode += real_.slope[s];
        information -= rho_ * real_.shifted_slope(s);
      }
      return ValueAndSlope{mode, information};
    };
    const double mode = increasing_root(score_equation, 0, -1e12, 1e12);
    const double top = real_.assign(i, rho_ * mode);
    const Number width = std::sqrt(Number(rho_ / information));
    for (double step = 0.55;; step /= 2) {
      poll_interrupt();
      total_ = {Matrix::Zero(kSlotTerms, slots_), Vector::Zero(size_), Matrix::Zero(size_, size_)};
      double last = 0;
      Index most = 0;
      // On the imaginary path the two sides are conjugate.
      for (int side = kReal ? -1 : 1; side <= 1; side += 2) {
        for (Index node = side < 0 ? 1 : 0; node < kMostNodes; most = std::max(most, ++node)) {
          const double u = side * static_cast<double>(node) * step;
          const Number log = terms_.assign(i, rho_ * mode + width * u) - top - mode * width * u -
                             0.5 * u * u / information;
          last = std::exp(std::real(log));
          if (!(last > 1e-14)) break;
          const Number weight = std::exp(log) * (kReal || node == 0 ? 1.0 : 2.0);
          if (node % 2 == 0) total_.even_weight += std::real(weight);
          add_node(weight);
        }
      }
      // Halving the step at least squares the error.
      const double gap = std::abs(2 * total_.even_weight / total_.weight - 1);
      if (gap > 1e-5 && 2 * most < kMostNodes) continue;
      if (gap > 1e-5 || last > 1e-14) sums_.add_error(i, gap * gap + last);
      return top - 0.5 * rho_ * mode * mode +
             std::log(total_.weight * step / std::sqrt(information)) - kLogRoot2Pi;
    }
  }

  void add_node(Number weight) {
    Number sum = 0;
    Number bend = 0;
    for (Index s = 0; s < slots_; ++s) {
      sum += terms_.slope[s];
      bend += terms_.shifted_slope(s);
    }
    Number first = 0;
    Number second = 0;
    std::fill(score_.begin(), score_.end(), Number(0));
    for (Index s = 0; s < slots_; ++s) {
      const Number others = sum - terms_.cell_slope(s);
      Number own_bend = terms_.shifted_slope(s);
      for (const Index r : {s - 1, s + 1}) {
        if (r >= 0 && r < slots_ && cell_of(r) == cell_of(s)) own_bend += terms_.shifted_slope(r);
      }
      first += 0.5 * terms_.slope[s] * others;
      second += terms_.shifted_slope(s) * (others * others + 0.5 * (bend - own_bend));
      for (Index c = 0; c < size_; ++c) score_[c] += terms_.slope[s] * derivatives_(c, s);
    }
    const auto weighted = [&](Number x) { return std::real(weight * x); };
    total_.weight += weighted(1);
    total_.first += weighted(first);
    total_.second += weighted(first * first + second);
    for (Index s = 0; s < slots_; ++s) {
      const Number slope = terms_.slope[s];
      total_.slots(kSlope, s) += weighted(slope);
      total_.slots(kCurvature, s) += weighted(terms_.curvature[s]);
      total_.slots(kPartner, s) -= weighted(slope * terms_.partner(s));
      total_.slots(kMixed, s) +=
          weighted(slope * first + terms_.shifted_slope(s) * (sum - terms_.cell_slope(s)));
    }
    for (Index c = 0; c < size_; ++c) {
      total_.score[c] += weighted(score_[c]);
      for (Index e = 0; e < size_; ++e) total_.outer(e, c) += weighted(score_[e] * score_[c]);
    }
  }

  double rho_;
  const LatentTile& tile_;
  TileSums& sums_;
  Index slots_ = tile_.slots();
  Index size_ = sums_.margin_size();
  FactorTerms<double> real_{tile_, rho_};
  FactorTerms<Number> terms_{tile_, rho_};
  Matrix derivatives_{size_, slots_};  // of each slot in the margin's parameters
  std::vector<Number> score_ = std::vector<Number>(size_);
  Totals total_;
};

}  // namespace smvbs
