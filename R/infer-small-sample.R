# The model's own variance and degrees of freedom in a small sample.
#
# Maximum likelihood understates the scatter, and so the variance of the scale's coefficients. One
# step towards restricted maximum likelihood corrects that, and Satterthwaite's rule gives degrees
# of freedom. Both need only the derivatives of those coefficients' information. They are exact in a
# normal linear model, and in each stratum of a balanced design.
#
# Everything is on axes along which the estimates are uncorrelated, with unit variance. Those of
# `location` move the scale's coefficients alone, and those of `dispersion` move all the rest.

# NULL if the estimates have no covariance. Otherwise a list of:
#   location, dispersion   a column for each axis, in the working parameters
#   slopes                 a column for each axis of dispersion: the relative change along it in the
#                          covariance matrix of location
#   bias                   how far the estimate falls short on each axis of dispersion
#   inflation              the corrected covariance matrix of location
small_sample <- function(fit) {
  if (fit$method == "mme" || !is_regular(fit) || !any(varying_parameters(fit))) return(NULL)
  covariance <- matrix(0, length(fit$free), length(fit$free))
  covariance[fit$free, fit$free] <- suppressWarnings(covariance_of_theta(fit, "observed"))
  if (anyNA(covariance)) return(NULL)
  is_scale <- in_role(fit$kinds, "scale")
  dispersion <- explained_axes(covariance, !is_scale)
  location <- explained_axes(covariance - tcrossprod(dispersion), is_scale, diag(covariance))
  p <- ncol(location)
  slopes <- information_slopes(fit, location, dispersion)
  bias <- c(crossprod(slopes, c(diag(p)))) / 2
  # A linear model loses the most when it has one row to spare.
  restore <- function(lost) 1 / (1 - pmin(pmax(lost, 0), p / (p + 1)))
  inflation <- matrix_function(matrix(slopes %*% bias, p), restore)
  list(
    location = location, dispersion = dispersion, slopes = slopes, bias = bias,
    inflation = inflation
  )
}

# A square root of the part of a covariance that the `chosen` parameters explain. It may be
# singular, which is judged against the `variances`.
explained_axes <- function(covariance, chosen, variances = diag(covariance)) {
  chosen <- chosen & variances > 0
  if (!any(chosen)) return(covariance[, 0, drop = FALSE])
  errors <- sqrt(variances[chosen])
  parts <- eigen(covariance[chosen, chosen] / tcrossprod(errors), symmetric = TRUE)
  kept <- parts$values > 1e-12
  weights <- parts$vectors[, kept, drop = FALSE] / outer(errors, sqrt(parts$values[kept]))
  covariance[, chosen, drop = FALSE] %*% weights
}

# Applies `f` to the eigenvalues of a symmetric matrix.
matrix_function <- function(x, f) {
  if (length(x) == 0) return(x)
  parts <- eigen(x, symmetric = TRUE)
  parts$vectors %*% (f(parts$values) * t(parts$vectors))
}

# The derivatives of `f(fit)` along each of the `axes`, side by side.
slopes_along <- function(fit, axes, f, step = 1e-3) {
  at <- function(move) c(f(replace(fit, "theta", list(fit$theta + move))))
  slope <- function(k) (at(step * axes[, k]) - at(-step * axes[, k])) / (2 * step)
  do.call(cbind, lapply(seq_len(ncol(axes)), slope))
}

# Third derivatives of the log-likelihood: twice in location, and once in dispersion. They are taken
# along whichever kind has fewer axes.
information_slopes <- function(fit, location, dispersion) {
  p <- ncol(location)
  q <- ncol(dispersion)
  if (p * q == 0 || !has_smooth_likelihood(fit)) return(matrix(0, p^2, q))
  problem <- core_problem(counted_rows(fit$data), fit, fit$bases)
  curvature <- function(at, axes) {
    found <- cpp_likelihood(problem, likelihood_theta(at), thread_count())
    hessian <- found$hessian * if (is.finite(found$value)) 1 else NaN
    crossprod(location, hessian %*% (axes * dependence_slopes(at)))
  }
  slopes <- if (q <= p) {
    slopes_along(fit, dispersion, function(at) curvature(at, location))
  } else {
    found <- slopes_along(fit, location, function(at) curvature(at, dispersion))
    matrix(aperm(array(found, c(p, q, p)), c(1, 3, 2)), p^2, q)
  }
  replace(slopes, !is.finite(slopes), 0)
}

all_axes <- function(sample) cbind(sample$location, sample$dispersion)
