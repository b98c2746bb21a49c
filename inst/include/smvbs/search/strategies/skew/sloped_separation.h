// Separations that need other slopes, which shifting the log scale alone cannot reach.
//
// Each margin's coefficients give the units a pattern of signs. Patterns are collected margin by
// margin, from sampled slopes and every shift, and hashed so that XOR multiplies them (Zobrist
// hashing). A separation is then one pattern from each margin, with a product that has one sign
// throughout.
#pragma once

#include <cstdint>
#include <unordered_map>

#include "smvbs/distribution/sampling.h"
#include "smvbs/search/strategies/skew/shifts.h"

namespace smvbs {

class SlopedSeparation {
 public:
  // `base` holds the centre's margins.
  SlopedSeparation(const SearchState& search, const CompleteUnits& complete, const Vector& base)
      : problem_(search.problem),
        sample_(search.sample),
        centre_(search.centre),
        total_weight_(search.total_weight),
        base_(base),
        complete_(complete),
        chosen_(sample_.margins) {
    for (Index k = 0; k < complete.residuals.cols(); ++k) all_negative_ ^= unit_hash(k);
  }

  // Those that lose at most `budget` of independent log-likelihood, cheapest first.
  std::vector<SeparatedStart> run(double budget) {
    bound_ = SeparationSearch::with_margin(budget);
    for (Index j = 0; j < sample_.margins; ++j) collect_patterns(j);
    for (Index k = 0; k < count(margins_.back()); ++k) last_margin_[margins_.back()[k].hash] = k;
    combine(0, 0, 0);
    std::stable_sort(found_.begin(), found_.end(),
                     [](const auto& a, const auto& b) { return a.cost < b.cost; });
    return found_;
  }

 private:
  struct Pattern {
    double cost;
    std::uint64_t hash;
    double distance;  // of the nearest unit, on the log scale
    Vector move;      // of the margin's coefficients
  };

  static std::uint64_t unit_hash(Index k) { return stream(0x2ab7157, k); }

  double cost_of(Index j, const Vector& move) const {
    const double information = centre_.information_along(move, problem_.model.scale_at(j));
    return SeparationSearch::cost_of(information, total_weight_);
  }

  // A random change of margin j's slopes, with a cost up to the bound.
  Vector slope_move(Index j, const Vector& shift, Index number) const {
    const Index at = problem_.model.scale_at(j);
    Vector move(sample_.predictors[kScale].terms);
    kernels().draw(stream(0x510be5, j), number * move.size(), move.size(), move.data());
    for (Index c = 0; c < move.size(); ++c) move[c] *= problem_.is_free(at + c) ? 1 : 0;
    move -= move.dot(shift) / std::max(shift.dot(shift), kTinyDivisor) * shift;
    const double information = centre_.information_along(move, at);
    const double reach = information > kNoInformation ? std::sqrt(2 * bound_ / information) : 0;
    return reach * uniform_draw(0xfa12, number) * move;
  }

