# Limits from the nonparametric estimate of a column that no model fits. With covariates, times are
# pooled by their fitted chance of failure, as Cox-Snell residuals are. The band is open on whatever
# side the data leave open.

# The steps of the estimate, on the scale of pooled_times(). Each lies between `from` and `at`, and
# has the cumulative `hazard` after it and its `variance`. Nothing is seen before `start`.
# Column 0 is the system, with a grid's `time_units`.
nonparametric_band <- function(fit, j, time_units = 1) {
  data <- fit$data <- counted_rows(with_shared_causes(fit)$data)
  times <- list(lower = data$lower, upper = data$upper %||% data$lower)
  times$entry <- data$entry %||% (0 * data$lower)
  law <- distribution_at(fit)
  if (j == 0) {
    times <- first_failures(lapply(times, function(x) t(t(x) / time_units)))
    # Without covariates, only the entries need them.
    asked <- if (has_covariates(data)) times else Map(`*`, times, list(0, NA, 1))
    hazards <- lapply(asked, function(x) {
      -ask(law, new_questions("survival", x, seq_along(x), 0), time_units = time_units)
    })
  } else {
    hazards <- lapply(times, function(x) probit_to_hazard(convert_cells(law, x, "deviate")[, j]))
    times <- lapply(times, function(x) x[, j])
  }
  kept <- times$lower > 0 | times$upper < Inf
  hazards <- lapply(hazards, `[`, kept)
  times <- lapply(times, `[`, kept)
  ended <- times$upper < Inf
  cells <- if (has_covariates(data)) lapply(hazards, signif, 12) else times
  cells$upper[!ended] <- Inf
  weights <- row_weights(data)[kept]
  # Rows that are correlated within their units count for less (Kish's design effect).
  residuals <- ended - hazards$lower + hazards$entry
  effect <- sum(rowsum(residuals, row_units(data)[kept])^2) / sum(residuals^2)
  weights <- weights / max(effect, 1, na.rm = TRUE)
  start <- stable_start(cells$lower, weights, cells$entry)
  seen <- cells$lower > start | start == 0
  steps <- hazard_steps(lapply(cells, `[`, seen), weights[seen])
  edges <- c(cells$entry, cells$lower)
  c(steps, list(
    # Entries that precede all but 1% of the fitted failures count as entries at birth.
    start = start, is_late = start > 0 && hazards$entry[match(start, cells$entry)] > 0.01,
    edges = sort(edges), at_risk = cumsum(c(weights, -weights)[order(edges)]),
    end = max(cells$lower, cells$upper[ended])
  ))
}

# The limits of each row's least lifetime. It is censored once any of them is no longer watched.
first_failures <- function(times) {
  least <- function(x) do.call(pmin, asplit(unname(x), 2))
  ended <- times$upper < Inf
  is_seen <- least(replace(times$lower, ended, Inf)) >= least(replace(times$lower, !ended, Inf))
  upper <- ifelse(is_seen, least(times$upper), Inf)
  lapply(list(lower = least(times$lower), upper = upper, entry = times$entry[, 1]), c)
}

# Whether the fitted units are a sample of the systems in a grid.
has_system_band <- function(fit, grid) {
  data <- fit$data
  entries <- if (!is.null(data$entry)) t(data$entry) / grid$time_units
  is.null(c(data$long, data$steps, grid$reaches)) &&
    (is.null(entries) || all(abs(t(entries) - entries[1, ]) <= 1e-9 * entries[1, ]))
}

probit_to_hazard <- function(probits) -pnorm(probits, lower.tail = FALSE, log.p = TRUE)

# Turnbull's estimate takes no entries. With those, a failure is put in the middle of its interval.
hazard_steps <- function(cells, weights) {
  ended <- cells$upper < Inf
  steps <- if (all(cells$entry == 0) && any(ended & cells$lower < cells$upper)) {
    turnbull_steps(cells$lower, cells$upper, weights)
  } else {
    times <- ifelse(ended, (cells$lower + cells$upper) / 2, cells$lower)
    product_limit(times, ended, weights, cells$entry)
  }
  list(
    from = steps$from %||% steps$at, at = steps$to %||% steps$at,
    hazard = c(0, -log1p(-steps$after)), variance = c(0, steps$variance),
    covariance = if (!is.null(steps$covariance)) rbind(0, cbind(0, steps$covariance))
  )
}

