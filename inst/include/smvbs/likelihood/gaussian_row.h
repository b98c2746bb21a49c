// A row under Gaussian dependence.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "smvbs/likelihood/gaussian_censored.h"

namespace smvbs {

class GaussianRow final : public RowDependence {
 public:
  explicit GaussianRow(const Matrix& correlation)
      : conditioning_(correlation), values_(correlation.rows()) {
    for (Index j = 0; j < correlation.rows(); ++j) {
      for (Index k = j + 1; k < correlation.rows(); ++k) pairs_.emplace_back(j, k);
    }
  }

  void score(const LatentRow& row, RowTerms& terms) override {
    values_.setZero();
    known_.assign(values_.size(), 0);
    for (const Slot& slot : row.slots) {
      if (slot.side != 0) continue;
      values_[slot.column] = slot.a;
      known_[slot.column] = 1;
    }
    row.censored.empty() ? score_uncensored(row, terms) : score_censored(row, terms);
  }

  void add_own_hessian(Matrix& hessian, Index at) const override {
    const Index size = count(pairs_);
    for (Index b = 0; b < censored_hessian_.cols(); ++b) {
      for (Index a = b; a < size; ++a) hessian(at + a, at + b) += censored_hessian_(a, b);
    }
    for (const auto& entry : patterns_) {
      poll_interrupt();
      const Pattern& pattern = entry.second;
      const Matrix& precision = pattern.split->precision;

      const auto spread = [&](Index i, Index j) {
        return pattern.scatter(i, j) - 0.5 * pattern.weight * precision(i, j);
      };
      for (Index b = 0; b < size; ++b) {
        const auto [l, m] = pairs_[b];
        for (Index a = b; a < size; ++a) {
          const auto [j, k] = pairs_[a];
          hessian(at + a, at + b) -=
              precision(j, l) * spread(m, k) + precision(j, m) * spread(l, k) +
              precision(k, l) * spread(m, j) + precision(k, m) * spread(l, j);
        }
      }
    }
  }

 private:
  using Coordinates = GaussianFaces::Coordinates;

  // Uncensored rows with the same missing cells share their Hessian in the correlations.
  struct Pattern {
    const NormalSplit* split = nullptr;
    Matrix scatter;
    double weight = 0;
  };

  void score_uncensored(const LatentRow& row, RowTerms& terms) {
    Pattern& pattern = patterns_[known_];
    if (!pattern.split) {
      pattern.split = &conditioning_[known_];
      pattern.scatter.setZero(values_.size(), values_.size());
    }
    const Matrix& precision = pattern.split->precision;
    multiply(precision, values_, weighted_);
    add_outer_product(row.weight, weighted_, pattern.scatter);
    pattern.weight += row.weight;
    terms.value = pattern.split->log_constant - weighted_.dot(values_) / 2;
    for (Index a = 0; a < count(pairs_); ++a) {
      const auto [j, k] = pairs_[a];
      terms.dependence_gradient[a] = weighted_[j] * weighted_[k] - precision(j, k);
    }
    for (Index s = 0; s < count(row.slots); ++s) {
      const Index i = row.slots[s].column;
      terms.slot_gradient[s] = -weighted_[i];
      for (Index r = 0; r <= s; ++r) terms.slot_hessian(s, r) = -precision(row.slots[r].column, i);
      for (Index a = 0; a < count(pairs_); ++a) {
        const auto [j, k] = pairs_[a];
        terms.mixed_hessian(a, s) = precision(j, i) * weighted_[k] + precision(k, i) * weighted_[j];
      }
    }
  }

  // A derivative of L in the making: a signed face, and coordinates to differentiate it in.
  struct Operator {
    int face = 0;
    double sign = 1;
    Coordinates in;

    Operator then(const Slot& slot) const {
      if (slot.side == 0) return {face, sign, in.with(slot.column)};
      return {face + GaussianFaces::face_of(slot.box_position, slot.side), sign * slot.side, in};
    }
    Operator then(std::pair<Index, Index> pair) const {
      return {face, sign, in.with(pair.first).with(pair.second)};
    }
  };

  double apply(const Operator& op) const { return op.sign * faces_.derivative(op.face, op.in); }

  void score_censored(const LatentRow& row, RowTerms& terms) {
    faces_.assign(row, values_, known_, conditioning_);
    terms.value = faces_.log_likelihood();
    const Index size = count(pairs_);
    if (censored_hessian_.size() == 0) censored_hessian_.setZero(size, size);
    Vector& by_pair = terms.dependence_gradient;
    for (Index a = 0; a < size; ++a) {
      const Operator first = Operator{}.then(pairs_[a]);
      by_pair[a] = apply(first);
      for (Index b = 0; b <= a; ++b) {
        censored_hessian_(a, b) +=
            row.weight * (apply(first.then(pairs_[b])) - by_pair[a] * by_pair[b]);
      }
    }
    for (Index s = 0; s < count(row.slots); ++s) {
      const Slot& slot = row.slots[s];
      const Operator first = Operator{}.then(slot);
      const double slope = terms.slot_gradient[s] = apply(first);
      terms.slot_hessian(s, s) =
          apply({first.face, first.sign, first.in.with(slot.column)}) - slope * slope;
      for (Index r = 0; r < s; ++r) {
        const double both =
            row.slots[r].column == slot.column ? 0 : apply(first.then(row.slots[r]));
        terms.slot_hessian(s, r) = both - slope * terms.slot_gradient[r];
      }
      for (Index a = 0; a < size; ++a) {
        terms.mixed_hessian(a, s) = apply(first.then(pairs_[a])) - slope * by_pair[a];
      }
    }
  }

  NormalConditioning conditioning_;
  std::vector<std::pair<Index, Index>> pairs_;
  std::map<std::string, Pattern> patterns_;
  GaussianFaces faces_;
  Matrix censored_hessian_;
  std::string known_;
  Vector values_;
  Vector weighted_;
};

}  // namespace smvbs
