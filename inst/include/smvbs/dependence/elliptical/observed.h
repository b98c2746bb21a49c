// An elliptical unit whose density has a closed form: one without censored cells and, if there is a
// slant, without missing ones.
//
// Besides the determinant of R, it depends on the latent values a through Q = a' R^-1 a and
// u = slant' a alone.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "smvbs/dependence/gaussian/split.h"
#include "smvbs/dependence/tail_weight.h"
#include "smvbs/generators/normal.h"
#include "smvbs/generators/student.h"
#include "smvbs/likelihood/unit_terms.h"

namespace smvbs {

// That function, for one value of the degrees of freedom, less the normal density's constant.
class RadialDensity {
 public:
  // Its derivatives in q and u.
  struct Terms {
    double value = 0;
    double q = 0;
    double u = 0;
    double qq = 0;
    double qu = 0;
    double uu = 0;
  };

  RadialDensity(Index p, double weight, bool slanted)
      : inverse_df_(weight == 0 ? 0 : 1 / degrees_of_freedom(weight)),
        growth_(1 + static_cast<double>(p) * inverse_df_) {
    const double df = degrees_of_freedom(weight);
    for (Index j = 0; j < p && weight != 0; ++j) {
      constant_ += log_gamma_ratio((df + static_cast<double>(j)) / 2) - 0.5 * std::log(df / 2);
    }
    const double more = df + static_cast<double>(p);
    if (slanted && weight == 0) skewing_ = std::make_unique<Normal>();
    if (slanted && weight != 0) skewing_ = std::make_unique<DirectStudent>(more, more);
  }

  Terms operator()(double q, double u) const {
    const double shrink = 1 / (1 + q * inverse_df_);
    const double spread = inverse_df_ == 0 ? q : std::log1p(q * inverse_df_) / inverse_df_;
    const double rate = -0.5 * inverse_df_ * shrink;  // of the log of `scale` in q
    Terms terms{constant_ - 0.5 * growth_ * spread, -0.5 * growth_ * shrink, 0,
                -growth_ * shrink * rate};
    if (!skewing_) return terms;
    const double scale = std::sqrt(growth_ * shrink);
    const double z = u * scale;
    const LogShape cdf = skewing_->cdf_shape(z);
    terms.value += kLog2 + cdf.value;
    terms.q += cdf.slope * z * rate;
    terms.u = cdf.slope * scale;
    terms.qq += (cdf.curvature * z + 3 * cdf.slope) * z * rate * rate;
    terms.qu = (cdf.curvature * z + cdf.slope) * rate * scale;
    terms.uu = cdf.curvature * scale * scale;
    return terms;
  }

 private:
  double inverse_df_;
  double growth_;  // (df + p) / df
  double constant_ = 0;
  std::unique_ptr<const Generator> skewing_;
};

// Where an elliptical dependence keeps its parameters: the correlations, the slant, the tail
// weight.
struct EllipticalLayout {
  Index p;
  bool slanted;
  bool tailed;
  double least_weight = 0;  // below which the tails count as normal

  Index slant_at() const { return p * (p - 1) / 2; }
  Index tail_at() const { return slant_at() + (slanted ? p : 0); }
  Index size() const { return tail_at() + (tailed ? 1 : 0); }
  double tail_weight(const double* natural) const {
    return tailed && std::abs(natural[tail_at()]) >= least_weight ? natural[tail_at()] : 0;
  }
};

class ObservedEllipticalUnit {
 public:
  ObservedEllipticalUnit(const Pattern& pattern, EllipticalLayout layout, const double* natural)
      : layout_(layout),
        p_(pattern.cells),
        cells_(pattern, layout.p, natural),
        slant_(natural + layout.slant_at()),
        pull_(p_),
        by_q_(Vector::Zero(p_ + layout.size())),
        by_u_(by_q_) {
    const double weight = layout.tail_weight(natural);
    densities_.emplace_back(p_, weight, layout.slanted);
    // At zero the derivatives in the weight are left at zero, which keeps a normal fit quick.
    for (const double step : {-kTailWeightStep, kTailWeightStep}) {
      if (weight != 0) densities_.emplace_back(p_, weight + step, layout.slanted);
    }
  }

