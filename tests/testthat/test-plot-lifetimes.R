skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.

set.seed(1)
test <- data.frame(load = rep(c(10, 20, 40), 12), lot = rep(c("a", "b"), 18), size = runif(36))
test$life <- rgbs(36, 0.5, 1e4 / test$load^2)
test <- transform(test, hours = pmin(life, 90), failed = life < 90)
fit <- fit_smvbs(Surv(hours, failed) ~ log(load), test)
one <- function(fit, which, ...) pictures_smvbs(fit, which, ...)[[1]]

test_that("positions are halfway up the Kaplan-Meier steps, and Turnbull's for intervals", {
  found <- plotting_positions(c(3, 1, 2, 4, 4), c(3, 1, Inf, 4, Inf), rep(1, 5))
  expect_close(found$p, c(1 / 10, 1 / 3, 3 / 5), 1e-12)
  # With one inspection each, the estimate is the isotonic regression.
  once <- 1:40
  failed <- runif(40) < once / 40
  found <- plotting_positions(ifelse(failed, 0, once), ifelse(failed, once, Inf), rep(1, 40))
  expect_close(found$p, isoreg(failed)$yf[found$at], 1e-3, 1)
})

test_that("the fit is straight on its paper, with the bands of predict()", {
  panel <- one(fit, "probability", level = 0.9, newdata = data.frame(load = 5))
  expect_identical(unique(panel$lines$series), paste("load =", c(10, 20, 40, 5)))
  line <- subset(panel$lines, series == "load = 5")
  expect_close(log(line$x) - line$y, rep(sum(coef(fit)[2:3] * c(1, log(5))), 21), 1e-9)
  band <- subset(panel$bands, series == "load = 5")[c(2, 11), ]
  expected <- predict(
    fit, data.frame(load = 5), "quantile", band$p,
    interval = "confidence", level = 0.9, method = "calibrated"
  )
  expect_close(c(band$xmin, band$xmax), c(expected$lower, expected$upper), 1e-5)
  expect_close(subset(panel$points, series == "load = 40")$p, (1:12 - 0.5) / 12, 1e-12)
  expect_close(panel$y$ticks[["10"]], log(qgbs(0.1, coef(fit)[1])), 1e-9)
  edge <- quiet_fit(Surv(hours, status) ~ 1, fans(), margin = "bs")
  edge <- one(edge, "probability", method = "none")$lines
  expect_lt(sd(log(edge$x) - edge$y), 1e-6)
})

test_that("many conditions are moved to one, and late entry starts from the fit", {
  many <- fit_smvbs(life ~ log(load) + size, test, shape = ~size)
  panel <- one(many, "probability", method = "none")
  expect_match(panel$series$series, "moved to load = 20, size =")
  z <- approx(log(panel$lines$x), qnorm(panel$lines$p), log(panel$points$x))$y
  expect_lt(max(abs(z - sort(residuals(many))), na.rm = TRUE), 0.01)
  life <- qgbs(runif(2000, 0.5, 1), 0.5)
  late <- fit_smvbs(Surv(rep(1, 2000), life, life > 0), fixed = c(beta.T1 = 1))
  late <- one(late, "probability", method = "none")$points
  expect_close(late$p, pgbs(late$x, 0.5), 0.02, 1)
})

test_that("the life-stress plot has failures, run-outs and the curves of predict()", {
  panel <- one(fit, "life-stress", newdata = data.frame(load = 5))
  run_outs <- subset(panel$points, dx == 1)
  expect_equal(c(run_outs$x, run_outs$y, run_outs$count), c(90, 10, sum(!test$failed)))
  expect_setequal(subset(panel$points, dx == 0)$x, test$life[test$failed])
  band <- subset(panel$bands, series == "B10")[c(1, 25), ]
  expected <- predict(
    fit, data.frame(load = c(5, 40)), "quantile", 0.1,
    interval = "confidence", method = "calibrated"
  )
  expect_close(c(band$xmin, band$xmax), c(expected$lower, expected$upper), 1e-5)
  richer <- fit_smvbs(life ~ log(load) + lot + size, test)
  panels <- pictures_smvbs(richer, "life-stress", method = "none")
  expect_length(panels, 2)
  moved <- test$life * exp(coef(richer)[["life:size"]] * (sort(test$size)[18] - test$size))
  expect_close(sort(panels[[2]]$points$x), sort(moved[test$lot == "b"]), 1e-9)
  expect_identical(one(richer, 6, stress = "size", method = "none")$y$label, "size")
  expect_refused(plot(fit_smvbs(life ~ lot, test), "life-stress"), "numeric covariate")
  expect_refused(plot(fit, "life-stress", newdata = data.frame(lod = 5)), "`load`")
})

