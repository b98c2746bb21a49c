skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
one_row <- data.frame(x = 1)
fans <- quiet_fit(Surv(hours, status) ~ 1, survival::genfan, margin = "bs")

test_that("a quantile's and a mean's limits invert the likelihood ratio test", {
  x <- trees$Volume[1:10]
  fit <- fit_smvbs(x)
  fall <- function(beta_for) {
    loglik <- function(alpha) sum(plain_units(x, 1, alpha, beta_for(alpha)))
    2 * (logLik(fit) - optimize(loglik, c(0.05, 3), maximum = TRUE, tol = 1e-10)$objective)
  }
  for (limit in limits_of(fit, type = "quantile", p = 0.1)) {
    expect_close(fall(function(a) limit / lifetime_of(qnorm(0.1), a)), qchisq(0.95, 1), 1e-6)
  }
  for (limit in limits_of(fit, type = "mean", level = 0.99)) {
    expect_close(fall(function(a) limit / (1 + a^2 / 2)), qchisq(0.99, 1), 1e-6)
  }
})

test_that("every kind of prediction has the limits that its point values imply", {
  check <- function(fit, ..., cell = 1) {
    expect_close(limits_of(fit, ...)[cell, ], contour_limits(fit, ..., cell = cell), 2e-4)
  }
  gaussian <- fit_smvbs(volle, dependence = "gaussian")
  check(gaussian, type = "quantile", p = 0.1, given = c(eating = 150), survived = 60)
  check(gaussian, type = "hazard", times = 90, system = TRUE)
  check(gaussian, type = "density", times = c(80, 90), survived = 70, cell = 4)
  check(gaussian, type = "quantile", p = 1e-9, system = TRUE)
  heavy <- fit_smvbs(mpg ~ log(wt), mtcars, generator = gen_t(4), weights = gear)
  check(heavy, data.frame(wt = 3), "mean", survived = 20)
  eyes <- fit_smvbs(
    Surv(time, status) ~ trt, survival::diabetic, "gaussian", unit = id, margin = "bs"
  )
  three <- data.frame(trt = c(0, 1, 1), id = 1)
  check(eyes, three, "survival", times = c(24, 48), system = TRUE, survived = 10, cell = 2)
  check(eyes, three, "quantile", p = 0.1, given = list(time = c(10, NA, NA)), cell = 3)
})

test_that("a bound on a quantile is one on the reliability there", {
  fit <- fit_smvbs(volle)
  for (method in c("profile", "calibrated")) {
    lives <- limits_of(fit, type = "quantile", p = 0.1, system = TRUE, method = method)
    found <- limits_of(fit, type = "survival", times = c(lives), system = TRUE, method = method)
    expect_close(diag(found), c(0.9, 0.9), 1e-4)
  }
})

test_that("with infinite alpha the profile bounds an infinite life too", {
  found <- predict(fans, one_row, "quantile", p = 0.1, interval = "confidence", method = "profile")
  expect_printed(unlist(found[4:6]), c(2357.19, 1334.21, 3764.16), 2)
  for (type in c("median", "mean")) {
    limits <- limits_of(fans, one_row, type)
    loglik <- function(alpha) {
      beta <- limits[1] / if (type == "mean") 1 + alpha^2 / 2 else 1
      with(survival::genfan, sum(plain_units(hours, status, alpha, beta)))
    }
    best <- optimize(loglik, c(0.5, 10), maximum = TRUE, tol = 1e-10)$objective
    expect_close(2 * (logLik(fans) - best), qchisq(0.95, 1), 1e-5)
    expect_identical(limits[2], Inf)
  }
})

test_that("a median's limits are beta's, on any boundary or near one", {
  set.seed(3)
  life <- rgbs(20, 2)
  failing <- rmvbs(30, c(0.5, 0.7), c(1, 1.1), 0.5)
  first <- pmin(failing[, 1], failing[, 2])
  risks <- lifetimes(a = Surv(first, failing[, 1] == first), b = Surv(first, failing[, 2] == first))
  fits <- list(
    quiet_fit(women, dependence = "skew", method = "mle", margin = "bs"),
    quiet_fit(risks, dependence = "gaussian"),
    quiet_fit(Surv(pmin(life, 0.4), life < 0.4) ~ 1, margin = "bs"),
    quiet_fit(Surv(1 / hours, status, type = "left") ~ 1, survival::genfan, margin = "bs"),
    fit_smvbs(life, generator = gen_powerexp(0.6))
  )
  for (fit in fits) {
    expected <- confint(fit, which(fit$kinds == "beta"), method = "profile")
    expect_close(expect_silent(limits_of(fit)), expected, 1e-4)
  }
  # The system's profile has a cliff where the least beta passes a height.
  expect_close(limits_of(fits[[1]], system = TRUE), c(63, 67), 1e-4)
})

