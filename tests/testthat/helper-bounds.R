limits_of <- function(fit, ..., method = "profile") {
  found <- predict(fit, ..., interval = "confidence", method = method)
  cbind(found$lower, found$upper)
}

# Each unit's log-likelihood in plain R, for a normal margin with right censoring.
plain_units <- function(time, failed, alpha, beta) {
  a <- (sqrt(time / beta) - sqrt(beta / time)) / alpha
  density <- dnorm(a, log = TRUE) + log((time + beta) / (2 * alpha * sqrt(beta) * time^1.5))
  ifelse(rep_len(failed, length(time)) == 1, density, pnorm(-a, log.p = TRUE))
}

# The fit with other working parameters.
moved_fit <- function(fit, theta) {
  fit$theta <- theta
  fit$coefficients[] <- from_working(matrix(theta), fit)
  fit
}

# A limit is the extreme of the prediction where the likelihood has fallen by the cutoff. This finds
# it from predict()'s point values, and so shares nothing with the core's walk.
contour_limits <- function(fit, ..., cell = 1, rounds = 5) {
  weights <- unit_weights(fit$data)
  loglik <- function(theta) sum(weights * row_likelihood(moved_fit(fit, theta))$values)
  value <- function(theta) log(predict(moved_fit(fit, theta), ...)[cell])
  covariance <- solve(-fit$hessian)
  gradient <- function(f, theta) {
    steps <- diag(1e-3 * sqrt(diag(covariance)))
    apply(steps, 2, function(step) (f(theta + step) - f(theta - step)) / (2 * sum(step)))
  }
  vapply(c(-1, 1), function(side) {
    theta <- fit$theta
    for (round in seq_len(rounds)) {
      normal <- gradient(value, theta)
      along <- c(covariance %*% normal) / sqrt(c(normal %*% covariance %*% normal))
      across <- theta - fit$theta + c(covariance %*% gradient(loglik, theta))
      across <- across - along * sum(normal * across) / sum(normal * along)
      at <- function(size) fit$theta + across + side * size * along
      gap <- function(size) max(loglik(at(size)) - fit$loglik, -100) + qchisq(0.95, 1) / 2
      theta <- at(uniroot(gap, c(0.5, 3), extendInt = "downX", tol = 1e-8)$root)
    }
    exp(value(theta))
  }, 0)
}
