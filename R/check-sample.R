# What the check of the margins reads: each column by itself, in few enough rows to look at whenever
# a fit is printed.

# For each column, a list of its number as `column`, its `data` with every row as a unit, the `rows`
# that those are in the fit, their `hazards` under the fit, and for long data their `units`.
margin_samples <- function(fit, most = 2000) {
  fit$data$predictors$scale$model <- NULL
  fit <- with_shared_causes(fit)
  data <- fit$data
  sample <- case_cohort_rows(fit, most)
  if (length(sample$rows) == 0) return(list())
  fit$data <- select_rows(fit$data, sample$rows)
  law <- distribution_at(fit)
  hazards <- cumulative_hazards(fit, law)
  lapply(seq_along(data$columns), function(j) {
    own <- column_parts(fit$data, j)
    kept <- which(!cell_kinds(own)$missing)
    own$predictors <- lapply(own$predictors, column_parts, j)
    # Many terms are slow to refit, and a sample may not determine them. Their sum stands in.
    for (role in names(own$predictors)) {
      is_linear <- role != "scale" || (scales_time(own) && is.null(own$steps))
      if (term_count(own, role) <= 50 || !is_linear) next
      fitted <- law$parameters[[role]][, j] - c(own$predictors[[role]]$offset %||% 0)
      own$predictors[[role]]$design <- cbind("(Intercept)" = 1, fitted)
    }
    for (part in c("columns", "origin", "units", "margins")) own[[part]] <- data[[part]][j]
    own$long <- NULL
    own$weights <- sample$weights[, j]
    list(
      column = j, data = without_aliases(select_rows(own, kept)),
      rows = fit$sharing$rows[sample$rows[kept]] %||% sample$rows[kept],
      hazards = lapply(hazards, function(x) x[kept, j]), units = fit$data$long$unit[kept]
    )
  })
}

# Some `rows`, and `weights` that make them stand for a sample of the same design, with up to `most`
# failures in each column. Of more failures than that, any model is a little wrong. A censored cell
# is drawn by its fitted chance to have failed, so that neither the few failures of field data are
# lost, nor the few units at a high stress.
case_cohort_rows <- function(fit, most) {
  data <- fit$data
  p <- length(data$columns)
  if (is.null(data$upper) && is.null(data$weights)) {
    rows <- sort(spread_positions(nrow(data$lower), most))
    return(list(rows = rows, weights = matrix(1, length(rows), p)))
  }
  weights <- row_weights(data)
  shares <- rep(min(most / sum(weights), 1), p)
  rates <- shares[1]
  if (!is.null(data$upper)) {
    # A cell with its column's commoner kind of censoring has 1 if that is on the right, or else -1.
    open <- (data$upper == Inf) - (data$lower == 0)
    side <- ifelse(colSums(weights * open) < 0, -1, 1)
    common <- open * (open == rep(side, each = nrow(open)))
    common[open == 0 & data$lower == 0] <- NA
    shares <- unname(pmin(most / colSums(weights * (common == 0), na.rm = TRUE), 1))
    if (length(weights) > most) rates <- sampling_rates(fit, common, shares, 2 * most)
  }
  chances <- if (length(weights) > most) pmin(weights * rates, 1) else as.double(weights > 0)
  ranked <- order(chances)
  rows <- sort(ranked[evenly_spread(length(ranked)) < chances[ranked]])
  list(rows = rows, weights = outer(weights[rows] / chances[rows], shares))
}

# The chance to draw each row, for a weight of 1: the most that any of its cells asks for.
sampling_rates <- function(fit, common, shares, size) {
  data <- fit$data
  left <- which(common < 0)
  limits <- replace(data$lower, left, data$upper[left])
  scores <- convert_cells(distribution_at(fit), limits, "score")
  Reduce(pmax, lapply(seq_along(shares), function(j) {
    open <- which(common[, j] != 0)
    weights <- row_weights(data)[open]
    surprise <- pnorm(common[open, j] * scores[open, j]) + 1e-12
    rates <- size * (surprise / sum(weights * surprise) + 1 / sum(weights)) / 2
    replace(shares[j] * !is.na(common[, j]), open, pmin(rates, shares[j]))
  }))
}

# The fitted cumulative hazard of each cell's margin at its `lower` and `upper` limit and `entry`.
cumulative_hazards <- function(fit, law = distribution_at(fit)) {
  hazard <- function(x) -pnorm(convert_cells(law, x, "deviate"), lower.tail = FALSE, log.p = TRUE)
  found <- by_limit(fit$data, hazard)
  entry <- fit$data$entry
  c(found, list(entry = if (is.null(entry)) array(0, dim(found$lower)) else hazard(entry)))
}

# A sample may lack a level of a factor.
without_aliases <- function(data) {
  by_step <- step_rows(data)
  for (role in names(covariate_parts(data)$predictors)) {
    found <- qr(design_of(by_step, role), tol = 1e-10)
    narrowed <- function(x) design_of(x, role)[, found$pivot[1:found$rank], drop = FALSE]
    data$predictors[[role]]$design <- narrowed(data)
    if (has_terms(data$steps, role)) data$steps$predictors[[role]]$design <- narrowed(data$steps)
  }
  data
}

# How many times the variance of a weighted sum of each column of `terms` is what it would be if the
# rows of a unit were independent (Kish's design effect): the greatest, and at least 1.
design_effect <- function(sample, terms) {
  if (is.null(sample$units)) return(1)
  terms <- cbind(terms) * sqrt(sample$data$weights)
  max(colSums(rowsum(terms, sample$units)^2) / colSums(terms^2), 1, na.rm = TRUE)
}

# The one-sided p-value of a gain in log-likelihood that takes the rows as independent. A design
# effect is only as well known as there are units.
gain_p_value <- function(sample, gain, effect) {
  units <- sample$units
  df <- if (is.null(units)) Inf else sum(pmax(sample$data$weights[!duplicated(units)], 1)) - 1
  pt(-sqrt(2 * max(gain, 0) / effect), max(df, 1))
}

# Enough units to show what is plain, and few enough to look at whenever a fit is printed.
sampled_fit <- function(fit, most = 2000) {
  fit$data <- counted_rows(fit$data)
  n <- unit_count(fit$data)
  if (n > most) fit$data <- select_units(fit$data, spread_positions(n, most))
  fit
}
