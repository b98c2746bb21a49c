units_from <- function(seed, ...) {
  set.seed(seed)
  unequal_units(...) # nolint: object_usage_linter.
}

shared_fit <- function(data, formula = y ~ g, correlation = ~1, ...) {
  fit_smvbs(
    formula, data, correlation = correlation, margin = "lognormal", ...,
    unit = id # nolint: object_usage_linter.
  )
}

# The lognormal log-likelihood at one rho, by generalized least squares.
gls_profile <- function(rho, data, design = cbind(1, data$g), offset = 0) {
  root <- chol(rho * outer(data$id, data$id, `==`) + diag(1 - rho, nrow(data)))
  whiten <- function(x) backsolve(root, x, transpose = TRUE)
  residuals <- qr.resid(qr(whiten(design)), whiten(log(data$y) - offset))
  -nrow(data) / 2 * (log(2 * pi * mean(residuals^2)) + 1) - sum(log(diag(root) * data$y))
}

least_rho <- function(data) -1 / (max(table(data$id)) - 1)

test_that("a regular maximum is reported, and not the singularity beside it", {
  for (seed in c(3, 4, 5)) {
    data <- units_from(seed)
    expect_no_warning(fit <- shared_fit(data))
    peak <- optimize(
      gls_profile, coef(fit)[["rho"]] + c(-0.005, 0.02), data, maximum = TRUE, tol = 1e-10
    )
    expect_close(c(coef(fit)[["rho"]], fit$loglik), c(peak$maximum, peak$objective), 1e-5)
    expect_gt(gls_profile(least_rho(data) + 1e-13, data), fit$loglik)
    expect_lt(gls_profile(fit$floors, data), fit$loglik)
    expect_no_warning(limits <- confint(fit))
    expect_true(all(is.finite(limits), is.finite(vcov(fit))))
  }
})

test_that("without a regular maximum rho is on its floor, and every method keeps to that", {
  data <- units_from(9)
  heights <- vapply(least_rho(data) * seq(0.999, -2, length.out = 100), gls_profile, 0, data)
  expect_true(all(diff(heights) < 0))
  expect_no_warning(fit <- shared_fit(data))
  floor <- least_rho(data) / 2
  expect_true(fit$converged)
  expect_close(c(coef(fit)[["rho"]], fit$loglik), c(floor, gls_profile(floor, data)), 1e-8)
  expect_output(print(summary(fit)), "on its floor")
  expect_close(lr_test(fit)$statistic, 2 * (fit$loglik - gls_profile(0, data)), 1e-6)

  expect_no_warning(limits <- confint(fit, c("y:g", "rho"), method = "profile"))
  best_at <- function(slope) {
    at <- function(rho) gls_profile(rho, data, cbind(rep(1, nrow(data))), slope * data$g)
    max(at(floor), optimize(at, c(floor, 0.9), maximum = TRUE, tol = 1e-9)$objective)
  }
  heights <- c(best_at(limits[1, 1]), best_at(limits[1, 2]), gls_profile(limits[2, 2], data))
  expect_close(2 * (fit$loglik - heights), rep(qchisq(0.95, 1), 3), 1e-4)
  expect_equal(limits[2, 1], least_rho(data))
  expect_close(anova(shared_fit(data, y ~ 1), fit)$Chisq[2], 2 * (fit$loglik - best_at(0)), 1e-6)
  expect_gte(min(profile(fit, "rho")$deviance), -1e-6)
  expect_no_warning(lr_test(fit, c(rho = 0.99 * least_rho(data))))
  expect_no_warning(predicted <- predict(fit, data.frame(g = 1), interval = "confidence"))
  expect_true(all(is.finite(unlist(Filter(is.numeric, predicted)))))
})

test_that("default calls, censoring, levels and the bootstrap keep clear of the singularity", {
  data <- transform(units_from(9), half = factor(id %% 2), capped = pmin(y, 5), failed = y < 5)
  expect_no_warning(fits <- list(
    fit_smvbs(y ~ g, data, unit = id),
    shared_fit(data, survival::Surv(capped, failed) ~ g),
    shared_fit(data, correlation = ~half),
    shared_fit(units_from(1))
  ))
  for (fit in fits) {
    expect_true(fit$converged && !fit$boundary)
    expect_no_warning(list(confint(fit), anova(fit)))
  }
  expect_no_warning(anova(shared_fit(data), fits[[3]]))
  for (type in c("parametric", "nonparametric")) {
    job <- bootstrap_job(fits[[4]], type, c(1, 2))
    refits <- refit_replicates(job, 60, FALSE)
    expect_true(all(refits$status == "converged"))
    expect_equal(min(refits$theta[4, ]), fits[[4]]$floors)
  }
})

test_that("a really negative correlation is still found", {
  set.seed(1)
  first <- rnorm(60)
  pairs <- data.frame(id = 1:60, y = exp(c(first, -0.7 * first + sqrt(0.51) * rnorm(60))))
  for (data in list(pairs, pairs[-(1:5), ], pairs[c(1:8, 61:68, 9:12), ])) {
    peak <- optimize(
      gls_profile, c(-0.99, 0), data, cbind(rep(1, nrow(data))), maximum = TRUE, tol = 1e-10
    )
    expect_close(coef(shared_fit(data, y ~ 1))[["rho"]], peak$maximum, 1e-6)
  }
  # One unit of three allows no less than -0.5.
  fit <- shared_fit(rbind(pairs, data.frame(id = 1, y = 1)), y ~ 1)
  expect_lt(coef(fit)[["rho"]], -0.4)
  expect_lt(lr_test(fit)$p.value, 1e-4)
})
