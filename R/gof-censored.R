# Statistics of fit when a cell's fitted probability is known only to lie in an interval.

# As fit_statistics(). `censored` says whether the data that are being tested have such a cell.
incomplete_statistics <- function(fit, law, cells, censored) {
  data <- fit$data
  missing <- cell_kinds(data)$missing
  scores <- limit_scores(fit, law)
  margins <- vapply(unname(cells), function(own) {
    own <- own[!missing[own]]
    if (!censored) return(chen_balakrishnan(scores$lower[own]))
    spread_distances(pnorm(scores$lower[own]), pnorm(scores$upper[own]))
  }, numeric(2))
  if (any(in_dependence(fit$kinds))) scores <- conditional_scores(fit, sequential = TRUE)
  limits <- lapply(scores, function(x) by_unit(data, replace(pnorm(x), missing, NA)))
  terms <- interval_mean(legendre_terms, limits$lower, limits$upper)
  c(smooth_statistic(terms), margins[1, ], margins[2, ])
}

# The mean of f over each interval, by a Gauss rule that is exact up to degree 5.
interval_mean <- function(f, lower, upper) {
  at <- function(x) f(lower + (upper - lower) * (1 + x) / 2)
  (5 * at(-sqrt(0.6)) + 8 * at(0) + 5 * at(sqrt(0.6))) / 18
}

# The Cramér-von Mises and Anderson-Darling distances from the uniform law, of the mixture of
# uniform laws on these intervals. Both are integrals over the logit of u.
spread_distances <- function(lower, upper) {
  n <- length(lower)
  reach <- 30
  point <- upper - lower < 1e-9
  points <- sort((lower[point] + upper[point]) / 2)
  # The rest of the mixture's cdf is linear between the intervals' ends.
  ends <- c(0, lower[!point], upper[!point])
  density <- 1 / (upper - lower)[!point]
  order <- order(ends)
  ends <- ends[order]
  slopes <- cumsum(c(0, density, -density)[order])
  heights <- cumsum(c(0, diff(ends) * slopes[-length(slopes)]))
  squared_gaps <- function(logit) {
    u <- plogis(logit)
    k <- findInterval(u, ends)
    gap <- (findInterval(u, points) + heights[k] + slopes[k] * (u - ends[k])) / n - u
    cbind(u * (1 - u), 1) * gap^2
  }
  knots <- qlogis(c(points, ends))
  knots <- sort(c(knots[abs(knots) < reach], seq(-reach, reach, 0.25)))
  n * colSums(interval_mean(squared_gaps, knots[-length(knots)], knots[-1]) * diff(knots))
}
