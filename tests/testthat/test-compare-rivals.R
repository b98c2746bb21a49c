skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
lung <- survival::lung

rival_row <- function(table, model) unlist(table[table$model == model, c("df", "logLik", "BIC")])

test_that("rivals have the likelihoods of their own families", {
  fit <- fit_smvbs(trees, dependence = "gaussian", weights = rep(0:2, length.out = 31))
  table <- compare_smvbs(fit, rivals = c("lognormal", "weib"))
  x <- as.matrix(trees)[rep(1:31, rep(0:2, length.out = 31)), ]
  lognormal <- sum(apply(x, 2, function(t) {
    dlnorm(t, mean(log(t)), sqrt(mean((log(t) - mean(log(t)))^2)), log = TRUE)
  }))
  expect_close(rival_row(table, "lognormal"), c(6, lognormal, 6 * log(30) - 2 * lognormal), 1e-8)
  weibull <- sum(apply(x, 2, function(t) {
    profile <- function(k) sum(dweibull(t, k, mean(t^k)^(1 / k), log = TRUE))
    optimize(profile, c(1, 30), maximum = TRUE, tol = 1e-8)$objective
  }))
  expect_close(rival_row(table, "weibull")[2], weibull, 1e-8)
  expect_named(attr(table, "fits")[[2]], names(trees))
  expect_refused(compare_smvbs(fit, rivals = "gamma"), "must be one of")
})

test_that("rivals take the covariates, offsets, censoring and groups of the data", {
  strata <- survival::strata
  table <- compare_smvbs(
    Surv(time, status) ~ ph.ecog + offset(age / 100), lung, shape = ~sex, rivals = "loglogistic",
    control = smvbs_control(search = FALSE)
  )
  expected <- survival::survreg(
    Surv(time, status) ~ ph.ecog + offset(age / 100) + strata(sex), lung, dist = "loglogistic"
  )
  expect_close(rival_row(table, "loglogistic")[1:2], c(4, logLik(expected)), 1e-8)
  note <- function(fit) with(compare_smvbs(fit, rivals = "weibull"), note[model == "weibull"])
  expect_identical(note(fit_smvbs(Surv(time, status) ~ 1, lung, shape = ~age)), "constant shape")
  expect_match(note(quiet_fit(Surv(time / 2, time, status) ~ 1, lung)), "truncated")

  y <- Surv(c(NA, 1, 2, 3, 4, 2), c(2, 3, 2, NA, 6, 5), type = "interval2")
  found <- rival_row(compare_smvbs(fit_smvbs(y), rivals = "weibull"), "weibull")
  expect_close(found[2], logLik(survival::survreg(y ~ 1)), 1e-8)
})

test_that("survreg fits of the same data are ranked, and others refused", {
  fit <- fit_smvbs(Surv(time, status) ~ sex, lung)
  weibull <- survival::survreg(Surv(time, status) ~ sex, lung[228:1, ])
  table <- compare_smvbs(weibull, ours = fit)
  expect_identical(table$model, c("survreg, weibull", "ours"))
  expect_close(table$AIC, c(AIC(weibull), AIC(fit)), 1e-12)
  expect_identical(attr(table, "fits")[[1]], weibull)
  expect_identical(compare_smvbs(list(weibull, fit))$AIC, table$AIC)
  others <- list(Surv(time / 7, status) ~ sex, Surv(time) ~ sex, Surv(time, status) ~ meal.cal)
  for (other in others) {
    expect_refused(compare_smvbs(fit, survival::survreg(other, lung)), "different data")
  }
  expect_refused(compare_smvbs(fit, update(weibull, weights = sex)), "different data")
  expect_refused(compare_smvbs(fit, update(weibull, y = FALSE)), "y = TRUE")
  expect_refused(compare_smvbs(weibull, rivals = "lognormal"), "there is none")
  stacked <- survival::survreg(Surv(values) ~ ind, stack(volle))
  expect_true(is.na(compare_smvbs(fit_smvbs(volle), stacked)$BIC[1]))
})

test_that("flexsurvreg fits are ranked, also of truncated data", {
  skip_if_not_installed("flexsurv")
  late <- transform(lung, entry = pmin(time / 2, 30))
  fit <- quiet_fit(Surv(entry, time, status) ~ sex, late)
  gamma <- flexsurv::flexsurvreg(Surv(entry, time, status) ~ sex, data = late, dist = "gamma")
  table <- compare_smvbs(fit, gamma)
  expect_close(table$AIC[table$model == "flexsurvreg, gamma"], gamma$AIC, 1e-12)
  expect_refused(compare_smvbs(fit_smvbs(Surv(time, status) ~ sex, late), gamma), "different data")
})
