# Reads `newdata`, `given` and `system` into the subjects of a prediction: the rows of its result,
# which are rows of data or, for a system of long data, units. They are a list of:
#   size, rows, keys    their number, any labels, and the ways to name them (see predict-names.R)
#   responses           the columns of the result
#   covariates, units   as in a grid
#   unit, coordinate    as in a grid, for each subject of each response in turn
#   asked               the columns or components that are predicted in some unit

# With `by_name`, the times are thresholds for the responses or components that they name.
read_subjects <- function(fit, newdata, given, system, history, by_name = FALSE) {
  if (system && !is.null(given)) check_given_system(fit, newdata, by_name)
  joined <- system | !is.null(given)
  is_long <- !is.null(fit$data$long)
  if (is_long && joined && !is.null(history)) {
    abort(
      "With `durations`, the rows of `newdata` are steps of one lifetime, so they cannot also be ",
      "the lifetimes of a unit. Leave out `given` and `system`, or fit the data in wide form."
    )
  }
  # Otherwise a row of long data has one distribution whichever component it is, and stands alone.
  in_units <- is_long && any(joined, by_name, has_skewed_scores(fit))
  covariates <- subject_covariates(fit, newdata, history, in_units)
  if (!is.null(history)) newdata <- some_rows(newdata, 1)
  subjects <- list(
    size = covariates$size, rows = covariates$rows, keys = row_keys(fit, newdata, covariates$rows),
    responses = if (system) "system" else fit$data$columns, covariates = covariates
  )
  with_units <- if (in_units) with_grouped_rows else with_single_rows
  subjects <- with_units(subjects, fit, newdata, given, system)
  known <- subjects$units$given
  if (is.complex(known)) {
    boxed <- rowSums(Re(known) < Im(known), na.rm = TRUE) + system * rowSums(is.na(known))
    check_joined_cells(fit, rowsum(boxed, units_of_rows(subjects$units)) + !system)
  }
  subjects
}

# Without names it would be unclear whether the lifetimes that are given are part of the system.
check_given_system <- function(fit, newdata, by_name) {
  if (!by_name) {
    abort(
      "`given` and system = TRUE cannot be combined, unless `times` names a threshold for each ",
      "of the other lifetimes, as in times = data.frame(b = 60, c = 80)."
    )
  }
  if (!is.null(fit$data$long) && is.null(newdata)) {
    abort("With `given`, a system of long data needs its rows in `newdata`.")
  }
}

subject_covariates <- function(fit, newdata, history, in_units) {
  if (is.null(newdata)) {
    return(if (in_units || has_covariates(fit$data)) restored_covariates(fit) else list(size = 1))
  }
  if (is.null(history)) return(new_covariates(fit$data, newdata))
  steps <- new_covariates(fit$data, some_rows(newdata, history$rows))
  step <- match(FALSE, is.finite(rowSums(covariate_matrix(steps))))
  if (!is.na(step)) {
    abort(
      "Step ", history$rows[step], " of `newdata` has a covariate that is missing or not finite, ",
      "so its damage is unknown. For a rest, give a load that is slight but positive."
    )
  }
  with_history(steps, history)
}

# The fit's own covariates, with NA in the rows that na.exclude() set aside.
restored_covariates <- function(fit, rows = restored_rows(fit)) {
  parts <- select_parts(covariate_parts(fit$data), rows)
  c(list(size = length(rows), rows = names(rows)), parts)
}

restored_rows <- function(fit) {
  naresid(fit$na.action, setNames(seq_along(fit$data$rows), fit$data$rows))
}

row_keys <- function(fit, newdata, rows) {
  long <- fit$data$long
  groupings <- lapply(setNames(nm = setdiff(names(long$variables), "correlation")), function(name) {
    if (!is.null(newdata)) {
      return(tryCatch(new_grouping(fit$data, name, newdata), smvbs_error = function(error) NULL))
    }
    own <- if (name == "unit") long$labels[long$unit] else long$levels[long$component]
    if (!is.null(rows)) own[restored_rows(fit)]
  })
  text <- Filter(is_text, as.list(newdata))
  Filter(length, c(list(row = rows), groupings, text))
}

