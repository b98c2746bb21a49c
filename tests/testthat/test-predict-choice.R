# A fit of a named model, with the doubt that a call which left the law open would have recorded.
in_doubt <- function(fit, ..., unfitted = integer()) {
  fit$choice <- list(plausible = list(...), unfitted = unfitted)
  fit
}
bounded <- function(...) predict(..., interval = "confidence")
unwarned <- function(expression) suppressWarnings(expression, classes = "smvbs_misfit")
weibull <- list(margin = "weibull")
outer_limits <- function(x) c(x$lower[[1]], x$upper[[2]])

test_that("default limits are the furthest of the plausible models' own", {
  skip_if_not_installed("survival")
  utils::data("reliability", package = "survival", envir = environment())
  formula <- survival::Surv(time, status) ~ I(1000 / (temp + 273.15))
  fits <- lapply(c(loglogistic = "loglogistic", Weibull = "weibull"), function(margin) {
    fit_smvbs(formula, imotor, margin = margin)
  })
  fit <- in_doubt(fits$loglogistic, Weibull = weibull)
  use <- data.frame(temp = c(150, NA, 200))
  requests <- list(
    list(use, "quantile", p = c(0.01, 0.9)), list(use, "mean"), list(use, "hazard", times = 900),
    list(use, "survival", times = 2000, survived = 500), list(use, "density", times = 900),
    list(use, "restricted-mean", times = 9000), list(type = "stress", p = 0.1, times = 2e4),
    list(use, interval = "prediction"), list(use, side = "lower")
  )
  for (request in requests) {
    request$interval <- request$interval %||% "confidence"
    each <- lapply(fits, function(fit) do.call(predict, c(list(fit), request)))
    found <- do.call(predict, c(list(fit), request))
    expect_identical(found$estimate, each[[1]]$estimate)
    expect_equal(found$lower, pmin(each[[1]]$lower, each[[2]]$lower), tolerance = 1e-4)
    expect_equal(found$upper, pmax(each[[1]]$upper, each[[2]]$upper), tolerance = 1e-4)
    wider <- cbind(each[[2]]$lower < each[[1]]$lower, each[[2]]$upper > each[[1]]$upper)
    expect_identical(which(attr(found, "widened_by") == "Weibull"), which(wider))
  }
  found <- bounded(fit, use, "quantile", p = c(0.01, 0.9))
  expect_output(print(found), "widened\\sby:\\sWeibull")
  expect_null(widening_note(found[3:4, ]))
  for (method in c("wald", "profile")) {
    expect_identical(bounded(fit, use, method = method), bounded(fits[[1]], use, method = method))
  }
  expect_identical(confint(fit), confint(fits[[1]]))
})

test_that("a candidate that is behind the best gives only its estimate, or is dropped", {
  fit <- fit_smvbs(rivers, margin = "lognormal")
  expect_gt(AIC(update(fit, margin = "weibull")), AIC(fit) + 8)
  expect_identical(bounded(in_doubt(fit, Weibull = weibull)), bounded(fit))

  lives <- qlnorm(ppoints(45))
  fit <- fit_smvbs(lives, margin = "lognormal")
  rival <- update(fit, margin = "weibull")
  expect_true(AIC(rival) - AIC(fit) > 4 && AIC(rival) - AIC(fit) < 8)
  fit <- in_doubt(fit, Weibull = weibull)
  early <- c(predict(rival, type = "quantile", p = 0.005))
  expect_equal(bounded(fit, type = "quantile", p = 0.005)$lower, early, tolerance = 1e-5)
  found <- predict(fit, interval = "prediction", level = 0.99)
  expect_equal(found$lower, early, tolerance = 1e-3)
  chance <- 1 - c(predict(rival, type = "survival", times = 0.01))
  expect_equal(forecast_smvbs(fit, 0.01, age = 0, count = 1e4)$upper, qbinom(0.975, 1e4, chance))
})

test_that("a law that is plausible in each of several columns is covered in them all", {
  lives <- qlnorm(ppoints(25))
  columns <- cbind(a = lives, b = lives, c = lives)
  fit <- fit_smvbs(columns, dependence = "independent", margin = "lognormal")
  alone <- fit_smvbs(lives, margin = "weibull")
  expect_gt(AIC(update(fit, margin = "weibull")) - AIC(fit), 8)
  expect_lt(AIC(alone) - AIC(fit) / 3, 4)
  found <- bounded(in_doubt(fit, Weibull = weibull), type = "quantile", p = 0.01)
  known <- bounded(alone, type = "quantile", p = 0.01)
  expect_equal(found$lower, rep(known$lower, 3), tolerance = 0.01)
})

