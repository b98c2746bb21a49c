# One page for a fit with many coordinates: the `columns` that fit worst and, if `which` has
# contours, a row for each of the most dependent `pairs`.
wide_overview <- function(fit, which) {
  fit <- sampled_fit(fit)
  pairs <- if ("contour" %in% which) strongest_pairs(fit)
  columns <- order(-margin_distances(fit))[1:6]
  inform(
    "overview", "Of ", counted(length(coordinate_cells(fit$data)), "margin"), ", the picture has ",
    "the 6 that fit worst", if (NROW(pairs) > 0) ", and the most correlated pairs",
    ". Choose others with `columns`, or draw all by giving `which`."
  )
  list(columns = columns, pairs = pairs)
}

# An Anderson-Darling distance for each coordinate, on a grid. A censored cell is spread over its
# range as the fit expects.
margin_distances <- function(fit) {
  ranks <- lapply(limit_scores(fit), pnorm)
  grid <- pnorm(seq(-2.5, 2.5, 0.25))
  weights <- row_weights(fit$data)
  vapply(present_rows(fit$data), function(own) {
    lower <- ranks$lower[own$cells]
    widths <- pmax(ranks$upper[own$cells] - lower, 1e-12)
    below <- pmin(pmax(outer(-lower, grid, `+`) / widths, 0), 1)
    gaps <- colSums(below * weights[own$rows]) - grid * sum(weights[own$rows])
    sum(gaps^2 * dnorm(qnorm(grid)) / (grid * (1 - grid))) / sum(weights[own$rows])
  }, 0)
}

is_wide <- function(data) !has_clusters(data) && coordinate_count(data) > 8

# The three pairs whose normal scores are most correlated, with no coordinate in two of them.
strongest_pairs <- function(fit) {
  scores <- by_unit(fit$data, normal_scores(fit))
  scores[!is.finite(scores)] <- 0
  products <- crossprod(scores * sqrt(unit_weights(fit$data)))
  pairs <- correlation_pairs(ncol(scores))
  strength <- (abs(products) / sqrt(outer(diag(products), diag(products))))[pairs]
  kept <- NULL
  for (k in order(-strength)[seq_len(sum(strength > 0, na.rm = TRUE))]) {
    if (length(kept) < 3 && !any(pairs[k, ] %in% pairs[kept, ])) kept <- c(kept, k)
  }
  pairs[kept, , drop = FALSE]
}
