// The likelihood of a unit whose latent values are a Markov chain, at a cost linear in its cells.
//
// Runs of censored cells are independent given the observed ones. A backward pass over a run's
// grids gives its chance. Moving a limit shifts or stretches its cell's range, so derivatives are
// means and covariances of those of the log density, and a forward pass gives them.
#pragma once

#include "smvbs/dependence/structured/chain_grid.h"
#include "smvbs/dependence/structured/unit.h"

namespace smvbs {

class ChainKernel {
 public:
  explicit ChainKernel(double rho) : rho_(rho) {}

  void operator()(const PlacedUnit& unit, PlacedTerms& terms);

 private:
  using Triple = std::array<double, 3>;

  // With the first two derivatives in rho of r and of the log precision.
  struct Step : ChainStep {
    double log_precision = 0, dr = 0, ddr = 0, dlog = 0, ddlog = 0;
  };

  // A cell of a run, or the observed one at either end.
  struct Site {
    PlacedCell cell{0, {0, 0}, -1, -1};
    Step step;  // that leads to it
    RoughLaw before, after, law;
    ChainGrid grid;
    // Of e, e v and e^2, for the standardized step e from a node v of the last grid.
    Triple means{};
    // The slots that move its grid, or -1, and the share of the upper one at the centre.
    std::array<Index, 2> slots{-1, -1};
    double share = 0;
    double inverse_width = 0;  // zero unless both do

    void find_slots();
    // The slopes of its shift and its stretch.
    std::array<double, 2> moves(const Matrix& slopes, Index parameter) const;
    void add_slopes(double in_shift, double in_stretch, Vector& by_slot) const;
  };

  bool score_in_parts(const PlacedUnit& unit, PlacedTerms& terms);
  void score(const PlacedUnit& unit, PlacedTerms& terms);
  const Step& step_over(double gap);
  void add_observed(const PlacedCell& from, const PlacedCell& cell, const Step& step);
  void add_run(Index cells);
  bool approximate(Index cells);
  double place_grids(Index cells, double reach);
  double go_forward(Index cells);
  void add_step(Site& from, Site& to);
  void add_rho_terms(const Step& step, double centre, const Triple& means);

  double rho_;
  double gap_ = kNaN;
  Step step_;  // over that gap
  const PlacedUnit* unit_ = nullptr;
  PlacedTerms* terms_ = nullptr;
  Index margins_ = 0;  // the parameters before rho
  std::vector<Site> sites_;
  Matrix half_;  // the Hessian is this plus its transpose
  Matrix kept_, local_, carried_, pushed_;
  std::vector<double> work_;
};

}  // namespace smvbs
