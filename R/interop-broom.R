#' Methods for broom, sandwich and lmtest
#'
#' These are registered when the generics or sandwich package is loaded. With them,
#' `lmtest::coeftest()`, `lmtest::lrtest()`, `sandwich::sandwich()` and `sandwich::vcovCL()` work on
#' a fit. Note that `coeftest()` gives lambda a Wald test, which misleads: use [lr_test()].
#'
#' @param x A fit from [fit_smvbs()].
#' @param conf.int Logical: whether to add confidence intervals.
#' @param conf.level Number: their level.
#' @param data Data frame to add columns to, with the rows that were fitted, or all those given if
#'   some were dropped for missing values. The default is the data that the fit holds.
#' @param newdata Data frame of covariates to predict for instead.
#' @param ... For `tidy()`, arguments of [confint.smvbs_fit()].
#' @return
#' * `tidy()`: a row for each parameter. Regression coefficients have a Wald test. Lambda, or a
#'   single correlation, has the likelihood ratio test, with its signed root as the statistic.
#' * `glance()`: one row on the fit as a whole.
#' * `augment()`: the data, with each response's fitted median in `.fitted.<column>` and its
#'   quantile residual in `.resid.<column>`. For censored data, `.censored.<column>` marks the
#'   residuals that are only conditional means.
#' * `estfun()`: each row's score for the estimated parameters. A row is repeated as often as its
#'   weight says, so the `cluster` of `vcovCL()` must be repeated likewise.
#' * `bread()`: [vcov()] times [nobs()].
#'
#' The first three are tibbles if that package is installed.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- fit_smvbs(volle)
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' generics::augment(fit)
#' @name tidiers
NULL

# nolint start: object_name_linter.

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.smvbs_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  fit <- check_fit(x)
  errors <- standard_errors(fit)
  statistic <- ifelse(fit$kinds == "term", fit$coefficients / errors, NA_real_)
  null <- independence_constraint(fit)
  if (length(null) == 1 && fit$method != "mme") {
    statistic[names(null)] <- sign(fit$coefficients[names(null)]) *
      sqrt(lr_test(fit, null)$statistic)
  }
  table <- data.frame(
    term = names(fit$kinds), estimate = fit$coefficients, std.error = errors, statistic = statistic,
    p.value = 2 * pnorm(-abs(statistic)), row.names = NULL
  )
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- unname(confint(fit, names(fit$kinds), conf.level, ...))
  } else {
    check_no_dots(...)
  }
  as_tidy(table)
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.smvbs_fit <- function(x, ...) {
  fit <- check_fit(x)
  as_tidy(data.frame(
    dependence = fit$dependence, generator = generator_label(used_generators(fit)),
    method = fit$method, df = sum(fit$free), logLik = fit$loglik, AIC = AIC(fit), BIC = BIC(fit),
    nobs = nobs(fit), converged = fit$converged, boundary = fit$boundary
  ))
}

#' @rdname tidiers
#' @exportS3Method generics::augment
augment.smvbs_fit <- function(x, data = NULL, newdata = NULL, ...) {
  check_no_dots(...)
  fit <- check_fit(x)
  labelled <- function(prefix, values) {
    setNames(as.data.frame(unname(values[, , drop = FALSE])), paste0(prefix, fit$data$columns))
  }
  if (!is.null(newdata)) {
    return(as_tidy(cbind(newdata, labelled(".fitted.", predict(fit, newdata)))))
  }
  data <- data %||% held_data(fit)
  dropped <- fit$na.action
  whole <- nrow(data) == nrow(fit$data$lower) + length(dropped)
  fit$na.action <- if (whole && length(dropped) > 0) structure(dropped, class = "exclude")
  residuals <- residuals(fit)
  if (nrow(data) != nrow(residuals)) {
    abort("`data` has ", counted(nrow(data), "row"), ", but the fit has ", nrow(residuals), ".")
  }
  result <- cbind(data, labelled(".fitted.", fitted(fit)), labelled(".resid.", residuals))
  censored <- attr(residuals, "censored")
  as_tidy(if (is.null(censored)) result else cbind(result, labelled(".censored.", censored)))
}

# nolint end

# The responses, with a censored one at its limit, and the covariates.
held_data <- function(fit) {
  data <- fit$data
  values <- ifelse(data$lower > 0, data$lower, data$upper %||% data$lower)
  responses <- setNames(as.data.frame(unname(replace(values, values == Inf, NA))), data$columns)
  if (is.null(data$model)) responses else cbind(responses, data$model$frame[-1])
}

as_tidy <- function(table) {
  if (!requireNamespace("tibble", quietly = TRUE)) return(table)
  tibble::as_tibble(table, .name_repair = "minimal")
}
