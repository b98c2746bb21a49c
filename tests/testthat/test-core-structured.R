# nolint start: object_usage_linter. The helpers are loaded beside these.

# For each structure: its parameters, positions for the rows of some units, and a unit's matrix.
core_structures <- list(
  serial = list(
    natural = 0.7,
    positions = function(unit) ave(runif(length(unit), 0.4, 2), unit, FUN = cumsum),
    matrix = function(x) 0.7^abs(outer(x, x, "-"))
  ),
  "serial-nugget" = list(
    natural = c(0.8, 0.25), positions = function(unit) sample(0:6 / 2, length(unit), TRUE),
    matrix = function(x) 0.75 * 0.8^abs(outer(x, x, "-"))
  ),
  nested = list(
    natural = c(0.3, 0.6), positions = function(unit) sample(c(0, 1, 2), length(unit), TRUE),
    matrix = function(x) ifelse(outer(x, x, "=="), 0.6, 0.3)
  ),
  levels = list(
    natural = c(-0.1, 0.5, 0.9), positions = function(unit) unit %% 3,
    matrix = function(x) matrix(c(-0.1, 0.5, 0.9)[x[1] + 1], length(x), length(x))
  )
)

row_units <- function(problem) {
  sizes <- diff(problem$unit_starts)
  rep(seq_along(sizes), sizes)[order(problem$unit_rows)]
}

structured_case <- function(name, kinds, ...) {
  problem <- long_core_case(kinds, name, FALSE, ...)
  problem$positions <- core_structures[[name]]$positions(row_units(problem))
  problem$settings <- if (name == "levels") list(largest = rep(as.double(ncol(kinds)), 3))
  if (startsWith(name, "serial")) problem$settings <- list(signed = 0, usual_gap = 1, tied = 0)
  problem
}

# Units of up to `size` rows, of which no more than `censored` are.
mixed_kinds <- function(units, size, censored = 3) {
  t(replicate(units, {
    sample(c(sample(1:5, censored, TRUE), 1, sample(c(1, 1, 5), size - censored - 1, TRUE)))
  }))
}

unit_matrix <- function(name, positions) {
  correlation <- core_structures[[name]]$matrix(positions)
  diag(correlation) <- 1
  correlation
}

# The log of the density of the scores that are known, times the chance of the others' ranges.
normal_unit <- function(lower, upper, correlation) {
  seen <- lower == upper
  slopes <- correlation[!seen, seen, drop = FALSE]
  density <- 0
  if (any(seen)) {
    known <- correlation[seen, seen, drop = FALSE]
    density <- mvtnorm::dmvnorm(lower[seen], sigma = known, log = TRUE)
    slopes <- slopes %*% solve(known)
  }
  if (all(seen)) return(density)
  spread <- correlation[!seen, !seen] - slopes %*% correlation[seen, !seen, drop = FALSE]
  density + log(c(mvtnorm::pmvnorm(
    lower[!seen], upper[!seen], drop(slopes %*% lower[seen]), sigma = (spread + t(spread)) / 2,
    algorithm = mvtnorm::GenzBretz(maxpts = 2e5, abseps = 0, releps = 1e-6)
  )))
}

# With lognormal margins whose scores are the logs of the times.
plain_units <- function(problem) {
  vapply(split(seq_along(problem$lower), row_units(problem)), function(rows) {
    lower <- log(problem$lower[rows])
    upper <- log(problem$upper[rows])
    correlation <- unit_matrix(problem$dependence, problem$positions[rows])
    value <- normal_unit(lower, upper, correlation) - sum(lower[lower == upper])
    if (is.null(problem$entry)) return(value)
    value - normal_unit(log(problem$entry[rows]), rep(Inf, length(rows)), correlation)
  }, 0)
}

lognormal_case <- function(name, kinds) {
  replace(structured_case(name, kinds, covariates = FALSE), "margins", "lognormal")
}

# nolint end

test_that("structured units have the likelihood that mvtnorm gives", {
  skip_if_not_installed("mvtnorm")
  set.seed(1)
  for (name in names(core_structures)) {
    theta <- c(0, 0, core_structures[[name]]$natural)
    problem <- lognormal_case(name, mixed_kinds(20, 7))
    expect_close(cpp_row_likelihood(problem, theta, 1)$values, plain_units(problem), 1e-5, 1)
    problem <- lognormal_case(name, mixed_kinds(8, 4, 2)[c(1:8, 1:8), ])
    problem$entry <- problem$lower / 2 * (runif(length(problem$lower)) < 0.6)
    expect_close(cpp_row_likelihood(problem, theta, 1)$values, plain_units(problem), 1e-5, 1)
    problem <- lognormal_case(name, matrix(c(1, 2, 3, 2, 1, 2, 4, 2), 3, 8, byrow = TRUE))
    expect_close(cpp_row_likelihood(problem, theta, 1)$values, plain_units(problem), 2e-4, 1)
  }
})

