# The units that a forecast is for. A fleet is a list of `covariates`, as in a request, and for each
# group of like units its row of those (`rows`), its age (`ages`) and its size (`counts`).

check_independent_units <- function(fit) {
  if (length(fit$data$columns) > 1) {
    abort(
      "A forecast counts units with one lifetime each, but this fit has the responses ",
      quoted(fit$data$columns), ". Fit one of them, or the time to a unit's first failure."
    )
  }
  if (coordinate_count(fit$data) > 1 && length(dependence_of(fit)$blocks) > 0) {
    abort(
      "The lifetimes of a `unit` are dependent in this fit, so bounds that took their failures as ",
      "independent would be too narrow. Fit one lifetime for each unit, such as the time to its ",
      "first failure."
    )
  }
}

check_amounts <- function(x, name, unit = NULL) {
  values <- setNames(as.vector(check_numeric(x, name)), names(x))
  if (length(values) == 0) abort("`", name, "` is empty. Give it at least one value.")
  odd <- match(FALSE, is.finite(values) & values >= 0)
  if (!is.na(odd)) {
    abort("`", name, "` must be finite and not negative, but it has ", values[[odd]], ".")
  }
  change_unit(values, unit_of(x), unit, name)
}

own_fleet <- function(fit) {
  data <- fit$data
  rows <- which(data$upper == Inf & data$lower > 0 & row_weights(data) > 0)
  if (length(rows) == 0) {
    abort(
      "Nobody is at risk, since the fit has no right-censored lifetimes. Describe a fleet with ",
      "`age` and `count`."
    )
  }
  list(
    covariates = restored_covariates(fit, rows), rows = seq_along(rows),
    ages = unname(data$lower[rows]), counts = row_weights(data)[rows]
  )
}

described_fleet <- function(fit, newdata, age, count) {
  if (is.null(age)) {
    abort("A fleet needs `age`: the time that each of its units has run, or 0 for new ones.")
  }
  if (is.null(newdata) && has_covariates(fit$data)) {
    abort("This fit has covariates, so the fleet needs theirs in `newdata`.")
  }
  covariates <- if (is.null(newdata)) list(size = 1) else new_covariates(fit$data, newdata)
  if (covariates$size == 0) abort("Nobody is at risk, since `newdata` has no rows.")
  check_no_counts(fit$data, newdata, count)
  given <- list(
    age = check_amounts(age, "age", fit$data$units[[1]]),
    count = check_amounts(count %||% 1, "count")
  )
  size <- if (covariates$size > 1) covariates$size else max(lengths(given))
  keys <- Filter(length, list(row = names(given$age)))
  if (covariates$size > 1) keys <- row_keys(fit, newdata, covariates$rows)
  given <- Map(function(values, name) {
    if (length(values) > 1) values <- in_key_order(values, keys, size, name)
    if (!length(values) %in% c(1, size)) {
      abort(
        "`", name, "` must have 1 value or ", size, ", one for each row of the fleet, but it has ",
        length(values), "."
      )
    }
    rep_len(values, size)
  }, given, names(given))
  if (!any(given$count > 0)) abort("Nobody is at risk, since every `count` is zero.")
  fleet <- list(
    covariates = covariates, rows = rep_len(seq_len(covariates$size), size), ages = given$age,
    counts = given$count
  )
  fleet_groups(fleet, given$count > 0)
}

check_no_counts <- function(data, newdata, count) {
  if (is.null(count) && "count" %in% setdiff(names(newdata), formula_variables(data))) {
    warn(
      "input", "The column `count` of `newdata` is not used, so each row is one unit. Pass it as ",
      "the argument `count`."
    )
  }
}

fleet_groups <- function(fleet, groups) {
  parts <- c("rows", "ages", "counts")
  replace(fleet, parts, lapply(fleet[parts], `[`, groups))
}

check_fleet <- function(fit, fleet) {
  if (sum(fleet$counts) > 1e15) {
    abort("The fleet has ", big_number(sum(fleet$counts)), " units, past the limit of 1e15.")
  }
  alive <- log_reliabilities(fit, fleet, 0, fleet$ages)
  if (anyNA(alive)) {
    abort(
      "Row ", fleet$rows[is.na(alive)][1], " of `newdata` has a covariate that is missing or far ",
      "out of range, so its failures cannot be forecast. Correct it, or leave it out."
    )
  }
  if (any(exp(alive) == 0)) {
    abort(
      "The fit gives no chance of reaching the `age` ", fleet$ages[which.min(alive)],
      ". Check that it is in the unit of the data."
    )
  }
}

# Asks for each group's chance to last from one time to another.
fleet_request <- function(fit, fleet, from, to) {
  size <- length(fleet$rows)
  request <- list(
    covariates = fleet$covariates, size = size, system = FALSE, type = "survival", at = 0,
    points = cbind(to), ages = matrix(from, size)
  )
  request <- if (is.null(fit$data$long)) {
    with_wide_units(request, 1)
  } else {
    with_long_units(request, fit, cbind(seq_len(size)))
  }
  request$units$rows <- fleet$rows
  request
}

log_reliabilities <- function(fit, fleet, from, to) {
  c(log_predictions(fit, fleet_request(fit, fleet, from, to), usable_coefficients(fit)))
}
