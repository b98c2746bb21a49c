#' Fit a Birnbaum-Saunders model
#'
#' Fits a lifetime model by maximum likelihood, to one or several positive measurements for each
#' unit. The data may have covariates, censoring, late entry and missing values. By default, one
#' column gets the ordinary Birnbaum-Saunders distribution, with shape alpha and median beta, and
#' several columns get the skewed model of [dsmvbs()], unless the data plainly reject that: see
#' [smvbs_choice]. [smvbs_terms] defines the terms of this manual.
#'
#' @section Which call for which data:
#' | **Data** | **Call** | **More** |
#' |---|---|---|
#' | Columns of measurements | `fit_smvbs(frame)` | [smvbs_models] |
#' | A life test with run-outs | `Surv(time, status) ~ stress` | Formulas, below |
#' | Late entry | `Surv(entry, time, status) ~ 1` | [lifetimes()] |
#' | Several censored columns | `lifetimes(a, b) ~ age` | [lifetimes()] |
#' | Competing modes of failure | `failure_modes(time, cause) ~ 1` | [failure_modes()] |
#' | Units that never fail | `cure = ~1` | [smvbs_cure] |
#' | An S-N test | `Surv(cycles, status) ~ sn_curve(stress)` | [sn_curve()] |
#' | Pairs or clusters, in rows | `unit = litter` | [smvbs_long] |
#' | Covariates that change | `Surv(start, stop, status) ~ x, id = item` | [smvbs_long] |
#'
#' The likelihood often has several peaks, so the fit searches for the highest, without random
#' numbers. If that is at an infinite parameter, the fit warns: see [smvbs_boundary]. A model that
#' you name is fitted as named, and its print has a note if the data contradict it.
#'
#' @section Formulas:
#' A formula gives an accelerated failure time model. In `cbind(t1, t2) ~ log(stress) + alloy`, the
#' log of each response's beta is linear in the covariates, with its own coefficients. The left side
#' may be a column, `cbind()`, `Surv()`, [lifetimes()] or [failure_modes()], and the right side is
#' read as [lm()] reads it.
#' As there, variables are found in `data`, and then where the formula was written. Those of
#' `weights`, `subset`, `unit`, `component` and `id` are too, or else where the fit is called.
#' [smvbs_data] says how times with units, dates and other classes are read.
#'
#' @section Names of the parameters:
#' [coef()], `fixed` and `start` use these names, in this order. Unnamed columns are called `T1`,
#' `T2` and so on.
#'
#' | **Parameter** | **Name** | **With covariates** |
#' |---|---|---|
#' | Shape | `alpha.<column>` | `alpha.<column>:<term>`, for log alpha |
#' | Scale | `beta.<column>` | `<column>:<term>`, for log beta |
#' | Cured share | `cure.<column>` | `cure.<column>:<term>`, for its logit |
#' | Dependence | `lambda`, `rho.<column>.<column>` or `rho` | |
#' | Slant | `slant.<column>` | |
#' | Degrees of freedom | `df` | |
#'
#' The other margins have `sigma` and `scale` in place of `alpha` and `beta`.
#'
#' @param x A numeric matrix, data frame or vector, with a row for each unit; a [lifetimes()] or
#'   `Surv()` object; or a formula.
#' @param data Data frame that holds a formula's variables.
#' @param dependence String: how a unit's lifetimes are joined. It is `"skew"`, `"independent"`,
#'   `"gaussian"`, `"t"`, `"skew-normal"` or `"skew-t"`: see [smvbs_models]. `"auto"` leaves it
#'   [open][smvbs_choice].
#' @param generator A [generator][generators], which sets the weight of the tails; or a list with
#'   one for each margin and then the one that does the skewing. It is for the dependences `"skew"`,
#'   `"independent"` and `"gaussian"`.
#' @param method String: `"mle"` for maximum likelihood, `"mme"` for modified moments, or
#'   `"penalized"` to keep lambda finite. `"auto"` is `"mle"`, but penalized for a slant or where
#'   lambda would be infinite. See [smvbs_models].
#' @param fixed,start Named numeric vectors of parameters to hold, and to start from. The values are
#'   plain numbers, in the units of the data.
#' @param weights Numeric vector of frequency weights: 2 equals a repeated row. It may name a column
#'   of the data, which is then not a response. The rows of one `unit` share a weight. A factor's
#'   level with no weight is dropped with its rows.
#' @param subset Logical or index vector of the rows to fit.
#' @param na.action Function for rows with `NA`. The default drops them, and the printed fit counts
#'   them. [na.pass()] keeps the other responses of such a row, which assumes that values are
#'   missing at random.
#' @param control List from [smvbs_control()].
#' @param ... Must be empty.
#' @param formula Formula: another name for a formula in `x`.
#' @param shape One-sided formula for log alpha, for scatter that changes with stress or other
#'   covariates. Its variables are found as those of `x` are.
#' @param unit,component Vectors of labels for [long data][smvbs_long], found in `data` as `weights`
#'   is: the unit that each row belongs to, and which of its lifetimes it is. Like `shape`, they
#'   need a formula in `x`.
#' @param margin Character vector: the distribution of each lifetime. It is `"bs"` for
#'   Birnbaum-Saunders, `"lognormal"`, `"weibull"`, `"loglogistic"` or `"weibull-modes"`. Give one
#'   for all columns, or one for each, in their order or by name. `"auto"` leaves it
#'   [open][smvbs_choice].
#' @param cure One-sided formula for the logit of the [share that never fails][smvbs_cure], or
#'   `NULL` for none. If neither this nor `margin` is given, a constant share is a candidate.
#' @param id Vector of labels, found in `data`: rows that share one are successive
#'   [spells][smvbs_long] of one lifetime.
#' @param correlation One-sided formula: the [correlation][smvbs_correlation] of the rows of a
#'   `unit`. It is `~1` for exchangeable rows, `~ serial(time)`, `~ nested(group)`, or a factor with
#'   a correlation for each level, and implies `dependence = "gaussian"`. With `NULL`, default tests
#'   and intervals [allow for a correlation of any shape][smvbs_long].
#' @return An object of class `smvbs_fit`. It is plain R data that includes the observations and a
#'   format version, so it works after [saveRDS()] in a new process. Read it through its
#'   [methods][smvbs_fit], and through the flags `$converged` and `$boundary`.
#' @seealso [confint.smvbs_fit()], [lr_test()], [gof_smvbs()], [predict.smvbs_fit()],
#'   [plot.smvbs_fit()], [bootstrap_smvbs()], and [smvbs-interop] for other packages
#' @examples
#' fit <- fit_smvbs(volle)
#' summary(fit)
#'
#' fit_smvbs(volle, generator = gen_t(4), fixed = c(lambda = 1))
#' fit_smvbs(trees)
#' fit_smvbs(cars, dependence = "t")
#' fit_smvbs(cars, dependence = "gaussian", margin = "weibull")
#' fit_smvbs(cbind(mpg, qsec) ~ log(wt), mtcars)
#'
#' fit_smvbs(dist ~ log(speed), cars, shape = ~ log(speed))
#' fit_smvbs(uptake ~ log(conc) + Type, CO2, dependence = "gaussian", unit = Plant)
#' @export
fit_smvbs <- function(x, data, dependence = "auto", generator = gen_normal(), method = "auto",
                      fixed = NULL, start = NULL, weights, subset, na.action,
                      control = smvbs_control(), ..., formula, shape = ~1, unit, component,
                      margin = "auto", cure = NULL, id, correlation = NULL) {
  check_foreign_arguments(...names())
  check_no_dots(...)
  call <- match.call()
  if (!missing(formula)) {
    check_is_formula(formula)
    if (!missing(x)) {
      check_is_data(x, alone = missing(data))
      data <- x
    }
    x <- formula
    call <- formula_as_x(call)
  }
  if (missing(x)) abort("`x` is missing. It takes a matrix, a data frame, a vector or a formula.")
  env <- parent.frame()
  formulas <- c(
    shape = if (!missing(shape)) check_one_sided(shape, "shape"),
    cure = check_one_sided(cure, "cure")
  )
  if (inherits(refusing_surv_faults(x), "formula")) {
    formulas <- c(formulas, scale = x)
    if (missing(data)) data <- NULL
    home <- formula_home(x, data)
    call <- with_arguments_at(call, row_arguments, column_names(data), env, home, as_lm = TRUE)
    placing <- correlation_argument(correlation, column_names(data), home)
  } else {
    if (!missing(data)) refuse_without_formula(x, "data")
    data <- x
    placing <- NULL
    call <- call[!names(call) %in% c("weights", "subset")[c(missing(weights), missing(subset))]]
    call <- with_arguments_at(call, row_arguments, names(x), env, env)
  }
  sample <- read_sample(formulas, env = env, list(
    columns = data, arguments = c(given_row_arguments(call), placing),
    na_action = if (!missing(na.action)) na.action %||% na.pass
  ))
  if (!is.null(correlation) && is_auto(dependence)) call$dependence <- correlated_dependence
  specification <- list(
    cure = cure, margin = margin, dependence = dependence, generator = generator,
    correlation = correlation, method = method, control = control, fixed = fixed
  )
  given <- !c(
    margin = missing(margin), cure = missing(cure), generator = missing(generator),
    shape = missing(shape)
  )
  first <- first_candidate(specification, sample, start, names(which(given)))
  model <- check_specification(first$specification, sample)
  fit <- reported_fit(model, written_call(call, env), start, first$open)
  warn_of_fit(fit, TRUE)
  fit
}

check_is_formula <- function(formula) {
  if (!inherits(formula, "formula")) {
    abort("`formula` must be a formula, but it is ", described(formula), ". Data go in `x`.")
  }
}

# Beside `formula`, `x` can only be the data.
check_is_data <- function(x, alone) {
  if (!alone || inherits(x, "formula")) {
    abort("`formula` is another name for `x`. Give one of them, and name the other arguments.")
  }
}

# A fit's call has one spelling. In fit_smvbs(formula = y ~ x, frame), R matches the data to `x`.
formula_as_x <- function(call) {
  if (is.null(call$formula)) return(call)
  names(call)[names(call) == "x"] <- "data"
  names(call)[names(call) == "formula"] <- "x"
  match.call(fit_smvbs, call)
}
