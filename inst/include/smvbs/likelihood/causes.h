// Of competing modes of failure only the first is seen, and its cause may be unknown, or its time
// known only to an interval. Such a unit's likelihood is a sum over its completions: units like it
// with a known cause and an exact time. The times of an interval are the nodes of a Gauss rule.
#pragma once

#include <vector>

#include "smvbs/likelihood/likelihood.h"

namespace smvbs {

class Completions {
 public:
  // Of each unit that Sample::is_incomplete().
  Completions(const Model& model, const Sample& sample, int threads);

  // A row for each completion, with no weights or entries. Those of one unit are together.
  const Sample& sample() const { return sample_; }
  const std::vector<Index>& units() const { return rows_.units; }
  Work cost() const { return 3 * likelihood_.cost(); }

  // The chance of each completion, given what was seen of its unit.
  const Vector& shares(const Vector& theta, double rounding = 0);

  void add_to(const Vector& theta, double rounding, Derivatives& out);
  void add_to(const Vector& theta, const UnitResults& out);

 private:
  struct Table {
    explicit Table(const Sample& from);

    std::vector<Index> units;
    std::vector<Index> starts;  // of each unit's completions, and the end of the last one's
    std::vector<double> log_weights;
    std::vector<double> lower;
    std::vector<double> upper;
  };

  Sample completed_view() const;

  const Model& model_;
  const Sample& whole_;
  int threads_;
  Table rows_;
  SelectedUnits copies_;
  Sample sample_;
  Likelihood likelihood_;
  // At the last parameters: for each completion, and then for each unit.
  Vector shares_;
  Matrix scores_;
  Vector values_;
  Matrix mean_scores_;
};

}  // namespace smvbs
