skip_if_not_installed("survival")

# Cells cycle through observed, right-, left- and interval-censored, and missing.
mixed_lifetimes <- function(x, kinds) {
  lower <- x * c(1, 1, NA, 0.8, NA)[kinds]
  upper <- x * c(1, NA, 1, 1.3, NA)[kinds]
  do.call(
    lifetimes,
    lapply(seq_len(ncol(x)), function(j) survival::Surv(lower[, j], upper[, j], type = "interval2"))
  )
}

# A box's probability from its corners, with a narrow side standing in for an observed cell.
box_loglik <- function(lower, upper, cdf) {
  observed <- lower == upper
  lower[observed] <- lower[observed] * (1 - 3e-4)
  upper[observed] <- upper[observed] * (1 + 3e-4)
  corners <- as.matrix(expand.grid(rep(list(0:1), length(lower))))
  points <- t(ifelse(t(corners) == 1, upper, lower))
  log(sum((-1)^rowSums(1 - corners) * cdf(points)) / prod((upper - lower)[observed]))
}

test_that("the kidney data give their reference fit", {
  fit <- fit_smvbs(lifetimes(first, second) ~ 1, kidney_pairs())
  # Nested integrate() confirms a zero score here, with the second alpha at 1.3164413.
  expect_printed(
    c(coef(fit), logLik(fit)), c(1.76144, 1.31644, 53.846, 73.741, 0.41080, -335.42248),
    c(5, 5, 3, 3, 5, 5)
  )
  expect_identical(coef(fit_smvbs(with(kidney_pairs(), lifetimes(first, second)))), coef(fit))
  expect_identical(coef(fit_smvbs(cbind(first, second) ~ 1, kidney_pairs())), coef(fit))
  expect_output(print(fit), "18 cells censored")
})

test_that("every pattern of censoring has the probability of its box, and exact derivatives", {
  skip_if_not_installed("numDeriv")
  set.seed(1)
  models <- list(
    list("skew", gen_normal(), 2), list("skew", gen_normal(), 3), list("skew", gen_t(4), 2),
    list("skew", list(gen_logistic2(), gen_powerexp(0.5), gen_cauchy()), 2),
    list("independent", gen_logistic1(), 2), list("gaussian", gen_normal(), 2),
    list("gaussian", gen_normal(), 3)
  )
  for (model in models) {
    p <- model[[3]]
    kinds <- as.matrix(expand.grid(rep(list(1:5), p)))
    kinds <- kinds[if (p == 2) 1:24 else c(2, 7, 9, 18, 32, 39, 58, 69, 94, 114), ]
    alpha <- c(0.5, 0.8, 0.6)[1:p]
    y <- mixed_lifetimes(rsmvbs(nrow(kinds), alpha / 2, 1:p, -1), kinds)
    link <- switch(model[[1]], skew = -1.3, gaussian = c(0.5, -0.2, 0.3)[seq_len(choose(p, 2))])
    names <- names(parameter_kinds(list(columns = paste0("T", 1:p)), model[[1]]))
    fit <- fit_smvbs(
      y, dependence = model[[1]], generator = model[[2]],
      fixed = setNames(c(alpha, 1:p, link), names), na.action = na.pass
    )
    cdf <- function(q) {
      if (model[[1]] != "gaussian") return(psmvbs(q, alpha, 1:p, sum(link), generator = model[[2]]))
      pmvbs(q, alpha, 1:p, correlation_matrix(list(size = p, rho = link)))
    }
    expected <- vapply(
      seq_len(nrow(kinds)), function(i) box_loglik(fit$data$lower[i, ], fit$data$upper[i, ], cdf), 0
    )
    expect_close(row_likelihood(fit)$values, expected, 2e-5, 1)

    units <- data.frame(s = rnorm(nrow(kinds)))
    bases <- list(shape = NULL, scale = rep(list(diag(2)), p))
    data <- with_predictor(fit$data, "scale", list(design = cbind(1, units$s)))
    problem <- core_problem(data, fit, bases)
    theta <- c(log(alpha), rnorm(2 * p, sd = 0.1), link)
    pass <- function(theta) cpp_likelihood(problem, theta, 1)
    derivatives <- numDeriv::jacobian(
      function(theta) unlist(pass(theta)[c("value", "gradient")]), theta,
      method.args = list(r = 2, d = 1e-3)
    )
    expect_close(pass(theta)$gradient, derivatives[1, ], 1e-6, 1)
    expect_close(pass(theta)$hessian, derivatives[-1, ], 1e-5, 1)
  }
})

test_that("one censored response matches a direct maximisation", {
  lung <- survival::lung
  fit <- fit_smvbs(survival::Surv(time, status) ~ sex, lung, margin = "bs")
  loglik <- function(v) {
    a <- latent_of(lung$time, v[1], exp(v[2] + v[3] * lung$sex))
    sum(ifelse(
      lung$status == 2, dnorm(a, log = TRUE) + log(sqrt(a^2 + 4 / v[1]^2) / (2 * lung$time)),
      pnorm(-a, log.p = TRUE)
    ))
  }
  best <- nlminb(c(1, 5, 0), function(v) -loglik(v), lower = c(0.1, -Inf, -Inf))
  expect_named(coef(fit), c("alpha.time", "time:(Intercept)", "time:sex"))
  expect_close(coef(fit), best$par, 1e-4)
  expect_close(logLik(fit), -best$objective, 1e-10)
  left <- fit_smvbs(survival::Surv(1 / time, status, type = "left") ~ sex, lung, margin = "bs")
  expect_close(coef(left), coef(fit) * c(1, -1, -1), 1e-8)
})

