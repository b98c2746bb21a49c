# nolint start: object_name_linter.

#' @rdname tidiers
#' @exportS3Method sandwich::estfun
estfun.smvbs_fit <- function(x, ...) {
  fit <- check_likelihood_fit(x, "estfun()")
  if (fit$boundary) {
    abort("With lambda infinite the scores do not sum to zero. Refit with method = \"penalized\".")
  }
  scores <- row_likelihood(
    fit, expand_weights(fit$data, "estfun()")
  )$scores[, fit$free, drop = FALSE]
  jacobian <- working_jacobian(fit)[fit$free, fit$free, drop = FALSE]
  if (any(fit$free)) scores <- scores %*% backsolve(jacobian, diag(ncol(scores)))
  colnames(scores) <- names(fit$kinds)[fit$free]
  scores
}

#' @rdname tidiers
#' @exportS3Method sandwich::bread
bread.smvbs_fit <- function(x, ...) vcov(x) * nobs(x)

#' @exportS3Method sandwich::vcovHC
vcovHC.smvbs_fit <- function(x, ...) {
  abort("vcovHC() needs the leverages of a linear model. Use vcov(fit, type = \"sandwich\").")
}

# lmtest pairs coef() with vcov() by position, and fixed parameters are in the first only.
#' @exportS3Method lmtest::waldtest
waldtest.smvbs_fit <- function(object, ...) {
  fits <- Filter(function(x) inherits(x, "smvbs_fit"), list(object, ...))
  if (!all(unlist(lapply(fits, `[[`, "free")))) {
    abort("waldtest() cannot handle fixed parameters. Use lr_test() or anova().")
  }
  NextMethod()
}

# nolint end
