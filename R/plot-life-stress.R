life_stress_panels <- function(fit, settings) {
  data <- fit$data <- counted_rows(fit$data)
  if (!is.null(data$steps)) {
    abort(
      "A life-stress plot has one stress for each lifetime, but these had several. Use ",
      "which = \"probability\"."
    )
  }
  conditions <- fitted_conditions(fit, settings$data)
  stress <- stress_variable(conditions, settings$stress %||% curve_stress(data))
  if (length(settings$p) == 0) abort("`p` must have at least one probability.")
  p <- unique(vapply(settings$p, check_level, 0, "p"))
  further <- further_conditions(fit, settings$newdata, conditions)
  levels <- bare_numbers(conditions[[stress]], stress)
  unit <- unit_of(conditions[[stress]])
  for (own in Filter(length, lapply(further, `[[`, stress))) {
    levels <- c(levels, check_numeric(own, stress, unit))
  }
  y <- stress_axis(fit, conditions, stress, levels)
  grid <- y$spacing$value[seq(1, 241, by = 10)] %||% axis_grid(y, 25)
  # Room for the counts above and below the outer levels.
  y$limits <- from_axis(y, c(-0.06, 1.08))
  names <- ifelse(p == 0.5, "Median", plain_text("B", signif(100 * p, 6)))
  series <- rbind(
    new_series(observed_label(data), colours$data, shape = 16),
    new_series("Failure in an interval", colours$data, shape = 1, line = 1, width = 1),
    new_series("Run-out", colours$data, arrow = TRUE),
    new_series("Censored: lies this way", colours$data, arrow = TRUE),
    new_series(names, rep_len(colours$curves, length(p))[rank(-p)], line = (rank(-p) - 1) %% 6 + 1)
  )
  quantiles <- quantile_source(fit, settings)
  law <- distribution_at(fit)
  columns <- settings$columns
  do.call(c, Map(function(own, k, label) {
    groups <- stress_groups(conditions, stress, own, row_weights(data))
    lapply(c(groups, further_panels(groups, further[[k]], stress)), function(group) {
      marks <- if (!is.null(group$rows)) stress_marks(fit, law, group, levels[group$rows])
      if (identical(stress, curve_stress(data))) {
        start <- list(y = new_axis(stress, levels), series = series, names = names, p = p)
        return(sn_panel(fit, group, start, marks, label, settings))
      }
      at <- group$held[rep(1, length(grid)), , drop = FALSE]
      at[[stress]] <- with_unit(grid, unit)
      found <- quantiles(k, `row.names<-`(at, NULL), p)
      curves <- data.frame(series = names, p, y = rep(grid, each = length(p)))
      seen <- c(marks$points$x, marks$lines$x)
      # The curves may run far beyond what was seen.
      reach <- if (is.null(further[[k]])) c(min(seen) / 10, max(seen) * 10) else c(0, Inf)
      shown <- pmin(pmax(c(found$estimate, found$lower), reach[1]), reach[2])
      lines <- data.frame(series = names, piece = 0, x = found$estimate, y = curves$y)
      panel <- new_panel(
        new_axis(label, c(seen, shown), TRUE), y, series,
        points = marks$points, lines = rbind(lines[order(curves$p), ], marks$lines),
        ends = marks$ends, title = group$title
      )
      with_bands(panel, curves, found, settings)
    })
  }, present_rows(data)[columns], columns, cell_labels(data)[columns]))
}

# The axis is spaced as the first term that the stress moves, so that a life which is linear in that
# term is a straight line.
stress_axis <- function(fit, conditions, stress, levels) {
  axis <- new_axis(stress, levels, min(levels) > 0 && max(levels) > 4 * min(levels))
  values <- axis_grid(axis, 241)
  at <- conditions[rep(1, 241), , drop = FALSE]
  at[[stress]] <- with_unit(values, unit_of(conditions[[stress]]))
  terms <- covariate_matrix(new_covariates(fit$data, at))
  term <- terms[, match(TRUE, terms[1, ] != terms[2, ])]
  shares <- function(x) unname(x - x[1]) / (x[241] - x[1])
  places <- shares(term)
  if (!isTRUE(all(diff(places) > 0))) return(axis)
  is_like <- function(x) max(abs(shares(x) - places)) < 1e-9
  axis$log <- min(levels) > 0 && is_like(log(values))
  if (!axis$log && !is_like(values)) axis$spacing <- data.frame(value = values, place = places)
  axis
}

# Complete data need not be lifetimes.
observed_label <- function(data) if (is_complete(data)) "Observed" else "Failure"