  void score(const double* a, UnitTerms& terms) {
    const Matrix& precision = cells_.split.precision;
    double q = 0;
    double u = 0;
    for (Index j = 0; j < p_; ++j) {
      pull_[j] = 0;
      for (Index k = 0; k < p_; ++k) pull_[j] += precision(k, j) * a[k];
      q += pull_[j] * a[j];
      by_q_[j] = 2 * pull_[j];
      if (!layout_.slanted) continue;
      u += slant_[j] * a[j];
      by_u_[j] = slant_[j];
      by_u_[p_ + layout_.slant_at() + j] = a[j];
    }
    for (const CellPair& pair : cells_.pairs)
      by_q_[p_ + pair.place] = -2 * pull_[pair.j] * pull_[pair.k];
    const RadialDensity::Terms at = densities_[0](q, u);
    terms.value = cells_.split.log_constant + at.value;
    const Index size = by_q_.size();
    for (Index b = 0; b < size; ++b) {
      terms.gradient[b] = at.q * by_q_[b] + at.u * by_u_[b];
      const double with_q = at.qq * by_q_[b] + at.qu * by_u_[b];
      const double with_u = at.qu * by_q_[b] + at.uu * by_u_[b];
      for (Index c = b; c < size; ++c) terms.hessian(c, b) = with_q * by_q_[c] + with_u * by_u_[c];
    }
    add_inner_curvature(at, terms);
    if (densities_.size() > 1) set_tail_terms(densities_[1](q, u), at, densities_[2](q, u), terms);
  }

 private:
  // The determinant's derivatives, and the second ones of Q and u.
  void add_inner_curvature(const RadialDensity::Terms& at, UnitTerms& terms) const {
    const Matrix& precision = cells_.split.precision;
    const double twice = 2 * at.q;
    for (Index j = 0; j < p_; ++j) {
      for (Index k = j; k < p_; ++k) terms.hessian(k, j) += twice * precision(k, j);
      if (layout_.slanted) terms.hessian(p_ + layout_.slant_at() + j, j) += at.u;
    }
    for (auto a = cells_.pairs.begin(); a != cells_.pairs.end(); ++a) {
      const auto [j, k, place] = *a;
      terms.gradient[p_ + place] -= precision(j, k);
      for (Index s = 0; s < p_; ++s)
        terms.hessian(p_ + place, s) -=
            twice * (precision(j, s) * pull_[k] + precision(k, s) * pull_[j]);
      for (auto b = a; b != cells_.pairs.end(); ++b) {
        terms.hessian(p_ + b->place, p_ + place) +=
            precision(j, b->j) * (precision(k, b->k) + twice * pull_[k] * pull_[b->k]) +
            precision(j, b->k) * (precision(k, b->j) + twice * pull_[k] * pull_[b->j]) +
            twice * pull_[j] *
                (precision(k, b->j) * pull_[b->k] + precision(k, b->k) * pull_[b->j]);
      }
    }
  }

  void set_tail_terms(const RadialDensity::Terms& below, const RadialDensity::Terms& at,
                      const RadialDensity::Terms& above, UnitTerms& terms) const {
    const Index own = p_ + layout_.tail_at();
    const double with_q = central_differences(below.q, at.q, above.q).slope;
    const double with_u = central_differences(below.u, at.u, above.u).slope;
    for (Index b = 0; b < own; ++b) terms.hessian(own, b) = with_q * by_q_[b] + with_u * by_u_[b];
    const LogShape shape = central_differences(below.value, at.value, above.value);
    terms.gradient[own] = shape.slope;
    terms.hessian(own, own) = shape.curvature;
  }

  EllipticalLayout layout_;
  Index p_;
  NormalCells cells_;
  const double* slant_;
  std::vector<RadialDensity> densities_;  // at the tail weight, and a step to each side
  Vector pull_;
  Vector by_q_;  // gradients
  Vector by_u_;
};

}  // namespace smvbs
