// A structured unit by its correlation matrix: the density of its observed cells, times the
// probability of a box for its censored ones given those. The factorization carries derivatives in
// the structure's parameters, so only the box's own correlations are ever taken one by one.
#pragma once

#include <stdexcept>
#include <vector>

#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/dependence/structured/structured.h"

namespace smvbs {

// L D L' in the first `observed` columns. The block that is left is the other cells' covariance.
struct DenseFactor {
  using Jet = StructureJet;

  std::vector<double> positions;
  Index observed;
  std::vector<Jet> entries;     // the lower triangle, by rows
  std::vector<Jet> precisions;  // 1 / D
  Jet log_constant{};           // minus infinity if the matrix is singular

  DenseFactor(const Structured& structure, const double* natural, std::vector<double> places,
              Index known)
      : positions(std::move(places)), observed(known) {
    const Index p = count(positions);
    entries.reserve(p * (p + 1) / 2);
    std::vector<Jet> scaled(observed);  // a row of L D
    for (Index i = 0; i < p; ++i) {
      if (i % 64 == 63) poll_interrupt();
      for (Index j = 0; j <= i; ++j) {
        Jet sum = j == i ? Jet{{1}} : structure.correlation(positions[i], positions[j], natural);
        for (Index k = 0; k < std::min(j, observed); ++k) sum = sum - scaled[k] * row(j)[k];
        entries.push_back(j < std::min(i, observed) ? (scaled[j] = sum) * precisions[j] : sum);
      }
      const Jet& variance = entries.back();
      if (!(variance.value() > 0)) {
        log_constant = {{-kInf}};
        return;
      }
      if (i >= observed) continue;
      precisions.push_back(Jet{{1}} / variance);
      log_constant = -kLogRoot2Pi + (log_constant - 0.5 * lanes::log(variance));
    }
  }

  const Jet* row(Index i) const { return entries.data() + i * (i + 1) / 2; }
};

class DenseKernel {
 public:
  DenseKernel(const Structured& structure, const double* natural)
      : structure_(structure), natural_(natural) {}

  void operator()(const PlacedUnit& unit, PlacedTerms& terms) {
    arrange(unit);
    by_slot_.resize(terms.by_slot.size());
    value_ = factor_->log_constant;
    if (value_.value() > -kInf) whiten(unit);
    if (value_.value() > -kInf && count(cells_) > observed_) add_box(unit, terms);
    terms.value = value_.value();
    if (terms.value > -kInf && unit.needs_derivatives) set_derivatives(unit, terms);
  }

 private:
  using Jet = StructureJet;
  static constexpr Index kMostCensored = std::size(coefficients::kLatticeGenerators[0]);

  // Puts the observed cells first. Units in a row that have the same positions share the factor.
  void arrange(const PlacedUnit& unit) {
    cells_.clear();
    positions_.clear();
    for (const bool observed : {true, false}) {
      for (const PlacedCell& cell : unit.cells) {
        if (cell.is_observed() != observed) continue;
        cells_.push_back(cell);
        positions_.push_back(cell.position);
      }
      if (observed) observed_ = count(cells_);
    }
    if (count(cells_) - observed_ > kMostCensored)
      throw std::invalid_argument("A unit has too many censored cells for its correlations.");
    if (!factor_ || factor_->observed != observed_ || factor_->positions != positions_)
      factor_ = std::make_shared<DenseFactor>(structure_, natural_, positions_, observed_);
  }

  // Takes each cell's mean given the earlier observed ones from its value, which is zero for a
  // censored cell. Then the same for their derivatives in the margin's parameters.
  void whiten(const PlacedUnit& unit) {
    const Index p = count(cells_);
    const Index size = unit.slopes.rows();
    residuals_.resize(p);
    pulls_.assign(p, {});
    slopes_.setZero(size, p);
    for (Index i = 0; i < p; ++i) {
      const Jet* row = factor_->row(i);
      Jet sum{{i < observed_ ? cells_[i].range.lower : 0}};
      for (Index c = 0; c < size && i < observed_; ++c)
        slopes_(c, i) = unit.slopes(c, cells_[i].lower);
      for (Index k = 0; k < std::min(i, observed_); ++k) {
        sum = sum - row[k] * residuals_[k];
        for (Index c = 0; c < size; ++c) slopes_(c, i) -= row[k].value() * slopes_(c, k);
      }
      residuals_[i] = sum;
      if (i >= observed_) continue;
      pulls_[i] = -(sum * factor_->precisions[i]);
      value_ = value_ + 0.5 * (sum * pulls_[i]);
    }
  }

