p_values <- function(fit) coef(summary(fit))[, 4]

test_that("with `unit` alone, balanced repeated measures get the t test of the subjects' lines", {
  set.seed(1)
  data <- repeated_measures(12, 6, slopes = 2)
  lines <- subject_lines(data)
  fit <- cluster_fit(data)
  slopes <- lm(slope ~ group, lines)
  expect_equal(unname(confint(fit, "y:group:time")[1, ]), unname(confint(slopes)[2, ]),
               tolerance = 1e-4)
  expect_equal(p_values(fit)[["y:group:time"]], coef(summary(slopes))[2, 4], tolerance = 1e-4)
  expect_equal(p_values(fit)[["y:group"]], coef(summary(lm(level ~ group, lines)))[2, 4],
               tolerance = 1e-4)
  expect_equal(coef(summary(fit))["y:group:time", 2], coef(summary(slopes))[2, 2], tolerance = 1e-5)
  expect_identical(coef(summary(fit, method = "wald"))[, 2], standard_errors(fit))
  expected <- coef(summary(slopes))[2, 4]
  expect_equal(lr_test(fit, c("y:group:time" = 0))$p.value, expected, tolerance = 1e-4)
  expect_equal(anova(update(fit, . ~ group + time), fit)[2, 6], expected, tolerance = 1e-4)
  expect_equal(drop1(fit, test = "Chisq")[2, 4], expected, tolerance = 1e-4)
  ends <- data$time == 1 & data$group == 1
  median <- predict(fit, data[ends, ][1, ], interval = "confidence")
  own <- with(lines[lines$group == 1, ], t.test(level + slope)$conf.int)
  # This mixes the two strata, so the agreement is not exact.
  expect_equal(log(c(median$lower, median$upper)), c(own), tolerance = 0.01)
})

test_that("`correlation = ~1` gives the tests of a split-plot analysis of variance", {
  set.seed(2)
  data <- repeated_measures(6, 5)
  fit <- cluster_fit(data, correlation = ~1)
  strata <- summary(aov(log(y) ~ group * time + Error(factor(id)), data))
  expected <- c(strata[[1]][[1]][1, 5], strata[[2]][[1]][2, 5])
  expect_equal(unname(p_values(fit)[c("y:group", "y:group:time")]), expected, tolerance = 1e-4)
  within <- anova(lm(log(y) ~ factor(id), data), lm(log(y) ~ factor(id) + group * time, data))
  both <- lr_test(fit, c("y:time" = 0, "y:group:time" = 0))
  expect_equal(both$p.value, within[2, 6], tolerance = 1e-4)
})

test_that("anova() of one fit allows for the correlation when it tests a term", {
  set.seed(2)
  data <- repeated_measures(8, 5)
  expected <- coef(summary(lm(level ~ group, subject_lines(data))))[2, 4]
  found <- anova(cluster_fit(data, y ~ group, correlation = ~1))["group", 6]
  expect_equal(found, expected, tolerance = 1e-4)
})

test_that("with few clusters, the limits of rho are near the exact ones", {
  set.seed(3)
  data <- repeated_measures(6, 8)
  table <- anova(lm(log(y) ~ factor(id), data))
  ratios <- table[1, 4] / qf(c(0.975, 0.025), 5, 42)
  limits <- confint(cluster_fit(data, y ~ 1, correlation = ~1), "rho")
  expect_lt(max(abs(limits - (ratios - 1) / (ratios + 7))), 0.01)
})

test_that("ten pairs get the paired t test", {
  skip_if_not_installed("MASS")
  shoes <- data.frame(y = unlist(MASS::shoes), sole = gl(2, 10), id = 1:10)
  paired <- t.test(log(MASS::shoes$B), log(MASS::shoes$A), paired = TRUE)
  fit <- cluster_fit(shoes, y ~ sole)
  expect_equal(p_values(fit)[["y:sole2"]], paired$p.value, tolerance = 1e-4)
  expect_equal(unname(confint(fit, "y:sole2")[1, ]), c(paired$conf.int), tolerance = 1e-4)
  expect_equal(p_values(update(fit, margin = "bs"))[["y:sole2"]], paired$p.value, tolerance = 0.15)
})

test_that("rats whose slopes differ do not show an effect of diet, and the fit says why", {
  skip_if_not_installed("nlme")
  rats <- as.data.frame(nlme::BodyWeight)
  fit <- fit_smvbs(weight ~ Time * Diet, rats, "gaussian", unit = Rat, margin = "bs")
  lines <- subject_lines(with(rats, data.frame(y = weight, time = Time, id = Rat, group = Diet)))
  welch <- t.test(slope ~ group, lines[lines$group < 3, ])
  expect_equal(p_values(fit)[["weight:Time:Diet2"]], welch$p.value, tolerance = 0.2)
  expect_match(fit_notes(fit), "`weight:Time:Diet2` about 3.9 times as wide", all = FALSE)
  named <- update(fit, correlation = ~1)
  expect_lt(p_values(named)[["weight:Time:Diet2"]], 1e-4)
  expect_match(cluster_note(named), "^Try another `correlation`")
  set.seed(1)
  expect_null(cluster_note(cluster_fit(repeated_measures(100, 4))))
})

