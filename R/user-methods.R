#' Basic methods for a fit
#'
#' R's usual functions for a model work on a fit from [fit_smvbs()]. [smvbs_terms] defines the
#' terms.
#'
#' @param object,x,formula A fit from [fit_smvbs()].
#' @param formula. Formula: a change to the fit's formula, as in [update.formula()].
#' @param evaluate Logical: `FALSE` returns a call that makes the new fit.
#' @param data Data frame to use in place of the rows that were fitted. The fit's `subset` and
#'   `weights` are not applied to it.
#' @param newdata Data frame or matrix of other rows, in the form of those that were fitted: with
#'   the responses, the covariates, and the columns of any `weights`, `unit`, `component` and `id`.
#' @param weights Numeric vector: the frequencies of the rows of `newdata`, or one for all, in place
#'   of the fit's column of weights. It may name a column.
#' @param na.action Function for the rows of `data` or `newdata` with `NA`. By default those of
#'   `data` are dropped, and those of `newdata` are treated as the fit's were.
#' @param use.fallback Logical: whether to count the rows of long data instead of their units.
#'   [step()] and its kin set it when they check that a change of terms has lost no data.
#' @param nsim Whole number of data sets to simulate.
#' @param seed `NULL`, or a number for [set.seed()] that leaves the caller's stream as it was.
#' @param censored Logical: whether to censor and truncate the draws as the data were, by the model
#'   in [bootstrap_smvbs()]. Each simulation is then a [lifetimes()] object.
#' @param ... For `update()`, named arguments of [fit_smvbs()] to change.
#' @return
#' * `coef()` gives every parameter, fixed ones included.
#' * `logLik()` counts the estimated parameters as its degrees of freedom, for [AIC()] and [BIC()].
#'   With `newdata`, it is the log-likelihood of those rows at the fit's estimates, as for
#'   cross-validation. The fit's `subset` is not applied, and a message counts any rows dropped.
#' * `nobs()` gives the number of units, or the sum of their weights. A single series counts its
#'   rows.
#' * `deviance()` gives minus twice the log-likelihood, and `df.residual()` gives `nobs()` less the
#'   number of estimated parameters, or zero if that is negative.
#' * `model.frame()` and `model.matrix()` give a formula's variables and design, with the fit's
#'   factor levels, contrasts and spline bases. All responses share the one design. The terms of
#'   `shape` are not part of them.
#' * `fitted()` gives a matrix of each row's fitted medians.
#' * `simulate()` gives a data frame with a matrix column for each simulation, as for a multivariate
#'   [lm()]. The draws are at the fit's covariates, one for each row whatever its weight, and by
#'   default they are complete lifetimes. The rows of one unit are drawn together.
#' * `update()` gives a new fit. In a new `shape`, a dot stands for the old terms.
#' @section Refits:
#' `update()` takes whatever you do not change from the fit itself, even if the variables in its
#' call have changed since. So to fit data that have changed, give `data`. What you do change is
#' read in the data, and then where you call `update()`, so it may use a function's own variables.
#'
#' A refit keeps the reported model, and the doubt about it, unless it is given `"auto"`: see
#' [smvbs_choice].
#'
#' A fit keeps the variables that its call read, in all the rows that it was given, but no other
#' columns of the data. So a new formula, subset or weights need nothing from the workspace, unless
#' they name a variable that the fit never had. That is looked up in the original data, and refused
#' if those have changed.
#'
#' [drop1()] and [step()] keep the fit's rows when they drop a term that has missing values. For
#' long data, rows that were resampled with repeats are refused as new `data`, since a bootstrap
#' must resample whole units.
#' @seealso [summary.smvbs_fit()], [vcov.smvbs_fit()], [confint.smvbs_fit()],
#'   [residuals.smvbs_fit()], [predict.smvbs_fit()], [forecast_smvbs()], [plot.smvbs_fit()],
#'   [lr_test()],
#'   [smvbs-interop]
#' @examples
#' fit <- fit_smvbs(volle)
#' coef(fit)
#' AIC(fit, update(fit, dependence = "gaussian"))
#' head(simulate(fit, seed = 1)$sim_1)
#'
#' # Each row's log-likelihood under a fit to the others.
#' sapply(1:3, function(i) logLik(update(fit, subset = -i), volle[i, ]))
#' @name smvbs_fit
NULL

#' @rdname smvbs_fit
#' @export
coef.smvbs_fit <- function(object, ...) {
  fit_alone(object, "coef", ...)$coefficients
}

# Other packages hand all sorts of arguments to these methods. Those that name rows are refused.
fit_alone <- function(object, generic, ...) {
  if (...length() == 0) return(check_fit(object))
  values <- list(...)
  naming <- which(names(values) %in% c("newdata", "data", "subset", "weights"))
  if (any(lengths(values[naming]) > 0, vapply(values, is.data.frame, NA))) {
    abort(
      generic, "() describes the rows that were fitted, and takes no others. For new rows, use ",
      "logLik(fit, newdata) or predict(); to refit, use update()."
    )
  }
  check_fit(object)
}