test_that("their derivatives hold for every margin, with truncation and narrow intervals", {
  set.seed(2)
  for (name in names(core_structures)) {
    for (margin in c("bs", "lognormal", "weibull", "loglogistic")) {
      problem <- structured_case(name, mixed_kinds(15, 7))
      problem$margins <- margin
      problem$entry <- problem$lower / 2 * !duplicated(row_units(problem))
      narrow <- which(problem$lower == problem$upper)[1:9]
      problem$upper[narrow] <- problem$lower[narrow] * (1 + 1e-8)
      expect_core_derivatives(problem, core_theta(problem, core_structures[[name]]$natural))
    }
  }
})

test_that("they hold with other generators, an estimated df and a cure", {
  set.seed(3)
  for (name in names(core_structures)) {
    natural <- core_structures[[name]]$natural
    problem <- structured_case(name, mixed_kinds(15, 6), gen_t(4))
    theta <- core_theta(problem, natural)
    expect_core_derivatives(problem, theta)
    estimated <- problem
    estimated$settings$estimated_df <- rep(1, 7)
    expect_close(
      cpp_likelihood(estimated, c(theta, 0.5), 1)$value, cpp_likelihood(problem, theta, 1)$value,
      1e-10
    )
    expect_core_derivatives(estimated, c(theta, 0.5), 1e-5, 1e-4)
    problem$cure <- "logit"
    problem$predictors$cure <- problem$predictors$shape
    expect_core_derivatives(problem, c(core_theta(problem, c(-1, 0.3)), natural))
  }
})

test_that("a box of many cells has the derivatives of its lattice rule, and its probability", {
  set.seed(7)
  problem <- structured_case("serial-nugget", matrix(c(1, 2, 3, 2, 1, 4, 4, 2), 3, 8, byrow = TRUE))
  expect_core_derivatives(problem, core_theta(problem, c(0.8, 0.25)), 1e-6, 5e-3)
  # Tied rows are exchangeable, and so have an integral of one dimension.
  for (size in c(20, 60)) {
    problem <- lognormal_case("serial-nugget", matrix(2, 1, size))
    problem$positions[] <- 0
    found <- cpp_likelihood(problem, c(0, 1.5, 0.8, 0.25), 1)
    exact <- cpp_likelihood(replace(problem, "dependence", "exchangeable"), c(0, 1.5, 0.75), 1)
    expect_close(found$value, exact$value, 0.001, 1)
    signs <- c(1, 1, -1)
    expect_close(found$gradient[-3] * signs, exact$gradient, 0.005, 1)
    expect_close(found$hessian[-3, -3] * outer(signs, signs), exact$hessian, size / 500, 1)
  }
})

test_that("long units that share their positions have the same terms as alone", {
  skip_if_not_installed("mvtnorm")
  set.seed(8)
  problem <- lognormal_case("serial-nugget", matrix(1, 40, 30))
  problem$positions[problem$unit_rows + 1] <- c(1:30, sqrt(1:30))
  for (natural in list(c(0.8, 0.25), c(0.5, 0.1))) {
    expect_core_derivatives(problem, core_theta(problem, natural))
  }
  found <- cpp_row_likelihood(problem, c(0, 0, 0.8, 0.25), 2)$values
  expect_close(found, plain_units(problem), 1e-10)
})

test_that("units that differ only in their positions are not merged", {
  set.seed(4)
  problem <- lognormal_case("serial-nugget", matrix(c(1, 2, 1, 3), 40, 4, byrow = TRUE))
  problem$lower[problem$lower > 0] <- 1.5
  problem$upper[problem$upper < Inf] <- 1.5
  expect_core_derivatives(problem, c(0, 0, 0.8, 0.25))
})

test_that("many units give the same bits on any number of threads, and rows may be shuffled", {
  set.seed(5)
  for (name in names(core_structures)) {
    problem <- structured_case(name, mixed_kinds(400, 6, 2))
    theta <- core_theta(problem, core_structures[[name]]$natural)
    found <- cpp_likelihood(problem, theta, 1)
    expect_identical(cpp_likelihood(problem, theta, 2), found)
    problem$unit_rows <- order(row_units(problem), runif(length(problem$lower))) - 1L
    expect_close(unlist(cpp_likelihood(problem, theta, 1)), unlist(found), 1e-10, 1)
  }
})

test_that("draws and sequential residuals follow a unit's correlations", {
  set.seed(6)
  for (name in names(core_structures)) {
    theta <- c(0, 0, core_structures[[name]]$natural)
    problem <- lognormal_case(name, matrix(1, 4000, 5))
    positions <- core_structures[[name]]$positions(rep(1, 5))
    rows <- problem$unit_rows + 1
    problem$positions[rows] <- positions
    problem$upper <- NULL
    working <- if (startsWith(name, "serial")) c(0, 0, asin(sqrt(theta[-(1:2)]))) else theta
    problem$lower <- cpp_replicate(problem, working, c(1, 2), 0L, 1)$lower
    scores <- matrix(log(problem$lower[rows]), 5)
    correlation <- unit_matrix(name, positions)
    expect_lt(max(abs(tcrossprod(scores) / 4000 - correlation)), 0.07)
    expect_close(
      cpp_convert(problem, theta, "sequential", 1)[rows],
      forwardsolve(t(chol(correlation)), scores), 1e-8, 1
    )
  }
})
