skip_if_not_installed("survival")

within_range <- function(lower, upper) {
  survival::Surv(replace(lower, lower == 0, NA), upper, type = "interval2")
}
tree_fit <- function(...) quiet_fit(setNames(trees, c("a", "b", "c")), margin = "lognormal", ...)
gaussian <- tree_fit(dependence = "gaussian")

# The chance that each tree's measurements lie in a box, by mvtnorm.
tree_box <- function(fit, lower, upper = rep(Inf, 3), df = 0) {
  values <- coef(fit)
  corr <- diag(3)
  corr[lower.tri(corr)] <- corr[upper.tri(corr)] <- values[7:9]
  scores <- function(t) unname(log(t / values[4:6]) / values[1:3])
  below <- function(t) {
    limit <- pmin(pmax(scores(t), -1e4), 1e4)
    c(mvtnorm::pmvt(upper = limit, corr = corr, df = df, algorithm = mvtnorm::TVPACK(1e-14)))
  }
  corners <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 3)))
  sum(apply(corners, 1, function(low) (-1)^sum(low) * below(ifelse(low, lower, upper))))
}

test_that("a censored value is given as its range", {
  heavy <- tree_fit(dependence = "t", fixed = c(df = 5))
  for (case in list(list(gaussian, 0), list(heavy, 5))) {
    box <- function(...) tree_box(case[[1]], ..., df = case[[2]])
    for (ends in list(c(14, Inf, 0, 80), c(0, 12, 70, 75), c(11, 15, 0, Inf))) {
      given <- list(a = within_range(ends[1], ends[2]), b = within_range(ends[3], ends[4]))
      chance <- function(t) box(c(ends[c(1, 3)], t), c(ends[c(2, 4)], Inf))
      found <- predict(case[[1]], type = "survival", times = c(15, 30), given = given)
      expect_close(found, c(chance(15), chance(30)) / chance(0), 1e-6)
    }
  }
})

test_that("every type of prediction follows from that reliability", {
  given <- list(a = survival::Surv(14, 0), b = survival::Surv(80, 0, type = "left"))
  ask <- function(type, ...) c(predict(gaussian, type = type, given = given, ...))
  reliability <- function(t) ask("survival", times = t)
  density <- diff(reliability(35 + c(1e-3, -1e-3))) / 2e-3
  expect_close(ask("density", times = 35), density, 1e-6)
  expect_close(ask("hazard", times = 35), density / reliability(35), 1e-6)
  expect_close(reliability(ask("quantile", p = c(1e-4, 0.5, 0.99))), c(0.9999, 0.5, 0.01), 1e-7)
  expect_close(ask("mean"), integral(reliability, 0, 2000), 1e-7)
  expect_close(ask("restricted-mean", times = 40), integral(reliability, 0, 40), 1e-7)
  expect_close(ask("survival", times = 50, survived = 40), reliability(50) / reliability(40), 1e-7)
})

test_that("it holds far in the tails", {
  fit <- fit_smvbs(volle, margin = "lognormal", dependence = "gaussian")
  values <- coef(fit)
  time <- function(z, j) values[[j + 2]] * exp(values[[j]] * z)
  # The chance that the second score passes y, given that the first has passed x.
  chance <- function(x, y) {
    integral(function(z) {
      beyond <- pnorm((values[[5]] * z - y) / sqrt(1 - values[[5]]^2), log.p = TRUE)
      exp(dnorm(z, log = TRUE) - pnorm(-x, log.p = TRUE) + beyond)
    }, x, x + 30)
  }
  for (z in list(c(45, 20), c(10, 25), c(-3, 12))) {
    given <- list(eating = survival::Surv(time(z[1], 1), 0))
    found <- predict(fit, type = "survival", times = time(z[2], 2), given = given)
    expect_close(found, chance(z[1], z[2]), 1e-6)
  }
  both <- function(z, type) {
    times <- list(eating = time(z[1], 1), television = time(z[2], 2))
    predict(fit, type = type, times = times, system = TRUE)
  }
  expect_close(both(c(10, 25), "survival"), chance(10, 25) * pnorm(-10), 1e-6)
  early <- pnorm(-9) + pnorm(-9.1) - chance(9, 9.1) * pnorm(-9)
  expect_close(both(c(-9, -9.1), "failure"), early, 1e-6)
})

