# Competing modes of failure, against plain R likelihoods.

# Early defects and wear-out. A share of the causes is `unknown`.
two_modes <- function(n = 80, unknown = 1 / 3, seed = 1, effect = 0) {
  set.seed(seed)
  x <- rep_len(0:1, n)
  lives <- cbind(defect = rweibull(n, 0.7, 900), wear = rweibull(n, 5, 350 * exp(effect * x)))
  end <- runif(n, 100, 900)
  hours <- pmin(lives[, 1], lives[, 2], end)
  cause <- ifelse(hours == end, "running", colnames(lives)[max.col(-lives)])
  cause[hours < end & runif(n) < unknown] <- NA
  data.frame(hours, cause, x, count = rep_len(1:3, n))
}

modes_fit <- function(data, ..., margin = "weibull") {
  fit_smvbs(failure_modes(hours, cause, "running") ~ 1, data, margin = margin, ...)
}

# Of Weibull modes, from their sigmas and then their scales.
weibull_system <- function(values) {
  k <- length(values) / 2
  each <- function(t, f) t(outer(seq_len(k), t, function(j, t) f(t, 1 / values[j], values[k + j])))
  survival <- function(t) exp(-rowSums(each(t, function(t, shape, scale) (t / scale)^shape)))
  hazards <- function(t) each(t, function(t, shape, scale) shape / t * (t / scale)^shape)
  list(survival = survival, densities = function(t) hazards(t) * survival(t))
}

modes_terms <- function(values, data, causes = c("defect", "wear")) {
  law <- weibull_system(unname(values))
  possible <- outer(data$cause, causes, `==`) | is.na(data$cause)
  failed <- rowSums(possible * law$densities(data$hours))
  log(ifelse(data$cause %in% "running", law$survival(data$hours), failed))
}

plain_maximum <- function(loglik, start) {
  control <- list(fnscale = -1, reltol = 1e-14, maxit = 2000)
  optim(log(start), function(x) loglik(exp(x)), method = "BFGS", control = control)
}

test_that("known causes give each mode the fit that takes the others as censored", {
  skip_if_not_installed("survival")
  data <- two_modes(unknown = 0, effect = 0.4)
  fit <- fit_smvbs(
    failure_modes(hours, cause, "running") ~ x, data, weights = count,
    margin = c(wear = "lognormal", defect = "weibull")
  )
  expect_identical(fit$dependence, "independent")
  peers <- Map(function(mode, dist) {
    survival::survreg(survival::Surv(hours, cause == mode) ~ x, data, count, dist = dist)
  }, c("defect", "wear"), c("weibull", "lognormal"))
  expect_close(logLik(fit), logLik(peers[[1]]) + logLik(peers[[2]]), 1e-9)
  expect_close(coef(fit)[-(1:2)], unlist(lapply(peers, coef)), 1e-5)
})

test_that("a failure of unknown cause has the sum of the modes' densities", {
  data <- two_modes()
  fit <- modes_fit(data, weights = count)
  loglik <- function(values) sum(data$count * modes_terms(values, data))
  best <- plain_maximum(loglik, c(1, 0.3, 500, 400))
  expect_close(logLik(fit), best$value, 1e-9)
  expect_close(coef(fit), exp(best$par), 1e-4)
  expect_close(vcov(fit), solve(-optimHess(coef(fit), loglik, control = list(
    ndeps = 1e-4 * coef(fit)
  ))), 1e-3, 1e-4)
  expect_identical(nobs(fit), sum(data$count) + 0)
  counts <- table(rep(data$cause, data$count), useNA = "ifany")
  expect_output(print(fit), sprintf(
    "Failures: %d defect, %d wear, %d of unknown cause; %d units", counts[1], counts[3], counts[4],
    counts[2]
  ))
  for (limit in confint(fit, "sigma.wear", method = "profile")) {
    held <- plain_maximum(function(x) loglik(c(x[1], limit, x[2:3])), coef(fit)[-2])
    expect_close(2 * (best$value - held$value), qchisq(0.95, 1), 1e-4)
  }
})

