# nolint start: object_usage_linter. The helpers are loaded beside these.

# Units of two rows, one apart and with one level: each structure is then the exchangeable model.
paired_rows <- function(units = 24) {
  data <- data.frame(id = rep(1:units, each = 2), t = 0:1, level = "a", x = rnorm(2 * units))
  score <- (rep(rnorm(units), each = 2) + rnorm(2 * units)) / sqrt(2)
  data$time <- pmin(exp(0.3 * data$x + 0.5 * score), 1.7)
  data$failed <- data$time < 1.7
  data$entry <- data$time * runif(2 * units, 0, 0.5)
  data$count <- rep(1:2, each = 2)
  data
}

paired_structures <- list(
  list(correlation = ~ serial(t)),
  list(correlation = ~ serial(t, nugget = TRUE), fixed = c(nugget = 0)),
  list(correlation = ~level)
)

# nolint end

test_that("a structure that equals the exchangeable model has its limits and predictions", {
  set.seed(1)
  data <- paired_rows()
  new <- data.frame(id = 1, t = 1:0, level = "a", x = c(0, 1))
  answers <- function(arguments, options) {
    fit <- do.call(fit_smvbs, c(list(data = data, unit = quote(id)), arguments, options))
    given <- predict(fit, new, given = list(time = c(0.8, NA)), interval = "confidence")
    system <- predict(fit, new, "survival", times = 0.7, system = TRUE, interval = "confidence")
    c(logLik(fit), confint(fit, 1:3), unlist(c(given[2, 3:5], system[4:6])))
  }
  censored <- survival::Surv(time, failed) ~ x
  for (options in list(
    list(censored, margin = "weibull", weights = quote(count), shape = ~x),
    list(survival::Surv(entry, time, failed) ~ x, margin = "bs", generator = gen_t(5))
  )) {
    expected <- answers(list(correlation = ~1), options)
    for (arguments in paired_structures) expect_close(answers(arguments, options), expected, 1e-3)
  }
})

test_that("censored values and systems follow a unit's matrix, in any order of new rows", {
  skip_if_not_installed("mvtnorm")
  set.seed(2)
  data <- transform(paired_rows(), label = letters[t + 1])
  new <- data.frame(id = 1, t = c(4, 1, 2.5, 7), label = c("a", "b", "a", "c"))
  cases <- list(
    list(~ serial(t), c(rho = 0.8), 0.8^abs(outer(new$t, new$t, "-"))),
    list(
      ~ serial(t, nugget = TRUE), c(rho = 0.8, nugget = 0.3),
      0.7 * 0.8^abs(outer(new$t, new$t, "-"))
    ),
    list(
      ~ nested(label), c(rho = 0.3, rho.label = 0.7), 0.3 + 0.4 * outer(new$label, new$label, "==")
    )
  )
  for (case in cases) {
    fit <- fit_smvbs(
      time ~ 1, data, unit = id, correlation = case[[1]], fixed = case[[2]], margin = "lognormal"
    )
    score <- function(time) log(time / coef(fit)[[2]]) / coef(fit)[[1]]
    above <- function(times) {
      c(mvtnorm::pmvnorm(
        score(times), corr = `diag<-`(case[[3]], 1), algorithm = mvtnorm::GenzBretz(1e6, 1e-7)
      ))
    }
    expect_close(
      predict(fit, new, "survival", times = 0.8, system = TRUE), above(rep(0.8, 4)), 1e-5
    )
    given <- list(time = survival::Surv(c(1.2, 0.7, NA, 0.9), c(0, 0, NA, 0)))
    expect_close(
      predict(fit, new, "survival", times = 1.1, given = given)[3],
      above(c(1.2, 0.7, 1.1, 0.9)) / above(c(1.2, 0.7, 0, 0.9)), 1e-5
    )
  }
})

test_that("simulated units outlast their entries together, and replicates may pass the limit", {
  set.seed(3)
  data <- data.frame(id = rep(1:3000, each = 2), t = c(0, 2), entry = c(1, 0), time = 2:3)
  held <- c(sigma.time = 1, scale.time = 1, rho = 0.9, nugget = 0.2)
  fit_held <- function(formula, data, held) {
    fit_smvbs(
      formula, data, unit = id, correlation = ~ serial(t, nugget = TRUE), margin = "lognormal",
      fixed = held
    )
  }
  fit <- fit_held(survival::Surv(entry, time, time > 0) ~ 1, data, held)
  job <- bootstrap_job(fit, "parametric")
  scores <- matrix(log(cpp_replicate(job$problem, job$theta, job$key, 0L, 1)$lower), 2)
  expect_gt(min(scores[1, ]), 0)
  expect_close(rowMeans(scores), sqrt(2 / pi) * c(1, 0.8 * 0.9^2), 0.05, 1)

  data <- data.frame(id = 1, t = 1:40, time = pmin(exp(rnorm(40)), 1.5))
  fit <- fit_held(survival::Surv(time, time < 1.5) ~ 1, data, replace(held, 3, 0.99)[-2])
  expect_identical(bootstrap_smvbs(fit, 8)$failed, 0L)
})

test_that("the joint test of fit sees a nugget that was left out", {
  set.seed(4)
  data <- expand.grid(t = 1:20, id = 1:40)
  factor <- t(chol(0.7 * 0.9^abs(outer(1:20, 1:20, "-")) + diag(0.3, 20)))
  data$time <- exp(c(factor %*% matrix(rnorm(800), 20)))
  p_value <- function(correlation) {
    fit <- fit_smvbs(time ~ 1, data, unit = id, correlation = correlation, margin = "lognormal")
    gof_smvbs(fit, 39)$joint$p.value
  }
  expect_lt(p_value(~ serial(t)), 0.03)
  expect_gt(p_value(~ serial(t, nugget = TRUE)), 0.05)
})

test_that("a single series is fitted as arima() fits it, and is not resampled", {
  data <- data.frame(level = c(lh), t = seq_along(lh), id = 1)
  fit <- fit_smvbs(level ~ 1, data, unit = id, correlation = ~ serial(t), margin = "lognormal")
  peer <- arima(log(lh), c(1, 0, 0), method = "ML", optim.control = list(reltol = 1e-14))
  expect_close(logLik(fit), peer$loglik - sum(log(lh)), 1e-8)
  expect_close(coef(fit)[["rho"]], coef(peer)[[1]], 1e-4)
  expect_true(all(is.finite(confint(fit))))
  expect_close(BIC(fit), BIC(peer) + 2 * sum(log(lh)), 1e-8)
  expect_refused(vcov(fit, "sandwich"), "one unit")
  expect_refused(bootstrap_smvbs(fit, 9, "nonparametric"), "one unit")
  censored <- update(fit, survival::Surv(pmax(level, 1.8), level > 1.8, type = "left") ~ 1)
  expect_identical(bootstrap_smvbs(censored, 9)$type, "parametric")
  expect_refused(update(fit, correlation = ~1), "too few units")
  skip_if_not_installed("sandwich")
  expect_refused(sandwich::sandwich(fit), "one unit")
  expect_refused(sandwich::vcovBS(fit), "one unit")
})