# A time for each case of a grid, on the scale of the bands.
pooled_times <- function(fit, grid, times) {
  if (!has_covariates(fit$data)) return(ifelse(is.na(grid$unit), NA, times))
  grid$ages <- NULL
  probit_to_hazard(failure_probits(fit, asked_at(grid, times)))
}

# The limits on the chance of failure between each case's age and its time, with a column for each
# of the normal `roots`. Since steps leave some doubt, limits that are `high` come from one family,
# and low ones from another.
chance_band <- function(fit, band, grid, roots, high) {
  ages <- if (is.null(grid$ages)) numeric(length(grid$at)) else pooled_times(fit, grid, grid$ages)
  times <- pooled_times(fit, grid, grid$at)
  hazards <- (if (high) high_hazards else low_hazards)(band, ages, times, roots)
  hazards[which(grid$at <= (grid$ages %||% 0)), ] <- 0
  -expm1(-hazards)
}

# One more than the number of steps that have surely been passed at `x`, or that may have been.
steps_passed <- function(band, x, surely) {
  passed <- findInterval(x * (1 + 1e-9), band$at)
  if (!surely) passed <- pmax(passed, findInterval(x * (1 - 1e-9), band$from, left.open = TRUE))
  passed + 1
}

span_variance <- function(band, first, last) {
  shared <- band$covariance[cbind(first, last)] %||% band$variance[first]
  pmax(band$variance[last] + band$variance[first] - 2 * shared, 0)
}

# Greenwood's limits. They fall again where few are at risk, though a cumulative hazard cannot.
low_hazards <- function(band, ages, times, roots) {
  peak <- which.max(band$hazard - 2 * sqrt(band$variance))
  last <- pmin(steps_passed(band, times, TRUE), peak)
  first <- pmin(steps_passed(band, ages, FALSE), last)
  errors <- sqrt(span_variance(band, first, last))
  pmax(band$hazard[last] - band$hazard[first] + outer(errors, roots), 0)
}

# The gamma limits of Fay and Feuer (1997), which allow for one more failure, and so hold where
# there were none. Their quantiles are Wilson and Hilferty's.
high_hazards <- function(band, ages, times, roots) {
  first <- steps_passed(band, ages, TRUE)
  last <- pmax(steps_passed(band, times, FALSE), first)
  place <- findInterval(pmax(times * (1 - 1e-9), band$start), band$edges)
  one_more <- 1 / pmax(c(0, band$at_risk)[place + 1], 0)
  mean <- band$hazard[last] - band$hazard[first] + one_more
  spread <- sqrt(span_variance(band, first, last) + one_more^2) / mean / 3
  limits <- mean * pmax(1 - spread^2 + outer(spread, roots), 0)^3
  unseen <- times > band$end * (1 + 1e-9) | (band$is_late & ages < band$start)
  limits[which(unseen | (!is.finite(spread) & !is.na(times + ages))), ] <- Inf
  limits
}

# Where `is_past(x)` turns true for each case, between -reach and reach, or else an infinity.
turning_points <- function(is_past, size, reach) {
  at <- numeric(size)
  for (halving in 1:45) at <- at + ifelse(is_past(at), -1, 1) * reach / 2^halving
  ifelse(abs(at) > reach * (1 - 1e-9), at * Inf, at)
}

# The times by which `chance(grid)` reaches the `shares`.
times_reaching <- function(grid, chance, shares) {
  time <- function(logs) exp(logs) + (grid$ages %||% 0)
  is_past <- function(logs) chance(asked_at(grid, time(logs))) >= shares
  time(turning_points(is_past, length(grid$at), 250))
}

# Each of these gives one limit of a target for the cases of a `grid`: the `lower`, or else the
# upper. `chance(grid, high)` is the high or low limit on the chance of failure.
reliability_from_band <- function(fit, grid, chance, lower, band) 1 - chance(grid, lower)

quantile_from_band <- function(fit, grid, chance, lower, band) {
  times <- times_reaching(grid, function(grid) chance(grid, lower), grid$at)
  replace(times, grid$at %in% 0:1, NA)
}

