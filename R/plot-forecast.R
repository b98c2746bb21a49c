bounds_label <- function(tails) {
  noun <- if (all(tails > 0)) "prediction bounds" else c("lower bound", "upper bound")[tails > 0]
  band_label(1 - sum(tails), noun)
}

#' @rdname forecast_smvbs
#' @export
plot.smvbs_forecast <- function(x, ...) {
  draw_panels(forecast_panels(x), FALSE, ...)
  invisible(x)
}

forecast_panels <- function(forecast) {
  about <- attr(forecast, "about")
  drawn <- c("horizon", "expected", "lower", "upper")
  if (is.null(about) || nrow(forecast) == 0 || !all(drawn %in% names(forecast))) {
    abort("This is only part of a forecast. Plot all of it, or some of its rows.")
  }
  modes <- unique(forecast[["mode"]])
  if (length(modes) > 1) {
    panels <- lapply(modes, function(mode) forecast_panels(forecast[forecast$mode == mode, ]))
    return(do.call(c, panels))
  }
  rows <- as.data.frame(forecast)[order(forecast$horizon), drawn]
  name <- paste0(bounds_label(about$tails), covered_label(c(attr(forecast, "widened_by"))))
  ends <- data.frame(series = name, x = rows$horizon, y = unlist(rows[3:4][about$tails > 0]))
  curve <- rbind(0, rows)
  expected <- data.frame(series = "Expected", x = curve$horizon, y = curve$expected)
  list(new_panel(
    new_axis(paste0("Horizon (", about$response, ")"), curve$horizon),
    new_axis("Failures", c(expected$y, ends$y, 1)),
    rbind(
      new_series("Expected", colours$fit, shape = 16, line = 1),
      new_series(name, colours$fit, shape = 3, band = TRUE)
    ),
    lines = expected, points = rbind(expected[-1, ], ends),
    bands = data.frame(series = name, x = curve$horizon, ymin = curve$lower, ymax = curve$upper),
    title = if (!is.null(modes)) paste("Mode:", modes)
  ))
}
