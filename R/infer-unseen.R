# Limits where no unit of some group had an outcome, as when none of a lot failed. Its chance is
# then estimated as zero, at the far end of the directions that boundary_of() calls `unseen`.

# The exact limit of such a chance is where the likelihood of seeing none, which is at most 1, has
# fallen to the limit's tail. Normal theory would stop at about half that fall in its log.
zero_count_root <- function(roots) sign(roots) * sqrt(-2 * pnorm(-abs(roots), log.p = TRUE))

# The same for a Poisson mean, after any `count` above zero. It is for the upper limit, and is a
# little further out than the lower one needs.
count_root <- function(roots, count) {
  tail <- pnorm(-abs(roots), log.p = TRUE)
  ratio <- stats::qgamma(tail, count + 1, lower.tail = FALSE, log.p = TRUE) / count
  sign(roots) * sqrt(2 * count * (ratio - 1 - log(ratio)))
}

# The modified root takes the estimate to be continuous. Where few_failures() make it move in steps,
# a 95% bound could fail about 9% of the time. So the `critical` root for each of the normal `roots`
# goes out to that of a count: the variance along its column of `moves` in theta, over the square of
# the largest step (after Fay and Feuer, 1997).
stepped_roots <- function(fit, roots, critical, moves) {
  units <- few_failures(fit)
  if (is.null(units) || length(roots) == 0) return(critical)
  data <- counted_rows(fit$data)
  scores <- row_likelihood(fit, data)$scores
  steps <- function(own) (scores[own, , drop = FALSE] %*% moves)^2
  counts <- colSums(unit_weights(data)[units$failed] * steps(units$failed)) /
    apply(steps(units$few), 2, max)
  far <- count_root(roots, pmin(counts, 1e6))
  ifelse(!is.na(far) & counts < 1e6 & (far - critical) * roots > 0, far, critical)
}

# For each coefficient, whether such an outcome makes it infinite.
is_unseen <- function(fit) {
  unseen <- boundary_of(fit)$unseen %||% matrix(0, length(fit$kinds))
  boundary_of(fit)$lost & rowSums(abs(from_bases(unseen, fit))) > 0
}

likelihood_fall <- function(fit, theta) {
  data <- counted_rows(fit$data)
  moved <- replace(fit, "theta", list(theta))
  sum(unit_weights(data) * (row_likelihood(fit, data)$values - row_likelihood(moved, data)$values))
}

# A point that gives any such outcomes a slight chance, since the likelihood is flat at the fit.
slight_outcomes <- function(fit) {
  if (is.null(fit$outward)) return(NULL)
  at <- function(share) fit$theta - share * fit$outward
  gap <- function(share) log(max(likelihood_fall(fit, at(share)), 1e-300) / 1e-3)
  theta <- cbind(at(if (gap(1) > 0) uniroot(gap, 0:1, tol = 1e-3)$root else 1))
  usable <- ifelse(is_unseen(fit), from_working(theta, fit), usable_coefficients(fit))
  nearby_peak(fit, theta, usable, 1e-3)
}

# The `origins` of some predictions, at the end of their range if those outcomes put them there.
with_unseen_ends <- function(origins, fit, positions) {
  near <- slight_outcomes(fit)
  if (is.null(near)) return(origins)
  moves <- origins - c(positions(fit, near$usable[, 1]))
  ifelse(is.finite(moves) & abs(moves) > 1, moves * Inf, origins)
}

# The points from which a prediction's profile may start: the local maxima near the cutoff of any
# of the `roots`, and those that the ends of ranges propose.
profile_starts <- function(fit, roots) {
  peaks <- peaks_within(fit, counted_rows(fit$data), roots)[c("theta", "usable", "sides", "fall")]
  proposed <- lapply(from_ends("nearby", fit, distribution_at(fit)), function(point) {
    if (point$refit) {
      near <- refit(fit, list(fixed = c(fit$fixed, point$values)))
      return(nearby_peak(fit, near$theta, near$coefficients, fit$objective - near$objective))
    }
    usable <- replace(usable_coefficients(fit), names(point$values), point$values)
    theta <- ifelse(names(usable) %in% names(point$values), to_working(usable, fit), fit$theta)
    nearby_peak(fit, theta, usable, likelihood_fall(fit, theta))
  })
  joined_peaks(c(list(peaks), proposed, list(slight_outcomes(fit))))
}

nearby_peak <- function(fit, theta, usable, fall) {
  list(theta = cbind(theta), usable = cbind(usable), sides = cbind(fit$sides), fall = fall)
}
