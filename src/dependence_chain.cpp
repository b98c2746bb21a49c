#include "smvbs/dependence/structured/chain.h"

namespace smvbs {

const ChainKernel::Step& ChainKernel::step_over(double gap) {
  if (gap == gap_) return step_;
  gap_ = gap;
  step_ = {ChainStep(rho_, gap)};
  const LogShape power = serial_power(rho_, gap);
  step_.log_precision = std::log(step_.precision);
  step_.dr = power.slope;
  step_.ddr = power.curvature;
  step_.dlog = step_.r * step_.dr / step_.variance;
  step_.ddlog = (square(step_.dr) + step_.r * step_.ddr) / step_.variance + 2 * square(step_.dlog);
  return step_;
}

void ChainKernel::operator()(const PlacedUnit& unit, PlacedTerms& terms) {
  if (!score_in_parts(unit, terms)) score(unit, terms);
}

// A wholly censored unit with a correlation near 1 would need grids both wide and fine. But if its
// first value is well inside every range, so are the rest. That leaves only a narrow strip at each
// limit to the chain. Returns false for any other unit.
bool ChainKernel::score_in_parts(const PlacedUnit& unit, PlacedTerms& terms) {
  constexpr double kDeviations = 8, kMostVariance = 0.0025;
  Interval inner{-kInf, kInf};
  for (const PlacedCell& cell : unit.cells) {
    if (cell.is_observed()) return false;
    inner = {std::max(inner.lower, cell.range.lower), std::min(inner.upper, cell.range.upper)};
  }
  if (count(unit.cells) < 2 || !(rho_ > 0)) return false;
  const PlacedCell& first = unit.cells[0];
  const double variance = ChainStep(rho_, unit.cells.back().position - first.position).variance;
  const auto strip = [&](double limit) {
    return std::isinf(limit) ? 0 : kDeviations * std::sqrt(variance) + variance * std::abs(limit);
  };
  inner = {inner.lower + strip(inner.lower), inner.upper - strip(inner.upper)};
  if (!(variance < kMostVariance && inner.lower < inner.upper)) return false;

  // The two cuts have slots of their own, which no parameter moves.
  const Index slots = terms.by_slot.size();
  const Index size = unit.slopes.rows();
  PlacedUnit part = unit;
  part.slopes.setZero(size, slots + 2);
  part.slopes.leftCols(slots) = unit.slopes;
  PlacedTerms blank = terms;
  blank.by_slot.setZero(slots + 2);
  const auto gradient = [&](const PlacedTerms& of) {
    Vector whole = Vector::Constant(size + 1, of.by_own[0]);
    for (Index a = 0; a < size; ++a) whole[a] = unit.slopes.row(a).dot(of.by_slot.head(slots));
    return whole;
  };
  terms.value = -kInf;
  const auto add = [&](Interval range, Index lower, Index upper) {
    if (!(range.lower < range.upper)) return;
    part.cells[0] = {first.position, range, lower, upper};
    PlacedTerms own = blank;
    score(part, own);
    if (!(own.value > -kInf)) return;
    terms.value = log_sum(terms.value, own.value);
    const double share = std::exp(own.value - terms.value);
    const Vector apart = gradient(own) - gradient(terms);
    terms.hessian += share * (own.hessian - terms.hessian);
    for (Index a = 0; a < terms.hessian.cols(); ++a)
      terms.hessian.col(a) += share * (1 - share) * apart[a] * apart;
    terms.by_slot += share * (own.by_slot.head(slots) - terms.by_slot);
    terms.by_own += share * (own.by_own - terms.by_own);
    terms.error += share * (own.error - terms.error);
    terms.surplus += own.surplus;
  };
  add({first.range.lower, inner.lower}, first.lower, slots);
  add({inner.upper, first.range.upper}, slots + 1, first.upper);
  part.cells.resize(1);
  add(inner, slots, slots + 1);
  return true;
}

void ChainKernel::score(const PlacedUnit& unit, PlacedTerms& terms) {
  unit_ = &unit;
  terms_ = &terms;
  margins_ = unit.slopes.rows();
  half_.setZero(margins_ + 1, margins_ + 1);
  // The chain starts from, and may end at, a value that it does not depend on.
  const PlacedCell none{0, {0, 0}, -1, -1};
  const Index size = count(unit.cells);
  const auto cell = [&](Index k) -> const PlacedCell& {
    return k >= 0 && k < size ? unit.cells[k] : none;
  };
  for (Index k = 0, run = 0; k < size + (run > 0); ++k) {
    const Step step =
        k > 0 && k < size ? step_over(cell(k).position - cell(k - 1).position) : Step{};
    if (run == 0 && cell(k).is_observed()) {
      add_observed(cell(k - 1), cell(k), step);
      continue;
    }
    if (count(sites_) < run + 2) sites_.resize(run + 2);
    if (run++ == 0) sites_[0].cell = cell(k - 1);
    sites_[run].cell = cell(k);
    sites_[run].step = step;
    if (cell(k).is_observed()) add_run(std::exchange(run, 0) - 1);
    if (k == size) terms.value += kLogRoot2Pi;
  }
  if (!unit.needs_derivatives) return;
  for (Index b = 0; b <= margins_; ++b) {
    for (Index a = 0; a <= margins_; ++a) terms.hessian(a, b) = half_(a, b) + half_(b, a);
  }
}

// The terms in rho that do not come from products of first derivatives of the step.
void ChainKernel::add_rho_terms(const Step& step, double centre, const Triple& means) {
  const double lagged = step.precision * (centre * means[0] + means[1]);
  terms_->by_own[0] += step.dlog * (1 - means[2]) + step.dr * lagged;
  half_(margins_, margins_) += 0.5 * (step.ddlog - (step.ddlog + square(step.dlog)) * means[2] +
                                      (2 * step.dlog * step.dr + step.ddr) * lagged);
}

void ChainKernel::add_observed(const PlacedCell& from, const PlacedCell& cell, const Step& step) {
  const double e = (cell.range.lower - step.r * from.range.lower) * step.precision;
  terms_->value += step.log_precision - kLogRoot2Pi - 0.5 * e * e;
  if (!unit_->needs_derivatives) return;
  // At the start the correlation is zero, and any slot will do.
  const Index last = from.lower < 0 ? cell.lower : from.lower;
  terms_->by_slot[cell.lower] -= step.precision * e;
  terms_->by_slot[last] += step.precision * step.r * e;
  add_rho_terms(step, from.range.lower, {e, 0, e * e});
  const double in_rho = step.dlog * e - step.precision * step.dr * from.range.lower;
  half_(margins_, margins_) -= 0.5 * in_rho * in_rho;
  work_.resize(margins_);
  for (Index b = 0; b < margins_; ++b) {
    const double earlier = step.precision * unit_->slopes(b, last);
    const double slope = work_[b] =
        step.precision * unit_->slopes(b, cell.lower) - step.r * earlier;
    for (Index a = 0; a < b; ++a) half_(a, b) -= work_[a] * slope;
    half_(b, b) -= 0.5 * slope * slope;
    half_(margins_, b) += e * step.dr * earlier - (in_rho + step.dlog * e) * slope;
  }
}

// Expectation propagation, which need only be good enough to place the grids.
bool ChainKernel::approximate(Index cells) {
  RoughLaw passed{sites_[cells + 1].cell.range.lower, 0, 0};
  for (Index k = cells; k > 0; --k) passed = sites_[k].after = passed.after(sites_[k + 1].step);
  for (int sweep = 0; sweep < 40; ++sweep) {
    const bool forward = sweep % 2 == 0;
    bool moved = false;
    passed = {sites_[forward ? 0 : cells + 1].cell.range.lower, 0, 0};
    for (Index k = forward ? 1 : cells; k > 0 && k <= cells; k += forward ? 1 : -1) {
      Site& site = sites_[k];
      passed = passed.after(sites_[forward ? k : k + 1].step);
      (forward ? site.before : site.after) = passed;
      const RoughLaw cavity = site.before.joined(site.after);
      const RoughLaw law = cavity.within(site.cell.range);
      if (!(law.variance > 0 && std::isfinite(law.mean))) return false;
      moved = moved || sweep == 0 || square(law.mean - site.law.mean) > 0.25 * law.variance;
      site.law = law;
      const double precision = 1 / passed.variance + (1 / law.variance - 1 / cavity.variance);
      passed.mean = (passed.mean / passed.variance +
                     (law.mean / law.variance - cavity.mean / cavity.variance)) /
                    precision;
      passed.variance = 1 / precision;
    }
    if (!moved || cells == 1) break;
  }
  return true;
}

// Returns the error from widening any step that is too short for the largest grid.
double ChainKernel::place_grids(Index cells, double reach) {
  double error = 0;
  for (Index k = 1; k <= cells; ++k) {
    Site& site = sites_[k];
    const double sharpest = 1 / site.step.variance + 1 / sites_[k + 1].step.variance - 1;
    const double shortfall = site.grid.place(site.cell.range, site.law, reach, sharpest);
    site.find_slots();
    if (shortfall == 1) continue;
    const double least = square(shortfall) / sharpest;
    for (Step* step : {&site.step, &sites_[k + 1].step}) {
      if (step->variance > least) continue;
      step->variance = least;
      step->precision = 1 / std::sqrt(least);
      step->dlog = step->ddlog = 0;
      error += std::sqrt(least / site.law.variance);
    }
  }
  return error;
}

// A limit that the grid does not reach has no effect.
void ChainKernel::Site::find_slots() {
  slots = {grid.at_limit[0] ? cell.lower : -1, grid.at_limit[1] ? cell.upper : -1};
  const bool both = slots[0] >= 0 && slots[1] >= 0;
  inverse_width = both ? 1 / (cell.range.upper - cell.range.lower) : 0;
  share = both ? (grid.centre - cell.range.lower) * inverse_width : slots[1] >= 0;
}

void ChainKernel::Site::add_slopes(double in_shift, double in_stretch, Vector& by_slot) const {
  if (slots[0] >= 0) by_slot[slots[0]] += (1 - share) * in_shift - inverse_width * in_stretch;
  if (slots[1] >= 0) by_slot[slots[1]] += share * in_shift + inverse_width * in_stretch;
}

void ChainKernel::add_run(Index cells) {
  constexpr double kReach = 7.2, kFarthest = 30, kTolerance = 1e-10;
  if (terms_->value == -kInf || !approximate(cells)) {
    terms_->value = -kInf;
    return;
  }
  for (Site* end : {&sites_[0], &sites_[cells + 1]}) {
    end->grid.place(end->cell.range.lower);
    end->find_slots();
  }
  kept_ = half_;
  for (double reach = kReach;; reach *= 1.5, half_ = kept_) {
    const double widened = place_grids(cells, reach);
    for (Index k = cells; k >= 0; --k) {
      sites_[k].grid.pull(sites_[k + 1].grid, sites_[k + 1].step);
      terms_->surplus += sites_[k].grid.surplus;
    }
    const double value = *sites_[0].grid.column(ChainGrid::kLogs);
    const double outside = go_forward(cells);
    if (outside > kTolerance * (1 + std::abs(value)) && reach < kFarthest) continue;
    terms_->value += value;
    terms_->error += widened + (outside > kTolerance ? outside : 0);
    break;
  }
  for (Index k = 1; k <= cells + 1 && unit_->needs_derivatives; ++k) {
    const Site& from = sites_[k - 1];
    const Site& to = sites_[k];
    const double r = to.step.r;
    const double e = to.step.precision * to.means[0];
    const double ev = to.step.precision * to.means[1];
    const double offset = r * from.grid.centre - to.grid.centre;
    from.add_slopes(r * e, r * ev, terms_->by_slot);
    to.add_slopes(-e, 1 - offset * e - r * ev - to.means[2], terms_->by_slot);
    add_rho_terms(to.step, from.grid.centre, to.means);
  }
}

// Returns about the largest chance beyond the end of a grid. For each node v, `carried_` has its
// chance times: 1, v, v^2, and the mean of the centred score of the steps that lead to it.
double ChainKernel::go_forward(Index cells) {
  double outside = 0;
  carried_.setZero(padded(margins_ + 4), 1);
  carried_(0, 0) = 1;
  for (Index k = 1; k <= cells + 1; ++k) {
    add_step(sites_[k - 1], sites_[k]);
    const ChainGrid& grid = sites_[k].grid;
    for (const Index j : grid.open_ends()) {
      const double density = carried_(0, j) / grid.column(ChainGrid::kWeights)[j];
      outside = std::max(outside, density * sites_[k].law.scale() / 4);
    }
  }
  return outside;
}

// The step's slope in the parameters is D (1, v, e)', so its score is -D (e, e v, e^2)'.
void ChainKernel::add_step(Site& from, Site& to) {
  enum { kD = 0, kSums = 3, kLocal = 8 };
  const Step& step = to.step;
  const Index rows = carried_.rows();
  const Index nodes = from.grid.size();
  const Index size = margins_ + 1;
  const Rows<const double> carried{carried_.data(), rows, rows, nodes};
  local_.setZero(rows, kLocal);
  // The means of e, e^2, e^3, e^4 and e v, times each row of `carried_`.
  double* moments = from.grid.column(ChainGrid::kMoments);
  arrays().multiply(moments + 4 * padded(nodes), 1, moments, from.grid.column(ChainGrid::kNodes),
                    padded(nodes));
  arrays().add_product(1, carried, {moments, padded(nodes), nodes, 5},
                       {&local_(0, kSums), rows, rows, 5});
  const auto mean = [&](Index row, int power) { return local_(row, kSums + power - 1); };
  double v = 0;
  double vv = 0;
  for (Index i = 0; i < nodes; ++i) v += carried_(1, i), vv += carried_(2, i);
  const Triple m = to.means = {mean(0, 1), mean(1, 1), mean(0, 2)};
  // The covariances of (e, e v, e^2), less the mean products of (1, v, e).
  std::array<Triple, 3> bend{{{m[2] - 1, mean(1, 2) - v, mean(0, 3) - m[0]},
                              {mean(1, 2) - v, mean(2, 2) - vv, mean(1, 3) - m[1]},
                              {mean(0, 3) - m[0], mean(1, 3) - m[1], mean(0, 4) - m[2]}}};
  for (int i = 0; i < 9; ++i) bend[i / 3][i % 3] -= m[i / 3] * m[i % 3];

  const auto d = [&](Index a, int i) -> double& { return local_(3 + a, kD + i); };
  const double offset = step.r * from.grid.centre - to.grid.centre;
  for (Index a = 0; a < margins_; ++a) {
    const auto [last_shift, last_stretch] = from.moves(unit_->slopes, a);
    const auto [shift, stretch] = to.moves(unit_->slopes, a);
    d(a, 0) = step.precision * (shift + stretch * offset - step.r * last_shift);
    d(a, 1) = step.precision * step.r * (stretch - last_stretch);
    d(a, 2) = stretch;
    half_(margins_, a) += step.precision * step.dr * (m[0] * last_shift + m[1] * last_stretch) -
                          step.dlog * (m[0] * d(a, 0) + m[1] * d(a, 1) + m[2] * d(a, 2));
  }
  d(margins_, 1) = -step.precision * step.dr;
  d(margins_, 0) = d(margins_, 1) * from.grid.centre;
  d(margins_, 2) = step.dlog;
  for (Index b = 0; b < size; ++b) {
    Triple factors{-mean(3 + b, 1), -mean(3 + b, 5), -mean(3 + b, 2)};
    for (int i = 0; i < 9; ++i) factors[i / 3] += 0.5 * bend[i / 3][i % 3] * d(b, i % 3);
    for (Index a = 0; a < size; ++a) {
      half_(a, b) += d(a, 0) * factors[0] + d(a, 1) * factors[1] + d(a, 2) * factors[2];
      if (a < margins_ && b < margins_) half_(a, b) -= 0.5 * d(a, 2) * d(b, 2);  // the Jacobian's
    }
  }
  if (to.cell.is_observed()) return;

  const Index next = to.grid.size();
  pushed_.setZero(rows, next);
  from.grid.push(to.grid, step, carried, {pushed_.data(), rows, rows, next});
  work_.resize(3 * next);
  const double c = step.precision * step.r;
  for (Index j = 0; j < next; ++j) {
    const double node = to.grid.column(ChainGrid::kNodes)[j];
    const double g = step.precision * (node - offset);
    double* at = &pushed_(0, j);
    const double e = g * at[0] - c * at[1];
    const double ev = g * at[1] - c * at[2];
    work_[3 * j] = e - m[0] * at[0];
    work_[3 * j + 1] = ev - m[1] * at[0];
    work_[3 * j + 2] = g * e - c * ev - m[2] * at[0];
    at[1] = at[0] * node;
    at[2] = at[1] * node;
  }
  arrays().add_product(-1, {&local_(0, kD), rows, rows, 3}, {work_.data(), 3, 3, next},
                       {pushed_.data(), rows, rows, next});
  carried_.swap(pushed_);
}

std::array<double, 2> ChainKernel::Site::moves(const Matrix& slopes, Index parameter) const {
  const double lower = slots[0] < 0 ? 0 : slopes(parameter, slots[0]);
  const double upper = slots[1] < 0 ? 0 : slopes(parameter, slots[1]);
  return {lower + share * (upper - lower), inverse_width * (upper - lower)};
}

}  // namespace smvbs
