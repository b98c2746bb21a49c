// The likelihood of Gaussian, t, skew-normal and skew-t units.
#include <algorithm>
#include <optional>

#include "smvbs/dependence/elliptical/observed.h"
#include "smvbs/dependence/elliptical/scale_mixture.h"
#include "smvbs/dependence/elliptical/score_law.h"
#include "smvbs/dependence/elliptical/slant.h"

namespace smvbs {
namespace {

// The hidden cell lies above its limit, which is zero.
Pattern with_hidden_cell(Pattern pattern, Index coordinate) {
  pattern.add_cell(coordinate, 0, true, false);
  return pattern;
}

// Any elliptical unit, from normal ones. A slant adds a hidden coordinate that is censored at zero
// and a factor of 2 (Azzalini and Dalla Valle, 1996), and heavy tails mix over a scale.
class CensoredEllipticalUnit {
 public:
  CensoredEllipticalUnit(const Pattern& pattern, EllipticalLayout layout, const double* natural,
                         bool fine)
      : slots_(count(pattern.slots)),
        slant_(layout.slanted ? std::make_unique<Slant>(layout.p, natural) : nullptr),
        pattern_(slant_ ? with_hidden_cell(pattern, layout.p) : pattern),
        cells_(pattern_, layout.p + (slant_ ? 1 : 0), slant_ ? slant_->extended().data() : natural),
        latent_(pattern_.slots.size()),
        inner_(count(pattern_.slots) + layout.size()) {
    if (const double weight = layout.tail_weight(natural); weight != 0) {
      mixture_.emplace(pattern_, cells_, layout.tail_at(), weight, fine);
    } else {
      normal_ = normal_unit(pattern_, cells_);
    }
    if (!slant_) return;
    half_ = jacobian_ = Matrix::Zero(inner_.gradient.size(), slots_ + layout.size());
    jacobian_.topLeftCorner(slots_, slots_).setIdentity();
    jacobian_.block(slots_ + 1, slots_, slant_->size(), slant_->size()) = slant_->jacobian();
    if (layout.tailed) jacobian_(jacobian_.rows() - 1, jacobian_.cols() - 1) = 1;
  }
  CensoredEllipticalUnit(const CensoredEllipticalUnit&) = delete;
  CensoredEllipticalUnit& operator=(const CensoredEllipticalUnit&) = delete;

  void score(const double* a, std::uint64_t key, UnitTerms& terms) {
    std::copy_n(a, slots_, latent_.begin());
    UnitTerms& own = slant_ ? inner_ : terms;
    mixture_ ? mixture_->score(latent_.data(), key, own) : normal_(latent_.data(), key, own);
    if (!slant_) return;
    terms.value = inner_.value + kLog2;
    terms.error = inner_.error;
    mirror_lower(inner_.hessian);
    multiply(inner_.hessian, jacobian_, half_);
    multiply_transposed(jacobian_, half_, terms.hessian);
    terms.hessian.block(slots_, slots_, slant_->size(), slant_->size()) +=
        slant_->curvature(&inner_.gradient[slots_ + 1]);
    for (Index k = 0; k < jacobian_.cols(); ++k)
      terms.gradient[k] = jacobian_.col(k).dot(inner_.gradient);
  }

 private:
  Index slots_;
  std::unique_ptr<Slant> slant_;
  Pattern pattern_;
  NormalCells cells_;
  std::optional<ScaleMixture> mixture_;
  NormalUnit normal_;
  std::vector<double> latent_;
  UnitTerms inner_;  // in the slots, the extended correlations and the tail weight
  Matrix jacobian_;  // of those in the unit's own
  Matrix half_;
};

}  // namespace

void Elliptical::score(const double* natural, const LatentTile& tile, TileSums& sums) const {
  if (is_gaussian()) return score_normal(layout_.p, natural, tile, sums);
  if (has_closed_form(tile.pattern()))
    return ObservedEllipticalTile(tile, layout_, natural).score(sums);
  CensoredEllipticalUnit unit(tile.pattern(), layout_, natural, fine_);
  score_each_unit(tile, sums, [&](Index i, const double* a, UnitTerms& terms) {
    unit.score(a, tile.fingerprint(i), terms);
  });
}

UnitTerms fine_t_unit(const Pattern& pattern, const std::vector<double>& natural,
                      const std::vector<double>& limits) {
  UnitTerms terms(count(limits) + count(natural));
  CensoredEllipticalUnit(pattern, {pattern.cells, false, true}, natural.data(), true)
      .score(limits.data(), 0, terms);
  return terms;
}

std::unique_ptr<ScoreLaw> Elliptical::law(const LawRequest& request) const {
  return std::make_unique<EllipticalLaw>(layout_, request);
}

Work Elliptical::cost(const Pattern& pattern) const {
  if (is_gaussian()) return normal_unit_cost(pattern);
  if (has_closed_form(pattern))
    return (layout_.slanted ? 150 : 50) + square(static_cast<double>(pattern.cells + size())) / 4;
  const Pattern inner = layout_.slanted ? with_hidden_cell(pattern, layout_.p) : pattern;
  return normal_unit_cost(inner) * (!layout_.tailed                         ? 1
                                    : count(inner.censored) > kMaxNormalBox ? 2.5
                                                                            : 16);
}

}  // namespace smvbs
