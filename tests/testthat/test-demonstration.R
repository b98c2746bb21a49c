test_that("a demonstration has its published size", {
  expect_identical(demonstration_smvbs(1000, 0.999, end = 1000)$n, 2995)
  test <- demonstration_smvbs(2000, 0.99, end = 8000, failures = 1, margin = "weibull", shape = 3)
  expect_identical(test$n, 8)
  expect_close(test$level, 0.952122, 1e-6)
  expect_output(print(test), "Test 8 units to an age of 8,000")
})

test_that("every margin's test is the least that reaches the level", {
  chances <- list(
    bs = function(ratio) pgbs(ratio * qgbs(0.05, 0.6), 0.6),
    lognormal = function(ratio) plnorm(ratio * qlnorm(0.05, 0, 0.6), 0, 0.6),
    weibull = function(ratio) 1 - 0.95^(ratio^(1 / 0.6)),
    loglogistic = function(ratio) plogis(qlogis(0.05) + log(ratio) / 0.6)
  )
  for (margin in names(chances)) for (failures in c(0, 3)) {
    shape <- setNames(list(0.6), if (margin == "bs") "alpha" else "sigma")
    planned <- function(...) {
      do.call(demonstration_smvbs, c(500, 0.95, ..., failures = failures, margin = margin, shape))
    }
    level <- function(n, end) 1 - pbinom(failures, n, chances[[margin]](end / 500))
    sized <- planned(level = 0.9, end = 400)
    expect_close(sized$level, level(sized$n, 400), 1e-10)
    expect_true(sized$level >= 0.9 && level(sized$n - 1, 400) < 0.9)
    timed <- planned(level = 0.9, n = 12)
    expect_close(c(timed$level, level(12, timed$end)), c(0.9, 0.9), 1e-9)
    expect_close(planned(n = 12, end = 900)$level, level(12, 900), 1e-10)
    curve <- demonstration_panels(timed)[[1]]$lines
    expect_close(curve$y, 1 - level(12, timed$end * 500 / curve$x), 1e-7)
  }
})

test_that("a demonstration takes units of time, and draws the chance to pass", {
  days <- as.difftime(70, units = "days")
  test <- demonstration_smvbs(days, 0.9, end = as.difftime(10, units = "weeks"))
  expect_identical(c(test$n, test$end), c(29, 70))
  expect_output(print(test), "to an age of 70 days")
  long <- demonstration_smvbs(1, 0.9, end = 100, margin = "weibull", shape = 2)
  expect_match(paste(capture.output(long), collapse = " "), "99.99% confidence.*a shape of 2[.]")
  curve <- demonstration_panels(test)[[1]]$lines
  expect_close(curve$y, curve$x^29, 1e-9)
  withr::local_pdf(NULL)
  expect_identical(plot(test), test)
  skip_if_not_installed("ggplot2")
  expect_s3_class(ggplot2::autoplot(test), "ggplot")
})

test_that("a demonstration that lacks something, or says too much, is refused", {
  expect_refused(demonstration_smvbs(100, 0.9), "Give `n` or `end`")
  expect_refused(demonstration_smvbs(100, 0.9, n = 5), "needs the law's shape")
  expect_refused(demonstration_smvbs(100, 90, end = 100), "between 0 and 1")
  expect_refused(demonstration_smvbs(100, 0.9, n = 5, sigma = 1), "name its `margin`")
  expect_refused(demonstration_smvbs(100, 0.9, 0.8, 5, 100), "Leave one of the three out")
  expect_refused(demonstration_smvbs(100, 0.9, n = 2, failures = 2, alpha = 1), "at least 3")
  expect_refused(demonstration_smvbs(100, 0.9, end = 1, alpha = 0.1), "no number of units")
})
