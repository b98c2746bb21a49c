// Local maximisation: Newton's method from one start, taken through the things that defeat it.
// Those are a cusp in the generator's density, a cured share of 0 or 1, the boundary of the
// feasible set, and a ridge. A ridge is a path along which the likelihood keeps rising while one
// parameter, such as lambda, goes to infinity.
//
// A supremum on the boundary or at the end of a ridge is approached in stages. Each is a Newton run
// with a weaker barrier than the last, or with that parameter held at a larger value.
#pragma once

#include "smvbs/search/objective.h"

namespace smvbs {

class Separation;
class Newton;
struct Escape;

// A stage on a path to a boundary, and where that path ended. A later path that has the same
// log-likelihood at the same stage is taken to be the same path.
struct Stage {
  int number;
  double value;
  Peak end{};
};

inline const Stage* find_stage(const std::vector<Stage>& known, const Stage& stage, double within) {
  for (const Stage& other : known) {
    if (other.number == stage.number && std::abs(other.value - stage.value) < within) return &other;
  }
  return nullptr;
}

class Climber {
 public:
  Climber(const Problem& problem, Objective& objective);
  ~Climber();

  const Problem& problem() const { return problem_; }
  const Sample& sample() const { return objective_.likelihood().sample(); }
  bool may_escape() const { return may_escape_; }
  Index ridge_at() const { return ridge_at_; }
  double ridge_start() const { return ridge_start_; }
  bool is_over_budget() const { return objective_.is_over_budget(); }
  double tight() const { return problem_.tolerance * objective_.total_weight(); }

  // Runs to a local maximum. It stops early with kEscaped where the ridge's parameter is large or
  // has stopped mattering, and with kCornered near the boundary of the feasible set.
  Peak climb(Vector theta, double tolerance, double cusp_width);
  // A point at a boundary is a poor start once anything else has moved. This keeps its direction.
  Vector eased(Vector theta) const;
  // Moves back from the boundary of the feasible set, unless no maximum can lie there.
  void retreat(Vector& theta) const;
  // The local maximum with one more parameter held fixed.
  Peak holding(Vector theta, Index place, double tolerance = kRough);
  // Multiplies the ridge's parameter by ten, again and again, from a point that is best for its own
  // value. If the likelihood never falls, it is infinite, and the last stage stands for the limit.
  // This and follow_barrier() stop early on a path that is levelling off below `wanted`.
  Peak follow_ridge(Peak stage, double wanted);
  // Stage zero of the log barrier method (Fiacco and McCormick, 1968).
  Peak behind_barrier(Peak from);
  // The stages after `number`, each with a tenth of the barrier's weight. Their maxima converge if
  // the likelihood has one inside the feasible set, and otherwise keep closing in on the boundary.
  // A path that meets one of the `known` stages ends as that did.
  //
  // A path that gains little for many iterations is returned unfinished, with `paused_at` set, so
  // that the caller can resume it if it turns out to matter. No path is paused twice.
  Peak follow_barrier(Peak stage, int number, std::vector<Stage>& known, double wanted);
  // From now on, a path is also paused once it is clear how its final log-likelihood will compare
  // with these two values.
  void compare_with(Interval levels) { levels_ = levels; }

  // Newton's method alone, and what it knows of the point where it last stopped.
  Peak newton_steps(Vector theta, double tolerance, int most);
  const Derivatives& current() const;
  double variance(Index place);
  Vector tangent(Index place);

 private:
  Peak behind_barrier(const Peak& from, double weight, double least_clearance);
  Peak end_if_level(Peak peak);
  Peak refined(const Peak& stage);
  Peak peak_near(const Peak& stage);
  bool is_cornered(const Peak& peak);
  bool can_wait(const Peak& stage, double rest, int iterations) const;
  void go_to_end(Peak& stage, const Vector& before);
  Peak maximize(Vector theta, const std::vector<Index>& free, double tolerance,
                const Escape& escape, double cusp_width = rounding::kStage);
  Peak through_cusp(Vector theta, const std::vector<Index>& free, double tolerance,
                    const Escape& escape, double cusp_width);
  Separation separation(const Vector& theta, const std::vector<Index>& free, double size) const;

  const Problem& problem_;
  Objective& objective_;
  std::unique_ptr<Newton> newton_;
  bool cusp_;
  bool may_corner_;
  bool loose_scale_;
  bool may_escape_ = false;
  Index ridge_at_ = 0;
  double ridge_start_ = kInf;
  std::optional<Interval> levels_;
};

}  // namespace smvbs
