chart <- rbind(c(3, 6, 9, 11), c(NA, 2, 7, 10), c(NA, NA, 4, 8), c(NA, NA, NA, 3))
shipped <- c(900, 1000, 1100, 1200)
returns_fit <- function(...) {
  ages <- nevada_chart(shipped, chart)
  fit_smvbs(survival::Surv(from, to, type = "interval2") ~ 1, ages, weights = ages$count, ...)
}
weibull_chance <- function(fit, from, to, scale = coef(fit)[[2]]) {
  -expm1((from / scale)^(1 / coef(fit)[[1]]) - (pmax(to, from) / scale)^(1 / coef(fit)[[1]]))
}

test_that("a Nevada chart gives failures and survivors by age, however it is saved", {
  expected <- data.frame(
    from = c(0:3, 1:4), to = c(1:4, rep(NA, 4)), count = c(12, 21, 19, 11, 1197, 1088, 981, 871)
  )
  expect_equal(nevada_chart(shipped, chart), expected)
  expect_equal(nevada_chart(shipped, replace(chart, is.na(chart), 0)), expected)
  expect_equal(nevada_chart(as.integer(shipped), as.data.frame(chart)), expected)
  expect_equal(nevada_chart(shipped, as.table(chart)), expected)
  idle <- function(cells) nevada_chart(replace(shipped, 2, 0), replace(chart, c(6, 10, 14), cells))
  expect_equal(idle(NA), idle(0))
  # Shipping has stopped, or the last shipment has not run yet.
  expect_equal(tail(nevada_chart(shipped[1:2], chart[1:2, ])$from, 2), 3:4)
  fresh <- nevada_chart(c(shipped, 500), rbind(chart, NA))
  expect_identical(fresh$count[fresh$from == 0 & is.na(fresh$to)], 500)
})

test_that("a fit of grouped lifetimes that forgets their counts says so", {
  ages <- nevada_chart(shipped, chart)
  grouped <- survival::Surv(from, to, type = "interval2") ~ 1
  expect_warning(fit <- fit_smvbs(grouped, ages), "weights = count", class = "smvbs_input")
  expect_silent(fit_smvbs(grouped, ages[rep(1:8, ages$count), ], margin = "weibull"))
  expect_silent(update(fit, margin = "weibull"))
  expect_silent(fit_smvbs(grouped, ages, weights = rep(1, 8), margin = "weibull"))
})

test_that("returns that stop at the warranty censor the units there", {
  band <- replace(chart, col(chart) - row(chart) >= 2, NA)
  expected <- data.frame(from = c(0, 1, 1, 2), to = c(1, 2, NA, NA), count = c(12, 21, 1197, 2970))
  expect_equal(nevada_chart(shipped, band), expected)
})

test_that("a chart that cannot be read in one way is refused", {
  expect_refused(nevada_chart(c(20, 1000, 1100, 1200), chart), "Row 1 .* 29, but only 20")
  by_age <- rbind(c(3, 6, 9), c(2, 7, NA), c(4, NA, NA))
  expect_refused(nevada_chart(shipped[1:3], by_age), "row 2, column 1, before that row was shipped")
  expect_refused(nevada_chart(shipped, replace(chart, 10, NA)), "blank in row 2, column 3")
  expect_refused(nevada_chart(shipped, replace(chart, 13, NA)), "blank in row 1, column 4")
  expect_refused(nevada_chart(shipped, cbind(NA, chart)), "leave out column 1")
  expect_refused(nevada_chart(shipped[-1], chart), "4 rows, but `shipped` has 3")
  expect_refused(nevada_chart(shipped, chart[, 1:2]), "`planned`")
  expect_refused(nevada_chart(shipped, data.frame(month.abb[1:4], chart)), "must be numeric")
  expect_refused(nevada_chart(shipped, `colnames<-`(chart, c(1, 2, 4, 5))), "every period")
  expect_refused(nevada_chart(shipped, cbind(chart, rowSums(chart, na.rm = TRUE))), "totals")
  expect_refused(nevada_chart(900, data.frame(May = 1, June = 2, Total = 3)), "totals")
  expect_refused(nevada_chart(shipped), "needs `shipped` and `returns`")
  expect_refused(nevada_chart(shipped, -chart), "must hold counts")
  expect_refused(nevada_chart(shipped, 1:4), "a matrix or a data frame")
  named <- `rownames<-`(chart, month.abb[1:4])
  expect_refused(nevada_chart(setNames(shipped, month.abb[4:1]), named), "different orders")
})

test_that("a forecast stops at the warranty, and counts planned units from their start", {
  fit <- returns_fit(margin = "weibull")
  planned <- data.frame(start = c(0, 1.5, 40), count = c(1000, 500, 7))
  found <- forecast_smvbs(fit, c(0, 1, 2, 30), warranty = 3.5, planned = planned)
  ages <- c(1:3, 0, 0)
  counts <- c(1197, 1088, 981, 1000, 500)
  expected <- vapply(found$horizon, function(horizon) {
    sum(counts * weibull_chance(fit, ages, pmin(ages + horizon - c(0, 0, 0, 0, 1.5), 3.5)))
  }, 0)
  expect_close(found$expected, expected, 1e-10)
  expect_identical(found$at_risk, c(4266, 4266, 4766, 4766))
  expect_true(all(found$lower <= found$expected & found$expected <= found$upper))
  expect_output(print(found), "under a warranty of 3.5")
  # New units that reach the warranty are a fleet at that horizon.
  alone <- forecast_smvbs(fit, 30, count = 0, warranty = 3, planned = planned[1:2, ])
  same <- forecast_smvbs(fit, 3, age = c(0, 0), count = c(1000, 500))
  expect_equal(unlist(alone[-1]), unlist(same[-1]))
  early <- forecast_smvbs(returns_fit(), 1, count = 0, planned = planned[2, ])
  expect_identical(unlist(early[-1], use.names = FALSE), numeric(4))
})

test_that("planned units have covariates and units of time of their own", {
  set.seed(1)
  units <- data.frame(plant = gl(2, 40), days = rweibull(80, 2, rep(c(50, 90), each = 40)))
  units$failed <- units$days < 60
  units$time <- as.difftime(pmin(units$days, 60), units = "days")
  fit <- fit_smvbs(survival::Surv(time, failed) ~ plant, units, margin = "weibull")
  weeks <- function(x) as.difftime(x, units = "weeks")
  planned <- data.frame(start = weeks(1:2), count = c(10, 30), plant = c("2", "1"))
  scales <- exp(coef(fit)[[2]] + c(coef(fit)[[3]], 0))
  added <- sum(c(10, 30) * weibull_chance(fit, 0, c(63, 56), scales))
  expect_close(
    forecast_smvbs(fit, 70, warranty = weeks(10), planned = planned)$expected,
    forecast_smvbs(fit, 10)$expected + added, 1e-10
  )
  expect_refused(forecast_smvbs(fit, 1, planned = planned[1:2]), "plant")
  expect_refused(forecast_smvbs(fit, 1, planned = planned[-1]), "lacks `start`")
  expect_refused(forecast_smvbs(fit, 1, planned = cbind(planned, age = 3)), "column `age`")
  expect_refused(forecast_smvbs(fit, 1, planned = replace(planned, "plant", NA)), "missing")
  expect_refused(forecast_smvbs(fit, 1, warranty = 30), "youngest unit, at 60")
  expect_refused(forecast_smvbs(fit, 1, warranty = c(70, 80)), "one positive age")
})
