// The distribution functions: of a generator, of one lifetime, joint and conditional.
#include <atomic>
#include <string>

#include "glue.h"
#include "smvbs/distribution/normal_box.h"
#include "smvbs/distribution/sampling.h"
#include "smvbs/distribution/skew_box.h"

namespace {

using glue::Recycled;
using smvbs::Gbs;
using smvbs::Index;

double on_scale(double log_value, bool log) { return log ? log_value : std::exp(log_value); }

template <class Function>
SEXP map_rows(Index n, Index block, int threads, const Function& f) {
  const glue::Result result(glue::new_vector(n));
  double* out = REAL(result);
  smvbs::Blocks(n, block).run(threads, [&](Index, Index begin, Index end) {
    for (Index i = begin; i < end; ++i) out[i] = f(i);
  });
  return result;
}

// Tries the kernel `vector(margin, x, n, out)`, and applies `scalar(margin, x)` to each recycled
// element that it leaves. The result has the attribute "produced_nan" if a value was out of range.
template <class Vector, class Scalar>
SEXP map_margin(SEXP x, SEXP alpha, SEXP beta, SEXP generator, int threads, const Vector& vector,
                const Scalar& scalar) {
  const Recycled values(x);
  const Recycled alphas(alpha);
  const Recycled betas(beta);
  const smvbs::Generators generators = glue::generators(generator);
  const auto sizes = {values.size(), alphas.size(), betas.size()};
  const Index n = std::min(sizes) == 0 ? 0 : std::max(sizes);
  const bool shared = n > 0 && alphas.size() == 1 && betas.size() == 1 &&
                      smvbs::Joint{{alphas[0]}, {betas[0]}, 0, generators}.suits_kernels();
  const glue::Result result(glue::new_vector(n));
  double* out = REAL(result);
  std::atomic<bool> produced_nan{false};
  smvbs::Blocks(n, shared ? smvbs::kVectorBlock : 2048)
      .run(threads, [&](Index, Index begin, Index end) {
        const auto margin = [&](Index i) { return Gbs{generators[0].get(), alphas[i], betas[i]}; };
        if (shared && !vector(margin(0), values.data() + begin, end - begin, out + begin)) return;
        for (Index i = begin; i < end; ++i) {
          if (shared && std::isfinite(out[i])) continue;
          const Gbs at = margin(i);
          if (std::isnan(values[i]) || std::isnan(at.alpha) || std::isnan(at.beta)) {
            out[i] = std::isnan(values[i]) ? values[i] : at.alpha + at.beta;
            continue;
          }
          const bool valid =
              std::min(at.alpha, at.beta) > 0 && std::max(at.alpha, at.beta) < smvbs::kInf;
          out[i] = valid ? scalar(at, values[i]) : smvbs::kNaN;
          if (std::isnan(out[i])) produced_nan = true;
        }
      });
  if (produced_nan) {
    const glue::Result flag(Rf_ScalarLogical(1));
    Rf_setAttrib(result, Rf_install("produced_nan"), flag);
  }
  return result;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_margin_density(SEXP x, SEXP alpha, SEXP beta, SEXP generator, bool log, int threads) {
  const auto vector = [&](const Gbs& at, const double* t, Index n, double* out) {
    return smvbs::kernels().density({t, n, n, 1}, {&at.alpha, &at.beta, 0}, log, out);
  };
  return map_margin(x, alpha, beta, generator, threads, vector,
                    [&](const Gbs& at, double t) { return on_scale(at.log_density(t), log); });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_margin_hazard(SEXP x, SEXP alpha, SEXP beta, SEXP generator, bool log, int threads) {
  const auto no_kernel = [](const Gbs&, const double*, Index n, double* out) {
    std::fill_n(out, n, smvbs::kNaN);
    return true;
  };
  return map_margin(x, alpha, beta, generator, threads, no_kernel,
                    [&](const Gbs& at, double t) { return on_scale(at.log_hazard(t), log); });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_margin_probability(SEXP q, SEXP alpha, SEXP beta, SEXP generator, bool lower, bool log,
                            int threads) {
  const auto vector = [&](const Gbs& at, const double* t, Index n, double* out) {
    return smvbs::kernels().probability(t, n, at.alpha, at.beta, {lower, log}, out);
  };
  return map_margin(q, alpha, beta, generator, threads, vector, [&](const Gbs& at, double t) {
    return on_scale(at.generator->log_cdf(lower ? at.latent(t) : -at.latent(t)), log);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_margin_quantile(SEXP p, SEXP alpha, SEXP beta, SEXP generator, bool lower, bool log,
                         int threads) {
  const auto vector = [&](const Gbs& at, const double* probability, Index n, double* out) {
    return smvbs::kernels().quantile(probability, n, at.alpha, at.beta, {lower, log}, out);
  };
  return map_margin(
      p, alpha, beta, generator, threads, vector, [&](const Gbs& at, double probability) {
        if (!smvbs::is_probability(probability, log)) return smvbs::kNaN;
        const auto tail = smvbs::SmallerTail::from(probability, {lower, log});
        return at.lifetime((tail.lower ? -1 : 1) * at.generator->tail_quantile(tail.log));
      });
}

// Latent draws from one generator.
// [[Rcpp::export(rng = false)]]
SEXP cpp_generator_draws(double n, SEXP generator, SEXP key, int threads) {
  const smvbs::Generators generators = glue::generators(generator);
  const std::uint64_t stream = smvbs::stream(glue::key(key), 0);
  const glue::Result result(glue::new_vector(static_cast<Index>(n)));
  double* out = REAL(result);
  smvbs::Blocks(static_cast<Index>(n), 4096).run(threads, [&](Index, Index begin, Index end) {
    smvbs::draw_symmetric(*generators[0], stream, begin, end - begin, out + begin);
  });
  return result;
}

// A function of a generator's own law, on the log scale: "density", its "slope", "cdf", or the
// "quantile" at a log probability.
// [[Rcpp::export(rng = false)]]
SEXP cpp_generator(SEXP z, SEXP generator, const std::string& what) {
  const smvbs::Generators generators = glue::generators(generator);
  const smvbs::Generator& law = *generators[0];
  const Recycled values(z);
  const auto map = [&](const auto& f) {
    return map_rows(values.size(), 4096, 1,
                    [&](Index i) { return std::isnan(values[i]) ? values[i] : f(values[i]); });
  };
  if (what == "density") return map([&](double x) { return law.log_density(x); });
  if (what == "slope") return map([&](double x) { return law.density_shape(x).slope; });
  if (what == "cdf") return map([&](double x) { return law.log_cdf(x); });
  return map([&](double x) { return law.quantile(x); });
}

// [[Rcpp::export(rng = false)]]
double cpp_tail_index(SEXP generator) { return glue::generators(generator)[0]->tail_index(); }

// [[Rcpp::export(rng = false)]]
bool cpp_has_cusp(SEXP generator) { return glue::generators(generator)[0]->has_cusp(); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_density(SEXP x, SEXP parameters, bool log, int threads) {
  const glue::Result result(glue::new_vector(Rf_nrows(x)));
  smvbs::joint_density(glue::joint(parameters), glue::rows(x), log, threads, REAL(result));
  return result;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_log_probability(SEXP q, SEXP parameters, bool lower, int threads) {
  const smvbs::Joint joint = glue::joint(parameters);
  const auto x = glue::rows(q);
  // Each column is a level of recursion, and only the main thread's stack is sure to be deep.
  return map_rows(x.rows, x.columns > 2 ? 1 : 16, x.columns > 30 ? 1 : threads,
                  [&](Index i) { return joint.log_probability(x, i, lower); });
}

// `factor` is NULL, or the lower Cholesky factor of a Gaussian dependence.
// [[Rcpp::export(rng = false)]]
SEXP cpp_joint_draws(double n, SEXP parameters, SEXP factor, SEXP key, bool as_matrix,
                     int threads) {
  const smvbs::Joint joint = glue::joint(parameters);
  const auto rows = static_cast<Index>(n);
  const glue::Result result(as_matrix ? glue::new_matrix(rows, joint.columns())
                                      : glue::new_vector(rows));
  smvbs::draw_joint(joint, glue::key(key), {REAL(result), rows, rows, joint.columns()}, threads,
                    Rf_isNull(factor) ? nullptr : REAL_RO(factor));
  return result;
}

// The latent law 2 f(z) F(shape z), where each row of `factors` multiplies to a shape. `what` is
// "factor" for log(2 F(shape z)), "log_probability" or "quantile". `generators` holds f and F.
// [[Rcpp::export(rng = false)]]
SEXP cpp_skew_symmetric(SEXP x, SEXP factors, SEXP generators, const std::string& what, bool lower,
                        bool log, int threads) {
  const smvbs::Generators laws = glue::generators(generators);
  const glue::Recycled values(x);
  const auto given = glue::rows(factors);
  const Index n =
      std::min(values.size(), given.rows) == 0 ? 0 : std::max(values.size(), given.rows);
  const bool factor = what == "factor";
  const bool quantile = what == "quantile";
  return map_rows(n, factor ? 8192 : 128, threads, [&](Index i) {
    if (std::isnan(values[i])) return values[i];
    if (const double nan = smvbs::first_nan(given, i % given.rows); nan != 0) return nan;
    smvbs::SkewSymmetric law{laws[0].get(), laws[1].get(), smvbs::ScaledProduct()};
    for (Index j = 0; j < given.columns; ++j) law.shape.multiply(given.column(j)[i % given.rows]);
    if (factor) return law.log_skewing_factor(values[i]);
    if (!quantile) return law.log_probability(values[i], lower);
    if (!smvbs::is_probability(values[i], log)) return smvbs::kNaN;
    return law.quantile(smvbs::SmallerTail::from(values[i], {lower, log}));
  });
}

// log P(lower < Z < upper) for each row, where Z is normal with mean zero, in at most 4 dimensions.
// With `lower` NULL it is -Inf, and a probability near 1 keeps its complement's digits.
// [[Rcpp::export(rng = false)]]
SEXP cpp_normal_log_box(SEXP lower, SEXP upper, SEXP covariance, int threads) {
  const auto to = glue::rows(upper);
  const auto from = Rf_isNull(lower) ? decltype(to){} : glue::rows(lower);
  const auto spread = glue::rows(covariance);
  if (to.columns > smvbs::kMaxNormalBox) throw std::invalid_argument("Too many dimensions.");
  return map_rows(to.rows, to.columns > 2 ? 4 : 512, threads, [&](Index i) {
    smvbs::NormalBox box;
    box.size = static_cast<int>(to.columns);
    for (Index j = 0; j < to.columns; ++j) {
      box.ranges[j] = {from.first ? from.column(j)[i] : -smvbs::kInf, to.column(j)[i]};
      std::copy_n(spread.column(j), to.columns, box.covariance[j].begin());
    }
    return from.first ? smvbs::log_normal_box(box, 3e-8) : smvbs::log_normal_orthant(box, 3e-8);
  });
}
