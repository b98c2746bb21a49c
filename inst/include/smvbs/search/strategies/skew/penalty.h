// The Jeffreys penalty on lambda: half the log of its expected information, relative to lambda = 0.
#pragma once

#include "smvbs/generators/normal.h"
#include "smvbs/search/strategy.h"

namespace smvbs {

// The information is the mean of P^2 v(lambda P), where v(u) = phi(u)^2 / (Phi(u) Phi(-u)).
// `products` are quadrature nodes for |P|, ascending, and `weights` include the factor P^2.
struct JeffreysPenalty {
  static constexpr double kFarTail = 12;  // beyond which v is negligible

  std::vector<double> products;
  std::vector<double> weights;

  bool active() const { return !products.empty(); }

  LogShape operator()(double lambda) const {
    double at_zero = 0;
    for (const double weight : weights) at_zero += weight * 2 / kPi;
    double sum = kTinyDivisor;
    double first = 0;
    double second = 0;
    for (Index k = 0; k < count(products) && std::abs(lambda) * products[k] < kFarTail; ++k) {
      const double u = lambda * products[k];
      const lanes::NormalCdf<double> above = lanes::normal_cdf(u);
      const lanes::NormalCdf<double> below = lanes::normal_cdf(-u);
      const double term = weights[k] * above.slope * below.slope;
      const double slope = -2 * u - above.slope + below.slope;
      sum += term;
      first += term * slope * products[k];
      second +=
          term * (slope * slope - 2 - above.curvature - below.curvature) * square(products[k]);
    }
    return {std::log(sum / at_zero) / 2, first / sum / 2, (second / sum - square(first / sum)) / 2};
  }
};

}  // namespace smvbs
