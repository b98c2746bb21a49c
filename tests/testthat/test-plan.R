arrhenius <- ~ I(1000 / (celsius + 273.15))
guess <- c(sigma = 0.6, -16.733194, 8.430025)
ovens <- data.frame(celsius = c(80, 100, 120), count = 100)
room <- data.frame(celsius = 50)
oven_plan <- function(design = ovens, end = 183, ..., coef = guess, margin = "weibull", nsim = 0) {
  plan_smvbs(arrhenius, design, end, room, ..., coef = coef, margin = margin, nsim = nsim)
}

# The standard error of a log quantile, from integrals of numerical scores. `cdf` and `density` take
# the times, a level's number and the parameters.
plain_error <- function(cdf, density, counts, ends, theta, log_quantile) {
  information <- Reduce(`+`, lapply(seq_along(counts), function(k) {
    scores <- function(t) numDeriv::jacobian(function(x) log(density(t, k, x)), theta)
    entry <- Vectorize(function(i, j) {
      integrate(function(u) {
        own <- scores(exp(u))
        weight <- density(exp(u), k, theta) * exp(u)
        ifelse(weight > 1e-200, own[, i] * own[, j] * weight, 0)
      }, log(ends[k]) - 25, log(ends[k]), rel.tol = 1e-8)$value
    })
    lasting <- numDeriv::grad(function(x) log1p(-cdf(ends[k], k, x)), theta)
    at <- seq_along(theta)
    counts[k] * (outer(at, at, entry) + (1 - cdf(ends[k], k, theta)) * tcrossprod(lasting))
  }))
  slopes <- numDeriv::grad(log_quantile, theta)
  sqrt(sum(slopes * solve(information, slopes)))
}

test_that("an accelerated test has its published precision, and its published best plan", {
  plan <- oven_plan()
  expect_close(plan$std_error, 0.416743, 2e-6)
  scales <- exp(guess[[2]] + guess[[3]] * 1000 / (ovens$celsius + 273.15))
  expect_close(plan$design$failures, 100 * pweibull(183, 1 / 0.6, scales), 1e-10)
  best <- oven_plan(optimise = "celsius")
  expect_close(best$std_error, 0.379395, 2e-6)
  expect_identical(best$design$count, c(212, 88))
  expect_close(best$design$celsius, c(94.65, 120), 1e-4)
  expect_equal(oven_plan(best$design)$std_error, best$std_error)
  # The harshest level may be the least.
  cold <- data.frame(x = 1000 / (ovens$celsius + 273.15), count = 100)
  mirrored <- plan_smvbs(
    ~x, cold, 183, list(x = 1000 / 323.15), coef = guess, margin = "weibull", optimise = "x",
    nsim = 0
  )
  expect_close(mirrored$std_error, best$std_error, 1e-6)
})

test_that("every margin's precision is that of plain integrals", {
  x <- c(0, 1)
  ends <- c(3, 1)
  scale <- function(k, theta) exp(theta[2] + theta[3] * x[k])
  laws <- list(
    bs = list(pgbs, dgbs, qgbs),
    lognormal = lapply(c(plnorm, dlnorm, qlnorm), function(f) function(t, a, b) f(t, log(b), a)),
    weibull = lapply(c(pweibull, dweibull, qweibull), function(f) function(t, a, b) f(t, 1 / a, b)),
    loglogistic = list(
      function(t, a, b) plogis(log(t), log(b), a), function(t, a, b) dlogis(log(t), log(b), a) / t,
      function(p, a, b) exp(qlogis(p, log(b), a))
    )
  )
  theta <- c(0.7, 1.5, -2)
  for (margin in names(laws)) {
    law <- lapply(laws[[margin]], function(f) function(t, k, theta) f(t, theta[1], scale(k, theta)))
    aim <- function(theta) log(law[[3]](0.05, 1, theta)) - theta[3]
    plan <- plan_smvbs(
      ~x, data.frame(x, count = c(30, 10)), ends, list(x = -1), 0.05, theta, margin, nsim = 0
    )
    expected <- plain_error(law[[1]], law[[2]], c(30, 10), ends, theta, aim)
    expect_close(plan$std_error, expected, 1e-6)
    expect_close(plan$quantile, exp(aim(theta)), 1e-10)
  }
  twenty <- data.frame(count = 20)
  whole <- plan_smvbs(~1, twenty, Inf, p = 0.5, coef = 1:2 / 2, margin = "lognormal")
  expect_close(whole$std_error, 0.5 / sqrt(20), 1e-8)
  expect_close(whole$simulated$std_error, whole$std_error, 0.1)
})

