# Random cases over wide parameters and odd samples. A case passes if it returns without NaN, warns
# of its NaN, or stops with one of the package's own errors.

random_size <- function(n, decades) {
  10^(runif(n, -1, 1) * sample(c(1, decades / 30, decades), 1, prob = c(6, 3, 1)))
}

random_generator <- function() {
  switch(sample(10, 1),
    gen_t(10^runif(1, -0.5, 3)), gen_cauchy(), gen_gt(10^runif(1, -0.3, 2), 10^runif(1, -2, 2)),
    gen_logistic1(), gen_logistic2(), gen_powerexp(min(runif(1, -0.9, 1.3), 1)),
    gen_normal(), gen_normal(), gen_normal(), gen_normal()
  )
}

random_values <- function(n) {
  ifelse(
    runif(n) < 0.1, sample(c(0, -1, Inf, -Inf, 1, 5e-324, 1.7e308), n, TRUE), random_size(n, 300)
  )
}

random_law <- function(p) {
  mixed <- runif(1) < 0.2
  list(
    alpha = random_size(p, 60), beta = random_size(p, 250),
    lambda = sample(c(-1, 1), 1) * sample(c(0, Inf, random_size(6, 200)), 1),
    generator = if (mixed) replicate(p + 1, random_generator(), FALSE) else random_generator()
  )
}

stress_margin <- function() {
  n <- sample(0:40, 1)
  law <- list(random_size(sample(2, 1), 300), random_size(1, 300), generator = random_generator())
  x <- random_values(n)
  log <- runif(1) < 0.5
  tails <- list(lower.tail = runif(1) < 0.5, log.p = log)
  c(
    do.call(dgbs, c(list(x, log = log), law)), do.call(hgbs, c(list(x, log = log), law)),
    do.call(pgbs, c(list(x), law, tails)), do.call(rgbs, c(n, law)),
    do.call(qgbs, c(list(if (log) -abs(x) else pmin(abs(x), 1)), law, tails))
  )
}

stress_joint <- function() {
  p <- sample(c(2:7, 120), 1)
  law <- random_law(p)
  x <- matrix(random_values(p * sample(0:12, 1)), ncol = p)
  corr <- runif(1, -1 / p, 1)
  c(
    do.call(dsmvbs, c(list(x, log = runif(1) < 0.5), law)), do.call(rsmvbs, c(nrow(x), law)),
    dmvbs(x, law$alpha, law$beta, corr), rmvbs(nrow(x), law$alpha, law$beta, corr)
  )
}

stress_probability <- function() {
  p <- sample(2:4, 1, prob = c(30, 3, 1))
  law <- random_law(p)
  q <- if (runif(1) < 0.5) random_values(p) else drop(rsmvbs(1, law$alpha, law$beta))
  lower <- runif(1) < 0.5
  conditional <- c(list(given = q[-1]), law)
  c(
    do.call(psmvbs, c(list(q, lower.tail = lower), law)),
    if (p < 4) pmvbs(q, law$alpha, law$beta, runif(1, -1 / p, 1), lower),
    do.call(dsmvbs_cond, c(q[1], conditional)), do.call(rsmvbs_cond, c(2, conditional)),
    do.call(psmvbs_cond, c(q[1], conditional, lower.tail = lower)),
    do.call(qsmvbs_cond, c(-random_size(1, 10), conditional, lower.tail = lower, log.p = TRUE))
  )
}

stress_expectation <- function() {
  p <- sample(2:3, 1)
  law <- random_law(p)
  x <- matrix(random_size(5 * p, 100), ncol = p)
  switch(sample(5, 1),
    do.call(smvbs_information, law),
    do.call(smvbs_information, c(law, method = "monte-carlo", draws = 300)),
    do.call(smvbs_product_moment, c(list(rnorm(p)), law)),
    do.call(smvbs_moments, law)$mean,
    c(do.call(smvbs_loglik, c(list(x), law)), do.call(smvbs_hessian, c(list(x), law)))
  )
}

random_sample <- function(n, p, generator) {
  x <- rsmvbs(n, 10^runif(p + 1, -3, 1.5), random_size(p + 1, 100), rnorm(1) * 5, generator)
  x <- x[, seq_len(p), drop = FALSE]
  switch(sample(8, 1),
    signif(x, sample(2, 1)),
    replace(x, sample(n * p, 1), random_values(1)),
    x[sample(n, replace = TRUE), , drop = FALSE],
    x[, 1] * exp(matrix(rnorm(n * p, sd = 10^runif(1, -12, 0)), n)),
    replace(x, runif(n * p) < 0.2, NA),
    x, x, x
  )
}

random_censoring <- function(x) {
  kind <- matrix(sample(0:3, length(x), TRUE, c(runif(1, 1, 12), 1, 1, 1)), nrow(x))
  kind[, -(1:2)] <- 0
  cells <- complex(
    real = x * c(1, 1, 0, 0.9)[kind + 1], imaginary = x * c(1, Inf, 1, 1.1)[kind + 1]
  )
  structure(matrix(replace(cells, is.na(cells), NA_complex_), nrow(x)), class = "smvbs_lifetimes")
}

stress_fit <- function() {
  n <- sample(c(2:12, 20, 40), 1)
  p <- sample(4, 1, prob = c(3, 8, 2, 1))
  dependence <- sample(c("skew", "independent", "gaussian"), 1, prob = c(3, 1, 1))
  generator <- if (dependence == "gaussian") gen_normal() else random_generator()
  y <- random_sample(n, p, generator)
  if (runif(1) < 0.1) y <- random_censoring(y)
  data <- list(
    y = y, x = rnorm(n) * random_size(1, 30), w = if (runif(1) < 0.2) rpois(n, 2) else rep(1, n)
  )
  fit <- do.call(fit_smvbs, list(
    if (runif(1) < 0.25) y ~ x else y ~ 1, data, dependence, generator,
    method = sample(c("mle", "mme", "penalized"), 1, prob = c(8, 1, 1)),
    weights = if (any(data$w != 1)) data$w, na.action = sample(c("na.omit", "na.pass"), 1),
    control = smvbs_control(starts = 3)
  ))
  utils::capture.output(print(fit))
  c(coef(fit), logLik(fit), switch(sample(8, 1),
    vcov(fit, "sandwich"), residuals(fit), predict(fit, type = "quantile", p = 0.1),
    bootstrap_smvbs(fit, 2)$estimates, summary(fit)$coefficients
  ))
}

stress_shares <- c(
  margin = 25, joint = 21, probability = 18, expectation = 5, fit = 16, elliptical = 4,
  c(model = 6, several = 5, fatigue = 4) * requireNamespace("survival", quietly = TRUE)
)

# Returns a description of the fault, or NULL. Running past `seconds` is one.
stress_case <- function(seed, seconds = 600) {
  set.seed(seed)
  job <- get(paste0("stress_", sample(names(stress_shares), 1, prob = stress_shares)))
  warned <- FALSE
  setTimeLimit(elapsed = seconds, transient = TRUE)
  on.exit(setTimeLimit())
  fault <- tryCatch(
    withCallingHandlers(
      if (any(is.nan(job())) && !warned) "NaN without a warning",
      smvbs_warning = function(warning) {
        warned <<- warned || !inherits(warning, c("smvbs_boundary", "smvbs_input"))
        invokeRestart("muffleWarning")
      }
    ),
    smvbs_error = function(error) NULL, error = conditionMessage, warning = conditionMessage
  )
  if (!is.null(fault)) paste0("Case ", seed, ": ", fault)
}