test_that("variables are drawn as they were fitted", {
  rows <- test
  fit <- fit_smvbs(life ~ log(load), rows, subset = size > 0.2)
  expected <- one(fit, "life-stress", method = "none")
  expect_setequal(expected$points$x, test$life[test$size > 0.2])
  rows$load <- rev(rows$load)
  expect_identical(one(fit, "life-stress", method = "none"), expected)
  # An older fit does not hold them.
  fit$data$source <- NULL
  expect_refused(plot(fit, "life-stress"), "`data`")
  expect_identical(one(fit, "life-stress", method = "none", data = test), expected)
  expect_refused(plot(fit_smvbs(test$life ~ test$load), "probability"), "without `\\$`")
})

test_that("a censored QQ plot has the envelope of the model, and leaves the seed alone", {
  life <- rgbs(200, 0.5)
  fit <- fit_smvbs(Surv(pmin(life, 1.2), life < 1.2))
  seed <- .Random.seed
  panel <- one(fit, "qq")
  expect_identical(.Random.seed, seed)
  expect_close(panel$points$y, sort(latent_of(life, coef(fit)[1], coef(fit)[2])[life < 1.2]), 1e-9)
  band <- subset(panel$bands, y < max(panel$points$y))
  binomial <- outer(pnorm(band$y), c(0.025, 0.975), function(p, q) qbinom(q, 200, p) / 200)
  expect_close(pnorm(c(band$xmin, band$xmax)), binomial, 0.026, 1)
})

test_that("an arrow points to where a censored value lies", {
  y <- lifetimes(
    a = Surv(c(1, 2, 0, 4, 5), c(1, Inf, 3, 9, 5), type = "interval2"),
    b = Surv(c(2, 1, 4, 3, 6), c(1, 1, 0, 1, 1))
  )
  points <- one(fit_smvbs(y, dependence = "independent"), "contour")$points
  expect_equal(
    as.list(points[c("x", "dx", "dy")]),
    list(x = c(1, 2, 3, 5, 6), dx = c(0, 1, -1, 0, 0), dy = c(0, 0, 1, 0, 0))
  )
})

test_that("every picture is drawn for long, interval-censored and truncated data", {
  withr::local_pdf(NULL)
  rows <- transform(test, id = rep(1:18, each = 2), entry = life / 3 * (size > 0.5))
  fits <- list(
    fit_smvbs(Surv(entry, hours, failed) ~ log(load), rows, "gaussian", unit = id, component = lot),
    fit_smvbs(Surv(floor(life / 8) * 8, ceiling(life / 8) * 8, type = "interval2") ~ load, rows),
    fit_smvbs(cbind(life, size) ~ log(load), rows, "independent", margin = "bs")
  )
  for (fit in fits) expect_silent(plot(fit, c(2, 4:7), method = "wald"))
})

test_that("bands are calibrated under a slant and for a fit by moments too", {
  halved <- Surv(pmin(women$weight, 160), women$weight < 160)
  cut_off <- quiet_fit(halved, dependence = "skew-normal")
  expect_identical(cut_off$method, "penalized")
  for (fit in list(cut_off, fit_smvbs(women$weight, method = "mme"))) {
    panel <- expect_silent(one(fit, "probability"))
    expect_match(panel$series$series, "calibrated band", all = FALSE)
    band <- panel$bands[1, ]
    expect_close(
      c(band$xmin, band$xmax),
      c(limits_of(fit, type = "quantile", p = band$p, method = "calibrated")), 1e-3
    )
  }
})

test_that("a fit that did not converge has bands only on request", {
  stopped <- suppressWarnings(
    fit_smvbs(life ~ log(load), test, control = smvbs_control(FALSE, max_iterations = 1))
  )
  expect_warning(panel <- one(stopped, "probability"), "no bands", class = "smvbs_convergence")
  expect_null(panel$bands)
  expect_gt(nrow(suppressWarnings(one(stopped, "probability", method = "wald"))$bands), 0)
})

test_that("the survival curve and its band are survfit's", {
  lung <- transform(survival::lung, failed = status == 2, k = age %% 3 + 1)
  for (entry in list(0 * lung$time, floor(lung$time / 3))) {
    found <- with(lung, survival_estimate(time, ifelse(failed, time, Inf), k, 0.9, entry))
    expected <- survival::survfit(
      survival::Surv(entry, time, failed) ~ 1, lung, weights = k, conf.int = 0.9, robust = FALSE
    )
    parts <- c("time", "surv", "lower", "upper")
    expect_equal(found[parts], unclass(expected)[parts], tolerance = 1e-12)
    expect_identical(found$censored, expected$n.censor > 0)
  }
  # Inspections every 100 days.
  seen <- 100 * (lung$time %/% 100) + 100 * !lung$failed
  found <- survival_estimate(seen, ifelse(lung$failed, seen + 100, Inf), lung$k, 0.95)
  expected <- survival::survfit(
    survival::Surv(seen + 50 * failed, failed) ~ 1, lung, weights = k, robust = FALSE
  )
  expect_equal(found[parts], unclass(expected)[parts], tolerance = 1e-5)
})

