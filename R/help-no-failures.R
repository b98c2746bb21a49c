#' Tests with zero failures, or few: Weibayes bounds
#'
#' A qualification test often ends with no failure. The estimate of the scale is then `Inf`, and of
#' every reliability 1, but the test still sets a lower bound on life. It is where the chance that
#' no unit fails has fallen to `1 - level`. [confint()][confint.smvbs_fit],
#' [predict()][smvbs_intervals], [contrast_smvbs()] and [forecast_smvbs()] use it by default. A
#' bound on a quantile, such as the B10 life, is a one-sided tolerance bound.
#'
#' There is no upper limit. Each limit of an interval may fail equally often, here as elsewhere, so
#' the finite limit of a two-sided 95% interval is a 97.5% bound. For the usual 95% bound, give
#' `side`. `method = "profile"` and `"wald"` do not hold here.
#'
#' @section Where it applies:
#' * **A whole sample, column or failure mode** needs its shape in `fixed`, since only failures can
#'   show that. For a Weibull this is called Weibayes. The bounds take the shape as known, so try
#'   the values that you cannot rule out. Several columns must be independent.
#' * **A group in a regression** takes its shape from the others. The coefficients that set it apart
#'   are infinite, or `NaN` if they compare two such groups. The other coefficients, their errors
#'   and their limits are those of a fit without the group.
#' * **A level of a numeric stress** needs none of this if two other levels have failures. If only
#'   the highest has any, the slope is infinite and is bounded on one side.
#' * **Units that had all failed** by their first inspection are the mirror image, with a scale of
#'   zero.
#'
#' An S-N curve, or covariates that change over time, cannot be bounded in this way.
#'
#' @section Few failures:
#' An estimate that rests on a few failures among run-outs moves in steps, and default limits allow
#' for that. They do so for one failure in a sample or a group, and with a fixed shape for up to 20.
#' A Weibayes bound is then close to the usual chi-squared one on `2 * failures + 2` degrees of
#' freedom. `vignette("methods")` has the method and its coverage.
#' @seealso [demonstration_smvbs()] to plan such a test.
#' @concept Weibayes
#' @concept zero failures
#' @concept tolerance bound
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' # 30 units outlast 1,000 hours.
#' test <- data.frame(hours = 1000, failed = FALSE, count = 30)
#' fit <- fit_smvbs(
#'   survival::Surv(hours, failed) ~ 1, test,
#'   weights = count, margin = "weibull", fixed = c(shape.hours = 1.5)
#' )
#' confint(fit, side = "lower")
#' predict(fit, type = "failure", times = 2000, interval = "confidence", side = "upper")
#' @aliases Weibayes
#' @name smvbs_no_failures
NULL
