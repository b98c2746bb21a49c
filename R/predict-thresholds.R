# `times` that give each response, or each component of long data, a threshold of its own.

# A list of columns by name, with a value for each point; or NULL for a vector that serves all
# alike. So does a column under the name of the only response, which is returned without that name.
read_thresholds <- function(data, times) {
  labels <- if (is.matrix(times)) colnames(times) else names(times)
  choices <- data$long$levels %||% data$columns
  # The names of a vector may be those of something else, such as the quantiles that gave it.
  is_named <- length(choices) > 1 && !all(is.na(match_labels(labels, choices)))
  if (!is_named && (!is.list(times) || is_date(times))) return(NULL)
  columns <- given_columns(times, NULL)
  if (length(data$columns) == 1 && !is.null(given_positions(columns, data$columns))) {
    return(unname(columns))
  }
  at <- given_positions(columns, choices) %||% abort(
    "A table or named vector of `times` must name each of ", quoted(choices), " once, but it ",
    "names ", if (length(labels) == 0) "none" else quoted(labels), ". For times that apply to ",
    "all, give a vector without names."
  )
  points <- max(lengths(columns))
  columns <- Map(function(column, name) {
    values <- one_for_each(c(check_numeric(column, name)), points, name, "point of `times`")
    with_unit(values, unit_of(column))
  }, columns, paste0("times$", choices[at]))
  setNames(columns, choices[at])
}

# Puts thresholds into a `grid` whose `at` has the number of each case's point.
with_thresholds <- function(grid, thresholds, data, target, asked) {
  places <- match(names(thresholds), data$long$levels %||% data$columns)
  check_threshold_names(places, asked, data, grid)
  own <- matrix(0, length(thresholds[[1]]), coordinate_count(data))
  for (k in seq_along(places)) {
    unit <- data$units[[min(places[k], length(data$columns))]]
    own[, places[k]] <- in_unit(thresholds[[k]], unit, paste0("times$", names(thresholds)[k]))
  }
  if (!any(grid$coordinate == 0, na.rm = TRUE)) {
    return(replace(grid, "at", list(own[cbind(grid$at, grid$coordinate)])))
  }
  if (target$question$type != "survival") {
    abort(
      "A system has no ", target$type, " at several `times` at once. For the chance that each ",
      "lifetime outlasts its own, use type = \"survival\". Or give a vector without names."
    )
  }
  if (any(own == Inf, na.rm = TRUE)) abort("The thresholds of a system must be finite, not Inf.")
  ages <- grid$ages %||% 0
  own <- pmax(t(t(own) / grid$time_units)[grid$at, , drop = FALSE], ages)
  grid$at <- own[cbind(seq_len(nrow(own)), max.col(own, "first"))]
  grid$reaches <- (own - ages) / pmax(grid$at - ages, .Machine$double.xmin)
  grid
}

# The `places` of the thresholds must be those of the coordinates that are `asked` about.
check_threshold_names <- function(places, asked, data, grid) {
  labels <- coordinate_names(data)
  if (any(grid$coordinate == 0, na.rm = TRUE)) {
    cells <- grid$units$long$component %||% col(grid$units$given)
    asked <- setdiff(asked, cells[!is.na(grid$units$given)])
  }
  if (!all(asked %in% places)) {
    abort(
      "`times` has no threshold for ", quoted(labels[setdiff(asked, places)]), ". Give one for ",
      "each lifetime that is predicted. Every lifetime outlasts a threshold of 0."
    )
  }
  if (!all(places %in% asked)) {
    abort(
      "`times` has a threshold for ", quoted(labels[setdiff(places, asked)]), ", which is given, ",
      "or has no row in `newdata`. Leave it out."
    )
  }
}

# The `labels` of a request, with each point's thresholds in place of its number. Those of each
# case, as they were given, are in `times`.
threshold_labels <- function(labels, thresholds, data, grid) {
  own <- lapply(thresholds, bare_numbers, "times")
  shown <- setNames(lapply(own, `[`, labels$points$time), paste0("time.", names(own)))
  labels$points <- c(without_names(labels$points, "time"), shown)
  if (any(grid$coordinate == 0, na.rm = TRUE)) return(labels)
  columns <- match(coordinate_names(data)[grid$coordinate], names(own))
  c(labels, list(times = do.call(cbind, own)[cbind(grid$at, columns)]))
}
