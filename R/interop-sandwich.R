# nolint start: object_name_linter.

#' @rdname tidiers
#' @exportS3Method sandwich::estfun
estfun.smvbs_fit <- function(x, ...) {
  fit <- check_likelihood_fit(x, "estfun()")
  if (fit$boundary) {
    abort("With lambda infinite the scores do not sum to zero. Refit with method = \"penalized\".")
  }
  scores <- row_likelihood(fit, expand_weights(fit$data, "estfun()"))$scores[, fit$free, drop = FALSE]
  jacobian <- working_jacobian(fit)[fit$free, fit$free, drop = FALSE]
  if (any(fit$free)) scores <- scores %*% backsolve(jacobian, diag(ncol(scores)))
  colnames(scores) <- names(fit$kinds)[fit$free]
  scores
}

#' @rdname tidiers
#' @exportS3Method sandwich::bread
bread.smvbs_fit <- function(x, ...) vcov(x) * nobs(x)

# nolint end
