skip_if_not_installed("survival")

capacitors <- local({
  utils::data("reliability", package = "survival", envir = environment())
  capacitor
})
arrhenius <- survival::Surv(time, status) ~ I(1 / (temperature + 273.15)) + log(voltage)
glass <- fit_smvbs(arrhenius, capacitors, margin = "weibull")
use <- data.frame(temperature = 150, voltage = 150)
test <- data.frame(temperature = 180, voltage = 350)
lot_a <- data.frame(lot = "a")
lot_b <- data.frame(lot = "b")

contrasted <- function(...) unname(as.matrix(contrast_smvbs(...)[c("estimate", "lower", "upper")]))

# The estimate of `f`, and its extremes where a plain R `loglik` has fallen by the cutoff.
region_extremes <- function(f, loglik, centre, covariance) {
  axes <- t(chol(covariance))
  cutoff <- loglik(centre) - qchisq(0.95, 1) / 2
  edge <- function(u) {
    at <- function(size) centre + size * c(axes %*% u) / sqrt(sum(u^2))
    gap <- function(size) max(loglik(at(size)) - cutoff, -100)
    f(at(uniroot(gap, c(1, 3), extendInt = "downX", tol = 1e-10)$root))
  }
  slopes <- apply(axes, 2, function(axis) f(centre + axis / 100) - f(centre - axis / 100))
  c(f(centre), vapply(c(-1, 1), function(side) {
    control <- list(fnscale = -side * abs(f(centre)), reltol = 1e-10)
    optim(side * slopes / sqrt(sum(slopes^2)), edge, method = "BFGS", control = control)$value
  }, 0))
}

weibull_loglik <- function(time, failed, shape, scale) {
  sum(ifelse(
    failed == 1, dweibull(time, shape, scale, log = TRUE), pweibull(time, shape, scale, FALSE, TRUE)
  ))
}

# The coefficients are sigma, and then those of the formula.
glass_scale <- function(b, at) exp(b[2] + b[3] / (at$temperature + 273.15) + b[4] * log(at$voltage))
glass_extremes <- function(f) {
  loglik <- function(b) {
    weibull_loglik(capacitors$time, capacitors$status, 1 / b[1], glass_scale(b, capacitors))
  }
  region_extremes(f, loglik, unname(coef(glass)), vcov(glass))
}

test_that("the acceleration factor of the capacitors has its profile interval", {
  expect_close(contrasted(glass, use, test, method = "profile"), c(10.4652, 3.90644, 27.8399), 5e-6)
})

test_that("every type of contrast has the limits of a plain R profile", {
  lasting <- function(t, shape, scale) pweibull(t, shape, scale, FALSE)
  cases <- list(
    list(list("quantile", p = 0.1, survived = 200), function(shape, scale) {
      scale * ((200 / scale)^shape - log(0.9))^(1 / shape)
    }),
    list(list("mean"), function(shape, scale) scale * gamma(1 + 1 / shape)),
    list(list("survival", times = 400), function(...) lasting(400, ...)),
    list(list("failure", times = 20), function(...) pweibull(20, ...)),
    list(list("hazard", times = 400), function(...) dweibull(400, ...) / lasting(400, ...)),
    list(list("density", times = 400), function(...) dweibull(400, ...)),
    list(list("restricted-mean", times = 600), function(shape, scale) {
      scale * gamma(1 + 1 / shape) * pgamma((600 / scale)^shape, 1 / shape)
    })
  )
  for (case in cases) {
    for (scale in c("ratio", "difference")) {
      plain <- glass_extremes(function(b) {
        both <- lapply(list(use, test), function(at) case[[2]](1 / b[1], glass_scale(b, at)))
        do.call(c(ratio = "/", difference = "-")[[scale]], both)
      })
      asked <- c(list(glass, use, test), case[[1]], scale = scale, method = "profile")
      expect_close(do.call(contrasted, asked), plain, 2e-4)
    }
  }
})

