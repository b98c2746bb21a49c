// Batches of questions about imagined units, which are those to predict for. A question asks for
// one probability, density, hazard, quantile or mean. Their sample has covariates, and the limits
// of the lifetimes that are given, with NaN for the rest.
#pragma once

#include "smvbs/bounds/quantity.h"

namespace smvbs {

struct Question {
  // A restricted mean is given as the average reliability between the age and the time.
  enum Type { kQuantile, kSurvival, kHazard, kDensity, kMean, kRestrictedMean };
  // For the least of the unit's lifetimes that are not given.
  static constexpr Index kSystem = -1;

  Type type;
  Index unit;
  Index coordinate;
  double at;        // the probability or the time
  double survived;  // the age that the lifetime is known to pass
  double variance;  // of its generator, if a mean may use its margin's closed form; otherwise NaN
  // Whether a reliability S is written as log(-log S), which keeps the digits of both its tails:
  // in the answer, or for one lifetime's quantile in `at`.
  bool cloglog = false;
  // For a system whose lifetimes have thresholds of their own: by coordinate, how far each lies
  // along the way from the age to `at`.
  const double* reaches = nullptr;
};

struct ImaginedUnits {
  Sample sample;
  std::vector<double> time_units;  // for each margin: how many of its own a question's time has
  const double* sides = nullptr;   // for each cell, as in CellMargin
  WideOrthant wide_orthant{};
};

// The log of a prediction, and the error of any approximate log probability behind it. NaN stands
// for an age that cannot be reached, and for a density or hazard without a limit at its time.
struct Answer {
  double log;
  double error = 0;
};

// Gives answers without derivatives. Each thread needs its own.
using Evaluator = std::function<Answer(const Question&)>;
Evaluator make_evaluator(const Model& model, const Vector& natural, const ImaginedUnits& units);

// The same prediction with its derivatives, for a profile. Its position is the log of the remaining
// life for a quantile or a mean, the probit of the probability of failure for a reliability, and
// otherwise the log of the prediction.
std::unique_ptr<Quantity> make_prediction(const ImaginedUnits& units, const Question& question);

// The weighted mean of the reliabilities of units with one lifetime and one question each. Its
// position is that of a reliability.
std::unique_ptr<Quantity> make_fleet_reliability(const ImaginedUnits& units,
                                                 const std::vector<Question>& questions);

// Reliabilities of one unit at stresses that lie at even positions, from `first` on.
struct StressPath {
  std::vector<Question> questions;
  double first;
  double spacing;
  double share;
  double direction;  // 1 if failure rises with the position, and otherwise -1
};

// The position at which that share has failed. It keeps a reference to the units.
std::unique_ptr<Quantity> make_stress(const ImaginedUnits& units, StressPath path);

enum class Conversion {
  kScore,       // from a time to its latent score
  kTime,        // and back
  kDeviate,     // from a time to the normal deviate with the same tails in its margin
  kSequential,  // the same, given the unit's earlier cells
};

// Converts each cell of the units from `begin` up to `end`. NaN is left as it is.
void convert_cells(const Model& model, const Vector& natural, const ImaginedUnits& units,
                   Conversion conversion, Index begin, Index end, double* out);

}  // namespace smvbs
