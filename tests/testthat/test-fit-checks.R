skip_if_not_installed("survival")
surv <- survival::Surv
t <- c(12, 15, 19, 22, 26, 31, 35, 40)

test_that("proportional columns are refused only where a free dependence has no maximum", {
  modes <- lifetimes(a = surv(t, c(1, 0, 1, 0, 1, 1, 0, 0)), b = surv(t, c(0, 1, 0, 1, 1, 0, 1, 0)))
  apart <- coef(fit_smvbs(modes, dependence = "independent", margin = "bs"))
  expect_printed(apart, c(0.562, 0.434, 30.36, 30.24), c(3, 3, 2, 2))
  expect_close(apart[c(1, 3)], coef(fit_smvbs(modes[, 1], margin = "bs")), 1e-7)
  expect_gte(
    logLik(quiet_fit(modes, margin = "bs", dependence = "skew", method = "mle")),
    logLik(fit_smvbs(modes, dependence = "independent", margin = "bs"))
  )
  expect_refused(fit_smvbs(modes, dependence = "gaussian"), "both fail in row 5")

  twice <- cbind(a = t, b = 2 * t)
  expected <- rep(coef(fit_smvbs(t, margin = "bs")), each = 2) * c(1, 1, 1, 2)
  expect_close(coef(fit_smvbs(twice, dependence = "independent", margin = "bs")), expected, 1e-7)
  expect_close(coef(fit_smvbs(twice, fixed = c(lambda = 0), margin = "bs"))[1:4], expected, 1e-7)
  gaussian <- function(...) fit_smvbs(twice, dependence = "gaussian", fixed = c(...), margin = "bs")
  expect_close(coef(gaussian(rho.a.b = 0))[1:4], expected, 1e-7)
  expect_true(gaussian(alpha.a = 0.3, alpha.b = 0.6)$converged)
  expect_true(gaussian(beta.a = 20, beta.b = 50)$converged)
  expect_refused(gaussian(beta.a = 20, beta.b = 40), "proportional")
  expect_refused(gaussian(alpha.a = 0.3), "proportional")
  expect_refused(
    fit_smvbs(cbind(twice, c = 3 * t), dependence = "gaussian", fixed = c(rho.a.b = 0)),
    "`a` and `c` are proportional"
  )
})

test_that("a cell in (0, Inf) adds nothing", {
  y <- surv(c(0, 0, 10, 20, 40), c(Inf, 10, 20, 40, Inf), type = "interval2")
  expect_identical(coef(fit_smvbs(y)), coef(fit_smvbs(y[-1])))
  expect_output(print(fit_smvbs(y ~ 1)), "1 row of age zero set aside")
  expect_identical(coef(fit_smvbs(surv(c(0, t), c(0, t) > 0))), coef(fit_smvbs(t)))
})

test_that("what is held needs no data", {
  for (n in c(1, 5)) {
    # The mode of the likelihood of one time, from its score.
    score <- function(beta) 1 / (50 + beta) - 1 / (2 * beta) + 2 * (50 / beta^2 - 1 / 50)
    expected <- uniroot(score, c(10, 100), tol = 1e-12)$root
    expect_close(coef(fit_smvbs(rep(50, n), fixed = c(alpha.T1 = 0.5)))[2], expected, 1e-7)
    expect_close(
      coef(fit_smvbs(rep(50, n), fixed = c(beta.T1 = 40)))[1], latent_of(50, 1, 40), 1e-7
    )
  }
  expect_refused(fit_smvbs(rep(50, 5), fixed = c(beta.T1 = 50)), "is constant")
  expect_close(
    coef(fit_smvbs(rep(50, 8) ~ offset(log(t)), margin = "bs")) * c(1, -1),
    coef(fit_smvbs(t / 50 ~ offset(0 * t), margin = "bs")), 1e-7
  )
  running <- surv(t, 0 * t)
  expect_close(
    logLik(fit_smvbs(running, fixed = c(alpha.T1 = 0.5, beta.T1 = 30))),
    sum(pgbs(t, 0.5, 30, FALSE, TRUE)), 1e-12
  )
  best <- optimize(function(a) sum(pgbs(t, a, 35, FALSE, TRUE)), c(0.01, 5), maximum = TRUE)
  expect_close(coef(fit_smvbs(running, fixed = c(beta.T1 = 35)))[1], best$maximum, 1e-3)
  expect_refused(fit_smvbs(running, fixed = c(beta.T1 = 50)), "nothing shows its shape")
  expect_identical(coef(fit_smvbs(running, fixed = c(alpha.T1 = 1)))[["beta.T1"]], Inf)
})

test_that("the rows needed follow the free parameters, and not the weights", {
  for (weights in list(c(1, 1), c(5, 5), c(0.1, 0.1))) {
    expect_close(coef(fit_smvbs(c(4, 9), weights = weights)), c(latent_of(9, 1, 6), 6), 1e-7)
    expect_refused(fit_smvbs(volle[1:2, ], weights = weights), "too few rows")
  }
  expect_refused(fit_smvbs(volle[rep(1:2, 5), ]), "2 distinct rows")
  expect_refused(fit_smvbs(volle, weights = rep(0, 28)), "too few rows")
  expect_refused(fit_smvbs(surv(c(5, 5, 9), c(1, 1, 0)), weights = c(1, 1, 0)), "is constant")
  expect_warning(
    fit_smvbs(t(volle[2:6, ]), dependence = "independent"), "transposed", class = "smvbs_input"
  )
})

test_that("censored data that one time would explain are refused for that cause", {
  run_outs <- pmin(t, 30)
  for (margin in names(margin_families)) {
    expect_refused(
      fit_smvbs(surv(run_outs, t > 30) ~ 1, margin = margin), "last time, 30,.*status codes"
    )
  }
  expect_refused(fit_smvbs(surv(run_outs, t > 30) ~ log(t)), "every observed failure at the last")
  expect_refused(fit_smvbs(surv(run_outs, t > 30) ~ sn_curve(100 / t)), "slope would be infinite")
  expect_true(fit_smvbs(surv(run_outs, t > 30) ~ 1, fixed = c(alpha.T1 = 0.5))$converged)
  expect_true(fit_smvbs(surv(t, t == 35) ~ 1, margin = "weibull")$converged)

  inspected <- function(from, to) surv(from, to, type = "interval2")
  once <- inspected(rep(c(NA, 20), c(5, 15)), rep(c(20, NA), c(5, 15)))
  expect_refused(fit_smvbs(once), "failed by 20.*one time of inspection.*both")
  expect_refused(fit_smvbs(inspected(c(10, 10, 20), c(20, 20, NA))), "failed by 20")
  expect_refused(fit_smvbs(inspected(c(10, 5, 12), c(20, 18, NA))), "between 12 and 18")
  held <- fit_smvbs(once, margin = "weibull", fixed = c(sigma.T1 = 0.5))
  expect_close(coef(held)[2], 20 / sqrt(-log(0.75)), 1e-7)
  # A known slope gives each row an inspection of its own, and the fit is a probit regression.
  load <- c(1, 2, 3, 4, 4, rep(1:3, 5))
  probit <- coef(glm(1:20 <= 5 ~ log(20 * load), binomial("probit"), epsilon = 1e-14))
  fit <- fit_smvbs(once ~ offset(-log(load)), margin = "lognormal")
  expect_close(coef(fit), c(1, -probit[1]) / probit[2], 1e-6)
})