test_that("a candidate that cannot answer is never left out in silence", {
  skip_if_not_installed("survival")
  fit <- fit_smvbs(survival::Surv(hours, status) ~ 1, fans(), margin = "weibull")
  cured <- in_doubt(fit, cure = list(cure = ~1))
  expect_no_warning(mean <- bounded(cured, type = "mean"))
  expect_identical(c(mean$lower, mean$upper), c(bounded(fit, type = "mean")$lower, Inf))
  expect_no_warning(bounded(cured, type = "quantile", p = c(0.1, 0.9)))
  hurried <- list(margin = "lognormal", control = smvbs_control(FALSE, max_iterations = 1))
  expect_warning(found <- bounded(in_doubt(fit, slow = hurried)), "slow", class = "smvbs_candidate")
  expect_identical(found, bounded(fit))
})

test_that("forecasts cover the plausible models, and say so", {
  skip_if_not_installed("survival")
  ages <- survival::Surv(c(1:3, 1:3), rep(1:0, each = 3))
  fits <- lapply(c("bs", "weibull"), function(margin) {
    fit_smvbs(ages ~ 1, weights = c(9, 7, 5, 146, 134, 89), margin = margin)
  })
  each <- lapply(fits, forecast_smvbs, 2:3)
  found <- forecast_smvbs(in_doubt(fits[[1]], Weibull = weibull), 2:3)
  expect_identical(found$expected, each[[1]]$expected)
  expect_identical(c(found$lower, found$upper), c(each[[1]]$lower, each[[2]]$upper))
  expect_output(print(found), "Upper\\slimits\\swere\\swidened\\sby:\\sWeibull")
  expect_match(forecast_panels(found)[[1]]$series$series, "allowing for Weibull", all = FALSE)
})

test_that("a plot refits each candidate once, and its legend names them", {
  fit <- fit_smvbs(mpg ~ log(wt), mtcars, margin = "bs")
  refits <- 0
  count <- function() refits <<- refits + 1
  package <- asNamespace("smvbs")
  suppressMessages(trace("refitted_candidate", bquote(.(count)()), print = FALSE, where = package))
  on.exit(suppressMessages(untrace("refitted_candidate", where = package)))
  which <- c("probability", "life-stress")
  wide <- pictures_smvbs(in_doubt(fit, loglogistic = list(margin = "loglogistic")), which)
  expect_identical(refits, 1)
  own <- pictures_smvbs(fit, which)
  for (name in which) {
    expect_match(wide[[name]]$series$series, "allowing for loglogistic", all = FALSE)
    expect_true(all(wide[[name]]$bands$xmin <= own[[name]]$bands$xmin))
    expect_true(any(wide[[name]]$bands$xmin < own[[name]]$bands$xmin))
  }
})

test_that("a scatter for each component is covered wherever the component is known", {
  set.seed(2)
  pairs <- data.frame(pair = rep(1:25, each = 2), side = c("left", "right"))
  pairs$life <- rlnorm(50, 0, c(0.3, 0.45))
  fit <- fit_smvbs(life ~ 1, pairs, "gaussian", unit = pair, component = side, margin = "lognormal")
  own <- bounded(update(fit, shape = ~side), pairs[1:2, ], "quantile", p = 0.01)
  fit <- in_doubt(fit, scatter = list(shape = ~side))
  found <- bounded(fit, pairs[1:2, ], "quantile", p = 0.01)
  expect_equal(min(found$lower), min(own$lower), tolerance = 1e-4)
  expect_no_warning(pictures_smvbs(fit, "probability"))
  expect_warning(bounded(fit), "own covariates", class = "smvbs_candidate")
})

