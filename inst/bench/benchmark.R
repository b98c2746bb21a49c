# Checks that smvbs and its peers agree, then times them side by side. Run it with `make bench`.
library(smvbs)
library(survival)
for (file in c("baseline.R", "peers.R", "timing.R")) source(file.path("inst", "bench", file))
options(smvbs.threads = 2)
set.seed(1)

# nolint start: object_usage_linter. The timing helpers are sourced above.
results <- NULL
compare <- function(job, beside, target, ours, ..., rounds = 7) {
  times <- median_times(list(ours, ...), rounds)
  ratio <- min(times[-1]) / times[1]
  results <<- rbind(results, data.frame(
    Job = job, Beside = beside, smvbs = milliseconds(times[1]), Peer = milliseconds(min(times[-1])),
    Ratio = format(signif(ratio, 3), big.mark = ","),
    Target = paste(target, if (ratio >= target) "met" else "MISSED")
  ))
}
# nolint end
with_errors <- function(x, ...) function() vcov(fit_smvbs(x, ...))
draw <- function(n, p, ...) rsmvbs(n, rep_len(c(0.5, 0.8), p), seq_len(p), 1.5, ...)

pair <- draw(1e6, 2)
ten <- draw(1e6, 10)
for (x in list(pair, ten, as.matrix(volle))) {
  agree(coef(fit_smvbs(x)), baseline_fit(x), 1e-4, "the baseline")
}
baseline <- function(x) function() baseline_fit(x)
compare(
  "Fit with standard errors, n = 1e6, p = 2", "plain R", 60, with_errors(pair), baseline(pair),
  rounds = 5
)
compare(
  "The same, one thread", "plain R", 35, with_threads(1, with_errors(pair)), baseline(pair),
  rounds = 5
)
compare("The same, p = 10, two threads", "plain R", 40, with_errors(ten), baseline(ten), rounds = 3)

tmb_fit <- tmb_peer(file.path("inst", "bench", "peer_tmb.cpp"))
tenth <- pair[1:1e5, ]
agree(coef(fit_smvbs(tenth)), tmb_fit(tenth), 1e-4, "TMB")
compare(
  "The same, n = 1e5, p = 2", "TMB", 500, with_errors(tenth), function() tmb_fit(tenth), rounds = 3
)

fit <- fit_smvbs(volle)
compare(
  "`fit_smvbs(volle)`, with its search", "plain R", 1, function() fit_smvbs(volle),
  baseline(as.matrix(volle))
)
samples <- simulate(fit, 1e4, seed = 1)
compare(
  "10,000 bootstrap refits of it", "plain R", 20, function() bootstrap_smvbs(fit, 1e4),
  function() suppressWarnings(lapply(samples, baseline_fit)),
  rounds = 3
)
rm(samples)

one <- pair[, 1]
agree(coef(fit_smvbs(one)), unlist(bsgof::bs.mle(one)[c("alpha", "beta")]), 1e-4, "bsgof")
compare(
  "Fit of one column, n = 1e6", "`bsgof::bs.mle`", 8, function() fit_smvbs(one),
  function() bsgof::bs.mle(one)
)

# mvnfast has a simpler model, so it is checked against the Gaussian model's latent density.
sigma <- matrix(c(1, 0.5, 0.5, 1), 2)
latent <- 2 * sinh(log(tenth) / 2)
agree(
  dmvbs(tenth, c(1, 1), c(1, 1), sigma) / dsmvbs(tenth, c(1, 1), c(1, 1)),
  mvnfast::dmvn(latent, c(0, 0), sigma) / mvnfast::dmvn(latent, c(0, 0), diag(2)), 1e-9, "mvnfast"
)
compare(
  "`dsmvbs`, n = 1e6, p = 2", "`mvnfast::dmvn`", 2, function() dsmvbs(pair, c(0.5, 0.8), 1:2, 1.5),
  function() mvnfast::dmvn(pair, c(1, 2), sigma, ncores = 2)
)
compare(
  "`rsmvbs`, n = 1e6, p = 2", "`mvnfast::rmvn`", 2, function() draw(1e6, 2),
  function() mvnfast::rmvn(1e6, c(1, 2), sigma, ncores = 2)
)

