// Correlated latent values with heavy tails, a slant, or both: the t, skew-normal and skew-t laws
// of Azzalini and Capitanio (2003), with location zero and a correlation matrix for their scale.
#pragma once

#include <array>
#include <cmath>

#include "smvbs/dependence/elliptical/censored.h"
#include "smvbs/dependence/elliptical/observed.h"
#include "smvbs/distribution/sampling.h"

namespace smvbs {

class Elliptical final : public Dependence {
 public:
  Elliptical(const DependenceSettings& settings, bool slanted, bool tailed)
      : Dependence(settings),
        layout_{coordinates(), slanted, tailed},
        fine_(!settings.numbers("fine").empty()) {
    // So that a fit which ends at infinite df is exactly the normal one, without the mixture's
    // error.
    if (!fine_) layout_.least_weight = 1e-4;
  }

  Index size() const override { return layout_.size(); }

  bool is_feasible(const double* natural) const override {
    return is_feasible_tail_weight(layout_.tail_weight(natural)) &&
           Cholesky(correlation_matrix(layout_.p, natural)).positive_definite();
  }

  void score(const double* natural, const LatentTile& tile, TileSums& sums) const override {
    if (has_closed_form(tile.pattern()))
      return ObservedEllipticalTile(tile, layout_, natural).score(sums);
    CensoredEllipticalUnit unit(tile.pattern(), layout_, natural, fine_);
    score_each_unit(tile, sums, [&](Index i, const double* a, UnitTerms& terms) {
      unit.score(a, tile.fingerprint(i), terms);
    });
  }

  double cost(const Pattern& pattern) const override {
    if (has_closed_form(pattern))
      return (layout_.slanted ? 150 : 50) + square(static_cast<double>(pattern.cells + size())) / 4;
    const Pattern inner = layout_.slanted ? with_hidden_cell(pattern, layout_.p) : pattern;
    return normal_unit_cost(inner) * (!layout_.tailed                         ? 1
                                      : count(inner.censored) > kMaxNormalBox ? 2.5
                                                                              : 16);
  }

  // A normal draw changes sign where noise exceeds its product with the slant.
  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const override {
    draw_latent_tile(generators(), 0, key, first, z);
    correlate_normal(Cholesky(correlation_matrix(layout_.p, natural)).factor().data(), z);
    std::array<double, kTile> noise;
    kernels().draw(stream(key, z.columns), first, z.rows, noise.data());
    const double weight = layout_.tail_weight(natural);
    for (Index i = 0; i < z.rows; ++i) {
      double lean = 0;
      for (Index j = 0; j < z.columns && layout_.slanted; ++j)
        lean += natural[layout_.slant_at() + j] * z.column(j)[i];
      double factor = layout_.slanted && noise[i] > lean ? -1 : 1;
      if (weight != 0)
        factor *=
            std::exp(-0.5 * log_mean_gamma_draw(degrees_of_freedom(weight) / 2,
                                                stream(stream(key, z.columns + 1), first + i)));
      for (Index j = 0; j < z.columns; ++j) z.column(j)[i] *= factor;
    }
  }

 private:
  bool has_closed_form(const Pattern& pattern) const {
    return pattern.censored.empty() && (!layout_.slanted || pattern.cells == layout_.p);
  }

  EllipticalLayout layout_;
  bool fine_;
};

}  // namespace smvbs