test_that("the derivatives are exact for any margin, dependence and kind of time", {
  skip_if_not_installed("survival")
  data <- two_modes(30)
  data$status <- !data$cause %in% "running"
  data$from <- ifelse(data$status, 100 * floor(data$hours / 100), data$hours)
  data$to <- ifelse(data$status, data$from + 100, NA)
  responses <- with(data, list(
    survival::Surv(hours / 3, hours, status), survival::Surv(from, to, type = "interval2")
  ))
  for (time in responses) {
    for (dependence in c("independent", "gaussian", "skew")) {
      data$y <- failure_modes(time, data$cause, "running")
      model <- check_specification(
        list(margin = c("loglogistic", "bs"), dependence = dependence),
        read_sample(
          list(scale = y ~ x, shape = ~x),
          list(columns = data, arguments = list(weights = quote(count))), environment()
        )
      )
      kinds <- parameter_kinds(model$data, dependence)
      model <- c(model, list(kinds = kinds), design_layout(model$data, rep(TRUE, length(kinds))))
      values <- c(0.2, 0.1, -1, 0.1, 6.5, 0.1, 5.8, 0.1, 0.3)[seq_along(kinds)]
      expect_core_derivatives(
        core_problem(model$data, model, model$bases), to_working(values, model), 1e-5
      )
    }
  }
})

test_that("dependent modes sum the likelihoods of each cause", {
  data <- two_modes(40)
  fit <- modes_fit(data, dependence = "gaussian", fixed = c(rho.defect.wear = 0.5))
  unknown <- data[is.na(data$cause), ][1, ]
  each <- vapply(c("defect", "wear"), function(mode) {
    exp(logLik(fit, transform(unknown, cause = mode)))
  }, 0)
  expect_close(logLik(fit, unknown), log(sum(each)), 1e-12)
})

test_that("inspections and late entry have the likelihood of a unit's first failure", {
  skip_if_not_installed("survival")
  data <- two_modes(60)
  failed <- !data$cause %in% "running"
  data$from <- ifelse(failed, 120 * floor(data$hours / 120), data$hours)
  data$to <- ifelse(failed, data$from + 120, NA)
  fit <- fit_smvbs(
    failure_modes(survival::Surv(from, to, type = "interval2"), cause, "running") ~ 1, data,
    margin = "weibull"
  )
  law <- weibull_system(unname(coef(fit)))
  chances <- vapply(which(failed), function(i) {
    possible <- is.na(data$cause[i]) | c("defect", "wear") %in% data$cause[i]
    integral(function(t) c(law$densities(t) %*% possible), data$from[i], data$to[i])
  }, 0)
  expect_close(logLik(fit), sum(log(c(chances, law$survival(data$hours[!failed])))), 1e-8)
  drawn <- cell_limits(simulate(fit, seed = 1, censored = TRUE)[[1]])
  expect_false(any(drawn$lower == drawn$upper))
  expect_s3_class(pictures_smvbs(fit, method = "none"), "smvbs_pictures")

  data <- subset(cbind(data, failed, entry = rep(c(0, 20, 90), 20)), hours > entry)
  late <- fit_smvbs(
    failure_modes(survival::Surv(entry, hours, failed), cause, "running") ~ 1, data,
    margin = "weibull"
  )
  entered <- weibull_system(unname(coef(late)))$survival(data$entry)
  expect_close(logLik(late), sum(modes_terms(coef(late), data) - log(entered)), 1e-10)
})

