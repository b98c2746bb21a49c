# nolint start: object_usage_linter. The helpers are loaded beside these.

ovary <- function() {
  with(nlme::Ovary, data.frame(
    life = follicles, id = c(Mare), time = ave(Time, Mare, FUN = seq_along),
    s = sin(2 * pi * Time), c = cos(2 * pi * Time)
  ))
}

# nolint end

test_that("limits and tests keep to a finite maximum that an infinite alpha beats", {
  skip_if_not_installed("nlme")
  mares <- ovary()
  fit <- fit_smvbs(
    life ~ s + c, mares, unit = id, correlation = ~ serial(time, nugget = TRUE), margin = "bs"
  )
  plain <- function(alpha, slopes, rho, nugget) {
    half <- (log(mares$life) - cbind(1, mares$s, mares$c) %*% slopes) / 2
    sum(log(cosh(half) / mares$life), vapply(split(2 * sinh(half), mares$id), function(w) {
      root <- alpha * chol(toeplitz(c(1, (1 - nugget) * rho^seq_along(w[-1]))))
      sum(dnorm(backsolve(root, w, transpose = TRUE), log = TRUE) - log(diag(root)))
    }, 0))
  }
  expect_gt(plain(exp(5), c(-7.56, -0.19, -0.04), 0.9974, 0.0098), -812.3)
  limits <- expect_silent(confint(fit, c("alpha.life", "life:c"), method = "profile"))
  expect_identical(limits[1, 2], Inf)
  for (slope in limits[2, ]) {
    best <- optim(
      coef(fit)[-4], function(p) -plain(p[1], c(p[2:3], slope), p[4], p[5]), method = "L-BFGS-B",
      lower = c(0.3, 1, -1, 0.5, 0.01), upper = c(exp(fit$most_shape), 3, 0, 0.99, 0.5)
    )
    expect_close(fit$loglik + best$value, qchisq(0.95, 1) / 2, 0.01, 1)
  }
  tests <- expect_silent(summary(fit))$coefficients[2:4, 4]
  expect_identical(unname(tests < 1e-5), c(TRUE, TRUE, FALSE))
  expect_close(expect_silent(anova(fit))["c", "Pr(>Chisq)"], tests[[3]], 1e-3)
  expect_gt(expect_silent(predict(fit, mares[1, ], interval = "confidence"))$lower, 5)
})

test_that("a law with half of its lifetimes at zero is not reported for complete clusters", {
  skip_if_not_installed("nlme")
  mares <- ovary()
  expect_message(fit <- fit_smvbs(life ~ s + c, mares, unit = id, margin = "bs"), "no maximum")
  expect_close(coef(fit), coef(fit_smvbs(life ~ s + c, mares, margin = "bs")), 1e-6)
  expect_true(all(is.finite(expect_silent(confint(fit)))))
  expect_error(
    fit_smvbs(life ~ s + c, mares, unit = id, margin = "bs", correlation = ~1), "no maximum",
    class = "smvbs_error"
  )
})

test_that("wholly censored units keep their chance and its derivatives as rho nears 1", {
  set.seed(1)
  life <- exp(rnorm(8))
  rows <- data.frame(id = rep(1:8, each = 3), time = 1:3, from = rep(floor(2 * life) / 2, each = 3))
  for (correlation in c(~ serial(time), ~1)) {
    fit <- fit_smvbs(
      survival::Surv(from, from + 0.5, type = "interval2") ~ 1, rows, unit = id,
      correlation = correlation, margin = "lognormal", fixed = c(rho = 0.5)
    )
    problem <- core_problem(fit$data, fit, fit$bases)
    at <- function(rho, shift = 0) cpp_likelihood(problem, c(-0.5, shift, rho), 1)
    ends <- log(outer(rows$from[rows$time == 1], c(0, 0.5), `+`) / fit$data$origin) * exp(0.5)
    is_serial <- length(all.vars(correlation)) > 0
    for (rho in 1 - 10^-c(3, 5, 8)) {
      # Given the middle cell, or the common factor, the others are independent.
      r <- if (is_serial) rho else sqrt(rho)
      sd <- sqrt(1 - r^2)
      exact <- sum(log(apply(ends, 1, function(end) {
        given <- function(z) {
          dnorm(z) * (pnorm(end[2], r * z, sd) - pnorm(end[1], r * z, sd))^(3 - is_serial)
        }
        inner <- pmin(pmax(end + 9 * sd * c(1, -1), end[1]), end[2])
        cuts <- sort(pmax(c(end, inner, end + 9 * sd * c(-1, 1) * !is_serial), -9))
        part <- function(from, to) integrate(given, from, to, rel.tol = 1e-11)$value
        sum(mapply(part, cuts[-6], cuts[-1]))
      })))
      found <- at(rho)
      expect_close(found$value, exact, 1e-7, 1)
      step <- 1e-3 * (1 - rho)
      slope <- function(up, down, step, part) (up[[part]] - down[[part]]) / (2 * step)
      expect_close(found$gradient[3], slope(at(rho + step), at(rho - step), step, "value"), 1e-3)
      expect_close(
        found$hessian[, 2], slope(at(rho, 1e-3), at(rho, -1e-3), 1e-3, "gradient"), 1e-3, 1
      )
    }
  }
})

test_that("a table's test of a serial rho is lr_test()'s, and agrees with its interval", {
  skip_if_not_installed("broom")
  set.seed(4)
  rows <- serial_units(15, 4, 0.1, gaps = function(n) runif(n, 1, 1.5))
  rows$life <- rows$life * exp(0.25 * rnorm(15))[rows$id]
  for (correlation in c(~ serial(time), ~ serial(time, nugget = TRUE))) {
    fit <- fit_smvbs(life ~ x, rows, unit = id, correlation = correlation, margin = "lognormal")
    p <- lr_test(fit, c(rho = 0))$p.value
    expect_close(broom::tidy(fit)$p.value[4], p, 1e-8)
    expect_gt(confint(fit, "rho", level = 1 - 1.2 * p)[1], 0)
    expect_identical(confint(fit, "rho", level = 1 - 0.8 * p)[1], 0)
  }
})