  void collect_patterns(Index j) {
    // Long data have all their cells in one margin.
    const Index spacing = sample_.margins;
    const Index n = count(complete_.cells) / spacing;
    const Shift whole = Shift::of_scale(problem_, sample_, j, -1);
    const Vector& shift = whole.direction;
    const bool shifts = whole.exact;
    std::vector<Pattern>& patterns = margins_.emplace_back();
    std::unordered_map<std::uint64_t, Index> place;
    std::vector<std::pair<double, Index>> sorted(n);
    Vector move;
    const Index samples = std::min(
        kSlopeDraws * sample_.predictors[kScale].terms * (sample_.predictors[kScale].terms - 1) + 1,
        kMostSorted / (n + 1));
    for (Index number = 0; number < samples; ++number) {
      poll_interrupt();
      const Vector slopes = slope_move(j, shift, number);
      for (Index k = 0; k < n; ++k) {
        const Index own = j + k * spacing;
        sorted[k] = {complete_.residuals(own), own / complete_.coordinates};
        for (Index c = 0; c < sample_.predictors[kScale].terms; ++c)
          sorted[k].first -=
              sample_.covariate(sample_.predictors[kScale], complete_.cells[own], c) * slopes[c];
      }
      std::sort(sorted.begin(), sorted.end());
      std::uint64_t hash = 0;
      for (Index k = 0; k + 1 < n; ++k) {
        hash ^= unit_hash(sorted[k].second);
        const double below = sorted[k].first;
        const double above = sorted[k + 1].first;
        if (below == above || (!shifts && below * above >= 0)) continue;
        const double amount = shifts ? std::clamp(0.0, (1 - kInGap) * below + kInGap * above,
                                                  kInGap * below + (1 - kInGap) * above)
                                     : 0;
        move = slopes + amount * shift;
        const double cost = cost_of(j, move);
        if (!(cost <= bound_)) continue;
        const auto [known, added] = place.try_emplace(hash, count(patterns));
        if (added) patterns.push_back({kInf, hash, 0, move});
        Pattern& pattern = patterns[known->second];
        if (cost < pattern.cost)
          pattern = {cost, hash, std::min(amount - below, above - amount), move};
      }
    }
    std::stable_sort(patterns.begin(), patterns.end(),
                     [](const auto& a, const auto& b) { return a.cost < b.cost; });
  }

  void combine(Index j, std::uint64_t hash, double cost) {
    if (j + 1 < sample_.margins) {
      for (const Pattern& pattern : margins_[j]) {
        if (cost + pattern.cost > bound_ || ++combined_ > kMostCombined) return;
        chosen_[j] = &pattern;
        combine(j + 1, hash ^ pattern.hash, cost + pattern.cost);
      }
      return;
    }
    for (const double sign : {1, -1}) {
      const auto match = last_margin_.find(sign > 0 ? hash : hash ^ all_negative_);
      if (match == last_margin_.end()) continue;
      chosen_[j] = &margins_[j][match->second];
      if (cost + chosen_[j]->cost <= bound_) record(sign, cost + chosen_[j]->cost);
    }
  }

  void record(double sign, double cost) {
    Vector theta = base_;
    double least = kInf;
    for (Index j = 0; j < sample_.margins; ++j) {
      for (Index c = 0; c < sample_.predictors[kScale].terms; ++c)
        theta[problem_.model.scale_at(j) + c] += chosen_[j]->move[c];
      least = std::min(least, chosen_[j]->distance * std::exp(-problem_.model.log_shape(
                                                         sample_, theta, complete_.cells[j])));
    }
    theta[problem_.model.dependence_at()] =
        sign * std::asinh(kSaturated * problem_.strategy->ridge()->typical / least);
    found_.push_back({cost, theta});
    bound_ =
        std::min(bound_, SeparationSearch::with_margin(cost + problem_.slack) + kSamplingError);
  }

  static constexpr Index kSlopeDraws = 300;  // for each ordered pair of terms
  static constexpr Index kMostSorted = 200000, kMostCombined = 2000000;  // to bound the time
  static constexpr double kNoInformation = 1e-12;  // in a move that is zero but for rounding
  static constexpr double kInGap = 0.1;     // of a gap between units, kept clear on each side
  static constexpr double kSaturated = 30;  // typical skewing arguments, whose cdf is all but 1
  static constexpr double kSamplingError = 0.5;  // of a cost, since slopes are only sampled

  const Problem& problem_;
  const Sample& sample_;
  const Centre& centre_;
  double total_weight_;
  const Vector& base_;
  const CompleteUnits& complete_;
  std::vector<const Pattern*> chosen_;
  std::vector<std::vector<Pattern>> margins_;
  std::unordered_map<std::uint64_t, Index> last_margin_;
  std::vector<SeparatedStart> found_;
  std::uint64_t all_negative_ = 0;
  double bound_ = 0;
  Index combined_ = 0;
};

}  // namespace smvbs