test_that("with no cause known, the fit is the regular maximum, with the earliest mode first", {
  skip_if_not_installed("survival")
  for (seed in 1:12) {
    data <- two_modes(60, unknown = 1, seed = seed)
    fit <- fit_smvbs(failure_modes(hours, cause, "running", 2) ~ 1, data, margin = "weibull")
    near <- plain_maximum(function(x) sum(modes_terms(x, data)), c(1 / 0.7, 0.2, 900, 350))
    expect_gt(logLik(fit), near$value - 1e-6)
    expect_close(logLik(fit), sum(modes_terms(coef(fit), data)), 1e-10)
    expect_true(coef(fit)[["sigma.mode1"]] > coef(fit)[["sigma.mode2"]] && coef(fit)[[2]] > 0.03)
    # The same law, as one lifetime.
    one <- fit_smvbs(survival::Surv(hours, is.na(cause)) ~ 1, data, margin = "weibull-modes")
    expect_close(logLik(one), logLik(fit), 1e-9)
    b10 <- function(fit, ...) predict(fit, type = "quantile", p = 0.1, ...)
    expect_close(b10(one), b10(fit, system = TRUE), 1e-5)
  }
  limits <- function(...) unlist(b10(..., interval = "confidence")[c("lower", "upper")])
  expect_close(limits(one), limits(fit, system = TRUE), 1e-2)
  set.seed(1)
  again <- suppressWarnings(bootstrap_smvbs(fit, 30), "smvbs_convergence")$estimates
  expect_true(all(again[, 1] > again[, 2], na.rm = TRUE) && sum(is.na(again[, 1])) < 3)
})

test_that("a mode that closes in on the last failures is never reported", {
  for (seed in 1:10) {
    set.seed(seed)
    hours <- rweibull(25, 2)
    hours <- c(hours, max(hours) * 1.001)
    fit <- tryCatch(
      suppressWarnings(fit_smvbs(failure_modes(hours, modes = 2), margin = "weibull")),
      smvbs_error = conditionMessage
    )
    if (is.character(fit)) expect_match(fit, "do not show") else expect_gt(min(coef(fit)), 0.02)
  }
})

test_that("one column that no single law fits gets two modes, as one lifetime", {
  skip_if_not_installed("survival")
  data <- two_modes(200, unknown = 1)
  expect_message(
    fit <- fit_smvbs(survival::Surv(hours, is.na(cause)) ~ 1, data), "two-mode Weibull",
    class = "smvbs_choice"
  )
  apart <- coef(fit_smvbs(failure_modes(hours, cause, "running", 2) ~ 1, data, margin = "weibull"))
  expect_output(print(fit, digits = 3), sprintf(
    "Early mode: Weibull shape %.3f.*Late mode: Weibull shape %.2f, scale %.0f",
    1 / apart[1], 1 / apart[2], apart[4]
  ))
  truth <- weibull_system(c(1 / 0.7, 0.2, 900, 350))$survival
  b10 <- predict(fit, type = "quantile", p = 0.1, interval = "confidence")
  expect_true(nrow(b10) == 1 && truth(b10$lower) > 0.9 && truth(b10$upper) < 0.9)
  expect_identical(margin_names(update(fit, subset = -1)$data), "weibull-modes")
  expect_close(
    predict(fit, type = "mean"),
    integral(function(t) c(predict(fit, type = "survival", times = t)), 0, 1000), 1e-7
  )
  set.seed(1)
  expect_core_derivatives(
    replace(core_problem(fit$data, fit, fit$bases), "weights", list(rep(1, 200))), fit$theta + 0.1
  )
  expect_refused(fit_smvbs(mpg ~ sn_curve(hp), mtcars, margin = "weibull-modes"), "S-N curve")
})

