# nolint start: object_usage_linter. The other helpers are loaded beside these.

# A random problem as the core reads it. `kinds` has a row for each unit: 1 observed, 2 right-,
# 3 left- and 4 interval-censored, 5 missing.
core_case <- function(kinds, dependence, generator = gen_normal(), covariates = TRUE,
                      truncated = FALSE) {
  p <- ncol(kinds)
  n <- nrow(kinds)
  x <- matrix(exp(rnorm(n * p, sd = 0.5)), n)
  problem <- plain_problem(x * c(1, 1, 0, 0.8, 0)[kinds], dependence, generator_list(generator, p))
  problem$upper <- x * c(1, Inf, 1, 1.3, Inf)[kinds]
  problem$weights <- runif(n, 0.5, 2)
  if (truncated) problem$entry <- problem$lower * runif(n * p) * (runif(n * p) < 0.8)
  if (!covariates) return(problem)
  scale <- list(
    design = cbind(1, matrix(rnorm(2 * n), n)), terms = 3L, offset = matrix(rnorm(n * p) / 9, n)
  )
  problem$predictors <- list(shape = list(design = cbind(1, rnorm(n)), terms = 2L), scale = scale)
  problem
}

# The same cells, one a row and shuffled, with coefficients that they share.
long_core_case <- function(kinds, dependence, components, ...) {
  kept <- which(kinds != 5)
  kept <- kept[sample.int(length(kept))]
  problem <- core_case(cbind(kinds[kept]), dependence, ...)
  unit <- factor(row(kinds)[kept])
  problem$weights <- runif(nlevels(unit), 0.5, 2)
  c(problem, list(
    unit_starts = c(0L, cumsum(tabulate(unit))), unit_rows = order(unit) - 1L,
    row_coordinates = if (components) col(kinds)[kept] - 1L, coordinates = ncol(kinds)
  ))
}

core_theta <- function(problem, dependence_part) {
  p <- ncol(problem$lower)
  shape <- c(-0.5, 0.1)[seq_len(problem$predictors$shape$terms %||% 1)]
  margins <- c(rep(shape, p), numeric(p * (problem$predictors$scale$terms %||% 1)))
  c(margins + rnorm(length(margins), sd = 0.1), dependence_part)
}

# Richardson's extrapolation of central differences, along a few random directions.
expect_core_derivatives <- function(problem, theta, tolerance = 1e-6,
                                    hessian_tolerance = tolerance) {
  pass <- function(theta) unlist(cpp_likelihood(problem, theta, 1)[c("value", "gradient")])
  found <- cpp_likelihood(problem, theta, 1)
  for (k in 1:2) {
    direction <- rnorm(length(theta))
    slope <- function(h) (pass(theta + h * direction) - pass(theta - h * direction)) / (2 * h)
    expected <- (4 * slope(2e-5) - slope(4e-5)) / 3
    size <- sqrt(mean(expected^2))
    expect_close(sum(found$gradient * direction), expected[1], tolerance, size)
    expect_close(found$hessian %*% direction, expected[-1], hessian_tolerance, size)
  }
  units <- cpp_row_likelihood(problem, theta, 1)
  totals <- colSums(cbind(units$values, units$scores) * problem$weights)
  expect_close(totals, pass(theta), 1e-10, 1)
}

every_kind <- function(p, n = 5^p) {
  kinds <- as.matrix(expand.grid(rep(list(1:5), p)))[-5^p, , drop = FALSE]
  kinds[sample.int(nrow(kinds), min(n, nrow(kinds))), , drop = FALSE]
}

# Each unit's log-likelihood for latent limits, from lifetimes with alpha and beta 1.
latent_box <- function(lower, upper, dependence, parameters, generator = gen_normal()) {
  p <- ncol(lower)
  as_time <- function(z) ifelse(z == -Inf, 0, lifetime_of(z))
  problem <- plain_problem(as_time(lower), dependence, generator_list(generator, p))
  problem$upper <- as_time(upper)
  cpp_row_likelihood(problem, c(numeric(2 * p), parameters), 1)$values
}

# The normal box with correlations loading[j] * loading[k], as an integral over their factor.
one_factor_box <- function(lower, upper, loading) {
  sd <- sqrt(1 - loading^2)
  log_height <- function(u) {
    from <- (lower - loading * u) / sd
    to <- (upper - loading * u) / sd
    mass <- ifelse(from + to > 0, pnorm(-from) - pnorm(-to), pnorm(to) - pnorm(from))
    dnorm(u, log = TRUE) + sum(log(mass))
  }
  logs <- vapply(seq(-38, 38, by = 0.02), log_height, 0)
  max(logs) + log(0.02 * sum(exp(logs - max(logs))))
}

# nolint end
