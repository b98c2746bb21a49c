// Jointly normal latent values in long data, whose correlations follow from their rows' positions.
// A structure gives correlation(), and all else follows at a cost that is cubic in a unit's rows.
// It may replace kernel() and regression() by quicker ones.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "smvbs/dependence/structured/unit.h"
#include "smvbs/lanes/jet.h"

namespace smvbs {

// A number with its derivatives in a structure's first two parameters.
using StructureJet = lanes::Jet<double, 2>;

inline StructureJet parameter_jet(double value, int place) {
  StructureJet jet{{value}};
  jet.terms[1 + place] = 1;
  return jet;
}

// Fills terms that come with their sizes, and all zero. One thread calls it for many units in turn,
// so it may keep work space.
using PlacedKernel = std::function<void(const PlacedUnit&, PlacedTerms&)>;

// The normal law of each of a unit's scores, given the values of those before it.
class Regression {
 public:
  struct Moments {
    double mean;
    double sd;
  };

  virtual ~Regression() = default;
  // Both need the scores before k to have been set. Setting one again forgets those after it.
  virtual Moments moments(Index k) = 0;
  virtual void set(Index k, double z) = 0;
};

class DenseFactors;

class Structured : public Dependence {
 public:
  explicit Structured(DependenceSettings settings);

  // Of two different rows of a unit.
  virtual StructureJet correlation(double position, double other, const double* natural) const = 0;
  // The structure and `natural` outlive the results of these two.
  virtual PlacedKernel kernel(const double* natural) const;
  // The positions come in any order. Draws and conditional laws follow from it.
  virtual std::unique_ptr<Regression> regression(const double* natural,
                                                 const std::vector<double>& positions) const;

  Work cost(const Pattern& pattern) const override;
  std::unique_ptr<ScoreLaw> law(const LawRequest& request) const override;

  bool reads_positions() const final { return true; }
  void score_cells(const double* natural, const CellUnits& units) const final;
  // Without positions, these serve units of one row.
  void score(const double* natural, const LatentTile& tile, TileSums& sums) const final;
  void draw(const double* natural, std::uint64_t key, Index first, Rows<double> z) const final;

  static std::vector<double> positions_of(const LawRequest& request);

 private:
  std::shared_ptr<DenseFactors> factors_;
};

}  // namespace smvbs