test_that("so have design stresses, and lives under loads that change", {
  volts <- function(b, at) {
    at$voltage <- 1
    (1000 / qweibull(0.1, 1 / b[1], glass_scale(b, at)))^(1 / b[4])
  }
  for (scale in c("ratio", "difference")) {
    found <- contrasted(
      glass, use, test, "stress", p = 0.1, times = 1000, stress = "voltage", scale = scale,
      method = "profile"
    )
    operator <- if (scale == "ratio") `/` else `-`
    expect_close(found, glass_extremes(function(b) operator(volts(b, use), volts(b, test))), 2e-4)
  }
  steps <- rbind(use, test)
  stepped <- function(b) {
    medians <- qweibull(0.5, 1 / b[1], glass_scale(b, steps))
    plain_miner_life(medians, 1000, FALSE) / medians[2]
  }
  found <- contrasted(glass, steps, test, durations = 1000, method = "profile")
  expect_close(found, glass_extremes(stepped), 2e-4)
  # A life is within one cycle of that under evenly mixed loads.
  mixed <- contrasted(glass, steps, test, durations = c(0.5, 0.1), cycle = TRUE)
  for (hours in c(30, 50, 100, 200)) {
    found <- contrasted(glass, steps, test, durations = hours * c(1, 0.2), cycle = TRUE)
    expect_close(found, mixed, hours / 1500)
  }
})

test_that("the core reads every target as R does, so a narrow interval is the delta method's", {
  for (type in names(targets)) {
    asked <- list(p = 0.1, times = 400, stress = "voltage")[targets[[type]]$takes]
    asked <- c(list(glass, use, test, type, scale = "difference", level = 0.02), asked)
    widths <- lapply(c("profile", "wald"), function(method) {
      found <- do.call(contrasted, c(asked, method = method))
      found[2:3] - found[1]
    })
    expect_close(widths[[1]], widths[[2]], 0.03)
  }
})

test_that("a ratio of B10 lives allows for each group's own shape", {
  withr::local_seed(4)
  lots <- data.frame(lot = gl(2, 10, labels = c("a", "b")))
  lots$time <- rweibull(20, 2 + 2 * (lots$lot == "b"))
  fit <- fit_smvbs(time ~ lot, lots, shape = ~lot, margin = "weibull")
  law <- function(b, is_b) list(exp(-b[1] - b[2] * is_b), exp(b[3] + b[4] * is_b))
  plain <- region_extremes(
    function(b) do.call(qweibull, c(0.1, law(b, 1))) / do.call(qweibull, c(0.1, law(b, 0))),
    function(b) do.call(weibull_loglik, c(list(lots$time, rep(1, 20)), law(b, lots$lot == "b"))),
    unname(coef(fit)), vcov(fit)
  )
  expect_close(contrasted(fit, lot_b, lot_a, "quantile", p = 0.1, method = "profile"), plain, 1e-4)
  found <- contrasted(fit, lot_b, lot_a, "quantile", p = 0.1)
  expect_true(found[2] < plain[2] && found[3] > plain[3])
  expect_close(contrasted(fit, lot_a, lot_b, "quantile", p = 0.1), 1 / found[c(1, 3, 2)], 1e-4)
})

test_that("a default contrast does not take two groups' scatters for equal against the data", {
  lots <- function(n, shapes) {
    times <- qweibull(ppoints(n), rep(shapes, each = n), 1000)
    data.frame(lot = rep(c("a", "b"), each = n), code = rep(1:2, each = n), time = times)
  }
  ratio <- function(fit, first = lot_b, second = lot_a) {
    contrast_smvbs(fit, first, second, "quantile", p = 0.1)
  }
  truth <- function(shapes) exp(diff(log(qweibull(0.1, shapes))))
  apart <- lots(40, c(1.2, 5))
  fit <- suppressMessages(fit_smvbs(time ~ lot, apart))
  expect_message(found <- ratio(fit), "shape = ~lot", class = "smvbs_choice")
  expect_close(found$estimate, truth(c(1.2, 5)), 0.03)
  coded <- suppressMessages(fit_smvbs(time ~ code, apart))
  expect_equal(suppressMessages(ratio(coded, list(code = 2), list(code = 1))), found)
  expect_lt(expect_silent(ratio(update(fit, margin = "weibull")))$upper, 2)

  near <- expect_silent(ratio(suppressMessages(fit_smvbs(time ~ lot, lots(15, c(2, 4))))))
  expect_gt(near$upper, truth(c(2, 4)))
  expect_identical(attr(near, "widened_by")[[2]], "a scatter for each group")
})

