#' Intervals for predictions
#'
#' [predict()][predict.smvbs_fit] gives two kinds of interval. `interval = "confidence"` bounds a
#' property of the whole population, such as its B10 life. `interval = "prediction"` bounds the
#' lifetime of one new unit. With `side = "lower"` or `"upper"`, either gives a one-sided bound.
#'
#' @section Confidence intervals:
#' Every `type` of prediction takes every `method`. Profile and calibrated limits agree from one
#' type to another: at the lower limit of B10, the lower limit of the reliability is 0.9. That holds
#' even where the estimate of the reliability rounds to 1.
#' * `"calibrated"`, the default, is the profile interval with the correction for small samples that
#'   [confint.smvbs_fit()] describes. It uses no random numbers.
#' * `"profile"` holds every value that a likelihood ratio test does not reject. A limit is infinite
#'   when the data allow that.
#' * `"wald"` is the quickest, and what most other programs print. In a small sample its lower limit
#'   on the B10 life is too high, which is the unsafe side.
#'
#' `vignette("methods", package = "smvbs")` has the coverage of each in simulations.
#'
#' @section When the call left the model open:
#' A few dozen failures seldom tell one law from another, yet the laws disagree about early
#' failures. So if [fit_smvbs()] chose any part of the model, a calibrated limit is the furthest of
#' the reported model's and those of every candidate within 4 of the best AIC. With one response,
#' it also covers the estimates of the laws within 8. That holds for predictions of every type, new
#' units, [forecasts][forecast_smvbs()] and the bands of plots.
#'
#' Estimates, the intervals of parameters, and `"profile"` and `"wald"` limits are the reported
#' model's alone. For calibrated limits from one model, name it in the call.
#'
#' The printed result says which candidates widened it. Its attribute `"widened_by"` is a matrix
#' with the result's row names and the columns `lower` and `upper`. It names the candidate that set
#' each limit, or has `NA` for the reported model. It is absent if no limit was widened.
#'
#' A cure or heavy tails count only if they improve their law's AIC. A mean has no upper limit if it
#' is infinite under a candidate, as it is with a cure. A candidate that cannot be fitted, or cannot
#' answer, is left out with a warning of class `smvbs_candidate`.
#'
#' If no candidate fits a response, every prediction of it gives a warning of class `smvbs_misfit`,
#' and the limits also cover those of the Kaplan-Meier or Turnbull estimate. With covariates, that
#' estimate pools the units by their fitted cumulative hazards. Where the data end, a limit is the
#' end of its range: for example, a reliability has the lower limit 0 after the last time seen.
#'
#' A system of columns has the estimate of its units' first failures. Hazards, densities and
#' predictions with `given` have none. Nor has a system in long data, under a history, with its own
#' threshold for each lifetime, or whose lifetimes entered at different ages. Their limits cover
#' only the candidates, as the warning says. In place of a hazard, ask for the chance of failure
#' within a span, with `survived`.
#'
#' @section Wald intervals:
#' These use the delta method on the log scale or, for a reliability, on the complementary log-log
#' scale. A restricted mean is treated as an average reliability. Under `durations`, a quantile's
#' limits come from those of the log of the damage.
#'
#' They are refused when the dependence is on its boundary. When alpha is infinite, they take that
#' as known. A predicted time that is infinite or zero for that reason has `NA` for its other limit,
#' with a warning. So does a mean that is infinite at the estimate but not nearby.
#'
#' @section The lifetime of a new unit:
#' A prediction interval allows both for the scatter of lifetimes and for the uncertainty of the
#' fit. To do so, it averages the chance of failure by each time over that chance's confidence
#' limits at all levels. Those limits come from `method`. No random numbers are used.
#'
#' The `estimate` is the median or the mean, as `type` says. The upper limit is `Inf` if the unit
#' may well never fail, or if that limit is over a million times beyond both the fitted quantile and
#' the data. The lower limit can likewise be zero. For the number of failures among many units, see
#' [forecast_smvbs()].
#' @examples
#' fit <- fit_smvbs(trees["Volume"])
#'
#' # With 95% confidence, nine tenths of all trees are larger than `lower`.
#' predict(fit, type = "quantile", p = 0.1, interval = "confidence", side = "lower")
#'
#' # One new tree is larger than `lower` with a chance of 95%.
#' predict(fit, interval = "prediction", side = "lower")
#' @name smvbs_intervals
NULL
