# From the arguments of a forecast to its fleet (see new_fleet()), and to what is asked of that.

check_independent_units <- function(fit) {
  if (!is.null(fit$data$modes)) return(invisible())
  if (length(fit$data$columns) > 1) {
    abort(
      "A forecast counts units with one lifetime each, but this fit has the responses ",
      quoted(fit$data$columns), ". Fit one of them, or the time to a unit's first failure. For ",
      "competing causes, see failure_modes()."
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

own_fleet <- function(fit) {
  data <- if (is.null(fit$data$modes)) fit$data else unit_lives(fit$data)
  check_unsplit(counted_rows(data))
  rows <- which(data$upper == Inf & data$lower > 0 & row_weights(data) > 0)
  aged <- new_fleet(
    restored_covariates(fit, rows), seq_along(rows), unname(data$lower[rows]),
    row_weights(data)[rows]
  )
  if (incomplete_count(data) > 0) {
    warn(
      "input", "The forecast leaves out ", counted(incomplete_count(data), "row"), " that the fit ",
      "dropped for missing values. If any is a unit in service, describe the fleet with `age`."
    )
  }
  with_new_units(aged, fit$data)
}

# Spells without `id` have the likelihood of whole lifetimes, but each would count as a unit.
# Rounded ages also meet by chance, but then neither for most late entries nor in successive rows.
check_unsplit <- function(data) {
  if (is.null(data$entry) || is.null(data$upper) || !is.null(data$spells)) return(invisible())
  entry <- signif(data$entry[, 1], 7)
  exit <- replace(signif(data$lower[, 1], 7), data$upper < Inf, NA)
  late <- which(entry > 0)
  met <- late[continues(1, entry[late], 1, exit)]
  successive <- which(entry == c(NA, exit[-length(exit)]))
  if (length(met) < 0.75 * length(late) && length(successive) <= 0.5 * length(met)) return()
  row <- c(successive, met)[1]
  abort(
    "Row ", row_label(data, row), " enters at ", entry[row], ", where another is censored (one of ",
    counted(length(met), "such row"), "), so these may be spells of one lifetime, which a ",
    "forecast must count once. Refit with `id` to say which rows are one unit, even if each is ",
    "its own; or describe the fleet with `age` and `count`."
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
  count <- check_amounts(fleet_counts(fit, newdata, count), "count")
  given <- list(age = check_amounts(age, "age", fit$data$units[[1]]), count = count)
  size <- if (covariates$size > 1) covariates$size else max(lengths(given))
  keys <- Filter(length, list(row = names(given$age)))
  if (covariates$size > 1) keys <- row_keys(fit, newdata, covariates$rows)
  given <- Map(function(values, name) {
    if (length(values) > 1) values <- in_key_order(values, keys, size, name)
    one_for_each(values, size, name, "row of the fleet")
  }, given, names(given))
  fleet <- new_fleet(covariates, rep_len(seq_len(covariates$size), size), given$age, given$count)
  fleet_groups(fleet, given$count > 0)
}

# Adds the units that are still to enter service. The `fleet` is NULL if there are no others.
with_planned_units <- function(fleet, planned, fit) {
  if (is.null(planned)) return(fleet)
  if (!is.data.frame(planned) || nrow(planned) == 0) {
    refuse_argument("planned", "a data frame with a row for each delivery", planned)
  }
  lacking <- setdiff(c("start", "count"), names(planned))
  if (length(lacking) > 0) {
    abort(
      "`planned` needs the columns `start`, the time from now, and `count`, but it lacks ",
      quoted(lacking), "."
    )
  }
  refuse_spare_columns(planned, "planned", c("age", "warranty"), fit)
  starts <- unname(check_amounts(planned[["start"]], "planned$start", fit$data$units[[1]]))
  counts <- unname(check_amounts(planned[["count"]], "planned$count"))
  covariates <- with_context("In `planned`", new_covariates(fit$data, planned))
  unknown <- match(TRUE, is.na(rowSums(cbind(covariate_matrix(covariates), starts))))
  if (!is.na(unknown)) abort("Row ", unknown, " of `planned` has a missing covariate.")
  fleet <- if (is.null(fleet)) {
    new_fleet(covariates, seq_along(counts), 0 * counts, counts, starts)
  } else {
    with_unaged_groups(fleet, function(role) covariates$predictors[[role]], counts, starts)
  }
  fleet_groups(fleet, fleet$counts > 0)
}

refuse_spare_columns <- function(table, name, columns, fit) {
  for (column in columns) {
    if (is.null(spare_column(table, column, fit$data))) next
    abort(
      "`", name, "` has a column `", column, "`, which a forecast would not use. Planned units ",
      "start new, and the argument `warranty` gives one age for the whole fleet."
    )
  }
}

# Keeps the groups that are younger than the `warranty`, and records that.
under_warranty <- function(fleet, warranty, fit) {
  if (length(fleet$rows) == 0) {
    abort(
      "Nobody is at risk, since the fit has no right-censored lifetimes, or every `count` is ",
      "zero. Describe a fleet with `age` and `count`, or with `planned`."
    )
  }
  age <- as.vector(check_numeric(warranty, "warranty"))
  if (!is_number(age) || age <= 0) refuse_argument("warranty", "one positive age", warranty)
  age <- change_unit(age, unit_of(warranty), fit$data$units[[1]], "warranty")
  if (all(fleet$ages >= age)) {
    abort(
      "Nobody is at risk, since the youngest unit, at ", min(fleet$ages), ", has reached the ",
      "`warranty` of ", age, ". Check that it is in the unit of the data."
    )
  }
  c(fleet_groups(fleet, fleet$ages < age), list(warranty = age))
}

# The groups that will run within the `horizon`, each with the age at which its count `ends`.
fleet_within <- function(fleet, horizon) {
  fleet$ends <- pmin(fleet$ages + (horizon - fleet$starts), fleet$warranty)
  fleet_groups(fleet, fleet$ends > fleet$ages)
}

units_at_risk <- function(fleet, horizons) {
  vapply(horizons, function(h) sum(fleet$counts[fleet$starts == 0 | fleet$starts < h]), 0)
}

# The size of each group of a fleet. The columns of `newdata` must say nothing that it would ignore.
fleet_counts <- function(fit, newdata, count) {
  id <- fitted_argument(fit, "id", newdata)
  twice <- anyDuplicated(id, incomparables = NA)
  if (twice > 0) {
    abort(
      "Row ", twice, " of `newdata` repeats the `id` ", label_text(id[twice]), ", but a forecast ",
      "takes each row for other units. Keep one row for each, with its present covariates."
    )
  }
  if (!is.null(spare_column(newdata, "durations", fit$data))) {
    abort(
      "`newdata` has a column `durations`, but a forecast takes its rows for units at constant ",
      "covariates, not for steps. Remove it, or use predict()."
    )
  }
  refuse_spare_columns(newdata, "newdata", "warranty", fit)
  if (!is.null(count)) return(count)
  weights <- fitted_argument(fit, "weights", newdata)
  counts <- spare_column(newdata, "count", fit$data)
  if (!is.null(weights) && !is.null(counts) && !isTRUE(all(weights == counts))) {
    abort(
      "`newdata` has both the fit's `weights` and a column `count`, and they differ. Name the ",
      "number of units in the argument `count`."
    )
  }
  weights %||% counts %||% 1
}

fleet_groups <- function(fleet, groups) {
  parts <- intersect(c("rows", "ages", "counts", "starts", "ends"), names(fleet))
  replace(fleet, parts, lapply(fleet[parts], `[`, groups))
}

check_fleet <- function(fit, fleet, horizons) {
  if (as.double(length(fleet$rows)) * length(horizons) > limits$cells) {
    abort(
      "A fleet of ", counted(length(fleet$rows), "row"), " at each of ",
      counted(length(horizons), "horizon"), " is past the limit of ", big_number(limits$cells),
      " cells. Each `horizon` applies to the whole fleet. Ask in parts."
    )
  }
  if (sum(fleet$counts) > 1e15) {
    abort("The fleet has ", big_number(sum(fleet$counts)), " units, past the limit of 1e15.")
  }
  from_new <- fleet_grid(fit, fleet, fleet$ages, 0 * fleet$ages)
  alive <- log_answers(fit, from_new, "survival", usable_coefficients(fit))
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

# Asks for each group's chance to last from one age to another. Of competing modes, a fleet may
# count just the failures that have one `cause`.
fleet_grid <- function(fit, fleet, ends = fleet$ends, ages = fleet$ages) {
  groups <- seq_along(fleet$rows)
  units <- imagined_units(fit, cbind(fleet$rows))
  coordinate <- if (is.null(fit$data$modes)) 1L else fleet$cause %||% 0L
  grid <- new_grid(fleet$covariates, units, groups, rep(coordinate, length(groups)), ends, ages)
  c(grid, list(by_cause = !is.null(fit$data$modes) && coordinate > 0))
}
