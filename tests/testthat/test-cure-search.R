skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.

field_sample <- function(seed, share, n = 40) {
  set.seed(seed)
  life <- rgbs(n, 0.7, 1)
  end <- runif(n, 0.5, 4)
  life[runif(n) < share] <- Inf
  data.frame(time = pmin(life, end), status = life < end, x = rep(0:1, length.out = n))
}

plain_cure_loglik <- function(d, alpha, beta, share) {
  root <- sqrt(d$time / beta)
  z <- (root - 1 / root) / alpha
  density <- dnorm(z, log = TRUE) + log((root + 1 / root) / (2 * alpha * d$time))
  sum(ifelse(d$status, log1p(-share) + density, log(share + (1 - share) * pnorm(-z))))
}

likelihood_range <- function(fit, ..., method = "profile") {
  suppressMessages(
    predict(fit, data.frame(row.names = 1), ..., interval = "confidence", method = method)
  )
}

test_that("no plain search, and no fit without a cure, is higher", {
  for (seed in 1:6) {
    d <- field_sample(seed, c(0, 0.3, 0.7)[seed %% 3 + 1])
    fit <- quiet_fit(Surv(time, status) ~ 1, d, cure = ~1, margin = "bs")
    fall <- function(p) -plain_cure_loglik(d, exp(p[1]), exp(p[2]), plogis(p[3]))
    found <- replicate(3, nlminb(rnorm(3), fall, lower = c(-2, -3, -20), upper = 6)$objective)
    expect_gt(fit$loglik, -min(found) - 1e-6)
    expect_gt(fit$loglik, quiet_fit(Surv(time, status) ~ 1, d, margin = "bs")$loglik - 1e-6)
  }
})

test_that("far limits allow for a share that is estimated at zero", {
  d <- field_sample(5, 0)
  fit <- fit_smvbs(Surv(time, status) ~ 1, d, cure = ~1, margin = "bs")
  expect_identical(coef(fit)[["cure.time"]], 0)
  excess <- function(share) {
    fall <- function(p) -plain_cure_loglik(d, exp(p[1]), exp(p[2]), share)
    2 * (fit$loglik + nlminb(c(0, 0), fall)$objective) - qchisq(0.95, 1)
  }
  most <- uniroot(excess, c(0, 0.6), tol = 1e-9)$root
  times <- c(100, 1e5, Inf)
  expect_close(likelihood_range(fit, "survival", times = times)$upper, rep(most, 3), 1e-5)
  calibrated <- likelihood_range(fit, "survival", times = times, method = "calibrated")
  expect_close(calibrated$upper, rep(most, 3), 0.2)
  expect_gt(likelihood_range(fit, "hazard", times = 30)$lower, 0)
  many <- update(fit, weights = rep(1e4, nrow(d)))
  expect_close(
    likelihood_range(many, "survival", times = Inf)$upper,
    confint(many, "cure.time", method = "profile")[2], 1e-4
  )
})

test_that("limits that take a share of zero as known say so", {
  fit <- fit_smvbs(Surv(time, status) ~ 1, field_sample(5, 0), cure = ~1, margin = "bs")
  expect_warning(likelihood_range(fit, "survival", times = 9, method = "wald"), "estimated at zero")
  expect_warning(bootstrap_smvbs(fit, 5), "estimated at zero")
  held <- update(fit, fixed = c(cure.time = 0))
  expect_no_warning(likelihood_range(held, "survival", times = 9, method = "wald"))
})

test_that("a cure fit with no maximum says so", {
  expect_warning(
    fit_smvbs(Surv(c(2, 2, 5, 6, 7), c(1, 1, 0, 0, 0)), cure = ~1, margin = "bs"), "no maximum"
  )
})

test_that("a group with no failures has a share of 1", {
  d <- transform(field_sample(1, 0.3), status = status & x == 0)
  d$time[d$x == 1] <- 4
  fit <- fit_smvbs(Surv(time, status) ~ 1, d, cure = ~x, margin = "bs")
  expect_true(fit$converged)
  expect_identical(coef(fit)[["cure.time:x"]], Inf)
})

test_that("limits hold when nearly all are cured", {
  d <- field_sample(2, 0.7)
  d$time[!d$status] <- 20
  for (margin in c("bs", "weibull")) {
    fit <- fit_smvbs(
      Surv(time, status) ~ 1, d, weights = ifelse(status, 1, 2000), cure = ~1, margin = margin
    )
    ever <- likelihood_range(fit, "survival", times = Inf)
    expect_close(1 - ever$estimate, 1 - coef(fit)[["cure.time"]], 1e-8)
    share <- confint(fit, "cure.time", method = "profile")
    expect_close(1 - c(ever$lower, ever$upper), 1 - c(share), 1e-4)
    expect_identical(likelihood_range(fit, "quantile", p = 0.02)$lower, Inf)
  }
})

test_that("an interval far in the tail of those that fail has its small chance in a cluster", {
  cluster <- data.frame(unit = 1, lower = c(4815, 8491, 8491), upper = c(6019, NA, NA))
  for (rho in c(-0.45, -0.2, 0.4)) {
    fit <- fit_smvbs(
      Surv(lower, upper, type = "interval2") ~ 1, cluster, "gaussian", unit = unit, cure = ~1,
      margin = "bs",
      fixed = c(alpha.lifetime = 0.342, beta.lifetime = 602, cure.lifetime = 0.08, rho = rho)
    )
    # Every limit has all but the score at which the cured begin.
    edge <- qnorm(0.92)
    limit <- edge * (1 - rho) / sqrt(1 - rho^2)
    partial <- rho / (1 + rho)
    both <- function(z) dnorm(z) * pnorm((partial * z - limit) / sqrt(1 - partial^2))
    own <- -0.92 * diff(pnorm(-latent_of(c(4815, 6019), 0.342, 602)))
    expect_close(fit$loglik, log(own) + log(integral(both, limit, Inf)), 1e-4)
  }
})
