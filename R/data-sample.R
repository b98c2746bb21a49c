# The one checked representation of a fit's data, a list of:
#   lower, upper   each cell's limits: equal when observed, (0, Inf) when missing. `upper` is NULL
#                  when all are observed.
#   entry          what each cell had to outlast to be seen, or zero; NULL when none had to
#   columns, rows  labels; `rows` may be NULL
#   weights        NULL when there are none
#   units          a list with each column's unit_of(); NULL when none has one
#   margins        the name of each column's margin; NULL when all are Birnbaum-Saunders
#   origin         a typical size of each column, against which its scale is measured
#   na.action      the rows that were dropped; `weightless` counts those in levels with no weight,
#                  and `ageless` those that were censored at zero
#   new_units      the covariates and weights of units of age zero (see data-new-units.R), or NULL
#   predictors     by role, for each formula (see data-predictors.R)
#   modes          if the columns are competing modes (see data-modes.R), the label of their `time`.
#                  A failure's limits are in each column that may have caused it
#   long           which rows form a unit (see data-units.R); NULL when each row is one
#   curve          an S-N curve (see data-sn-curve.R); NULL when there is none
#   source         what all this was read from (see data-source.R)
#   keeps_rows     TRUE if refits are to keep these rows, even when a term with an NA is dropped
#   spells, places, steps   for lifetimes that were given in spells (see data-spells.R)

select_rows <- function(data, rows) {
  data$rows <- (data$rows %||% seq_len(nrow(data$lower)))[rows]
  data <- select_parts(data, rows)
  if (!is.null(data$long)) {
    for (part in c("unit", "component", "values", "positions")) {
      data$long[[part]] <- data$long[[part]][rows]
    }
    data$long <- index_members(data$long)
  }
  if (is.null(data$modes) && identical(data$lower, data$upper)) data$upper <- NULL
  if (!any(data$entry > 0, na.rm = TRUE)) data$entry <- NULL
  if (!is.null(data$weights)) data$weights <- data$weights[rows]
  data
}

select_parts <- function(x, rows) {
  for (part in c("lower", "upper", "entry", "design", "offset", "places")) {
    if (!is.null(x[[part]])) x[[part]] <- rows_of(x[[part]], rows)
  }
  if (!is.null(x[["model"]])) x$model$frame <- rows_of(x$model$frame, rows)
  if (length(x$predictors) > 0) x$predictors <- lapply(x$predictors, select_parts, rows)
  x
}

column_parts <- function(x, j) {
  for (part in c("lower", "upper", "entry", "offset", "ranges")) {
    if (!is.null(x[[part]])) x[[part]] <- x[[part]][, j, drop = FALSE]
  }
  x$modes <- NULL
  x
}

# The range of each column's positive, finite values and limits.
limit_ranges <- function(data) {
  if (is.null(data$upper)) return(cpp_column_ranges(data$lower, thread_count()))
  cpp_limit_ranges(data$lower, data$upper)
}

cell_kinds <- function(data) {
  lower <- data$lower
  upper <- data$upper %||% lower
  missing <- lower == 0 & upper == Inf
  observed <- lower == upper
  if (!is.null(data$modes)) observed <- observed & possible_causes(data) == 1
  list(observed = observed, missing = missing, censored = !observed & !missing)
}

# Whether every lifetime was seen, from its start to its end.
is_complete <- function(data) is.null(data$upper) && is.null(data$entry)

row_weights <- function(data) data$weights %||% rep(1, nrow(data$lower))

total_weight <- function(data) {
  if (is.null(data$weights)) unit_count(data) else sum(unit_weights(data))
}

# The rows that count: a weight of zero is a row that is not there.
counted_rows <- function(data) {
  if (is.null(data$weights) || all_within(data$weights, 1e-320, Inf)) return(data)
  if (any(data$weights == 0)) select_rows(data, data$weights > 0) else data
}

check_whole_weights <- function(data, purpose) {
  weights <- row_weights(data)
  if (any(weights != round(weights))) {
    abort(
      purpose, " needs whole-number weights, since they count repeated rows, but one is ",
      weights[weights != round(weights)][1], "."
    )
  }
  if (sum(weights) > 2^53) {
    abort(purpose, " cannot count weights that add up to ", signif(sum(weights), 3), ".")
  }
}

# The number of each unit, as often as its weight says.
unit_repeats <- function(data, purpose) {
  check_whole_weights(data, purpose)
  widths <- c(length(data$columns), vapply(names(data$predictors), term_count, 0, data = data))
  check_size(sum(row_weights(data)), max(widths), Inf)
  rep(seq_len(unit_count(data)), unit_weights(data))
}

without_frames <- function(data) {
  for (role in names(formula_models(data))) data$predictors[[role]]$model$frame <- NULL
  data
}

expand_weights <- function(data, purpose) {
  if (is.null(data$weights)) return(data)
  repeats <- unit_repeats(data, purpose)
  data$weights <- NULL
  select_units(without_frames(data), repeats)
}

# Each unit's number of censored or truncated cells.
boxed_counts <- function(data) {
  rowSums(by_unit(data, cell_kinds(data)$censored | (data$entry %||% 0) > 0, FALSE))
}

# For each column, whether some of its lifetimes are right-censored.
has_run_outs <- function(data) colSums(data$lower > 0 & (data$upper %||% 0) == Inf) > 0

# Whether the data are complete, with every component in every unit.
is_whole <- function(data) {
  long <- data$long
  is_complete(data) && (is.null(long$component) || all(unit_sizes(long) == long$size))
}