test_that("the skewed and slanted laws agree with their distribution functions", {
  fit <- fit_smvbs(volle, dependence = "skew", margin = "bs")
  values <- coef(fit)
  above <- function(t) psmvbs(t, values[1:2], values[3:4], values[5], lower.tail = FALSE)
  times <- data.frame(television = c(60, 400), eating = c(100, 50))
  found <- predict(fit, type = "survival", times = times, system = TRUE)
  expect_close(found, above(as.matrix(times[2:1])), 1e-8)
  expect_identical(rownames(found)[1], "television = 60, eating = 100")
  given <- list(eating = survival::Surv(130, 0))
  found <- predict(fit, type = "survival", times = 60, given = given)
  expect_close(found, above(c(130, 60)) / above(c(130, 0)), 1e-8)

  skip_if_not_installed("sn")
  held <- c(slant.eating = 2, slant.television = -1)
  fit <- fit_smvbs(volle, dependence = "skew-normal", margin = "lognormal", fixed = held)
  values <- coef(fit)
  below <- function(t) {
    sn::pmsn(log(t / values[3:4]) / values[1:2], c(0, 0), diag(1 - values[5], 2) + values[5], held)
  }
  given <- list(eating = within_range(0, 110))
  found <- predict(fit, type = "failure", times = 70, given = given)
  expect_close(found, below(c(110, 70)) / below(c(110, 1e9)), 1e-6)
})

test_that("an NA is unknown, and exact, censored and unknown values mix", {
  given <- data.frame(a = survival::Surv(c(14, 14, NA), c(1, 0, 1)), b = c(NA, 75, NA))
  rownames(given) <- c("x", "y", "z")
  found <- predict(gaussian, given = given)
  expect_identical(dimnames(found), list(c("x", "y", "z"), "c"))
  narrow <- list(a = survival::Surv(14, 0), b = within_range(75 - 1e-3, 75 + 1e-3))
  expected <- c(
    predict(gaussian, given = c(a = 14))[, "c"], predict(gaussian, given = narrow),
    predict(gaussian)[, "c"]
  )
  expect_close(found, expected, 1e-7)
  expect_identical(
    predict(gaussian, given = list(a = 14, b = NA, c = NA)), predict(gaussian, given = c(a = 14))
  )
  expect_refused(predict(gaussian, given = list(a = survival::Surv(-1, 0))), "`a` has -1")
})

test_that("limits given a censored value are those of the likelihood's contour", {
  fit <- fit_smvbs(volle, margin = "lognormal", dependence = "gaussian")
  given <- list(eating = survival::Surv(130, 0))
  arguments <- list(fit, type = "survival", times = 100, given = given)
  expect_close(do.call(limits_of, arguments), do.call(contour_limits, arguments), 1e-4)
  # A plain R likelihood on mvtnorm, maximised at these medians, falls by the cutoff to 9 digits.
  expect_close(limits_of(fit, given = given), c(90.2589457, 140.821328), 1e-7)
  # The others are continuous as a range shrinks to a point.
  narrow <- list(eating = within_range(129.99, 130.01))
  for (method in c("wald", "profile", "calibrated")) {
    for (interval in c("confidence", "prediction")) {
      limits <- function(given) {
        unlist(predict(fit, NULL, "mean", given = given, interval = interval, method = method)[3:5])
      }
      expect_close(limits(narrow), limits(c(eating = 130)), 1e-5)
    }
  }
})

test_that("thresholds are each response's own", {
  times <- data.frame(a = c(12, 0, 15, NA), b = c(70, 80, 0, 70), c = c(20, 30, 0, 20))
  ask <- function(...) predict(gaussian, type = "survival", ...)
  expected <- apply(times[1:3, ], 1, tree_box, fit = gaussian)
  found <- ask(times = times, system = TRUE)
  expect_close(found[1:3], expected, 1e-7)
  expect_true(is.na(found[4]))
  expect_close(
    ask(times = times[1:2, ], system = TRUE, survived = 14),
    c(tree_box(gaussian, c(14, 70, 20)), tree_box(gaussian, c(14, 80, 30))) /
      tree_box(gaussian, rep(14, 3)), 1e-7
  )
  expect_close(
    ask(times = c(c = 20, a = 12), system = TRUE, given = list(b = survival::Surv(70, 0))),
    expected[1] / tree_box(gaussian, c(0, 70, 0)), 1e-7
  )
  for (type in c("survival", "hazard", "restricted-mean")) {
    each <- function(times) predict(gaussian, type = type, times = times)
    expect_close(each(c(b = 70, a = 12, c = 20)), diag(each(c(12, 70, 20))), 1e-12)
  }
  table <- ask(times = times[1:2, ], interval = "confidence", method = "wald")
  expect_named(table, c("row", "response", "time", "estimate", "lower", "upper"))
  expect_identical(table$time, c(12, 0, 70, 80, 20, 30))

  expect_refused(ask(times = c(a = 12, b = 70)), "no threshold for `c`")
  expect_refused(ask(times = data.frame(a = 1, b = 1, d = 1)), "must name each of")
  expect_refused(ask(times = times, given = c(a = 3)), "threshold for `a`, which is given")
  expect_refused(ask(times = list(a = 1:2, b = 1:3, c = 1)), "1 value or 3")
  expect_refused(ask(times = c(a = Inf, b = 1, c = 1), system = TRUE), "must be finite")
  expect_refused(predict(gaussian, NULL, "hazard", times = times, system = TRUE), "has no hazard")
  expect_refused(predict(gaussian, times = times), "`times` is not used")
})

