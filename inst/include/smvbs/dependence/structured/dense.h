// A structured unit by its correlation matrix: the density of its observed cells, times the
// probability of a box for its censored ones given those. The factorization carries derivatives in
// the structure's parameters, so only the box's own correlations are ever taken one by one.
#pragma once

#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "smvbs/dependence/gaussian/unit.h"
#include "smvbs/dependence/structured/structured.h"
#include "smvbs/distribution/normal_lattice.h"
#include "smvbs/numerics/quadrature.h"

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

// The last few large factors, which the threads and tiles of an evaluation share.
class DenseFactors {
 public:
  std::shared_ptr<const DenseFactor> get(const Structured& structure, const double* natural,
                                         const std::vector<double>& positions, Index observed) {
    const auto make = [&] {
      return std::make_shared<const DenseFactor>(structure, natural, positions, observed);
    };
    if (count(positions) < kLeastCells) return make();
    std::vector<double> values(natural, natural + structure.size());
    std::unique_lock<std::mutex> lock(mutex_);
    if (values != natural_) recent_.clear(), natural_ = values;
    for (const auto& factor : recent_) {
      if (factor->observed == observed && factor->positions == positions) return factor;
    }
    lock.unlock();
    auto factor = make();
    lock.lock();
    if (values == natural_) recent_.push_front(factor);
    if (count(recent_) > kMost) recent_.pop_back();
    return factor;
  }

 private:
  static constexpr Index kLeastCells = 24, kMost = 8;

  std::mutex mutex_;
  std::vector<double> natural_;
  std::deque<std::shared_ptr<const DenseFactor>> recent_;
};

// The law of a unit's censored cells given the others, with unit variances.
class DenseBox {
 public:
  using Jet = StructureJet;

  Pattern pattern;
  std::vector<Jet> scales;     // that standardize each cell
  std::vector<Jet> arguments;  // the standardized limits of the unit in hand, then the correlations
  std::vector<double> values;  // of those
  std::optional<NormalCells> cells;
  UnitTerms terms{0};

  DenseBox(const DenseFactor& factor, const PlacedCell* censored) {
    const Index size = count(factor.positions) - factor.observed;
    const auto covariance = [&](Index e, Index c) -> const Jet& {
      return factor.row(factor.observed + e)[factor.observed + c];
    };
    for (Index c = 0; c < size; ++c) {
      pattern.add_cell(c, 0, censored[c].lower >= 0, censored[c].upper >= 0);
      const double inverse = 1 / covariance(c, c).value();
      const double scale = std::sqrt(inverse);
      scales.push_back(lifted(covariance(c, c), scale, -0.5 * scale * inverse,
                              0.75 * scale * inverse * inverse));
    }
    arguments.resize(pattern.slots.size());
    for (Index c = 0; c < size; ++c) {
      for (Index e = c + 1; e < size; ++e)
        arguments.push_back(covariance(e, c) * scales[c] * scales[e]);
    }
    values.reserve(arguments.size());
    for (const Jet& argument : arguments) values.push_back(argument.value());
    cells.emplace(pattern, size, values.data() + pattern.slots.size());
    terms = UnitTerms(size > kMaxNormalBox ? 0 : count(values));
    terms.gradient.resize(count(values));
  }

  bool suits(const PlacedCell* censored) const {
    return std::equal(pattern.censored.begin(), pattern.censored.end(), censored,
                      [](const CensoredCell& own, const PlacedCell& cell) {
                        return (own.lower < 0) == (cell.lower < 0) &&
                               (own.upper < 0) == (cell.upper < 0);
                      });
  }

  // Once the limits are in `values`, sets the value and gradient of `terms`. Each column of any
  // `moves` is a direction in the arguments, and it then sets the Hessian along those.
  void score(std::uint64_t key, const Matrix* moves, Matrix& hessian) {
    terms.error = 0;
    if (pattern.cells > kMaxNormalBox) return sample(key, moves, hessian);
    if (moves) {
      if (!unit_) unit_ = normal_unit(pattern, *cells);
      unit_(values.data(), key, terms);
      mirror_lower(terms.hessian);
      bent_.resize(moves->rows(), moves->cols());
      multiply(terms.hessian, *moves, bent_);
      return multiply_transposed(*moves, bent_, hessian);
    }
    NormalBox box;
    box.size = static_cast<int>(pattern.cells);
    condition_on_observed(pattern, *cells, values.data(), terms.gradient.data(), box.ranges.data());
    for (int c = 0; c < box.size; ++c) {
      for (int e = 0; e < box.size; ++e) box.covariance[c][e] = cells->correlation(c, e);
    }
    terms.value = log_normal_box(box, kLikelihoodTolerance);
  }

