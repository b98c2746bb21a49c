# Probability paper for competing modes: a line and points for each mode alone, and for the system.

least_drawn_share <- 0.05

# A panel for each tested condition and each of `newdata`; NULL if there are too many to draw.
modes_panels <- function(shared, settings) {
  fit <- shared$sharing$fit %||% shared
  conditions <- fitted_conditions(fit, settings$data)
  counted <- which(row_weights(fit$data) > 0)
  groups <- lapply(condition_groups(conditions[counted, , drop = FALSE]), function(at) counted[at])
  if (length(groups) > length(colours$groups)) return(NULL)
  held <- conditions[vapply(groups, min, 0), , drop = FALSE]
  further <- further_conditions(fit, settings$newdata, conditions)[[1]]
  if (!is.null(further)) held <- rbind(held, completed_conditions(further, held[1, , drop = FALSE]))
  if (ncol(held) > 0) held <- unique(held)
  labels <- make.unique(c(fit$data$columns, "System"))
  points <- lapply(seq_along(groups), function(k) {
    modes_points(shared, groups[[k]], held[k, , drop = FALSE], labels)
  })
  drawn <- labels[c(settings$columns, length(labels))]
  law <- distribution_at(fit)
  p <- paper_probabilities(list(list(points = do.call(rbind, points))), 1, without_parts(law))
  # The paper is that of the mode with the most failures.
  k <- which.max(colSums((shared$data$upper < Inf) * row_weights(shared$data)))
  paper <- probability_paper(law, coordinate_cells(fit$data)[[k]], k, range(p))
  curves <- data.frame(series = rep(labels, each = length(p)), p, y = paper(p))
  shown <- curves$series %in% drawn
  series <- new_series(
    labels, c(rep_len(colours$groups, length(labels) - 1), "black"),
    c(rep_len(c(17, 15, 18, 2, 0, 5), length(labels) - 1), 1), line = 1, width = 1.3
  )
  title <- paste(margins_label(fit$data), "modes")
  lapply(seq_len(nrow(held)), function(k) {
    at <- held[k, , drop = FALSE]
    system <- banded_predictions(fit, at, settings, "quantile", p, system = TRUE)
    life <- system$estimate
    times <- c(predict(fit, at, "quantile", p), life)[shown]
    own <- if (k <= length(points)) points[[k]][points[[k]]$series %in% drawn, ]
    seen <- range(own$x, if (NROW(own) == 0) life[life > 0 & life < Inf])
    # A mode's line may run far beyond what was seen.
    reach <- pmin(pmax(times, seen[1] / 3), seen[2] * 3)
    panel <- new_panel(
      new_axis(fit$data$modes$time, c(seen, reach), TRUE),
      new_axis("Percent failed", curves$y, ticks = percent_ticks(paper, range(p))), series,
      points = if (NROW(own) > 0) cbind(own, y = paper(own$p)),
      lines = cbind(curves[shown, ], x = times),
      title = toString(c(title, if (ncol(at) > 0) condition_labels(at)))
    )
    with_bands(panel, utils::tail(curves, length(p)), system, settings)
  })
}

# The nonparametric estimates from some `rows` of the fit, which have the conditions `at`.
modes_points <- function(shared, rows, at, labels) {
  fit <- shared$sharing$fit %||% shared
  seen <- select_rows(fit$data, rows)
  split <- select_rows(shared$data, which((shared$sharing$rows %||% seq_len(max(rows))) %in% rows))
  start <- stable_start(seen$lower[, 1], row_weights(seen), seen$entry[, 1] %||% numeric(0))
  lasting <- c(
    predict(fit, at, "survival", times = start),
    predict(fit, at, "survival", times = start, system = TRUE)
  )
  do.call(rbind, lapply(seq_along(labels), function(j) {
    is_mode <- j < length(labels)
    data <- if (is_mode) column_parts(split, j) else unit_lives(seen)
    kept <- which(data$lower > start | start == 0)
    weights <- row_weights(data)[kept]
    steps <- plotting_positions(
      data$lower[kept], data$upper[kept], weights, data$entry[kept] %||% -Inf
    )
    if (is_mode && has_incomplete_rows(seen)) {
      failed <- data$upper[kept] < Inf
      counts <- weight_up_to(steps$at, data$lower[kept][failed], weights[failed])
      steps <- whole_steps(steps, counts / min(row_weights(seen), 1), column_parts(seen, j))
    }
    steps$p <- 1 - (1 - steps$p) * lasting[j]
    steps <- shown_positions(steps[!is.na(steps$p), ])
    data.frame(series = rep(labels[j], nrow(steps)), x = steps$at, p = steps$p)
  }))
}

# Of the steps that shared failures make, those at which the `counts` gain a whole failure; or, if
# the times that were `seen` are intervals, the estimate at each inspection.
whole_steps <- function(steps, counts, seen) {
  if (!any(seen$lower < seen$upper & seen$upper < Inf)) {
    return(steps[diff(c(0, round(counts))) > 0, ])
  }
  at <- sort(unique(seen$upper[seen$upper < Inf]))
  last <- findInterval(at, steps$at)
  kept <- diff(round(c(0, counts)[c(0, last) + 1])) > 0
  data.frame(at = at[kept], p = steps$after[last[kept]])
}