test_that("their limits are those of rescaled data", {
  model <- function(x) fit_smvbs(x, margin = "weibull", dependence = "gaussian")
  fit <- model(volle)
  scaled <- model(sweep(volle, 2, c(100, 60), "/"))
  for (method in c("wald", "profile", "calibrated")) {
    limits <- function(fit, times) {
      predict(
        fit, NULL, "survival", times = times, system = TRUE, interval = "confidence",
        method = method
      )
    }
    found <- limits(fit, data.frame(eating = c(50, 100), television = c(30, 60)))
    expect_close(unlist(found[5:7]), unlist(limits(scaled, c(0.5, 1))[4:6]), 1e-5)
  }
  expect_named(found[3:4], c("time.eating", "time.television"))
})

test_that("thresholds and censored values are converted to each response's unit of time", {
  span <- function(x, units) as.difftime(x, units = units)
  model <- function(x) fit_smvbs(x, margin = "bs", dependence = "gaussian")
  plain <- model(volle)
  fit <- model(Map(span, transform(volle, television = television / 60), c("mins", "hours")))
  ask <- function(fit, ...) predict(fit, type = "survival", system = TRUE, ...)
  times <- list(eating = span(2, "hours"), television = span(60, "mins"))
  expect_close(ask(fit, times = times), ask(plain, times = c(eating = 120, television = 60)), 1e-7)
  expect_close(
    ask(fit, times = times, survived = span(1.5, "hours")),
    ask(plain, times = c(eating = 120, television = 60), survived = 90), 1e-7
  )
  expect_close(
    predict(fit, given = list(television = survival::Surv(span(90, "mins"), 0))),
    predict(plain, given = list(television = survival::Surv(90, 0))), 1e-7
  )
})

test_that("a stress can be found for thresholds", {
  fit <- fit_smvbs(cbind(mpg, drat) ~ log(wt), mtcars, margin = "bs", dependence = "gaussian")
  times <- data.frame(mpg = 15, drat = 3)
  found <- predict(fit, NULL, "stress", 0.2, times, system = TRUE, interval = "confidence")
  at <- data.frame(wt = c(found$estimate, found$lower))
  chances <- predict(fit, at, "survival", times = times, system = TRUE, interval = "confidence")
  expect_close(c(chances$estimate[1], chances$lower[2]), c(0.8, 0.8), 1e-4)
})

test_that("long data are asked in the same way", {
  long <- data.frame(id = 1:31, part = rep(c("a", "b", "c"), each = 31), size = unlist(trees))
  fit <- fit_smvbs(
    size ~ 0 + part, long, shape = ~ 0 + part, unit = id, component = part, margin = "lognormal",
    dependence = "gaussian"
  )
  new <- data.frame(id = 1, part = c("c", "a", "b"))
  given <- list(a = survival::Surv(14, 0), b = NA)
  expected <- predict(gaussian, given = given[1])[, c("c", "b")]
  expect_close(predict(fit, new, given = given)[-2], expected, 1e-6)
  by_row <- list(size = survival::Surv(c(NA, 14, NA), c(1, 0, 1)))
  expect_identical(predict(fit, new, given = by_row), predict(fit, new, given = given))
  times <- c(a = 12, b = 70, c = 20)
  ask <- function(fit, ...) predict(fit, ..., type = "survival")
  expect_close(ask(fit, new, times = times), ask(gaussian, times = times)[c(3, 1, 2)], 1e-6)
  limits <- function(...) {
    ask(..., times = times[2:3], system = TRUE, given = given[1], interval = "confidence",
        method = "profile")[c("estimate", "lower", "upper")]
  }
  expect_close(unlist(limits(fit, new)), unlist(limits(gaussian)), 1e-5)
})

test_that("too many censored values are refused", {
  set.seed(1)
  fit <- fit_smvbs(matrix(rexp(50 * 22), 50), margin = "lognormal", dependence = "gaussian")
  given <- setNames(rep(list(survival::Surv(1, 0)), 20), paste0("T", 1:20))
  expect_refused(predict(fit, given = given), "21 censored or unknown")
})

test_that("a cluster can be given many censored values, with a cure too", {
  fit <- fit_smvbs(
    survival::Surv(time, status) ~ 1, survival::rats, unit = litter, margin = "lognormal",
    cure = ~1, fixed = c(cure.time = 0.3)
  )
  values <- coef(fit)
  rho <- values[["rho"]]
  lasting <- function(t, u) {
    score <- qnorm(0.7 * plnorm(t, log(values[[2]]), values[[1]]))
    pnorm((sqrt(rho) * u - score) / sqrt(1 - rho))
  }
  chance <- function(t) integral(function(u) dnorm(u) * lasting(90, u)^40 * lasting(t, u), -9, 9)
  given <- list(time = survival::Surv(c(NA, rep(90, 40)), rep(0, 41)))
  litter <- data.frame(litter = rep(1, 41))
  found <- predict(fit, litter, "survival", times = c(150, Inf), given = given)
  expect_close(found[1:2], c(chance(150), chance(Inf)) / chance(0), 1e-6)
})
