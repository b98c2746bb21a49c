// The search over a serial correlation, and any nugget after it.
//
// The optimiser holds angles: rho is a sine if it may be negative and otherwise a squared one, as
// the nugget is. So the ends of their ranges are ordinary maxima, but stationary points too, which
// no Newton run leaves.
#pragma once

#include "smvbs/dependence/structured/kalman.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/search/search_state.h"

namespace smvbs {

class SerialStrategy final : public Strategy {
 public:
  explicit SerialStrategy(const DependenceSettings& settings)
      : nugget_(settings.name != "serial"),
        signed_(settings.numbers("signed").at(0) != 0),
        tied_(nugget_ && settings.numbers("tied").at(0) != 0),
        usual_gap_(settings.numbers("usual_gap").at(0)) {}

  LogShape link(Index place, double angle) const override {
    const double sine = std::sin(angle);
    if (place == 0 && signed_) return {sine, std::cos(angle), -sine};
    // Exact independence leaves the other parameter no curvature, which Newton's method allows.
    if (std::abs(sine) < kNone) return {0, 0, 2};
    if (place == 1 && std::abs(std::cos(angle)) < kNone) return {1, 0, -2};
    return {sine * sine, std::sin(2 * angle), 2 * std::cos(2 * angle)};
  }

  void fold(double* angles) const override {
    const double rho = link(0, angles[0]).value;
    const double nugget = nugget_ ? link(1, angles[1]).value : 0;
    const bool independent = (tied_ ? 1 : std::abs(rho)) * (1 - nugget) < kSlightGain;
    angles[0] = independent ? 0 : std::asin(rho);
    if (nugget_) angles[1] = independent ? 0 : std::asin(nugget);
  }

  double clearance(const double* natural) const override { return room(natural).value(); }
  bool may_end_at_boundary(bool complete_data) const override { return !complete_data; }

  void add_barrier(const double* natural, double weight, Index at,
                   Derivatives& out) const override {
    const StructureJet barrier = weight * lanes::log(room(natural));
    out.value += barrier.value();
    for (Index a = 0; a <= nugget_; ++a) {
      out.gradient[at + a] += barrier.terms[1 + a];
      for (Index b = 0; b <= nugget_; ++b) out.hessian(at + a, at + b) += barrier.terms[3 + a + b];
    }
  }

  std::vector<Contained> contained(const Dependence& law) const override {
    if (!nugget_ || tied_) return {};
    std::vector<Contained> smaller{{law.settings(), {0}}};
    smaller[0].settings.name = "serial";
    return smaller;
  }

  void start(const Problem& problem, const Sample& sample, Vector& theta) const override {
    const Index at = problem.model.dependence_at();
    if (std::isnan(theta[at])) theta[at] = angle_of(lag_correlation(problem.model, sample, theta));
    if (nugget_ && !tied_ && link(0, theta[at]).value == 0) {
      if (std::isnan(theta[at + 1])) theta[at + 1] = 0;
      return;
    }
    if (nugget_ && std::isnan(theta[at + 1])) theta[at + 1] = kUsualNugget;
    if (tied_ && problem.is_free(at) && link(1, theta[at + 1]).value == 1) return;
    for (Index a = 0; a <= nugget_; ++a) {
      const double nudge = a == 0 ? kNudge / std::sqrt(usual_gap_) : kNudge;
      if (problem.is_free(at + a) && std::abs(link(a, theta[at + a]).slope) < kAtRest * nudge)
        theta[at + a] += nudge;
    }
  }

  void retreat(const Problem& problem, Vector& theta) const override {
    const Index at = problem.model.dependence_at();
    const double natural[] = {link(0, theta[at]).value, nugget_ ? link(1, theta[at + 1]).value : 0};
    if (clearance(natural) > kSafeClearance) return;
    move(problem, std::copysign(kRetreat, natural[0]), 1 - kRetreat, theta);
  }

  void scatter(const SearchState& search, int number, Vector& theta) const override {
    if (number % 3 < 2 && search.sample.has_few_joint_observations())
      disperse(search.problem, number, theta);
    retreat(search.problem, theta);
    start(search.problem, search.sample, theta);
  }

  void disperse(const Problem& problem, int number, Vector& theta) const override {
    const Index draw = Index{2} * number;
    const double rho = 0.99 * uniform_draw(0x5e71a1, draw);
    move(problem, signed_ && number % 3 == 1 ? -rho : rho, uniform_draw(0x5e71a1, draw + 1), theta);
  }

