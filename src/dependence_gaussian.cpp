// Chooses how to score jointly normal units.
#include <utility>

#include "smvbs/dependence/gaussian/censored.h"
#include "smvbs/dependence/gaussian/clusters.h"
#include "smvbs/dependence/gaussian/exchangeable.h"
#include "smvbs/dependence/gaussian/factor_filter.h"
#include "smvbs/dependence/gaussian/pair.h"
#include "smvbs/dependence/gaussian/sampled.h"
#include "smvbs/likelihood/score_law.h"

namespace smvbs {
namespace {

// Gaussian units without a censored cell, by the vector kernels.
void score_complete_normal(const NormalCells& cells, const LatentTile& tile, TileSums& sums) {
  const ArrayKernels& math = arrays();
  const Index n = tile.lanes();
  const Index p = tile.slots();
  const Matrix& precision = cells.split.precision;
  double* negated = tile.scratch(p);
  for (Index s = 0; s < p; ++s) math.multiply(negated + s * n, -1, tile.latent(s), tile.ones(), n);
  double* first_slope = tile.scratch(p);
  const Rows<const double> slopes{first_slope, n, n, p};
  double* work = tile.scratch();
  math.multiply(work, cells.split.log_constant, tile.ones(), tile.ones(), n);
  for (Index s = 0; s < p; ++s) {
    math.combine(first_slope + s * n, {negated, n, n, p}, &precision(0, s));
    math.multiply_add(work, 0.5, slopes.column(s), tile.latent(s), n);
  }
  sums.add_value(work);

  Matrix scatter = Matrix::Zero(p, p);
  Matrix projected;
  for (Index s = 0; s < p; ++s) {
    math.multiply(work, -precision(s, s), tile.ones(), tile.ones(), n);
    sums.add_slot(s, slopes.column(s), work);
    for (Index r = 0; r < s; ++r) sums.add_pair(s, r, tile.ones(), -precision(s, r));
    math.cross(1, tile.weights(), {slopes.column(s), n, n, p - s}, {slopes.column(s), n, n, 1},
               &scatter(s, s), p);
    sums.project(s, slopes, projected);
    for (Index c = 0; c < projected.cols(); ++c) {
      double* totals = sums.mixed_totals(s, c);
      for (const auto& [j, k, place] : cells.pairs) {
        totals[place] -= precision(j, s) * projected(k, c) + precision(k, s) * projected(j, c);
      }
    }
  }
  mirror_lower(scatter);
  const double weight = sums.weighted_sum(tile.ones());
  for (auto a = cells.pairs.begin(); a != cells.pairs.end(); ++a) {
    if (sums.by_unit()) {
      math.multiply(work, 1, slopes.column(a->j), slopes.column(a->k), n);
      math.multiply_add(work, -precision(a->j, a->k), tile.ones(), tile.ones(), n);
      sums.add_score(a->place, work);
      continue;
    }
    sums.add_total_score(a->place, scatter(a->j, a->k) - weight * precision(a->j, a->k));
    for (auto b = a; b != cells.pairs.end(); ++b) {
      sums.add_total_curvature(b->place, a->place,
                               correlation_curvature(precision, scatter, weight, *a, *b));
    }
  }
}

template <int kCensored>
NormalUnit exact_unit(const Pattern& pattern, const NormalCells& cells) {
  if constexpr (kCensored > 1) {
    if (count(pattern.censored) < kCensored) return exact_unit<kCensored - 1>(pattern, cells);
  }
  return ExactNormalUnit<kCensored>(pattern, cells);
}

// One score given others has a closed form, in their sum.
class ExchangeableLaw final : public ScoredLaw {
 public:
  ExchangeableLaw(std::shared_ptr<const Dependence> dependence, const LawRequest& request)
      : ScoredLaw(std::move(dependence), request),
        rho_(*request.natural),
        sums_(request.order.size() + 1),
        real_(std::max(rho_, 0.0), rho_ < 0 ? 0 : count(request.order)),
        imaginary_(rho_, rho_ < 0 ? count(request.order) : 0) {}

  void set(Index k, double z) override {
    ScoredLaw::set(k, z);
    sums_[k + 1] = sums_[k] + z;
  }

  const Generator* generator(Index k) override { return k == 0 ? &standard_normal() : nullptr; }

  double log_density(Index k, double z) override {
    return standard_normal().log_density(standardized(k, z)) - std::log(sd(k));
  }

  double log_probability(Index k, const Interval* ranges, Index size) override {
    if (size > 1) {
      // The likelihood takes a unit's rows to be numbered without gaps, which a free one leaves.
      std::vector<Interval> kept(ranges, ranges + size);
      kept.erase(std::remove_if(kept.begin(), kept.end(), is_free), kept.end());
      return ScoredLaw::log_probability(k, kept.data(), count(kept));
    }
    return standard_normal().log_mass(
        {standardized(k, ranges->lower), standardized(k, ranges->upper)});
  }

  double quantile(Index k, double log_survival) override {
    return slope(k) * sums_[k] - sd(k) * standard_normal().quantile(log_survival);
  }

