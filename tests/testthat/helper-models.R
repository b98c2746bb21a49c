# Units of three parts in long form, with every feature: covariates for scale and shape, censoring
# at `time`, late `entry`, and weights. The latent scores come from draw(n).
long_units <- function(n = 60, seed = 1, draw = function(n) rmvbs(n, rep(1, 3), rep(1, 3), 0.4)) {
  set.seed(seed)
  z <- c(t(latent_of(draw(n), 1, 1))) # nolint: object_usage_linter.
  rows <- data.frame(
    id = rep(seq_len(n), each = 3), part = factor(c("a", "b", "c")), x = rnorm(3 * n),
    s = runif(3 * n), age = rep(rnorm(n), each = 3), k = rep(sample(0:3, n, TRUE), each = 3)
  )
  alpha <- exp(-0.7 + 0.5 * rows$s)
  rows$life <- lifetime_of(z, alpha, exp(2 + 0.4 * rows$x)) # nolint: object_usage_linter.
  rows$time <- pmin(rows$life, 12)
  rows$status <- rows$life < 12
  rows$entry <- rows$time * runif(3 * n) * (runif(3 * n) < 0.5)
  rows
}

# The log density of each time, from its latent score and the log density of that.
plain_log_density <- function(t, alpha, beta, log_f = function(z) dnorm(z, log = TRUE)) {
  z <- latent_of(t, alpha, beta) # nolint: object_usage_linter.
  log_f(z) + log((t + beta) / (2 * alpha * sqrt(beta) * t^1.5))
}

# The log densities of two latent scores, and of the second alone, under any dependence whose
# coefficients for columns a and b are among these `values`.
plain_pair_law <- function(values) {
  defaults <- c(lambda = 0, rho.a.b = 0, slant.a = 0, slant.b = 0, df = Inf)
  own <- as.list(replace(defaults, names(values), values))
  df <- own$df
  rho <- own$rho.a.b
  skewing <- function(lean, q, p) {
    log(2) + pt(lean * sqrt((1 + p / df) / (1 + q / df)), df + p, log.p = TRUE)
  }
  list(
    joint = function(a, b) {
      q <- (a^2 - 2 * rho * a * b + b^2) / (1 - rho^2)
      (if (df == Inf) -q / 2 else -(df / 2 + 1) * log1p(q / df)) - log(2 * pi * sqrt(1 - rho^2)) +
        skewing(own$slant.a * a + own$slant.b * b + own$lambda * a * b, q, 2)
    },
    second = function(b) {
      slant <- (own$slant.b + rho * own$slant.a) / sqrt(1 + own$slant.a^2 * (1 - rho^2))
      dt(b, df, log = TRUE) + skewing(slant * b, b^2, 1)
    }
  )
}

# Each row's log-likelihood under right censoring and left truncation.
plain_margin <- function(time, status, alpha, beta, entry = 0) {
  log_survival <- function(t) {
    pnorm(-latent_of(t, alpha, beta), log.p = TRUE) # nolint: object_usage_linter.
  }
  ifelse(status == 1, plain_log_density(time, alpha, beta), log_survival(time)) -
    log_survival(entry)
}

# Each unit's log-likelihood under a common normal factor, by integrating over that.
plain_frailty <- function(unit, time, status, alpha, beta, rho, entry = 0 * time) {
  z <- latent_of(time, alpha, beta) # nolint: object_usage_linter.
  late <- latent_of(entry, alpha, beta) # nolint: object_usage_linter.
  grid <- seq(-9, 9, by = 0.05)
  given <- function(z) outer(z, sqrt(rho) * grid, `-`) / sqrt(1 - rho)
  failed <- array(status == 1, c(length(z), length(grid)))
  terms <- ifelse(
    failed, dnorm(given(z), log = TRUE) - log1p(-rho) / 2, pnorm(-given(z), log.p = TRUE)
  )
  total <- function(terms) log(exp(rowsum(terms, unit)) %*% (0.05 * dnorm(grid)))
  jacobians <- plain_log_density(time, alpha, beta, function(z) 0) * (status == 1)
  c(total(terms) - total(pnorm(-given(late), log.p = TRUE)) + rowsum(jacobians, unit))
}

# A fit is the maximum of `loglik`, a function of its coefficients, with that curvature.
expect_maximum <- function(fit, loglik) {
  b <- coef(fit)
  errors <- sqrt(diag(vcov(fit)))
  moved <- function(u) loglik(b + (u - 1) * errors)
  ones <- rep(1, length(b))
  # nolint start: object_usage_linter.
  expect_close(logLik(fit), loglik(b), 1e-9)
  testthat::expect_lt(max(abs(numDeriv::grad(moved, ones))), 1e-5)
  expect_close(solve(-numDeriv::hessian(moved, ones)), cov2cor(vcov(fit)), 1e-5, 1)
  # nolint end
}

fans <- function() {
  found <- new.env()
  utils::data("reliability", package = "survival", envir = found)
  found$genfan
}
