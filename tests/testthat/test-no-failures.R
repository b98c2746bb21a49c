skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
bounded <- function(...) predict(..., interval = "confidence")
weibayes <- function(time, failed, count, shape = 1.5) {
  known <- c(shape.time = shape)
  fit_smvbs(Surv(time, failed) ~ 1, weights = count, margin = "weibull", fixed = known)
}
lots <- function() {
  set.seed(1)
  units <- data.frame(lot = rep(c("a", "b", "c", "d"), each = 12), x = rnorm(48))
  life <- rweibull(48, 2, exp(0.2 * units$x) * c(a = 50, b = 1, c = 1.3, d = 60)[units$lot])
  cbind(units, time = pmin(life, 1.5), failed = life < 1.5)
}

test_that("with no failure, every bound is where the chance of that is 1 - level", {
  fit <- expect_silent(weibayes(1000, FALSE, 30))
  expect_identical(coef(fit)[["scale.time"]], Inf)
  expect_output(print(fit), "No failure was.*30.lifetimes")
  expect_printed(confint(fit, side = "lower")[1], 4645.996, 3)
  expect_printed(bounded(fit, type = "failure", times = 2000, side = "upper")$upper, 0.246058, 6)
  expect_close(lr_test(fit, c(scale.time = 4645.996))$p.value, 0.1, 1e-3)

  scale <- 1000 * (30 / -log(0.025))^(1 / 1.5)
  row <- function(...) unname(unlist(bounded(fit, ...)[c("estimate", "lower", "upper")]))
  expect_near <- function(actual, expected) expect_equal(actual, expected, tolerance = 1e-5)
  expect_near(c(confint(fit)), c(scale, Inf))
  expect_near(row(type = "quantile", p = 0.1), c(Inf, qweibull(0.1, 1.5, scale), Inf))
  expect_near(row(type = "mean"), c(Inf, scale * gamma(1 + 1 / 1.5), Inf))
  expect_near(row(type = "hazard", times = scale) * scale, c(0, 0, 1.5))
  expect_near(row(type = "survival", times = 1e4), c(1, pweibull(1e4, 1.5, scale, FALSE), 1))
  expect_identical(row(type = "failure", times = 1e30), c(0, 0, 1))
  expect_identical(c(fitted(fit), impute_smvbs(fit, "median")$time), c(Inf, Inf))
  band <- pictures_smvbs(fit)$probability$bands
  expect_near(band$xmin, qweibull(band$p, 1.5, scale))

  # Those that fail in as many hours again are about as many as could have failed so far.
  coming <- forecast_smvbs(weibayes(1000, FALSE, 3000, 1), 1000, side = "upper")
  expect_identical(c(coming$expected, coming$upper), c(0, qgeom(0.95, 0.5)))
})

test_that("every margin has the binomial bound, on either side and at any shape", {
  for (margin in names(margin_families)) {
    for (shape in c(0.05, 6)) {
      held <- setNames(shape, if (margin == "bs") "alpha.T1" else "sigma.T1")
      for (side in c("right", "left")) {
        y <- Surv(rep(1e-4, 8), rep(0, 8), type = side)
        fit <- fit_smvbs(y, margin = margin, fixed = held)
        expect_identical(coef(fit)[[2]], if (side == "right") Inf else 0)
        expect_identical(unique(simulate(fit, seed = 1)[[1]]), coef(fit)[[2]])
        unseen <- if (side == "right") "failure" else "survival"
        found <- bounded(fit, type = unseen, times = 1e-4, side = "upper")
        expect_close(c(found$estimate, found$upper), c(0, 1 - 0.05^(1 / 8)), 1e-5, 1e-12)
        limit <- confint(fit, level = 0.9)[1 + (side == "left")]
        held_there <- update(fit, fixed = c(held, setNames(limit, names(coef(fit))[2])))
        expect_close(held_there$loglik, log(0.05), 1e-5)
      }
    }
  }
})

test_that("groups with no failure leave the rest of a regression as it was", {
  units <- lots()
  rest <- subset(units, lot %in% c("b", "c"))
  new <- data.frame(lot = c("a", "b"), x = 0)
  for (margin in c("bs", "weibull")) {
    alone <- fit_smvbs(Surv(time, failed) ~ lot + x, rest, margin = margin)
    found <- lapply(c("contr.treatment", "contr.sum", "contr.SAS"), function(coding) {
      contrasts <- options(contrasts = c(coding, "contr.poly"))
      on.exit(options(contrasts))
      fit <- expect_silent(fit_smvbs(Surv(time, failed) ~ lot + x, units, margin = margin))
      expect_close(fit$loglik, alone$loglik, 1e-9)
      errors <- expect_silent(standard_errors(fit))
      expect_close(errors[c(1, 6)], standard_errors(alone)[c(1, 4)], 1e-5)
      expect_close(confint(fit, c(1, 6)), confint(alone, c(1, 4)), 1e-4)
      bounded(fit, new)
    })
    expect_equal(found[[2]], found[[1]], tolerance = 1e-4)
    expect_equal(found[[3]], found[[1]], tolerance = 1e-4)
    expect_close(unlist(found[[1]][2, 3:5]), unlist(bounded(alone, new[2, ])[3:5]), 1e-4)
  }
  fit <- fit_smvbs(Surv(time, failed) ~ lot + x, units, margin = "weibull")
  expect_identical(unname(coef(fit)[2:5]), c(Inf, -Inf, -Inf, NaN))
  # With the intercept as an offset, survreg() profiles it.
  limit <- confint(fit, 2, side = "lower")[1]
  peer <- survival::survreg(
    Surv(time, failed) ~ 0 + I(0 + (lot == "b")) + I(0 + (lot == "c")) + x + offset(0 * x + limit),
    subset(units, lot != "d")
  )
  expect_close(peer$loglik[2] - fit$loglik, log(0.05), 1e-4)
  p <- summary(fit)$coefficients["time:lotc", 4]
  expect_lt(abs(confint(fit, "time:lotc", 1 - p)[2]), 1e-2)
  ratio <- contrast_smvbs(fit, new[1, ], new[2, ])
  expect_close(c(ratio$estimate, ratio$lower), exp(-c(-Inf, confint(fit, "time:lotb")[2])), 1e-3)

  sloped <- quiet_fit(Surv(time, failed) ~ lot * x, units, margin = "weibull")
  expect_close(sloped$loglik, survival::survreg(Surv(time, failed) ~ lot * x, rest)$loglik[2], 1e-8)
  expect_identical(margin_names(fit_smvbs(Surv(time, failed) ~ lot + x, units)$data), "bs")
})

