// Apart from the determinant of the correlation matrix R, an elliptical density depends on the
// latent scores a only through Q = a' R^-1 a and u = slant' a.
#pragma once

#include <cmath>
#include <memory>

#include "smvbs/dependence/tail_weight.h"
#include "smvbs/generators/normal.h"
#include "smvbs/generators/student.h"

namespace smvbs {

// The log density as a function of Q and u, for one tail weight, less the normal density's
// constant.
class RadialDensity {
 public:
  // The value, and its derivatives in Q and u.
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

}  // namespace smvbs