 private:
  // The Hessian is a difference of the coarse rule's gradients. Few directions make that quicker
  // than the formula of gaussian/sampled.h, and it is much the more exact in a large box.
  void sample(std::uint64_t key, const Matrix* moves, Matrix& hessian) {
    std::vector<Index> order;
    const auto integrate = [&](const std::vector<double>& at, bool coarse, double* gradient) {
      std::vector<Interval> ranges(pattern.cells);
      std::vector<double> unused(pattern.cells);
      condition_on_observed(pattern, *cells, at.data(), unused.data(), ranges.data());
      NormalLattice lattice(correlation_matrix(pattern.cells, &at[pattern.slots.size()]), coarse,
                            order);
      const double log = lattice.integrate(ranges, key, [] {});
      order = lattice.order();
      if (!coarse) terms.value = log, terms.error = lattice.error();
      const std::vector<Interval> by_limit = lattice.limit_slopes();
      for (const Slot& slot : pattern.slots)
        *gradient++ = slot.side < 0 ? by_limit[slot.cell].lower : by_limit[slot.cell].upper;
      const Matrix by_pair = lattice.covariance_slopes();
      for (const CellPair& pair : cells->pairs) *gradient++ = 2 * by_pair(pair.j, pair.k);
    };
    integrate(values, false, terms.gradient.data());
    if (!moves || !std::isfinite(terms.value)) return;
    std::vector<double> here(values.size());
    integrate(values, true, here.data());
    const double reach = 1e-5 * Cholesky(cells->correlation).least_conditional_variance();
    bent_.setZero(moves->rows(), moves->cols());
    for (Index d = 0; d < moves->cols(); ++d) {
      const double step = reach / moves->col(d).cwiseAbs().maxCoeff();
      if (!(step > 0 && step < kInf)) continue;
      std::vector<double> moved = values;
      for (Index a = 0; a < count(moved); ++a) moved[a] += step * (*moves)(a, d);
      integrate(moved, true, &bent_(0, d));
      for (Index a = 0; a < count(moved); ++a) bent_(a, d) = (bent_(a, d) - here[a]) / step;
    }
    multiply_transposed(*moves, bent_, hessian);
  }

  NormalUnit unit_;  // which refers to the pattern and the cells
  Matrix bent_;
};

class DenseKernel {
 public:
  DenseKernel(const Structured& structure, const double* natural, DenseFactors& factors)
      : structure_(structure), natural_(natural), factors_(factors) {}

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

  // Puts the observed cells first. The last unit's factor and box may serve again.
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
    if (factor_ && factor_->observed == observed_ && factor_->positions == positions_) return;
    factor_ = factors_.get(structure_, natural_, positions_, observed_);
    box_.reset();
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

  void add_box(const PlacedUnit& unit, PlacedTerms& terms) {
    if (!box_ || !box_->suits(&cells_[observed_]))
      box_ = std::make_shared<DenseBox>(*factor_, &cells_[observed_]);
    DenseBox& box = *box_;
    const std::vector<Slot>& slots = box.pattern.slots;
    for (Index a = 0; a < count(slots); ++a) {
      const Index i = observed_ + slots[a].cell;
      const double limit = slots[a].side < 0 ? cells_[i].range.lower : cells_[i].range.upper;
      box.arguments[a] = (limit + residuals_[i]) * box.scales[slots[a].cell];
      box.values[a] = box.arguments[a].value();
    }
    const Index size = unit.slopes.rows();
    const auto slot_of = [&](Index a) {
      const PlacedCell& cell = cells_[observed_ + slots[a].cell];
      return slots[a].side < 0 ? cell.lower : cell.upper;
    };
    moves_.setZero(unit.needs_derivatives ? count(box.arguments) : 0, terms.hessian.rows());
    for (Index a = 0; a < moves_.rows(); ++a) {
      for (Index own = 0; size + own < moves_.cols(); ++own)
        moves_(a, size + own) = box.arguments[a].terms[1 + own];
      for (Index c = 0; c < size && a < count(slots); ++c) {
        moves_(a, c) = (unit.slopes(c, slot_of(a)) + slopes_(c, observed_ + slots[a].cell)) *
                       box.scales[slots[a].cell].value();
      }
    }
    box.score(unit.key, unit.needs_derivatives ? &moves_ : nullptr, terms.hessian);
    terms.error = box.terms.error;
    value_.terms[0] += box.terms.value;
    for (Index a = 0; a < moves_.rows(); ++a) {
      value_ = combined(value_.value(), 1.0, value_, box.terms.gradient[a], box.arguments[a]);
      if (a >= count(slots)) continue;
      Jet& pull = pulls_[observed_ + slots[a].cell];
      pull = pull + (by_slot_[slot_of(a)] = box.terms.gradient[a] * box.scales[slots[a].cell]);
    }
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
  DenseFactors& factors_;
  std::shared_ptr<const DenseFactor> factor_;
  std::shared_ptr<DenseBox> box_;
  // Of the unit in hand.
  std::vector<PlacedCell> cells_;
  std::vector<double> positions_;
  Index observed_ = 0;
  Jet value_{};
  std::vector<Jet> residuals_;
  Matrix slopes_;             // of those
  std::vector<Jet> pulls_;    // the log-likelihood's derivatives in those, and then in the cells
  std::vector<Jet> by_slot_;  // with the box's gradient held fixed
  Matrix moves_;              // the derivatives of the box's arguments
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
