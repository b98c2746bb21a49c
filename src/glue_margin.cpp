// The univariate functions, which recycle their arguments, and the generators' own.
#include <atomic>
#include <string>

#include "glue.h"
#include "smvbs/distribution/sampling.h"

namespace {

using glue::Recycled;
using smvbs::Gbs;
using smvbs::Index;

double on_scale(double log_value, bool log) { return log ? log_value : std::exp(log_value); }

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
  const glue::Result result(glue::new_vector(values.size()));
  const auto fill = [&](const auto& f) {
    double* out = REAL(result);
    for (Index i = 0; i < values.size(); ++i) {
      if (i % 4096 == 4095) smvbs::poll_interrupt();
      out[i] = std::isnan(values[i]) ? values[i] : f(values[i]);
    }
  };
  if (what == "density") fill([&](double x) { return law.log_density(x); });
  if (what == "slope") fill([&](double x) { return law.density_shape(x).slope; });
  if (what == "cdf") fill([&](double x) { return law.log_cdf(x); });
  if (what == "quantile") fill([&](double x) { return law.quantile(x); });
  return result;
}

// [[Rcpp::export(rng = false)]]
double cpp_tail_index(SEXP generator) { return glue::generators(generator)[0]->tail_index(); }

// [[Rcpp::export(rng = false)]]
bool cpp_has_cusp(SEXP generator) { return glue::generators(generator)[0]->has_cusp(); }
