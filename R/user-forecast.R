#' Forecast the failures in a fleet, or the returns under a warranty
#'
#' The number of failures to expect in some more time, among units that are still working or are yet
#' to be shipped, with bounds on the number that will occur. A unit that fails is not replaced.
#'
#' A unit of age \eqn{a} fails within the horizon \eqn{h} with the chance \eqn{1 - S(a + h) / S(a)},
#' where \eqn{S} is the fitted reliability. The bounds allow both for chance and for the uncertainty
#' of the fit. To do so, they average the distribution of the count over the
#' [calibrated][confint.smvbs_fit] confidence limits of its mean, at all levels. They hold for each
#' horizon by itself, and use no random numbers. `vignette("methods", package = "smvbs")` has the
#' method and its coverage.
#'
#' A forecast reaches past the ages that were seen, where laws that fit alike can differ widely. If
#' the fit's call left the model open, the bounds also cover the candidates that the data cannot
#' rule out, as [smvbs_intervals] describes, and the printed forecast says which widened them. If no
#' candidate fits, the upper bound counts every unit that will pass the oldest age seen; for failure
#' modes there is only a warning. A model that was named is taken as given. The printed forecast
#' repeats the fit's notes.
#'
#' The units must fail independently, and have one lifetime each. A fit of several responses, or
#' with a dependence among the rows of a `unit`, is refused. A fit of [failure_modes()] counts each
#' unit's first failure. Its forecast has a column `mode`, with rows for each mode and then for
#' `"all"`. The expected counts add up, and the bounds do not.
#'
#' @param fit A fit from [fit_smvbs()].
#' @param horizon Numeric vector or `difftime`: how much more time each unit will run.
#' @param newdata Data frame with the covariates of the fleet, as for [predict.smvbs_fit()]. It has
#'   one row, or one for each `age`. `age` and `count` may name its columns.
#' @param age Numeric vector or `difftime`: the time that each row of the fleet has run, or one for
#'   all. New units have 0. By default the fleet is the fit's own right-censored rows, even those
#'   of age zero, with their weights. So give `age` if some of those have left service. If rows are
#'   spells of one lifetime, the fit needs their `id`.
#' @param count Numeric vector: the number of units in each row of the fleet, or one for all. The
#'   default is the column of `newdata` that the fit took its `weights` from, or a column `count`,
#'   or else 1. Like `age`, it is matched to the rows of `newdata` by any names.
#' @param level Number: the chance that the bounds hold.
#' @param side String: `"both"`, or `"lower"` or `"upper"` for a one-sided bound at `level`. The
#'   other limit is then zero, or the number at risk.
#' @param warranty Number or `difftime`: the age after which a failure does not count.
#' @param planned Data frame of units that are still to enter service, with the columns `start`,
#'   the time from now, `count`, and any covariates. They are added to the fleet. To forecast them
#'   alone, give `count = 0`.
#' @param x,object A result of `forecast_smvbs()`.
#' @param ... For `plot()`, graphical parameters. For `print()`, those of [print.data.frame()].
#' @return A data frame of class `smvbs_forecast`, with a row for each `horizon`, and the columns
#'   `horizon`, in the unit of the data, `at_risk`, `expected`, `lower` and `upper`. At risk are
#'   the units under warranty now, and those that start within the horizon. The bounds are whole
#'   numbers, and the count may equal either. The attribute `"widened_by"` is as for
#'   [predictions][smvbs_intervals].
#' @seealso [nevada_chart()] for warranty data, and [predict.smvbs_fit()] for the lifetime of one
#'   new unit.
#' @concept warranty
#' @concept spares
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' data(reliability, package = "survival")
#' fans <- fit_smvbs(survival::Surv(hours, status) ~ 1, genfan, margin = "weibull")
#' coming <- forecast_smvbs(fans, horizon = 1000 * 1:5)
#' coming
#' plot(coming)
#'
#' # Spares for 200 new fans, and 50 that have run for 5,000 hours.
#' forecast_smvbs(fans, 2000, age = c(0, 5000), count = c(200, 50), side = "upper")
#'
#' # Claims under a warranty of 8,000 hours, with two more deliveries.
#' deliveries <- data.frame(start = c(1000, 2000), count = 30)
#' forecast_smvbs(fans, 1000 * 1:4, warranty = 8000, planned = deliveries)
#' @export
forecast_smvbs <- function(fit, horizon, newdata, age, count, level = 0.95, side = "both",
                           warranty = Inf, planned = NULL) {
  fit <- check_fit(fit)
  check_independent_units(fit)
  tails <- limit_tails(level, side)
  if (missing(horizon)) abort("A forecast needs `horizon`: how much more time the units will run.")
  horizon <- unname(check_amounts(horizon, "horizon", fit$data$units[[1]]))
  is_described <- !all(missing(newdata), missing(age))
  fleet <- if (!is_described && missing(count)) {
    own_fleet(fit)
  } else if (is_described || !isTRUE(count == 0)) {
    if (missing(newdata)) newdata <- NULL
    call <- match.call()
    env <- parent.frame()
    described_fleet(
      fit, newdata, if (!missing(age)) newdata_argument(call, "age", age, newdata, fit$data, env),
      if (!missing(count)) newdata_argument(call, "count", count, newdata, fit$data, env)
    )
  }
  fleet <- under_warranty(with_planned_units(fleet, planned, fit), warranty, fit)
  found <- forecast_counts(fit, fleet, horizon, tails)
  table <- data.frame(horizon, at_risk = units_at_risk(fleet, horizon), found)
  if (!is.null(fit$data$modes)) {
    mode <- rep(make.unique(c(fit$data$columns, "all")), each = length(horizon))
    table <- cbind(table[1], mode, table[-1])
  }
  warn_of_misfit(fit, fleet_grid(fit, fleet, fleet$ages), is.null(fit$data$modes))
  structure(
    covering_forecasts(table, fit, fleet, horizon, tails),
    about = list(
      tails = tails, response = fit$data$modes$time %||% fit$data$columns,
      notes = fit_notes(fit, with_action = FALSE), warranty = fleet$warranty
    ),
    class = c("smvbs_forecast", "data.frame")
  )
}

#' @rdname forecast_smvbs
#' @export
print.smvbs_forecast <- function(x, ...) {
  about <- attr(x, "about")
  if (!is.null(about)) {
    covered <- if (isTRUE(about$warranty < Inf)) plain_text(" under a warranty of ", about$warranty)
    cat("Failures to come", covered, ", with ", bounds_label(about$tails), "\n\n", sep = "")
  }
  print(as.data.frame(x), ...)
  print_notes(c(widening_note(x), about$notes))
  invisible(x)
}
