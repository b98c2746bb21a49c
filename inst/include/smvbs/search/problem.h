// What is to be maximised, and what comes back.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "smvbs/likelihood/model.h"

namespace smvbs {

// A group of cells whose Birnbaum-Saunders alpha may be infinite: it has a free shape and a free
// scale coefficient, which act alike on it and on no other cells. That limit is an edge of the
// parameter space. It has two sides, each with its own limiting law: beta is infinite on side 1,
// and zero on side -1.
struct Edge {
  Index margin;
  Index shape;
  Index scale;
};

// How a Newton run ended. The last two never end a whole search.
enum class Outcome {
  kConverged,
  kBoundary,  // at the boundary of the dependence's parameters
  kIterationLimit,
  kStalled,
  kFlat,      // converged, with a margin's parameter all but undetermined
  kEscaped,   // stopped early, with a parameter on its way to infinity
  kCornered,  // stopped early, near the boundary of the feasible set
};

// Where a Newton run ended, which is a local maximum if it succeeded. Values count in multiples of
// Sample::weight_unit.
struct Peak {
  Vector theta;
  double value = -kInf;
  Outcome outcome = Outcome::kStalled;
  int iterations = 0;
  double ridge_error = 0;  // the standard error of a parameter that may be infinite
  // For each Edge: 1 where beta is infinite with alpha, -1 where it is zero, and otherwise 0. Empty
  // if no alpha is infinite.
  std::vector<int> edges{};
  int paused_at = 0;   // the barrier's stage, if the rest of the way to a boundary was put off
  double rest = kNaN;  // about what is left to gain then, if that can be told
  Vector outward{};    // the last stretch of the way to any coefficients that are separated

  bool is_maximum() const {
    return outcome == Outcome::kConverged || outcome == Outcome::kBoundary;
  }
};

inline std::vector<Index> all_but(std::vector<Index> places, Index dropped) {
  places.erase(std::remove(places.begin(), places.end(), dropped), places.end());
  return places;
}

class Strategy;
struct Problem;

// The registry, in src/search_strategies.cpp.
std::shared_ptr<const Strategy> make_strategy(const DependenceSettings& settings);

// A term that is added to the objective, in the optimiser's parameters, as a profile does to impose
// its constraint. Smaller problems inherit it.
class Restraint {
 public:
  virtual ~Restraint() = default;
  virtual void add(const Problem& problem, const Vector& theta, Derivatives& out) = 0;
};

struct Problem {
  explicit Problem(Model of)
      : model(std::move(of)), strategy(make_strategy(model.dependence->settings())) {}

  Model model;
  std::shared_ptr<const Strategy> strategy;
  Restraint* restraint = nullptr;
  Vector start;             // NaN where the data are to suggest a value
  std::vector<Index> free;  // ascending
  std::vector<Edge> edges;
  // For the method of moments, each generator's variance; otherwise empty.
  std::vector<double> moment_variance;
  bool search = true;
  int starts = 0;  // zero to let the search decide
  int max_iterations = 200;
  double tolerance = 1e-14;
  double most_shape = kInf;  // a bound on the first parameter, if that is free
  double slack = 0;          // also seek local maxima this far below the best
  // The maxima of models that were fitted before: contained ones, with NaN for what they lack, or
  // this one with fewer parameters held.
  std::vector<Peak> known;

  bool is_free(Index k) const { return std::binary_search(free.begin(), free.end(), k); }
  bool frees_dependence() const { return !free.empty() && free.back() >= model.dependence_at(); }
  std::vector<Index> free_in_margins() const {
    return {free.begin(), std::lower_bound(free.begin(), free.end(), model.dependence_at())};
  }

  // The entries of a vector that belong to the free parameters.
  Vector free_part(const Vector& whole) const {
    Vector part(count(free));
    for (Index a = 0; a < part.size(); ++a) part[a] = whole[free[a]];
    return part;
  }

  // Minus a Hessian, in the free parameters.
  Matrix information(const Matrix& hessian) const {
    Matrix result(count(free), count(free));
    for (Index b = 0; b < count(free); ++b) {
      for (Index a = 0; a < count(free); ++a) result(a, b) = -hessian(free[a], free[b]);
    }
    return result;
  }

  void replace_dependence(const DependenceSettings& settings) {
    model.set_dependence(settings);
    strategy = make_strategy(settings);
  }
};

// The parameters that the likelihood takes, from those that the optimiser holds.
Vector natural_parameters(const Problem& problem, const Vector& theta);

}  // namespace smvbs