#' @rdname smvbs_fit
#' @export
logLik.smvbs_fit <- function(object, newdata = NULL, ..., weights, na.action = NULL) {
  fit <- check_fit(object)
  if (...length() > 0 && !identical(...names(), "REML")) check_no_dots(...)
  data <- fit$data
  if (!is.null(newdata)) {
    env <- parent.frame()
    newdata <- as_new_rows(newdata, data)
    weights <- if (missing(weights)) {
      required_argument("weights", fit, newdata)
    } else {
      newdata_argument(match.call(), "weights", weights, newdata, data, env)
    }
    data <- new_sample(fit, newdata, weights, na.action %||% fitted_na_action(fit, env))
  } else if (!missing(weights) || !is.null(na.action)) {
    abort("`weights` and `na.action` describe `newdata`, which is missing. To refit, use update().")
  }
  structure(
    if (is.null(newdata)) fit$loglik else sample_loglik(fit, data),
    df = sum(fit$free), nobs = sample_size(data), class = "logLik"
  )
}

#' @rdname smvbs_fit
#' @export
nobs.smvbs_fit <- function(object, ..., use.fallback = FALSE) {
  data <- fit_alone(object, "nobs", ...)$data
  if (isTRUE(use.fallback)) sum(row_weights(data)) else sample_size(data)
}

# With a size of one, the BIC of a single series would have no penalty.
sample_size <- function(data) {
  if (unit_count(data) == 1) sum(row_weights(data)) else total_weight(data)
}

#' @rdname smvbs_fit
#' @export
deviance.smvbs_fit <- function(object, ...) {
  -2 * fit_alone(object, "deviance", ...)$loglik
}

#' @rdname smvbs_fit
#' @export
df.residual.smvbs_fit <- function(object, ...) {
  max(nobs(fit_alone(object, "df.residual", ...)) - sum(object$free), 0)
}

# The default would take the deviance for a sum of squares.
#' @export
sigma.smvbs_fit <- function(object, ...) {
  shape <- parameter_labels(check_fit(object)$data, "shape")[1]
  abort("A fit has no residual standard deviation. Its scatter is ", shape, ", in coef().")
}

#' @rdname smvbs_fit
#' @export
fitted.smvbs_fit <- function(object, ...) {
  if (...length() > 0) abort("fitted() takes only the fit. For new data, use predict().")
  fit <- check_fit(object)
  by_row_and_column(fit, cell_medians(fit))
}

#' @rdname smvbs_fit
#' @export
simulate.smvbs_fit <- function(object, nsim = 1, seed = NULL, ..., censored = FALSE) {
  check_no_dots(...)
  fit <- check_fit(object)
  nsim <- check_count(nsim, "nsim", 1, limits$replicates)
  check_size(nrow(fit$data$lower) * nsim, length(fit$data$columns))
  if (is.null(seed)) {
    if (is.null(globalenv()$.Random.seed)) runif(1)
    state <- globalenv()$.Random.seed
    key <- random_key()
  } else {
    state <- structure(seed, kind = as.list(RNGkind()))
    key <- with_context("`seed` is not valid", seeded_key(seed))
  }
  job <- simulation_job(fit, fit$data, key, check_flag(censored, "censored"))
  law <- if (fit$boundary) distribution_at(fit)
  draws <- lapply(seq_len(nsim) - 1, function(number) {
    data <- replicate_data(job, number)
    if (censored) return(data_as_lifetimes(data))
    times <- data$lower
    # Draws come from finite parameters, where a boundary has lifetimes of zero or infinity.
    if (is_at_edge(fit)) {
      times <- convert_cells(law, convert_cells(law, times, "score"), "time", law$side)
    }
    if (fit$boundary) times <- with_ended_times(times, law)
    drop_single(`dimnames<-`(times, list(NULL, fit$data$columns)))
  })
  rows <- seq_len(nrow(fit$data$lower))
  if (!is.null(fit$data$rows)) rows <- make.unique(as.character(fit$data$rows))
  structure(
    draws, names = paste0("sim_", seq_len(nsim)), row.names = rows, class = "data.frame",
    seed = state
  )
}

data_as_lifetimes <- function(data) {
  upper <- data$upper %||% data$lower
  cells <- interval_cells(data$lower, upper, ifelse(c(upper) == Inf & !is.null(data$modes), 0, 3))
  late <- which(data$entry > 0)
  cells[late] <- truncated_cells(data$entry[late], data$lower[late], upper[late] < Inf)
  cells <- matrix(cells, nrow(upper), dimnames = list(NULL, data$columns))
  new_lifetimes(cells, data$units, data$modes)
}

#' @export
extractAIC.smvbs_fit <- function(fit, scale = 0, k = 2, ...) {
  passed_on(c(list(...), if (scale != 0) list(scale = scale)), theirs = c("test", "calibrate"))
  c(sum(check_fit(fit)$free), AIC(fit, k = k))
}

#' @export
weights.smvbs_fit <- function(object, ...) {
  weights <- fit_alone(object, "weights", ...)$data$weights
  if (!is.null(weights)) naresid(object$na.action, weights)
}
