#' Design stresses, and life under loads that vary
#'
#' From a fit with covariates, [predict()][predict.smvbs_fit] can find the stress that gives a
#' required life, and the life under a history of stresses. Both take the
#' [intervals][smvbs_intervals] of any other prediction.
#'
#' @section The stress for a life:
#' `type = "stress"` gives the value of a variable at which a share `p` of units has failed by
#' `times`. The argument `stress` names the variable, if the model has several. The others are held
#' as in `newdata`, where any values of the stress itself are ignored. The result is on the
#' variable's own scale: a temperature, say, even if the formula has its reciprocal. For an
#' [sn_curve()], `times = Inf` gives the fatigue limit of that share.
#'
#' The fitted life must only fall, or only rise, over the stresses that were tested, or the request
#' is refused. If it turns back outside that range before the share is reached, the result is `NA`,
#' with a warning.
#'
#' If no stress gives the share, or the data set no confidence limit, the result is the end of the
#' variable's range. That is where the formula stops being defined, such as 0 for `log(stress)`, or
#' else infinity. A value more than 270 times the tested range away is also reported as that end.
#' Near a finite end, distances are measured on the log scale.
#'
#' @section Loads that vary:
#' With `durations`, the rows of `newdata` are successive steps in the life of one unit, and the
#' result is as for one row. The last step goes on for ever. With `cycle = TRUE`, the steps repeat
#' instead, as a block of a load spectrum does, and their durations default to the column
#' `durations`. Named durations go to the rows that have those names or labels.
#'
#' Damage adds up by Miner's rule. A unit that is at the \eqn{p}-quantile of life under one load is
#' taken to be at that quantile under every load. Each step adds its duration divided by that
#' quantile, and the unit fails when the sum reaches 1. So the order of loads does not change their
#' damage, and a load below a unit's fatigue limit does none. For a mean life, the first 64 cycles
#' are followed step by step, and the steps of later ones are taken as evenly mixed.
#'
#' Without `newdata`, a fit with [`id`][smvbs_long] predicts under each lifetime's own spells, of
#' which the last goes on for ever.
#' @seealso [contrast_smvbs()] for acceleration factors; `vignette("fatigue", package = "smvbs")`
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' data(reliability, package = "survival")
#' motors <- fit_smvbs(survival::Surv(time, status) ~ I(1000 / (temp + 273.15)), imotor)
#'
#' # A lower 95% bound on the temperature that gives a B10 life of 20,000 hours.
#' predict(motors, type = "stress", p = 0.1, times = 20000, interval = "confidence", side = "lower")
#'
#' # The B10 life if each day has 20 hours at 130 degrees and 4 at 170.
#' day <- data.frame(temp = c(130, 170))
#' predict(motors, day, "quantile", p = 0.1, durations = c(20, 4), cycle = TRUE)
#' @name smvbs_stress
NULL
