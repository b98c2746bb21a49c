#' Contours of a bivariate density
#'
#' Draws the density of the skewed model, or with `corr` that of [dmvbs()], from its parameters.
#' Each contour encloses the probability written on it.
#'
#' @inheritParams dsmvbs
#' @param alpha,beta Numeric vectors of length 2: positive shapes and scales.
#' @param corr `NULL`, or a correlation as in [dmvbs()], in place of `lambda`.
#' @param df,slant Numeric: as in [dmvbs()]. They need `corr`.
#' @param probabilities Numeric vector of the probabilities that the contours enclose.
#' @param xlim,ylim Numeric vectors of length 2: the axes' ranges. By default they just hold the
#'   contours.
#' @param ... Graphical parameters, such as `main`.
#' @return Invisibly, a list of the grid `x` and `y`, the density `z`, and its contour `levels`.
#' @examples
#' contour_smvbs(c(0.2, 0.2), c(1, 1), lambda = 5)
#' contour_smvbs(c(0.2, 0.2), c(1, 1), corr = 0.8)
#' contour_smvbs(c(0.2, 0.2), c(1, 1), corr = 0.5, df = 4, slant = c(3, -1))
#' @export
contour_smvbs <- function(alpha, beta, lambda = 0, generator = gen_normal(), corr = NULL,
                          probabilities = c(0.1, 0.25, 0.5, 0.75, 0.9, 0.95), xlim = NULL,
                          ylim = NULL, ..., df = Inf, slant = 0) {
  if (is.null(corr)) {
    if (any(!missing(df), !missing(slant))) {
      abort("`df` and `slant` need `corr`. The skewed model takes its tails from `generator`.")
    }
    law <- joint_parameters(alpha, beta, lambda, generator)
  } else {
    if (any(!missing(lambda), !missing(generator))) {
      abort(
        "`corr` gives the Gaussian model, which takes no `lambda` or `generator`. Give one or the ",
        "other."
      )
    }
    law <- gaussian_parameters(alpha, beta, corr, df, slant)
  }
  if (law$p != 2 || !is.null(law$fill)) {
    abort(
      "Contours need valid parameters for two coordinates. Check `alpha`, `beta` and the ",
      "dependence."
    )
  }
  for (probability in probabilities) check_level(probability, "probabilities")
  surface <- density_surface(plain_law(
    law$alpha, law$beta, if (is.null(corr)) "skew" else "skew-t", law$natural %||% law$lambda,
    law$generators
  ), 1:2, probabilities)
  labels <- names(alpha) %||% expression(t[1], t[2])
  do.call(graphics::plot.default, utils::modifyList(list(
    x = range(xlim %||% surface$xlim), y = range(ylim %||% surface$ylim), type = "n",
    xlab = labels[1], ylab = labels[2]
  ), list(...)))
  graphics::contour(
    surface$x, surface$y, surface$z,
    levels = surface$levels, labels = plain_text(100 * probabilities, "%"), col = colours$fit,
    add = TRUE, labcex = 0.6, vfont = NULL
  )
  invisible(surface[c("x", "y", "z", "levels")])
}

# The grid is even in each margin's normal scores, so that it follows the mass at any alpha. A
# `logged` coordinate is replaced by its logarithm.
density_surface <- function(law, pair, probabilities, logged = c(FALSE, FALSE)) {
  reach <- max(4, qnorm(1 - (1 - max(probabilities)) / 100))
  scores <- seq(-reach, reach, length.out = 240)
  axes <- lapply(pair, function(j) {
    values <- ask_margin(law, j, "quantile", pnorm(scores))
    unique(values[values > 0 & values < Inf])
  })
  points <- as.matrix(expand.grid(axes))
  # The density of the first coordinate, times that of the second given the first.
  units <- seq_along(axes[[1]])
  given <- matrix(NA_real_, length(units), ncol(law$parameters$scale))
  given[, pair[1]] <- axes[[1]]
  second <- new_questions("density", points[, 2], units, pair[2])
  z <- exp(
    ask(law, new_questions("density", axes[[1]], coordinate = pair[1])) +
      ask(law_rows(law, rep(1, length(units))), second, given) +
      rowSums(log(points[, logged, drop = FALSE]))
  )
  axes[logged] <- lapply(axes[logged], log)
  widths <- lapply(axes, function(axis) (c(diff(axis), 0) + c(0, diff(axis))) / 2)
  mass <- z * outer(widths[[1]], widths[[2]])
  order <- order(z, decreasing = TRUE)
  levels <- z[order][pmin(
    findInterval(probabilities, cumsum(mass[order]) / sum(mass)) + 1, length(z)
  )]
  inside <- points[z >= min(levels), , drop = FALSE]
  list(
    x = axes[[1]], y = axes[[2]], z = matrix(z, length(axes[[1]])), levels = levels,
    xlim = range(inside[, 1]), ylim = range(inside[, 2])
  )
}

contour_panels <- function(fit, settings) {
  remedy <- " Use which = \"survival\"."
  cause <- last_of(from_ends("improper", fit))
  if (!is.null(cause)) {
    abort("With ", cause, " the fitted law lies off any picture of its density.", remedy)
  }
  if (!is.null(counted_rows(fit$data)$entry)) {
    abort("Truncated data are a selection, so they do not follow the fitted density.", remedy)
  }
  data <- plotted_data(fit)
  p <- ncol(data$law$parameters$scale)
  labels <- if (has_clusters(fit$data)) paste0(data$labels, c("", ", next row")) else data$labels
  if (p == 1) return(list(histogram_panel(data)))
  columns <- if (has_clusters(fit$data)) 1:2 else settings$columns
  pairs <- settings$pairs %||% matrix(columns[correlation_pairs(length(columns))], ncol = 2)
  if (length(columns) == 1) {
    abort("Contours need two or more `columns`. For one, use which = \"qq\" or \"survival\".")
  }
  if (!is.null(row_positions(fit$data))) return(list(typical_pair_panel(fit, data, labels)))
  lapply(seq_len(nrow(pairs)), function(k) pair_panel(data, pairs[k, ], labels[pairs[k, ]]))
}

