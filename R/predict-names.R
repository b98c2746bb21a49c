# Which value of `survived` or `given` goes to which row or unit.
#
# The `keys` are a list of the ways to name the subjects of a prediction, each with a label for
# every one: `row`, `unit` or `component`, or a column of `newdata`. Units alone have no order that
# the user can see, so theirs come with the attribute "sorted".

# `values` in the order of the `keys`, if they have names that those know. Otherwise as they are.
in_key_order <- function(values, keys, size, argument) {
  if (size == 0 || length(values) == 0) return(values)
  if (!is.null(names(values))) return(matched_by_name(values, keys, size, argument))
  if (isFALSE(attr(keys, "sorted")) && length(values) == size && length(unique(values)) > 1) {
    warn(
      "input", "`", argument, "` has no names, so its values go to the units in sorted order (",
      quoted(keys$unit, 4), "), which is not their order in `newdata`. Name them by their units."
    )
  }
  values
}

matched_by_name <- function(values, keys, size, argument) {
  names <- names(values)
  of_units <- !is.null(attr(keys, "sorted"))
  # Rows without labels go by their numbers, if the names are just those.
  unlabelled <- is.null(keys[["row"]]) & !of_units & size > 1
  if (unlabelled && setequal(names, seq_len(size))) keys$row <- seq_len(size)
  places <- lapply(keys, match_labels, names)
  complete <- !mapply(function(at, key) anyNA(at[!is.na(key)]), places, keys)
  if (!any(complete)) {
    matches <- vapply(places, function(at) sum(!is.na(at)), 0)
    # Names that fit nothing may be those of something else, such as the quantiles that gave them.
    if (all(matches == 0) && (!of_units || min(length(values), size) == 1)) return(values)
    best <- which.max(matches)
    abort(
      "`", argument, "` has the names ", quoted(names), ", but no value for the ",
      names(keys)[best], " ", quoted(unique(keys[[best]][is.na(places[[best]])])),
      ". Name a value for each, or remove the names to give them in order."
    )
  }
  chosen <- which.max(vapply(places, function(at) length(unique(at)), 0) * complete)
  first <- match(names, names)
  if (identical(places[[chosen]], first)) return(values)
  numbers <- as.vector(unclass(values))
  if (!identical(numbers[first], numbers)) {
    abort("`", argument, "` gives `", names[anyDuplicated(names)], "` more than one value.")
  }
  values[places[[chosen]]]
}

# `given` as a list of columns, each with its own names or the table's. A named vector is one row.
given_columns <- function(given, rows) {
  if (is.atomic(given) && is.null(dim(given))) {
    values <- if (is_quantity(given)) bare_numbers(given, "given") else given
    return(setNames(lapply(unname(values), with_unit, unit_of(given)), names(given)))
  }
  check_table_like(given)
  labels <- row_labels(given)
  # Row numbers that subsetting has left are names only beside the same ones in `newdata`.
  numbered <- is.data.frame(given) && is.integer(attr(given, "row.names"))
  if (numbered && !setequal(labels, rows)) labels <- NULL
  columns <- split_columns(given)
  if (is.null(labels)) return(columns)
  lapply(columns, function(column) {
    if (is.matrix(column)) `rownames<-`(column, labels) else setNames(column, labels)
  })
}

# The positions among the `choices` of the columns of `given`; NULL unless each has its own.
given_positions <- function(given, choices) {
  if (is.null(names(given))) return(NULL)
  at <- match_labels(names(given), choices)
  at[is.na(at)] <- match(column_labels(names(given), length(given)), choices)[is.na(at)]
  if (length(at) > 0 && !anyNA(at) && !anyDuplicated(at)) at
}

# A matrix of the values, as given_limits() reads it.
given_values <- function(given, units, keys, size) {
  cells <- lapply(seq_along(given), function(j) given_cells(given[j], units[[j]], keys, size))
  rows <- check_equal_lengths(cells, names(given))
  check_size(rows, length(cells))
  values <- matrix(unlist(cells), rows, length(cells), dimnames = list(NULL, names(given)))
  if (all(Re(values) == Im(values), na.rm = TRUE)) Re(values) else values
}

# The lifetimes in a list of one column, in a `unit` of time and in the order of the `keys`. An
# entry says nothing more of a lifetime that is known to have passed it.
given_cells <- function(given, unit, keys, size) {
  column <- given[[1]]
  limits <- lifetime_limits(as_lifetimes(given))
  check_lifetime_values(c(limits, list(columns = names(given))))
  converted <- function(x) change_unit(c(x), limits$units[[1]], unit, names(given))
  cells <- complex(
    real = converted(limits$lower), imaginary = converted(limits$upper %||% limits$lower)
  )
  cells[which(Re(cells) == 0 & Im(cells) == Inf)] <- NA
  in_key_order(setNames(cells, rownames(column) %||% names(column)), keys, size, "given")
}

# `values` for each of `size` things, of which one value may serve all.
one_for_each <- function(values, size, argument, thing, noun = "value") {
  if (!length(values) %in% c(1, size)) {
    abort(
      "`", argument, "` must have 1 ", noun, " or ", size, ", one for each ", thing,
      ", but it has ", length(values), "."
    )
  }
  rep_len(values, size)
}
