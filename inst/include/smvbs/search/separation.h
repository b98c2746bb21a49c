// Coefficients that are infinite, as under separation in a logistic regression. They go there along
// directions that change the predictor of some cells, and leave that of all others as it is. The
// logit of a cured share does so where that is 0 or 1, and a log scale where every one of those
// cells is censored on the side towards which it moves.
//
// A cell's position is that logit, or the log of its scale over its censoring time. It has a size s
// where its less likely outcome has a chance of about exp(-s).
#pragma once

#include <array>
#include <cmath>

#include "smvbs/search/problem.h"

namespace smvbs {

class Separation {
 public:
  static constexpr double kReached = 30;  // the size that counts as infinite, in R/ too

  // Whether a scale may be infinite or zero. Usually a few of the failures show that none can.
  static bool has_loose_scale(const Model& model, const Sample& sample) {
    if (!sample.upper || sample.steps || model.has_curve()) return false;
    const Index stride = 1 + sample.units / (64 * model.terms[kScale]);
    const bool named = has_known_cause(sample);
    for (Index j = 0; j < model.margins(); ++j) {
      if (pin_scale(sample, j, stride, named)) continue;
      if (stride == 1 || !pin_scale(sample, j, 1, named)) return true;
    }
    return false;
  }

  // Cells beyond `size` are taken to be going to infinity.
  Separation(const Problem& problem, const Sample& sample, const std::vector<Index>& free,
             const Vector& theta, double size, bool loose_scale)
      : problem_(problem),
        model_(problem.model),
        sample_(sample),
        named_(loose_scale && has_known_cause(sample)) {
    for (Index j = 0; j < model_.margins(); ++j) {
      if (loose_scale) find_directions(kScale, j, free, theta, size);
      if (model_.cure == CureLink::kLogit)
        find_directions(model_.cure_predictor(), j, free, theta, size);
    }
  }

  bool exists() const { return !found_.empty(); }

  // Without one coefficient for each direction, since the likelihood has no curvature along those.
  std::vector<Index> determined(std::vector<Index> free) const {
    for (const Index place : pivots_) free = all_but(std::move(free), place);
    return free;
  }

  // Moves along the directions until the least of those cells has this size.
  Vector moved(Vector theta, double size) const {
    for (const Directions& own : found_) {
      if (own.step.size() > 0) own.add(move_to(own, theta, size), theta);
    }
    return theta;
  }

  // Moves on until rounding makes the outcomes certain. Also gives the way there from where they
  // are in doubt.
  Vector at_limit(Vector theta, Vector& outward) const {
    constexpr double kInDoubt = 1, kLimit = 40;
    outward.setZero(theta.size());
    for (const Directions& own : found_) {
      if (own.step.size() == 0) continue;
      const Vector back = move_to(own, theta, kInDoubt);
      // Under heavy tails, Newton's method may have gone further.
      const Vector lacking = reaches(own.predictor, own.cells, theta, kLimit) - own.depths;
      const Vector onward = own.steps_for(lacking.cwiseMax(0.0) - own.speeds(back)) * own.step;
      own.add(back + onward, theta);
      own.add(onward, outward);
    }
    return theta;
  }

 private:
  static constexpr double kStill = 1e-6;  // a change in a position that is only rounding

  struct Directions {
    Index predictor;
    Index at;                   // where the margin's coefficients start
    Matrix basis{};             // a column for each direction
    std::vector<Cell> cells{};  // that they move
    Matrix moves{};             // of the position of each, in a row
    Vector signs{}, depths{};   // which way is outward, and how far out it lies
    Cholesky cross{};
    Vector step{};            // a combination that takes them all outward, if one was found
    bool is_grouped = false;  // whether it takes them about equally far

    // The combination of directions that comes nearest to taking them these distances outward.
    Vector nearest(const Vector& distances) const {
      const Vector changes = distances.cwiseProduct(signs);
      Vector combination(moves.cols());
      multiply_transposed(moves, changes, combination);
      cross.solve_in_place(combination.data());
      return combination;
    }

