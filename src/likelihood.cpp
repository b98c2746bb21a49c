#include "smvbs/likelihood/likelihood.h"

#include "smvbs/likelihood/causes.h"
#include "smvbs/likelihood/cell_tiles.h"

namespace smvbs {

std::shared_ptr<const History> Model::history(const Sample& sample, const Vector& theta, Cell at,
                                              std::array<double, kMostParameters> parameters,
                                              double time_unit) const {
  const Steps& steps = *sample.steps;
  std::vector<CellMargin> margins;
  margins.reserve(sample.step_count(at.row));
  for (Index number = 0; number < sample.step_count(at.row); ++number) {
    const Cell step{sample.first_step(at.row) + number, at.margin, at.coordinate};
    for (Index k = 0; k < count(terms); ++k) {
      if (steps.changes(k)) parameters[k] = parameter(k, steps.table, theta, step);
    }
    margins.push_back(margin_at(parameters, theta, at, time_unit));
    if (steps.sides) margins.back().side = static_cast<int>(steps.sides[steps.table.place(step)]);
  }
  return std::make_shared<History>(std::move(margins), steps.changes_scale_alone(),
                                   sample.schedule(at), time_unit);
}

double Model::steady_log_scale(const Sample& sample, const Vector& theta, Cell at) const {
  const double time = sample.rough_time(at);
  const double damage = sample.schedule(at).damage(time, [&](Index k, double exposure) {
    const Cell step{sample.first_step(at.row) + k, at.margin, at.coordinate};
    return exposure * std::exp(-parameter(kScale, sample.steps->table, theta, step));
  });
  return std::log(time / damage);
}

Likelihood::Likelihood(const Model& model, const Sample& sample, int threads)
    : model_(model),
      sample_(sample),
      threads_(threads),
      shortcut_(model.dependence->shortcut(model, sample, threads)) {
  if (!shortcut_) arrange(kNarrow, true);
  if (!sample.has_incomplete_units()) return;
  completions_ = std::make_shared<Completions>(model, sample, threads);
  completions_cost_ = completions_->cost();
}

void Likelihood::evaluate(const Vector& theta, double rounding, Derivatives& out) {
  out.squared_error = out.surplus = 0;
  if (shortcut_ && shortcut_->evaluate(theta, out)) return;
  out.reset(model_.size());
  if (!model_.dependence->is_feasible(model_.dependence_part(theta))) {
    out.value = -kInf;
    return;
  }
  if (blocks_.empty() || (widest_narrow_ > 0 && widest_narrow_ > 10 * narrow(theta)))
    arrange(narrow(theta), true);
  std::vector<Derivatives> later(blocks_.size() - 2);
  run_tasks(count(blocks_) - 1, threads_, [&](Index block) {
    Derivatives sum;
    sum.reset(model_.size());
    add_block(block, theta, rounding, sum, nullptr);
    (block == 0 ? out : later[block - 1]) = std::move(sum);
  });
  for (const Derivatives& sum : later) {
    out.value += sum.value;
    out.squared_error += sum.squared_error;
    out.surplus += sum.surplus;
    out.gradient += sum.gradient;
    out.hessian += sum.hessian;
  }
  // Quadrature stands in for tables that are too long, so their work is not counted twice.
  out.surplus = std::max(out.surplus, model_.dependence->setup_surplus(
                                          model_.dependence_part(theta), sample_.complete()));
  for (Index j = 0; j < model_.size(); ++j) {
    for (Index i = j; i < model_.size(); ++i)
      out.hessian(j, i) = out.hessian(i, j) += out.hessian(j, i);
  }
  if (completions_) completions_->add_to(theta, rounding, out);
}

void Likelihood::by_unit(const Vector& theta, const UnitResults& out, double rounding) {
  std::fill_n(out.values, out.units, 0.0);
  std::fill_n(out.scores, out.units * model_.size(), 0.0);
  if (blocks_.empty() || merged_ || widest_narrow_ > 0) arrange(narrow(theta), false);
  // A truncated unit is in two blocks, which must not write to it at once.
  run_tasks(count(blocks_) - 1, sample_.entry ? 1 : threads_, [&](Index block) {
    Derivatives unused;
    unused.reset(model_.size());
    add_block(block, theta, rounding, unused, &out);
  });
  if (completions_) completions_->add_to(theta, out);
}

// The relative width of an interval that is narrow on every margin's latent scale.
double Likelihood::narrow(const Vector& theta) const {
  double log_shape = 0;
  for (Index j = 0; j < model_.margins() && sample_.upper; ++j) {
    for (Index row = 0; row < (sample_.predictors[kShape].constant() ? 1 : sample_.rows); ++row) {
      log_shape = std::min(log_shape, model_.log_shape(sample_, theta, {row, j, j}));
    }
  }
  return kNarrow * std::exp(log_shape);
}

// Splits the work by the problem alone, so that the sums have the same bits on any thread count.
void Likelihood::arrange(double narrow, bool merge) {
  Arrangement arrangement(sample_, narrow, placed_);
  std::vector<double> costs;
  cost_ = 0;
  merged_ = false;
  for (Group& group : arrangement.groups()) {
    const double own = model_.dependence->cost(group.pattern);
    const Index units = group.size;
    if (merge && own > 100 && !group.units.empty()) arrangement.merge_identical(group);
    merged_ = merged_ || group.size < units;
    const auto terms = static_cast<double>(model_.margin_size());
    const Work slot = 3 + terms * terms / 4 + (sample_.steps ? kStepsWork : 0);
    costs.push_back(own + static_cast<double>(group.pattern.slots.size()) * slot);
    cost_ += costs.back() * static_cast<double>(group.size);
  }
  groups_ = std::move(arrangement.groups());
  widest_narrow_ = arrangement.widest_narrow();
  // Each block has a Hessian of its own to fill and to add.
  const double hessian = square(static_cast<double>(model_.size()));
  const double block_work =
      std::max({kLeastWork, 50 * hessian, cost_ / std::clamp(4e6 / hessian, 2.0, 128.0)});
  spans_.clear();
  blocks_.assign(1, 0);
  double work = 0;
  for (Index g = 0; g < count(groups_); ++g) {
    const Index step = tile_size(groups_[g].pattern, block_work / costs[g]);
    for (Index begin = 0; begin < groups_[g].size; begin += step) {
      if (work >= block_work) blocks_.push_back(count(spans_)), work = 0;
      spans_.push_back({g, begin, std::min(begin + step, groups_[g].size)});
      work += costs[g] * static_cast<double>(spans_.back().end - begin);
    }
  }
  blocks_.push_back(count(spans_));
}

// Few enough units for their arrays to stay in cache, and for a block to hold them. Many parameters
// make each tile costly to finish.
Index Likelihood::tile_size(const Pattern& pattern, double in_block) const {
  const Index slots = count(pattern.slots);
  const auto affordable = static_cast<Index>(std::min(in_block, 1e6)) + 1;
  if (placed_) return std::min(1 + CellTiles::kCells / slots, affordable);
  const Index per_slot = 8 + model_.margin_size() +
                         (pattern.censored.empty() ? 0 : slots / 2 + model_.dependence->size());
  const Index in_cache = padded(1 + 65536 / (slots * per_slot));
  return std::min({model_.dependence->size() > 10 ? 4 * kTile : kTile, in_cache,
                   affordable < kLanes ? affordable : padded(affordable)});
}

void Likelihood::add_block(Index block, const Vector& theta, double rounding, Derivatives& total,
                           const UnitResults* by_unit) const {
  LatentTile tile(model_, sample_, theta, rounding);
  std::unique_ptr<CellTiles> cells;
  for (Index k = blocks_[block]; k < blocks_[block + 1]; ++k) {
    if ((k - blocks_[block]) % 8 == 7) poll_interrupt();
    const auto [g, begin, end] = spans_[k];
    if (placed_ || (sample_.is_long() && !sample_.coordinates &&
                    CellTiles::suit(model_, groups_[g].pattern, end - begin))) {
      if (!cells)
        cells = std::make_unique<CellTiles>(model_, sample_, theta, rounding, total, by_unit);
      for (Index member = begin; member < end; ++member) {
        cells->add(groups_[g], member);
        if (!placed_) cells->score();
      }
      continue;
    }
    tile.load(groups_[g], begin, end);
    TileSums sums(tile, total, by_unit);
    model_.dependence->score(model_.dependence_part(theta), tile, sums);
    sums.finish();
  }
  if (cells) cells->score();
}

}  // namespace smvbs
