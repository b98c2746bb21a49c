// The change in a margin's free coefficients that comes nearest to adding one to the log shape or
// log scale of one coordinate, and nothing to the others'. A negative coordinate stands for all.
#pragma once

#include "smvbs/search/start.h"

namespace smvbs {

struct Shift {
  Index at;  // where those coefficients start
  Vector direction;
  bool exact = true;

  static Shift of_shape(const Problem& problem, const Sample& sample, Index coordinate) {
    const Index margin = sample.is_long() ? 0 : coordinate;
    return {problem, sample,    sample.predictors[kShape], problem.model.shape_at(margin),
            margin,  coordinate};
  }

  static Shift of_scale(const Problem& problem, const Sample& sample, Index coordinate) {
    return of_scale(problem, sample, sample.is_long() ? 0 : coordinate, coordinate);
  }

  static Shift of_scale(const Problem& problem, const Sample& sample, Index margin,
                        Index coordinate) {
    return {problem, sample,    sample.predictors[kScale], problem.model.scale_at(margin),
            margin,  coordinate};
  }

  void apply(double amount, Vector& theta) const {
    theta.segment(at, direction.size()) += amount * direction;
  }

 private:
  static constexpr double kExact = 1e-6;  // a residual that least squares alone could leave

  Shift(const Problem& problem, const Sample& sample, Predictor predictor, Index first,
        Index margin, Index coordinate)
      : at(first), direction(predictor.terms) {
    if (predictor.constant() && !sample.is_long()) {
      exact = problem.is_free(at);
      direction[0] = exact ? 1 : 0;
      return;
    }
    const auto target = [&](Cell cell) {
      return coordinate < 0 || cell.coordinate == coordinate ? 1.0 : 0.0;
    };
    for (Index c = 0; c < direction.size(); ++c) direction[c] = problem.is_free(at + c) ? kNaN : 0;
    predictor.offset = nullptr;
    fill_least_squares(sample, predictor, margin, target, direction.data());
    sample.for_each_cell(margin, [&](Cell cell, double) {
      exact = exact &&
              std::abs(sample.predict(predictor, cell, direction.data()) - target(cell)) < kExact;
    });
  }
};

}  // namespace smvbs
