// All that the likelihood, the optimiser and the bootstrap know of a dependence.
//
// `parameters` are always the dependence's own part of the parameter vector: as the optimiser holds
// them, or, where they are called natural, after link().
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "smvbs/generators/generator.h"
#include "smvbs/linear_algebra.h"

namespace smvbs {

struct Model;
struct Pattern;
struct Problem;
struct Sample;
struct SearchState;
class LatentTile;
class TileSums;

struct Derivatives {
  double value = 0;
  Vector gradient;
  Matrix hessian;
  double squared_error = 0;  // of the value, where it rests on an approximation

  void reset(Index size) {
    value = squared_error = 0;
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

// A parameter along which the likelihood may rise for ever. The optimiser holds its asinh.
struct Ridge {
  Index place;
  double unit;  // a natural value of ordinary size
};

inline LogShape sinh_link(double parameter) {
  const double natural = std::sinh(parameter);
  return {natural, std::sqrt(1 + natural * natural), natural};
}

class Dependence;

// A dependence that another becomes when some of its parameters are zero.
struct Contained {
  std::shared_ptr<const Dependence> dependence;
  std::vector<Index> places;  // of its parameters among the other's
  Generators generators{};    // for each coordinate, if they are not the model's
};

class Dependence {
 public:
  // `coordinates` is the most lifetimes that a unit can have.
  explicit Dependence(Index coordinates) : coordinates_(coordinates) {}
  virtual ~Dependence() = default;

  Index coordinates() const { return coordinates_; }
  virtual Index size() const = 0;

  // The likelihood, in natural parameters.

  virtual bool is_feasible(const double* /*natural*/) const { return true; }
  // Gives `sums` the log-likelihood of the tile's latent values, with its derivatives.
  virtual void score(const double* natural, const LatentTile& tile, TileSums& sums) const = 0;
  // Roughly the nanoseconds that score() spends on a unit. It only sizes blocks and budgets.
  virtual double cost(const Pattern& pattern) const = 0;
  // And those that each evaluation spends on tables, however few its units.
  virtual double setup_cost(bool /*complete_data*/) const { return 0; }
  virtual std::unique_ptr<Shortcut> shortcut(const Model& /*model*/, const Sample& /*sample*/,
                                             int /*threads*/) const {
    return nullptr;
  }
  // Latent draws for at most kTile units, the first of which has number `first`.
  virtual void draw(const double* natural, std::uint64_t key, Index first,
                    Rows<double> z) const = 0;

  // The climb.

  // A natural parameter, with its derivatives in the optimiser's.
  virtual LogShape link(Index /*place*/, double parameter) const { return {parameter, 1, 0}; }
  virtual bool is_penalized() const { return false; }
  // Adds a multiple of the penalty to `out`, where these parameters start at `at`.
  virtual void add_penalty(const double* /*natural*/, double /*weight*/, Index /*at*/,
                           Derivatives& /*out*/) const {}
  virtual std::optional<Ridge> ridge() const { return std::nullopt; }
  // How far the parameters are from the end of the feasible set, on a scale of 1.
  virtual double clearance(const double* /*natural*/) const { return kInf; }
  // Whether the likelihood can have a finite supremum there.
  virtual bool may_end_at_boundary(bool /*complete_data*/) const { return false; }
  // Adds a multiple of a function that falls like log(clearance) there.
  virtual void add_barrier(const double* /*natural*/, double /*weight*/, Index /*at*/,
                           Derivatives& /*out*/) const {}

  // The search. `theta` is the whole parameter vector.

  // The next smaller dependences, whose fits are starts. With none, it is independence at zero.
  virtual std::vector<Contained> contained() const { return {}; }
  // The place of a parameter whose sign makes no difference.
  virtual std::optional<Index> even_place() const { return std::nullopt; }
  // The coordinates' generators, if the parameters change them.
  virtual Generators generators_at(const double* /*parameters*/) const { return {}; }
  // Fills the parameters that are NaN, and moves the free ones until all are feasible.
  virtual void start(const Problem& /*problem*/, const Sample& /*sample*/,
                     Vector& /*theta*/) const {}
  // Moves the free parameters back to a clearance of about a hundredth, if they have less.
  virtual void retreat(const Problem& /*problem*/, Vector& /*theta*/) const {}
  // Chooses the free parameters for scattered start `number`, whose margins are set.
  virtual void scatter(const SearchState& /*search*/, int /*number*/, Vector& /*theta*/) const {}
  // How many scattered starts in a row may find nothing new in a small sample.
  virtual double patience(const SearchState& /*search*/) const { return 2; }
  // Climbs from starts that scattering would miss.
  virtual void explore(SearchState& /*search*/) const {}

 private:
  Index coordinates_;
};

}  // namespace smvbs