uniform <- runif(1e6)
margins <- list(
  dgbs = list(one, extraDistr::dfatigue, VGAM::dbisa),
  pgbs = list(one, extraDistr::pfatigue, VGAM::pbisa),
  qgbs = list(uniform, extraDistr::qfatigue, VGAM::qbisa),
  rgbs = list(1e6, extraDistr::rfatigue, VGAM::rbisa)
)
for (name in names(margins)) {
  x <- margins[[name]][[1]]
  jobs <- list(
    function() match.fun(name)(x, 0.5, 1), function() margins[[name]][[2]](x, 0.5, 1),
    function() margins[[name]][[3]](x, 1, 0.5)
  )
  summarise <- if (name == "rgbs") function(draws) quantile(draws, 1:9 / 10) else identity
  for (peer in jobs[-1]) {
    agree(summarise(jobs[[1]]()), summarise(peer()), if (name == "rgbs") 0.01 else 1e-9, name)
  }
  compare(paste0("`", name, "`, n = 1e6"), "extraDistr or VGAM", 4, jobs[[1]], jobs[[2]], jobs[[3]])
}

heavy <- draw(1e5, 2, gen_t(4))
agree(coef(fit_smvbs(heavy, generator = gen_t(4))), student_peer(heavy, 4), 1e-4, "the t model")
compare(
  "Fit with `gen_t(4)`, n = 1e5", "plain R", 10, function() fit_smvbs(heavy, generator = gen_t(4)),
  function() student_peer(heavy, 4)
)

units <- data.frame(a = rnorm(1e4), b = runif(1e4), c = rbinom(1e4, 1, 0.5))
scale <- exp(0.3 * units$a + units$b - 0.5 * units$c)
life <- draw(1e4, 2) * scale
stop_at <- rsmvbs(1e4, c(0.5, 0.8), c(1.44, 3.55)) * scale
units$first <- Surv(pmin(life, stop_at)[, 1], life[, 1] < stop_at[, 1])
units$second <- Surv(pmin(life, stop_at)[, 2], life[, 2] < stop_at[, 2])
censored_fit <- function() fit_smvbs(lifetimes(first, second) ~ a + b + c, units)
lognormal <- function() {
  list(
    survreg(first ~ a + b + c, units, dist = "lognormal"),
    survreg(second ~ a + b + c, units, dist = "lognormal")
  )
}
agree(mean(life > stop_at), 0.3, 0.05, "the share censored")
agree(coef(censored_fit())[c(4:6, 8:10)], sapply(lognormal(), coef)[-1, ], 0.1, "survreg's slopes")
compare(
  "Fit, n = 1e4, p = 2, 30% censored, 3 covariates", "`survreg`, 2 margins", 0.1, censored_fit,
  lognormal
)

cat(
  "\n", processor_name(), ", ", parallel::detectCores(), " cores, ",
  smvbs:::cpp_instruction_sets()[1],
  " kernels, ", R.version.string, "\n\n",
  sep = ""
)
print_table(results)

large <- draw(1e7, 2)
fifty <- draw(1e6, 50)
pass <- function() smvbs_hessian(pair, c(0.5, 0.8), 1:2, 1.5)
times <- median_times(list(
  with_errors(pair), with_errors(ten), with_errors(fifty), with_errors(large), pass,
  with_threads(1, pass),
  function() colSums(pair), function() smvbs_information(c(0.5, 0.8), 1:2, 1.5, "monte-carlo", 1e6)
), rounds = 5)
print_table(data.frame(
  Scale = c(
    paste("Fit, n = 1e6, p =", c(2, 10, 50)), "Fit, n = 1e7, p = 2", "Its peak extra memory",
    "Likelihood, score and Hessian, n = 1e6, p = 2", "The same, one thread",
    "`colSums` of that matrix",
    "Monte Carlo information, 1e6 draws, p = 2"
  ),
  Cost = c(
    vapply(times[1:3], milliseconds, ""),
    sprintf(
      "%s, %.1f times n = 1e6 (target: at most 12)", milliseconds(times[4]), times[4] / times[1]
    ),
    sprintf(
      "%.2f times the data (target: at most 2)", peak_extra_memory(1e7) / (8 * length(large))
    ),
    vapply(times[5:8], milliseconds, "")
  )
))
