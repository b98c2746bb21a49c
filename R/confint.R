#' Confidence intervals
#'
#' @param object A fit from [fit_smvbs()], or a result of [bootstrap_smvbs()].
#' @param parm Names or positions of parameters. The default is all that were estimated; a fixed one
#'   gets `NA`.
#' @param level Number: the confidence level.
#' @param method String:
#' * `"profile"`: the smallest interval that holds every value which a likelihood ratio test does
#'   not reject. It is open on one side, with an infinite limit, when the data allow an infinite
#'   lambda or alpha.
#' * `"wald"`: the estimate plus or minus a multiple of its standard error. It is poor for lambda,
#'   and `NA` on a boundary. It is the default for moment estimates, which have no profile.
#' * `"bootstrap"`: percentiles of [bootstrap_smvbs()].
#' @param type String: for Wald intervals, the kind of standard error, as in [vcov.smvbs_fit()]. For
#'   bootstrap intervals, it may be `"parametric"` or `"nonparametric"`.
#' @param ... For bootstrap intervals, arguments of [bootstrap_smvbs()], such as `R`.
#' @details With fewer than about 100 rows, the skewed model's default intervals for lambda and beta
#'   cover too little: take them from a fit with `method = "penalized"` instead.
#'   `vignette("methods", package = "smvbs")` gives the coverage in simulations.
#' @return A matrix with a row for each parameter, and its lower and upper limit.
#' @examples
#' fit <- fit_smvbs(volle)
#' confint(fit)
#' confint(fit, "lambda", method = "wald", type = "expected")
#' @export
confint.smvbs_fit <- function(object, parm, level = 0.95,
                              method = c("profile", "wald", "bootstrap"),
                              type = "observed", ...) {
  fit <- check_fit(object)
  if (missing(method) && fit$method == "mme") method <- "wald"
  method <- check_choice(method, "method", c("profile", "wald", "bootstrap"))
  parm <- chosen_parameters(fit, if (!missing(parm)) parm)
  check_level(level)
  if (method == "bootstrap") {
    replicates <- if (missing(type)) {
      bootstrap_smvbs(fit, ...)
    } else {
      bootstrap_smvbs(fit, type = type, ...)
    }
    return(confint(replicates, parm, level))
  }
  check_no_dots(...)
  if (method == "wald") {
    margin <- outer(standard_errors(fit, type)[parm], c(-1, 1) * qnorm((1 + level) / 2))
    return(label_interval(fit$coefficients[parm] + margin, parm, level))
  }
  if (!identical(type, "observed")) {
    abort(
      "`type` chooses a standard error, which a profile interval does not use. ",
      "Add method = \"wald\"."
    )
  }
  label_interval(
    profile_intervals(check_likelihood_fit(fit, "A profile interval"), parm, level), parm, level
  )
}

#' @rdname confint.smvbs_fit
#' @export
confint.smvbs_bootstrap <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  parm <- chosen_parameters(object, if (!missing(parm)) parm)
  check_level(level)
  # Order statistics, since interpolating beside an infinite replicate has no meaning.
  limits <- vapply(parm, function(name) {
    values <- object$estimates[, name]
    undetermined <- sum(is.nan(values))
    values <- sort(values)
    if (length(values) == 0 || !object$free[match(name, names(object$kinds))]) {
      return(c(NA_real_, NA_real_))
    }
    rank <- max(floor((length(values) + undetermined + 1) * (1 - level) / 2 + 1e-9), 1)
    rank <- rank - undetermined
    if (rank < 1) c(-Inf, Inf) else values[c(rank, length(values) + 1 - rank)]
  }, numeric(2))
  label_interval(t(limits), parm, level)
}

label_interval <- function(limits, parm, level) {
  percents <- 100 * (1 + c(-level, level)) / 2
  percents <- plain_text(format(percents, trim = TRUE, scientific = FALSE, digits = 3))
  matrix(limits, ncol = 2, dimnames = list(parm, paste(percents, "%")))
}
