skip_if_not_installed("survival")
test <- sn_test()
fit_sn <- function(form = "stromeyer", data = test, margin = "bs", ...) {
  fit_smvbs(survival::Surv(cycles, status) ~ sn_curve(mpa, form), data, margin = margin, ...)
}
fit <- fit_sn()

test_that("each form and margin is at the peak of the plain likelihood", {
  large <- sn_test(120, 4)
  for (form in names(curve_forms)) {
    for (margin in names(margin_families)) {
      own <- fit_sn(form, large, margin = margin)
      expect_plain_peak(own, function(values) {
        curve <- function(t) plain_curve(form, values[2], values[-(1:2)], t, own$data$origin)
        plain_sn_loglik(large, curve, values[1], margin)
      })
    }
  }
})

test_that("Basquin's line with a lognormal or Weibull margin is survreg's regression", {
  for (margin in c("lognormal", "weibull")) {
    own <- fit_sn("basquin", margin = margin)
    peer <- survival::survreg(survival::Surv(cycles, status) ~ log(mpa), test, dist = margin)
    expect_close(c(logLik(own)), peer$loglik[2], 1e-9)
    expect_close(-1 / coef(own)[["b.cycles"]], coef(peer)[[2]], 1e-6)
    at <- data.frame(mpa = 300)
    expect_close(c(predict(own, at, "quantile", 0.1)), predict(peer, at, "quantile", p = 0.1), 1e-6)
  }
})

test_that("other terms multiply strength, from their nearest tested value", {
  own <- fit_smvbs(
    survival::Surv(cycles, status) ~ alloy + sn_curve(mpa) + x, test, shape = ~alloy, margin = "bs"
  )
  expect_output(print(own), "Terms are measured from: x = 20")
  second <- test$alloy == 2
  expect_plain_peak(own, function(values) {
    curve <- function(t) plain_curve("stromeyer", values[3], values[6:7], t)
    factor <- values[4] * second + values[5] * (test$x - min(test$x))
    plain_sn_loglik(test, curve, exp(values[1] + values[2] * second), factor = factor)
  })
  far <- update(own, data = transform(test, x = x + 1e4))
  expect_close(coef(far), coef(own), 1e-6)
  for (name in names(coef(own))[3:7]) {
    for (limit in confint(own, name, method = "profile")) {
      expect_close(unname(lr_test(own, setNames(limit, name))$statistic), qchisq(0.95, 1), 1e-4)
    }
  }
})

test_that("the core's derivatives hold with clusters, a cure and intervals", {
  cells <- transform(test, upper = ifelse(status, cycles * c(1, 1, 1.5), NA))
  own <- fit_smvbs(
    survival::Surv(cycles, upper, type = "interval2") ~ sn_curve(mpa, "nishijima") + alloy, cells,
    "gaussian", unit = batch, cure = ~1, margin = "weibull", weights = 1 + batch,
    fixed = c(sharpness.lifetime = 0.3)
  )
  theta <- replace(likelihood_theta(own), 7:8, c(0.2, 0.3))
  problem <- core_problem(own$data, own, own$bases)
  for_each_instruction_set(function() expect_core_derivatives(problem, theta))
})

test_that("no unit of stress or time changes a fit", {
  for (form in names(curve_forms)) {
    own <- fit_sn(form)
    strength <- predict(own, type = "stress", p = 0.1, times = 1e4)
    for (units in list(c(1e6, 1e6), c(1e-5, 7e-9))) {
      other <- fit_sn(form, transform(test, mpa = mpa * units[1], cycles = cycles * units[2]))
      expect_close(other$loglik + sum(test$status) * log(units[2]), own$loglik, 1e-9)
      found <- predict(other, type = "stress", p = 0.1, times = 1e4 * units[2])
      expect_close(found / units[1], strength, 1e-6)
    }
  }
})

test_that("weights repeat rows, and batches are Gaussian clusters", {
  counts <- rep(1:3, 16)
  weighted <- fit_smvbs(
    survival::Surv(cycles, status) ~ sn_curve(mpa), test, weights = counts, margin = "bs"
  )
  expect_close(coef(weighted), coef(fit_sn(data = test[rep(1:48, counts), ])), 1e-6)
  batches <- update(weighted, weights = NULL, dependence = "gaussian", unit = batch)
  expect_gte(batches$loglik, fit$loglik)
  expect_close(update(batches, fixed = c(rho = 0))$loglik, fit$loglik, 1e-9)
  expect_refused(update(batches, dependence = "skew"), "gaussian")
})

