// A cell is imputed from the law of its score given the others, cut to its own range.
#include "smvbs/prediction/confined_unit.h"
#include "smvbs/prediction/imputation.h"

namespace smvbs {
namespace {

// It is found among the quantiles of the uncut law, whose probit is nearly linear in the score.
double quantile_within(ScoreLaw& law, Interval range, double share) {
  const auto log_chance = [&](Interval part) { return law.log_probability(0, &part, 1); };
  const double inside = log_chance(range);
  double tail = log_sum(log_chance({range.upper, kInf}), inside + std::log1p(-share));
  const bool is_low = tail > -kLog2;
  if (is_low) tail = log_sum(log_chance({-kInf, range.lower}), inside + std::log(share));
  const double probit = (is_low ? 1 : -1) * standard_normal().quantile(tail);
  return std::clamp(law.at_probit(0, probit), range.lower, range.upper);
}

// The log of what the scores past `last` add to the mean, if their density falls like a power.
double log_remote_part(ConfinedUnit& unit, const CellMargin& margin, double last) {
  constexpr double kNegligible = -50, kLeastPower = 1e-6;
  const auto height = [&](ScoreLaw& law, double z) {
    return law.log_density(0, z) + std::log(margin.time(z) / margin.scale) + std::log(z);
  };
  // What is given cannot make a light tail heavy, and this spares a box far out.
  if (!(height(unit.alone(), last) > kNegligible)) return -kInf;
  const double there = height(unit, last);
  if (!(there > -kInf)) return -kInf;
  const double power = (height(unit, last / 2) - there) / kLog2;
  return power > kLeastPower ? there + std::log(margin.scale / power) : kInf;
}

// The integral of the density, weighted by the time plus its median so that one set of nodes serves
// both the mean and the total chance.
double mean_within(ConfinedUnit& unit, const CellMargin& margin, Interval range) {
  constexpr double kLastTime = 1e300, kLastScore = 1e100;
  if (range.upper == kInf && margin.score(kInf) < kInf) return kInf;
  const double last = std::min({range.upper, margin.score(kLastTime), kLastScore});
  const double centre = quantile_within(unit, range, 0.5);
  const double median = margin.time(centre);
  const double inside = unit.log_probability(0, &range, 1);
  const double tolerance = std::max(kLikelihoodTolerance, 3 * unit.error);
  const double width = std::exp(inside - unit.log_density(0, centre));
  if (!(width > 0 && width < kInf && median > 0 && median < kInf)) return median;
  double weighted = range.upper == kInf && last > 0 ? log_remote_part(unit, margin, last) : -kInf;
  if (weighted == kInf) return kInf;
  double chance = -kInf;
  for (const double side : {-1.0, 1.0}) {
    const auto integrand = [&](double distance) {
      const double z = centre + side * distance;
      const double weight = margin.time(z) + median;
      return Weighted{unit.log_density(0, z) + std::log(weight), median / weight};
    };
    const double length = side < 0 ? centre - range.lower : last - centre;
    const Weighted part = integrate_decreasing(integrand, length, width, tolerance);
    weighted = log_sum(weighted, part.log);
    chance = log_sum(chance, part.log + std::log(part.first));
  }
  return chance > -kInf ? median * std::expm1(weighted - chance) : median;
}

}  // namespace

void impute_cells(const Model& model, const Vector& natural, const ImaginedUnits& units,
                  Imputation type, const double* shares, Index begin, Index end, double* out) {
  const Sample& sample = units.sample;
  ConfinedUnit unit(model, natural, units);
  std::vector<Index> open;
  for (Index i = begin; i < end; ++i) {
    open.clear();
    for (Index k = 0; k < sample.size_of(i); ++k) {
      if (!is_observed(sample.limits(sample.cell(i, k)))) open.push_back(k);
    }
    if (open.empty()) continue;
    unit.load(i);
    for (Index k = 0; k < sample.size_of(i); ++k)
      unit.confine(k, score_range(unit.margin(k), sample.limits(unit.cells()[k])));
    for (const Index k : open) {
      poll_interrupt();
      const Index place = sample.place(unit.cells()[k]);
      const CellMargin margin = unit.margin(k);
      const Interval range = score_range(margin, sample.limits(unit.cells()[k]));
      unit.turn_to(k);
      if (is_observed(unit.known(k))) {
        out[place] = margin.time(range.lower + shares[place] * (range.upper - range.lower));
      } else if (type == Imputation::kMean) {
        out[place] = mean_within(unit, margin, range);
      } else {
        const double z = quantile_within(unit, range, shares[place]);
        out[place] = margin.time(z);
        if (type == Imputation::kSequential) unit.confine(k, {z, z});
      }
    }
  }
}

}  // namespace smvbs
