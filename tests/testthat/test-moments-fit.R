test_that("a fit of the skewed model has the moments of its distribution", {
  cases <- list(list(gen_normal(), 40), list(gen_t(9), 1), list(gen_t(4), -2), list(gen_t(4.1), 0))
  for (case in cases) {
    fit <- fit_smvbs(volle, margin = "bs", generator = case[[1]], fixed = c(lambda = case[[2]]))
    found <- unlist(smvbs_moments(fit))
    expected <- unlist(smvbs_moments(coef(fit)[1:2], coef(fit)[3:4], case[[2]], case[[1]]))
    expect_identical(unname(is.nan(found)), unname(is.nan(expected)))
    expect_close(found[!is.nan(found)], expected[!is.nan(found)], 1e-6)
  }
})

test_that("lognormal margins with Gaussian dependence have their closed forms", {
  fit <- fit_smvbs(cbind(mpg, hp, disp) ~ wt, mtcars, margin = "lognormal", dependence = "gaussian")
  new <- data.frame(wt = 2:3, row.names = c("light", "heavy"))
  found <- smvbs_moments(fit, new)
  expect_named(found, c("light", "heavy"))
  expect_identical(found$heavy, smvbs_moments(fit, new[2, , drop = FALSE]))
  sigma <- coef(fit)[1:3]
  corr <- diag(3)
  corr[lower.tri(corr)] <- corr[upper.tri(corr)] <- coef(fit)[10:12]
  means <- predict(fit, new)[2, ] * exp(sigma^2 / 2)
  expect_close(found$heavy$mean, means, 1e-8)
  expect_close(found$heavy$cov, outer(means, means) * expm1(corr * outer(sigma, sigma)), 1e-7)
  expect_close(found$heavy$latent_cor, corr, 1e-7)
  expect_refused(smvbs_moments(fit), "Give their values in `newdata`")
  expect_refused(smvbs_moments(fit, data.frame(wt = c(1, NA))), "Row 2")
})

test_that("slanted scores have the correlation that sn gives", {
  skip_if_not_installed("sn")
  held <- c(slant.eating = 3, slant.television = -1, df = 7)
  fit <- fit_smvbs(volle, dependence = "skew-t", margin = "bs", fixed = held)
  rho <- coef(fit)[[5]]
  law <- list(xi = c(0, 0), Omega = diag(1 - rho, 2) + rho, alpha = held[1:2], nu = 7)
  found <- smvbs_moments(fit)
  expect_close(found$latent_cor, cov2cor(sn::dp2cp(law, "ST", upto = 2)$var.cov), 1e-6)
  expect_close(found$mean, predict(fit, type = "mean"), 1e-6)
  expect_identical(unname(found$kurtosis), c(Inf, Inf))
})

test_that("a moment that does not exist is Inf or NaN", {
  moments <- function(...) smvbs_moments(fit_smvbs(volle, ...))
  found <- moments(dependence = "t", margin = "bs", fixed = c(df = 3.5))
  expect_true(all(is.finite(found$mean), found$cov == Inf, is.nan(found$cor)))
  found <- moments(dependence = "t", margin = "lognormal", fixed = c(df = 500))
  expect_true(all(found$mean == Inf, is.nan(found$skewness), is.finite(found$latent_cor)))
  held <- c(sigma.eating = 0.49, sigma.television = 0.5, scale.eating = 1)
  found <- moments(dependence = "independent", margin = "loglogistic", fixed = held)
  raw <- function(r) r * 0.49 * pi / sin(r * 0.49 * pi)
  expect_close(found$cov, c(raw(2) - raw(1)^2, 0, 0, Inf), 1e-6)

  skip_if_not_installed("survival")
  fit <- fit_smvbs(survival::Surv(hours, status) ~ 1, fans(), margin = "lognormal", cure = ~1)
  found <- smvbs_moments(fit)
  expect_identical(unname(c(found$mean, found$var)), c(Inf, Inf))
  raw <- function(r) (1 - coef(fit)[[3]]) * coef(fit)[[2]]^-r * exp((r * coef(fit)[[1]])^2 / 2)
  expect_close(c(found$mean_inverse, found$var_inverse), c(raw(1), raw(2) - raw(1)^2), 1e-7)
})

test_that("the rows of long data are one unit", {
  fit <- fit_smvbs(weight ~ Time, ChickWeight, unit = Chick, margin = "lognormal")
  found <- smvbs_moments(fit, data.frame(Time = c(0, 10, 20), row.names = c("a", "b", "c")))
  expect_named(found$mean, c("a", "b", "c"))
  variance <- coef(fit)[[1]]^2
  expect_close(found$cor[2:3], rep(expm1(coef(fit)[["rho"]] * variance) / expm1(variance), 2), 1e-7)
  expect_identical(dim(smvbs_moments(update(fit, . ~ 1))$cov), c(2L, 2L))
})
