// Finds the shifts of log scale that give every unit's product of latent scores one sign. There the
// likelihood at infinite lambda is the independent one plus n log 2.
//
// Branch and bound: for some unit of the wrong sign, one scale must cross that unit's value. Each
// branch crosses in one coordinate, and forbids the crossing in those tried before it.
#pragma once

#include "smvbs/search/strategy.h"

namespace smvbs {

struct SignSplit {
  double cost;  // of the shifts, in independent log-likelihood
  double sign;
  std::vector<double> shifts;
  double least_product;  // the smallest |prod (residual - shift)|, leaving out units on a tie
};

class SeparationSearch {
 public:
  // `residuals` is coordinates by units. `errors` are the standard errors of the shifts, and zero
  // where a scale is fixed.
  SeparationSearch(const Matrix& residuals, const Vector& errors, double total_weight)
      : residuals_(residuals), errors_(errors), costs_(residuals.rows(), residuals.cols()) {
    for (Index i = 0; i < residuals.cols(); ++i) {
      for (Index j = 0; j < residuals.rows(); ++j) {
        const double distance = errors[j] > 0 ? residuals(j, i) / errors[j] : kInf;
        costs_(j, i) = cost_of(square(distance), total_weight);
      }
    }
  }

  // Those within `budget`, and within `slack` of the cheapest, cheapest first.
  std::vector<SignSplit> run(const std::vector<double>& signs, double budget, double slack) {
    bound_ = with_margin(budget + slack);
    slack_ = slack;
    for (const double sign : signs) {
      sign_ = sign;
      cuts_.assign(residuals_.rows(), Cut{});
      cells_seen_ = 0;
      explore(0);
    }
    const auto beyond = [&](const SignSplit& found) { return found.cost > bound_; };
    found_.erase(std::remove_if(found_.begin(), found_.end(), beyond), found_.end());
    std::stable_sort(found_.begin(), found_.end(),
                     [](const SignSplit& a, const SignSplit& b) { return a.cost < b.cost; });
    return found_;
  }

  // The independent log-likelihood that a move loses, from its squared length in standard errors.
  // It is the profile likelihood of a normal mean, which a margin's resembles.
  static double cost_of(double information, double total_weight) {
    return total_weight / 2 * std::log(1 + information / total_weight);
  }

  // For comparing costs, which are approximate.
  static double with_margin(double cost) { return kCostFactor * cost + kCostMargin; }

 private:
  // The cells that the search may look at for either sign, before it gives up.
  static constexpr Index kMostCells = 20000000;
  static constexpr double kCostFactor = 1.15, kCostMargin = 0.25;  // room for the error of a cost
  static constexpr double kMostStray = 0.1;  // standard errors past a crossed value: cheap

  // A latent score is positive where the residual is at least `threshold`.
  struct Cut {
    double threshold = 0;
    double least = -kInf;
    double most = kInf;
    double cost = 0;
    double tie = kNaN;  // the value that the scale is pinned on
  };

  // The next value up that rounding can tell from x.
  static double above(double x) { return x + 4 * kEpsilon * std::abs(x) + kTinyDivisor; }

  double crossing_cost(Index j, Index i) const {
    const Cut& cut = cuts_[j];
    const double residual = residuals_(j, i);
    const bool allowed = residual >= cut.threshold ? residual < cut.most : residual >= cut.least;
    return allowed ? costs_(j, i) - cut.cost : kInf;
  }

  bool has_wrong_sign(Index i) const {
    bool negative = sign_ < 0;
    for (Index j = 0; j < residuals_.rows(); ++j) {
      if (residuals_(j, i) == cuts_[j].tie) return false;
      negative ^= residuals_(j, i) < cuts_[j].threshold;
    }
    return negative;
  }

  // Whether a different unit shares the value, so that neither side of it may suit both.
  bool is_tied(Index j, Index i) const {
    const double* row = &residuals_(0, i);
    for (Index other = 0; other < residuals_.cols(); ++other) {
      if (residuals_(j, other) == residuals_(j, i) &&
          !std::equal(row, row + residuals_.rows(), &residuals_(0, other)))
        return true;
    }
    return false;
  }

  // The unit of the wrong sign that costs most to mend; -1 if none; -2 if one is past the bound.
  Index hardest_unit(double cost) const {
    Index hardest = -1;
    double most = -1;
    for (Index i = 0; i < residuals_.cols(); ++i) {
      if (!has_wrong_sign(i)) continue;
      double cheapest = kInf;
      for (Index j = 0; j < residuals_.rows(); ++j)
        cheapest = std::min(cheapest, crossing_cost(j, i));
      if (cost + cheapest > bound_) return -2;
      if (cheapest > most) most = cheapest, hardest = i;
    }
    return hardest;
  }

  void explore(double cost) {
    cells_seen_ += residuals_.size();
    if (cells_seen_ > kMostCells) return;
    const Index i = hardest_unit(cost);
    if (i == -1) record(cost);
    if (i < 0) return;
    const std::vector<Cut> entry = cuts_;
    while (true) {
      Index j = 0;
      for (Index k = 1; k < residuals_.rows(); ++k) {
        if (crossing_cost(k, i) < crossing_cost(j, i)) j = k;
      }
      const double crossed = cost + crossing_cost(j, i);
      if (crossed > bound_) break;
      const Cut before = cuts_[j];
      const double residual = residuals_(j, i);
      const bool upward = residual >= before.threshold;
      const double threshold = upward ? above(residual) : residual;
      cuts_[j] = {threshold, upward ? threshold : before.least, upward ? before.most : threshold,
                  costs_(j, i)};
      explore(crossed);
      // Tied units of opposite signs cannot both gain, so pinning loses log 2 at least.
      if (crossed + kLog2 <= bound_ && is_tied(j, i)) {
        cuts_[j] = {threshold, threshold, threshold, costs_(j, i), residual};
        explore(crossed + kLog2);
      }
      cuts_[j] = before;
      (upward ? cuts_[j].most : cuts_[j].least) = upward ? residual : above(residual);
    }
    cuts_ = entry;
  }

  void record(double cost) {
    SignSplit result{cost, sign_, std::vector<double>(cuts_.size()), kInf};
    bool pinned = false;
    for (Index j = 0; j < residuals_.rows(); ++j) {
      const Cut& cut = cuts_[j];
      double lower = cut.threshold - kMostStray * errors_[j];
      double upper = cut.threshold + kMostStray * errors_[j];
      for (Index i = 0; i < residuals_.cols(); ++i) {
        const double residual = residuals_(j, i);
        residual < cut.threshold ? lower = std::max(lower, residual)
                                 : upper = std::min(upper, residual);
      }
      pinned = pinned || !std::isnan(cut.tie);
      result.shifts[j] = std::isnan(cut.tie) ? (lower + upper) / 2 : cut.tie;
    }
    for (Index i = 0; i < residuals_.cols(); ++i) {
      double product = 1;
      for (Index j = 0; j < residuals_.rows(); ++j) product *= residuals_(j, i) - result.shifts[j];
      if (product != 0) result.least_product = std::min(result.least_product, std::abs(product));
    }
    found_.push_back(std::move(result));
    // A pinned cost is only a lower bound, so it rules nothing out.
    if (!pinned) bound_ = std::min(bound_, with_margin(cost + slack_));
  }

  const Matrix& residuals_;
  const Vector& errors_;
  Matrix costs_;
  std::vector<Cut> cuts_;
  std::vector<SignSplit> found_;
  double sign_ = 1;
  double bound_ = 0;
  double slack_ = 0;
  Index cells_seen_ = 0;
};

}  // namespace smvbs
