# The correlation of a unit's residuals against their lag, beside the fitted one.

correlation_panels <- function(fit, settings) {
  if (!has_clusters(fit$data) || coordinate_count(fit$data) == 1) {
    abort("The picture \"correlation\" needs units of several rows: `unit` without `component`.")
  }
  if (!is.null(counted_rows(fit$data)$entry)) {
    abort("Truncated data are a selection, so their residuals do not have the fitted correlation.")
  }
  times <- lag_times(fit, settings$lag)
  pairs <- lagged_pairs(fit, times$values)
  scores <- limit_scores(fit)
  groups <- split(pairs, pairs[c("bin", "kind")], drop = TRUE)
  sizes <- vapply(groups, function(own) sum(own$weight), 0)
  # A lag with few pairs is left out, unless it is the best that its kind has.
  most <- stats::ave(sizes, vapply(groups, function(own) as.character(own$kind[1]), ""), FUN = max)
  found <- do.call(rbind, lapply(unname(groups[sizes >= pmin(5, most)]), function(own) {
    limits <- lapply(scores, function(x) cbind(x[own$first], x[own$second]))
    data.frame(
      series = as.character(own$kind[1]), lag = stats::weighted.mean(own$lag, own$weight),
      pair_correlation(limits, own$unit, own$weight, settings$level),
      fitted = stats::weighted.mean(own$fitted, own$weight), pairs = sum(own$weight)
    )
  }))
  list(lag_panel(found, times$label, settings$level))
}

# The `values` whose differences are lags, for each row, and the `label` of those.
lag_times <- function(fit, lag) {
  data <- fit$data
  values <- data$long$values
  if (!is.null(lag)) {
    table <- those(fitted_variables(fit, others = TRUE), function(x) is_quantity(x) || is_date(x))
    lag <- check_choice(lag, "lag", names(table))
    rows <- match(data$spells$rows[first_spells(data)] %||% data$rows, source_of(fit)$rows)
    values <- table[[lag]][rows]
    odd <- match(FALSE, is.finite(values))
    if (!is.na(odd)) abort("Row ", row_label(data, odd), " has no finite `", lag, "` for `lag`.")
  } else if (isTRUE(dependence_of(fit)$is_timed)) {
    lag <- correlation_name(data$long$correlation)
  } else {
    data$long$positions <- NULL
    places <- row_coordinates(index_members(data$long))
    return(list(values = places, label = "Rows apart, in the order of the data"))
  }
  list(values = bare_numbers(values, lag), label = paste("Lag in", lag))
}

# A row for each pair of known cells that are at most 30 apart in their unit, or for a part of them.
lagged_pairs <- function(fit, times) {
  data <- fit$data
  known <- which(!cell_kinds(data)$missing & row_weights(data) > 0)
  units <- row_units(data)
  rows <- near_pairs(units, known[order(units[known], times[known])], 30, 5000)
  if (nrow(rows) == 0) abort("No unit has two known rows, so there are no pairs to draw.")
  lag <- signif(times[rows[, 2]] - times[rows[, 1]], 8)
  edges <- if (length(unique(lag)) <= 30) sort(unique(lag)) else quantile(lag, 0:19 / 20, type = 1)
  places <- matrix((data$long$positions %||% units)[rows], ncol = 2)
  labeller <- dependence_of(fit)$pair_labels %||% nothing
  data.frame(
    first = rows[, 1], second = rows[, 2], unit = units[rows[, 1]], lag,
    weight = row_weights(data)[rows[, 1]], bin = findInterval(lag, edges),
    kind = labeller(data$long$correlation, places[, 1], places[, 2]) %||% "Residuals",
    fitted = if (has_skewness(fit)) NA else row_correlations(fit, rows)
  )
}