test_that("the band of overlapping intervals allows for not knowing where each unit failed", {
  # Those that failed by the second inspection say nothing of how failures divide at the first.
  curve <- survival_estimate(c(0, 1, 0, 2), c(1, 2, 2, Inf), c(5, 5, 80, 10), 0.95)
  variance <- 0.9^2 * 0.25 / 10 + 0.25 * 0.09 / 100
  expect_close(curve$lower[1], 0.55 * exp(-qnorm(0.975) * sqrt(variance) / 0.55), 1e-6)
})

test_that("a very short stay after entry counts in the survival curve", {
  times <- c(1 + 1e-12, 2, 3)
  curve <- survival_estimate(times, times, rep(1, 3), 0.95, entry = c(1, 0.5, 0.5))
  expect_close(curve$surv[1:2], c(2, 1) / 3, 1e-12)
})

test_that("every column of `newdata` reaches the life-stress plot", {
  two <- fit_smvbs(life ~ log(load) + lot + size, test)
  use <- data.frame(load = 5, size = 2)
  panels <- pictures_smvbs(two, "life-stress", newdata = use, method = "none")
  expect_identical(panels[[4]]$title, "lot = b, size = 2 (predicted)")
  medians <- vapply(panels[3:4], function(panel) subset(panel$lines, series == "Median")$x[1], 0)
  expect_close(medians, predict(two, cbind(use, lot = c("a", "b"))), 1e-9)
  expect_length(pictures_smvbs(two, 6, newdata = data.frame(lot = "a"), method = "none"), 2)
  expect_warning(
    one(two, 5, newdata = data.frame(load = 5, sise = 2), method = "none"),
    "cannot use `sise`.*mean `size`", class = "smvbs_input"
  )
  expect_warning(one(two, "qq", newdata = use), "do not use `newdata`", class = "smvbs_input")
  long <- fit_smvbs(life ~ load, test, "gaussian", unit = rep(1:18, each = 2), component = lot)
  panels <- pictures_smvbs(long, 5, newdata = data.frame(load = 5, lot = "b"), method = "none")
  drawn <- vapply(panels, function(panel) "load = 5" %in% panel$lines$series, NA)
  expect_identical(unname(drawn), c(FALSE, TRUE))
})

test_that("failures between inspections are drawn as intervals, with their counts", {
  inspected <- data.frame(
    load = rep(1:2, each = 3), from = c(4, 8, 16, 2, 4, 8), to = c(8, 16, NA, 4, 8, NA),
    count = c(1, 5, 14, 6, 11, 3)
  )
  grouped <- fit_smvbs(Surv(from, to, type = "interval2") ~ load, inspected, weights = count)
  panel <- one(grouped, "life-stress", method = "none")
  expect_identical(panel$x$label, "lifetime")
  expect_identical(panel$points$label, as.character(inspected$count))
  expect_equal(panel$points$x, with(inspected, ifelse(is.na(to), from, sqrt(from * to))))
  expect_setequal(paste(panel$ends$x, panel$ends$y), paste(inspected$from, inspected$load))
  expect_identical(nrow(panel_shapes(panel)$labels), 6L)
  repeated <- update(grouped, data = inspected[rep(1:6, inspected$count), ], weights = NULL)
  expect_equal(one(repeated, "life-stress", method = "none")$points, panel$points)
})

test_that("a censored skewed fit with estimated tails has calibrated bands too", {
  skip_if_not_installed("survival")
  set.seed(1)
  time <- c(rsmvbs(30, c(0.5, 0.5), c(1, 1), 1, gen_t(4)))
  pairs <- data.frame(y = survival::Surv(pmin(time, 2), time < 2), id = 1:30, part = gl(2, 30))
  fit_with <- function(df) {
    fit_smvbs(
      y ~ 1, pairs, "skew", gen_t(df), unit = id, component = part,
      control = smvbs_control(search = FALSE)
    )
  }
  expect_identical(expect_silent(default_band_method(fit_with(NA))), "calibrated")
  expect_identical(default_band_method(fit_with(4)), "calibrated")
})