test_that("a ratio that is the exp of a coefficient has its limits, by every method", {
  clustered <- fit_smvbs(
    survival::Surv(time, status) ~ sex, survival::kidney, unit = id, margin = "weibull",
    dependence = "gaussian"
  )
  volts <- list(glass, transform(use, voltage = exp(1) * voltage), use)
  for (case in list(volts, list(clustered, data.frame(sex = 2), data.frame(sex = 1)))) {
    name <- grep("voltage|sex", names(coef(case[[1]])), value = TRUE)
    for (method in c("calibrated", "profile", "wald")) {
      expected <- c(coef(case[[1]])[name], confint(case[[1]], name, method = method))
      expect_close(log(do.call(contrasted, c(case, method = method))), expected, 1e-4)
      # A negligible age leaves the answer as it is, but takes it through the general quantity.
      found <- do.call(contrasted, c(case, method = method, survived = 1e-9))
      expect_close(log(found), expected, 1e-3)
    }
  }
})

test_that("Wald limits are the delta method's, on the log of a ratio or on a difference", {
  skip_if_not_installed("numDeriv")
  b <- unname(coef(glass))
  chances <- function(b) pweibull(400, 1 / b[1], glass_scale(b, rbind(test, use)))
  delta <- function(f) {
    slopes <- numDeriv::grad(f, b)
    f(b) + c(0, -1, 1) * qnorm(0.975) * sqrt(c(slopes %*% vcov(glass) %*% slopes))
  }
  wald <- function(...) contrasted(glass, use, test, "failure", times = 400, method = "wald", ...)
  expect_close(wald(), exp(delta(function(b) diff(log(chances(b))))), 1e-5)
  expect_close(wald(scale = "difference"), delta(function(b) diff(chances(b))), 1e-5)
})

test_that("a row like the reference is certain, and a one-sided bound is open to its range", {
  rows <- rbind(test, use, NA)
  for (method in c("calibrated", "wald")) {
    found <- contrasted(glass, rows, test, "survival", times = 400, method = method)
    expect_identical(found[c(1, 3), ], rbind(c(1, 1, 1), NA))
    gain <- function(...) {
      contrasted(
        glass, rows, test, "restricted-mean", times = 600, scale = "difference", method = method,
        ...
      )
    }
    both <- gain(level = 0.9)
    expect_identical(both[1, ], c(0, 0, 0))
    expect_close(gain(side = "lower")[2, ], c(both[2, 1:2], 600), 1e-6)
  }
  expect_identical(nrow(contrast_smvbs(glass, use[0, ], test)), 0L)
  expect_warning(contrast_smvbs(glass, use, use), "nothing to compare", class = "smvbs_input")
})

