// The log-likelihood of a model on a sample, with its score and Hessian, a tile of like units at a
// time. The dependence's parameters are the natural ones, such as lambda itself, and not the
// transforms that the optimiser holds.
#pragma once

#include <memory>
#include <vector>

#include "smvbs/likelihood/tile_sums.h"

namespace smvbs {

class Completions;

class Likelihood {
 public:
  Likelihood(const Model& model, const Sample& sample, int threads);

  const Model& model() const { return model_; }
  const Sample& sample() const { return sample_; }

  // Of one evaluation.
  Work cost() const { return units_cost() + model_.dependence->setup_cost(sample_.complete()); }
  // What it spends besides on each kind of unit, which can be the most of it in a small sample.
  Work overhead() const {
    Work sum = 0;
    if (placed_) return sum;
    for (const Group& group : groups_)
      sum +=
          3 * square(static_cast<double>(count(group.pattern.slots) * (3 + model_.margin_size())));
    return sum;
  }
  // Whether threads are better spent within each evaluation than on several fits at once.
  bool is_large() const { return units_cost() > kLargeWork; }
  // The threads for each of that many fits: one if they keep all the threads busy by themselves,
  // and none is so long that an interrupt would wait for it.
  int threads_for_each(Index fits, int threads) const {
    const bool many = fits >= kFitsForThread * threads && units_cost() < kLongWork;
    return is_large() && !many ? threads : 1;
  }

  // `rounding` smooths a generator's cusp over that width.
  void evaluate(const Vector& theta, double rounding, Derivatives& out);

  // Each unit's log-likelihood and score, for a sample without weights.
  void by_unit(const Vector& theta, const UnitResults& out, double rounding = 0);

 private:
  static constexpr double kNarrow = 1e-5;
  static constexpr Work kStepsWork = 60;      // for the damage of a lifetime with a few steps
  static constexpr Work kLeastWork = 4e4;     // that repays waking a thread
  static constexpr Work kLargeWork = 1e6;     // that keeps many threads busy
  static constexpr Work kLongWork = 1e7;      // that makes a fit last about a second
  static constexpr Index kFitsForThread = 4;  // which even out their lengths

  struct Span {
    Index group;
    Index begin;
    Index end;
  };

  Work units_cost() const {
    return shortcut_ ? static_cast<double>(model_.size() * sample_.rows)
                     : cost_ + completions_cost_;
  }

  double narrow(const Vector& theta) const;
  void arrange(double narrow, bool merge);
  Index tile_size(const Pattern& pattern, double in_block) const;
  void add_block(Index block, const Vector& theta, double rounding, Derivatives& total,
                 const UnitResults* by_unit) const;

  const Model& model_;
  const Sample& sample_;
  int threads_;
  bool placed_ = model_.reads_positions(sample_);
  std::unique_ptr<Shortcut> shortcut_;
  std::shared_ptr<Completions> completions_;  // of any units that the groups leave out
  Work completions_cost_ = 0;
  std::vector<Group> groups_;
  std::vector<Span> spans_;
  std::vector<Index> blocks_;  // where each starts among the spans, and where the last ends
  double cost_ = 0;
  double widest_narrow_ = 0;
  bool merged_ = false;  // whether some identical units have become one
};

}  // namespace smvbs