test_that("a pilot fit gives its estimates, its fixed parameters and its cure", {
  set.seed(1)
  pilot <- data.frame(x = rep(0:1, 100))
  pilot$life <- ifelse(runif(200) < 0.3, Inf, rweibull(200, 2, exp(1 - pilot$x)))
  fitted <- function(...) {
    fit_smvbs(survival::Surv(pmin(life, 9), life < 9) ~ x, pilot, margin = "weibull", ...)
  }
  levels <- data.frame(x = 0:1, count = 40)
  planned <- function(...) plan_smvbs(..., design = levels, end = 3, use = list(x = -1), nsim = 0)
  plain <- fitted()
  expect_equal(planned(plain)$std_error, planned(~x, coef = coef(plain), margin = "w")$std_error)
  expect_lt(planned(fitted(fixed = coef(plain)[1]))$std_error, planned(plain)$std_error)
  cured <- fitted(cure = ~1)
  scale <- function(x, theta) exp(theta[2] + theta[3] * x)
  law <- lapply(c(pweibull, dweibull), function(f) {
    function(t, k, theta) (1 - theta[4]) * f(t, 1 / theta[1], scale(k - 1, theta))
  })
  aim <- function(theta) log(qweibull(0.1 / (1 - theta[4]), 1 / theta[1], scale(-1, theta)))
  expected <- plain_error(law[[1]], law[[2]], c(40, 40), c(3, 3), unname(coef(cured)), aim)
  expect_close(planned(cured)$std_error, expected, 1e-6)
  expect_refused(planned(cured, p = 0.9), "never fails")
  expect_refused(planned(plain, margin = "bs"), "has its own `margin`")
})

test_that("the simulation is that of refitted tests, and leaves the seed alone", {
  set.seed(1)
  seed <- .Random.seed
  few <- data.frame(count = 12)
  plan <- plan_smvbs(~1, few, 1.5, p = 0.02, coef = c(1, 1), margin = "weibull", nsim = 2000)
  expect_identical(.Random.seed, seed)
  errors <- replicate(1000, {
    t <- rexp(12)
    fit <- survival::survreg(survival::Surv(pmin(t, 1.5), t < 1.5) ~ 1)
    coef(fit)[[1]] + (fit$scale - 1) * log(-log(0.98))
  })
  expect_close(plan$simulated$std_error, quantile(abs(errors), 0.95, names = FALSE) / 1.96, 0.1)
  thin <- oven_plan(transform(ovens, count = 5), nsim = 400)
  none_below <- prod(1 - thin$design$failures[1:2] / 5)^5
  expect_lt(abs(thin$simulated$no_estimate - none_below), 0.05)
  expect_identical(thin$simulated$std_error, Inf)
  expect_output(print(thin), "In 400 simulations +Inf.*too few failures")
})

test_that("guesses are matched by their names, and plans that cannot work are refused", {
  same <- list(
    unname(guess), c(guess[-1], shape = 1 / 0.6), as.list(guess),
    setNames(rev(guess), c("t:I(1000/(celsius + 273.15))", "(Intercept)", "sigma.t"))
  )
  for (coef in same) expect_equal(oven_plan(coef = coef)$std_error, oven_plan()$std_error)
  expect_refused(oven_plan(coef = guess[-1]), "one guess for each")
  expect_refused(oven_plan(margin = "bs"), "Name the `margin`")
  expect_refused(oven_plan(coef = unname(guess[c(2, 3, 1)])), "must be positive")
  expect_refused(oven_plan(end = 0.01), "end with no failure")
  expect_refused(oven_plan(end = 0.01, optimise = "celsius"), "end with no failure")
  expect_refused(oven_plan(ovens[3, ]), "Add a level")
  expect_refused(oven_plan(transform(ovens, count = c(0, 0, 9))), "too few of the levels")
  expect_refused(oven_plan(ovens["celsius"]), "column `count`")
  expect_refused(oven_plan(transform(ovens, count = 2.5)), "whole number")
  expect_refused(oven_plan(transform(ovens, celsius = c(NA, 100, 120))), "`design`")
  expect_refused(oven_plan(optimise = "volts"), "`optimise` must be")
  expect_refused(oven_plan(transform(ovens, celsius = c(20, 99, 120)), optimise = "c"), "one side")
  expect_refused(plan_smvbs(arrhenius, ovens, 183, coef = unname(guess)), "needs `use`")
  expect_refused(plan_smvbs(arrhenius, ovens, 183, list(a = 1), coef = 1:3), "`use`")
  expect_refused(plan_smvbs(fit_smvbs(volle), ovens, 183), "one lifetime each")
})

test_that("a plan uses or questions the other columns of its design", {
  timed <- cbind(ovens, end = c(300, 200, 100))
  plan <- plan_smvbs(arrhenius, timed, use = room, coef = guess, margin = "weibull", nsim = 0)
  expect_identical(plan, oven_plan(end = timed$end))
  expect_refused(oven_plan(timed), "column `end` that differs")
  expect_refused(oven_plan(margin = "weibull-modes"), "`margin` must be")
  expect_warning(
    plan_smvbs(~1, ovens, 183, room, coef = c(0.5, 100), nsim = 0), "differ in `celsius`",
    class = "smvbs_input"
  )
  expect_silent(plan_smvbs(~1, ovens, 183, coef = c(0.5, 100), nsim = 0))
})
