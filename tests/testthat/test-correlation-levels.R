test_that("a correlation for each sex has the reference values, and nlme's", {
  skip_if_not_installed("nlme")
  fit <- jaw_fit(~Sex, margin = "bs")
  expect_printed(c(logLik(fit)), -208.18946, 5)
  expect_printed(coef(fit)[c(1, 5, 6)], c(0.093945, 0.401388, 0.865463), 6)
  expect_identical(names(coef(fit))[5:6], c("rho.Male", "rho.Female"))
  expect_output(print(summary(fit)), "for each level of `Sex`.*test of rho = 0: .* on 2 df")
  # With nothing shared between the sexes, it is an exchangeable fit to each.
  jaws <- shuffled_jaws()
  apart <- jaw_fit(~Sex, formula = distance ~ age * Sex, shape = ~Sex)
  each <- lapply(split(jaws, jaws$Sex), function(own) {
    within <- nlme::corCompSymm(form = ~ 1 | Subject)
    nlme::gls(log(distance) ~ age, own, within, method = "ML")
  })
  expect_equal(
    c(logLik(apart)), sum(vapply(each, logLik, 0)) - sum(log(jaws$distance)), tolerance = 1e-9
  )
  rho <- vapply(each, function(one) coef(one$modelStruct$corStruct, FALSE), 0)
  expect_equal(unname(tail(coef(apart), 2)), unname(rho), tolerance = 1e-6)
})

twins <- function(pairs = 150) {
  zygosity <- rep(c("DZ", "MZ"), length.out = pairs)
  rho <- c(DZ = 0.3, MZ = 0.7)[zygosity]
  first <- rnorm(pairs)
  age <- exp(4 + 0.3 * c(first, rho * first + sqrt(1 - rho^2) * rnorm(pairs)))
  end <- runif(pairs, 45, 90)
  data.frame(pair = seq_len(pairs), zygosity, age = pmin(age, end), died = age < end)
}

twin_fit <- function(data, correlation = ~zygosity, ...) {
  fit_smvbs(
    survival::Surv(age, died) ~ 1, data, margin = "lognormal", correlation = correlation, ...,
    unit = pair # nolint: object_usage_linter.
  )
}

test_that("censored twins have the likelihood of mvtnorm, at its maximum", {
  skip_if_not_installed("survival")
  skip_if_not_installed("mvtnorm")
  set.seed(1)
  data <- twins(60)
  loglik <- function(b) {
    sum(vapply(split(data, data$pair), function(own) {
      own <- own[order(!own$died), ]
      rho <- b[[paste0("rho.", own$zygosity[1])]]
      z <- log(own$age / b[[2]]) / b[[1]]
      corr <- matrix(c(1, rho, rho, 1), 2)
      -sum(log(b[[1]] * own$age[own$died])) + switch(1 + sum(own$died),
        log(mvtnorm::pmvnorm(z, corr = corr)),
        dnorm(z[1], log = TRUE) + pnorm(z[2], rho * z[1], sqrt(1 - rho^2), FALSE, TRUE),
        mvtnorm::dmvnorm(z, sigma = corr, log = TRUE)
      )
    }, 0))
  }
  fit <- twin_fit(data)
  expect_equal(c(logLik(fit)), loglik(coef(fit)), tolerance = 1e-10)
  for (k in 1:4) {
    step <- 1e-3 * sqrt(vcov(fit)[k, k]) * (1:4 == k)
    expect_lt(abs(loglik(coef(fit) + step) - loglik(coef(fit) - step)), 1e-7)
  }
})

test_that("twins' correlations are recovered, tested and bounded", {
  skip_if_not_installed("survival")
  set.seed(2)
  fit <- twin_fit(twins(600))
  limits <- confint(fit, c("rho.DZ", "rho.MZ"))
  expect_true(all(limits[, 1] < c(0.3, 0.7) & limits[, 2] > c(0.3, 0.7)))
  expect_equal(lr_test(fit, c(rho.MZ = limits[2, 1]))$p.value, 0.05, tolerance = 1e-3)
  table <- anova(update(fit, correlation = ~1), fit)
  expect_identical(table$Df[2], 1)
  plain <- pchisq(table$Chisq[2], 1, lower.tail = FALSE)
  expect_equal(qnorm(table[2, 6]), qnorm(plain), tolerance = 0.02)
})

test_that("each level has the range of its own largest unit", {
  set.seed(1)
  first <- rnorm(30)
  data <- data.frame(
    id = c(1:30, 1:30, rep(31:40, 4)), kind = rep(c("pair", "four"), c(60, 40)),
    y = exp(c(first, -0.8 * first + 0.6 * rnorm(30), rnorm(40)))
  )
  fit <- cluster_fit(data, y ~ 1, correlation = ~kind)
  expect_lt(confint(fit, "rho.pair")[2], -0.5)
  expect_refused(update(fit, fixed = c(rho.four = -0.5)), "between -0.3333 and 1")
  four <- data.frame(id = 1, kind = rep("four", 4))
  expect_true(is.finite(predict(fit, four, system = TRUE)))
  expect_refused(predict(fit, transform(four, kind = "pair"), system = TRUE), "No unit of 4 rows")
  expect_refused(predict(fit, transform(four, kind = "six"), system = TRUE), "new level `six`")
})

test_that("a level whose rows agree is on a boundary, and one without pairs is refused", {
  skip_if_not_installed("survival")
  set.seed(1)
  data <- twins(40)
  same <- data$zygosity == "MZ"
  data[same, c("age", "died")] <- list(60, FALSE)
  expect_warning(fit <- twin_fit(data), "singular, with `rho.MZ` = 1", class = "smvbs_boundary")
  expect_lt(coef(fit)[["rho.DZ"]], 0.9)
  single <- twins(40)[!same | seq_along(same) <= 40, ]
  expect_refused(twin_fit(single), "No unit of the level `MZ` has two rows")
  expect_identical(coef(twin_fit(single, fixed = c(rho.MZ = 0)))[["rho.MZ"]], 0)
})

test_that("a level of no weight is not there, and a held nugget names no margin", {
  skip_if_not_installed("nlme")
  jaws <- shuffled_jaws()
  weighted <- jaw_fit(~Sex, jaws, distance ~ age, weights = as.numeric(Sex == "Male"))
  expect_equal(coef(weighted), coef(jaw_fit(~Sex, jaws[jaws$Sex == "Male", ], distance ~ age)))
  held <- jaw_fit(~ serial(age, nugget = TRUE), margin = "auto", fixed = c(nugget = 0.3))
  expect_true("margin" %in% held$choice$open)
  expect_identical(coef(jaw_fit(~1, margin = "auto", fixed = c(rho = 0.5)))[["rho"]], 0.5)
})
