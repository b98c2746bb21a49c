# Default tests and limits for clusters. They differ from the model's own in two ways.
#
# Unless `correlation` says what holds within a unit, a signed root is restated: from the model's
# variance and degrees of freedom to those of a sandwich. And the modified root, which takes its
# covariances from the units, needs many of them. With few, a root is calibrated here instead, as it
# would be in a normal linear model.

# A pair has only one correlation, so a model that estimates it leaves no other shape open.
has_open_correlation <- function(fit) {
  has_clusters(fit$data) && is.null(correlation_formula(fit)) &&
    (coordinate_count(fit$data) > 2 || !any(fit$free & block_field(fit$kinds, "pairwise")))
}

# If so, the functions below take and give plain roots of the likelihood ratio, which nothing else
# is to calibrate. Otherwise their roots are modified ones.
has_few_clusters <- function(fit) {
  has_clusters(fit$data) && !has_skewness(fit) && is_regular(fit) &&
    sum(unit_weights(fit$data)) < 10 * sum(fit$free)
}

# What the functions below need of a fit, or NULL if they would change nothing.
cluster_reference <- function(fit) {
  if (has_open_correlation(fit) || has_few_clusters(fit)) sampling_reference(fit)
}

sampling_reference <- function(fit, with_sandwich = has_open_correlation(fit)) {
  sample <- small_sample(fit)
  if (is.null(sample)) return(NULL)
  if (with_sandwich) sample$sandwich <- cluster_sandwich(fit, sample)
  c(sample, is_few = has_few_clusters(fit))
}

# For quantities with these `slopes` along the axes, a column each, or NULL if none varies:
#   basis, rank            an orthonormal basis of their span, and its size
#   location, dispersion   its two parts, and the `share` that lies in location
#   model, used            the mean `variance` and its `df`, under the model and as tests take them.
#                          A linear model of `model$rows` rows has a likelihood of the same shape
tested_scatter <- function(reference, slopes) {
  slopes <- cbind(slopes)
  sizes <- colSums(abs(slopes))
  usable <- is.finite(sizes) & sizes > 0
  parts <- qr(slopes[, usable, drop = FALSE] / rep(sizes[usable], each = nrow(slopes)))
  if (parts$rank == 0) return(NULL)
  basis <- qr.Q(parts)[, seq_len(parts$rank), drop = FALSE]
  if (ncol(slopes) == 1) basis <- basis * sign(sum(basis * slopes))
  is_location <- seq_len(nrow(basis)) <= ncol(reference$location)
  location <- basis[is_location, , drop = FALSE]
  share <- sum(location^2) / parts$rank
  model <- list(variance = 1, df = Inf, rows = Inf)
  # Only the share in location is studentized.
  if (share >= 1e-12) {
    weights <- c(tcrossprod(location)) / sum(location^2)
    inflation <- sum(weights * reference$inflation)
    rows <- 2 / sum(crossprod(reference$slopes, weights)^2)
    model$variance <- 1 + share * (inflation - 1)
    model[c("df", "rows")] <- c(max(rows / inflation, 1), max(rows, inflation)) / share
  }
  tested <- list(
    basis = basis, rank = parts$rank, location = location, share = share,
    dispersion = basis[!is_location, , drop = FALSE], model = model
  )
  used <- if (!is.null(reference$sandwich)) sandwich_scatter(reference$sandwich, tested)
  c(tested, list(used = used %||% c(model, sphericity = 1)))
}

# The signed roots at which limits lie, in place of the normal `roots`. Those have a row, and the
# `slopes` along the axes have a column, for each quantity.
restated_roots <- function(reference, slopes, roots) {
  for (k in seq_len(nrow(roots))) {
    tested <- tested_scatter(reference, slopes[, k])
    finite <- is.finite(roots[k, ])
    if (is.null(tested)) next
    roots[k, finite] <- vapply(roots[k, finite], restated_root, 0, reference, tested)
  }
  roots
}