    // How far a combination takes each outward.
    Vector speeds(const Vector& combination) const {
      Vector changes(moves.rows());
      multiply(moves, combination, changes);
      return changes.cwiseProduct(signs);
    }

    double steps_for(const Vector& distances) const {
      return distances.cwiseQuotient(speeds(step)).maxCoeff();
    }

    void add(const Vector& combination, Vector& theta) const {
      for (Index d = 0; d < combination.size(); ++d)
        theta.segment(at, basis.rows()) += combination[d] * basis.col(d);
    }

    // Cells on both sides of a threshold in a covariate keep their proportions.
    bool find_step() {
      step = nearest(Vector::Ones(signs.size()));
      is_grouped = speeds(step).minCoeff() > kStill;
      if (!is_grouped) step = nearest(depths);
      if (!(speeds(step).minCoeff() > kStill)) step.resize(0);
      return step.size() > 0;
    }
  };

  static bool has_known_cause(const Sample& sample) {
    for (Index unit = 0; sample.first_only && unit < sample.units; ++unit) {
      if (sample.possible_causes(unit) == 1) return true;
    }
    return false;
  }

  // 1 for a cell whose likelihood rises to 1 with its scale, -1 if with a falling scale, or else 0.
  // Among modes that known causes have `named`, the others can take a failure of unknown cause.
  static double open_side(const Sample& sample, Cell at, bool named) {
    const Interval limits = sample.limits(at);
    if (limits.upper == kInf || (named && sample.possible_causes(at.row) > 1)) return 1;
    return limits.lower == 0 && !(sample.entry && sample.entry[sample.place(at)] > 0) ? -1 : 0;
  }

  // Whether the other cells of every stride-th unit determine the coefficients of a scale.
  static bool pin_scale(const Sample& sample, Index j, Index stride, bool named) {
    constexpr double kRounding = 1e-9;
    const Predictor& scale = sample.predictors[kScale];
    Matrix cross = Matrix::Zero(scale.terms, scale.terms);
    for (Index i = 0; i < sample.units; i += stride) {
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        if (at.margin != j || open_side(sample, at, named) != 0) continue;
        for (Index b = 0; b < scale.terms; ++b) {
          for (Index a = b; a < scale.terms; ++a)
            cross(a, b) += sample.covariate(scale, at, a) * sample.covariate(scale, at, b);
        }
      }
    }
    return Cholesky(cross, -kRounding * (1 + cross.trace())).positive_definite();
  }

  double position(Index k, Cell at, const Vector& theta) const {
    return k == kScale ? -model_.log_residual(sample_, theta, at)
                       : model_.parameter(k, sample_, theta, at);
  }

  // How far out each cell would have this size.
  Vector reaches(Index k, const std::vector<Cell>& cells, const Vector& theta, double size) const {
    constexpr double kMostReach = 5;  // times the size, since heavy tails would overflow
    Vector result = Vector::Constant(count(cells), size);
    if (k != kScale || cells.empty()) return result;
    const Margin* family = model_.families[cells[0].margin];
    const double score = model_.generators[cells[0].margin]->tail_quantile(-size);
    std::array<double, kMostParameters> parameters{}, last{};
    for (Index i = 0; i < result.size(); ++i) {
      for (Index m = 0; m < family->size(); ++m)
        parameters[m] = m == kScale ? 0 : model_.parameter(m, sample_, theta, cells[i]);
      const double side = open_side(sample_, cells[i], named_);
      if (i > 0 && parameters == last && side == open_side(sample_, cells[i - 1], named_)) {
        result[i] = result[i - 1];
        continue;
      }
      last = parameters;
      const double time = CellMargin{family, parameters, 1}.time(-side * score);
      result[i] = std::fmin(-side * std::log(time), kMostReach * size);
    }
    return result;
  }

  Vector move_to(const Directions& own, const Vector& theta, double size) const {
    const Vector lacking = reaches(own.predictor, own.cells, theta, size) - own.depths;
    const Vector move = own.is_grouped ? own.nearest(lacking) : Vector::Zero(own.step.size());
    return move + own.steps_for(lacking - own.speeds(move)) * own.step;
  }