test_that("a limit of zero is an ordinary answer, with an open interval", {
  straight <- sn_test(seed = 2, limit = -100)
  line <- fit_sn("basquin", straight)
  for (form in c("stromeyer", "nishijima")) {
    expect_silent(own <- fit_sn(form, straight))
    expect_identical(coef(own)[["limit.cycles"]], 0)
    expect_close(own$loglik, line$loglik, 1e-9)
    expect_output(print(summary(own)), "A limit of zero")
    expect_identical(confint(own, "limit.cycles", method = "profile", side = "lower")[1], 0)
  }
  own <- fit_sn("stromeyer", straight)
  upper <- confint(own, "limit.cycles", method = "profile")[2]
  expect_close(unname(lr_test(own, c(limit.cycles = upper))$statistic), qchisq(0.95, 1), 1e-4)
  median <- limits_of(own, type = "stress", p = 0.5, times = Inf)
  expect_equal(unname(c(median)), c(0, upper), tolerance = 1e-4)
  expect_identical(anova(line, own)[2, "Pr(>Chisq)"], 1)
  expect_warning(limits_of(own, test[1, ], method = "wald"), "limit is estimated at zero")
})

test_that("both ends of a sharpness are ordinary answers", {
  corner <- transform(test, cycles = (1000 / (mpa * exp((evenly_spread(48) - 0.5) / 9)))^6)
  corner$status <- corner$mpa * exp((evenly_spread(48) - 0.5) / 9) > 285
  corner$cycles[!corner$status] <- 1e6
  expect_silent(own <- fit_sn("nishijima", corner))
  expect_identical(coef(own)[["sharpness.cycles"]], 0.99)
  expect_identical(is.na(unname(standard_errors(own))), 1:5 == 5)
  expect_identical(confint(own, 5, method = "profile")[2], 0.99)
  wide <- transform(test, cycles = exp(20 / log(mpa / 40 * exp((evenly_spread(48) - 0.5) / 20))^4))
  expect_silent(own <- fit_sn("nishijima", transform(wide, status = TRUE)))
  expect_identical(coef(own)[["sharpness.cycles"]], 0)
})

test_that("the greatest sharpness is the same curve in any unit of time", {
  set.seed(1)
  mpa <- rep(c(255, 265, 280, 300, 340, 400), each = 6)
  strength <- mpa / rlnorm(36, 0, 0.03)
  life <- ifelse(strength > 255, 3000 * (strength / 255)^-9, Inf)
  medians <- vapply(c(1, 1 / 3.6, 1e5), function(unit) {
    knee <- data.frame(mpa, cycles = unit * pmin(life, 2e4), status = life < 2e4)
    own <- fit_sn("nishijima", knee, margin = "lognormal")
    expect_identical(coef(own)[["sharpness.cycles"]], 0.99)
    c(predict(own, data.frame(mpa = 260))) / unit
  }, 0)
  expect_close(medians[-1], medians[c(1, 1)], 1e-6)
})

test_that("the test of a limit has the null law of a boundary", {
  table <- anova(fit_sn("basquin"), fit)
  expect_close(table[2, "Pr(>Chisq)"], pchisq(table$Chisq[2], 1, lower.tail = FALSE) / 2, 1e-12)
  expect_close(lr_test(fit)$p.value, table[2, "Pr(>Chisq)"], 1e-6)
  expect_refused(anova(fit, fit_sn("nishijima")), "not nested")
  expect_refused(anova(update(fit, . ~ log(mpa)), fit), "not nested")
})

test_that("lives follow the curve, and are infinite below the limit", {
  values <- unname(coef(fit))
  at <- data.frame(mpa = c(0, 200, 300))
  strength <- at$mpa / qgbs(0.1, values[1])
  lives <- (exp(values[2]) / pmax(strength - values[4], 0))^(1 / values[3])
  expect_equal(c(predict(fit, at, "quantile", 0.1)), lives, tolerance = 1e-9)
  lasting <- pgbs(at$mpa / values[4], values[1], lower.tail = FALSE)
  expect_equal(c(predict(fit, at, "survival", times = Inf)), lasting, tolerance = 1e-9)
  density <- function(t) c(predict(fit, at[3, , drop = FALSE], "density", times = t))
  expect_close(integral(density, 1000, lives[3]), 0.1, 1e-6)
  expect_identical(c(predict(fit, at, "mean")), rep(Inf, 3))
  expect_refused(limits_of(fit, at, "mean"), "any limit above zero")
})

