// One generalized Birnbaum-Saunders margin, on the scalar path: any generator, any value.
#pragma once

#include <cmath>

#include "smvbs/generators/generator.h"
#include "smvbs/lanes/margins/birnbaum_saunders.h"

namespace smvbs {

struct Gbs {
  const Generator* generator;
  double alpha;
  double beta;

  double latent(double t) const {
    if (t <= 0 || t == kInf) return t <= 0 ? -kInf : kInf;
    return t == beta ? 0 : lanes::latent_score(t, alpha, std::sqrt(beta), beta);
  }

  double lifetime(double z) const { return lanes::lifetime(z, alpha, beta); }

  // log(da / dt), for a positive, finite t.
  double log_jacobian(double t) const {
    const double log_t = std::log(t);
    const double log_beta = std::log(beta);
    return log_sum(log_t, log_beta) - kLog2 - std::log(alpha) - 0.5 * log_beta - 1.5 * log_t;
  }

  double log_density(double t) const {
    if (t < 0 || t == kInf) return -kInf;
    if (t == 0) return log_density_at_zero();
    return generator->log_density(latent(t)) + log_jacobian(t);
  }

  double log_hazard(double t) const {
    if (t == kInf) return log_hazard_at_infinity();
    const double a = latent(t);
    if (a == kInf) return log_hazard_at_infinity();
    if (a <= 0) return log_density(t) - generator->log_cdf(-a);
    return log_jacobian(t) - generator->log_mills(a);
  }

 private:
  // Under a tail index r, the density behaves like t^(r / 2 - 1).
  double log_density_at_zero() const {
    const double index = generator->tail_index();
    if (index != 2) return index > 2 ? -kInf : kInf;
    constexpr double kFar = 1e100;
    return generator->log_density(kFar) + 3 * std::log(kFar) + 2 * std::log(alpha) - kLog2 -
           std::log(beta);
  }

  // The hazard tends to (latent hazard / z) / (2 alpha^2 beta): zero, a constant or infinite.
  double log_hazard_at_infinity() const {
    const auto log_ratio = [&](double z) { return -generator->log_mills(z) - std::log(z); };
    const double growth = log_ratio(1e100) - log_ratio(1e50);
    if (!(std::abs(growth) < 1e-9)) return growth < 0 ? -kInf : kInf;
    return log_ratio(1e50) - kLog2 - 2 * std::log(alpha) - std::log(beta);
  }
};

inline bool is_probability(double p, bool log) { return log ? p <= 0 : p >= 0 && p <= 1; }

// The log of a lower or upper tail probability, as the log of whichever tail is smaller.
struct SmallerTail {
  double log;
  bool lower;

  static SmallerTail from(double probability, TailScale scale) {
    const double given = scale.log ? probability : std::log(probability);
    if (given <= -kLog2) return {given, scale.lower};
    return {scale.log ? log_complement(given) : std::log1p(-probability), !scale.lower};
  }
};

}  // namespace smvbs
