// The function that is maximised: the log-likelihood with any penalty, in the optimiser's
// parameters.
#pragma once

#include "smvbs/likelihood/likelihood.h"
#include "smvbs/search/strategy.h"

namespace smvbs {

class Objective {
 public:
  Objective(const Problem& problem, const Sample& sample, int threads)
      : problem_(problem),
        strategy_(*problem.strategy),
        likelihood_(problem.model, sample, threads),
        at_(problem.model.dependence_at()),
        ridge_(strategy_.ridge()),
        weight_(sample.total_weight()) {}

  const Likelihood& likelihood() const { return likelihood_; }
  double total_weight() const { return weight_; }
  Index evaluations() const { return evaluations_; }

  // Sets a budget of evaluations. Where each is costly and the likelihood has no ordinary maximum,
  // a search could take hours. The budget keeps what follows to seconds for a small sample, unless
  // the user asks for more starts or iterations. A search that is over budget begins no more Newton
  // runs, and one that is far over it also ends any run that is slow to converge.
  void limit_work(double share = 1) {
    constexpr Work kBudgetWork = 1e9, kMostWork = 5e9;
    constexpr double kPathEvaluations = 150;  // that a boundary needs, however costly
    constexpr double kFewCells = 200, kUsualStarts = 10, kUsualIterations = 200;
    const auto cells =
        static_cast<double>(likelihood_.sample().rows * likelihood_.sample().margins);
    const double factor =
        std::max(1.0, cells / kFewCells) *
        std::max({1.0, problem_.starts / kUsualStarts, problem_.max_iterations / kUsualIterations});
    const auto done = static_cast<double>(evaluations_);
    budget_ = done + factor * std::max(share * kBudgetWork / likelihood_.cost(), kPathEvaluations);
    hard_budget_ =
        done + factor * std::max(share * kMostWork / likelihood_.cost(), 2 * kPathEvaluations);
  }
  bool is_over_budget() const { return static_cast<double>(evaluations_) > budget_; }
  bool is_far_over_budget() const { return static_cast<double>(evaluations_) > hard_budget_; }
  void set_rounding(double width) { rounding_ = width; }
  void set_barrier(double weight) { barrier_ = weight; }

  // Whether lambda is so large that the likelihood falls abruptly wherever a latent value changes
  // sign.
  bool has_walls(const Vector& theta) const {
    return ridge_ && std::abs(theta[at_ + ridge_->place]) > kWalledHeight;
  }

  double clearance(const Vector& theta) { return strategy_.clearance(natural_part(theta)); }

  double barrier(const Vector& theta) { return added(theta, &Strategy::add_barrier, barrier_); }
  double penalty(const Vector& theta) {
    return strategy_.is_penalized() ? added(theta, &Strategy::add_penalty, 1) : 0;
  }

  // How much of a value may be rounding or quadrature error.
  double noise(double value) const {
    return kRelativeNoise * std::abs(value) +
           (likelihood_.sample().complete() ? kUnitNoise : kCensoredNoise) * weight_;
  }

  void evaluate(const Vector& theta, Derivatives& out) {
    const Vector& natural = links_.natural(problem_, theta);
    problem_.restraint ? recall(natural, out) : likelihood_.evaluate(natural, rounding_, out);
    if (out.value != -kInf) add_terms(theta, natural, out);
    evaluations_ += 1 + static_cast<Index>(out.surplus / likelihood_.cost());
  }

 private:
  static constexpr double kWalledHeight = 8;       // asinh(lambda), past which has_walls()
  static constexpr double kRelativeNoise = 1e-14;  // from rounding a long sum
  static constexpr double kUnitNoise = 1e-13;      // from each unit's special functions
  static constexpr double kCensoredNoise = 1e-11;  // or from its quadrature
  static constexpr double kStiffness = 1e4;        // of the cubic penalty past most_shape

  using Addition = void (Strategy::*)(const double*, double, Index, Derivatives&) const;

  struct Evaluation {
    Vector natural;
    double rounding;
    Derivatives at;
  };

  void add_terms(const Vector& theta, const Vector& natural, Derivatives& out) {
    if (strategy_.is_penalized()) {
      strategy_.add_penalty(natural.data() + at_, 1 / likelihood_.sample().weight_unit, at_, out);
    }
    if (barrier_ != 0) strategy_.add_barrier(natural.data() + at_, barrier_, at_, out);
    links_.apply_chain_rule(out);
    if (const double excess = theta[0] - problem_.most_shape; excess > 0 && problem_.is_free(0)) {
      const double stiffness = kStiffness * weight_ * excess;
      out.value -= stiffness * excess * excess;
      out.gradient[0] -= 3 * stiffness * excess;
      out.hessian(0, 0) -= 6 * stiffness;
    }
    if (problem_.restraint) problem_.restraint->add(problem_, theta, out);
  }

  // A profile changes its constraint term between Newton runs, and each run starts where the last
  // ended, so the likelihood there is kept. So is the first, since the search for each limit goes
  // back to that point.
  void recall(const Vector& natural, Derivatives& out) {
    const double rounding = problem_.model.has_cusp() ? rounding_ : 0;
    for (const Evaluation& known : first_and_last_) {
      if (known.rounding != rounding || known.natural != natural) continue;
      out = known.at;
      return;
    }
    likelihood_.evaluate(natural, rounding_, out);
    if (count(first_and_last_) == 2) first_and_last_.pop_back();
    first_and_last_.push_back({natural, rounding, out});
  }

  const double* natural_part(const Vector& theta) {
    return links_.natural(problem_, theta).data() + at_;
  }

  double added(const Vector& theta, Addition add, double weight) {
    Derivatives alone;
    alone.reset(theta.size() - at_);
    (strategy_.*add)(natural_part(theta), weight, 0, alone);
    return alone.value;
  }

  const Problem& problem_;
  const Strategy& strategy_;
  Likelihood likelihood_;
  Index at_;
  std::optional<Ridge> ridge_;
  double weight_;
  double rounding_ = 0;
  double barrier_ = 0;
  Index evaluations_ = 0;
  double budget_ = kInf;
  double hard_budget_ = kInf;
  Links links_;
  std::vector<Evaluation> first_and_last_;
};

}  // namespace smvbs
