test_that("a design past the limits is refused before it is built", {
  many <- data.frame(t = 1:2e5, g = factor(1:2e5), a = gl(400, 500), b = gl(500, 1, 2e5))
  expect_refused(fit_smvbs(t ~ g, many), "beta has 200,000 parameters.*`g`")
  expect_refused(fit_smvbs(t ~ 1, many, shape = ~g), "alpha has 200,000 parameters")
  expect_refused(fit_smvbs(t ~ a * b, many), "200,000 parameters.*`a:b`")
  expect_refused(fit_smvbs(t ~ 0 + a:as.character(b), many), "200,000 parameters")
  expect_refused(fit_smvbs(cbind(t, t, t, t, t) ~ b, many), "2,500 parameters")
  expect_refused(fit_smvbs(t ~ 1, many, unit = a, component = g), "past the limit of 200")
  expect_refused(fit_smvbs(t ~ g, data.frame(t = 1:6e5, g = gl(1800, 1, 6e5))), "cells")
  levels <- transform(many, g = gl(1500, 1, 2e5))
  expect_refused(fit_smvbs(t ~ g, levels, cure = ~g), "share and beta have 3,000 parameters.*`g`")
  tall <- data.frame(t = 1:6e5, g = gl(900, 1, 6e5))
  expect_refused(fit_smvbs(t ~ g, tall, shape = ~g), "600,000 rows by 1,800 columns")
  expect_length(coef(fit_smvbs(t ~ . - g, many[1:3000, c("t", "g")], margin = "bs")), 2)
})

test_that("so is every crossing in a prediction", {
  many <- 1:1e5
  fit <- fit_smvbs(cbind(mpg, qsec) ~ wt, mtcars, "independent")
  crossed <- "100,000 rows at each of 100,000 points"
  one <- data.frame(wt = 3)
  expect_refused(predict(fit, data.frame(wt = many), "survival", times = many), crossed)
  expect_refused(predict(fit, one, "survival", times = many, survived = many), crossed)
  expect_refused(predict(fit, one, "quantile", 1 / many, given = list(mpg = many)), crossed)
  expect_refused(
    predict(fit, data.frame(wt = many), "hazard", times = 1:2000, interval = "confidence"),
    "with intervals"
  )
  one <- fit_smvbs(mpg ~ wt, mtcars)
  expect_refused(predict(one, type = "stress", p = 0.5 / many, times = many), "000,000 points")
  expect_refused(predict(one, data.frame(wt = many), "stress", p = 0.1, times = 1:200), "a stress")
  expect_refused(
    predict(one, data.frame(wt = many), "stress", p = 0.1, times = 1:7, interval = "confidence"),
    "a stress.*with intervals"
  )
  loads <- data.frame(wt = rep_len(2:4, 1e4))
  history <- function(...) predict(one, loads, ..., durations = 1, cycle = TRUE)
  expect_refused(history("restricted-mean", times = 1:2000), "past the limit")
  expect_refused(forecast_smvbs(one, many, data.frame(wt = 3 + 0 * many), age = 1), "horizons")
  long <- fit_smvbs(life ~ 1, long_units(10), "gaussian", unit = id)
  cluster <- data.frame(id = rep(1, 1e5))
  expect_refused(predict(long, cluster, "survival", times = many, system = TRUE), "past the limit")
  expect_refused(predict(long, data.frame(id = c(many, 0 * many)), system = TRUE), "past the limit")
})

test_that("so are repeated rows, draws and curves", {
  heavy <- fit_smvbs(mpg ~ wt + hp + qsec, mtcars, weights = rep(2e7, 32), margin = "bs")
  expect_refused(bootstrap_smvbs(heavy, type = "parametric"), "past the limit")
  scattered <- update(heavy, shape = ~ wt + hp + qsec, weights = rep(5e6, 32))
  expect_refused(estfun.smvbs_fit(scattered), "160,000,000 rows by 8 columns")
  expect_refused(simulate(fit_smvbs(rivers), 1e7), "past the limit")
  curve <- survival_estimate(1:1e5, 1:1e5 + 0.5, rep(1, 1e5), 0.95)
  left <- 1 - floor(curve$time[250]) / 1e5
  expect_length(curve$time, 500)
  expect_close(curve$lower[250], left * exp(-qnorm(0.975) * sqrt((1 - left) / left / 1e5)), 1e-8)
})

test_that("a row is predicted from the rest of a cluster of any size", {
  fit <- fit_smvbs(life ~ 1, long_units(10), "gaussian", unit = id)
  found <- predict(fit, data.frame(id = rep(1, 1e5)), given = list(life = c(NA, rep(9, 1e5 - 1))))
  # So many rows reveal the common factor, and the median is then theirs.
  expect_close(found[1], 9, 1e-3)
})

test_that("stresses are solved in blocks, and keep their places", {
  fit <- fit_smvbs(mpg ~ wt, mtcars, margin = "lognormal")
  b <- unname(coef(fit))
  times <- seq(10, 30, length.out = 5100)
  exact <- (rep(log(times), 2) - b[2] - b[1] * rep(qnorm(c(0.1, 0.6)), each = 5100)) / b[3]
  expect_close(c(predict(fit, type = "stress", p = c(0.1, 0.6), times = times)), exact, 1e-6)
})
