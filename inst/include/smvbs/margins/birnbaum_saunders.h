// The Birnbaum-Saunders margin, whose shape is alpha and whose scale is beta.
//
// Its score is (sqrt(t / beta) - sqrt(beta / t)) / alpha. As alpha goes to infinity, one of the two
// terms can vanish. On side 1 beta is infinite and half the lifetimes are too, and on side -1 beta
// and half the lifetimes are zero.
#pragma once

#include "smvbs/distribution/gbs.h"
#include "smvbs/margins/margin.h"

namespace smvbs {

class BirnbaumSaunders final : public Margin {
 public:
  Index size() const override { return 2; }
  bool is_birnbaum_saunders() const override { return true; }
  Index own_arrays() const override { return 1; }

  void transform(const double* t, const MarginValues& at, Index n, ScoreArrays out,
                 const JacobianArrays* jacobian) const override {
    arrays().bs_transform(t, at, n, out, jacobian ? jacobian->product : nullptr);
  }

  void add_log_factors(const double* t, double origin, ScoreArrays x, Index n,
                       double* out) const override {
    for (Index i = 0; i < n; ++i)
      out[i] += std::log(-x.slopes[n + i]) - std::log(t[i]) + std::log(origin);
  }

  void chain(ScoreArrays x, const double* slope, const double* curvature, bool observed,
             ChainTerms out) const override {
    arrays().bs_chain(x, slope, curvature, observed, out);
  }

  double score(const CellMargin& cell, double t) const override {
    if (cell.side == 0) return law(cell).latent(t);
    const double root = std::sqrt(t) / std::sqrt(cell.scale);
    return (cell.side > 0 ? -1 / root : root) / cell.shape;
  }

  double time(const CellMargin& cell, double z) const override {
    if (cell.side * z >= 0 && cell.side != 0) return cell.side > 0 ? kInf : 0;
    return cell.side == 0 ? law(cell).lifetime(z)
                          : cell.scale * std::pow(cell.shape * z, -2 * cell.side);
  }

  double log_jacobian(const CellMargin& cell, double t) const override {
    if (cell.side == 0) return law(cell).log_jacobian(t);
    return std::log(std::abs(score(cell, t))) - kLog2 - std::log(t);
  }

  double rough_score(double log_ratio) const override { return 2 * std::sinh(log_ratio / 2); }

  double log_end_hazard(const CellMargin& cell, const Generator& generator,
                        double t) const override {
    if (cell.side == (t > 0 ? 1 : -1)) return -cell.side * kInf;
    return law(cell, &generator).log_hazard(t);
  }

  // The mean is beta (1 + alpha^2 variance / 2).
  LogShape log_relative_mean(const CellMargin& cell, double variance) const override {
    if (cell.side > 0) return {kInf};
    const double log_odds = 2 * cell.parameters[kShape] + std::log(variance / 2);
    const double share = 1 / (1 + std::exp(-log_odds));
    return {log_sum(0, log_odds), 2 * share, 4 * share * (1 - share)};
  }

  // Where the first of the score's two terms to matter is about 1.
  double anchor(const CellMargin& cell) const override {
    return std::log(cell.scale) -
           std::copysign(2 * std::max(cell.parameters[kShape], 0.0), cell.parameters[kScale]);
  }

 private:
  static Gbs law(const CellMargin& cell, const Generator* generator = nullptr) {
    return {generator, cell.shape, cell.scale};
  }
};

}  // namespace smvbs