# The correlation that best fits pairs of standard normal deviates, which lie within `lower` and
# `upper` limits. Unlike that of imputed values, it is not biased by censoring. Its interval is from
# a sandwich of the `units`, since a unit's pairs overlap.
pair_correlation <- function(limits, units, weights, level) {
  terms <- pair_likelihood(limits$lower, limits$upper)
  total <- function(at) max(sum(weights * terms(at)), -1e300)
  starts <- seq(-4, 4, 0.5)
  best <- starts[which.max(vapply(starts, total, 0))]
  at <- optimize(total, best + c(-0.5, 0.5), maximum = TRUE, tol = 1e-7)$maximum
  near <- cbind(terms(at - 1e-3), terms(at), terms(at + 1e-3))
  curvature <- -sum(weights * near %*% c(1, -2, 1)) / 1e-6
  scores <- rowsum(near[, 3] - near[, 1], units, FALSE) / 2e-3
  weights <- weights[!duplicated(units)]
  df <- sum(weights) - 1
  reach <- if (df > 0) Inf else NA
  if (isTRUE(df > 0 & curvature > 0 & abs(at) < 4.4)) {
    variance <- max(sum(weights * scores^2) * (df + 1) / df / curvature^2, 1 / curvature)
    reach <- qt((1 + level) / 2, df) * sqrt(variance)
  }
  list(y = tanh(at), ymin = tanh(at - reach), ymax = tanh(at + reach))
}

# A function of the atanh of the correlation, which gives each pair's log-likelihood.
pair_likelihood <- function(lower, upper) {
  # A pair with one exact value has it first.
  turned <- lower[, 1] != upper[, 1]
  lower[turned, ] <- lower[turned, 2:1]
  upper[turned, ] <- upper[turned, 2:1]
  exact <- rowSums(lower == upper)
  log_box <- function(rows, lower, upper, corr) {
    if (any(rows)) cpp_normal_log_box(rows_of(lower, rows), rows_of(upper, rows), corr, 1L)
  }
  function(at) {
    rho <- tanh(at)
    given_first <- function(x) cbind(x[, 2] - rho * lower[, 1]) * cosh(at)
    values <- dnorm(c(given_first(lower)), log = TRUE) + log(cosh(at))
    values[exact == 1] <- log_box(exact == 1, given_first(lower), given_first(upper), diag(1))
    values[exact == 0] <- log_box(exact == 0, lower, upper, cbind(c(1, rho), c(rho, 1)))
    values
  }
}

lag_panel <- function(found, label, level) {
  kinds <- unique(found$series)
  is_plain <- identical(kinds, "Residuals")
  ink <- if (is_plain) colours$data else rep_len(colours$groups, length(kinds))
  fits <- if (is_plain) "Fit" else paste0(kinds, ": fit")
  names <- paste0(kinds, if (!is_plain) ": residuals", ", with ", band_label(level, "interval"))
  kind <- match(found$series, kinds)
  found$series <- names[kind]
  twice <- rep(seq_along(kind), each = 2)
  # A fit with one lag is drawn as a short level line.
  span <- if (any(found$lag > 0)) max(found$lag) else 1
  reach <- (tabulate(kind)[kind] == 1) * span / 12
  # Intervals at one lag stand side by side.
  found$x <- found$lag + (kind - mean(seq_along(kinds))) * span / 40 / length(kinds)
  lines <- data.frame(
    series = c(found$series[twice], fits[kind][twice]), piece = c(twice, 0 * twice),
    x = c(found$x[twice], found$x[twice] + c(-1, 1) * reach[twice]),
    y = c(rbind(found$ymin, found$ymax), found$fitted[twice])
  )
  lines <- rbind(lines[!is.na(lines$y), ], list("Zero", 0, -Inf, 0), list("Zero", 0, Inf, 0))
  ticks <- if (span < 5 && all(found$lag %% 1 == 0)) setNames(nm = 0:max(found$lag))
  new_panel(
    new_axis(label, c(0, lines$x), ticks = ticks),
    new_axis("Correlation", c(lines$y, 1)),
    rbind(
      new_series(names, ink, shape = 16, line = 1, width = 0.7),
      new_series(fits, if (is_plain) colours$fit else ink, line = 1, width = 2),
      new_series("Zero", "grey60", line = 3, width = 1, listed = FALSE)
    ),
    lines = lines, points = found
  )
}
