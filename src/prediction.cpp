// Predictions and conversions of cells, and what every law of scores shares.
#include "smvbs/prediction/fleet.h"
#include "smvbs/prediction/point.h"
#include "smvbs/prediction/profiled.h"
#include "smvbs/prediction/stress.h"

namespace smvbs {

double ScoreLaw::quantile(Index k, double log_survival) {
  if (const Generator* own = generator(k)) return -own->quantile(log_survival);
  return at_probit(k, -standard_normal().quantile(log_survival));
}

// Newton's method, in the asinh of the score.
double ScoreLaw::at_probit(Index k, double target) {
  constexpr double kReach = 345;  // the asinh of a score whose square is still finite
  const Normal& normal = standard_normal();
  if (std::isinf(target)) return target;
  const auto gap = [&](double v) {
    const double z = std::sinh(v);
    const Interval tail = target < 0 ? Interval{-kInf, z} : Interval{z, kInf};
    const double reached = (target < 0 ? 1 : -1) * normal.quantile(log_probability(k, &tail, 1));
    // A longer step would land in a far tail, where probabilities are slow.
    const double longest = std::max(2.0, std::abs(v));
    if (square(reached) > kRemote) return ValueAndSlope{std::copysign(longest, reached), 1};
    const double slope = std::exp(log_density(k, z) - normal.log_density(reached)) * std::cosh(v);
    return ValueAndSlope{reached - target, std::max(slope, std::abs(reached - target) / longest)};
  };
  return std::sinh(increasing_root(gap, std::asinh(target), -kReach, kReach));
}

double ScoreLaw::log_box(Index k, Interval* ranges, Index size) {
  const double direct = log_probability(k, ranges, size);
  if (!(direct > kNearlyCertain)) return direct;
  // The complement, split by the first score that misses its range.
  double outside = -kInf;
  for (Index j = 0; j < size; ++j) {
    const Interval range = ranges[j];
    for (const Interval beyond : {Interval{-kInf, range.lower}, Interval{range.upper, kInf}}) {
      ranges[j] = beyond;
      if (beyond.lower < beyond.upper)
        outside = log_sum(outside, log_probability(k, ranges, j + 1));
    }
    ranges[j] = range;
  }
  return log_complement(outside);
}

std::unique_ptr<ScoreLaw> Dependence::law(const LawRequest& request) const {
  return std::make_unique<ScoredLaw>(shared_from_this(), request);
}

ScoredLaw::ScoredLaw(std::shared_ptr<const Dependence> dependence, const LawRequest& request)
    : LikelihoodLaw(count(request.order)),
      natural_(Eigen::Map<const Vector>(request.natural, dependence->size())),
      order_(request.order) {
  model_.generators = dependence->generators();
  model_.dependence = std::move(dependence);
}

double LikelihoodLaw::log_density(Index k, double z) {
  set(k, z);
  return std::isinf(z) ? -kInf : log_joint(k + 1, nullptr, 0) - log_joint(k, nullptr, 0);
}

double LikelihoodLaw::log_probability(Index k, const Interval* ranges, Index size) {
  return std::min(log_joint(k, ranges, size) - log_joint(k, nullptr, 0), 0.0);
}

double LikelihoodLaw::log_confined(Index k, Interval range) {
  std::vector<Interval> ranges = confined_;
  ranges[k] = range;
  return log_likelihood(ranges);
}

double LikelihoodLaw::log_joint(Index known, const Interval* ranges, Index size) {
  std::vector<Interval> all;
  for (Index k = 0; k < known + size; ++k) {
    all.push_back(k < known ? Interval{known_[k], known_[k]} : ranges[k - known]);
    if (k >= known && !(all[k].lower < all[k].upper)) return -kInf;
  }
  return log_likelihood(all);
}

double ScoredLaw::log_likelihood(const std::vector<Interval>& ranges) {
  std::map<Index, Interval> cells;
  for (Index k = 0; k < count(ranges); ++k) {
    if (!is_free(ranges[k])) cells[order_[k]] = ranges[k];
  }
  if (cells.empty()) return 0;
  Group group;
  std::vector<double> scores;
  for (const auto& [coordinate, range] : cells) {
    const bool has_lower = !is_observed(range) && range.lower > -kInf;
    const bool has_upper = !is_observed(range) && range.upper < kInf;
    group.pattern.add_cell(coordinate, coordinate, has_lower, has_upper);
    if (range.lower > -kInf) scores.push_back(range.lower);
    if (has_upper) scores.push_back(range.upper);
  }
  const Sample none;
  LatentTile tile(model_, none, natural_, 0);
  tile.load_scores(group, scores.data());
  Derivatives total;
  total.reset(natural_.size());
  TileSums sums(tile, total, nullptr);
  model_.dependence->score(natural_.data(), tile, sums);
  sums.finish();
  error = std::max(error, std::sqrt(total.squared_error));
  return total.value;
}

Evaluator make_evaluator(const Model& model, const Vector& natural, const ImaginedUnits& units) {
  return [own = std::make_shared<PointPrediction>(model, natural, units)](
             const Question& question) { return (*own)(question); };
}

std::unique_ptr<Quantity> make_prediction(const ImaginedUnits& units, const Question& question) {
  return std::make_unique<ProfiledPrediction>(units, question);
}

std::unique_ptr<Quantity> make_fleet_reliability(const ImaginedUnits& units,
                                                 const std::vector<Question>& questions) {
  return std::make_unique<FleetReliability>(units.sample, questions);
}

std::unique_ptr<Quantity> make_stress(const ImaginedUnits& units, StressPath path) {
  return std::make_unique<StressForShare>(units, std::move(path));
}

namespace {

double normal_deviate(ScoreLaw& law, Index k, double z) {
  const Generator* own = law.generator(k);
  if (std::isinf(z) || (own && own->is_normal())) return z;
  if (own) return std::copysign(standard_normal().tail_quantile(own->log_cdf(-std::abs(z))), z);
  const Interval above{z, kInf};
  const Interval below{-kInf, z};
  const double upper = law.log_probability(k, &above, 1);
  return upper < -kLog2 ? standard_normal().tail_quantile(upper)
                        : standard_normal().quantile(law.log_probability(k, &below, 1));
}

}  // namespace

void convert_cells(const Model& model, const Vector& natural, const ImaginedUnits& units,
                   Conversion conversion, Index begin, Index end, double* out) {
  FittedLaws fitted(model, natural, units);
  const Sample& sample = units.sample;
  std::vector<Cell> cells;
  std::vector<Index> order;
  for (Index unit = begin; unit < end; ++unit) {
    if (unit % 16 == 15) poll_interrupt();
    cells.clear();
    for (Index k = 0; k < sample.size_of(unit); ++k) {
      const Cell at = sample.cell(unit, k);
      double& value = out[sample.place(at)] = sample.lower[sample.place(at)];
      if (std::isnan(value)) continue;
      const CellMargin margin = fitted.margin(at);
      // A limit at infinity lies beyond those that never fail too.
      const bool open = value == kInf && (margin.cure.exists() || !margin.margin->is_scaled());
      if (!open) value = conversion == Conversion::kTime ? margin.time(value) : margin.score(value);
      if (conversion == Conversion::kSequential) cells.push_back(at);
      if (conversion == Conversion::kDeviate)
        value = normal_deviate(fitted.law(unit, order = {at.coordinate}), 0, value);
    }
    if (cells.empty()) continue;
    order.clear();
    for (const Cell& at : cells) order.push_back(at.coordinate);
    ScoreLaw& law = fitted.law(unit, order);
    for (Index k = 0; k < count(cells); ++k) {
      double& value = out[sample.place(cells[k])];
      law.set(k, std::exchange(value, normal_deviate(law, k, value)));
    }
  }
}

}  // namespace smvbs