test_that("a slope is infinite only if the failures are all at an extreme stress", {
  motors <- function(...) fit_smvbs(Surv(time, status) ~ temp, data.frame(...), margin = "weibull")
  expect_false(motors(survival::imotor)$boundary)
  low <- subset(survival::imotor, temp < 180)
  fit <- motors(low)
  expect_identical(unname(coef(fit)[-1]), c(Inf, -Inf))
  slope <- confint(fit, "time:temp", side = "upper")[2]
  peer <- survival::survreg(Surv(time, status) ~ offset(slope * temp), low)
  expect_close(peer$loglik[2] - fit$loglik, log(0.05), 1e-4)
  expect_identical(c(predict(fit, data.frame(temp = c(169, 171)))), c(Inf, 0))
  expect_false(motors(rbind(low, data.frame(temp = 190, time = 10, status = 0)))$boundary)
})

test_that("one column can have no failure, and its system has a bound", {
  units <- subset(lots(), lot == "b")
  y <- with(units, lifetimes(wear = Surv(time, failed), crack = Surv(time, 0 * time)))
  known <- function(...) fit_smvbs(y, margin = "weibull", fixed = c(shape.crack = 3), ...)
  fit <- known()
  alone <- fit_smvbs(Surv(time, failed) ~ 1, units, margin = "weibull")
  expect_close(unname(confint(fit, c(1, 3))), unname(confint(alone)), 1e-4)
  expect_close(confint(fit, 4, side = "lower")[1], (sum(units$time^3) / -log(0.05))^(1 / 3), 1e-5)
  system <- bounded(fit, system = TRUE)
  expect_close(system$estimate, c(predict(alone))[1], 1e-8)
  expect_lte(system$lower, bounded(alone)$lower * (1 + 1e-4))
  expect_refused(known(dependence = "gaussian"), "nothing shows its dependence")
})

test_that("what no failure can show is asked for", {
  test <- data.frame(time = 1:4, failed = FALSE)
  fitted <- function(...) fit_smvbs(Surv(time, failed) ~ 1, test, ...)
  expect_refused(fitted(), "Fix the shape.*margin = \"weibull\", fixed = c\\(shape.time = 2\\)")
  expect_refused(fitted(cure = ~1, fixed = c(alpha.time = 1)), "nothing shows its cure")
  expect_refused(gof_smvbs(fitted(fixed = c(alpha.time = 1))), "nothing to test")
  expect_refused(fit_smvbs(Surv(time, failed) ~ sn_curve(exp(x)) + lot, lots()), "S-N curve")
})

test_that("a few failures get the exact Poisson bound, which tests agree with", {
  for (count in c(1, 2, 10)) {
    # Many rows, so that no shortcut for large samples is taken.
    time <- c(seq(400, 600, length.out = count), seq(1000, 1001, length.out = 3000))
    fit <- weibayes(time, time < 1000, rep(1, length(time)), 1)
    exact <- sum(time) / qgamma(c(0.95, 0.05), count + 1:0)
    limits <- c(confint(fit, level = 0.9))
    expect_close(limits[1], exact[1], 1e-3)
    expect_true(limits[2] > exact[2] && limits[2] < 1.25 * exact[2])
    found <- bounded(fit, type = "mean", level = 0.9)
    expect_close(c(found$lower, found$upper), limits, 1e-3)
    expect_close(lr_test(fit, c(scale.time = limits[1]))$p.value, 0.1, 1e-2)
  }
})

test_that("a 50% bound is the chi-squared one, and not the estimate", {
  for (count in c(0, 2)) {
    time <- c(rep(500, count), rep(1000, 300))
    fit <- weibayes(time, time < 1000, rep(1, length(time)), 1)
    exact <- sum(time) / qgamma(0.5, count + 1)
    expect_close(confint(fit, level = 0.5, side = "lower")[1], exact, 5e-3)
    expect_close(bounded(fit, type = "mean", level = 0.5, side = "lower")$lower, exact, 5e-3)
    found <- bounded(fit, type = "failure", times = 100, level = 0.5, side = "upper")
    expect_close(found$upper / pexp(100, 1 / exact), 1, 5e-3)
  }
})

test_that("a resample that loses a group's one failure is kept", {
  units <- subset(lots(), lot %in% c("b", "d"))
  units[24, c("time", "failed")] <- list(1, TRUE)
  set.seed(1)
  fit <- fit_smvbs(Surv(time, failed) ~ lot, units, margin = "weibull")
  replicates <- expect_silent(bootstrap_smvbs(fit, 60))
  expect_gt(replicates$infinite, 10)
  expect_identical(sum(replicates$estimates[, "time:lotd"] == Inf), replicates$infinite)
})
