# nolint start: object_usage_linter. The helpers are loaded beside these.

serial_fit <- function(formula, data, correlation = ~ serial(time), margin = "lognormal", ...) {
  fit_smvbs(formula, data, unit = id, correlation = correlation, margin = margin, shape = ~1, ...)
}

with_nugget <- ~ serial(time, nugget = TRUE)

chicks <- function() with(ChickWeight, data.frame(life = weight, time = Time, id = c(Chick), Diet))

mares <- function() {
  with(nlme::Ovary, data.frame(
    life = follicles, id = c(Mare), time = ave(Time, Mare, FUN = seq_along),
    s = sin(2 * pi * Time), c = cos(2 * pi * Time)
  ))
}

# One unit whose scores are the logs of its times.
chain_problem <- function(lower, upper, positions, name = "serial") {
  problem <- long_core_case(matrix(1, 1, length(lower)), name, FALSE, covariates = FALSE)
  problem$unit_rows <- seq_along(lower) - 1L
  problem$weights <- NULL
  problem$lower[] <- exp(lower)
  problem$upper <- array(exp(upper), dim(problem$lower))
  replace(problem, c("margins", "positions"), list("lognormal", as.double(positions)))
}

chain_value <- function(lower, upper, positions, rho) {
  cpp_likelihood(chain_problem(lower, upper, positions), c(0, 0, rho), 1)$value
}

# nolint end

test_that("a run of censored cells has its known probability, at any gaps and in any tail", {
  for (rho in c(-0.95, 0, 0.5, 0.97)) {
    gaps <- if (rho > 0) c(0.001, 1) else c(1, 2)
    exact <- log(1 / 8 + sum(asin(rho^c(gaps, sum(gaps)))) / (4 * pi))
    for_each_instruction_set(function() {
      expect_close(chain_value(numeric(3), rep(Inf, 3), cumsum(c(0, gaps)), rho), exact, 1e-9, 1)
    })
  }
  # Given the middle cell, the outer ones are independent.
  given <- function(z) {
    side <- function(limit) pnorm((0.9 * z - limit) / sqrt(0.19), log.p = TRUE)
    exp(dnorm(z, log = TRUE) + side(40) + side(38) + 820)
  }
  expected <- log(integral(given, 36, 45)) - 820
  expect_close(chain_value(c(40, 36, 38), rep(Inf, 3), 1:3, 0.9), expected, 1e-9, 1)
})

test_that("a run of hundreds agrees with a recursion on a fixed grid", {
  nodes <- 0.3 + 9 * (seq_len(1500) - 0.5) / 1500
  chances <- vapply(c(1, 2), function(thin) {
    at <- colMeans(matrix(nodes, thin))
    kernel <- outer(at, at, function(to, from) dnorm(to, 0.9 * from, sqrt(0.19))) * diff(at[1:2])
    mass <- dnorm(at) * diff(at[1:2])
    for (k in 2:200) mass <- kernel %*% mass
    log(sum(mass))
  }, 0)
  found <- chain_value(rep(0.3, 200), rep(Inf, 200), 1:200, 0.9)
  expect_close(found, (4 * chances[1] - chances[2]) / 3, 1e-7, 1)
})

test_that("long runs of every kind have exact derivatives", {
  set.seed(1)
  for (rho in c(-0.8, 0, 0.97)) {
    problem <- long_core_case(matrix(sample(1:4, 90, TRUE, c(1, 3, 3, 3)), 3), "serial", FALSE)
    problem$positions <- as.double(sample(90))
    expect_core_derivatives(problem, core_theta(problem, rho))
  }
  problem <- long_core_case(matrix(1, 3, 30), "serial-nugget", FALSE)
  problem$positions <- as.double(sample(40, 90, TRUE))
  expect_core_derivatives(problem, core_theta(problem, c(-0.7, 0.3)))
})