# The area under the band, by the midpoint rule. The nodes crowd towards the start, since the data
# may end long before the span does.
restricted_mean_from_band <- function(fit, grid, chance, lower, band) {
  start <- restricted_range(grid)[[1]]
  nodes <- c(0, 2^seq(-24, -3.125, 0.125), seq(0.125, 1, length.out = 113))
  lived <- 0
  for (k in seq_along(nodes)[-1]) {
    middle <- start + (grid$at - start) * mean(nodes[k - 1:0])
    lived <- lived + diff(nodes[k - 1:0]) * (1 - chance(asked_at(grid, middle), lower))
  }
  start + lived * (grid$at - start)
}

# The mean is that up to the end of the data, and has no upper limit if some units outlast that.
mean_from_band <- function(fit, grid, chance, lower, band) {
  ends <- times_reaching(grid, function(grid) pooled_times(fit, grid, grid$at), band$end)
  if (!lower && last_of(band$hazard) < Inf) return(ends + Inf)
  restricted_mean_from_band(fit, asked_at(grid, ends), chance, lower, band)
}

stress_from_band <- function(fit, grid, chance, lower, band) {
  rises <- stress_positions(fit, grid, usable_coefficients(fit))$rises
  limits <- rep(NA_real_, length(rises))
  for (cases in split(seq_along(rises), rises)) {
    up <- rises[cases[1]]
    is_past <- function(at) {
      found <- chance(grid_on_path(fit, grid, cases, cbind(at)), lower == up)
      # Where the formula is not defined, the path has ended.
      ifelse(is.na(found), at > 0, (found >= grid$shares[cases]) == up)
    }
    limits[cases] <- grid$path$at(turning_points(is_past, length(cases), grid$path$reach))
  }
  limits
}

# The column whose margin alone each case asks about; NA if anything is given, and `system` for one.
margin_columns <- function(fit, grid, system = NA) {
  given <- units_of_rows(grid$units)[rowSums(!is.na(grid$units$given)) > 0]
  columns <- ifelse(grid$coordinate > 0, pmin(grid$coordinate, length(fit$data$columns)), system)
  replace(columns, grid$unit %in% given, NA)
}

# The column whose band speaks for each case, or NA.
band_columns <- function(fit, grid) {
  margin_columns(fit, grid, if (0 %in% grid$coordinate && has_system_band(fit, grid)) 0 else NA)
}

# The `lower` and `upper` limits of a target, or of a new unit's life. They are NA in the cases for
# which no band speaks.
nonparametric_limits <- function(fit, bands, grid, target, tails, is_new_unit) {
  limits <- matrix(NA_real_, length(grid$at), 2)
  columns <- band_columns(fit, grid)
  if (is.null(target$from_band)) return(limits)
  for (j in intersect(c(0, which(lengths(bands) > 0)), columns)) {
    band <- if (j == 0) nonparametric_band(fit, 0, grid$time_units) else bands[[j]]
    own <- replace(grid, "unit", list(ifelse(columns == j, grid$unit, NA)))
    for (end in which(tails > 0)) {
      # A new unit's chance of failure is averaged over its limits at all levels.
      roots <- if (is_new_unit) qnorm(stats::ppoints(50)) else -qnorm(tails[end])
      chance <- function(grid, high) {
        rowMeans(chance_band(fit, band, grid, if (high) roots else -roots, high))
      }
      if (is_new_unit) own$at[] <- abs(end - 1 - tails[end])
      from_band <- if (is_new_unit) quantile_from_band else target$from_band
      found <- from_band(fit, own, chance, end == 1, band)
      limits[which(columns == j), end] <- found[which(columns == j)]
    }
  }
  limits
}

# The bounds on a fleet's count of failures, when all its groups' chances move together.
nonparametric_count <- function(horizon, fit, band, fleet, tails) {
  fleet <- fleet_within(fleet, horizon)
  if (length(fleet$rows) == 0) return(numeric(2))
  total <- sum(fleet$counts)
  fleet <- fleet_sample(fleet, failure_probits(fit, fleet_grid(fit, fleet)))
  knots <- mixture_knots(tails)
  grid <- fleet_grid(fit, fleet)
  vapply(1:2, function(end) {
    if (tails[end] == 0) return(NA_real_)
    chances <- chance_band(fit, band, grid, mixture_levels(knots)$roots, end == 2)
    count_quantile(abs(end - 1 - tails[end]), fleet$counts, pmax(chances, 1e-50), knots, total)
  }, 0)
}
