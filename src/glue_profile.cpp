// Profiles of parameters and of predictions, and their calibration.
#include <deque>
#include <memory>
#include <optional>

#include "questions.h"
#include "smvbs/bounds/contrast.h"
#include "smvbs/bounds/limits.h"
#include "smvbs/likelihood/likelihood.h"

using namespace glue;

namespace {

// Calls work(k, threads) for each of `size` walks, in parallel if the refits are small. A walk is
// the search along a profile for one limit.
template <class Work>
void for_each_walk(const Task& task, Index size, int threads, const Work& work) {
  const int inner =
      smvbs::Likelihood(task.problem.model, task.sample, 1).threads_for_each(size, threads);
  smvbs::run_tasks(size, inner > 1 ? 1 : threads, [&](Index k) { work(k, inner); });
}

smvbs::HeldParameter as_held(SEXP parameter) {
  const std::vector<double> range = doubles(field(parameter, "range"));
  return {Rf_asInteger(field(parameter, "place")), {range[0], range[1]}};
}

// Calls find(k, threads) for each of `size` limits. `highest` is the greatest objective met.
template <class Find>
SEXP find_limits(const Task& task, Index size, int threads, const Find& find) {
  Vector position(size);
  Vector highest(size);
  Vector converged(size);
  Matrix theta = Matrix::Constant(task.problem.model.size(), size, smvbs::kNaN);
  for_each_walk(task, size, threads, [&](Index k, int inner) {
    const smvbs::Limit limit = find(k, inner);
    position[k] = limit.position;
    highest[k] = limit.highest * task.sample.weight_unit;
    converged[k] = limit.converged ? 1 : 0;
    if (limit.theta.size() > 0) theta.col(k) = limit.theta;
  });
  return list_of({{"position", to_r(position)},
                  {"highest", to_r(highest)},
                  {"converged", to_r(converged)},
                  {"theta", to_r(theta)}});
}

// For each walk: its `quantity`, counting from 1, a signed `root`, and the position of its start.
struct QuantityWalks {
  std::vector<double> quantity, root, origin;

  explicit QuantityWalks(SEXP from)
      : quantity(doubles(field(from, "quantity"))),
        root(doubles(field(from, "root"))),
        origin(doubles(field(from, "origin"))) {}
};

// From a matrix with a column of weights for each coefficient, or from imagined `units` and their
// `questions`. Units with weights are a fleet, which makes one quantity. With `paths`, each
// quantity is a stress, whose questions run from number `begin` up to `end`. With `compared`, each
// is a contrast between quantities of two such sets.
class Quantities {
 public:
  explicit Quantities(SEXP from) {
    if (Rf_isMatrix(from)) {
      weights_ = rows(from);
    } else if (SEXP compared = field(from, "compared"); !Rf_isNull(compared)) {
      for (const Index k : {0, 1}) {
        SEXP own = VECTOR_ELT(compared, k);
        Side& side = sides_.emplace_back();
        side.quantities = std::make_unique<Quantities>(field(own, "quantities"));
        side.forms = rows(field(own, "forms"));
        SEXP tables = field(own, "tables");
        for (Index i = 0; i < Rf_xlength(tables); ++i)
          side.tables.push_back(doubles(VECTOR_ELT(tables, i)));
      }
      scales_ = rows(field(from, "scales"));
      is_ratio_ = Rf_asLogical(field(from, "is_ratio")) == 1;
    } else {
      units_ = as_imagined_units(field(from, "units"));
      questions_.emplace(field(from, "questions"));
      SEXP paths = field(from, "paths");
      if (!Rf_isNull(paths)) paths_ = rows(paths);
    }
  }

