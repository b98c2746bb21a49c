// An exchangeable Gaussian unit of any size, as an integral over a factor that its cells share.
//
// Given the factor, which has variance rho, the cells are independent with variance 1 - rho. The
// rule runs through the integrand's peak: Gauss-Hermite where that is all but normal, as in a large
// unit, and otherwise the trapezoid rule. For a negative rho the same formula holds along an
// imaginary path, on which that point is a saddle. A derivative in rho is the sum of the second
// derivatives in shifts of two cells.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <type_traits>
#include <vector>

#include "smvbs/dependence/gaussian/factor_terms.h"
#include "smvbs/linear_algebra.h"
#include "smvbs/numerics/root.h"
#include "smvbs/runner.h"

namespace smvbs {

// A unit's integral, as weighted sums over the nodes.
struct FactorSums {
  // Derivatives in one term: the first; the second, with the product of the slopes in its cell's
  // two limits taken off; minus that product; and the mixed one with rho.
  enum Term { kSlope, kShifted, kPartner, kMixed, kTerms };
  using Terms = std::array<double, kTerms>;

  std::vector<Terms> terms;  // as in the layout
  Vector score;              // in the margin's parameters
  Matrix outer;
  double weight = 0;
  double first = 0;  // derivatives in rho
  double second = 0;
  double log = 0;  // of the likelihood
  double error = 0;
};

// `Number` is double for rho >= 0, and complex otherwise.
template <class Number>
class CommonFactor {
 public:
  // `derivatives` has a padded column for each of the margin's parameters, with those of each term.
  CommonFactor(double rho, const FactorLayout& layout, const Matrix& derivatives, FactorSums& total)
      : rho_(rho), layout_(layout), derivatives_(derivatives), total_(total) {}

  void integrate() {
    // The integrand peaks where the factor is rho * mode. So scaled, `mode` has a limit as rho goes
    // to zero.
    const auto score_equation = [&](double mode) {
      top_ = real_.assign(rho_ * (mode_ = mode));
      information_ = 1 - rho_ * real_.bend;
      const double slope = mode + real_.sum;
      const bool near = slope * slope * std::abs(rho_) < square(kNearPeak) * information_;
      return ValueAndSlope{near ? 0 : slope, information_};
    };
    // A real factor peaks among the cells or beside them. Far beyond, their terms have no digits.
    double reach = 0;
    for (const double value : layout_.values) reach = std::max(reach, std::abs(value) + 10);
    reach = rho_ > 0 ? std::min(reach / rho_, 1e12) : 1e12;
    increasing_root(score_equation, 0, -reach, reach);
    width_ = std::sqrt(Number(rho_ / information_));
    // The cells' terms bend over a standard deviation, so a peak has to be narrower to be normal.
    const bool narrow = std::abs(rho_) * precision_ < 0.15 * information_;
    const double integral =
        plateau_rule() || (narrow && hermite_rule()) ? total_.weight : trapezoid_rule();
    total_.log = top_ - 0.5 * (rho_ * mode_ * mode_ + layout_.scatter * precision_) +
                 std::log(integral / std::sqrt(information_)) - kLogRoot2Pi;
  }

 private:
  static constexpr bool kReal = std::is_same_v<Number, double>;
  static constexpr Index kMostNodes = 4000;  // on each side
  static constexpr double kNearPeak = 0.02;  // standard deviations, within which a rule may centre

  // The positive half of the Gauss-Hermite rule with 12 nodes. Weights are divided by the normal
  // density, and `even` and `odd` are the orthonormal polynomials of degree 10 and 11.
  struct HermiteNode {
    double at, weight, even, odd;
  };
  static constexpr std::array<HermiteNode, 6> kHermite{
      {{0.44440300194413895, 0.8899757308415206, -0.06820065, -0.5089884},
       {1.3403751971516167, 0.90456102110483494, 0.3043193, 0.7530077},
       {2.2594644510007993, 0.93714668123377665, -1.152518, -1.691759},
       {3.2237098287700978, 0.99733220621762042, 5.977564, 6.149851},
       {4.2718258479322815, 1.1124825279476336, -53.46016, -41.50621},
       {5.500901704467748, 1.3996458150656585, 1236.266, 745.3741}}};

  void clear_totals() {
    total_.terms.assign(layout_.size(), {});
    total_.score.setZero(size_);
    total_.outer.setZero(size_, size_);
    total_.weight = total_.first = total_.second = total_.error = 0;
  }

  // The integrand over its peak, at u standard deviations from that. Sets `terms_`.
  Number height(double u) {
    return std::exp(terms_.assign(rho_ * mode_ + width_ * u) - top_ - mode_ * width_ * u -
                    0.5 * u * u / information_);
  }

  // Whether the rule will do. Its error is below the square of the integrand's last coefficients.
  bool hermite_rule() {
    clear_totals();
    Number even = 0;
    Number odd = 0;
    // On the imaginary path the two sides are conjugate.
    for (int side = kReal ? -1 : 1; side <= 1; side += 2) {
      for (const HermiteNode& node : kHermite) {
        const Number weight = height(side * node.at) * (kReal ? node.weight : 2 * node.weight);
        even += weight * node.even;
        odd += weight * (side * node.odd);
        add_node(weight);
      }
    }
    return std::abs(std::real(even)) + std::abs(kReal ? std::real(odd) : std::imag(odd)) <
           3e-5 * total_.weight;
  }