# Each row is a unit.
with_single_rows <- function(subjects, fit, newdata, given, system) {
  columns <- fit$data$columns
  asked <- seq_along(columns)
  if (!is.null(given)) {
    values <- given_columns(given, subjects$rows)
    known <- given_positions(values, columns)
    asked <- asked_columns(values, known, columns)
    first <- given_cells(values[1], fit$data$units[[known[1]]], subjects$keys, subjects$size)
    if (subjects$size == 1 && length(first) != 1) {
      # One row serves every given value.
      keys <- Filter(length, list(row = names(first) %||% row_labels(given)))
      subjects[c("size", "rows", "keys")] <- list(length(first), row_labels(given), keys)
    }
    values <- given_values(values, fit$data$units[known], subjects$keys, subjects$size)
    if (!system) subjects$responses <- columns[asked]
  }
  units <- imagined_units(fit, cbind(rep_len(seq_len(subjects$covariates$size), subjects$size)))
  if (!is.null(given)) {
    rows <- one_for_each(seq_len(nrow(values)), subjects$size, "given", "prediction", "row")
    units$given[, known] <- values[rows, ]
  }
  coordinate <- rep(if (system) 0 else asked, each = subjects$size)
  unit <- rep_len(seq_len(subjects$size), length(coordinate))
  if (!system) unit[!is.na(units$given[, asked])] <- NA
  c(subjects, list(units = units, unit = unit, coordinate = coordinate, asked = asked))
}

# The responses that `given` does not name or, if it names them all, those in which it has an NA.
asked_columns <- function(given, known, columns) {
  asked <- setdiff(seq_along(columns), known)
  if (length(asked) == 0) asked <- sort(known[colSums(is.na(as_lifetimes(given))) > 0])
  if (length(known) > 0 && length(asked) > 0) return(asked)
  abort(
    "`given` must name some, but not all, of the responses ", quoted(columns), ", but it names ",
    if (is.null(names(given))) "none" else quoted(names(given)), "."
  )
}

# Rows of long data, in their units.
with_grouped_rows <- function(subjects, fit, newdata, given, system) {
  long <- requested_units(fit, newdata, subjects$size, system || !is.null(given))
  # The rows that na.exclude() set aside are in no unit.
  kept <- if (is.null(newdata)) which(!is.na(restored_rows(fit))) else seq_len(subjects$size)
  rows <- by_unit(list(long = long), kept)
  positions <- if (!is.null(long$positions)) by_unit(list(long = long), long$positions)
  keys <- structure(
    list(unit = long$labels), sorted = is.null(newdata) || !is.unsorted(unique(long$unit))
  )
  known <- long_given(given, fit$data, long, kept, subjects, keys)
  if (system) {
    if (is.null(newdata)) {
      rows <- whole_systems(fit)
      subjects$covariates <- restored_covariates(fit, c(seq_along(long$unit), NA))
    }
    subjects[c("size", "rows", "keys")] <- list(nrow(rows), label_text(long$labels), keys)
  }
  units <- imagined_units(fit, rows, known[c(rows)], positions)
  open <- which(is.na(units$given))
  subjects <- c(subjects, list(units = units, asked = unique(units$long$component[open])))
  if (system) {
    unit <- seq_len(subjects$size)
    unit[!unit %in% units$long$unit[open]] <- NA
    return(c(subjects, list(unit = unit, coordinate = numeric(subjects$size))))
  }
  at <- open[match(seq_len(subjects$size), units$rows[open])]
  c(subjects, list(unit = units$long$unit[at], coordinate = row_coordinates(units$long)[at]))
}

# The fitted rows of each unit's system. A component that was not observed is still part of it, and
# takes the row of any other that must have its covariates, or else one past the last row.
whole_systems <- function(fit) {
  data <- fit$data
  long <- data$long
  rows <- by_unit(data, seq_along(long$unit))
  remedy <- " Give all the rows of each system in `newdata`."
  if (has_clusters(data) && length(fit$na.action) > 0) {
    warn("input", "The rows that were dropped from the fit are left out of their systems.", remedy)
  }
  lacking <- which(is.na(rows), arr.ind = TRUE)
  if (has_clusters(data) || nrow(lacking) == 0) return(rows)
  covariates <- row_covariates(data)
  for (side in 2:1) {
    group <- list(long$unit, long$component)[[side]]
    if (all(covariates == covariates[match(group, group), ])) {
      return(replace(rows, lacking, match(lacking[, side], group)))
    }
  }
  warn(
    "input", "The fit has no covariates for the missing components of unit ",
    quoted(long$labels[sort(unique(lacking[, 1]))]), ", so those systems are NA.", remedy
  )
  replace(rows, lacking, length(long$unit) + 1L)
}