test_that("residuals from the filter are ratios of likelihoods, also after a surprise", {
  set.seed(2)
  lower <- c(rnorm(9, 0, 0.3), -Inf, 0.2, 0.1, 7, 0, 0.5, 0.4)
  upper <- c(lower[1:4] + 1, lower[5], rep(Inf, 4), 1, Inf, 0.1, Inf, 1, Inf, 0.4)
  positions <- cumsum(runif(16, 0.1, 2))
  problem <- chain_problem(lower, upper, positions)
  found <- cpp_conditional_deviates(problem, c(0, 0, 0.9), TRUE, 1)$lower
  expected <- vapply(c(2:9, 11:16), function(k) {
    before <- seq_len(k - 1)
    part <- function(from, to) {
      chain_value(c(lower[before], from), c(upper[before], to), positions[1:k], 0.9)
    }
    tails <- c(part(-Inf, lower[k]), part(lower[k], Inf))
    least <- min(tails) - max(tails) - log1p(exp(min(tails) - max(tails)))
    qnorm(least, lower.tail = tails[1] < tails[2], log.p = TRUE)
  }, 0)
  expect_close(found[c(2:9, 11:16)], expected, 1e-7, 1)
})

test_that("fits of real data have their reference values", {
  skip_if_not_installed("nlme")
  fit <- serial_fit(life ~ time + time:Diet, chicks(), margin = "bs")
  expect_printed(c(logLik(fit)), -2053.37210, 5)
  expect_printed(coef(fit)[c(1, 7)], c(0.235109, 0.972122), 6)
  expect_printed(c(logLik(serial_fit(life ~ time + time:Diet, chicks()))), -2051.88336, 5)
  fit <- serial_fit(life ~ s + c, mares(), margin = "bs")
  expect_printed(c(logLik(fit)), -835.52126, 5)
  expect_printed(coef(fit)[c(1, 5)], c(0.478377, 0.702674), 6)
  # The likelihood is higher still at an infinite alpha, which complete data rule out.
  fit <- serial_fit(life ~ s + c, mares(), with_nugget, margin = "bs")
  expect_printed(c(logLik(fit)), -830.25625, 5)
  expect_close(coef(fit)[c(1, 5, 6)], c(0.508099, 0.885819, 0.174445), 1e-5)
})

test_that("lognormal fits are those of gls() on the logs", {
  skip_if_not_installed("nlme")
  set.seed(3)
  expect_as_gls <- function(data, correlation, structure, values) {
    fit <- serial_fit(life ~ x, data, correlation)
    control <- nlme::glsControl(msTol = 1e-14, tolerance = 1e-12)
    peer <- nlme::gls(log(life) ~ x, data, structure, method = "ML", control = control)
    expect_close(c(logLik(fit)), c(logLik(peer)) - sum(log(data$life)), 1e-6, 1)
    expect_close(coef(fit)[1:3], c(peer$sigma, coef(peer)), 1e-5, 1)
    expect_close(coef(fit)[-(1:3)], values(coef(peer$modelStruct$corStruct, FALSE)), 1e-4, 1)
  }
  skipping <- serial_units(30, 8, -0.5, gaps = function(n) sample(1:3, n, TRUE))
  expect_as_gls(skipping, ~ serial(time), nlme::corAR1(-0.4, form = ~ time | id), identity)
  uneven <- serial_units(30, 8, 0.7, gaps = rexp)[sample(240), ]
  expect_as_gls(uneven, ~ serial(time), nlme::corCAR1(form = ~ time | id), identity)
  expect_as_gls(
    serial_units(30, 8, 0.8, 0.3, rexp), with_nugget,
    nlme::corExp(c(3, 0.2), form = ~ time | id, nugget = TRUE), function(x) c(exp(-1 / x[1]), x[2])
  )
})

