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

test_that("other ways to write a correlation are refused, with the nearest call", {
  skip_if_not_installed("nlme")
  nearest <- list(
    "number.*~ serial\\(age\\)" = ~age,
    "unit [MF]\\d+ has `.*~ nested\\(half\\).*leaves out" = ~half,
    "component = factor\\(age\\)" = ~ factor(age),
    "every unit a correlation of its own.*~1" = ~Subject,
    "unit = Subject, correlation = ~ serial\\(age\\)" = ~ age | Subject,
    "unit = Subject, correlation = ~ serial\\(age\\)" = nlme::corCAR1(form = ~ age | Subject),
    "corAR1\\(\\) is nlme's.*serial\\(visit\\)" = nlme::corAR1(),
    "nearest.*nugget = TRUE.*leaves out" = nlme::corGaus(form = ~ age | Subject, nugget = TRUE),
    "component = age" = nlme::corSymm(form = ~ age | Subject),
    "interaction\\(Sex, half\\).*leaves out" = ~ Sex:half,
    "cannot be combined" = ~ serial(age) + Sex,
    "unused argument" = ~ serial(age, noise = TRUE),
    "'week' not found" = ~ serial(week)
  )
  for (k in seq_along(nearest)) expect_refused(jaw_fit(nearest[[k]]), names(nearest)[k])
})

test_that("random effects are refused, with the nearest call and what it leaves out", {
  skip_if_not_installed("nlme")
  oats <- nlme::Oats
  nested <- "unit = Block, correlation = ~ nested\\(Variety\\).*leaves out"
  nearest <- c(
    "\\(yield ~ nitro, data, unit = Block\\).*leaves out .*`nitro`.*serial\\(nitro\\)" =
      yield ~ nitro + (nitro | Block),
    "\\(yield ~ 1, data, unit = Block, correlation = ~1\\)" = yield ~ (1 | Block),
    "the grouping by nitro" = yield ~ (1 | Block / Variety / nitro),
    "If `Variety` is crossed" = yield ~ (1 | Block) + (1 | Variety)
  )
  for (k in seq_along(nearest)) expect_refused(fit_smvbs(nearest[[k]], oats), names(nearest)[k])
  expect_refused(fit_smvbs(yield ~ nitro + (1 | Block / Variety), oats), nested)
  expect_refused(fit_smvbs(yield ~ (1 | Block) + (1 | Block:Variety), oats), nested)
  expect_refused(fit_smvbs(yield ~ nitro, oats, unit = Block / Variety), nested)
  # These quotients are all distinct, but would leave the blocks out.
  numbered <- transform(oats, Block = as.integer(Block), Variety = as.integer(Variety) + pi)
  expect_refused(fit_smvbs(yield ~ nitro, numbered, unit = Block / Variety), nested)
})
