# A grid holds the cases to be predicted, as plain numbers in the units of time that were fitted.
#   covariates  as distribution_at() takes them
#   units       the imagined units that are asked about, from imagined_units()
#   time_units  for a system, how many of each margin's units of time are in one of its own
# It has a value for each case in:
#   unit        the number of its imagined unit, or NA to leave it out
#   coordinate  which of that unit's lifetimes, or 0 for the least of them
#   at          its probability or time, or NA to leave it out
#   ages        the age that it is known to pass, or NULL
#   reaches     NULL, or for a system whose lifetimes have thresholds of their own, a row with how
#               far each lies along the way from the age to `at`
# A grid for stresses also has their `path`, and each case's share that has failed, in `shares`.
# With `by_cause`, a coordinate is the mode whose failures count, while the others compete with it.
# With `counts`, the cases are a fleet: its one chance is the mean of theirs, with those weights.
new_grid <- function(covariates, units, unit, coordinate, at, ages = NULL, time_units = 1,
                     reaches = NULL) {
  as.list(environment())
}

# The same grid at other points, for only some `cases`.
asked_at <- function(grid, at, cases = TRUE) {
  grid$at <- replace(rep(NA_real_, length(grid$at)), cases, at)
  grid
}

grid_questions <- function(grid, type, variances = NaN, cloglog = FALSE) {
  new_questions(
    type, grid$at, grid$unit, grid$coordinate, grid$ages %||% 0, variances, cloglog, grid$reaches
  )
}

# The log of each case's answer under the coefficients `values`, or NaN if it has none.
# `life_factor` multiplies all lives, and the dots are for grid_questions().
log_answers <- function(fit, grid, type, values, ..., life_factor = 1) {
  if (isTRUE(grid$by_cause)) return(cause_answers(fit, grid, values, ...))
  law <- imagined_law(fit, grid, values)
  law$model$origin <- law$model$origin * life_factor
  # A covariate is missing, or so far out that a parameter overflows.
  lost <- rows_beyond(law$parameters, log(.Machine$double.xmax))
  if (!is.null(law$steps)) {
    steps <- rows_beyond(law$steps$parameters, log(.Machine$double.xmax) / 2)
    counts <- findInterval(law$places[, 2], steps) - findInterval(law$places[, 1], steps)
    lost <- union(lost, which(counts > 0))
  }
  questions <- grid_questions(grid, type, ...)
  if (length(lost) > 0) questions$unit[questions$unit %in% units_of_rows(grid$units)[lost]] <- NA
  ask(law, questions, grid$units$given, grid$time_units)
}

# The same for the chance that a unit does not fail of one of its competing modes. The chance that
# it does is the likelihood of a unit that enters at its age, and is found failed of that mode.
cause_answers <- function(fit, grid, values, cloglog = FALSE) {
  ages <- array(grid$ages, c(length(grid$at), length(fit$data$columns)))
  seen <- list(
    lower = ages, upper = ifelse(col(ages) == grid$coordinate, grid$at, Inf), entry = ages,
    first_only = TRUE
  )
  problem <- replace(c(imagined_sample(fit, grid), core_model(fit$data, fit)), names(seen), seen)
  scales <- imagined_law(fit, grid, values)$parameters$scale
  fit$theta <- to_working(unname(values), fit)
  logs <- pmin(cpp_row_likelihood(problem, likelihood_theta(fit), thread_count())$values, 0)
  logs[which(scales[cbind(grid$unit, grid$coordinate)] == endless_scale)] <- -Inf
  lasting <- log1p(-exp(logs))
  if (cloglog) ifelse(logs < -40, logs, log(-lasting)) else lasting
}

# The rows in which any of a list of matrices has an NA, or a value whose size is past `most`.
rows_beyond <- function(parameters, most) {
  suspects <- those(parameters, function(x) length(x) > 0 && !all_within(x, -most, most))
  if (length(suspects) == 0) return(integer())
  usable <- abs(do.call(cbind, suspects)) <= most
  which(rowSums(usable, na.rm = TRUE) < ncol(usable))
}

# For each case, the probit of failure by its time, which is finite however sure that is.
failure_probits <- function(fit, grid, values = usable_coefficients(fit)) {
  cloglog_to_probit(log_answers(fit, grid, "survival", values, cloglog = TRUE))
}

cloglog_to_probit <- function(x) {
  log_failure <- ifelse(x < -40, x, log(-expm1(-exp(x))))
  ifelse(x < 0, qnorm(log_failure, log.p = TRUE), -qnorm(-exp(x), log.p = TRUE))
}

# The probit of a weighted mean of chances, from their probits.
mean_probit <- function(probits, counts) {
  side <- if (isTRUE(weighted.mean(pnorm(probits), counts) > 0.5)) -1 else 1
  logs <- pnorm(side * probits, log.p = TRUE)
  top <- max(logs, -.Machine$double.xmax)
  side * qnorm(top + log(weighted.mean(exp(logs - top), counts)), log.p = TRUE)
}

# The log of a time less the age that it is known to pass.
log_remaining <- function(log_time, ages) {
  if (is.null(ages)) return(log_time)
  log_time + log1p(-pmin(ifelse(ages == 0, 0, ages * exp(-log_time)), 1))
}

# And back.
log_life <- function(remaining, ages) if (is.null(ages)) remaining else log(exp(remaining) + ages)
