skip_if_not_installed("survival")
skip_if_not_installed("numDeriv")
Surv <- survival::Surv # nolint: object_name_linter.

# Other packages, on a fit with a shape formula, clusters, truncation and a dropped row.
rows <- transform(long_units(), site = id %% 12)
rows$s[5] <- NA
fit <- fit_smvbs(Surv(entry, time, status) ~ x + part, rows, "gaussian", shape = ~s, unit = id)
used <- rows[-5, ]
design <- model.matrix(~ x + part, used)
b <- coef(fit)
each_unit <- function(b) {
  plain_frailty( # nolint: object_usage_linter.
    used$id, used$time, used$status, exp(b[1] + b[2] * used$s), c(exp(design %*% b[3:6])), b[7],
    used$entry
  )
}
v <- solve(-100 * numDeriv::hessian(function(u) sum(each_unit(b + (u - 1) / 10)), rep(1, 7)))
wald <- function(at) mahalanobis(b[at], 0, v[at, at, drop = FALSE])

test_that("terms of the median and of the shape are told apart", {
  skip_if_not_installed("car")
  table <- car::Anova(fit, vcov. = vcov)
  expect_identical(rownames(table), c("x", "part", "shape: s"))
  expect_near(table$Chisq, c(wald(4), wald(5:6), wald(2)))
  expect_identical(rownames(car::vif(fit)), c("x", "part"))
  skip_if_not_installed("lmtest")
  expect_near(lmtest::waldtest(fit, "x", vcov = vcov)$Chisq[2], wald(4))
  constant <- update(fit, data = used, shape = ~1)
  expect_near(lmtest::waldtest(fit, constant, vcov = vcov)$Chisq[2], wald(2))
  expect_near(lmtest::lrtest(fit, . ~ . - x)$Chisq[2], lr_test(fit, c("time:x" = 0))$statistic)
  expect_refused(lmtest::lrtest(fit, update(fit, shape = ~1)), "different data")
})

test_that("contrasts are of the medians", {
  skip_if_not_installed("emmeans")
  found <- summary(emmeans::contrast(emmeans::emmeans(fit, ~part, vcov. = vcov), "trt.vs.ctrl"))
  expect_near(found[c("estimate", "SE")], c(b[5:6], sqrt(diag(v))[5:6]))
  skip_if_not_installed("multcomp")
  found <- multcomp::glht(fit, multcomp::mcp(part = "Dunnett"), vcov. = vcov)
  expect_near(list(coef(found), vcov(found)), c(b[5:6], v[5:6, 5:6]))
})

test_that("scores and clusters are of units", {
  skip_if_not_installed("sandwich")
  scores <- numDeriv::jacobian(each_unit, b)
  expect_near(sandwich::estfun(fit), scores)
  expected <- 12 / 11 * crossprod(rowsum(scores, 1:60 %% 12) %*% v)
  for (cluster in list(~site, rows$site, used$site, 1:60 %% 12)) {
    expect_near(vcov(fit, cluster = cluster), expected)
  }
  expect_near(sandwich::vcovCL(fit, 1:60 %% 12), expected)
  expect_refused(sandwich::vcovCL(fit, ~site), "vcov\\(fit, cluster")
  expect_refused(vcov(fit, cluster = ~part), "changes within the unit of row 2")
  set.seed(1)
  expect_close(
    sqrt(diag(sandwich::vcovBS(fit, R = 100))), sqrt(diag(crossprod(scores %*% v))), 0.35
  )
})

test_that("tables follow the rows given", {
  skip_if_not_installed("generics")
  expect_named(generics::augment(fit)[1:5], c("time", "x", "part", "s", "id"))
  expect_near(generics::augment(fit, rows)$.fitted.time[-5], exp(design %*% b[3:6]))
  expect_near(generics::tidy(fit, method = "wald")$statistic[2], b[2] / sqrt(v[2, 2]))
  expect_equal(generics::glance(fit)$nobs, 60)
})

test_that("every picture of such fits is drawn", {
  withr::local_pdf(NULL)
  fits <- list(
    fit, update(fit, component = part), update(fit, dependence = "independent"),
    update(fit, life ~ .), update(fit, life ~ 1, component = part, dependence = "skew"),
    quiet_fit(Surv(hours, status) ~ 1, fans(), margin = "bs")
  )
  for (one in fits) expect_silent(plot(one))
  # Standardised times follow the reference law as the residuals follow the normal.
  for (one in fits[c(1, 4)]) {
    shown <- plotted_data(one)
    margin <- lapply(shown$law$parameters, function(x) exp(x[1]))
    z <- latent_of(shown$shown, margin$shape, margin$scale * shown$law$model$origin[1])
    expect_close(z[shown$observed], residuals(one)[shown$observed], 1e-8, 1)
  }
})
