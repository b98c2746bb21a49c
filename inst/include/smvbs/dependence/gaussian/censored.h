// A Gaussian unit with a few censored cells, exactly.
//
// Its likelihood is the density of the observed cells times the probability of a box. Let D_c
// differentiate that probability in a shift of the box's coordinate c. A derivative in a cell is
// then a polynomial of degree 1 in the D_c, and one in a correlation is a polynomial of degree 2.
#pragma once

#include <array>
#include <vector>

#include "smvbs/dependence/gaussian/faces.h"
#include "smvbs/dependence/gaussian/unit.h"

namespace smvbs {

template <int kCensored>
class ExactNormalUnit {
 public:
  ExactNormalUnit(const Pattern& pattern, const NormalCells& cells)
      : pattern_(pattern), cells_(cells) {
    for (Index j = 0; j < pattern.cells; ++j) {
      for (int c = 0; c < kCensored; ++c) {
        shifts_[j][1 + c] = cells.box_shift(c, j);
      }
    }
  }

  void operator()(const double* a, std::uint64_t /*key*/, UnitTerms& terms) {
    std::array<Interval, kMaxNormalBox> ranges{};
    terms.value = condition_on_observed(pattern_, cells_, a, gradient_.data(), ranges.data());
    terms.value += faces_.assign(ranges);
    for (Index j = 0; j < pattern_.cells; ++j) {
      shifts_[j][0] = gradient_[j];
      shifted_[j] = applied<kLinear>(shifts_[j]);
      for (Index k = 0; k <= j; ++k)
        scatter_(j, k) = scatter_(k, j) = dot(shifts_[k], shifted_[j].data());
    }
    set_slot_terms(terms);
    set_correlation_terms(terms);
    take_log_curvature(terms);
  }

 private:
  static constexpr std::size_t kLinear = 1 + kCensored;
  static constexpr std::size_t kQuadratic = kLinear * (kLinear + 1) / 2;
  using Linear = std::array<double, kLinear>;
  using Quadratic = std::array<double, kQuadratic>;

  template <std::size_t N>
  static double dot(const std::array<double, N>& polynomial, const double* derivatives) {
    double sum = 0;
    for (std::size_t m = 0; m < N; ++m) sum += polynomial[m] * derivatives[m];
    return sum;
  }

  // Applies a polynomial in the D_c to each of the first N derivatives of the box's probability.
  template <std::size_t N>
  std::array<double, N> applied(const std::array<double, N>& polynomial) const {
    const double* whole = faces_.derivatives(0);
    std::array<double, N> result{};
    for (std::size_t m = 0; m < N; ++m) {
      for (std::size_t n = 0; n < N; ++n)
        result[m] += polynomial[n] * whole[monomials_.product(m, n)];
    }
    return result;
  }

  static int face_of(const Slot& slot) { return NormalFaces::face_of(slot.censored, slot.side); }
  const double* face(const Slot& slot) const { return faces_.derivatives(face_of(slot)); }

  double second_derivative(const Slot& x, const Slot& y) const {
    if (x.side == 0 && y.side == 0) return scatter_(x.cell, y.cell) - precision_(x.cell, y.cell);
    if (x.side == 0) return y.side * dot(shifts_[x.cell], face(y));
    if (y.side == 0) return x.side * dot(shifts_[y.cell], face(x));
    if (x.cell == y.cell) return x.side == y.side ? x.side * face(x)[1 + x.censored] : 0;
    return x.side * y.side * faces_.derivatives(face_of(x) + face_of(y))[0];
  }

  void set_slot_terms(UnitTerms& terms) const {
    for (Index s = 0; s < count(pattern_.slots); ++s) {
      const Slot& slot = pattern_.slots[s];
      terms.gradient[s] = slot.side == 0 ? shifted_[slot.cell][0] : slot.side * face(slot)[0];
      for (Index r = 0; r <= s; ++r)
        terms.hessian(s, r) = second_derivative(slot, pattern_.slots[r]);
    }
  }

  void set_correlation_terms(UnitTerms& terms) {
    const Index slots = count(pattern_.slots);
    for (Index a = 0; a < count(cells_.pairs); ++a) {
      const CellPair& pair = cells_.pairs[a];
      Quadratic& own = correlations_[a] = {-precision_(pair.j, pair.k)};
      for (std::size_t m = 0; m < kLinear; ++m) {
        for (std::size_t n = 0; n < kLinear; ++n)
          own[monomials_.product(m, n)] += shifts_[pair.j][m] * shifts_[pair.k][n];
      }
      const Quadratic after = applied<kQuadratic>(own);
      const Index at = slots + pair.place;
      terms.gradient[at] = after[0];
      for (Index s = 0; s < slots; ++s) {
        const Slot& slot = pattern_.slots[s];
        terms.hessian(at, s) = slot.side != 0
                                   ? slot.side * dot(own, face(slot))
                                   : dot(shifts_[slot.cell], after.data()) -
                                         precision_(pair.j, slot.cell) * shifted_[pair.k][0] -
                                         precision_(pair.k, slot.cell) * shifted_[pair.j][0];
      }
      for (Index b = 0; b <= a; ++b) {
        terms.hessian(at, slots + cells_.pairs[b].place) =
            dot(correlations_[b], after.data()) +
            correlation_curvature(precision_, scatter_, 1, pair, cells_.pairs[b]);
      }
    }
  }

  const Pattern& pattern_;
  const NormalCells& cells_;
  const Matrix& precision_ = cells_.split.precision;
  const Monomials& monomials_ = Monomials::of(kCensored);
  NormalFaces faces_{pattern_.censored, censored_covariance(cells_)};
  std::vector<double> gradient_ = std::vector<double>(pattern_.cells);
  std::vector<Linear> shifts_ = std::vector<Linear>(pattern_.cells);
  std::vector<Linear> shifted_ = std::vector<Linear>(pattern_.cells);
  std::vector<Quadratic> correlations_ = std::vector<Quadratic>(cells_.pairs.size());
  Matrix scatter_{pattern_.cells, pattern_.cells};
};

}  // namespace smvbs