# The p-value of constraints whose `gradients` in the working parameters are a column each. `root`
# is the square root of the model's chi-squared statistic. For one constraint it is negative if the
# null value is below the estimate, and the result is that of inverting restated_roots().
calibrated_p_value <- function(reference, gradients, root) {
  count <- ncol(as.matrix(gradients))
  is_restated <- !is.null(reference) && is.finite(root)
  tested <- if (is_restated) tested_scatter(reference, crossprod(all_axes(reference), gradients))
  if (is.null(tested)) return(pchisq(root^2, count, lower.tail = FALSE))
  if (count == 1) return(2 * pnorm(-abs(normal_root(root, reference, tested))))
  model <- tested$model
  ratio <- if (reference$is_few) {
    wald <- if (is.finite(model$rows)) model$rows * expm1(root^2 / model$rows) else root^2
    wald / (count + sum(crossprod(tested$dispersion, reference$bias)^2))
  } else {
    tail <- pchisq(root^2, count, lower.tail = FALSE, log.p = TRUE)
    model$variance * qf(max(tail, -700), count, model$df, lower.tail = FALSE, log.p = TRUE)
  }
  used <- tested$used
  rank <- count * used$sphericity
  error_df <- used$df * if (is.null(reference$sandwich)) 1 else rank
  pf(ratio / used$variance, rank, error_df, lower.tail = FALSE)
}

# The root that is used in place of a normal `root` of one quantity. It rises with that.
restated_root <- function(root, reference, tested) {
  model <- tested$model
  tail <- pnorm(-abs(root), log.p = TRUE)
  wald <- -qt(tail, tested$used$df, log.p = TRUE) * sqrt(tested$used$variance)
  size <- -qnorm(pt(-wald / sqrt(model$variance), model$df, log.p = TRUE), log.p = TRUE)
  if (!reference$is_few) return(sign(root) * size)
  plain <- if (is.finite(model$rows)) sqrt(model$rows * log1p(wald^2 / model$rows)) else wald
  share <- max(1 - tested$share, 0)
  upper <- dispersion_root(reference, tested$dispersion, size)
  lower <- dispersion_root(reference, tested$dispersion, -size)
  sign(root) * (plain + share * ((upper - lower) / 2 - size)) + sqrt(share) * (upper + lower) / 2
}

# The inverse of that, taken for proportional past 20, where the p-value is below 1e-88.
normal_root <- function(root, reference, tested) {
  ends <- vapply(c(-20, 20), restated_root, 0, reference, tested)
  if (root <= ends[1] || root >= ends[2]) return(20 * root / abs(ends[1 + (root > 0)]))
  uniroot(function(at) restated_root(at, reference, tested) - root, c(-20, 20), tol = 1e-10)$root
}

# The likelihood root along a `direction` of dispersion, taken for a variance whose estimate is
# chi-squared, where its exact test has the normal `root`.
dispersion_root <- function(reference, direction, root) {
  if (sum(direction^2) < 1e-12 || all(reference$bias == 0)) return(root)
  # The relative change along a unit vector in the variance of the stratum that it moves most.
  variance_rate <- function(along) {
    change <- matrix(reference$slopes %*% along, ncol(reference$location))
    sum(change * crossprod(change)) / max(sum(change^2), 1e-300)
  }
  # A profile raises a sum of variances mostly through the one that is least well known, so on that
  # side the direction turns towards the stratum that has the bias.
  biased <- reference$bias / sqrt(sum(reference$bias^2))
  overlap <- sum(direction * biased)
  turn <- max(sign(overlap) * root, 0) * min(abs(variance_rate(biased)), 1)
  direction <- direction + expm1(turn) * overlap * biased
  direction <- direction / sqrt(sum(direction^2))
  rate <- variance_rate(direction)
  way <- if (rate < 0) -1 else 1
  rows <- 2 / min(max(rate^2, 1e-6), 1)
  df <- max(rows - way * sum(reference$bias * direction) * sqrt(2 * rows), 1)
  point <- qchisq(pnorm(-abs(root), log.p = TRUE), df, lower.tail = way * root > 0, log.p = TRUE)
  ratio <- max(point / rows, .Machine$double.xmin)
  way * sign(1 - ratio) * sqrt(rows * (ratio - 1 - log(ratio)))
}