test_that("the sandwich is Bell and McCaffrey's in an unbalanced design", {
  set.seed(4)
  data <- repeated_measures(9, 6, slopes = 1)[-c(1:4, 9, 20:22), ]
  data$x <- rexp(nrow(data))
  fit <- cluster_fit(data, y ~ group + x, "independent")
  expected <- plain_sandwich(lm(log(y) ~ group + x, data), data$id)
  expect_equal(unname(corrected_covariance(fit)[-1, -1]), expected$covariance, tolerance = 1e-6)
  expect_equal(coefficient_df(fit, 2:4), expected$df, tolerance = 1e-5)
})

test_that("a level that one unit has alone keeps the model's variance", {
  set.seed(5)
  data <- repeated_measures(8, 4)
  fit <- cluster_fit(data, y ~ 0 + I(id == 1))
  expect_equal(confint(fit, 3), confint(update(fit, correlation = ~1), 3), tolerance = 1e-4)
})

test_that("a weight counts as a repeated cluster", {
  set.seed(6)
  data <- transform(repeated_measures(7, 4, slopes = 1), count = 1 + (id < 3))
  twice <- rbind(data, transform(data[data$id < 3, ], id = -id))
  weighted <- fit_smvbs(
    y ~ group * time, data, "gaussian", unit = id, margin = "lognormal", weights = count
  )
  repeated <- cluster_fit(twice)
  expect_equal(confint(weighted), confint(repeated), tolerance = 1e-4)
  null <- c("y:time" = 0, "y:group" = 0)
  expect_equal(lr_test(weighted, null)$p.value, lr_test(repeated, null)$p.value, tolerance = 1e-4)
  expect_equal(wald_df(weighted)(diag(6)[3:4, ]), wald_df(repeated)(diag(6)[3:4, ]),
               tolerance = 1e-4)
})

test_that("in many clusters, limits are those of the plain sandwich", {
  set.seed(7)
  fit <- cluster_fit(repeated_measures(600, 4, slopes = 2), y ~ time)
  robust <- confint(fit, "y:time", method = "wald", type = "sandwich")
  expect_equal(diff(confint(fit, "y:time")[1, ]), diff(robust[1, ]), tolerance = 0.01)
  widths <- function(...) with(predict(fit, data.frame(time = 9), ...), log(upper / lower))
  slopes <- c(0, 1, 9, 0)
  error <- sqrt(c(slopes %*% vcov(fit, "sandwich") %*% slopes))
  expect_equal(widths(interval = "confidence"), 2 * qnorm(0.975) * error, tolerance = 0.01)
})

test_that("with censoring, tests, quantiles, reliabilities and stresses agree", {
  skip_if_not_installed("survival")
  for (subjects in c(8, 44)) {
    set.seed(subjects)
    data <- repeated_measures(subjects, 3, slopes = 1.5)
    data <- transform(data, y = pmin(y * exp(-time), 2), failed = y * exp(-time) < 2)
    fit <- fit_smvbs(
      survival::Surv(y, failed) ~ time, data, "gaussian", unit = id, margin = "weibull"
    )
    for (limit in confint(fit, "y:time")) {
      expect_equal(lr_test(fit, c("y:time" = limit))$p.value, 0.05, tolerance = 0.01)
    }
    at <- data.frame(time = 0.5)
    life <- predict(fit, at, "quantile", p = 0.1, interval = "confidence")
    chance <- predict(
      fit, at, "survival", times = c(life$lower, life$upper), interval = "confidence"
    )
    expect_equal(c(chance$lower[1], chance$upper[2]), c(0.9, 0.9), tolerance = 5e-4)
    stress <- predict(fit, type = "stress", times = life$lower, p = 0.1, interval = "confidence")
    expect_equal(stress$lower, 0.5, tolerance = 5e-3)
  }
})

test_that("a limit that a prediction interval averages does not depend on the other levels", {
  chicks <- ChickWeight[ChickWeight$Chick %in% 1:10, ]
  fit <- fit_smvbs(
    weight ~ Time, chicks, unit = Chick, dependence = "gaussian", margin = "lognormal"
  )
  asked <- list(newdata = data.frame(Time = c(10, 14)), times = 150, system = FALSE, cycle = FALSE)
  grid <- read_request(fit, targets$survival, asked, "none")$grid
  limits_at <- function(roots) probit_limits(fit, grid, roots, "calibrated")
  roots <- seq(-3.2, 3.2, length.out = 6)
  expect_close(limits_at(roots), vapply(roots, limits_at, c(0, 0)), 1e-6)
})
