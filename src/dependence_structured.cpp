// Takes structured units from their cells' tiles to a kernel, and its derivatives back.
#include <stdexcept>

#include "smvbs/dependence/gaussian/clusters.h"
#include "smvbs/dependence/margin_terms.h"
#include "smvbs/dependence/structured/dense.h"
#include "smvbs/dependence/structured/law.h"
#include "smvbs/dependence/structured/levels.h"

namespace smvbs {
namespace {

void need_one_row(Index rows) {
  if (rows > 1) throw std::invalid_argument("A correlation structure needs its rows' positions.");
}

void clear_terms(PlacedTerms& terms, Index slots, Index margin_size, Index own) {
  terms.value = terms.error = terms.surplus = 0;
  terms.by_slot.setZero(slots);
  terms.by_own.setZero(own);
  terms.hessian.setZero(margin_size + own, margin_size + own);
}

// `slopes` has its rows already.
void load_placed(const CellUnits& units, const CellUnits::Place* places, const Pattern& pattern,
                 PlacedUnit& unit) {
  unit.cells.resize(pattern.cells);
  unit.slopes.resize(unit.slopes.rows(), count(pattern.slots));
  unit.key = 0;
  for (Index k = 0, slot = 0; k < pattern.cells; ++k) {
    const auto& [tile, sums] = units.tiles[places[k].tile];
    const Index lane = places[k].lane;
    PlacedCell& cell = unit.cells[k] = {places[k].position, {-kInf, kInf}, -1, -1};
    for (Index s = 0; s < tile.slots(); ++s, ++slot) {
      const int side = pattern.slots[slot].side;
      if (side <= 0) cell.lower = slot, cell.range.lower = tile.latent(s)[lane];
      if (side >= 0) cell.upper = slot, cell.range.upper = tile.latent(s)[lane];
      if (side != 0) unit.key += mixed_hash(0, tile.slot(s).times[lane]);
      if (unit.slopes.rows() > 0) sums.slot_derivative(s, lane, &unit.slopes(0, slot));
    }
  }
}

// One unit of exchangeable cells, by the integral over their common factor.
void score_by_factor(double rho, const PlacedUnit& unit, PlacedTerms& terms) {
  Pattern pattern;
  for (const PlacedCell& cell : unit.cells) {
    const bool censored = !cell.is_observed();
    pattern.add_cell(0, 0, censored && cell.lower >= 0, censored && cell.upper >= 0);
  }
  const Index size = unit.slopes.rows();
  FactorUnit factor(rho, pattern, size);
  for (Index s = 0; s < count(pattern.slots); ++s) {
    const Interval range = unit.cells[pattern.slots[s].cell].range;
    factor.latent[s] = pattern.slots[s].side > 0 ? range.upper : range.lower;
  }
  factor.slopes = unit.slopes;
  factor.integrate();
  terms.value = factor.total.log;
  terms.error = factor.total.error;
  terms.by_own[0] = factor.score;
  terms.hessian(size, size) = factor.curvature();
  for (Index s = 0; s < count(pattern.slots); ++s)
    terms.by_slot[s] = factor.terms[s][FactorSums::kSlope];
  for (Index c = 0; c < size; ++c) {
    terms.hessian(size, c) = factor.mixed(c);
    for (Index e = c; e < size; ++e) terms.hessian(e, c) = factor.spread(e, c, 1);
    const auto add = [&](Index s, Index r, FactorSums::Term term) {
      const double weight = factor.terms[s][term] * unit.slopes(c, s);
      for (Index e = c; e < size; ++e) terms.hessian(e, c) += weight * unit.slopes(e, r);
    };
    for (Index s = 0; s < count(pattern.slots); ++s) add(s, s, FactorSums::kShifted);
    for (const CensoredCell& cell : pattern.censored) {
      if (cell.lower < 0 || cell.upper < 0) continue;
      add(cell.lower, cell.upper, FactorSums::kPartner);
      add(cell.upper, cell.lower, FactorSums::kPartner);
    }
  }
  mirror_lower(terms.hessian);
}

}  // namespace

Structured::Structured(DependenceSettings settings)
    : Dependence(std::move(settings)), factors_(std::make_shared<DenseFactors>()) {}

void Structured::score_cells(const double* natural, const CellUnits& units) const {
  TileSums& first = units.tiles[0].sums;
  const Index own = size();
  const Index margin_size = first.needs_curvature() ? first.margin_size() : 0;
  // For each tile: an array of values, one for each of the structure's scores, and one for each
  // slot.
  std::array<double*, 4> results{};
  for (Index t = 0; t < count(units.tiles); ++t)
    results[t] = units.tiles[t].tile.zeros(1 + own + units.tiles[t].tile.slots());
  const auto array = [&](Index t, Index k) { return results[t] + k * units.tiles[t].tile.lanes(); };
  const PlacedKernel score_unit = kernel(natural);
  PlacedUnit unit;
  unit.slopes.resize(margin_size, 0);
  PlacedTerms terms;
  Matrix hessian = Matrix::Zero(margin_size + own, margin_size + own);
  const CellUnits::Place* places = units.cells.data();
  for (const Pattern* pattern : units.patterns) {
    if (count(pattern->censored) > 2) poll_interrupt();
    load_placed(units, places, *pattern, unit);
    clear_terms(terms, count(pattern->slots), margin_size, own);
    score_unit(unit, terms);
    const auto& [tile, sums] = units.tiles[places->tile];
    array(places->tile, 0)[places->lane] = terms.value;
    for (Index a = 0; a < own; ++a) array(places->tile, 1 + a)[places->lane] = terms.by_own[a];
    sums.add_error(places->lane, terms.error);
    sums.add_surplus(terms.surplus);
    hessian += tile.weights()[places->lane] * terms.hessian;
    for (Index slot = 0; slot < count(pattern->slots); ++places) {
      for (Index s = 0; s < units.tiles[places->tile].tile.slots(); ++s)
        array(places->tile, 1 + own + s)[places->lane] = terms.by_slot[slot++];
    }
  }
  for (Index t = 0; t < count(units.tiles); ++t) {
    const auto& [tile, sums] = units.tiles[t];
    sums.add_value(array(t, 0));
    for (Index a = 0; a < own; ++a) sums.add_score(a, array(t, 1 + a));
    for (Index s = 0; s < tile.slots(); ++s) sums.add_slot(s, array(t, 1 + own + s), tile.zeros());
  }
  if (margin_size == 0) return;
  first.add_margin_curvature(0, hessian);
  for (Index a = 0; a < own; ++a) {
    for (Index c = 0; c < margin_size; ++c)
      first.mixed_totals(0, c)[a] += hessian(margin_size + a, c);
    for (Index b = 0; b <= a; ++b)
      first.add_total_curvature(a, b, hessian(margin_size + a, margin_size + b));
  }
}

void Structured::score(const double* /*natural*/, const LatentTile& tile, TileSums& sums) const {
  need_one_row(tile.pattern().cells);
  MarginTerms(tile).add_to(sums);
}

void Structured::draw(const double* /*natural*/, std::uint64_t key, Index first,
                      Rows<double> z) const {
  need_one_row(z.columns);
  draw_latent_tile(generators(), 0, key, first, z);
}

std::vector<double> Structured::positions_of(const LawRequest& request) {
  if (!request.positions.empty()) return request.positions;
  need_one_row(count(request.order));
  return {0};
}

PlacedKernel Structured::kernel(const double* natural) const {
  return DenseKernel(*this, natural, *factors_);
}

std::unique_ptr<Regression> Structured::regression(const double* natural,
                                                   const std::vector<double>& positions) const {
  return std::make_unique<DenseRegression>(*this, natural, positions);
}

Work Structured::cost(const Pattern& pattern) const {
  Pattern box;
  for (const CensoredCell& cell : pattern.censored)
    box.add_cell(0, 0, cell.lower >= 0, cell.upper >= 0);
  const auto p = static_cast<double>(pattern.cells);
  const auto k = static_cast<double>(box.cells);
  const Work boxed = box.cells > kMaxNormalBox ? 4096 * k * (20 + k / 4) : normal_unit_cost(box);
  return 100 + p * p * (20 + p) + (k > 0 ? 2000 + boxed : 0);
}

std::unique_ptr<ScoreLaw> Structured::law(const LawRequest& request) const {
  return std::make_unique<StructuredLaw>(*this, request);
}

StructuredLaw::StructuredLaw(const Structured& structure, const LawRequest& request)
    : LikelihoodLaw(count(request.order)),
      structure_(structure.shared_from_this(), &structure),
      natural_(Eigen::Map<const Vector>(request.natural, structure.size())),
      positions_(Structured::positions_of(request)),
      regression_(structure.regression(natural_.data(), positions_)) {}

double StructuredLaw::log_likelihood(const std::vector<Interval>& ranges) {
  PlacedUnit unit;
  unit.needs_derivatives = false;
  for (Index k = 0; k < count(ranges); ++k) {
    if (!is_free(ranges[k])) unit.cells.push_back({positions_[k], ranges[k], -1, -1});
  }
  if (unit.cells.empty()) return 0;
  const auto rank = [](const PlacedCell& cell) {
    const Interval range = cell.range;
    const int kind = range.upper == kInf ? 1 : range.lower == -kInf ? 2 : 3;
    return std::pair(cell.position, is_observed(range) ? 0 : kind);
  };
  std::stable_sort(unit.cells.begin(), unit.cells.end(),
                   [&](const PlacedCell& a, const PlacedCell& b) { return rank(a) < rank(b); });
  Index slots = 0;
  for (PlacedCell& cell : unit.cells) {
    if (cell.range.lower == kInf || cell.range.upper == -kInf) return -kInf;
    if (cell.range.lower > -kInf) cell.lower = slots++;
    if (cell.range.upper < kInf) cell.upper = is_observed(cell.range) ? cell.lower : slots++;
  }
  unit.slopes.resize(0, slots);
  PlacedTerms terms;
  clear_terms(terms, slots, 0, natural_.size());
  if (!kernel_) kernel_ = structure_->kernel(natural_.data());
  kernel_(unit, terms);
  error = std::max(error, terms.error);
  return terms.value;
}

PlacedKernel Levels::kernel(const double* natural) const {
  return [this, natural, dense = std::vector<PlacedKernel>(size()), own = PlacedTerms()](
             const PlacedUnit& unit, PlacedTerms& terms) mutable {
    const auto level = static_cast<Index>(unit.cells[0].position);
    const Index size = unit.slopes.rows();
    clear_terms(own, terms.by_slot.size(), size, 1);
    const auto is_exact = [](const PlacedCell& cell) { return cell.is_observed(); };
    if (is_dense(count(unit.cells), std::all_of(unit.cells.begin(), unit.cells.end(), is_exact))) {
      if (!dense[level]) dense[level] = Structured::kernel(natural);
      dense[level](unit, own);
    } else {
      score_by_factor(natural[level], unit, own);
    }
    terms.value = own.value;
    terms.error = own.error;
    terms.by_slot.swap(own.by_slot);
    terms.by_own[level] = own.by_own[0];
    const auto place = [&](Index k) { return k < size ? k : size + level; };
    for (Index c = 0; c <= size; ++c) {
      for (Index e = 0; e <= size; ++e) terms.hessian(place(e), place(c)) = own.hessian(e, c);
    }
  };
}

}  // namespace smvbs