test_that("censored fits are the maxima of a plain likelihood", {
  skip_if_not_installed("mvtnorm")
  set.seed(4)
  data <- serial_units(25, 5, 0.9, 0.3, function(n) runif(n, 0.5, 2))
  plain <- function(values) {
    z <- (log(data$y[, 1]) - values[2] - values[3] * data$x) / values[1]
    sum(vapply(split(seq_along(z), data$id), function(rows) {
      r <- (1 - c(values, 0)[5]) * values[4]^as.matrix(dist(data$time[rows]))
      diag(r) <- 1
      seen <- data$y[rows, 2] == 1
      known <- r[seen, seen, drop = FALSE]
      density <- if (any(seen)) mvtnorm::dmvnorm(z[rows][seen], sigma = known, log = TRUE) else 0
      density <- density - sum(log(values[1] * data$y[rows, 1][seen]))
      if (all(seen)) return(density)
      slopes <- if (any(seen)) r[!seen, seen, drop = FALSE] %*% solve(known) else r[, 0]
      spread <- r[!seen, !seen] - slopes %*% r[seen, !seen, drop = FALSE]
      density + log(c(mvtnorm::pmvnorm(
        upper = drop(slopes %*% z[rows][seen]) - z[rows][!seen], sigma = (spread + t(spread)) / 2,
        algorithm = mvtnorm::Miwa(512)
      )))
    }, 0))
  }
  for (correlation in c(~ serial(time), with_nugget)) {
    fit <- serial_fit(y ~ x, data, correlation)
    values <- unname(coef(fit))
    expect_close(c(logLik(fit)), plain(values), 1e-5, 1)
    for (k in which(values != 0)) {
      by <- replace(0 * values, k, 1e-3 * sqrt(vcov(fit)[k, k]))
      expect_lt(abs(plain(values + by) - plain(values - by)) / 2e-3, 1e-2)
    }
  }
})

test_that("results do not depend on the unit of time", {
  set.seed(5)
  for (rho in c(-0.4, 0.7)) {
    data <- serial_units(15, 6, rho, gaps = function(n) if (rho < 0) rep(1, n) else rexp(n))
    results <- function(time, per_day) {
      data$time <- time
      fit <- serial_fit(y ~ x, data)
      daily <- function(rho) sign(rho) * exp(true_log(abs(rho)) * per_day)
      limits <- confint(fit, 3:4)
      c(logLik(fit), limits[1, ], daily(c(coef(fit)[4], limits[2, ])), residuals(fit)[1:6, ])
    }
    days <- results(data$time, 1)
    expect_close(results(as.Date("2020-01-01") + data$time, 1), days, 1e-4, 1)
    expect_close(results(.POSIXct(1.7e9 + 86400 * data$time), 86400), days, 1e-4, 1)
    expect_close(results(as.difftime(data$time / 7, units = "weeks"), 1 / 7), days, 1e-4, 1)
    expect_close(results(data$time / 1e5, 1e-5), days, 1e-4, 1)
  }
  data$time <- .POSIXct(86400 * data$time)
  expect_output(print(serial_fit(y ~ x, data)), "1 sec apart.*usually .* secs apart")
})

test_that("a rho of zero is an end of its range unless the gaps are whole steps", {
  set.seed(6)
  data <- serial_units(20, 6, -0.4)
  expect_lt(confint(serial_fit(life ~ x, data), "rho")[2], 0)
  data$time <- data$time + runif(120, 0, 0.2)
  plain <- fit_smvbs(life ~ x, data, margin = "lognormal", shape = ~1)
  for (correlation in c(~ serial(time), with_nugget)) {
    fit <- expect_silent(serial_fit(life ~ x, data, correlation))
    expect_true(all(coef(fit)[-(1:3)] == 0))
    expect_close(vcov(fit)[1:3, 1:3], vcov(plain), 1e-5, 1e-3)
    expect_true(all(is.na(diag(vcov(fit))[-(1:3)])))
    limits <- expect_silent(confint(fit))
    expect_identical(limits["rho", 1], 0)
    expect_identical(lr_test(fit)$p.value, 1)
  }
  expect_equal(unname(limits[4:5, 2]), c(1, 1))
  fit <- serial_fit(life ~ x, data)
  held <- serial_fit(life ~ x, data, fixed = c(rho = confint(fit, "rho", method = "profile")[2]))
  expect_close(2 * c(logLik(fit) - logLik(held)), qchisq(0.95, 1), 1e-3)
})

