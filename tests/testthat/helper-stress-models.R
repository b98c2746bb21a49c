# More random cases for stress_case(): every dependence, form of data and method.

# nolint start: object_usage_linter. The other helpers are loaded beside these.

# Lifetimes, one a row, with covariates, every kind of censoring, and units.
random_long_data <- function(units, size) {
  n <- units * size
  data <- data.frame(
    id = rep(seq_len(units), size), part = gl(size, units), x = rnorm(n) * random_size(1, 9),
    w = if (runif(1) < 0.2) rpois(units, 2) else 1
  )
  time <- c(rmvbs(units, rep(10^runif(1, -2, 0.7), size), rep(random_size(1, 60), size), runif(1)))
  if (runif(1) < 0.2) time <- signif(time, 1)
  kind <- sample(5, n, TRUE, c(runif(1, 0.5, 8), runif(1, 0, 3), runif(3) * (runif(3) < 0.3)))
  if (runif(1) < 0.2) {
    data$y <- survival::Surv(time * runif(n) * (runif(n) < 0.8), time, kind == 1)
  } else {
    width <- 10^runif(n, -7, 1)
    data$y <- survival::Surv(
      time * c(1, 1, NA, 1, NA)[kind],
      time * ifelse(kind == 4, 1 + width, c(1, NA, 1, 1, NA)[kind]),
      type = "interval2"
    )
  }
  data[sample.int(n), ]
}

random_model_fit <- function() {
  size <- sample(c(1, 2, 3, 6), 1, prob = c(12, 12, 3, 1))
  data <- random_long_data(sample(if (size < 6) c(3:12, 25) else 3:8, 1), size)
  if (runif(1) < 0.2) data <- data[-1, ]
  dependence <- sample(names(smvbs:::dependences), 1)
  generator <- gen_normal()
  if (dependence %in% c("skew", "independent") && runif(1) < 0.4) {
    generator <- if (runif(1) < 0.1) gen_t(NA) else random_generator()
  }
  arguments <- list(
    sample(list(y ~ 1, y ~ x, y ~ part), 1, prob = c(3, 2, size > 1))[[1]], data, dependence,
    generator = generator,
    method = if (sample(2, 1, prob = c(12, 1)) == 2) "penalized", weights = quote(w),
    shape = sample(list(~1, ~x, ~part), 1, prob = c(6, 1, size > 1))[[1]],
    control = smvbs_control(search = size < 3 && runif(1) < 0.5, starts = 1, max_iterations = 40)
  )
  if (size > 1) arguments$unit <- quote(id)
  if (size > 1 && runif(1) < 0.7) arguments$component <- quote(part)
  do.call(fit_smvbs, arguments)
}

stress_model <- function() {
  fit <- random_model_fit()
  utils::capture.output(print(fit))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  one <- stats::model.frame(fit)[1, ]
  parm <- sample(length(coef(fit)), 1)
  bound <- function(...) {
    method <- sample(c("wald", "profile", "calibrated"), 1, prob = c(4, 2, 1))
    found <- predict(fit, one, ..., interval = "confidence", method = method)
    found[c("estimate", "lower", "upper")]
  }
  found <- unlist(suppressMessages(switch(sample(19, 1),
    vcov(fit), residuals(fit), fitted(fit), simulate(fit, 1), confint(fit, parm),
    confint(fit, parm, method = "wald", side = "lower"), bound(type = "quantile", p = runif(1)),
    bound(type = "survival", times = random_size(1, 30)),
    predict(fit, one, type = "quantile", p = 0.1, survived = fitted(fit)[1] / 9),
    bootstrap_smvbs(fit, 2, sample(c("parametric", "nonparametric"), 1))$estimates,
    gof_smvbs(fit, 2)$margins, cooks.distance(fit), summary(fit)$loglik,
    residuals(fit, "rosenblatt"), predict(fit, one, type = "mean"),
    predict(fit, one, type = "quantile", p = runif(1), system = TRUE),
    predict(fit, one, type = "hazard", times = random_size(1, 30)),
    logLik(plot(fit, sample(c("probability", "qq", "survival"), 1))),
    impute_smvbs(fit, sample(c("mean", "median", "draw"), 1))
  )))
  # At an edge, a coefficient that the data do not determine is NaN.
  c(logLik(fit), if (!fit$boundary) c(coef(fit), found))
}