# As a fit's `long`. Unless the rows are to be `joined`, each is a unit of its own.
requested_units <- function(fit, newdata, size, joined) {
  fitted <- fit$data$long
  if (is.null(newdata)) return(fitted)
  labels <- if (joined) new_grouping(fit$data, "unit", newdata) else seq_len(size)
  units <- group_codes(labels, "unit")
  check_labels(units$labels, "unit")
  long <- list(unit = units$codes, labels = units$labels, levels = fitted$levels)
  if (!is.null(fitted$levels)) long$component <- new_components(fit$data, newdata)
  rows <- row_labels(newdata) %||% seq_len(size)
  check_components(long, rows)
  if (anyDuplicated(long$unit)) {
    long$correlation <- fitted$correlation
    long$values <- correlation_values(fit, newdata)
  }
  long <- placed_rows(long, rows)
  long$size <- if (is.null(long$levels)) max(unit_sizes(long), 1) else length(long$levels)
  long
}

new_components <- function(data, newdata) {
  found <- group_codes(new_grouping(data, "component", newdata), "component")
  as.integer(as_fitted_type(found$labels, "component", data$long$levels, NULL))[found$codes]
}

new_grouping <- function(data, name, newdata) {
  variable <- data$long$variables[[name]]
  needed <- all.vars(variable)
  column <- grouping_column(data, name)
  newdata <- with_fitted_names(newdata, needed)
  values <- if (length(needed) > 0 && all(needed %in% names(newdata))) {
    context <- paste0("`", name, "` could not be evaluated")
    with_context(context, eval(variable, newdata, environment(formula_model(data)$terms)))
  } else {
    newdata[[column]]
  }
  if (is.null(values) || length(values) != row_count(newdata)) {
    abort(
      "This prediction needs each row's ", name, ", so `newdata` must have ",
      if (length(needed) > 0 && is.null(values)) paste(quoted(needed), "or "), "a column `", column,
      "`", if (!is.null(values) && length(needed) > 0) paste(" in place of", quoted(needed)), "."
    )
  }
  absent <- match(TRUE, is.na(true_values(values)))
  if (!is.na(absent)) abort("Row ", absent, " of `newdata` has NA for its ", name, ".")
  values
}

# The known value of each of the subjects, or NA. `long` describes the rows `kept`, and `units`
# are the keys of its units.
long_given <- function(given, data, long, kept, subjects, units) {
  size <- subjects$size
  result <- rep(NA_real_, size)
  if (is.null(given)) return(result)
  columns <- given_columns(given, subjects$rows)
  if (!is.null(given_positions(columns, data$columns))) {
    values <- c(given_values(columns, data$units, subjects$keys, size))
    if (length(values) == size) return(values)
    abort(
      "`given` must have a value for each of ", counted(size, "row"), ", but it has ",
      length(values), "."
    )
  }
  columns <- given_columns(given, NULL)
  components <- given_positions(columns, long$levels) %||% abort(
    "`given` must have a value of `", data$columns, "` for each row, with NA where it is to be ",
    "predicted", if (!is.null(long$levels)) paste(", or name some of", quoted(long$levels)), "."
  )
  values <- given_values(columns, rep(data$units, length(columns)), units, length(long$labels))
  rows <- one_for_each(seq_len(nrow(values)), length(long$labels), "given", "unit")
  column <- match(long$component, components)
  lacking <- match(TRUE, tabulate(long$unit[!is.na(column)], length(rows)) < ncol(values))
  if (!is.na(lacking)) {
    abort(
      "Unit ", long$labels[lacking], " lacks a row for one of the given components, ",
      quoted(colnames(values)), ". Add it to `newdata`, with its covariates."
    )
  }
  replace(result, kept, values[cbind(rows[long$unit], column)])
}
