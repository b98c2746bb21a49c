# The delta method, for any function of a fit's coefficients.

# A row of limits for each value of `f`, and a column for each of the normal `roots`. Slopes are
# taken over a `stride`, in standard errors.
delta_limits <- function(fit, f, roots, centre = f(usable_coefficients(fit)), stride = 1e-3) {
  if (!is_regular(fit)) refuse_at_boundary(fit, "there is no valid covariance for the delta method")
  # A value at the end of its range, such as the reliability at time zero, is certain.
  errors <- ifelse(is.infinite(centre), 0, delta_errors(fit, f, stride = stride))
  moves <- outer(errors, roots)
  centre + replace(moves, which(errors[row(moves)] == 0), 0)
}

# The squares of the slopes along the principal axes of the covariance add up to the variance.
delta_errors <- function(fit, f, covariance = covariance_of_theta(fit, "observed"), stride = 1e-3) {
  if (anyNA(covariance)) {
    abort("This fit has no standard errors, so its predictions have no intervals.")
  }
  if (any(fit$free)) axes <- eigen(covariance, symmetric = TRUE)
  variances <- 0
  for (k in seq_len(sum(fit$free))) {
    step <- stride * axes$vectors[, k] * sqrt(max(axes$values[k], 0))
    move <- replace(0 * fit$theta, fit$free, step)
    ends <- from_working(cbind(fit$theta + move, fit$theta - move), fit)
    variances <- variances + ((f(ends[, 1]) - f(ends[, 2])) / (2 * stride))^2
  }
  sqrt(variances)
}