test_that("limits cover Kaplan-Meier's where no model fits, and every answer warns", {
  skip_if_not_installed("survival")
  waits <- faithful$eruptions
  y <- survival::Surv(pmin(waits, 4.6), waits < 4.6)
  fit <- in_doubt(fit_smvbs(y, margin = "bs"), unfitted = 1L)
  curve <- survival::survfit(y ~ 1)
  expect_warning(predict(fit), "No model", class = "smvbs_misfit")
  expect_warning(bounded(fit, method = "wald"), "may be far off", class = "smvbs_misfit")
  expect_warning(bounded(fit), "also cover", class = "smvbs_misfit")
  expect_warning(forecast_smvbs(fit, 1), "also cover", class = "smvbs_misfit")
  expect_length(capture_warnings(pictures_smvbs(fit, "probability")), 1)

  times <- c(1.8, 2, 3.5, 4, 4.6)
  found <- unwarned(bounded(fit, type = "survival", times = c(times, 5)))
  known <- summary(curve, times)
  expect_true(all(found$lower[1:5] <= known$lower & found$upper[1:5] >= known$upper - 1e-4))
  expect_equal(found$lower[2], known$lower[2], tolerance = 0.02)
  expect_equal(found$upper[4], known$upper[4], tolerance = 1e-4)
  expect_identical(found$lower[6], 0)

  found <- unwarned(bounded(fit, type = "quantile", p = c(0.25, 0.5, 0.95)))
  known <- quantile(curve, c(0.25, 0.5))
  expect_equal(outer_limits(found), outer_limits(known), tolerance = 0.01)
  expect_identical(found$upper[3], Inf)
  expect_identical(unwarned(bounded(fit, type = "mean"))$upper, Inf)

  found <- unwarned(bounded(fit, type = "restricted-mean", times = 4.5))
  known <- summary(curve, rmean = 4.5)$table
  expect_lt(found$lower, known[["rmean"]] - 1.96 * known[["se(rmean)"]])
  expect_gt(found$upper, known[["rmean"]] + 1.96 * known[["se(rmean)"]])
  expect_lt(found$upper - found$lower, 8 * known[["se(rmean)"]])

  later <- summary(survival::survfit(y ~ 1, subset = waits > 4), 4.5)
  found <- unwarned(bounded(fit, type = "survival", times = 4.5, survived = 4))
  expect_equal(found$lower, later$lower, tolerance = 0.05)

  # Of 1,000 units of that age, about this share fail; all may, past the last time seen.
  found <- unwarned(forecast_smvbs(fit, c(0.5, 0.7), age = 4, count = 1000))
  expect_equal(found$upper, c(1000 * (1 - later$lower), 1000), tolerance = 0.03)
})

test_that("a new unit's limits cover the order statistics' where no model fits", {
  waits <- sort(faithful$eruptions)
  fit <- in_doubt(fit_smvbs(waits, margin = "bs"), unfitted = 1L)
  found <- unwarned(predict(fit, interval = "prediction", level = 0.6))
  ranks <- c(floor(0.2 * 273), ceiling(0.8 * 273))
  expect_equal(c(found$lower, found$upper), waits[ranks], tolerance = 0.01)
  found <- unwarned(predict(fit, interval = "prediction", level = 0.999))
  expect_identical(c(found$lower, found$upper), c(0, Inf))
})

test_that("with covariates, the nonparametric limits are those of the residuals", {
  skip_if_not_installed("survival")
  set.seed(1)
  volts <- rep(c(10, 20, 40), 100)
  life <- exp(sample(c(-1, 1), 300, TRUE) + rnorm(300, 0, 0.2)) * 1e4 / volts^2
  fit <- in_doubt(fit_smvbs(life ~ log(volts), margin = "lognormal"), unfitted = 1L)
  use <- data.frame(volts = 8)
  moved <- life / c(fitted(update(fit, margin = "lognormal"))) * c(unwarned(predict(fit, use)))
  known <- quantile(survival::survfit(survival::Surv(moved) ~ 1), c(0.35, 0.65))
  found <- unwarned(bounded(fit, use, "quantile", p = c(0.35, 0.65)))
  expect_equal(outer_limits(found), outer_limits(known), tolerance = 0.02)
  stress <- function(p, times) unwarned(bounded(fit, type = "stress", p = p, times = times))
  expect_equal(stress(0.35, found$lower[1])$lower, 8, tolerance = 1e-6)
  expect_equal(stress(0.65, found$upper[2])$upper, 8, tolerance = 1e-6)
  expect_identical(stress(1e-4, 100)$lower, 0)
})