test_that("one side is a limit of the wider interval, and the other is the end of the range", {
  fit <- fit_smvbs(volle$eating, margin = "bs")
  for (method in c("wald", "profile", "calibrated")) {
    bound <- function(...) c(limits_of(fit, ..., method = method))
    both <- bound(type = "quantile", p = 0.1, level = 0.9)
    expect_close(bound(type = "quantile", p = 0.1, side = "lower"), c(both[1], Inf), 1e-9)
    expect_close(bound(type = "quantile", p = 0.1, side = "upper"), c(0, both[2]), 1e-9)
    expect_close(bound(type = "q", p = 0.1, side = "lower", level = 0.05), c(both[2], Inf), 1e-9)
    both <- bound(type = "survival", times = 90, level = 0.9)
    expect_close(bound(type = "survival", times = 90, side = "lower"), c(both[1], 1), 1e-9)
    expect_identical(bound(survived = 100, side = "upper")[1], 100)
  }
  expect_refused(predict(fit, side = "lower"), "Add interval")
  expect_refused(limits_of(fit, side = "left"), "`side` must be one of")
  expect_refused(limits_of(fit_smvbs(volle, method = "mme")), "moment estimates")
})

test_that("what is certain or unknown stays so", {
  fit <- fit_smvbs(mpg ~ wt, mtcars)
  cars <- data.frame(wt = c(3, NA))
  found <- limits_of(fit, cars, "quantile", p = c(0, 1), method = "calibrated")
  expect_identical(found, matrix(c(0, Inf, NA, NA), 4, 2))
  expect_identical(limits_of(fit, cars, "survival", times = 0)[1, ], c(1, 1))
  expect_identical(dim(limits_of(fit, cars[0, , drop = FALSE])), c(0L, 2L))
  known <- fit_smvbs(mtcars$mpg, fixed = c(beta.T1 = 20))
  expect_close(expect_silent(limits_of(known, method = "calibrated")), c(20, 20), 1e-12)
  cauchy <- fit_smvbs(mtcars$mpg, generator = gen_cauchy())
  expect_identical(c(limits_of(cauchy, type = "mean")), c(Inf, Inf))
})

test_that("a system's delta method agrees with solving for each parameter", {
  skip_if_not_installed("numDeriv")
  fit <- fit_smvbs(trees, dependence = "gaussian")
  for (age in c(0, 9)) {
    left <- function(theta) {
      life <- predict(moved_fit(fit, theta), type = "q", p = 0.1, system = TRUE, survived = age)
      log(c(life) - age)
    }
    gradient <- numDeriv::grad(left, fit$theta, method.args = list(r = 2))
    half <- qnorm(0.975) * sqrt(c(gradient %*% solve(-fit$hessian, gradient)))
    expect_close(
      limits_of(fit, type = "q", p = 0.1, system = TRUE, survived = age, method = "wald"),
      age + exp(left(fit$theta) + c(-half, half)), 1e-6
    )
  }
})

test_that("limits have the same bits on any number of threads", {
  fit <- fit_smvbs(volle)
  band <- function(threads) {
    withr::local_options(smvbs.threads = threads)
    limits_of(fit, type = "quantile", p = 1:9 / 10, method = "calibrated")
  }
  expect_identical(band(1), band(2))
})

test_that("estimated tails and slants are profiled like any other parameter", {
  heavy <- fit_smvbs(cars, dependence = "t")
  expect_close(
    limits_of(heavy, type = "quantile", p = 0.1, system = TRUE),
    contour_limits(heavy, type = "quantile", p = 0.1, system = TRUE), 2e-4
  )
  normal <- fit_smvbs(trees$Height, generator = gen_t(NA))
  expect_close(limits_of(normal), confint(normal, 2, method = "profile"), 1e-5)
  # The data allow tails that have no mean.
  rivers <- fit_smvbs(rivers[1:20], generator = gen_t(NA))
  expect_true(coef(rivers)[["df"]] > 2 && confint(rivers, "df", method = "profile")[1] < 2)
  expect_identical(is.finite(c(limits_of(rivers, type = "mean"))), c(TRUE, FALSE))
})
