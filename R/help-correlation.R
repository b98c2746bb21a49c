#' Correlation in time, in nested groups, and by level
#'
#' @description
#' With `unit`, the argument `correlation` of [fit_smvbs()] says how the rows of a unit are
#' correlated. It implies `dependence = "gaussian"`, and goes with any margin, censoring,
#' truncation, `weights`, `shape` and `cure`. [smvbs_terms] defines the terms.
#'
#' | **`correlation =`** | **Two rows of a unit have** | **Example** |
#' |---|---|---|
#' | `~1` | `rho` | The rats of a litter |
#' | `~ serial(week)` | `rho`^d, if they are d weeks apart | A patient's visits, at any times |
#' | `~ serial(week, nugget = TRUE)` | That, times 1 - `nugget` | The same, measured with error |
#' | `~ nested(plot)` | `rho`, or `rho.plot` if they share a plot | Plots within blocks |
#' | `~ zygosity`, a factor | `rho.<level>`, by the level of their unit | Two kinds of twins |
#'
#' @details
#' The variable is found in `data`, and a row that lacks it is dropped. These are correlations of
#' the latent scores. With lognormal margins they are those of the logs, and the fits are those of
#' `nlme::gls()` with `corCompSymm()`, `corCAR1()` and `corExp(nugget = TRUE)`, and of `nlme::lme()`
#' with `random = ~ 1 | block / plot`, by maximum likelihood.
#'
#' * The `rho` of `serial()` is that of rows one unit of time apart, so it depends on that unit.
#'   Two rows at one time need a nugget. With a nugget, a unit may have at most 20 censored or
#'   truncated rows. The other structures have no such limit.
#' * Where the gaps are whole steps, and at least a quarter of them are one step, `rho` may be
#'   negative, as in `nlme::corAR1()`. The sign of the correlation then changes at each step.
#' * An estimate may be an end of its range: a `rho` of 0, a nugget of 0, or with a nugget a `rho`
#'   of 1, which is `~1`. It then has no standard error, but [confint()] gives its interval.
#' * `serial()` also fits a single series, if all rows have one value of `unit`.
#' * The labels of `nested()` count only within a unit, so units may use the same ones. As in
#'   `lme()`, `0 <= rho <= rho.plot`. An estimate at either end is common: it says that units, or
#'   plots, differ no more than by chance. It has no standard error, but [confint()] has its limits.
#' * A factor must not change within a unit. Write a numeric code as `~ factor(code)`.
#'
#' There are no random slopes. With `unit` alone, tests and intervals allow for them.
#'
#' @section Choosing one:
#' With `correlation`, tests and intervals are the model's own, calibrated. They are too narrow if
#' the structure is wrong, as `serial()` without a nugget is where units differ for good. So look at
#' `plot(fit, "correlation")`, which sets the residuals' correlation at each lag beside the fitted
#' one. The printed fit has a note if the units plainly differ more than its structure allows. If
#' none fits, use `unit` alone: see [smvbs_long].
#'
#' [anova()][lr_test] tests a structure within one that contains it:
#' * independence, within any;
#' * `~1`, within a factor, `nested()`, or `serial()` with a nugget;
#' * `serial()`, within the same with a nugget;
#' * a factor, within one that splits its levels;
#' * `~1`, `serial()` and `nested()`, within a Gaussian fit whose `component` fixes their variable.
#'
#' Rank others by AIC, with [compare_smvbs()].
#'
#' @section Predictions:
#' A prediction for one row needs only its covariates. With `given` or `system = TRUE`, `newdata`
#' also needs the variables of `unit` and `correlation`. To predict a subject's next visit, give a
#' row for each visit, and `NA` in `given` for the one to come.
#' @examples
#' chicks <- fit_smvbs(weight ~ Time, ChickWeight, margin = "lognormal", unit = Chick)
#' plot(chicks, "correlation", lag = "Time")
#'
#' serial <- update(chicks, correlation = ~ serial(Time))
#' compare_smvbs(chicks, serial)[c("model", "AIC")]
#' visits <- data.frame(Chick = "new", Time = c(0, 4, 8))
#' predict(serial, visits, given = list(weight = c(42, 66, NA)))
#' @concept repeated measures
#' @concept random effects
#' @name smvbs_correlation
NULL
