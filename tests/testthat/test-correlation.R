test_that("`correlation = ~1` implies Gaussian dependence, and changes no estimate", {
  set.seed(1)
  data <- repeated_measures(8, 4)
  fit <- fit_smvbs(y ~ time, data, unit = id, margin = "lognormal", correlation = ~1)
  open <- cluster_fit(data, y ~ time)
  expect_identical(coef(fit), coef(open))
  expect_identical(vcov(fit), vcov(open))
  for (method in c("wald", "profile")) {
    expect_identical(confint(fit, method = method), confint(open, method = method))
  }
})

test_that("refits keep `correlation`, unless they change it or the dependence", {
  set.seed(1)
  data <- repeated_measures(8, 4, slopes = 2)
  said <- ~1
  fit <- fit_smvbs(y ~ group + time, data, unit = id, margin = "lognormal", correlation = said)
  said <- NULL
  refits <- list(
    update(fit, . ~ time), update(fit, data = data[-1, ]), update(fit, margin = "weibull"),
    update(fit, dependence = "gaussian"), update(fit, subset = id > 1), step(fit, trace = 0),
    update(cluster_fit(data), correlation = ~1), unserialize(serialize(fit, NULL))
  )
  for (refit in refits) expect_false(has_open_correlation(refit))
  open <- update(fit, correlation = NULL)
  expect_identical(confint(open), confint(cluster_fit(data, y ~ group + time)))
  expect_identical(update(open, data = data)$dependence, "gaussian")
  apart <- update(fit, dependence = "independent")
  expect_identical(coef(update(apart, data = data)), coef(apart))
})

test_that("`correlation` is refused where it cannot hold", {
  set.seed(1)
  data <- repeated_measures(8, 3)
  for (other in list("ar1", y ~ 1, 0.5, ~0)) {
    expect_refused(cluster_fit(data, correlation = other), "`correlation` must be ~1")
  }
  expect_refused(fit_smvbs(y ~ 1, data, correlation = ~1), "needs `unit`")
  expect_refused(fit_smvbs(volle, correlation = ~1), "needs `unit`")
  expect_refused(
    fit_smvbs(y ~ 1, data, unit = id, component = time, correlation = ~1), "`component` gives"
  )
  expect_refused(cluster_fit(data, dependence = "skew", correlation = ~1), "is \"skew\"")
})