test_that("causes are read as they are typed", {
  hours <- c(5, 8, 3, 9, 4, 7)
  typed <- failure_modes(hours, c("Wear", "wear ", "Wear", "Crack", NA, " running"), "Running")
  expect_identical(colnames(typed), c("Crack", "Wear"))
  expect_identical(format(typed)[4:6, 2], c("9+", "4?", "7+"))
  coded <- failure_modes(hours, c(2, 2, 2, 1, NA, 0), 0)
  expect_identical(colnames(coded), c("mode1", "mode2"))
  expect_identical(c(unclass(coded)), c(unclass(typed)))
  levels <- factor(c("b", "b", "b", "a", "a", NA), c("b", "a", "unused"))
  expect_identical(format(failure_modes(hours, levels, NA))[6, ], c(b = "7+", a = "7+"))
  expect_identical(colnames(failure_modes(1:2, 0:1, modes = 0:1)), c("mode0", "mode1"))
  table <- data.frame(y = typed)
  expect_identical(format(rbind(table, table)$y)[11, ], c(Crack = "4?", Wear = "4?"))
  days <- failure_modes(as.difftime(hours, units = "days"), levels)
  expect_output(print(fit_smvbs(days, margin = "weibull")), "b in days, a in days")
})

test_that("a label that is neither a cause nor censored is refused", {
  skip_if_not_installed("survival")
  for (label in c("Censored", "SUSPENDED", "0", "Run-out", "no failure")) {
    expect_refused(failure_modes(1:3, c("a", "b", label)), paste0(label, ".*row 3.*did not fail"))
  }
  expect_refused(failure_modes(1:3, c("a", "b", "")), "blank")
  expect_refused(failure_modes(1:3, c("a", "b", "Unknown")), "unknown cause")
  expect_refused(failure_modes(1:3, c("a", "b", "Going"), "Goin"), "`Goin`.*mean `Going`")
  expect_refused(failure_modes(1:3, c("a", "b", "c"), modes = c("a", "b")), "\"c\".*neither")
  expect_refused(failure_modes(1:3, c("a", "b", NA), modes = 3), "`modes` is 3")
  expect_refused(failure_modes(1:3, NA), "number of modes")
  expect_refused(failure_modes(1:3, c("a", "b")), "`cause` has 2 values")
  expect_refused(failure_modes(survival::Surv(1:2, 1:0), c("a", "b")), "row 2.*censored")
  y <- with(two_modes(), failure_modes(hours, cause, "running"))
  expect_refused(fit_smvbs(y[, 1]), "no known cause")
  expect_refused(fit_smvbs(cbind(y, other = 1:80) ~ 1), "no known cause")
})

test_that("refits, new rows and residuals keep the unknown causes", {
  data <- two_modes(effect = 0.4)
  fit <- modes_fit(data)
  terms <- modes_terms(coef(fit), data)
  for (rows in list(1:10, which(is.na(data$cause)), which(data$cause == "wear"))) {
    expect_close(logLik(fit, data[rows, ]), sum(terms[rows]), 1e-10)
  }
  expect_refused(logLik(fit, transform(data, cause = "rust")), "rust.*neither")
  expect_close(coef(update(fit, subset = 1:60)), coef(modes_fit(data[1:60, ])), 1e-7)
  larger <- update(fit, . ~ x)
  expect_close(anova(fit, larger)$Chisq[2], 2 * (logLik(larger) - logLik(fit)), 1e-8)
  direct <- fit_smvbs(y <- with(data, failure_modes(hours, cause, "running")), margin = "weibull")
  expect_close(logLik(direct, y[1:10, ]), sum(terms[1:10]), 1e-8)

  row <- match(NA, data$cause)
  shares <- proportions(weibull_system(unname(coef(fit)))$densities(data$hours[row]))
  z <- qnorm(pweibull(data$hours[row], 1 / coef(fit)[1:2], coef(fit)[3:4]))
  expect_close(residuals(fit)[row, ], shares * z + (1 - shares) * dnorm(z) / pnorm(-z), 1e-7)
})

