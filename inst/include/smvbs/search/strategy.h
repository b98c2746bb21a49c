// What the search knows of a dependence besides its law. The defaults suit parameters that have no
// bounds, with independence at zero.
//
// `theta` is the whole parameter vector as the optimiser holds it, and `natural` the dependence's
// own part after link(), as the likelihood takes it.
#pragma once

#include <optional>

#include "smvbs/search/problem.h"
#include "smvbs/search/thresholds.h"

namespace smvbs {

struct SearchState;

inline constexpr double kLeastPatience = 2;  // so that one unlucky start does not end a search

// A parameter that may be infinite at the supremum, since the likelihood can rise for ever along
// it. The optimiser holds its asinh.
struct Ridge {
  Index place;
  double typical;  // a natural value of ordinary size
};

// A dependence that another becomes when some of its parameters are zero.
struct Contained {
  DependenceSettings settings;
  std::vector<Index> places;  // of its parameters among the other's
};

class Strategy {
 public:
  virtual ~Strategy() = default;

  // For one Newton run.

  // A natural parameter, with its derivatives in the optimiser's.
  virtual LogShape link(Index /*place*/, double parameter) const { return {parameter, 1, 0}; }
  virtual bool is_penalized() const { return false; }
  // Adds a multiple of the penalty to `out`, where these parameters start at `at`.
  virtual void add_penalty(const double* /*natural*/, double /*weight*/, Index /*at*/,
                           Derivatives& /*out*/) const {}
  virtual std::optional<Ridge> ridge() const { return std::nullopt; }
  // How many of the first parameters must rise from zero, as in floors.h. They have no link.
  virtual Index ordered_size() const { return 0; }
  // Or else the least value of each, if they have any.
  virtual std::vector<double> floors() const { return {}; }
  // How far the parameters are from the boundary of the feasible set, on a scale of 1.
  virtual double clearance(const double* /*natural*/) const { return kInf; }
  // Whether the likelihood can have a finite supremum there.
  virtual bool may_end_at_boundary(bool /*complete_data*/) const { return false; }
  // Adds a multiple of the log barrier, which falls like log(clearance) there.
  virtual void add_barrier(const double* /*natural*/, double /*weight*/, Index /*at*/,
                           Derivatives& /*out*/) const {}

  // For the multistart.

  // The next smaller dependences, whose fits are starts. With none, it is independence at zero.
  virtual std::vector<Contained> contained(const Dependence& /*law*/) const { return {}; }
  // The most that it can add to the log-likelihood of the same margins under independence.
  virtual double most_gain(const Sample& /*sample*/) const { return kInf; }
  // The place of a parameter whose sign makes no difference.
  virtual std::optional<Index> even_place() const { return std::nullopt; }
  // Gives one form to working parameters that stand for the same law.
  virtual void fold(double* /*own*/) const {}
  // Fills the parameters that are NaN, and moves the free ones until all are feasible.
  virtual void start(const Problem& problem, const Sample& /*sample*/, Vector& theta) const {
    for (Index k = problem.model.dependence_at(); k < theta.size(); ++k)
      theta[k] = std::isnan(theta[k]) ? 0 : theta[k];
  }
  // Moves the free parameters back to about kSafeClearance, if they have less.
  virtual void retreat(const Problem& /*problem*/, Vector& /*theta*/) const {}
  // Chooses the free parameters for scattered start `number`, whose margins are set.
  virtual void scatter(const SearchState& /*search*/, int /*number*/, Vector& /*theta*/) const {}
  // Moves them anywhere in their range first, for a distant start.
  virtual void disperse(const Problem& /*problem*/, int /*number*/, Vector& /*theta*/) const {}
  // How many scattered starts in a row may find nothing new in a small sample.
  virtual double patience(const SearchState& /*search*/) const { return kLeastPatience; }
  // Maximises from starts that scattering would miss.
  virtual void explore(SearchState& /*search*/) const {}
};

inline LogShape sinh_link(double parameter) {
  const double natural = std::sinh(parameter);
  return {natural, std::sqrt(1 + natural * natural), natural};
}

// Takes the optimiser's parameters to natural ones, and derivatives in those back again.
class Links {
 public:
  const Vector& natural(const Problem& problem, const Vector& theta) {
    const Index at = problem.model.dependence_at();
    natural_ = theta;
    links_.resize(theta.size() - at);
    for (Index a = 0; a < count(links_); ++a) {
      links_[a] = problem.strategy->link(a, theta[at + a]);
      natural_[at + a] = links_[a].value;
    }
    return natural_;
  }

  // At the parameters last given to natural().
  void apply_chain_rule(Derivatives& out) const {
    const Index size = out.gradient.size();
    for (Index a = 0; a < count(links_); ++a) {
      const Index k = size - count(links_) + a;
      for (Index m = 0; m < size && links_[a].slope != 1; ++m) {
        out.hessian(k, m) *= links_[a].slope;
        out.hessian(m, k) *= links_[a].slope;
      }
      out.hessian(k, k) += out.gradient[k] * links_[a].curvature;
      out.gradient[k] *= links_[a].slope;
    }
  }

 private:
  std::vector<LogShape> links_;
  Vector natural_;
};

}  // namespace smvbs
