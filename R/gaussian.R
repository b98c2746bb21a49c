#' The multivariate Birnbaum-Saunders distribution with Gaussian dependence
#'
#' The model of Kundu, Balakrishnan and Jamalizadeh (2010): the latent scores are jointly normal
#' with correlation matrix `corr`. Unlike [dsmvbs()], it can express any correlation between any
#' pair.
#'
#' `pmvbs()` gives the same answer on every call, and leaves the random seed alone. Up to four
#' coordinates it keeps about ten significant digits in any tail. For more, it takes normal
#' probabilities from the mvtnorm package, whose accuracy is absolute, about 1e-8. Past seven
#' coordinates, or where its exact rule fails a cross-check, mvtnorm uses quasi-Monte Carlo points,
#' which are less accurate. A warning of class
#' `smvbs_accuracy` says when the error may pass 1e-6, or a thousandth of the probability.
#'
#' @inheritParams dsmvbs
#' @param corr Numeric `p` by `p` correlation matrix of the latent scores, or one number for a
#'   correlation common to all pairs. One that is not positive definite gives `NaN` with a warning.
#' @return As for [dsmvbs()].
#' @examples
#' corr <- matrix(c(1, 0.9, 0.9, 1), 2)
#' dmvbs(c(1.2, 1.5), c(0.5, 0.8), c(1, 2), corr)
#' pmvbs(c(1.2, 1.5), c(0.5, 0.8), c(1, 2), corr, lower.tail = FALSE)
#' cor(rmvbs(1000, c(0.5, 0.8), c(1, 2), corr))
#' @export
dmvbs <- function(x, alpha, beta, corr, log = FALSE) {
  parameters <- gaussian_parameters(alpha, beta, corr)
  x <- as_points(x, parameters$p, "x", parameters$unit)
  log <- check_flag(log, "log")
  if (!is.null(parameters$fill)) return(rep(parameters$fill, nrow(x)))
  a <- t(latent_columns(x, parameters$alpha, parameters$beta))
  inside <- is.finite(colSums(a^2))
  whitened <- forwardsolve(parameters$factor, a[, inside, drop = FALSE])
  jacobians <- log_jacobian(t(x[inside, , drop = FALSE]), c(parameters$alpha), c(parameters$beta))
  value <- missing_or(x, -Inf)
  value[inside] <- colSums(jacobians - whitened^2 / 2) - sum(log(diag(parameters$factor))) -
    parameters$p * log(2 * pi) / 2
  on_scale(value, log)
}

#' @rdname dmvbs
#' @export
pmvbs <- function(q, alpha, beta, corr, lower.tail = TRUE, log.p = FALSE) {
  parameters <- gaussian_parameters(alpha, beta, corr)
  q <- as_points(q, parameters$p, "q", parameters$unit)
  sign <- if (check_flag(lower.tail, "lower.tail")) 1 else -1
  log <- check_flag(log.p, "log.p")
  if (!is.null(parameters$fill)) return(rep(parameters$fill, nrow(q)))
  value <- missing_or(q, 0)
  known <- !is.na(value)
  a <- latent_columns(q[known, , drop = FALSE], parameters$alpha, parameters$beta)
  value[known] <- normal_log_cdf(sign * a, parameters$corr)
  on_scale(value, log)
}

#' @rdname dmvbs
#' @export
rmvbs <- function(n, alpha, beta, corr) {
  joint_draws(n, gaussian_parameters(alpha, beta, corr))
}

# For each row, NA or NaN if it holds one, and otherwise `value`.
missing_or <- function(x, value) {
  result <- rep(value, nrow(x))
  places <- which(is.na(x), arr.ind = TRUE)
  result[places[, 1]] <- x[places]
  result
}

gaussian_parameters <- function(alpha, beta, corr) {
  parameters <- joint_parameters(alpha, beta, 0, gen_normal())
  parameters$corr <- as_correlation(corr, parameters$p)
  if (anyNA(parameters$corr)) parameters$fill <- parameters$corr[is.na(parameters$corr)][1]
  if (!is.null(parameters$fill)) return(parameters)
  parameters$factor <- tryCatch(t(chol(parameters$corr)), error = function(error) NULL)
  if (is.null(parameters$factor)) {
    warn("nan", "NaNs produced: `corr` must be positive definite.")
    parameters$fill <- NaN
  }
  parameters
}

as_correlation <- function(corr, p) {
  corr <- unname(check_numeric(corr, "corr"))
  if (length(corr) == 1) return(replace(matrix(corr, p, p), diag(p) == 1, 1))
  if (!identical(dim(corr), c(p, p))) {
    abort(
      "`corr` must be a ", p, " by ", p, " matrix or one number, but it is ", described(corr), "."
    )
  }
  if (any(abs(c(corr - t(corr), diag(corr) - 1)) > 1e-8, na.rm = TRUE)) {
    abort(
      "`corr` must be symmetric with ones on its diagonal. For a covariance matrix, use cov2cor()."
    )
  }
  replace((corr + t(corr)) / 2, diag(p) == 1, 1)
}
