#' Predict from a fit
#'
#' Medians, means, quantiles, reliabilities, hazards and densities: of each margin, of some
#' coordinates given the others, or of the series system that fails with its first component.
#'
#' Confidence intervals use the delta method, on the log scale or, for a reliability, the
#' complementary log-log scale, so they stay in range. They are refused when lambda is infinite.
#'
#' Results are in each response's own unit, and a system's are in the first one's. `newdata`,
#' `times` and `given` are converted to the units that were fitted: see [smvbs_data].
#'
#' @param object A fit from [fit_smvbs()].
#' @param newdata Data frame of covariates, read as [predict.lm()] reads it. The default is the
#'   fit's own rows, or a single row when it has no covariates.
#' @param type String: what to predict. `"survival"` is the reliability.
#' @param p Numeric vector of probabilities, for quantiles: 0.1 gives the B10 life.
#' @param times Numeric vector or `difftime`: the times for `"survival"`, `"hazard"` and
#'   `"density"`.
#' @param given Values of some responses, by name: a named vector, or a list, matrix or data frame
#'   with one row or a row for each of `newdata`. The other responses are predicted given these.
#' @param system Logical: whether to predict for the least of the lifetimes instead of each.
#' @param interval String: `"none"` or `"confidence"`.
#' @param level Number: the confidence level.
#' @param ... Must be empty.
#' @return A matrix with a column for each response predicted, or the one column `system`. It has a
#'   row for each row of `newdata` and each value of `p` or `times`, the latter varying fastest. An
#'   `NA` covariate gives a row of `NA`.
#'
#'   With intervals, a data frame with the columns `row`, `response`, `p` or `time` where there is
#'   one, `estimate`, `lower` and `upper`.
#' @examples
#' fit <- fit_smvbs(volle)
#' predict(fit, type = "quantile", p = c(0.1, 0.5))
#' predict(fit, type = "mean", given = list(eating = c(90, 150)))
#' predict(fit, type = "survival", times = 60, system = TRUE, interval = "confidence")
#'
#' predict(fit_smvbs(cbind(mpg, qsec) ~ log(wt), mtcars), data.frame(wt = c(2, 4)))
#' @export
predict.smvbs_fit <- function(object, newdata,
                              type = c("median", "mean", "quantile", "survival", "hazard",
                                       "density"),
                              p, times, given, system = FALSE, interval = c("none", "confidence"),
                              level = 0.95, ...) {
  check_no_dots(...)
  fit <- check_fit(object)
  type <- check_choice(
    type, "type", c("median", "mean", "quantile", "survival", "hazard", "density")
  )
  interval <- check_choice(interval, "interval", c("none", "confidence"))
  request <- prediction_request(
    fit, if (!missing(newdata)) newdata, if (!missing(given)) given, check_flag(system, "system")
  )
  request$type <- type
  request$at <- prediction_points(type, if (!missing(p)) p, if (!missing(times)) times)
  request <- add_units(request, fit$data, if (!missing(times)) times)
  estimate <- log_predictions(fit, request, fit$coefficients)
  if (interval == "confidence") {
    return(prediction_intervals(fit, request, estimate, check_level(level)))
  }
  labels <- request$covariates$rows
  if (length(request$at) > 1) {
    rows <- if (request$size > 1) {
      paste0(rep(labels %||% seq_len(request$size), each = length(request$at)), ": ")
    }
    labels <- plain_text(rows, if (type == "quantile") "p = " else "t = ", signif(request$at, 6))
  }
  matrix(
    exp(estimate), nrow(estimate), ncol(estimate),
    dimnames = list(labels[seq_len(nrow(estimate))], request$responses)
  )
}

prediction_points <- function(type, p, times) {
  needed <- switch(type, median = , mean = "none", quantile = "p", "times")
  supplied <- list(p = p, times = times)
  for (name in setdiff(names(supplied)[!vapply(supplied, is.null, NA)], needed)) {
    abort("`", name, "` is not used by type = \"", type, "\". Choose the `type` that takes it.")
  }
  if (needed == "none") return(0.5)
  at <- as.vector(check_numeric(
    supplied[[needed]] %||% abort("type = \"", type, "\" needs `", needed, "`."), needed
  ))
  if (needed == "p") at <- change_unit(at, unit_of(p), NULL, "p")
  if (needed == "p" && any(at < 0 | at > 1, na.rm = TRUE)) {
    abort("`p` must hold probabilities, but it has ", at[which(at < 0 | at > 1)[1]], ".")
  }
  at
}

# Adds `points`, which is `at` in the unit of each response; and for a system, the `factors` that
# bring its components to one unit.
add_units <- function(request, data, times) {
  units <- data$units[match(request$responses, data$columns)]
  mixed <- if (request$system) data$units else units
  factors <- unit_factors(mixed)
  labels <- function() toString(vapply(unique(mixed), unit_label, ""))
  if (request$system) {
    request$factors <- factors %||% abort(
      "A system compares its lifetimes, but they have no common unit (", labels(), "). Convert ",
      "them to one, and refit."
    )
    units <- utils::head(distinct_units(mixed), 1)
  }
  if (!is.null(times) && is.null(unit_of(times)) && any(factors != 1)) {
    abort(
      "`times` has no unit, but the responses have several (", labels(), "). Give it one, as ",
      "with as.difftime()."
    )
  }
  request$points <- lapply(seq_along(request$responses), function(k) {
    change_unit(request$at, unit_of(times), if (length(units) > 0) units[[k]], "times")
  })
  request
}

