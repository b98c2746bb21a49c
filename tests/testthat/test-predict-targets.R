cars <- fit_smvbs(mpg ~ log(wt), mtcars, margin = "lognormal")

test_that("predict() offers every target, in order", {
  expect_identical(eval(formals(predict.smvbs_fit)$type), names(targets))
})

test_that("the chance of failure has the mirror image of every kind of limit", {
  limits <- function(fit, type, ...) {
    found <- predict(fit, type = type, interval = "confidence", level = 0.9, ...)
    as.matrix(found[c("estimate", "lower", "upper")])
  }
  rows <- data.frame(wt = c(2.5, 3))
  for (method in c("wald", "profile", "calibrated")) {
    for (sides in list(c("both", "both"), c("upper", "lower"))) {
      both <- Map(function(type, side) {
        limits(cars, type, newdata = rows, times = c(20, 24), method = method, side = side)
      }, c("failure", "survival"), sides)
      expect_close(both$failure, 1 - both$survival[, c(1, 3, 2)], 1e-10)
    }
  }
  # No law fits these, so the limits come from the nonparametric band.
  geyser <- suppressWarnings(fit_smvbs(faithful["eruptions"]))
  both <- suppressWarnings(lapply(c("failure", "survival"), limits, fit = geyser, times = 2:4))
  expect_close(both[[1]], 1 - both[[2]][, c(1, 3, 2)], 1e-10)
})

test_that("a tiny chance of failure keeps its digits, and so do its limits", {
  b <- coef(cars)
  row <- data.frame(wt = 3)
  exact <- function(time) plnorm(time, b[2] + b[3] * log(3), b[1])
  for (method in c("wald", "calibrated")) {
    found <- predict(cars, row, "failure", times = 2, interval = "confidence", method = method)
    expect_close(log(found$estimate), log(exact(2)), 1e-10)
    expect_true(0 < found$lower && found$lower < found$estimate && found$estimate < found$upper)
  }
  later <- predict(cars, row, "failure", times = 2, survived = 1.9)
  expect_close(log(c(later)), log(exact(2) - exact(1.9)), 1e-10)
})
