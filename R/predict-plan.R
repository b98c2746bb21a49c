# The precision of a planned test. A `test` has a `design` of levels, and the time at which each
# `ends`. Its `aim` is from planned_quantile().

# The `log` of the quantile as a function of the coefficients, its `slopes` in the working ones, and
# the `covariates` in use.
planned_quantile <- function(fit, use, p) {
  if (!is.list(use) || row_count(use) != 1) refuse_argument("use", "a data frame of one row", use)
  grid <- new_grid(level_covariates(fit, use, "use"), imagined_units(fit, cbind(1)), 1, 1L, p)
  log <- function(values) log_answers(fit, grid, "quantile", values)
  if (!is.finite(log(fit$coefficients))) {
    abort("Under this model a share of ", p, " never fails in `use`. Plan for a smaller `p`.")
  }
  steps <- 1e-5 * diag(length(fit$theta))[, varying_parameters(fit), drop = FALSE]
  at <- function(moves) apply(from_working(fit$theta + moves, fit), 2, log)
  list(log = log, slopes = (at(steps) - at(-steps)) / 2e-5, covariates = grid$covariates)
}

level_covariates <- function(fit, levels, name = "design") {
  covariates <- tryCatch(new_covariates(fit$data, levels), smvbs_error = function(error) {
    abort(gsub("`newdata`", quoted(name), conditionMessage(error), fixed = TRUE))
  })
  if (!all(is.finite(covariate_matrix(covariates)))) {
    abort("`", name, "` has a covariate that is missing, or at which the formula is not finite.")
  }
  covariates
}

check_levels_determine <- function(design) {
  if (is.null(design) || qr(design)$rank == ncol(design)) return(invisible())
  abort(
    "The levels of `design` cannot tell apart the coefficients of ", quoted(colnames(design), 12),
    ". Add a level."
  )
}

# A sample for the fit's model, of lifetimes at these `rows` of some covariates.
planned_sample <- function(fit, covariates, rows, lower, upper) {
  data <- fit$data[intersect(c("columns", "margins", "origin", "curve"), names(fit$data))]
  data$predictors <- lapply(covariates$predictors, select_parts, rows)
  data <- with_constant_roles(data, given_formulas(fit$data))
  c(data, list(lower = cbind(lower), upper = cbind(upper)))
}

# For each level, a unit's `chances` to fail and a column with its expected `information`: the mean
# outer product of its score. The tanh-sinh rule in the chance of failure takes the logarithmic
# growth of the score at early and late times in its stride.
level_informations <- function(fit, test) {
  covariates <- level_covariates(fit, test$design)
  levels <- seq_along(test$ends)
  units <- imagined_units(fit, cbind(levels))
  grid <- new_grid(covariates, units, levels, 1L, test$ends)
  chances <- pnorm(failure_probits(fit, grid))
  nodes <- seq(-3, 3, by = 0.125)
  shares <- plogis(pi * sinh(nodes))
  rows <- rep(levels, each = length(nodes))
  grid[c("unit", "at")] <- list(rows, chances[rows] * shares)
  lower <- c(exp(log_answers(fit, grid, "quantile", fit$coefficients)), test$ends)
  upper <- replace(lower, length(rows) + levels, Inf)
  weights <- c(chances[rows] * 0.125 * pi * cosh(nodes) * dlogis(pi * sinh(nodes)), 1 - chances)
  # Lifetimes that never end are known for that only long after all the others.
  lower[length(rows) + levels] <- pmin(test$ends, 1e12 * max(lower[is.finite(lower)], 1))
  rows <- c(rows, levels)
  kept <- which(weights > 1e-30 & lower > 0 & lower < Inf)
  data <- planned_sample(fit, covariates, rows[kept], lower[kept], upper[kept])
  scores <- row_likelihood(fit, data)$scores[, varying_parameters(fit), drop = FALSE]
  scores <- scores * sqrt(weights[kept])
  information <- lapply(levels, function(k) crossprod(scores[rows[kept] == k, , drop = FALSE]))
  list(chances = chances, information = matrix(unlist(information), ncol = length(levels)))
}

total_information <- function(levels, counts) {
  matrix(levels$information %*% counts, sqrt(nrow(levels$information)))
}

# NULL if it is singular but for rounding.
planned_covariance <- function(levels, counts) {
  information <- total_information(levels, counts)
  sizes <- tcrossprod(sqrt(diag(information)))
  if (all(sizes > 0) && rcond(information / sizes) > 1e-12) solve(information / sizes) / sizes
}

planned_variance <- function(levels, counts, aim) {
  none <- exp(sum((counts * log1p(-levels$chances))[counts > 0]))
  if (none > 0.5) {
    abort(
      "This test is likely to end with no failure (a chance of ", signif(100 * none, 3), "%), and ",
      "then estimates nothing. Check the unit of `end`, or test longer or at a higher stress. For ",
      "a test that is to be passed without failures, see demonstration_smvbs()."
    )
  }
  covariance <- planned_covariance(levels, counts) %||% abort(
    "This test cannot estimate every parameter, since failures can come at too few of the levels ",
    "of `design`. Add a level, raise the mildest, or test longer."
  )
  sum(aim$slopes * covariance %*% aim$slopes)
}

# Refits of simulated tests, from a stream of random numbers that is always the same.
simulated_tests <- function(fit, test, aim, nsim) {
  rows <- rep(seq_along(test$ends), test$design$count)
  covariates <- level_covariates(fit, test$design)
  # The sample gives the units' covariates. Its lifetimes are replaced.
  data <- planned_sample(fit, covariates, rows, rep(fit$data$origin, length(rows)), Inf + rows)
  problem <- optimization_problem(data, fit, fit, ifelse(fit$free, NA_real_, fit$coefficients))
  problem$censoring <- stopped_at(test$ends[rows])
  job <- list(problem = problem, theta = fit$theta, key = c(0, 0))
  refits <- read_peaks(refit_replicates(job, nsim, getOption("smvbs.progress", interactive())), fit)
  errors <- rep(Inf, nsim)
  # A scale that is infinite in use stands at some large value.
  ended <- apply(refits$outward, 2, function(way) any(scale_sides(fit, way, aim$covariates) != 0))
  found <- which(refits$converged & !ended)
  errors[found] <- vapply(found, function(k) aim$log(refits$usable[, k]), 0)
  errors <- abs(errors - aim$log(fit$coefficients))
  errors[is.na(errors)] <- Inf
  list(
    std_error = sort(errors)[ceiling(0.95 * nsim)] / qnorm(0.975),
    no_estimate = mean(errors == Inf), nsim = nsim
  )
}

# The censoring_scheme() of lifetimes that are watched throughout, until known `ends`.
stopped_at <- function(ends) {
  zeros <- numeric(length(ends))
  known <- function(times) list(known = times, from = zeros, to = zeros, values = 0, cumulative = 1)
  none <- list(chance = zeros, first = zeros, last = zeros, lower = 0, upper = 0, weight = 0)
  list(
    end = known(ends), start = known(zeros), inspections = none, shared = FALSE, competing = FALSE
  )
}