prediction_request <- function(fit, newdata, given, system) {
  columns <- fit$data$columns
  covariates <- if (!is.null(newdata)) {
    new_covariates(fit$data, newdata)
  } else {
    default_covariates(fit)
  }
  request <- list(covariates = covariates, size = covariates$size, system = system)
  request$responses <- if (system) "system" else columns
  if (is.null(given)) return(request)
  if (system) abort("`given` and system = TRUE cannot be combined. Use one of them.")
  request$given <- check_given(given, columns, fit$data$units)
  request$responses <- setdiff(columns, colnames(request$given))
  rows <- nrow(request$given)
  if (covariates$size == 1 && rows != 1) {
    request$size <- rows
    request$covariates$rows <- rownames(request$given)
  } else if (!rows %in% c(1, covariates$size)) {
    abort(
      "`given` must have 1 row or ", covariates$size, ", one for each prediction, but it has ",
      rows, "."
    )
  }
  request
}

default_covariates <- function(fit) {
  if (is.null(fit$data$design)) return(list(size = 1))
  restored <- function(x) if (!is.null(x)) naresid(fit$na.action, `rownames<-`(x, fit$data$rows))
  design <- restored(fit$data$design)
  list(
    design = design, offset = restored(fit$data$offset), size = nrow(design),
    rows = rownames(design)
  )
}

check_given <- function(given, columns, units) {
  if (is.atomic(given) && is.null(dim(given))) {
    values <- if (is_quantity(given)) bare_numbers(given, "given") else given
    given <- setNames(lapply(values, with_unit, unit_of(given)), names(given))
  }
  names <- if (is.list(given)) names(given) else colnames(given)
  some <- length(names) %in% seq_len(length(columns) - 1)
  if (!some || !all(names %in% columns) || anyDuplicated(names)) {
    abort(
      "`given` must name some, but not all, of the responses ", quoted(columns), ", but it names ",
      if (is.null(names)) "none" else quoted(names), "."
    )
  }
  values <- numeric_columns(given, allow_empty = TRUE)
  values <- columns_in_units(values, units[match(names, columns)])
  check_lifetime_values(list(lower = values, columns = names))
  values
}

# A matrix of the logs of the predictions, under the given coefficients.
log_predictions <- function(fit, request, values) {
  law <- distribution_at(fit, request$covariates, values)
  row <- rep(seq_len(request$size), each = length(request$at))
  at <- rep(request$at, request$size)
  recycled <- function(x) x[(row - 1) %% nrow(x) + 1, , drop = FALSE]
  law <- law_rows(law, (row - 1) %% nrow(law$beta) + 1)
  given <- if (!is.null(request$given)) recycled(request$given)
  known <- is.finite(rowSums(log(cbind(law$alpha, law$beta, given)))) & !is.na(at)
  result <- matrix(NA_real_, length(row), length(request$responses))
  if (!any(known)) return(result)
  law <- law_rows(law, known)
  points <- function(k) rep(request$points[[k]] %||% request$at, request$size)[known]
  result[known, ] <- if (request$system) {
    law$beta <- law$beta * rep(request$factors %||% 1, each = sum(known))
    predict_system(law, request$type, points(1))
  } else {
    given <- if (!is.null(given)) given[known, , drop = FALSE]
    conditions <- match(colnames(given), fit$data$columns)
    vapply(seq_along(request$responses), function(k) {
      j <- match(request$responses[k], fit$data$columns)
      predict_coordinate(coordinate_law(law, j, conditions, given), request$type, points(k))
    }, numeric(sum(known)))
  }
  result
}

prediction_intervals <- function(fit, request, estimate, level) {
  if (fit$boundary) {
    abort(
      "With lambda infinite there is no valid covariance for the delta method. Refit with ",
      "method = \"penalized\" or dependence = \"gaussian\"."
    )
  }
  survival <- request$type == "survival"
  link <- function(log_value) c(if (survival) log(-log_value) else log_value)
  covariance <- covariance_of_theta(fit, "observed")
  if (anyNA(covariance)) {
    abort("This fit has no standard errors, so its predictions have no intervals.")
  }
  # Central differences along the columns of a square root of the covariance.
  if (any(fit$free)) covariance <- eigen(covariance, symmetric = TRUE)
  variance <- 0
  for (k in seq_len(sum(fit$free))) {
    move <- replace(
      0 * fit$theta, fit$free, 1e-3 * covariance$vectors[, k] * sqrt(max(covariance$values[k], 0))
    )
    ends <- from_working(cbind(fit$theta + move, fit$theta - move), fit)
    change <- link(log_predictions(fit, request, ends[, 1])) -
      link(log_predictions(fit, request, ends[, 2]))
    variance <- variance + (change / 2e-3)^2
  }
  # A prediction at the end of its range, such as the reliability at time zero, is certain.
  half <- ifelse(is.infinite(link(estimate)), 0, qnorm((1 + level) / 2) * sqrt(variance))
  back <- function(side) {
    if (survival) exp(-exp(link(estimate) - side * half)) else exp(link(estimate) + side * half)
  }
  cells <- expand.grid(
    at = request$at, row = request$covariates$rows %||% seq_len(request$size),
    response = request$responses, stringsAsFactors = FALSE
  )
  result <- data.frame(cells[c("row", "response")])
  if (!request$type %in% c("median", "mean")) {
    result[[if (request$type == "quantile") "p" else "time"]] <- cells$at
  }
  cbind(result, estimate = exp(c(estimate)), lower = back(-1), upper = back(1))
}
