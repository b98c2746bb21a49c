# Predictions for a lifetime that is known to have outlasted some age.

add_ages <- function(request, fit, survived) {
  ages <- checked_ages(request, survived)
  request$survived <- list(ages = ages, unit = unit_of(survived))
  if (length(ages) %in% c(1, request$size)) return(request)
  if (request$size != 1) {
    abort(
      "`survived` must have 1 value or ", request$size, ", one for each prediction, but it has ",
      length(ages), "."
    )
  }
  # One row, or one system, serves every age.
  request$size <- length(ages)
  request$covariates$rows <- names(survived)
  if (is.null(fit$data$long)) return(request)
  group <- request$groups[[1]]
  group$rows <- group$rows[rep(1, length(ages)), , drop = FALSE]
  group$places <- matrix(seq_along(ages), length(ages), ncol(group$places))
  replace(request, "groups", list(list(group)))
}

checked_ages <- function(request, survived) {
  ages <- c(check_numeric(survived, "survived"))
  if (is.matrix(survived) && ncol(survived) == 1) names(ages) <- rownames(survived)
  if (request$size > 1 && length(ages) > 1 && setequal(names(ages), request$responses)) {
    abort("`survived` names the responses, but it takes one age for all of a row's. Ask for each.")
  }
  ages <- unname(in_key_order(ages, request$keys, request$size, "survived"))
  odd <- match(TRUE, ages < 0 | ages == Inf)
  if (!is.na(odd)) abort("`survived` must be finite and not negative, but it has ", ages[odd], ".")
  ages
}

check_no_ages <- function(data, newdata) {
  used <- c(data$columns, all.vars(data$model$terms), formula_variables(data))
  if ("survived" %in% setdiff(names(newdata), used)) {
    warn(
      "input", "The column `survived` of `newdata` is not used. To predict from those ages, ",
      "pass it as the argument `survived`."
    )
  }
}

# The logs of the predictions for some `rows`, given that each outlasts its age.
# predict_rows(rows, type, at) gives them without that condition.
predict_survivors <- function(predict_rows, rows, type, at, ages) {
  alive <- predict_rows(rows, "survival", ages)
  if (any(alive == -Inf)) {
    abort(
      "The fit gives no chance of outlasting ", ages[alive == -Inf][1], ", so `survived` cannot ",
      "be that."
    )
  }
  log_survival <- function(times, k) predict_rows(rows[k], "survival", times) - alive[k]
  if (type == "survival") return(pmin(log_survival(pmax(at, ages), seq_along(rows)), 0))
  if (type == "mean") {
    means <- predict_rows(rows, "mean", at)
    for (k in which(ages > 0 & means < Inf)) {
      quantiles <- predict_survivors(
        predict_rows, rep(rows[k], 3), "quantile", c(0.01, 0.5, 0.99), rep(ages[k], 3)
      )
      means[k] <- survivor_log_mean(
        function(times) log_survival(times, rep(k, length(times))), ages[k], quantiles
      )
    }
    return(means)
  }
  if (!is_time_type(type)) {
    found <- predict_rows(rows, type, pmax(at, ages)) - if (type == "density") alive else 0
    return(replace(found, at < ages, -Inf))
  }
  left <- alive + log1p(-at)
  found <- replace(log(ages), at == 1, Inf)
  # Far in the tail, a probability of failure has lost the digits of its complement.
  near <- which(at > 0 & at < 1 & (left > -10 | ages == 0))
  far <- setdiff(which(at > 0 & at < 1), near)
  if (length(near) > 0) found[near] <- predict_rows(rows[near], "quantile", -expm1(left[near]))
  found[far] <- solve_log_survival(
    function(log_time, k) log_survival(exp(log_time), far[k]), log1p(-at[far]), found[far],
    found[far] + 0.01
  )
  pmax(found, log(ages))
}

# The age, plus the integral of the reliability from there on. The logs of some `quantiles` say
# where that falls.
survivor_log_mean <- function(log_survival, age, quantiles) {
  knots <- log(pmax(exp(quantiles) - age, 1e-12 * age))
  reliability <- function(x) exp(x + log_survival(age + exp(x + knots[2])))
  log(age + exp(knots[2]) * integrate_between(reliability, c(-Inf, knots - knots[2], Inf)))
}
