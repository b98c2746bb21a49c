// The joint law of some coordinates' latent scores, without derivatives. Score k is always taken
// given those before it, which set() must have been told, in order.
#pragma once

#include "smvbs/likelihood/model.h"

namespace smvbs {

// Above this log probability, the digits are in the complement.
inline constexpr double kNearlyCertain = -1e-3;
// Beyond this size of a log probability, its ratio to a density has lost half of its digits.
inline constexpr double kRemote = 1e7;

// Whether a range of scores says nothing.
inline bool is_free(Interval range) { return range.lower == -kInf && range.upper == kInf; }

class ScoreLaw {
 public:
  virtual ~ScoreLaw() = default;

  virtual void set(Index k, double z) = 0;
  virtual double log_density(Index k, double z) = 0;
  // That `size` scores from k on lie in their ranges.
  virtual double log_probability(Index k, const Interval* ranges, Index size) = 0;
  // The generator, if that is the law of score k as it stands.
  virtual const Generator* generator(Index /*k*/) { return nullptr; }
  // The z that score k passes with that log probability.
  virtual double quantile(Index k, double log_survival);
  // The same for the probit of the chance below z, which no tail underflows.
  double at_probit(Index k, double target);

  // A law may also follow a unit in which each score is only known to lie in a range, or at a
  // point. log_confined() is the chance of all those with `range` for score k, or at a point the
  // density, up to a factor that is free of it. NaN says that log_probability() has to serve.
  virtual void release() {}
  virtual void confine(Index /*k*/, Interval /*range*/) {}
  virtual double log_confined(Index /*k*/, Interval /*range*/) { return kNaN; }

  // As log_probability(), and accurate near 1 too.
  double log_box(Index k, Interval* ranges, Index size);
  double log_survival(Index k, double z) {
    Interval above{z, kInf};
    return log_box(k, &above, 1);
  }

  double error = 0;  // the largest in a log probability so far, where that is an approximation
};

// A law whose densities and probabilities are ratios of one unit's likelihoods.
class LikelihoodLaw : public ScoreLaw {
 public:
  explicit LikelihoodLaw(Index size) : known_(size) {}

  void set(Index k, double z) override { known_[k] = z; }
  double log_density(Index k, double z) override;
  double log_probability(Index k, const Interval* ranges, Index size) override;
  void release() override { confined_.assign(known_.size(), {-kInf, kInf}); }
  void confine(Index k, Interval range) override { confined_[k] = range; }
  double log_confined(Index k, Interval range) override;

 protected:
  // Of the first cells, each in a range or at a point.
  virtual double log_likelihood(const std::vector<Interval>& ranges) = 0;

 private:
  double log_joint(Index known, const Interval* ranges, Index size);

  std::vector<double> known_;
  std::vector<Interval> confined_;
};

// What every dependence has, from its score(). Closed forms are quicker.
class ScoredLaw : public LikelihoodLaw {
 public:
  ScoredLaw(std::shared_ptr<const Dependence> dependence, const LawRequest& request);

 private:
  double log_likelihood(const std::vector<Interval>& ranges) override;

  Model model_;  // without predictors
  Vector natural_;
  std::vector<Index> order_;
};

}  // namespace smvbs