test_that("a system's limits cover the Kaplan-Meier ones of its first failures", {
  skip_if_not_installed("survival")
  set.seed(1)
  load <- rep(1:2, 100)
  lives <- cbind(exp(sample(c(-1, 1), 200, TRUE) + rnorm(200, 0, 0.2)), rlnorm(200, 0.5, 0.5))
  ends <- matrix(runif(400, 0.5, 8), 200)
  cell <- function(j, by) survival::Surv(pmin(lives, ends)[, j] * by, (lives < ends)[, j])
  doubted <- function(formula) {
    in_doubt(fit_smvbs(formula, dependence = "gaussian", margin = "lognormal"), unfitted = 1L)
  }
  fit <- doubted(lifetimes(a = cell(1, 1), b = cell(2, 1)) ~ 1)
  first <- function(x) pmin(x[, 1], x[, 2])
  y <- survival::Surv(first(pmin(lives, ends)), first(lives) < first(ends))
  known <- summary(survival::survfit(y ~ 1), c(0.5, 1))
  ask <- function(fit, ...) bounded(fit, ..., type = "survival", system = TRUE)
  expect_warning(found <- ask(fit, times = c(0.5, 1)), "also cover", class = "smvbs_misfit")
  expect_equal(found$lower[1], known$lower[1], tolerance = 0.02)
  expect_gt(unwarned(ask(fit, times = 0.5, method = "profile"))$lower, known$upper[1])
  expect_true(all(found$lower <= known$lower & found$upper >= known$upper - 1e-4))

  scaled <- doubted(lifetimes(a = cell(1, load), b = cell(2, load)) ~ log(load))
  pooled <- unwarned(ask(scaled, data.frame(load = 2), times = 1))
  expect_equal(pooled$lower, known$lower[1], tolerance = 0.1)

  expect_warning(bounded(fit, type = "hazard", times = 1), "No limits allow.*this kind")
  expect_warning(bounded(fit, given = c(b = 1)), "No limits allow.*`given`")
  expect_warning(predict(fit, system = TRUE), "Only the default limits")
})

test_that("the band allows for inspections and for late entry", {
  skip_if_not_installed("survival")
  # With common inspections, Turnbull's estimate is binomial.
  counts <- c(100, 5, 5, 100, 40)
  y <- survival::Surv(c(NA, 1:4), c(1:4, NA), type = "interval2")
  fit <- in_doubt(fit_smvbs(y, weights = counts, margin = "weibull"), unfitted = 1L)
  found <- unwarned(bounded(fit, type = "survival", times = c(3, 3.5)))
  expect_equal(found$upper, rep(binom.test(140, 250)$conf.int[2], 2), tolerance = 0.01)
  expect_equal(found$lower[2], binom.test(40, 250)$conf.int[1], tolerance = 0.03)

  waits <- faithful$eruptions[faithful$eruptions > 1.9]
  y <- survival::Surv(rep(1.9, length(waits)), waits, waits > 0)
  fit <- in_doubt(fit_smvbs(y, margin = "weibull"), unfitted = 1L)
  expect_identical(unwarned(bounded(fit, type = "survival", times = 4))$lower, 0)
  found <- unwarned(bounded(fit, type = "survival", times = 4, survived = 1.9))
  expect_equal(found$upper, summary(survival::survfit(y ~ 1), 4)$upper, tolerance = 1e-4)
})

test_that("default intervals meet the nonparametric ones on all of survival's lifetimes", {
  skip_if_not_installed("survival")
  sets <- survival_sets()
  for (name in names(sets)) {
    y <- sets[[name]]$y
    counts <- sets[[name]]$weights %||% rep(1, NROW(y))
    fit <- suppressWarnings(suppressMessages(fit_smvbs(y, weights = counts)), "smvbs_boundary")
    expect_lte(max(unwarned(gaps_from_survfit(fit, y, counts)), na.rm = TRUE), 0, label = name)
  }
})

test_that("a call that names no law gets the bounds of those that fit as well", {
  skip_if_not_installed("survival")
  ages <- survival::Surv(c(1:3, 1:3), rep(1:0, each = 3))
  fit <- fit_smvbs(ages ~ 1, weights = c(9, 7, 5, 146, 134, 89))
  found <- forecast_smvbs(fit, 3)
  expect_equal(round(found$expected), 64)
  expect_identical(c(found$lower, found$upper), c(33, 212))
  expect_identical(forecast_smvbs(update(fit, margin = "bs"), 3)$upper, 113)

  # Weibull is over 4 behind here, so only its estimate counts.
  lives <- qlnorm(ppoints(45))
  early <- c(predict(fit_smvbs(lives, margin = "weibull"), type = "quantile", p = 0.005))
  found <- bounded(fit_smvbs(lives), type = "quantile", p = 0.005)
  expect_equal(found$lower, early, tolerance = 1e-4)
})