test_that("simulated samples hide causes as the data did", {
  data <- two_modes(400)
  fit <- modes_fit(data)
  drawn <- do.call(rbind, simulate(fit, 10, seed = 1, censored = TRUE))
  causes <- possible_causes(cell_limits(drawn))
  expect_close(tabulate(causes + 1) / 10, tabulate(possible_causes(fit$data) + 1), 0.1)
  expect_close(coef(fit_smvbs(drawn, margin = "weibull")), coef(fit), 0.1)
  set.seed(1)
  expect_gt(gof_smvbs(fit, 39)$joint$p.value, 0.05)
  expect_lt(gof_smvbs(modes_fit(data, margin = "bs"), 39)$margins$p_A[1], 0.05)
})

test_that("one picture has the modes and the system, with their own estimates", {
  skip_if_not_installed("survival")
  data <- two_modes(unknown = 0)
  fit <- modes_fit(data)
  pictures <- pictures_smvbs(fit, method = "wald")
  expect_named(pictures, "probability")
  events <- list(wear = data$cause == "wear", System = data$cause != "running")
  for (name in names(events)) {
    curve <- summary(survival::survfit(survival::Surv(data$hours, events[[name]]) ~ 1))
    points <- subset(pictures$probability$points, series == name)
    expect_close(points$p, 1 - (curve$surv + utils::head(c(1, curve$surv), -1)) / 2, 1e-10)
  }
  line <- subset(pictures$probability$lines, series == "System")
  expect_close(1 - weibull_system(unname(coef(fit)))$survival(line$x), line$p, 1e-7)
  masked <- update(modes_fit(two_modes(40)), . ~ x)
  expect_length(pictures_smvbs(masked, c(1, 4:7), method = "none"), 8)
})

test_that("a forecast counts the failures of each mode, and of all", {
  data <- two_modes()
  fit <- modes_fit(data)
  law <- weibull_system(unname(coef(fit)))
  ages <- data$hours[data$cause %in% "running"]
  by_mode <- vapply(1:2, function(j) {
    sum(vapply(ages, function(age) {
      integral(function(t) law$densities(t)[, j], age, age + 60) / law$survival(age)
    }, 0))
  }, 0)
  coming <- forecast_smvbs(fit, 60)
  expect_identical(coming$mode, c("defect", "wear", "all"))
  expect_close(coming$expected, c(by_mode, sum(by_mode)), 1e-7)
  expect_length(forecast_panels(coming), 3)
  # In a vast fleet, the bounds are the confidence limits of the share that fails.
  vast <- forecast_smvbs(fit, 20, age = 0, count = 1e7)
  share <- predict(fit, type = "survival", times = 20, system = TRUE, interval = "confidence")
  expect_close(c(vast$lower[3], vast$upper[3]) / 1e7, 1 - c(share$upper, share$lower), 0.02)
  expect_close(c(vast$lower[1], vast$upper[1]), c(vast$lower[3], vast$upper[3]), 0.02)
})

test_that("a mode with no known failure is bounded, though some causes are unknown", {
  data <- two_modes(40)
  causes <- c("defect", "wear", "leak")
  fit <- expect_silent(fit_smvbs(
    failure_modes(hours, cause, "running", causes) ~ 1, data,
    margin = "weibull", fixed = c(shape.leak = 2)
  ))
  two <- modes_fit(data)
  expect_identical(coef(fit)[["scale.leak"]], Inf)
  expect_equal(coef(fit)[names(coef(two))], coef(two), tolerance = 1e-6)
  bound <- confint(fit, "scale.leak", side = "lower")[1]
  at_bound <- plain_maximum(function(x) {
    sum(modes_terms(c(x[1:2], 0.5, x[3:4], bound), data, causes))
  }, coef(two))
  expect_close(two$loglik - at_bound$value, -log(0.05), 1e-4)
  coming <- forecast_smvbs(fit, 100, age = 0, count = 200)
  expect_identical(coming$expected[coming$mode == "leak"], 0)
  expect_gt(coming$upper[coming$mode == "leak"], 0)
})
