// A dependence is the joint law of a unit's latent values. `natural` points to its own part of the
// parameter vector, without the transforms that the optimiser applies.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "smvbs/generators/generator.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

struct CellUnits;
struct Model;
struct Pattern;
struct Sample;
class LatentTile;
class ScoreLaw;
class TileSums;

// An estimate of effort, in nominal nanoseconds: counts of operations, times what each takes on a
// typical core. It sizes the blocks that threads share, and limits the starts of a search. No clock
// is read, so results do not depend on the machine. It need only be right to a factor of about two.
using Work = double;

struct Derivatives {
  double value = 0;
  Vector gradient;
  Matrix hessian;
  double squared_error = 0;  // of the value, where it rests on an approximation
  Work surplus = 0;          // the work that they took beyond the usual, at extreme parameters

  void reset(Index size) {
    value = squared_error = surplus = 0;
    gradient.setZero(size);
    hessian.setZero(size, size);
  }
};

// A quicker way to the whole likelihood, for data of a special form.
class Shortcut {
 public:
  virtual ~Shortcut() = default;
  // False when the parameters are too extreme for it.
  virtual bool evaluate(const Vector& theta, Derivatives& out) = 0;
};

// What a dependence is made from.
struct DependenceSettings {
  std::string name;
  Generators generators;  // one for each coordinate, then one for the dependence's own use
  std::map<std::string, std::vector<double>> values{};  // what the dependence's R file gave
  // For each coordinate, a generator under which the dependence takes its score, if that differs
  // from the one that the margin gives it; or null.
  Generators joined{};

  Generators joined_generators() const {
    Generators all = generators;
    for (Index j = 0; j < count(joined); ++j) all[j] = joined[j] ? joined[j] : all[j];
    return all;
  }

  // None, if there is no such value.
  std::vector<double> numbers(const std::string& value) const {
    const auto found = values.find(value);
    return found == values.end() ? std::vector<double>() : found->second;
  }
};

// log P(every Z_j <= limit_j) for standard normal variables with that correlation matrix. The host
// may have a more exact rule than the core's for many of them.
using WideOrthant = std::function<double(const std::vector<double>& limits, const Matrix&)>;

struct LawRequest {
  const double* natural;
  const std::vector<Index>& order;  // of the coordinates wanted
  const WideOrthant& wide_orthant;
  std::vector<double> positions{};  // of those, for a dependence that reads them
};

class Dependence : public std::enable_shared_from_this<Dependence> {
 public:
  explicit Dependence(DependenceSettings settings) : settings_(std::move(settings)) {}
  virtual ~Dependence() = default;

  const DependenceSettings& settings() const { return settings_; }
  const Generators& generators() const { return settings_.generators; }
  // The most lifetimes that a unit can have.
  Index coordinates() const { return count(generators()) - 1; }

  virtual Index size() const = 0;
  // The generators, which a parameter may change.
  virtual Generators generators_at(const double* /*natural*/) const { return generators(); }
  virtual bool is_feasible(const double* /*natural*/) const { return true; }
  // Gives `sums` the log-likelihood of the tile's latent values, with its derivatives.
  virtual void score(const double* natural, const LatentTile& tile, TileSums& sums) const = 0;
  // The same for units that are laid out as in cell_tiles.h. A dependence that reads its rows'
  // positions gets all units so, and one that takes cell tiles gets large ones, one at a time.
  virtual void score_cells(const double* /*natural*/, const CellUnits& /*units*/) const {}
  virtual bool reads_positions() const { return false; }
  virtual bool takes_cell_tiles() const { return false; }
  // What score() spends on a unit.
  virtual Work cost(const Pattern& pattern) const = 0;
  // What each evaluation spends on tables, however few its units.
  virtual Work setup_cost(bool /*complete_data*/) const { return 0; }
  // What it spends on them beyond that, at extreme parameters.
  virtual Work setup_surplus(const double* /*natural*/, bool /*complete_data*/) const { return 0; }
  virtual std::unique_ptr<Shortcut> shortcut(const Model& /*model*/, const Sample& /*sample*/,
                                             int /*threads*/) const {
    return nullptr;
  }
  // For predictions and residuals. The default takes all from score().
  virtual std::unique_ptr<ScoreLaw> law(const LawRequest& request) const;
  // Latent draws for at most kTile units, the first of which has number `first`. Units with
  // positions are drawn from law() instead.
  virtual void draw(const double* natural, std::uint64_t key, Index first,
                    Rows<double> z) const = 0;

 private:
  DependenceSettings settings_;
};

// The registry, in src/dependences.cpp. For a model that is `cured`, it adds the step that takes
// the scores of the lifetimes that end to those of the whole population.
std::shared_ptr<const Dependence> make_dependence(const DependenceSettings& settings,
                                                  bool cured = false);

}  // namespace smvbs
