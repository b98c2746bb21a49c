#' Contours of a bivariate density
#'
#' Draws the density of the skewed model, or with `corr` that of the Gaussian one, from its
#' parameters. Each contour encloses the probability written on it.
#'
#' @inheritParams dsmvbs
#' @param alpha,beta Numeric vectors of length 2: positive shapes and scales.
#' @param corr `NULL`, or a correlation as in [dmvbs()], in place of `lambda`.
#' @param probabilities Numeric vector of the probabilities that the contours enclose.
#' @param xlim,ylim Numeric vectors of length 2: the axes' ranges. By default they just hold the
#'   contours.
#' @param ... Graphical parameters, such as `main`.
#' @return Invisibly, a list of the grid `x` and `y`, the density `z`, and its contour `levels`.
#' @examples
#' contour_smvbs(c(0.2, 0.2), c(1, 1), lambda = 5)
#' contour_smvbs(c(0.2, 0.2), c(1, 1), corr = 0.8)
#' @export
contour_smvbs <- function(alpha, beta, lambda = 0, generator = gen_normal(), corr = NULL,
                          probabilities = c(0.1, 0.25, 0.5, 0.75, 0.9, 0.95), xlim = NULL,
                          ylim = NULL, ...) {
  if (!is.null(corr) && !(missing(lambda) && missing(generator))) {
    abort(
      "`corr` gives the Gaussian model, which takes no `lambda` or `generator`. Give one or the ",
      "other."
    )
  }
  law <- if (is.null(corr)) {
    joint_parameters(alpha, beta, lambda, generator)
  } else {
    gaussian_parameters(alpha, beta, corr)
  }
  if (law$p != 2 || !is.null(law$fill)) {
    abort(
      "Contours need valid parameters for two coordinates. Check `alpha`, `beta` and the ",
      "dependence."
    )
  }
  for (probability in probabilities) check_level(probability, "probabilities")
  joint <- c(
    list(size = 2, generators = law$generators),
    if (is.null(corr)) list(dependence = "skew", lambda = law$lambda),
    if (!is.null(corr)) list(dependence = "gaussian", rho = law$corr[2, 1])
  )
  surface <- density_surface(
    list(alpha = matrix(law$alpha, 1), beta = matrix(law$beta, 1), joint = joint), probabilities
  )
  labels <- names(alpha) %||% expression(t[1], t[2])
  open_panel(
    xlim %||% surface$xlim, ylim %||% surface$ylim, list(xlab = labels[1], ylab = labels[2]), ...
  )
  draw_contours(surface, probabilities)
  invisible(surface[c("x", "y", "z", "levels")])
}

# The grid is even in each margin's normal scores, so that it follows the mass at any alpha.
density_surface <- function(law, probabilities) {
  reach <- max(4, qnorm(1 - (1 - max(probabilities)) / 100))
  scores <- seq(-reach, reach, length.out = 240)
  axes <- lapply(1:2, function(j) {
    values <- margin_curve(law, j, "quantile", pnorm(scores))
    unique(values[values > 0 & values < Inf])
  })
  points <- as.matrix(expand.grid(axes))
  law <- law_rows(law, rep(1, nrow(points)))
  z <- exp(
    dependence_of(law$joint)$log_density(law$joint, latent_cells(unname(points), law)) +
      rowSums(log_jacobian(unname(points), law$alpha, law$beta))
  )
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

draw_contours <- function(surface, probabilities) {
  graphics::contour(
    surface$x, surface$y, surface$z,
    levels = surface$levels, labels = plain_text(100 * probabilities, "%"), col = colours$fit,
    add = TRUE, labcex = 0.6, vfont = NULL
  )
}

contour_panels <- function(fit, level) {
  if (!is.null(counted_rows(fit$data)$entry) || at_edge(fit)) {
    abort(
      if (at_edge(fit)) {
        "With alpha infinite, half of the fitted law lies off any picture of its density."
      } else {
        "Truncated data are a selection, so they do not follow the fitted density."
      },
      " Use which = \"survival\"."
    )
  }
  data <- plotted_data(fit)
  p <- data$law$joint$size
  labels <- if (is_exchangeable(fit$data)) paste0(data$labels, c("", ", next row")) else data$labels
  if (p == 1) return(list(histogram_panel(data)))
  pairs <- correlation_pairs(p)
  lapply(seq_len(nrow(pairs)), function(k) {
    function(...) {
      pair <- pairs[k, ]
      probabilities <- c(0.25, 0.5, 0.75, 0.95)
      surface <- density_surface(law_columns(data$law, pair), probabilities)
      cells <- paired_cells(data, pair)
      marks <- matrix(c(data$shown[c(cells)], data$censored[c(cells)]), ncol = 4)
      rows <- thinned(merged_rows(marks, data$weights[cells[, 1]]))
      points <- marks[rows, 1:2, drop = FALSE]
      defaults <- list(xlab = labels[pair[1]], ylab = labels[pair[2]])
      open_panel(c(points[, 1], surface$xlim), c(points[, 2], surface$ylim), defaults, ...)
      censored <- rowSums(marks[rows, 3:4, drop = FALSE]) > 0
      graphics::points(
        points, pch = ifelse(censored, 2, 20), col = ifelse(censored, colours$mark, "grey20"),
        cex = if (length(rows) > 500) 0.3 else 1
      )
      draw_contours(surface, probabilities)
    }
  })
}

histogram_panel <- function(data) {
  if (any(data$censored)) abort("A histogram needs uncensored values. Use which = \"survival\".")
  function(...) {
    values <- data$shown[, 1]
    # Distinct values set the number of bins, so that weights and repeated rows agree.
    breaks <- pretty(values, grDevices::nclass.Sturges(unique(values)))
    if (length(breaks) == 1) breaks <- breaks * c(0.9, 1.1)
    bins <- cut(values, breaks, include.lowest = TRUE)
    heights <- tapply(c(data$weights), bins, sum, default = 0) / sum(data$weights) / diff(breaks)
    grid <- seq(min(breaks), max(breaks), length.out = 400)
    density <- margin_curve(data$law, 1, "density", grid)
    open_panel(
      grid, c(0, heights, density[is.finite(density)]), list(xlab = data$labels, ylab = "Density"),
      ...
    )
    graphics::rect(
      breaks[-length(breaks)], 0, breaks[-1], heights, col = "grey90", border = "grey60"
    )
    graphics::lines(grid, density, col = colours$fit, lwd = 2)
  }
}