  // The box's arguments are its standardized limits, and then its correlations.
  void add_box(const PlacedUnit& unit, PlacedTerms& terms) {
    const Index k = count(cells_) - observed_;
    Pattern box;
    std::vector<Jet> scales;
    std::vector<Jet> arguments;
    for (Index c = 0; c < k; ++c) {
      const PlacedCell& cell = cells_[observed_ + c];
      const Jet& variance = factor_->row(observed_ + c)[observed_ + c];
      const double inverse = 1 / variance.value();
      const double scale = std::sqrt(inverse);
      scales.push_back(
          lifted(variance, scale, -0.5 * scale * inverse, 0.75 * scale * inverse * inverse));
      box.add_cell(c, 0, cell.lower >= 0, cell.upper >= 0);
      if (cell.lower >= 0)
        arguments.push_back((cell.range.lower + residuals_[observed_ + c]) * scales[c]);
      if (cell.upper >= 0)
        arguments.push_back((cell.range.upper + residuals_[observed_ + c]) * scales[c]);
    }
    for (Index c = 0; c < k; ++c) {
      for (Index e = c + 1; e < k; ++e)
        arguments.push_back(factor_->row(observed_ + e)[observed_ + c] * scales[c] * scales[e]);
    }
    const UnitTerms found = box_terms(box, arguments, unit);
    terms.error = found.error;
    value_.terms[0] += found.value;
    if (!unit.needs_derivatives) return;
    const Index size = unit.slopes.rows();
    Matrix moves = Matrix::Zero(count(arguments), terms.hessian.rows());
    for (Index a = 0; a < count(arguments); ++a) {
      value_ = combined(value_.value(), 1.0, value_, found.gradient[a], arguments[a]);
      for (Index own = 0; size + own < moves.cols(); ++own)
        moves(a, size + own) = arguments[a].terms[1 + own];
      if (a >= count(box.slots)) continue;
      const Index c = box.slots[a].cell;
      const Index i = observed_ + c;
      const Index slot = box.slots[a].side < 0 ? cells_[i].lower : cells_[i].upper;
      by_slot_[slot] = found.gradient[a] * scales[c];
      pulls_[i] = pulls_[i] + by_slot_[slot];
      for (Index e = 0; e < size; ++e)
        moves(a, e) = (unit.slopes(e, slot) + slopes_(e, i)) * scales[c].value();
    }
    Matrix bent(moves.rows(), moves.cols());
    multiply(found.hessian, moves, bent);
    multiply_transposed(moves, bent, terms.hessian);
  }

  static UnitTerms box_terms(const Pattern& box, const std::vector<Jet>& arguments,
                             const PlacedUnit& unit) {
    std::vector<double> values(arguments.size());
    for (Index a = 0; a < count(values); ++a) values[a] = arguments[a].value();
    const NormalCells cells(box, box.cells, values.data() + box.slots.size());
    UnitTerms found(count(values));
    if (unit.needs_derivatives || box.cells > kMaxNormalBox) {
      normal_unit(box, cells)(values.data(), unit.key, found);
      mirror_lower(found.hessian);
      return found;
    }
    NormalBox small;
    small.size = static_cast<int>(box.cells);
    condition_on_observed(box, cells, values.data(), found.gradient.data(), small.ranges.data());
    for (int c = 0; c < small.size; ++c) {
      for (int e = 0; e < small.size; ++e) small.covariance[c][e] = cells.correlation(c, e);
    }
    found.value = log_normal_box(small, kLikelihoodTolerance);
    return found;
  }

  // Adds to the part of the Hessian that came from the box's second derivatives.
  void set_derivatives(const PlacedUnit& unit, PlacedTerms& terms) {
    for (Index i = count(cells_) - 1; i >= 0; --i) {
      const Jet* row = factor_->row(i);
      for (Index k = 0; k < std::min(i, observed_); ++k) pulls_[k] = pulls_[k] - row[k] * pulls_[i];
      if (i < observed_) by_slot_[cells_[i].lower] = pulls_[i];
    }
    const Index size = unit.slopes.rows();
    for (Index i = 0; i < observed_; ++i) {
      for (Index c = 0; c < size; ++c) {
        const double weighted = factor_->precisions[i].value() * slopes_(c, i);
        for (Index e = c; e < size; ++e) terms.hessian(e, c) -= weighted * slopes_(e, i);
      }
    }
    for (Index s = 0; s < count(by_slot_); ++s) terms.by_slot[s] = by_slot_[s].value();
    const double* second = value_.terms + 3;
    for (Index a = 0; a < terms.by_own.size(); ++a) {
      terms.by_own[a] = value_.terms[1 + a];
      for (Index b = 0; b <= a; ++b) terms.hessian(size + a, size + b) += *second++;
      for (Index s = 0; s < count(by_slot_); ++s) {
        for (Index c = 0; c < size; ++c)
          terms.hessian(size + a, c) += by_slot_[s].terms[1 + a] * unit.slopes(c, s);
      }
    }
    mirror_lower(terms.hessian);
  }

  const Structured& structure_;
  const double* natural_;
  std::shared_ptr<const DenseFactor> factor_;
  // Of the unit in hand.
  std::vector<PlacedCell> cells_;
  std::vector<double> positions_;
  Index observed_ = 0;
  Jet value_{};
  std::vector<Jet> residuals_;
  Matrix slopes_;             // of those
  std::vector<Jet> pulls_;    // the log-likelihood's derivatives in those, and then in the cells
  std::vector<Jet> by_slot_;  // with the box's gradient held fixed
};

class DenseRegression final : public Regression {
 public:
  DenseRegression(const Structured& structure, const double* natural,
                  const std::vector<double>& positions)
      : whitened_(positions.size()) {
    Matrix matrix = Matrix::Identity(count(positions), count(positions));
    for (Index j = 0; j < matrix.cols(); ++j) {
      for (Index i = j + 1; i < matrix.rows(); ++i)
        matrix(i, j) = structure.correlation(positions[i], positions[j], natural).value();
    }
    cholesky_.compute(matrix);
  }

  Moments moments(Index k) override {
    if (!cholesky_.positive_definite()) return {kNaN, kNaN};
    double mean = 0;
    for (Index j = 0; j < k; ++j) mean += cholesky_.factor()(k, j) * whitened_[j];
    return {mean, cholesky_.factor()(k, k)};
  }

  void set(Index k, double z) override {
    const auto [mean, sd] = moments(k);
    whitened_[k] = (z - mean) / sd;
  }

 private:
  Cholesky cholesky_;
  std::vector<double> whitened_;
};

}  // namespace smvbs
