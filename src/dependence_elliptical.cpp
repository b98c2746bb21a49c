// The likelihood of Gaussian, t, skew-normal and skew-t units.
#include <algorithm>
#include <optional>
#include <utility>

#include "smvbs/dependence/elliptical/observed.h"
#include "smvbs/dependence/elliptical/scale_mixture.h"
#include "smvbs/dependence/elliptical/score_law.h"
#include "smvbs/dependence/elliptical/slant.h"
#include "smvbs/dependence/elliptical/slanted_pair.h"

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
        inner_(count(pattern_.slots) + layout.size()),
        pairs_(layout.tail_at()),
        weight_(layout.tail_weight(natural)),
        fine_(fine) {
    if (!slant_) return;
    if (SlantedPair::suits(pattern_, weight_))
      pair_.emplace(pattern_, cells_, weight_, count(pattern_.slots) + pairs_);
    half_.resize(inner_.gradient.size(), slots_ + layout.size());
    for (Index s = 0; s < slots_; ++s) jacobian_.push_back({s, s, 1});
    const Matrix own = slant_->jacobian();
    for (Index b = 0; b < pairs_; ++b) {
      for (Index a = 0; a < pairs_; ++a) {
        if (own(a, b) != 0) jacobian_.push_back({slots_ + 1 + a, slots_ + b, own(a, b)});
      }
    }
    if (layout.tailed) jacobian_.push_back({half_.rows() - 1, half_.cols() - 1, 1});
    for (const Slot& slot : pattern.slots) {
      if (slot.cell < count(curvatures_)) continue;
      curvatures_.emplace_back(slots_ + 1 + pair_place(layout.p + 1, slot.coordinate, layout.p),
                               slant_->curvature(slot.coordinate));
    }
  }
  CensoredEllipticalUnit(const CensoredEllipticalUnit&) = delete;
  CensoredEllipticalUnit& operator=(const CensoredEllipticalUnit&) = delete;

  void score(const double* a, std::uint64_t key, UnitTerms& terms) {
    std::copy_n(a, slots_, latent_.begin());
    if (!slant_) return score_box(key, terms);
    if (!pair_ || !(*pair_)(latent_.data(), inner_)) score_box(key, inner_);
    terms.value = inner_.value + kLog2;
    terms.error = inner_.error;
    terms.surplus = std::exchange(inner_.surplus, 0);
    mirror_lower(inner_.hessian);
    half_.setZero();
    terms.gradient.setZero();
    terms.hessian.setZero();
    for (const auto& [row, column, slope] : jacobian_) {
      terms.gradient[column] += slope * inner_.gradient[row];
      for (Index k = 0; k < half_.rows(); ++k) half_(k, column) += slope * inner_.hessian(k, row);
    }
    for (const auto& [row, column, slope] : jacobian_) {
      for (Index k = column; k < half_.cols(); ++k)
        terms.hessian(k, column) += slope * half_(row, k);
    }
    for (const auto& [row, curvature] : curvatures_) {
      for (Index b = 0; b < pairs_; ++b) {
        for (Index k = b; k < pairs_; ++k)
          terms.hessian(slots_ + k, slots_ + b) += inner_.gradient[row] * curvature(k, b);
      }
    }
  }

 private:
  struct Entry {
    Index row;
    Index column;
    double slope;
  };

  // The general rules are slow to set up, and a pair seldom needs them.
  void score_box(std::uint64_t key, UnitTerms& terms) {
    if (weight_ == 0) {
      if (!normal_) normal_ = normal_unit(pattern_, cells_);
      return normal_(latent_.data(), key, terms);
    }
    if (!mixture_) mixture_.emplace(pattern_, cells_, pairs_, weight_, fine_);
    mixture_->score(latent_.data(), key, terms);
  }

  Index slots_;
  std::unique_ptr<Slant> slant_;
  Pattern pattern_;
  NormalCells cells_;
  std::optional<SlantedPair> pair_;
  std::optional<ScaleMixture> mixture_;
  NormalUnit normal_;
  std::vector<double> latent_;
  UnitTerms inner_;  // in the slots, the extended correlations and the tail weight
  Index pairs_;      // the number of those correlations
  double weight_;
  bool fine_;
  std::vector<Entry> jacobian_;  // of those in the unit's own, without its zeros
  // For each cell, the place and the Hessian of its correlation with the hidden one.
  std::vector<std::pair<Index, Matrix>> curvatures_;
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
  if (layout_.slanted && SlantedPair::suits(inner, 0))
    return (pattern.observed() == 0 ? 2500 : 900) * (layout_.tailed ? 3 : 1);
  return normal_unit_cost(inner) * (!layout_.tailed                         ? 1
                                    : count(inner.censored) > kMaxNormalBox ? 2.5
                                                                            : 16);
}

}  // namespace smvbs