stress_variable <- function(conditions, stress) {
  numeric <- Filter(function(x) {
    (is.numeric(x) || is_quantity(x)) && !is.matrix(x) && length(unique(x)) > 1
  }, conditions)
  if (length(numeric) == 0) {
    abort("A life-stress plot needs a numeric covariate. Use which = \"probability\".")
  }
  if (!is.null(stress)) return(check_choice(stress, "stress", names(numeric)))
  names(numeric)[which.min(vapply(numeric, is_discrete, NA))]
}

# The `rows` and `cells` of each panel, and their conditions with the other variables `held`.
stress_groups <- function(conditions, stress, own, weights) {
  conditions <- conditions[own$rows, , drop = FALSE]
  weights <- weights[own$rows]
  others <- setdiff(names(Filter(function(x) NROW(unique(x)) > 1, conditions)), stress)
  discrete <- others[vapply(conditions[others], is_discrete, NA)]
  if (length(condition_groups(conditions[discrete])) > length(colours$groups)) discrete <- NULL
  for (name in setdiff(others, discrete)) {
    values <- conditions[[name]]
    centre <- central(if (is.matrix(values)) values[, 1] else xtfrm(values), weights)
    conditions[name] <- conditions[rep(centre, nrow(conditions)), name, drop = FALSE]
  }
  moved <- length(others) > length(discrete)
  lapply(condition_groups(conditions[discrete]), function(at) {
    title <- if (length(others) > 0) condition_labels(conditions[at[1], others, drop = FALSE])
    list(
      rows = own$rows[at], cells = own$cells[at], held = conditions[at, , drop = FALSE],
      moved = moved, title = if (moved) paste("Times moved to", title) else title
    )
  })
}

# Groups without data, for the values of the other variables in `further` that no group has.
further_panels <- function(groups, further, stress) {
  set <- setdiff(names(further), stress)
  if (length(set) == 0) return(list())
  tested <- lapply(groups, function(group) group$held[1, , drop = FALSE])
  held <- do.call(rbind, c(tested, lapply(tested, completed_conditions, further = further[set])))
  others <- setdiff(names(held), stress)
  shown <- others[others %in% set | vapply(held[others], function(x) NROW(unique(x)) > 1, NA)]
  first <- sort(vapply(condition_groups(held[others]), min, 0))
  lapply(first[first > length(groups)], function(row) {
    title <- paste(condition_labels(held[row, shown, drop = FALSE]), "(predicted)")
    list(held = held[row, , drop = FALSE], title = title)
  })
}

# Every cell is among the `points`. An interval is also one of the `lines`, with two `ends`.
stress_marks <- function(fit, law, group, levels) {
  data <- fit$data
  from <- to <- cell_law(law, cbind(group$cells))
  if (group$moved) {
    column <- (group$cells[1] - 1) %/% nrow(data$lower)
    held <- distribution_at(fit, new_covariates(data, group$held))
    to <- cell_law(held, cbind(seq_along(levels) + column * length(levels)))
  }
  limits <- by_limit(data, function(x) moved_times(x[group$cells], from, to))
  merged <- merged_rows(cbind(levels, limits$lower, limits$upper), row_weights(data)[group$rows])
  cells <- data.frame(limits, y = levels)[merged$rows, ]
  cells$count <- merged$weights
  cells <- cells[merged$rows %in% thinned(merged), ]
  dx <- (cells$upper == Inf) - (cells$lower == 0)
  between <- cells$lower < cells$upper & dx == 0
  censored <- if (any(dx < 0)) "Censored: lies this way" else "Run-out"
  observed <- observed_label(data)
  points <- data.frame(
    series = ifelse(dx != 0, censored, ifelse(between, "Failure in an interval", observed)),
    x = ifelse(dx < 0, cells$upper, cells$lower), y = cells$y, dx, count = cells$count,
    below = dx == 0
  )
  points$x[between] <- (sqrt(cells$lower) * sqrt(cells$upper))[between]
  several <- cells$count > 1
  few <- ave(several, dx == 0, FUN = function(own) sum(own) <= 30)
  counted <- few & (several | (between & sum(between) <= 30 & any(several)))
  points$label <- ifelse(counted, plain_text(signif(cells$count, 4)), NA)
  ends <- with_series("Failure in an interval", data.frame(
    piece = rep(seq_len(sum(between)), 2), x = c(cells$lower[between], cells$upper[between]),
    y = rep(cells$y[between], 2)
  ))
  lines <- ends[order(ends$piece %||% 0), ]
  list(points = points, lines = lines, ends = unique(ends[c("series", "x", "y")]))
}
