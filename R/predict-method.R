#' Predict from a fit
#'
#' Gives medians, means, quantiles, reliabilities, chances of failure, hazards, densities,
#' restricted means and design stresses. They can be for each lifetime by itself, for some of a
#' unit's lifetimes given the others, or for a series system, which fails with its first component.
#'
#' Other pages cover [confidence and prediction intervals][smvbs_intervals], [design stresses and
#' loads that vary][smvbs_stress], and [predictions for long data][smvbs_long].
#'
#' @details
#' Results are in each response's own unit of time, and a system's are in that of the first
#' response. `newdata`, `times` and `given` are converted to the units that were fitted: see
#' [smvbs_data]. After a fit with late entry, predictions are for a new unit, from the start of its
#' life.
#'
#' @section Values for each row or unit:
#' `survived` and `durations` may name columns of `newdata`. If they or the columns of `given` have
#' names, their values are matched to rows by name, as in `survived = c(pump9 = 10, pump10 = 150)`.
#' A table's row names serve too. The names may be the row names of `newdata`, or the labels in one
#' of its columns. For a system of long data, or a given component, they are the labels of the
#' units. Names that leave some rows out are refused. Values without names are taken in order, which
#' for units is their sorted order.
#'
#' @param object A fit from [fit_smvbs()].
#' @param newdata Data frame of covariates. It is read as [predict.lm()] reads it, except that a
#'   variable it lacks is taken from the workspace only if that is a constant. The default is the
#'   fit's own rows, or a single row when the fit has no covariates and is not asked about units.
#' @param type String: what to predict. `"survival"` is the reliability, and `"failure"` is the
#'   chance of failure by `times`, exact however small it is. `"restricted-mean"` is the mean of the
#'   lesser of the lifetime and `times`, which is finite even if some units never fail.
#'   `"stress"` is the [stress][smvbs_stress] at which a share `p` has failed by `times`.
#' @param p Numeric vector of probabilities, for quantiles and stresses: 0.1 gives the B10 life.
#' @param times Numeric vector or `difftime`: the times for every `type` but a median, a mean or a
#'   quantile. Each applies to every response. Or a data frame with a threshold for each response,
#'   by name, and a row for each point. A named vector or list is read in the same way.
#' @param given Values of some responses, by name: a named vector, or a list, matrix or data frame
#'   with one row or a row for each of `newdata`. The other responses are predicted given these.
#'   A value may be censored, as in `list(a = Surv(130, 0))`, and an `NA` is unknown.
#' @param system Logical: whether to predict the least of a unit's lifetimes, instead of each of
#'   them. With a threshold for each, `"survival"` is the chance that all outlast their own. Only
#'   then can it be combined with `given`.
#' @param interval String: `"none"`, `"confidence"`, or `"prediction"` for a new unit's lifetime.
#' @param level Number: the confidence level.
#' @param ... Must be empty.
#' @param method String: `"calibrated"`, `"profile"` or `"wald"`. See [smvbs_intervals].
#' @param side String: `"both"`, or `"lower"` or `"upper"` for a one-sided bound at `level`. The
#'   other limit is then the end of the range.
#' @param survived Numeric vector or `difftime`: the age that the lifetime predicted, or the whole
#'   system, is known to have outlasted. Give one, or one for each row. Times are still measured
#'   from zero, so the remaining life is the prediction less this age.
#' @param stress String: the variable that `type = "stress"` solves for. It may be left out if the
#'   model has one numeric variable, or an S-N curve.
#' @param durations Numeric vector or `difftime`: how long each row of `newdata` lasts, when those
#'   rows are [steps in one life][smvbs_stress]. The last may be left out, unless `cycle` is `TRUE`.
#' @param cycle Logical: whether those steps repeat.
#' @return A matrix with a column for each response predicted, or the one column `system`. It has a
#'   row for each row of `newdata` and each value of `p` or `times`, the latter varying fastest. An
#'   `NA` covariate gives a row of `NA`.
#'
#'   With intervals, a data frame with the columns `row`, `response`, `p` or `time` where there is
#'   one, `survived` if it was given, `estimate`, `lower` and `upper`. A system's thresholds are in
#'   `time.<response>`. If [another model widened
#'   any limit][smvbs_intervals], it also has the class `smvbs_limits`, whose print says so, and the
#'   attribute `"widened_by"`.
#' @examples
#' fit <- fit_smvbs(volle)
#' predict(fit, type = "quantile", p = c(0.1, 0.5))
#' predict(fit, type = "mean", given = list(eating = c(90, 150)))
#' predict(fit, type = "survival", times = 60, system = TRUE)
#'
#' # The chance that the first column exceeds 100 and the second 60.
#' predict(fit, type = "survival", times = data.frame(eating = 100, television = 60), system = TRUE)
#'
#' # The mean remaining life at two ages.
#' predict(fit, type = "mean", survived = c(100, 150)) - c(100, 150)
#'
#' # Medians at new covariates, with intervals.
#' fit <- fit_smvbs(cbind(mpg, qsec) ~ log(wt), mtcars)
#' predict(fit, data.frame(wt = c(2, 4)), interval = "confidence")
#' @export
predict.smvbs_fit <- function(object, newdata,
                              type = c("median", "mean", "quantile", "survival", "failure",
                                       "hazard", "density", "restricted-mean", "stress"),
                              p, times, given, system = FALSE,
                              interval = c("none", "confidence", "prediction"),
                              level = 0.95, ..., method = c("calibrated", "profile", "wald"),
                              side = c("both", "lower", "upper"), survived, stress, durations,
                              cycle = FALSE) {
  check_no_dots(...)
  fit <- check_fit(object)
  type <- check_choice(type, "type", names(targets))
  target <- c(targets[[type]], type = type)
  interval <- check_choice(interval, "interval", c("none", "confidence", "prediction"))
  absent <- c(
    newdata = missing(newdata), p = missing(p), times = missing(times), given = missing(given),
    survived = missing(survived), stress = missing(stress), durations = missing(durations)
  )
  by_row <- intersect(c("survived", "durations"), names(which(!absent)))
  asked <- mget(c(setdiff(names(which(!absent)), by_row), "system", "cycle"))
  for (name in by_row) {
    asked[name] <- list(
      newdata_argument(match.call(), name, get(name), asked$newdata, fit$data, parent.frame())
    )
  }
  request <- read_request(fit, target, asked, interval)
  if (interval == "none") {
    if (!missing(method) || !missing(side)) {
      abort("`method` and `side` describe an interval. Add interval = \"confidence\".")
    }
    warn_of_misfit(fit, request$grid, FALSE, !is.null(target$from_band))
    return(prediction_matrix(predictions(fit, request$grid, target), request$labels))
  }
  method <- check_choice(method, "method", c("calibrated", "profile", "wald"))
  tails <- limit_tails(level, side)
  bounded <- if (interval == "confidence") target_limits else new_unit_limits
  table <- interval_table(bounded(fit, request$grid, target, tails, method), request$labels)
  warn_of_misfit(fit, request$grid, method == "calibrated", !is.null(target$from_band))
  if (method != "calibrated" || is.null(fit$choice)) return(table)
  reread <- function(rival) read_request(rival, target, asked, "none")
  covering_predictions(table, fit, request$grid, target, tails, interval == "prediction", reread)
}

