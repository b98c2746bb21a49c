units <- stress_units()

everything_written <- function() {
  set.seed(1)
  fit <- fit_smvbs(
    cbind(t1, t2) ~ stress, units, generator = gen_t(4.5), fixed = c(alpha.t1 = 0.35),
    weights = rep(20.5, 90)
  )
  plain <- fit_smvbs(smvbs::volle)
  list(
    utils::capture.output(
      fit, summary(fit), gof_smvbs(plain, 9), bootstrap_smvbs(plain, 9), lifetimes(t = c(1.5, 1e5))
    ),
    predict(fit, units[1, ], type = "quantile", p = c(1e-5, 0.5)), confint(plain, method = "wald"),
    compare_smvbs(fit), vcov(plain, "expected"), residuals(fit),
    tryCatch(fit_smvbs(-0.123456 * smvbs::volle), smvbs_error = conditionMessage),
    tryCatch(gen_t(-0.123456), smvbs_error = conditionMessage)
  )
}

test_that("no result or text depends on how R writes numbers, or on partial matching", {
  # Unsetting these leaves them in force.
  withr::local_options(
    warnPartialMatchArgs = FALSE, warnPartialMatchDollar = FALSE, warnPartialMatchAttr = FALSE
  )
  expected <- everything_written()
  settings <- list(
    list(OutDec = ","), list(scipen = 100), list(scipen = -5),
    list(warnPartialMatchArgs = TRUE, warnPartialMatchDollar = TRUE, warnPartialMatchAttr = TRUE)
  )
  for (setting in settings) {
    expect_silent(found <- withr::with_options(setting, everything_written()))
    expect_identical(found, expected)
  }
  expect_identical(withr::with_options(list(digits = 3), everything_written())[-1], expected[-1])
})

test_that("a fit predicts the same under any later options", {
  fit <- fit_smvbs(t1 ~ alloy + factor(stress * 1e5 > 2e5), units)
  withr::local_options(
    contrasts = c("contr.sum", "contr.poly"), na.action = "na.fail", scipen = 100
  )
  new <- rbind(units[1, ], NA)
  expect_equal(c(predict(fit, new)), c(fitted(fit)[1], NA))
})

test_that("no code counts the columns of NULL, which depends on R's version", {
  functions <- Filter(is.function, as.list(asNamespace("smvbs")))
  expect_gt(length(functions), 100)
  expect_length(Filter(function(f) "NCOL" %in% all.names(body(f)), functions), 0)
})