test_that("30% censoring recovers the parameters", {
  set.seed(2)
  for (p in 2:3) {
    truth <- c(c(0.5, 0.8, 0.3)[1:p], 1:p, 1.5)
    x <- rsmvbs(600, truth[1:p], 1:p, 1.5)
    limit <- qgbs(0.7, truth[1:p], 1:p)
    fit <- fit_smvbs(do.call(
      lifetimes, lapply(1:p, function(j) survival::Surv(pmin(x[, j], limit[j]), x[, j] < limit[j]))
    ))
    expect_lt(max(abs(coef(fit) - truth) / sqrt(diag(vcov(fit)))), 3.5)
  }
})

test_that("na.pass keeps partly observed rows through their margins", {
  x <- volle
  x$eating[c(2, 5)] <- NA
  x$television[c(5, 9)] <- NA
  fit <- fit_smvbs(x, na.action = na.pass)
  theta <- coef(fit)
  expected <- plain_loglik(theta, na.omit(x)) + dgbs(x[2, 2], theta[2], theta[4], TRUE) +
    dgbs(x[9, 1], theta[1], theta[3], TRUE)
  expect_close(logLik(fit), expected, 1e-12)
  expect_output(print(fit), "2 cells missing; 1 row dropped")
  expect_identical(coef(fit_smvbs(cbind(eating, television) ~ 1, x, na.action = na.pass)), theta)
})

test_that("lifetimes subset, print and sit in a data frame", {
  y <- mixed_lifetimes(cbind(c(10, 20, 30, 40, 50)), 1:5)
  expect_identical(c(format(y)), c("10", "20+", "30-", "(32, 52]", "NA"))
  expect_identical(c(format(data.frame(y = y)[2:3, , drop = FALSE]$y)), c("20+", "30-"))
  expect_output(print(y), "20+", fixed = TRUE)
  y[2, 1] <- 7
  expect_identical(c(format(rbind(y, y)[6:7, ])), c("10", "7"))
  frame <- data.frame(y = y, k = 1:5)
  expect_output(utils::str(frame), "lifetimes [5, 1]", fixed = TRUE)
  expect_identical(summary(y), c(observed = 2L, censored = 2L, missing = 1L))
  expect_refused(y / 2, "arithmetic")
  expect_refused(lifetimes(a = 1:3, b = 1:2), "`b` has 2 values")
  expect_refused(lifetimes(a = survival::Surv(1:2, factor(0:1))), "mright")
})

test_that("data that cannot determine the model are refused by name", {
  units <- stress_units()
  surv <- survival::Surv
  expect_refused(
    fit_smvbs(lifetimes(t1, late = surv(t2, 0 * t2)) ~ 1, units), "`late` is all censored"
  )
  scattered <- function(formula) fit_smvbs(formula, units, shape = ~alloy)
  expect_refused(scattered(surv(t1, alloy != "b") ~ alloy), "Level `b` of `alloy` has no failures")
  expect_refused(scattered(surv(t1, alloy != "a") ~ stress + alloy), "Level `a`")
  many <- do.call(lifetimes, lapply(1:21, function(j) surv(rgbs(30, 1), 1:30 != 7)))
  expect_refused(fit_smvbs(many, dependence = "gaussian"), "Row 7 has 21 censored.*limit of 20")
})

test_that("what has no meaning under censoring says so", {
  fit <- fit_smvbs(lifetimes(first, second) ~ sex, kidney_pairs())
  expect_refused(vcov(fit, "expected"), "censored or missing")
  expect_refused(residuals(fit, "response"), "censored cell")
  expect_refused(update(fit, method = "mme"), "complete data")
})

test_that("a dependence that no row informs is refused", {
  apart <- replace(volle, cbind(1:28, 1:2), NA)
  expect_refused(fit_smvbs(apart, dependence = "skew", na.action = na.pass), "only whole rows")
  expect_refused(fit_smvbs(apart, dependence = "gaussian", na.action = na.pass), "never present")
  expect_identical(fit_smvbs(apart, na.action = na.pass)$dependence, "independent")
})

test_that("very narrow intervals give the fit of exact values", {
  for (width in c(1e-5, 1e-7, 1e-11)) {
    y <- do.call(
      lifetimes, lapply(volle, function(t) survival::Surv(t, t * (1 + width), type = "interval2"))
    )
    for (dependence in c("skew", "gaussian")) {
      table <- function(x) summary(fit_smvbs(x, dependence = dependence))$coefficients
      expect_close(table(y), table(volle), 1e-3)
    }
  }
})

test_that("every kind of cell gives back its limits and its entry", {
  surv <- survival::Surv
  limits <- cell_limits(lifetimes(
    seen = c(1, 2, NA, 4), right = surv(c(1, 2, 3, 0), c(1, 0, NA, 0)),
    left = surv(1:4, c(1, 0, 1, 0), type = "left"),
    between = surv(c(1, NA, 3, 4), c(2, 2, NA, 4), type = "interval2"),
    late = surv(c(0, 1, 2, 0), 1:4, c(1, 0, 1, 0))
  ))
  expect_equal(c(limits$lower), c(1, 2, NA, 4, 1, 2, NA, 0, 1, 0, 3, 0, 1, 0, 3, 4, 1:4))
  expect_equal(
    c(limits$upper), c(1, 2, NA, 4, 1, Inf, NA, Inf, 1:4, 2, 2, Inf, 4, 1, Inf, 3, Inf)
  )
  expect_equal(c(limits$entry), c(numeric(17), 1, 2, 0))
  expect_null(lifetime_limits(lifetimes(c(1, NA), surv(c(1, 0), 2:3, c(1, 1))))$upper)
})