#' @export
print.smvbs_limits <- function(x, ...) {
  print(as.data.frame(x), ...)
  print_notes(widening_note(x))
  invisible(x)
}

prediction_matrix <- function(estimate, labels) {
  rows <- labels$rows
  each <- length(labels$points[[1]] %||% 1)
  if (each > 1) {
    symbols <- paste(sub("^time$", "t", sub("^time[.]", "", names(labels$points))), "= ")
    points <- Map(plain_text, symbols, lapply(labels$points, signif, 6))
    rows <- if (labels$size > 1) rep(plain_text(rows %||% seq_len(labels$size), ": "), each = each)
    rows <- paste0(rows, do.call(paste, c(unname(points), sep = ", ")))
  }
  size <- labels$size * each
  matrix(
    estimate, size, length(labels$responses),
    dimnames = list(rows[seq_len(size)], labels$responses)
  )
}

# `values` has the columns `estimate`, `lower` and `upper`.
interval_table <- function(values, labels) {
  cases <- expand.grid(
    point = seq_along(labels$points[[1]] %||% 1), row = labels$rows %||% seq_len(labels$size),
    response = labels$responses, stringsAsFactors = FALSE
  )
  result <- data.frame(cases[c("row", "response")])
  result[names(labels$points)] <- lapply(labels$points, `[`, cases$point)
  if (!is.null(labels$times)) {
    result <- cbind(result[!startsWith(names(result), "time.")], time = labels$times)
  }
  result$survived <- rep(labels$survived, length(labels$responses))
  cbind(result, values, row.names = NULL)
}
