# Intervals for predictions, by the delta method.
prediction_intervals <- function(fit, request, estimate, level) {
  if (dependence_at_boundary(fit)) {
    refuse_at_boundary(fit, "there is no valid covariance for the delta method")
  }
  survival <- request$type == "survival"
  link <- function(log_value) c(if (survival) log(-log_value) else log_value)
  slopes <- delta_slopes(fit, covariance_of_theta(fit, "observed"), function(values) {
    link(log_predictions(fit, request, values))
  })
  # A prediction at the end of its range, such as the reliability at time zero, is certain.
  half <- qnorm((1 + level) / 2) * sqrt(Reduce(`+`, lapply(slopes, `^`, 2), 0))
  half <- ifelse(is.infinite(link(estimate)), 0, half)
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
  result <- cbind(result, estimate = exp(c(estimate)), lower = back(-1), upper = back(1))
  if (at_edge(fit) && is_time_type(request$type)) without_false_limits(result, cells$at) else result
}

# The changes in f(coefficients) along the columns of a square root of the working covariance. Their
# squares add up to its variance.
delta_slopes <- function(fit, covariance, f) {
  if (anyNA(covariance)) {
    abort("This fit has no standard errors, so its predictions have no intervals.")
  }
  if (any(fit$free)) covariance <- eigen(covariance, symmetric = TRUE)
  lapply(seq_len(sum(fit$free)), function(k) {
    move <- replace(
      0 * fit$theta, fit$free, 1e-3 * covariance$vectors[, k] * sqrt(max(covariance$values[k], 0))
    )
    ends <- from_working(cbind(fit$theta + move, fit$theta - move), fit)
    (f(ends[, 1]) - f(ends[, 2])) / 2e-3
  })
}

# A time that is infinite or zero only because alpha is infinite is not certain.
without_false_limits <- function(table, probabilities) {
  open <- probabilities > 0 & probabilities < 1 & table$estimate %in% c(0, Inf)
  if (!any(open)) return(table)
  warn(
    "boundary", "Since alpha is infinite, ", counted(sum(open), "prediction"), " at infinity or ",
    "zero cannot be bounded by the delta method, and the inner limit is NA. Ask for a quantile on ",
    "the side of the median that the data determine."
  )
  table$lower[open & table$estimate == Inf] <- NA
  table$upper[open & table$estimate == 0] <- NA
  table
}
