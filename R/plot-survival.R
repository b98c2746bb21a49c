survival_panels <- function(fit, settings) {
  data <- plotted_data(fit)
  lapply(settings$columns, function(j) {
    present <- data$cells[[j]][!data$missing[data$cells[[j]]]]
    merged <- merged_rows(
      cbind(data$lower[present], data$upper[present], data$entry[present]), data$weights[present]
    )
    rows <- present[merged$rows]
    entry <- data$entry[rows] %||% 0
    limits <- cbind(data$lower[rows], data$upper[rows])
    has_intervals <- any(data$censored[rows] & data$upper[rows] < Inf)
    # Merging near times would leave no length to a narrow interval, or to a short stay after entry.
    if (!has_intervals && all(entry == 0)) limits[] <- with_near_ties(limits)
    curve <- survival_estimate(limits[, 1], limits[, 2], merged$weights, settings$level, entry)
    start <- min(entry)
    log <- needs_log(data$shown[rows], merged$weights)
    x <- new_axis(data$labels[j], c(start, data$shown[rows], curve$to), log)
    name <- if (has_intervals) "Turnbull" else "Kaplan-Meier"
    name <- paste(name, "with", band_label(settings$level, "band"))
    times <- axis_grid(x, 400)
    fitted <- ask_margin(data$law, j, "survival", c(start, times))
    layers <- lapply(estimate_layers(curve, x$limits[1]), with_series, series = name)
    lines <- rbind(
      layers$lines, data.frame(series = "Fit", piece = 0, x = times, y = fitted[-1] / fitted[1])
    )
    marked <- curve$censored & length(rows) <= 200
    label <- plain_text("Survival", if (start > 0) paste(" from", signif(start, 3)))
    new_panel(
      x, new_axis(label, c(lines$y, layers$bands$ymin, 1, if (all(lines$y %in% 1)) 0)),
      rbind(
        new_series(name, colours$data, if (has_intervals) 20 else NA, 1, width = 1, band = TRUE),
        new_series("Censored", colours$data, shape = 3), new_series("Fit", colours$fit, line = 1)
      ),
      lines = lines, bands = layers$bands,
      points = rbind(
        layers$points, with_series("Censored", data.frame(x = curve$time, y = curve$surv)[marked, ])
      )
    )
  })
}

# The layers of a result of survival_estimate(), from the time `first`. The data do not say where a
# step lies within its interval. So the line breaks between two points, and the band spans both.
estimate_layers <- function(curve, first) {
  kept <- spread_ranks(length(curve$time))
  corners <- cummax(c(first, rbind(curve$from[kept], curve$to[kept])))
  steps <- function(heights) rep(c(1, heights[kept]), each = 2)[seq_along(corners)]
  lines <- data.frame(piece = 0, x = corners, y = steps(curve$surv))
  bands <- data.frame(x = corners, ymin = steps(curve$lower), ymax = steps(curve$upper))
  after <- 1 + 2 * which(curve$from[kept] < curve$to[kept])
  if (length(after) == 0) return(list(lines = lines, bands = bands))
  lines$piece <- findInterval(seq_along(corners), after)
  lowest <- ifelse(lines$y[after] > 0, bands$ymin[after], 0)
  gaps <- data.frame(x = corners[c(after - 1, after)], ymin = lowest, ymax = bands$ymax[after - 1])
  bands <- rbind(bands, gaps)[order(c(seq_along(corners), after - 0.6, after - 0.3)), ]
  # A logarithmic axis starts inside an interval from zero.
  known <- c(rep(curve$from[1] >= first, 2), rep(TRUE, length(corners) - 2))
  ends <- intersect(c(after - 1, after), which(known))
  list(
    lines = lines[known, ], bands = bands, points = unique(lines[sort(ends), c("x", "y")])
  )
}

# Times that differ only by rounding are tied, so a unit that is censored at a failure is at risk.
with_near_ties <- function(times) {
  distinct <- sort(unique(c(times)))
  firsts <- distinct[c(TRUE, diff(log(distinct)) > sqrt(.Machine$double.eps))]
  firsts[findInterval(times, firsts)]
}