test_that("systems, given lifetimes and ages are those of predict()", {
  fit <- fit_smvbs(
    cbind(mpg, qsec) ~ log(wt), mtcars, margin = "lognormal", dependence = "gaussian"
  )
  rows <- data.frame(wt = c(2, 4), row.names = c("light", "heavy"))
  middle <- data.frame(wt = c(3, 3), row.names = row.names(rows))
  for (asked in list(
    list(system = TRUE), list(given = list(qsec = c(heavy = 17, light = 19))),
    list(type = "quantile", p = c(0.1, 0.9), survived = c(heavy = 10, light = 18))
  )) {
    each <- lapply(list(rows, middle), function(x) do.call(predict, c(list(fit, x), asked)))
    found <- do.call(contrasted, c(list(fit, rows, data.frame(wt = 3)), asked))
    expect_close(found[, 1], each[[1]] / each[[2]], 1e-10)
    expect_true(all(found[, 2] < found[, 1] & found[, 1] < found[, 3]))
  }
  loglik <- function(b) {
    z <- cbind(log(mtcars$mpg), log(mtcars$qsec)) - cbind(1, log(mtcars$wt)) %*% matrix(b[3:6], 2)
    z <- t(t(z) / b[1:2])
    sum(dnorm(z[, 2], log = TRUE), dnorm(z[, 1], b[7] * z[, 2], sqrt(1 - b[7]^2), TRUE)) -
      32 * log(b[1] * b[2])
  }
  plain <- region_extremes(
    function(b) (2 / 3)^(b[4] - b[7] * b[1] / b[2] * b[6]), loglik, unname(coef(fit)), vcov(fit)
  )
  found <- contrasted(fit, rows, middle, given = c(qsec = 18), method = "profile")
  expect_close(found[1, ], plain, 1e-4)
  # Each side has its own column of ages.
  found <- contrasted(glass, cbind(test, age = 300), cbind(test, age = 0), survived = age)
  expect_close(found[1], predict(glass, test, survived = 300) / predict(glass, test), 1e-10)
})

test_that("default limits cover the rival laws, and warn where none fits", {
  fit <- suppressMessages(fit_smvbs(arrhenius, capacitors))
  found <- contrast_smvbs(fit, use, test)
  each <- vapply(c("bs", "lognormal", "loglogistic"), function(margin) {
    contrasted(fit_smvbs(arrhenius, capacitors, margin = margin), use, test)
  }, numeric(3))
  expect_close(c(found$lower, found$upper), range(each), 1e-5)
  expect_output(print(found), "widened by: loglogistic")
  geyser <- transform(faithful, lot = c("a", "b"))
  fit <- suppressWarnings(suppressMessages(fit_smvbs(eruptions ~ lot, geyser)))
  expect_warning(contrast_smvbs(fit, lot_a, lot_b), class = "smvbs_misfit")
})

# Lots of 30, of which some `lasting` units outlast the test.
lasting_lots <- function(lasting) {
  time <- rep(qlnorm(ppoints(30))[c(rbind(1:15, 30:16))], 2) * rep(c(1, 0.8), each = 30)
  time[c(30 + 1 - seq_len(lasting[1]), 60 + 1 - seq_len(lasting[2]))] <- 40
  data.frame(lot = rep(c("a", "b"), each = 30), time, failed = time < 40)
}

test_that("infinite alpha leaves a ratio of medians determined, unless the shapes differ", {
  life <- survival::Surv(time, failed) ~ lot
  fit <- quiet_fit(life, lasting_lots(c(20, 18)), margin = "bs")
  expect_true(all(predict(fit, rbind(lot_a, lot_b)) == Inf))
  expected <- exp(c(coef(fit)[3], confint(fit, 3)))
  expect_close(contrasted(fit, lot_b, lot_a), expected, 1e-3)
  expect_warning(
    found <- contrasted(fit, lot_b, lot_a, scale = "difference"), class = "smvbs_boundary"
  )
  expect_identical(c(found), c(NaN, -Inf, Inf))
  fit <- quiet_fit(life, lasting_lots(c(20, 0)), shape = ~lot, margin = "bs")
  found <- contrasted(fit, lot_a, lot_b)
  expect_identical(found[c(1, 3)], c(Inf, Inf))
  expect_close(contrasted(fit, lot_b, lot_a)[3], 1 / found[2], 1e-3)
  expect_warning(contrast_smvbs(fit, lot_a, lot_b, method = "wald"), class = "smvbs_boundary")
})

