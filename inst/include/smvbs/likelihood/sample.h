// The data of a fit, as a view of column-major arrays.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "smvbs/generators/generator.h"
#include "smvbs/lanes/kernel_table.h"

namespace smvbs {

// A cell is known to lie in [lower, upper]: equal when observed, and [0, Inf] when missing.
// Every pointer but `lower` may be null.
struct Sample {
  Index rows = 0;
  Index columns = 0;
  Index terms = 1;  // coefficients in each log beta
  const double* lower = nullptr;
  const double* upper = nullptr;
  const double* weights = nullptr;
  const double* design = nullptr;  // rows x terms, for each column in turn
  const double* offset = nullptr;  // rows x columns

  bool plain() const { return !upper && !weights && !design; }
  double weight(Index i) const { return weights ? weights[i] : 1; }

  Interval cell(Index i, Index j) const {
    return {lower[i + j * rows], (upper ? upper : lower)[i + j * rows]};
  }

  double covariate(Index i, Index j, Index term) const {
    return design ? design[i + (j * terms + term) * rows] : 1;
  }

  double predictor(Index i, Index j, const double* coefficients) const {
    double sum = offset ? offset[i + j * rows] : 0;
    for (Index term = 0; term < terms; ++term) sum += covariate(i, j, term) * coefficients[term];
    return sum;
  }

  double total_weight() const {
    if (!weights) return static_cast<double>(rows);
    double sum = 0;
    for (Index i = 0; i < rows; ++i) sum += weights[i];
    return sum;
  }
};

inline bool is_observed(Interval cell) { return cell.lower == cell.upper; }
inline bool is_missing(Interval cell) { return cell.lower == 0 && cell.upper == kInf; }
inline bool is_censored(Interval cell) { return !is_observed(cell) && !is_missing(cell); }

// A copy of chosen rows.
class SelectedRows {
 public:
  SelectedRows(const Sample& from, const std::vector<Index>& rows) : view_(from) {
    const auto select = [&](const double* source, Index columns) -> const double* {
      if (!source) return nullptr;
      std::vector<double>& copy = storage_.emplace_back();
      copy.reserve(rows.size() * columns);
      for (Index j = 0; j < columns; ++j) {
        for (const Index i : rows) copy.push_back(source[i + j * from.rows]);
      }
      return copy.data();
    };
    storage_.reserve(5);
    view_.rows = count(rows);
    view_.lower = select(from.lower, from.columns);
    view_.upper = select(from.upper, from.columns);
    view_.weights = select(from.weights, 1);
    view_.design = select(from.design, from.columns * from.terms);
    view_.offset = select(from.offset, from.columns);
  }
  SelectedRows(const SelectedRows&) = delete;
  SelectedRows& operator=(const SelectedRows&) = delete;

  const Sample& view() const { return view_; }

 private:
  std::vector<std::vector<double>> storage_;
  Sample view_;
};

}  // namespace smvbs