  double patience(const SearchState& search) const override {
    const bool is_plain = all_normal(search.problem.model.generators) && !search.sample.entry &&
                          !search.problem.model.has_cure();
    return is_plain && search.is_well_behaved() ? 0 : kLeastPatience;
  }

  // A slow fall after a large nugget is a rival to a quick fall after a small one. A weak
  // correlation can have a local maximum on each scale of the gaps.
  void explore(SearchState& search) const override {
    const auto climb = [&](double rho, double nugget) {
      Vector theta = search.peaks.best().theta;
      move(search.problem, rho, nugget, theta);
      search.peaks.climb_from(std::move(theta), kRough, rounding::kShifted);
    };
    if (!search.problem.frees_dependence()) return;
    if (nugget_) climb(0.97, 0.6);
    if (search.peaks.best_value() > search.centre.value + 2 * kFar) return;
    if (nugget_) climb(0.999, 0.9), climb(0.7, 0.8), climb(signed_ ? -0.95 : 0.2, 0.8);
    for (int scale = 0; !signed_ && std::pow(4, scale) < 4 * usual_gap_; ++scale) {
      Vector theta = search.peaks.best().theta;
      move(search.problem, 0.5, 0.3, theta, usual_gap_ / std::pow(4, scale));
      search.peaks.climb_from(std::move(theta), kRough, rounding::kShifted);
    }
    if (nugget_) prefer_independence(search);
  }

 private:
  static constexpr double kNone = 1e-7, kNudge = 0.05, kAtRest = 0.01,
                          kUsualNugget = 0.3;  // angles

  // With a nugget, independence is a whole ridge, on which a Newton run stalls. One point of it
  // stands for all.
  void prefer_independence(SearchState& search) const {
    if (search.peaks.best_value() > search.centre.value + kPoorGain) return;
    Vector theta = search.base();
    move(search.problem, 0, tied_ ? 1 : 0, theta);
    Peak peak = search.climber.newton_steps(std::move(theta), search.climber.tight(),
                                            search.problem.max_iterations);
    if (!peak.is_maximum() || peak.value < search.peaks.best_value() - kSlightGain) return;
    std::vector<Peak>& all = search.peaks.all();
    while (!all.empty() && all[0].value > peak.value - kSlightGain) all.erase(all.begin());
    all.insert(all.begin(), std::move(peak));
  }

  // One minus the size of the correlation at the usual gap.
  StructureJet room(const double* natural) const {
    const StructureJet power = serial_jet(natural[0], usual_gap_);
    const StructureJet kept = 1.0 + -parameter_jet(nugget_ ? natural[1] : 0, 1);
    return 1.0 + (power.value() < 0 ? 1.0 : -1.0) * (power * kept);
  }

  double angle_of(double rho, double gap = 0) const {
    return std::asin(signed_ ? rho : std::pow(rho, 0.5 / (gap > 0 ? gap : usual_gap_)));
  }

  // Sets those that are free. `rho` is at that gap, or at the usual one.
  void move(const Problem& problem, double rho, double nugget, Vector& theta,
            double gap = 0) const {
    const Index at = problem.model.dependence_at();
    if (problem.is_free(at)) theta[at] = angle_of(rho, gap);
    if (nugget_ && problem.is_free(at + 1)) theta[at + 1] = std::asin(std::sqrt(nugget));
  }

  // Of successive rows, where limits stand in for censored values.
  double lag_correlation(const Model& model, const Sample& sample, const Vector& theta) const {
    double products = 0;
    double squares = kTinyDivisor;
    for (Index i = 0; i < sample.units; ++i) {
      double last = kNaN;
      for (Index k = 0; k < sample.size_of(i); ++k) {
        const Cell at = sample.cell(i, k);
        if (is_missing(sample.limits(at))) continue;
        const double z =
            model.rough_score(sample, theta, at) * std::exp(-model.log_shape(sample, theta, at));
        const double before = std::exchange(last, z);
        if (!std::isfinite(z * before)) continue;
        products += sample.weight(i) * z * before;
        squares += sample.weight(i) * (z * z + before * before) / 2;
      }
    }
    const double most = sample.complete() ? 0.999 : 0.95;
    return std::clamp(products / squares, signed_ ? -most : 0.05, most);
  }

  bool nugget_;
  bool signed_;
  bool tied_;         // whether some rows share a time, and so are correlated even if rho is zero
  double usual_gap_;  // in positions
};

}  // namespace smvbs