  void release() override { rho_ < 0 ? imaginary_.release() : real_.release(); }
  void confine(Index k, Interval range) override {
    rho_ < 0 ? imaginary_.confine(k, range) : real_.confine(k, range);
  }
  double log_confined(Index k, Interval range) override {
    return rho_ < 0 ? imaginary_.log_confined(k, range) : real_.log_confined(k, range);
  }

 private:
  double slope(Index k) const {
    return rho_ / (1 + static_cast<double>(std::max<Index>(k - 1, 0)) * rho_);
  }
  double sd(Index k) const { return std::sqrt(1 - static_cast<double>(k) * rho_ * slope(k)); }
  double standardized(Index k, double z) const { return (z - slope(k) * sums_[k]) / sd(k); }

  double rho_;
  std::vector<double> sums_;  // of the first k scores
  FactorFilter<double> real_;
  FactorFilter<Complex> imaginary_;
};

}  // namespace

std::unique_ptr<ScoreLaw> Exchangeable::law(const LawRequest& request) const {
  return std::make_unique<ExchangeableLaw>(shared_from_this(), request);
}

NormalUnit normal_unit(const Pattern& pattern, const NormalCells& cells, bool coarse) {
  if (CensoredPair::suits(pattern)) return CensoredPair(pattern, cells);
  if (count(pattern.censored) > kMaxNormalBox) return SampledNormalUnit(pattern, cells, coarse);
  NormalUnit exact = exact_unit<kMaxNormalBox>(pattern, cells);
  if (count(pattern.slots) - pattern.cells < 3) return exact;
  // Differences across several narrow intervals lose all their digits, while the lattice rule is at
  // its best.
  return [&pattern, exact = std::move(exact), sampled = SampledNormalUnit(pattern, cells, coarse)](
             const double* a, std::uint64_t key, UnitTerms& terms) mutable {
    double volume = 1;
    for (const CensoredCell& cell : pattern.censored) {
      if (cell.lower >= 0 && cell.upper >= 0)
        volume *= std::min(a[cell.upper] - a[cell.lower], 1.0);
    }
    volume < 1e-9 ? sampled(a, key, terms) : exact(a, key, terms);
  };
}

double normal_unit_cost(const Pattern& pattern) {
  const auto p = static_cast<double>(pattern.cells);
  const Index k = count(pattern.censored);
  if (k == 0) return p * p / 2;
  const double size = p * (p + 1) / 2;
  if (k > kMaxNormalBox) return 4096 * (12 * static_cast<double>(k) + size * size / 16);
  constexpr std::array<double, kMaxNormalBox> kBox{100, 400, 4000, 40000};
  return kBox[k - 1] * std::pow(2.0, count(pattern.slots) - pattern.cells) + 5 * size * size;
}

void score_normal(Index p, const double* correlations, const LatentTile& tile, TileSums& sums) {
  const NormalCells cells(tile.pattern(), p, correlations);
  if (cells.censored.empty()) return score_complete_normal(cells, tile, sums);
  const NormalUnit unit = normal_unit(tile.pattern(), cells);
  score_each_unit(tile, sums, [&](Index i, const double* a, UnitTerms& terms) {
    unit(a, tile.fingerprint(i), terms);
  });
}

double condition_on_observed(const Pattern& pattern, const NormalCells& cells, const double* a,
                             double* gradient, Interval* ranges) {
  std::fill_n(gradient, pattern.cells, 0.0);
  for (Index c = 0; c < count(pattern.censored); ++c) {
    const CensoredCell& cell = pattern.censored[c];
    ranges[c] = {cell.lower < 0 ? -kInf : a[cell.lower], cell.upper < 0 ? kInf : a[cell.upper]};
  }
  for (Index s = 0; s < count(pattern.slots); ++s) {
    const Slot& slot = pattern.slots[s];
    if (slot.side != 0) continue;
    for (Index j = 0; j < pattern.cells; ++j)
      gradient[j] -= cells.split.precision(j, slot.cell) * a[s];
    for (Index c = 0; c < count(pattern.censored); ++c) {
      const double mean = cells.split.regression(cells.censored[c], slot.cell) * a[s];
      ranges[c] = {ranges[c].lower - mean, ranges[c].upper - mean};
    }
  }
  double log_density = cells.split.log_constant;
  for (Index s = 0; s < count(pattern.slots); ++s) {
    if (pattern.slots[s].side == 0) log_density += 0.5 * a[s] * gradient[pattern.slots[s].cell];
  }
  return log_density;
}

Matrix censored_covariance(const NormalCells& cells) {
  const Index k = count(cells.censored);
  Matrix covariance(k, k);
  for (Index c = 0; c < k; ++c) {
    for (Index e = 0; e < k; ++e)
      covariance(e, c) = cells.split.covariance(cells.censored[e], cells.censored[c]);
  }
  return covariance;
}

void score_common_factor(double rho, const LatentTile& tile, TileSums& sums) {
  Clusters(rho, tile.pattern(), {{tile, sums}}).score(tile.units());
}

void Exchangeable::score_cells(const double* natural, const CellUnits& units) const {
  Clusters(*natural, *units.patterns[0], units.tiles).score(1);
}

}  // namespace smvbs
