#' Long data: pairs, clusters and spells
#'
#' @description
#' In long data, several rows belong together. Three arguments of [fit_smvbs()] say how. Each is
#' found in `data`, and needs a formula. [smvbs_terms] defines the terms.
#'
#' | **The rows are** | **Example** | **Give** |
#' |---|---|---|
#' | Different lifetimes of one unit | A patient's two eyes | `unit` and `component` |
#' | Members of a cluster, or repeated measures | A rat's weight each week | `unit` |
#' | Correlated in a known way | Visits, or twins | `unit`, [correlation][smvbs_correlation] |
#' | Successive spells of one lifetime | A step-stress test | `id` |
#'
#' @section Pairs and clusters:
#' With `unit`, each row is one lifetime, and the rows of a unit are dependent. They may come in any
#' order, and their covariates may differ. `unit` is R code, not a formula, so join two labels as
#' `paste(site, no)`. There is one set of coefficients, named as for one response.
#'
#' `component` says which of its unit's lifetimes each row is, and a unit may lack some. The
#' components share their coefficients unless a formula tells them apart. With `component = part`,
#' the formula `time ~ 0 + part + part:x` and `shape = ~ 0 + part` give each its own, as if each
#' were a column of wide data.
#'
#' Without `component` or `correlation`, the model takes a unit's rows to be exchangeable. The
#' default dependence is then Gaussian, which has one correlation, `rho`, and takes clusters of any
#' size, as a frailty model does. It may be negative, down to a [floor][smvbs_boundary]. The
#' skewed model needs clusters of one size. The t, skew-normal and skew-t dependences need
#' `component`, so give a cluster heavy tails through its `generator`.
#'
#' `subset` and `na.action` act on rows, and there is a residual and a fitted value for each row.
#' `weights`, [nobs()], the sandwich covariance and the bootstrap count units.
#'
#' @section Tests and intervals for clusters:
#' Repeated measures are seldom exchangeable: subjects' slopes differ, and near times are more alike
#' than far ones. So with `unit` alone, default tests and intervals allow for a correlation of any
#' shape. They rest on how the units differ, through a sandwich that is corrected for few units, and
#' so do the standard errors in tables and those that [other packages][smvbs-interop] get. The
#' printed fit says when that changes the width of an interval by a third or more.
#'
#' [correlation][smvbs_correlation] says what holds, as `~1` does for exchangeable rows, and gives
#' the model's own tests and intervals. For an effect within a few units these are narrower. Pairs
#' have only one correlation, so for them `~1` changes nothing.
#'
#' These are always the model's own: the estimates, [vcov()], the methods `"wald"` and `"profile"`,
#' tests with `calibrate = FALSE`, and the parametric bootstrap. So is the joint law behind a
#' prediction for a system or with `given`. Under censoring, a wrong correlation can also bias the
#' estimates, which no interval allows for.
#'
#' @section Spells, for covariates that change with time:
#' With `id`, the rows of `Surv(start, stop, status)` that share a label are successive spells of
#' one lifetime. They may come in any order, but must not overlap or leave gaps.
#'
#' Damage adds up by Miner's rule, as in the cumulative exposure model. Each spell adds its length
#' divided by the beta of its own covariates. The total at failure follows the margin, with a scale
#' of 1. So `shape`, `cure` and `weights` must not change within a lifetime.
#'
#' A first start above zero is late entry, and the time before it is taken to have had the first
#' spell's covariates. A lifetime with an `NA` in any spell is dropped whole, but an empty spell
#' from 0 to 0 is passed over. [nobs()], residuals, the sandwich covariance and the bootstrap count
#' lifetimes, in the sorted order of `id`; or units, if there is a `unit` too.
#'
#' Do not leave out `id` for such data. Each spell would then be a unit that enters late, with the
#' hazard of its own covariates, which is a different model. With `unit` but no `id`, rows that are
#' successive spells, as `survival::survSplit()` makes, are refused. Rows that may only look like
#' spells, because their ages are rounded, get a warning.
#'
#' @section Predictions:
#' In [predict()][predict.smvbs_fit], each row of `newdata` is one lifetime, as in the fit. For a
#' history of spells, see [smvbs_stress].
#'
#' With `system = TRUE` or `given`, `newdata` must also say which rows belong together. It needs the
#' variables that `unit` and `component` used, or columns named `unit` and `component` (`.unit` or
#' `.component`, if a covariate has the plain name), and any variable of `correlation`.
#' * A system is the rows that share a unit, and the result has a row for each unit, in sorted
#'   order. Without `newdata`, each system has every component, observed or not. Its result is `NA`,
#'   with a warning, if the covariates of a missing component cannot be told from its label or its
#'   unit.
#' * `given` can name components, as in `c(left = 30)`. Or it can have a value for each row under
#'   the response's name, with `NA` for the rows to predict. Each row is predicted given the known
#'   rows of its unit, which may be censored, and those get `NA`.
#' * A data frame of `times` can name a threshold for each component.
#' @seealso `vignette("multivariate")` for pairs and clusters, and `vignette("lifetimes")` for
#'   spells.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit_smvbs(
#'   Surv(time, status) ~ trt, diabetic,
#'   dependence = "gaussian", margin = "lognormal", unit = id, component = eye
#' )
#' fit_smvbs(Surv(time, status) ~ rx, rats, unit = litter)
#'
#' # A step-stress test, with a row for each unit: 20 volts, and then 30 from 500 hours.
#' hours <- c(120, 310, 440, 505, 515, 530, 545, 570, 600, 600)
#' test <- data.frame(item = 1:10, hours = hours, failed = hours < 600)
#' steps <- survSplit(Surv(hours, failed) ~ item, test, cut = 500, episode = "step")
#' steps$volts <- c(20, 30)[steps$step]
#' fit_smvbs(Surv(tstart, hours, failed) ~ log(volts), steps, margin = "weibull", id = item)
#' @name smvbs_long
NULL