  void find_directions(Index k, Index j, const std::vector<Index>& free, const Vector& theta,
                       double size) {
    const auto side = [&](Cell at) {
      return k == kScale ? open_side(sample_, at, named_)
                         : std::copysign(1.0, position(k, at, theta));
    };
    std::vector<Cell> open, far, others;
    sample_.for_each_cell(j, [&](Cell at, double) {
      if (!is_missing(sample_.limits(at))) (side(at) != 0 ? open : others).push_back(at);
    });
    const Vector least = reaches(k, open, theta, size);
    for (Index i = 0; i < count(open); ++i)
      (side(open[i]) * position(k, open[i], theta) > least[i] ? far : others).push_back(open[i]);
    if (far.empty()) return;
    Directions own{k, model_.place(k, j)};
    const std::vector<Index> pivots = null_space(design(k, others), free, own);
    // A group whose alpha is free has neither that nor its scale determined.
    const auto is_held = [&](const Edge& edge) {
      return std::find(pivots.begin(), pivots.end(), edge.scale) != pivots.end();
    };
    if (pivots.empty() || std::any_of(problem_.edges.begin(), problem_.edges.end(), is_held))
      return;
    Matrix moves(count(far), count(pivots));
    multiply(design(k, far), own.basis, moves);
    for (Index i = 0; i < count(far); ++i) {
      if (moves.row(i).cwiseAbs().maxCoeff() < kStill) continue;
      moves.row(count(own.cells)) = moves.row(i);
      own.cells.push_back(far[i]);
    }
    if (own.cells.empty()) return;
    own.moves = moves.topRows(count(own.cells));
    own.signs = own.depths = Vector::Zero(count(own.cells));
    for (Index i = 0; i < count(own.cells); ++i) {
      own.signs[i] = side(own.cells[i]);
      own.depths[i] = own.signs[i] * position(k, own.cells[i], theta);
    }
    Matrix cross(count(pivots), count(pivots));
    multiply_transposed(own.moves, own.moves, cross);
    // A direction that moves no cell at all is undetermined, not infinite.
    if (!own.cross.compute(cross, -square(kStill))) return;
    // A slope has a finite maximum between run-outs on both sides of the failures.
    if (!own.find_step() && k == kScale) return;
    pivots_.insert(pivots_.end(), pivots.begin(), pivots.end());
    found_.push_back(std::move(own));
  }

  Matrix design(Index k, const std::vector<Cell>& cells) const {
    const Predictor& predictor = sample_.predictors[k];
    Matrix rows(count(cells), predictor.terms);
    for (Index c = 0; c < rows.cols(); ++c) {
      for (Index i = 0; i < rows.rows(); ++i)
        rows(i, c) = sample_.covariate(predictor, cells[i], c);
    }
    return rows;
  }

  // Sets the basis to the null space of the free columns, by Gram-Schmidt. Returns the places of
  // those that the earlier ones determine.
  static std::vector<Index> null_space(Matrix columns, const std::vector<Index>& free,
                                       Directions& own) {
    Matrix mix = Matrix::Identity(columns.cols(), columns.cols());
    std::vector<Index> independent, pivots;
    for (Index c = 0; c < columns.cols(); ++c) {
      if (!std::binary_search(free.begin(), free.end(), own.at + c)) continue;
      for (const Index b : independent) {
        const double overlap = columns.col(b).dot(columns.col(c)) / columns.col(b).squaredNorm();
        columns.col(c) -= overlap * columns.col(b);
        mix.col(c) -= overlap * mix.col(b);
      }
      if (columns.col(c).norm() > kStill) {
        independent.push_back(c);
      } else {
        pivots.push_back(own.at + c);
      }
    }
    own.basis.resize(mix.rows(), count(pivots));
    for (Index d = 0; d < count(pivots); ++d) own.basis.col(d) = mix.col(pivots[d] - own.at);
    return pivots;
  }

  const Problem& problem_;
  const Model& model_;
  const Sample& sample_;
  bool named_;
  std::vector<Directions> found_;
  std::vector<Index> pivots_;
};

}  // namespace smvbs
