skip_if_not_installed("survival")
skip_if_not_installed("numDeriv")
Surv <- survival::Surv # nolint: object_name_linter.
rows <- long_units()

test_that("the retirement home gives its reference fit, and its impossible rows are named", {
  skip_if_not_installed("boot")
  expect_silent(
    fit <- fit_smvbs(Surv(entry, exit, cens) ~ sex, boot::channing, subset = exit > entry)
  )
  expect_named(coef(fit), c("alpha.exit", "exit:(Intercept)", "exit:sexMale"))
  expect_printed(
    c(log(coef(fit)[1]), coef(fit)[-1], logLik(fit)), c(-2.15693, 6.93027, -0.0550786, -1080.48607),
    c(5, 5, 7, 5)
  )
  expect_output(print(fit), "457 cells truncated")
  expect_refused(update(fit, subset = NULL), "row 57 \\(one of 5")
  made <- suppressWarnings(with(boot::channing, Surv(entry, exit, cens)))
  expect_refused(fit_smvbs(made), "row 57")
})

test_that("a truncated fit is the maximum of a plain likelihood", {
  fit <- fit_smvbs(Surv(entry, time, status) ~ x, rows, weights = k)
  expect_maximum(fit, function(b) {
    with(rows, sum(k * plain_margin(time, status, b[1], exp(b[2] + b[3] * x), entry)))
  })
  expect_identical(
    coef(fit_smvbs(Surv(0 * entry, time, status) ~ x, rows)),
    coef(fit_smvbs(Surv(time, status) ~ x, rows))
  )
})

test_that("a unit is divided by its joint survival, under every generator", {
  x <- as.matrix(volle)
  entry <- x * cbind(rep(c(0, 0.7), 14), rep(c(0, 0, 0.5, 0.6), 7))
  y <- lifetimes(a = Surv(entry[, 1], x[, 1], x[, 1] > 0), b = Surv(entry[, 2], x[, 2], x[, 2] > 0))
  for (generator in every_generator) {
    fit <- fit_smvbs(y, generator = generator, fixed = c(lambda = 0.7))
    b <- coef(fit)
    expect_close(logLik(fit), sum(
      dsmvbs(x, b[1:2], b[3:4], 0.7, TRUE, generator) -
        psmvbs(entry, b[1:2], b[3:4], 0.7, FALSE, TRUE, generator)
    ), 1e-8)
  }
  fit <- fit_smvbs(y, dependence = "gaussian")
  b <- coef(fit)
  survival <- function(first, second) pmvbs(cbind(first, second), b[1:2], b[3:4], b[5], FALSE)
  base <- survival(entry[, 1], entry[, 2])
  expect_close(
    pnorm(-residuals(fit)), c(survival(x[, 1], entry[, 2]), survival(entry[, 1], x[, 2])) / base,
    1e-6
  )
  given <- function(t) {
    pnorm((b[5] * latent_of(x[, 1], b[1], b[3]) - latent_of(t, b[2], b[4])) / sqrt(1 - b[5]^2))
  }
  expect_close(pnorm(-residuals(fit, "rosenblatt")[, 2]), given(x[, 2]) / given(entry[, 2]), 1e-7)
})

test_that("entries stay with their cells", {
  y <- lifetimes(a = Surv(c(0, 5, 2, 1), c(4, 12, 9, NA), c(1, 0, 1, 1)))
  expect_identical(c(format(y)), c("4", "12+ from 5", "9 from 2", "NA"))
  expect_identical(summary(y), c(observed = 2L, censored = 1L, missing = 1L, truncated = 2L))
  passing <- function(...) lifetimes(Surv(5, 12, ...))
  expect_identical(c(format(passing(0))), "12+ from 5")
  frame <- rows["x"]
  frame$y <- lifetimes(time = Surv(rows$entry, rows$time, rows$status))
  expected <- coef(fit_smvbs(Surv(entry, time, status) ~ x, rows))
  expect_close(coef(fit_smvbs(y ~ x, rbind(frame[91:180, ], frame[90:1, ]))), expected, 1e-8)
  timed <- transform(
    rows, entry = as.difftime(entry, units = "weeks"), time = as.difftime(7 * time, units = "days")
  )
  expect_close(coef(fit_smvbs(Surv(entry, time, status) ~ x, timed)), expected, 1e-8)
})

test_that("a missing entry is a missing value, and a negative one is an error", {
  fit <- function(rows) fit_smvbs(Surv(entry, time, status) ~ x, rows)
  expect_equal(coef(fit(transform(rows, entry = replace(entry, 7, NA)))), coef(fit(rows[-7, ])))
  expect_refused(fit(transform(rows, entry = replace(entry, 7, -1))), "row 7.*negative")
  expect_refused(fit(transform(rows, entry = replace(entry, 9, 99))), "row 9.*not before")
})

test_that("what has no meaning under truncation says so", {
  fit <- fit_smvbs(Surv(life / 2, life, life > 0) ~ 1, rows)
  expect_refused(vcov(fit, "expected"), "truncated")
  expect_refused(plot(fit, "contour"), "Truncated")
  expect_refused(update(fit, method = "mme"), "complete data")
  expect_identical(bootstrap_smvbs(fit, 3)$type, "nonparametric")
})