test_that("a life and a stress have the same limits, also where the life is infinite", {
  for (mpa in c(300, 0.99 * predict(fit, type = "stress", p = 0.1, times = Inf))) {
    life <- limits_of(fit, data.frame(mpa), "quantile", 0.1)[1]
    expect_close(limits_of(fit, type = "stress", p = 0.1, times = life)[1], mpa, 1e-6)
  }
  life <- limits_of(fit, data.frame(mpa = 300), "quantile", 0.1, method = "calibrated")[1]
  found <- limits_of(fit, type = "stress", p = 0.1, times = life, method = "calibrated")[1]
  expect_close(found, 300, 1e-5)
  expect_identical(limits_of(fit, data.frame(mpa = 100), "quantile", 0.1)[1], Inf)
})

test_that("residuals, influence, the test of fit and the bootstrap work", {
  values <- unname(coef(fit))
  strength <- exp(plain_curve("stromeyer", values[2], values[3:4], test$cycles))
  scores <- latent_of(test$mpa / strength, values[1], 1)
  expected <- ifelse(test$status, scores, dnorm(scores) / pnorm(-scores))
  expect_equal(c(residuals(fit)), expected, tolerance = 1e-9)
  expect_close(dfbeta(fit)[5, ], coef(fit) - coef(fit_sn(data = test[-5, ])), 1e-4)
  withr::local_seed(1)
  expect_gt(gof_smvbs(fit, 49)$joint$p.value, 0.05)
  for (type in c("parametric", "nonparametric")) {
    ratios <- apply(bootstrap_smvbs(fit, 99, type)$estimates, 2, mad) / sqrt(diag(vcov(fit)))
    expect_true(all(ratios > 0.6 & ratios < 1.6))
  }
})

test_that("the S-N plot has run-outs, strengths with their bands, and the limit", {
  panel <- pictures_smvbs(fit, method = "profile")[["life-stress"]]
  expect_true(panel$x$log && panel$y$log)
  expect_equal(sum(panel$points$count[panel$points$series == "Run-out"]), sum(!test$status))
  limit <- panel$lines[startsWith(panel$lines$series, "Limit"), "y"]
  expect_close(limit, rep(coef(fit)[["limit.cycles"]], 2), 1e-12)
  band <- panel$bands[3, ]
  expect_close(
    c(band$ymin, band$ymax), c(limits_of(fit, type = "stress", p = band$p, times = band$x)), 1e-6
  )
  withr::local_pdf(NULL)
  for (which in c("life-stress", "probability", "survival", "qq")) {
    expect_silent(plot(fit, which, method = "none"))
  }
})

test_that("a curve that cannot be fitted is refused", {
  refused <- function(right, pattern, data = test, ...) {
    expect_refused(fit_smvbs(reformulate(right, "cycles"), data, ...), pattern)
  }
  refused("sn_curve(mpa) * alloy", "a term of its own")
  refused("log(sn_curve(mpa))", "a term of its own")
  refused("sn_curve(mpa) + sn_curve(x)", "takes one")
  refused("0 + sn_curve(mpa)", "intercept")
  refused("sn_curve(alloy)", "numeric stress")
  refused("sn_curve(mpa, 'wohler')", "`form`")
  refused("sn_curve(mpa - 290)", "positive stress, but row 1 has -20")
  refused("sn_curve(mpa)", "several stresses", test[test$mpa == 380, ])
  refused("mpa", "main formula", shape = ~ sn_curve(mpa))
  expect_refused(fit_smvbs(cbind(cycles, x) ~ sn_curve(mpa), test), "one response")
  expect_refused(predict(fit, data.frame(mpa = -1)), "negative stress")
  refused("sn_curve(1 / mpa)", "these rise with `1/mpa`")
})

test_that("a straight line says when its data flatten", {
  printed <- function(limit) {
    tests <- sn_test(limit = limit)
    fit <- fit_smvbs(
      survival::Surv(cycles, status) ~ sn_curve(mpa, "basquin"), tests, margin = "bs"
    )
    paste(utils::capture.output(print(fit)), collapse = " ")
  }
  # The two have log-likelihoods of -391.119 and -360.774.
  expect_match(printed(260), "Try form = \"stromeyer\".*by +59 +in +AIC")
  expect_no_match(printed(0), "Note")
})