test_that("a life-stress axis follows the formula, so that its law is a straight line", {
  for (term in c("load", "log(load)", "I(1 / (load + 5))", "sqrt(load) * lot")) {
    own <- fit_smvbs(reformulate(term, "life"), test, margin = "weibull")
    panel <- one(own, "life-stress", method = "wald", newdata = data.frame(load = 4))
    line <- panel$lines[panel$lines$series == "Median", ]
    expect_close(range(line$y), c(4, 40), 1e-12)
    expect_close(cor(log(line$x), to_axis(panel$y, line$y)), -1, 1e-10)
    expect_identical(panel$y$log, term == "log(load)")
    expect_identical(is.null(panel$y$spacing), term %in% c("load", "log(load)"))
  }
  # Ticks are in the user's own stress, and each layer is moved with them.
  drawn <- spaced_panel(panel)
  place <- function(load) (sqrt(load) - 2) / (sqrt(40) - 2)
  expect_close(drawn$y$ticks[c("10", "20", "30")], place(c(10, 20, 30)), 1e-4)
  for (layer in c("points", "lines", "bands")) {
    expect_close(drawn[[layer]]$y, place(panel[[layer]]$y), 1e-4, 1)
  }
  withr::local_pdf(NULL)
  plot(own, "life-stress", method = "none", ylim = c(10, 40))
  plot(structure(list(panel), class = "smvbs_pictures"), ylim = c(4, 40), yaxs = "i")
  expect_close(graphics::par("usr")[3:4], 0:1, 1e-10, 1)
})

test_that("an S-N plot holds the lower edge of its bands", {
  curved <- fit_smvbs(Surv(cycles, status) ~ sn_curve(mpa), sn_test(16), margin = "lognormal")
  panel <- one(curved, "life-stress", level = 0.999, p = 0.001, method = "profile")
  expect_lt(panel$y$limits[1], min(panel$bands$ymin))
})

test_that("probability paper names the law and its parameters", {
  weibull <- fit_smvbs(Surv(hours, failed) ~ lot, test, margin = "weibull")
  peer <- survival::survreg(Surv(hours, failed) ~ lot, test)
  expected <- signif(c(1 / peer$scale, exp(cumsum(coef(peer)))), 3)
  expect_identical(
    one(weibull, "probability", method = "none")$title,
    do.call(sprintf, c("Weibull: shape = %s; scale = %s, %s", as.list(expected)))
  )
  plain <- fit_smvbs(test["life"], margin = "bs")
  expected <- as.list(signif(coef(plain), 3))
  expect_identical(
    one(plain, "probability", method = "none")$title,
    do.call(sprintf, c("Birnbaum-Saunders: alpha = %s; beta = %s", expected))
  )
})

test_that("probability paper can show the other laws, each as it would be fitted", {
  panel <- one(fit, "probability", method = "none", candidates = TRUE)
  for (law in c("Weibull", "lognormal", "loglogistic")) {
    peer <- survival::survreg(Surv(hours, failed) ~ log(load), test, dist = tolower(law))
    name <- sprintf("%s (AIC %+.1f)", law, AIC(peer) - AIC(fit))
    line <- panel$lines[panel$lines$series == name & panel$lines$piece == 2, ]
    expect_close(line$x, predict(peer, data.frame(load = 20), "quantile", p = line$p), 1e-5)
  }
  expect_refused(one(fit, "qq", candidates = TRUE), "`candidates` is for")
})

test_that("Turnbull's curve is drawn only where the data determine it", {
  # Failures lie in (0, 1], at 3, and in (4, 6].
  inspected <- data.frame(from = c(NA, 3, 4, 8), to = c(1, 3, 6, NA), count = c(2, 2, 4, 2))
  grouped <- fit_smvbs(
    Surv(from, to, type = "interval2") ~ 1, inspected, weights = count, margin = "weibull"
  )
  expect_output(print(grouped), "8 cells censored; 8 failures, 6 in intervals")
  panel <- one(grouped, "survival")
  own <- function(layer) layer[startsWith(layer$series, "Turnbull"), ]
  lines <- own(panel$lines)
  expect_equal(unname(c(tapply(lines$x, lines$piece, min))), c(0, 1, 6))
  expect_equal(unname(c(tapply(lines$x, lines$piece, max))), c(0, 4, 8))
  expect_equal(own(panel$points)$y, c(1, 0.8, 0.6, 0.2))
  # Within an interval, the band reaches from the upper limit before it to the lower one after it.
  limit <- function(s, side) s * exp(side * qnorm(0.975) * sqrt((1 - s) / (10 * s)))
  inside <- function(y) approx(panel$bands$x, y, 5, ties = "ordered")$y
  expect_close(inside(panel$bands$ymin), limit(0.2, -1), 1e-5)
  expect_close(inside(panel$bands$ymax), limit(0.6, 1), 1e-5)
})
