// Profiles of parameters.
#include "smvbs/fit/profile.h"
#include "task.h"

using namespace glue;

namespace {

// Calls work(side, profile) for both sides of a profile: at once if the refits are small.
template <class Work>
void on_both_sides(const Task& task, SEXP parameter, int threads, const Work& work) {
  const Index place = Rf_asInteger(field(parameter, "place"));
  const std::vector<double> range = glue::doubles(field(parameter, "range"));
  const bool large = smvbs::Likelihood(task.problem.model, task.sample, 1).cost() > 1e6;
  smvbs::run_tasks(2, large ? 1 : threads, [&](Index side) {
    smvbs::Profile profile(task.problem, task.sample, place, {range[0], range[1]},
                           large ? threads : 1);
    work(side, profile);
  });
}

}  // namespace

// A column for each side of a parameter's profile: its limit's position, the highest value met, and
// whether the refit there converged. `parameter` has its `place` and `range`, and each of the two
// `walks` the fields of a Walk.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_limits(SEXP problem, SEXP parameter, SEXP walks, double top, double cutoff,
                        int threads) {
  const Task task(problem);
  std::vector<smvbs::Walk> sides;
  for (Index side = 0; side < 2; ++side) {
    SEXP walk = VECTOR_ELT(walks, side);
    const auto get = [&](const char* name) { return Rf_asReal(field(walk, name)); };
    sides.push_back({as_vector(field(walk, "from")), get("side"), get("first"), get("step"),
                     get("end"), get("inward") != 0});
  }
  const double unit = task.sample.weight_unit;
  Matrix table(3, 2);
  on_both_sides(task, parameter, threads, [&](Index side, smvbs::Profile& profile) {
    const smvbs::Walk& walk = sides[side];
    // A walk that starts at its end has nowhere to go.
    const smvbs::ProfileLimit limit = std::isinf(walk.first)
                                          ? smvbs::ProfileLimit{walk.first}
                                          : profile.limit(walk, top / unit, cutoff / unit);
    table(0, side) = limit.position;
    table(1, side) = limit.highest * unit;
    table(2, side) = limit.converged ? 1 : 0;
  });
  return to_r(table);
}

// The profile at the two vectors of `positions`, each of which leads away from the problem's start.
// [[Rcpp::export(rng = false)]]
SEXP cpp_profile_values(SEXP problem, SEXP parameter, SEXP positions, bool rugged, int threads) {
  const Task task(problem);
  std::array<std::vector<double>, 2> sides{glue::doubles(VECTOR_ELT(positions, 0)),
                                           glue::doubles(VECTOR_ELT(positions, 1))};
  on_both_sides(task, parameter, threads, [&](Index side, smvbs::Profile& profile) {
    sides[side] = profile.values(task.problem.start, sides[side], rugged);
    for (double& value : sides[side]) value *= task.sample.weight_unit;
  });
  return list_of({Rcpp::wrap(sides[0]), Rcpp::wrap(sides[1])});
}