test_that("a median that a cure may make infinite has a profile on the other side", {
  # The lower limit, with lot a's cured share solved from the ratio.
  plain_lower <- function(lots, fit) {
    is_b <- lots$lot == "b"
    profile <- function(ratio) {
      -optim(c(0, 0, 0, 2), function(x) {
        sigma <- exp(x[1])
        median <- qlnorm(0.5 / (0.5 + plogis(x[4]) / 2), x[3], sigma)
        failing <- c(0.5 / plnorm(ratio * median, x[2], sigma), 0.5 + plogis(x[4]) / 2)[1 + is_b]
        if (failing[1] > 1) return(Inf)
        own <- function(f) failing * f(lots$time, x[2 + is_b], sigma)
        -sum(log(ifelse(lots$failed, own(dlnorm), 1 - own(plnorm))))
      }, control = list(reltol = 1e-12, maxit = 2000))$value
    }
    uniroot(function(x) profile(x) - c(logLik(fit)) + qchisq(0.95, 1) / 2, c(1, 8), tol = 1e-6)$root
  }
  for (lasting in c(13, 17, 26)) {
    lots <- lasting_lots(c(lasting, 4))
    fit <- fit_smvbs(survival::Surv(time, failed) ~ lot, lots, margin = "lognormal", cure = ~lot)
    found <- contrasted(fit, lot_a, lot_b, method = "profile")
    expect_identical(is.finite(found), cbind(lasting < 15, lasting < 26, FALSE))
    expect_close(contrasted(fit, lot_b, lot_a, method = "profile"), 1 / found[c(1, 3, 2)], 1e-4)
    if (lasting < 26) expect_close(found[2], plain_lower(lots, fit), 1e-3)
  }
  expect_refused(contrast_smvbs(fit, lot_a, lot_b, "mean"), "restricted-mean")
})

test_that("a contrast with a lot in which none failed has its one-sided bound, either way round", {
  lots <- data.frame(lot = rep(c("a", "b", "c"), each = 10), time = 1.2)
  lots$time[1:8] <- qweibull(ppoints(10), 2)[1:8]
  fit <- fit_smvbs(survival::Surv(time, time < 1.2) ~ lot, lots, margin = "weibull")
  least <- exp(confint(fit, 3)[1])
  expect_close(contrasted(fit, lot_b, lot_a), c(Inf, least, Inf), 1e-3)
  expect_close(contrasted(fit, lot_a, lot_b), c(0, 0, 1 / least), 1e-3)
  lot_c <- data.frame(lot = "c")
  most <- limits_of(fit, lot_b, "failure", times = 1)[2]
  gap <- function(...) contrasted(fit, lot_b, lot_c, "failure", times = 1, scale = "diff", ...)
  expect_close(gap(method = "profile"), c(0, -most, most), 1e-5)
  # The exact limit of a count of zero is nearly twice as far out.
  expect_true(all(gap()[2:3] * c(-1, 1) > 1.8 * most))
  expect_warning(contrast_smvbs(fit, lot_b, lot_c), class = "smvbs_boundary")
})

test_that("times and conditions are converted to the units that were fitted", {
  capacitors$life <- as.difftime(capacitors$time, units = "hours")
  fit <- fit_smvbs(life ~ log(voltage), capacitors, margin = "weibull")
  gain <- function(times) {
    contrasted(fit, use, test, "restricted-mean", times = times, scale = "difference")
  }
  expect_close(gain(as.difftime(20, units = "days")), gain(480), 1e-10)
})

test_that("a contrast says which argument is wrong", {
  expect_refused(contrast_smvbs(glass, use), "`reference`")
  expect_refused(contrast_smvbs(glass, use, test["voltage"]), "`reference` does not suit")
  expect_refused(contrast_smvbs(glass, use, rbind(use, test)), "`reference` gives 2")
  expect_refused(contrast_smvbs(glass, use, test, tims = 1), "Did you mean `times`")
  expect_refused(contrast_smvbs(glass, use, test, p = 0.1), "`p` is not used")
  expect_refused(contrast_smvbs(glass, use, test, "hazard", times = 0), "positive and finite")
  expect_refused(
    contrast_smvbs(glass, use, test, "stress", p = 0.1, times = 1e12, stress = "temperature"),
    "positive predictions"
  )
})
