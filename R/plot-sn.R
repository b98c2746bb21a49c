# The life-stress plot of an S-N curve. Since the curve flattens, its lines and bands are those of
# strength at each life, and not of life at each stress.

# One of stress_groups() as a panel. `start` has its axis of stress `y`, and its `series`.
sn_panel <- function(fit, group, start, marks, label, settings) {
  stress <- start$y$label
  held <- group$held[1, , drop = FALSE]
  seen <- fit$data$ranges
  x <- new_axis(label, c(seen[1] / 2, seen[2] * 5, marks$points$x), TRUE)
  times <- axis_grid(x, 25)
  found <- banded_predictions(fit, held, settings, "stress", start$p, times, stress = stress)
  curves <- data.frame(series = rep(start$names, each = 25), p = rep(start$p, each = 25), x = times)
  # The curve's limit under these conditions, in the unit of its stress; empty if it has none.
  factor <- exp(c(distribution_at(fit, new_covariates(fit$data, held))$parameters$factor))
  limit <- unname(fit$coefficients[in_role(fit$kinds, "limit")]) / fit$data$curve$stress * factor *
    bare_numbers(held[[stress]], stress)
  tested <- start$y$limits
  # A remote limit would leave no room for the data.
  # The lower edge of a band is a design curve, so it is shown to its end.
  lows <- c(found$estimate, found$lower[found$lower > 0])
  shown <- c(tested, pmax(lows[lows < tested[2]], tested[1] / 3))
  y <- new_axis(stress, c(shown, if (isTRUE(limit > tested[1] / 3)) limit), TRUE)
  y$limits <- from_axis(y, c(-0.06, 1.08))
  name <- plain_text(
    "Limit", if (is.null(group$title)) paste0(": ", signif(limit, 4)),
    if (isTRUE(limit < y$limits[1])) " (below the axis)"
  )
  lines <- rbind(
    data.frame(series = curves$series, piece = 0, x = curves$x, y = found$estimate), marks$lines,
    if (length(limit) > 0) data.frame(series = name, piece = 0, x = x$limits, y = limit)
  )
  panel <- new_panel(
    x, y, rbind(start$series, new_series(name, colours$mark, line = 3)),
    points = marks$points, lines = lines, ends = marks$ends, title = group$title
  )
  with_bands(panel, curves, found, settings, along = "y")
}