  // With rho near 1 and every cell censored, the integrand is a wide plateau between two cliffs.
  // Gauss-Legendre panels are then short only at those. Returns false for any other unit.
  bool plateau_rule() {
    constexpr double kReach = 9;
    if (rho_ < 0.995 || !layout_.observed.empty()) return false;
    Interval cliffs{-kInf, kInf};
    for (Index j = 1; j < layout_.size(); ++j) {
      if (layout_.sides[j] < 0) cliffs.lower = std::max(cliffs.lower, layout_.values[j]);
      if (layout_.sides[j] > 0) cliffs.upper = std::min(cliffs.upper, layout_.values[j]);
    }
    const double sd = std::sqrt(1 - rho_);
    const double peak = rho_ * mode_;
    if (!(cliffs.lower < cliffs.upper && std::abs(peak) * sd < 1)) return false;
    clear_totals();
    const double width = std::real(width_);
    const double end = std::min(cliffs.upper + kReach * sd, peak + kReach);
    for (double from = std::max(cliffs.lower - kReach * sd, peak - kReach); from < end;) {
      const double level =
          from < cliffs.lower + kReach * sd ? 0 : cliffs.upper - kReach * sd - from;
      const double length = std::clamp(level, 3 * sd, 1.0);
      for (int k = 0; k < 16; ++k) {
        add_node(height((from + length * coefficients::kLegendreNodes[k] - peak) / width) *
                 (coefficients::kLegendreWeights[k] * length / width));
      }
      from += length;
    }
    return true;
  }

  double trapezoid_rule() {
    for (double step = 0.55;; step /= 2) {
      poll_interrupt();
      clear_totals();
      double even_weight = 0;
      double last = 0;
      Index most = 0;
      for (int side = kReal ? -1 : 1; side <= 1; side += 2) {
        for (Index node = side < 0 ? 1 : 0; node < kMostNodes; most = std::max(most, ++node)) {
          Number weight = height(side * static_cast<double>(node) * step);
          last = std::abs(weight);
          if (!(last > 1e-14)) break;
          if (!kReal && node > 0) weight *= 2;
          if (node % 2 == 0) even_weight += std::real(weight);
          add_node(weight);
        }
      }
      // Halving the step at least squares the error.
      const double gap = std::abs(2 * even_weight / total_.weight - 1);
      if (gap > 1e-5 && 2 * most < kMostNodes) continue;
      if (gap > 1e-5 || last > 1e-14) total_.error = gap * gap + last;
      return total_.weight * step;
    }
  }

  void add_node(Number weight) {
    const Number sum = terms_.sum;
    const Number bend = terms_.bend;
    const auto others = [&](Index j) { return sum - terms_.slope[j] - terms_.partner[j]; };
    const auto first_term = [&](Index j) { return terms_.slope[j] * others(j); };
    const auto second_term = [&](Index j) {
      return terms_.shifted[j] *
             (others(j) * others(j) + 0.5 * (bend - terms_.shifted[j] - terms_.partner_shifted[j]));
    };
    const double scatter = layout_.scatter * square(precision_);
    Number first = layout_.copies() * first_term(0) - scatter;
    Number second = layout_.copies() * second_term(0) - scatter * precision_;
    for (Index j = 1; j < layout_.size(); ++j) {
      first += first_term(j);
      second += second_term(j);
    }
    first *= 0.5;
    const auto weighted = [&](Number x) { return std::real(weight * x); };
    total_.weight += weighted(1);
    total_.first += weighted(first);
    total_.second += weighted(first * first + second);
    for (Index j = 0; j < layout_.size(); ++j) {
      const Number slope = terms_.slope[j];
      const Number shifted = terms_.shifted[j];
      const FactorSums::Terms own{weighted(slope), weighted(shifted),
                                  -weighted(slope * terms_.partner[j]),
                                  weighted(slope * first + shifted * others(j))};
      for (Index term = 0; term < FactorSums::kTerms; ++term) total_.terms[j][term] += own[term];
    }
    // The observed cells' deviations add a constant, which leaves the variance as it is.
    for (Index c = 0; c < size_; ++c) {
      const double* by = &derivatives_(0, c);
      if constexpr (kReal) {
        score_[c] = arrays().dot(terms_.slope.data(), by, derivatives_.rows());
      } else {
        score_[c] = std::inner_product(terms_.slope.begin(), terms_.slope.end(), by, Number(0));
      }
    }
    for (Index c = 0; c < size_; ++c) {
      total_.score[c] += weighted(score_[c]);
      for (Index e = 0; e < size_; ++e) total_.outer(e, c) += weighted(score_[e] * score_[c]);
    }
  }

  double rho_;
  const FactorLayout& layout_;
  const Matrix& derivatives_;
  FactorSums& total_;
  double precision_ = 1 / (1 - rho_);  // of a cell, given the factor
  Index size_ = derivatives_.cols();
  FactorTerms<double> real_{layout_, rho_};
  FactorTerms<Number> terms_{layout_, rho_};
  std::vector<Number> score_ = std::vector<Number>(size_);
  // Of the peak of the unit in hand.
  double mode_ = 0;
  double top_ = 0;
  double information_ = 1;
  Number width_ = 0;
};

}  // namespace smvbs