# The fit, with one unit's rows as `tested`.
random_structured_fit <- function() {
  size <- sample(2:5, 1)
  data <- random_long_data(sample(c(1, 3:12, 25), 1), size)
  n <- nrow(data)
  data$time <- switch(sample(3, 1), as.numeric(data$part), runif(n), sample(9, n, TRUE)) *
    random_size(1, 9)
  data$label <- sample(c("a", "b"), n, TRUE)
  data$kind <- factor(data$id %% 2)
  data <- data[runif(n) < sample(c(0.7, 1), 1) | seq_len(n) == 1, ]
  structures <- c(~ serial(time), ~ serial(time, nugget = TRUE), ~ nested(label), ~kind, ~1)
  arguments <- list(
    sample(c(y ~ 1, y ~ x), 1)[[1]], data, unit = quote(id), weights = quote(w),
    correlation = sample(structures, 1)[[1]], shape = sample(c(~1, ~x), 1, prob = c(6, 1))[[1]],
    margin = sample(c("auto", "bs", "lognormal", "weibull", "loglogistic"), 1),
    cure = if (runif(1) < 0.1) ~1, control = smvbs_control(starts = 1, max_iterations = 40)
  )
  list(fit = do.call(fit_smvbs, arguments), tested = utils::head(data[data$id == data$id[1], ], 3))
}

stress_structure <- function() {
  case <- suppressMessages(random_structured_fit())
  fit <- case$fit
  utils::capture.output(print(fit))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  given <- list(y = case$tested$y[c(NA, seq_len(nrow(case$tested))[-1]), ])
  found <- unlist(suppressMessages(switch(sample(14, 1),
    vcov(fit), residuals(fit), residuals(fit, "rosenblatt"), simulate(fit, 1),
    confint(fit, sample(length(coef(fit)), 1)), summary(fit)$lr_test$p.value,
    anova(update(fit, correlation = ~1), fit)[["Pr(>Chisq)"]],
    bootstrap_smvbs(fit, 2, sample(c("parametric", "nonparametric"), 1))$estimates,
    gof_smvbs(fit, 2)$margins, logLik(plot(fit, "correlation")),
    impute_smvbs(fit, "mean"), impute_smvbs(fit, sample(c("median", "draw"), 1)),
    predict(fit, case$tested, type = "quantile", p = runif(1), given = given),
    predict(fit, case$tested, type = "quantile", p = runif(1), system = TRUE)
  )))
  c(logLik(fit), if (!fit$boundary) c(coef(fit), found))
}

stress_modes <- function() {
  data <- random_long_data(sample(c(4:12, 25, 60), 1), 1)
  limits <- smvbs:::cell_limits(lifetimes(data$y))
  shares <- c(1, runif(2) * c(1, runif(1) < 0.3), sample(c(0, 0.5, 1e9), 1))
  causes <- sample(c("a", "b", "c", NA), nrow(data), TRUE, shares)
  data$cause <- replace(causes, limits$upper == Inf, "none")
  response <- bquote(failure_modes(y, cause, "none", .(if (all(is.na(causes))) 2)))
  fit <- suppressMessages(do.call(fit_smvbs, list(
    eval(bquote(.(response) ~ .(if (runif(1) < 0.3) quote(x) else 1))),
    data, weights = quote(w), margin = sample(c("auto", "bs", "lognormal", "weibull"), 1)
  )))
  utils::capture.output(print(fit))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  found <- unlist(suppressMessages(switch(sample(8, 1),
    vcov(fit), residuals(fit), confint(fit, sample(length(coef(fit)), 1)), logLik(plot(fit)),
    bootstrap_smvbs(fit, 2)$estimates, impute_smvbs(fit, "median"), gof_smvbs(fit, 2)$margins,
    predict(fit, data[1, ], type = "quantile", p = runif(1), system = TRUE)
  )))
  c(logLik(fit), if (!fit$boundary) c(coef(fit), found))
}

stress_several <- function() if (runif(1) < 0.75) stress_structure() else stress_modes()

stress_elliptical <- function() {
  p <- sample(4, 1, prob = c(2, 8, 3, 1))
  law <- list(
    alpha = random_size(p, 30), beta = random_size(p, 100), corr = runif(1, -1 / p, 1),
    df = sample(c(Inf, 10^runif(2, -1, 3), 10^runif(1, 3, 15)), 1),
    slant = rnorm(p) * sample(c(0, 1, random_size(1, 30)), 1)
  )
  x <- if (runif(1) < 0.4) random_values(p) else rgbs(p, law$alpha, law$beta)
  c(
    do.call(dmvbs, c(list(x), law)), do.call(rmvbs, c(3, law)),
    if (p < 4) do.call(pmvbs, c(list(x, lower.tail = runif(1) < 0.5), law))
  )
}

# nolint end
