test_that("the profile interval is the default, and has its reference value", {
  expect_printed(confint(fit_smvbs(volle))["lambda", ], c(0.17631, 2.11177), 5)
})

test_that("each limit is where a direct maximisation drops by the cutoff", {
  fit <- fit_smvbs(volle)
  limits <- confint(fit, level = 0.9)
  for (k in 1:5) {
    for (limit in limits[k, ]) {
      held <- nlminb(
        rep(1, 4), function(v) -plain_loglik(append(v * coef(fit)[-k], limit, k - 1), volle),
        lower = 0.01
      )
      expect_close(2 * (logLik(fit) + held$objective), qchisq(0.9, 1), 1e-5)
    }
  }
})

test_that("limits invert the likelihood ratio test in every kind of model", {
  skip_if_not_installed("survival")
  fits <- list(
    fit_smvbs(trees, dependence = "gaussian"), fit_smvbs(women, method = "penalized"),
    fit_smvbs(lifetimes(first, second) ~ age, kidney_pairs()),
    fit_smvbs(volle, generator = gen_powerexp(1))
  )
  for (fit in fits) {
    for (name in names(coef(fit))[length(coef(fit)) - 0:1]) {
      p_values <- vapply(
        confint(fit, name), function(limit) lr_test(fit, setNames(limit, name))$p.value, 0
      )
      expect_close(p_values, c(0.05, 0.05), 1e-4)
    }
  }
})

test_that("the interval is open when the data allow an infinite lambda", {
  fit <- quiet_fit(women)
  limits <- confint(fit, "lambda")
  expect_identical(limits[2], Inf)
  expect_close(lr_test(fit, c(lambda = limits[1]))$p.value, 0.05, 1e-5)
  set.seed(1)
  open <- replicate(40, {
    fit <- quiet_fit(rsmvbs(12, c(0.5, 0.8, 0.3), 1:3, 1.5))
    allowed <- lr_test(fit, c(lambda = 1e7))$p.value > 0.05
    expect_identical(confint(fit, "lambda")[2] == Inf, allowed)
    allowed && !fit$boundary
  })
  expect_true(any(open))
})

test_that("profile() covers the interval and peaks at the fit", {
  fit <- fit_smvbs(volle)
  curve <- profile(fit, "lambda", level = 0.95, points = 9)
  expect_close(curve$deviance[c(1, 9)], rep(qchisq(0.95, 1), 2), 1e-5)
  expect_close(max(curve$loglik), logLik(fit), 1e-12)
  expect_refused(profile(fit, "lamda"), "Did you mean")
  expect_refused(confint(fit, type = "expected"), "method = \"wald\"")
  expect_refused(profile(update(fit, method = "mme")), "moment estimates")
})