  std::unique_ptr<smvbs::Quantity> operator()(double number) const {
    const auto k = static_cast<Index>(number) - 1;
    if (!sides_.empty()) {
      return std::make_unique<smvbs::Contrast>(sides_[0].compared(k), sides_[1].compared(k),
                                               is_ratio_, scales_.column(k)[0],
                                               scales_.column(k)[1]);
    }
    if (paths_.rows > 0) {
      const auto path = [&](PathColumn column) { return paths_.column(column)[k]; };
      return smvbs::make_stress(
          units_, {questions(static_cast<Index>(path(kBegin)), static_cast<Index>(path(kEnd))),
                   path(kFirst), path(kSpacing), path(kShare), path(kDirection)});
    }
    if (questions_ && units_.sample.weights)
      return smvbs::make_fleet_reliability(units_, questions(0, questions_->size()));
    if (questions_) return smvbs::make_prediction(units_, (*questions_)[k]);
    return std::make_unique<smvbs::Coefficient>(
        Eigen::Map<const Vector>(weights_.column(k), weights_.rows));
  }

 private:
  enum PathColumn { kBegin, kEnd, kFirst, kSpacing, kShare, kDirection };

  // A column of `forms` has the number of a contrast's quantity, or 0, and the next five fields of
  // a Compared.
  struct Side {
    std::unique_ptr<Quantities> quantities;
    smvbs::Rows<const double> forms{};
    std::vector<std::vector<double>> tables;

    smvbs::Compared compared(Index k) const {
      const double* form = forms.column(k);
      smvbs::Compared own{nullptr, form[1], form[2], form[3], form[4], form[5] != 0, {}};
      if (form[0] > 0) own.quantity = (*quantities)(form[0]);
      if (!tables.empty()) own.table = tables[k];
      return own;
    }
  };

  std::vector<smvbs::Question> questions(Index begin, Index end) const {
    std::vector<smvbs::Question> some(end - begin);
    for (Index i = begin; i < end; ++i) some[i - begin] = (*questions_)[i];
    return some;
  }

  smvbs::Rows<const double> weights_{};
  smvbs::Rows<const double> paths_{};
  smvbs::ImaginedUnits units_;
  std::optional<Questions> questions_;
  std::vector<Side> sides_;
  smvbs::Rows<const double> scales_{};  // each contrast's unit and extent
  bool is_ratio_ = false;
};

}  // namespace

// Limits along the profiles of parameters, which share the threads. Each of the `profiles` has a
// `problem`, and its parameter's `place` and `range`. Each of the `walks` has its `profile`,
// counting from 1, a `cutoff`, a maximum `from` and the fields of a Walk.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_limits(SEXP profiles, SEXP walks, double top, int threads) {
  struct Plan {
    const Task* task;
    smvbs::HeldParameter held;
    Vector from;
    smvbs::Walk walk;
    double cutoff;
  };
  std::deque<Task> tasks;
  for (Index k = 0; k < Rf_xlength(profiles); ++k)
    tasks.emplace_back(field(VECTOR_ELT(profiles, k), "problem"));
  const double unit = tasks[0].sample.weight_unit;
  std::vector<Plan> plans;
  for (Index k = 0; k < Rf_xlength(walks); ++k) {
    SEXP walk = VECTOR_ELT(walks, k);
    const auto get = [&](const char* name) { return Rf_asReal(field(walk, name)); };
    const auto profile = static_cast<Index>(get("profile")) - 1;
    Plan& plan = plans.emplace_back();
    plan.task = &tasks[profile];
    plan.held = as_held(VECTOR_ELT(profiles, profile));
    plan.from = as_vector(field(walk, "from"));
    plan.walk = {get("origin"), get("side"), get("first"),
                 get("step"),   get("end"),  get("inward") != 0};
    plan.cutoff = get("cutoff") / unit;
  }
  return find_limits(tasks[0], smvbs::count(plans), threads, [&](Index k, int inner) {
    const Plan& plan = plans[k];
    return smvbs::parameter_limit(plan.task->problem, plan.task->sample, plan.held, plan.from,
                                  plan.walk, top / unit, plan.cutoff, inner);
  });
}