test_that("a nugget's model ends at the serial and at the exchangeable one", {
  set.seed(7)
  data <- transform(chicks(), x = time)
  serial <- serial_fit(life ~ x, data)
  fit <- serial_fit(life ~ x, data, with_nugget)
  expect_identical(coef(fit)[["nugget"]], 0)
  expect_close(vcov(fit)[1:4, 1:4], vcov(serial), 1e-4, 1e-8)
  expect_identical(confint(fit, "nugget")[1], 0)
  expect_identical(anova(serial, fit)[2, "Pr(>Chisq)"], 1)
  data <- serial_units(25, 6, 1, 0.5)
  data$life <- data$life * exp(0.1 * (-1)^data$time * rep(rnorm(25), each = 6))
  exchangeable <- serial_fit(life ~ x, data, ~1)
  fit <- serial_fit(life ~ x, data, with_nugget)
  expect_identical(coef(fit)[["rho"]], 1)
  expect_close(c(logLik(fit)), c(logLik(exchangeable)), 1e-8)
  expect_close(1 - coef(fit)[5], coef(exchangeable)[4], 1e-6)
  expect_close(diag(vcov(fit))[-4], diag(vcov(exchangeable)), 1e-4)
  expect_identical(confint(fit, "rho")[2], 1)
  data <- serial_units(25, 6, 0.8, 0.3)
  fit <- serial_fit(life ~ x, data, with_nugget)
  for (smaller in c(~1, ~ serial(time))) {
    test <- anova(serial_fit(life ~ x, data, smaller), fit)
    expect_close(test[2, "Pr(>Chisq)"], pchisq(test$Chisq[2], 1, lower.tail = FALSE) / 2, 1e-9)
  }
  expect_match(lr_test(fit)$method, "bounded by")
})

test_that("a system's small chance of failure keeps its digits", {
  set.seed(8)
  fit <- serial_fit(y ~ x, serial_units(10, 6, 0.9))
  values <- coef(fit)
  unit <- data.frame(id = 1, time = c(1, 4, 2, 7, 8), x = 0)
  limit <- -4
  time <- exp(values[[2]] + values[[1]] * limit)
  found <- predict(fit, unit, type = "failure", times = time, system = TRUE)
  expected <- -expm1(chain_value(rep(limit, 5), rep(Inf, 5), sort(unit$time), values[["rho"]]))
  expect_close(unlist(found), expected, 1e-6)
})

test_that("what a serial correlation cannot describe is refused", {
  set.seed(9)
  data <- serial_units(12, 4, -0.6)
  fit <- serial_fit(life ~ x, data)
  between <- data.frame(id = 1, time = c(1, 1.5), x = 0)
  expect_refused(predict(fit, between, system = TRUE), "whole steps of 1 apart")
  tied <- transform(data, time = pmin(time, 3))
  expect_refused(serial_fit(life ~ x, tied), "same `time`, 3.*serial\\(time, nugget = TRUE\\)")
  expect_true(serial_fit(life ~ x, tied, with_nugget)$converged)
  expect_refused(serial_fit(life ~ x, transform(data, time = id), with_nugget), "never changes")
  expect_refused(serial_fit(life ~ x, data[data$time < 3, ], with_nugget), "cannot be told apart")
  expect_refused(serial_fit(life ~ x, transform(data, time = time * 1e12)), "larger unit")
  expect_refused(serial_fit(life ~ x, transform(data, time = factor(time))), "takes times")
  expect_refused(serial_fit(y ~ x, serial_units(2, 200, 0.5), with_nugget), "no limit for.*serial")
})

test_that("a difftime keeps its unit, to which new times are converted", {
  chicks <- data.frame(ChickWeight, age = as.difftime(ChickWeight$Time / 7, units = "weeks"))
  days <- fit_smvbs(weight ~ Time, chicks, margin = "bs", unit = Chick, correlation = ~serial(Time))
  weeks <- update(days, correlation = ~ serial(age))
  expect_output(print(weeks), "rows 1 week apart")
  visits <- data.frame(Chick = 1, Time = c(2, 8), age = as.difftime(c(2, 8), units = "days"))
  given <- list(weight = c(60, NA))
  expect_equal(predict(weeks, visits, given = given), predict(days, visits, given = given))
  expect_equal(logLik(weeks, chicks), logLik(days))
})
