// Predictions, residuals and probabilities, without derivatives. `theta` holds natural parameters.
#include <numeric>

#include "questions.h"
#include "smvbs/likelihood/score_law.h"
#include "smvbs/prediction/imputation.h"
#include "smvbs/prediction/residuals.h"

using namespace glue;

namespace {

// A model, and units to ask it about.
struct Batch {
  smvbs::ImaginedUnits units;
  smvbs::Model model;
  Vector theta;
  int threads;

  Batch(SEXP problem, SEXP natural, int allowed)
      : units(as_imagined_units(problem)),
        model(as_model(problem, units.sample)),
        theta(as_vector(natural)),
        threads(units.wide_orthant ? 1 : allowed) {}

  // Calls work(begin, end) on blocks that are large enough to repay setting up their laws.
  template <class Work>
  void run(Index size, const Work& work) const {
    smvbs::Blocks(size, model.dependence->size() > 0 ? 128 : 4096, 64)
        .run(threads, [&](Index, Index begin, Index end) { work(begin, end); });
  }

  // `make()` gives a function from a number below `size` to its Answer.
  template <class Make>
  SEXP answers(Index size, const Make& make) const {
    Vector logs(size);
    Vector errors(size);
    run(size, [&](Index begin, Index end) {
      const auto answer = make();
      for (Index k = begin; k < end; ++k) {
        smvbs::poll_interrupt();
        const smvbs::Answer found = answer(k);
        logs[k] = found.log;
        errors[k] = found.error;
      }
    });
    return list_of({{"log", to_r(logs)}, {"error", to_r(errors)}});
  }
};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_predict(SEXP problem, SEXP theta, SEXP questions, int threads) {
  const Batch batch(problem, theta, threads);
  const Questions asked(questions);
  return batch.answers(asked.size(), [&] {
    return [&, evaluator = smvbs::make_evaluator(batch.model, batch.theta, batch.units)](Index k) {
      return asked.is_missing(k) ? smvbs::Answer{NA_REAL} : evaluator(asked[k]);
    };
  });
}

// Each row's log likelihood, where `lower` and `upper` are latent scores: of a density if there is
// no `upper`, and otherwise of a box. Tests pass over the closed forms with `default_law`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_score_likelihood(SEXP problem, SEXP theta, int threads) {
  const Batch batch(problem, theta, threads);
  const smvbs::Sample& sample = batch.units.sample;
  std::vector<Index> order(sample.margins);
  std::iota(order.begin(), order.end(), 0);
  const smvbs::Dependence& dependence = *batch.model.dependence;
  const smvbs::LawRequest request{batch.model.dependence_part(batch.theta), order,
                                  batch.units.wide_orthant};
  const bool by_default = !Rf_isNull(field(problem, "default_law"));
  return batch.answers(sample.rows, [&] {
    const std::shared_ptr<smvbs::ScoreLaw> law =
        by_default ? dependence.Dependence::law(request) : dependence.law(request);
    return [&, law](Index row) {
      std::vector<smvbs::Interval> ranges(sample.margins);
      double log = law->error = 0;
      for (const Index k : order) {
        ranges[k] = sample.limits({row, k, k});
        if (sample.upper || log == -smvbs::kInf) continue;
        log += law->log_density(k, ranges[k].lower);
        law->set(k, ranges[k].lower);
      }
      if (sample.upper) log = law->log_box(0, ranges.data(), sample.margins);
      return smvbs::Answer{log, law->error};
    };
  });
}

// Converts the cells of `lower`. `to` names a Conversion.
// [[Rcpp::export(rng = false)]]
SEXP cpp_convert(SEXP problem, SEXP theta, const std::string& to, int threads) {
  using smvbs::Conversion;
  const Conversion conversion = to == "score"     ? Conversion::kScore
                                : to == "time"    ? Conversion::kTime
                                : to == "deviate" ? Conversion::kDeviate
                                                  : Conversion::kSequential;
  const Batch batch(problem, theta, threads);
  const Result result(new_matrix(batch.units.sample.rows, batch.units.sample.margins));
  double* out = REAL(result);
  batch.run(batch.units.sample.units, [&](Index begin, Index end) {
    smvbs::convert_cells(batch.model, batch.theta, batch.units, conversion, begin, end, out);
  });
  return result;
}

// The normal deviates of each cell's limits, as conditional_deviates() has them.
// [[Rcpp::export(rng = false)]]
SEXP cpp_conditional_deviates(SEXP problem, SEXP theta, bool sequential, int threads) {
  const Batch batch(problem, theta, threads);
  Matrix lower(batch.units.sample.rows, batch.units.sample.margins);
  Matrix upper(lower.rows(), lower.cols());
  batch.run(batch.units.sample.units, [&](Index begin, Index end) {
    smvbs::conditional_deviates(batch.model, batch.theta, batch.units, sequential, begin, end,
                                lower.data(), upper.data());
  });
  return list_of({{"lower", to_r(lower)}, {"upper", to_r(upper)}});
}

// The cells of `lower`, with those that are not observed imputed as impute_cells() says.
// [[Rcpp::export(rng = false)]]
SEXP cpp_impute(SEXP problem, SEXP theta, const std::string& type, SEXP shares, int threads) {
  using smvbs::Imputation;
  const Imputation imputation = type == "mean"     ? Imputation::kMean
                                : type == "median" ? Imputation::kQuantile
                                                   : Imputation::kSequential;
  const Batch batch(problem, theta, threads);
  const smvbs::Sample& sample = batch.units.sample;
  const double* at = REAL_RO(shares);
  Matrix times = Eigen::Map<const Matrix>(sample.lower, sample.rows, sample.margins);
  smvbs::Blocks(sample.units, 8, 64).run(threads, [&](Index, Index begin, Index end) {
    smvbs::impute_cells(batch.model, batch.theta, batch.units, imputation, at, begin, end,
                        times.data());
  });
  return to_r(times);
}