# Neighbours differ in correlation, and one density serves only those that are nearly alike.
typical_pair_panel <- function(fit, data, labels) {
  fit$data <- data$data
  cells <- cell_pairs(fit$data, 1:2)
  correlations <- row_correlations(fit, cells)
  rho <- within_reach(correlations[central(correlations, data$weights[cells[, 1]])], 1 - 1e-6)
  own <- names(held_dependence(fit)) %in% names(dependence_of(fit)$blocks)
  data$law$natural <- c(rho, data$law$natural[!own])
  data$law$model[c("dependence", "coordinates")] <- list("exchangeable", 2)
  alike <- abs(atanh(within_reach(correlations, 1 - 1e-6)) - atanh(rho)) < 0.1
  title <- sprintf("Pairs with a correlation near %.2f", rho)
  replace(pair_panel(data, 1:2, labels, cells[alike, , drop = FALSE]), "title", title)
}

pair_panel <- function(data, pair, labels, cells = cell_pairs(data$data, pair)) {
  present <- array(data$missing[c(cells)] %in% FALSE, dim(cells))
  cells <- cells[present[, 1] & present[, 2], , drop = FALSE]
  if (nrow(cells) == 0) {
    abort("No unit has both of ", quoted(labels), ", so there are no pairs to draw.")
  }
  lower <- data$lower[c(cells)]
  upper <- data$upper[c(cells)]
  between <- lower > 0 & lower < upper & upper < Inf
  shown <- ifelse(between, sqrt(lower) * sqrt(upper), data$shown[c(cells)])
  marks <- matrix(c(shown, (upper == Inf) - (lower == 0), between), ncol = 6)
  weights <- data$weights[cells[, 1]]
  axes <- lapply(1:2, function(j) {
    # Censoring can hide how skewed a lifetime is, but its contours would still hug the axis.
    deciles <- ask_margin(data$law, pair[j], "quantile", c(0.1, 0.9, 0.5))
    skewed <- deciles[2] > 10 * deciles[1] && max(marks[, j]) > 10 * min(marks[, j])
    # It can also leave every contour beyond the data.
    centre <- min(max(deciles[3], min(marks[, j]) / 10), max(marks[, j]) * 10)
    new_axis(labels[j], c(marks[, j], centre), skewed || needs_log(marks[, j], weights))
  })
  marks <- marks[thinned(merged_rows(marks, weights)), , drop = FALSE]
  ink <- if (nrow(marks) > 500) "grey55" else colours$data
  kinds <- rbind(
    new_series("Observed", ink, shape = 16), new_series("Within an interval", ink, shape = 1),
    new_series("Censored: lies this way", colours$mark, arrow = TRUE)
  )
  kind <- ifelse(marks[, 3] != 0 | marks[, 4] != 0, 3, 1 + pmax(marks[, 5], marks[, 6]))
  probabilities <- c(0.25, 0.5, 0.75, 0.95)
  contours <- new_series(
    band_label(probabilities, "contour"), c("#08306B", "#2171B5", "#4FA3D9", "#9CCBE8"),
    line = 1, width = 1.4
  )
  logged <- c(axes[[1]]$log, axes[[2]]$log)
  surface <- density_surface(data$law, pair, probabilities, logged)
  lines <- do.call(rbind, Map(function(level, series) {
    # A level is one of the grid's heights, where rounding would decide the line's course.
    pieces <- grDevices::contourLines(surface$x, surface$y, surface$z, levels = level * 0.9999)
    do.call(rbind, Map(function(line, piece) {
      data.frame(series, piece, x = line$x, y = line$y)
    }, pieces, seq_along(pieces)))
  }, surface$levels, contours$series))
  for (side in c("x", "y")[logged]) lines[[side]] <- exp(lines[[side]])
  new_panel(
    axes[[1]], axes[[2]], rbind(kinds, contours),
    lines = lines, points = data.frame(
      series = kinds$series[kind], x = marks[, 1], y = marks[, 2], dx = marks[, 3], dy = marks[, 4]
    )
  )
}

histogram_panel <- function(data) {
  if (any(data$censored)) abort("A histogram needs uncensored values. Use which = \"survival\".")
  weights <- c(data$weights)
  logged <- needs_log(data$shown[, 1], weights)
  values <- if (logged) log10(data$shown[, 1]) else data$shown[, 1]
  # Distinct values set the number of bins, so that weights and repeated rows agree.
  breaks <- pretty(values, grDevices::nclass.Sturges(unique(values)))
  if (length(breaks) == 1) breaks <- breaks * c(0.9, 1.1)
  bins <- cut(values, breaks, include.lowest = TRUE)
  heights <- as.vector(tapply(weights, bins, sum, default = 0)) / sum(weights) / diff(breaks)
  if (logged) breaks <- 10^breaks
  x <- new_axis(data$labels, breaks, logged)
  grid <- axis_grid(x, 400)
  density <- ask_margin(data$law, 1, "density", grid) * if (logged) grid * log(10) else 1
  new_panel(
    x, new_axis(if (logged) "Density per decade" else "Density", c(0, heights, density)),
    rbind(new_series("Data", colours$data, band = TRUE), new_series("Fit", colours$fit, line = 1)),
    bars = data.frame(
      series = "Data", xmin = breaks[-length(breaks)], xmax = breaks[-1], y = heights
    ),
    lines = data.frame(series = "Fit", x = grid, y = density)
  )
}