// The same for quantities. The `walks` also have a column each in the matrix `from` of the maxima
// that they start at, and share the best local maxima in `peaks`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_quantity_limits(SEXP problem, SEXP quantities, SEXP walks, double top, int threads) {
  const Task task(problem);
  const Quantities quantity(quantities);
  const QuantityWalks plan(walks);
  const auto from = rows(field(walks, "from"));
  const double unit = task.sample.weight_unit;
  double widest = 0;
  for (const double root : plan.root) widest = std::max(widest, std::abs(root));
  smvbs::Landmarks landmarks;
  const auto peaks = rows(field(walks, "peaks"));
  for (Index k = 0; k < peaks.columns; ++k)
    landmarks.peaks.emplace_back(Eigen::Map<const Vector>(peaks.column(k), peaks.rows));
  landmarks.outline = smvbs::outline_of_region(task.problem, task.sample, top / unit,
                                               widest / std::sqrt(unit), threads);
  return find_limits(task, from.columns, threads, [&](Index k, int inner) {
    return smvbs::quantity_limit(task.problem, task.sample, *quantity(plan.quantity[k]),
                                 Eigen::Map<const Vector>(from.column(k), from.rows),
                                 plan.origin[k], top / unit, plan.root[k] / std::sqrt(unit),
                                 landmarks, inner);
  });
}

// For each walk, the signed root at which the modified root is its `root`, or NaN. The problem
// starts at its maximum.
// [[Rcpp::export(rng = false)]]
SEXP cpp_critical_roots(SEXP problem, SEXP quantities, SEXP walks, double top, int threads) {
  const Task task(problem);
  const Quantities quantity(quantities);
  const QuantityWalks plan(walks);
  const smvbs::CriticalRoot critical_root =
      smvbs::critical_roots(task.problem, task.sample, top / task.sample.weight_unit, threads);
  Vector roots(smvbs::count(plan.root));
  for_each_walk(task, roots.size(), threads, [&](Index k, int inner) {
    roots[k] = critical_root(*quantity(plan.quantity[k]), plan.origin[k], plan.root[k], inner);
  });
  return to_r(roots);
}

// For each walk, the position of its calibrated limit by an expansion, or NaN.
// [[Rcpp::export(rng = false)]]
SEXP cpp_expanded_limits(SEXP problem, SEXP quantities, SEXP walks, double top, int threads) {
  const Task task(problem);
  const Quantities quantity(quantities);
  const QuantityWalks plan(walks);
  const smvbs::ExpandedLimit limit =
      smvbs::expanded_limits(task.problem, task.sample, top / task.sample.weight_unit, threads);
  Vector positions(smvbs::count(plan.root));
  smvbs::Blocks(positions.size(), 16).run(threads, [&](Index, Index begin, Index end) {
    smvbs::poll_interrupt();
    for (Index k = begin; k < end; ++k)
      positions[k] = limit(*quantity(plan.quantity[k]), plan.origin[k], plan.root[k]);
  });
  return to_r(positions);
}

// The signed roots after each of the `moves`, in the combination of the parameters that a column of
// `weights` gives. The problem starts at its maximum.
// [[Rcpp::export(rng = false)]]
SEXP cpp_nearby_roots(SEXP problem, SEXP weights, SEXP moves, double top, int threads) {
  const Task task(problem);
  const auto columns = rows(weights);
  const Vector move = as_vector(moves);
  const smvbs::NearbyRoots roots =
      smvbs::nearby_roots(task.problem, task.sample, top / task.sample.weight_unit, threads);
  Vector plain(move.size());
  Vector modified(move.size());
  for_each_walk(task, move.size(), threads, [&](Index k, int inner) {
    const smvbs::Roots found =
        roots(Eigen::Map<const Vector>(columns.column(k), columns.rows), move[k], inner);
    plain[k] = found.plain;
    modified[k] = found.modified;
  });
  return list_of({{"plain", to_r(plain)}, {"modified", to_r(modified)}});
}

// The profile at the `positions` that lead away from the problem's start, `below` and `above` it.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_values(SEXP problem, SEXP parameter, SEXP positions, bool rugged, int threads) {
  const Task task(problem);
  std::array<std::vector<double>, 2> sides{doubles(field(positions, "below")),
                                           doubles(field(positions, "above"))};
  const smvbs::HeldParameter held = as_held(parameter);
  for_each_walk(task, 2, threads, [&](Index side, int inner) {
    sides[side] =
        smvbs::profile_values(task.problem, task.sample, held, sides[side], rugged, inner);
    for (double& value : sides[side]) value *= task.sample.weight_unit;
  });
  return list_of({{"below", Rcpp::wrap(sides[0])}, {"above", Rcpp::wrap(sides[1])}});
}
