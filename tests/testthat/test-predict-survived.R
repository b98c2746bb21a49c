fit <- fit_smvbs(volle)

test_that("every type follows from the reliability, for a margin, a system or given another", {
  for (of in list(list(), list(system = TRUE), list(given = c(television = 150)))) {
    at <- function(type, ...) unname(do.call(predict, c(list(fit, type = type, ...), of))[, 1])
    left <- function(t) at("survival", times = t) / at("survival", times = 100)
    after <- function(type, ...) at(type, ..., survived = 100)
    expect_close(after("survival", times = c(50, 100, 130)), c(1, 1, left(130)), 1e-12)
    expect_close(left(after("quantile", p = c(0, 0.1, 1 - 1e-6))), c(1, 0.9, 1e-6), 1e-8)
    expect_close(left(after("median")), 0.5, 1e-9)
    expect_close(after("hazard", times = c(50, 130)), c(0, at("hazard", times = 130)), 1e-12)
    expect_close(after("density", times = 130), at("hazard", times = 130) * left(130), 1e-9)
    expect_close(after("mean"), 100 + integral(left, 100, 1000), 1e-8)
    expect_close(at("mean", survived = 0), at("mean"), 1e-12)
  }
})

test_that("an age far in the tail loses no digits", {
  alpha <- coef(fit)[[1]]
  beta <- coef(fit)[[3]]
  alive <- pnorm(-latent_of(1e4, alpha, beta), log.p = TRUE)
  median <- predict(fit, survived = 1e4)[1]
  expect_close(pnorm(-latent_of(median, alpha, beta), log.p = TRUE) - alive, log(0.5), 1e-8)
})

test_that("ages go with rows or units, and in the unit of each response", {
  cars <- fit_smvbs(mpg ~ wt, mtcars)
  rows <- data.frame(wt = c(2, 4, 3))
  found <- predict(cars, rows, "quantile", p = c(0.1, 0.5), survived = c(25, 10, NA))
  alone <- predict(cars, rows[2, , drop = FALSE], "quantile", p = c(0.1, 0.5), survived = c(25, 10))
  expect_close(found[3:4], alone[3:4], 1e-12)
  expect_identical(is.na(c(found)), rep(c(FALSE, TRUE), c(4, 2)))
  expect_refused(predict(cars, rows, survived = 1:2), "1 value or 3")
  expect_refused(predict(cars, rows, survived = -1), "not negative, but it has -1")

  long <- data.frame(time = unlist(volle), id = 1:28, part = rep(names(volle), each = 28))
  stacked <- fit_smvbs(time ~ part, long, shape = ~part, unit = id, component = part)
  table <- function(fit, ...) {
    predict(fit, ..., system = TRUE, survived = c(50, 90), interval = "conf", method = "profile")
  }
  expect_equal(table(stacked, long[c(1, 29), ])[3:6], table(fit)[3:6], tolerance = 1e-6)

  mixed <- fit_smvbs(data.frame(
    a = as.difftime(volle$eating, units = "mins"),
    b = as.difftime(volle$television / 60, units = "hours")
  ))
  hour <- as.difftime(1, units = "hours")
  expect_close(predict(mixed, survived = hour), predict(fit, survived = 60) / c(1, 60), 1e-7)
  expect_close(
    limits_of(mixed, system = TRUE, survived = hour), limits_of(fit, system = TRUE, survived = 60),
    1e-6
  )
  expect_refused(predict(mixed, survived = 60), "`survived` has no unit")
})

test_that("with infinite alpha, the survivors' life is infinite past those who will fail", {
  skip_if_not_installed("survival")
  fans <- quiet_fit(survival::Surv(hours, status) ~ 1, survival::genfan, margin = "bs")
  found <- predict(fans, type = "quantile", p = c(0.1, 0.45), survived = 5000)
  reliability <- predict(fans, type = "survival", times = c(5000, found[1]))
  expect_close(reliability[2] / reliability[1], 0.9, 1e-9)
  expect_identical(c(found[2], predict(fans, type = "mean", survived = 5000)), c(Inf, Inf))
  lower <- limits_of(fans, type = "quantile", p = 0.45, survived = 5000)[1]
  expect_close(limits_of(fans, type = "survival", times = lower, survived = 5000)[1], 0.55, 1e-5)
})
