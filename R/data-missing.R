# The rows that a sample leaves out, and the checks of the values that it keeps.

# Deals with missing values, checks the others, and sets the origin.
finish_data <- function(data, na_action) {
  if (nrow(data$lower) == 0) abort_no_rows(data)
  ranges <- if (is.null(data$upper)) limit_ranges(data)
  if (is.null(ranges) || anyNA(data$weights) || !isTRUE(all(ranges > 0 & ranges < Inf))) {
    check_lifetime_values(data)
    data <- resolve_missing(data, na_action)
    ranges <- limit_ranges(data)
  }
  bad <- if (!is.null(data$entry)) which(data$entry > 0 & data$entry >= data$lower, arr.ind = TRUE)
  if (length(bad) > 0) {
    abort(
      "Column `", data$columns[bad[1, 2]], "` has the time ", data$lower[bad[1, , drop = FALSE]],
      " in row ", row_label(data, bad[1, 1]), such_rows(nrow(bad)), ", but its entry is not ",
      "before that, or is negative or missing. In Surv(entry, time, status), both are measured ",
      "from the start of life. Correct it, or leave the row out with `subset`."
    )
  }
  if (ncol(ranges) > 1) check_status_columns(data, ranges)
  data$ranges <- ranges
  data$origin <- sqrt(abs(ranges[1, ])) * sqrt(abs(ranges[2, ]))
  if (has_terms(data, "scale")) data$origin <- rep(1, ncol(ranges))
  if (has_curve(data)) data$origin <- curve_form(data)$life(data)
  data
}

check_weights <- function(weights, n, rows = seq_len(n)) {
  if (is_text(weights)) abort_text_column(weights, "weights", rows)
  unit <- unit_of(weights)
  if (!is.null(unit) && unit$kind != "other") {
    abort(
      "`weights` count repeated rows, so they take no unit, but they are ", unit_label(unit),
      ". Give plain numbers."
    )
  }
  weights <- as.vector(check_numeric(weights, "weights"))
  if (length(weights) != n) {
    abort(
      "`weights` must have a value for each of the ", n, " rows, but it has ", length(weights), "."
    )
  }
  if (n == 0 || all_within(weights, 0, .Machine$double.xmax)) return(weights)
  bad <- match(TRUE, weights < 0 | weights == Inf)
  if (is.na(bad)) return(weights)
  abort(
    "`weights` must be finite and not negative, but row ", rows[bad], " has ", weights[bad], "."
  )
}

resolve_missing <- function(data, na_action) {
  if (anyNA(data$lower)) {
    empty <- match(TRUE, colSums(!is.na(data$lower)) == 0)
    if (!is.na(empty)) abort_empty_column(data$columns[empty])
  }
  if (!has_formula(data)) data <- without_unusable_rows(data, na_action)
  if (!anyNA(data$lower)) return(data)
  missing <- is.na(data$lower)
  data$upper <- replace(data$upper %||% data$lower, missing, Inf)
  data$lower[missing] <- 0
  data
}

# As drop_unusable(), for data that came without a formula.
without_unusable_rows <- function(data, na_action) {
  if (!anyNA(data$weights) && all_within(data$lower, 1e-320, Inf)) return(data)
  unknown <- is.na(data$lower)
  at_zero <- !unknown & cell_kinds(data)$missing
  frame <- data.frame(values = rowSums(data$lower) + (data$weights %||% 0), row.names = NULL)
  useless <- rowSums(!unknown & !at_zero) == 0 | is.na(data$weights %||% 0)
  omitted <- attr(apply_na_action(frame, na_action, useless), "na.action")
  if (length(omitted) == 0) return(data)
  new <- rowSums(!at_zero) == 0 & !is.na(frame$values)
  if (any(new)) {
    data$ageless <- sum(new)
    data$new_units <- data.frame(`(weights)` = row_weights(data)[new], check.names = FALSE)
  }
  names(omitted) <- data$rows[omitted] %||% names(omitted)
  data <- select_rows(data, -omitted)
  data$na.action <- omitted
  if (nrow(data$lower) == 0) abort_no_rows(data)
  data
}

abort_no_rows <- function(data) {
  dropped <- dropped_rows(data)
  if (length(dropped) == 0) abort("No rows are left to fit. Check `data` and `subset`.")
  abort(
    "No rows are left to fit: ", paste(dropped, collapse = "; "), ".",
    if (incomplete_count(data) > 0 && length(data$columns) > 1) {
      " To keep rows that lack only some responses, use na.action = na.pass."
    }
  )
}

# The number of rows that were dropped for an NA.
incomplete_count <- function(data) length(data$na.action) - sum(data$weightless, data$ageless)

dropped_rows <- function(data) {
  counts <- c(incomplete_count(data), data$weightless %||% 0, data$ageless %||% 0)
  reasons <- c(
    "dropped for missing values", "dropped in levels of no weight", "of age zero set aside"
  )
  paste(vapply(counts[counts > 0], counted, "", "row"), reasons[counts > 0])
}

# Rows that `na_action` passes are still dropped, and counted, if they are `useless`.
apply_na_action <- function(frame, na_action, useless, complete = !has_na(frame)) {
  na_action <- na_action %||% getOption("na.action", "na.omit")
  # R's own actions copy a frame even when it has no NA.
  is_standard <- any(vapply(list("na.omit", na.omit, na.exclude), identical, NA, na_action))
  if (!any(useless) && complete && is_standard) return(frame)
  kept <- with_context("`na.action` stopped the fit", match.fun(na_action)(frame))
  if (nrow(kept) == nrow(frame) && !any(useless)) return(kept)
  dropped <- useless | !row.names(frame) %in% row.names(kept)
  omitted <- setNames(which(dropped), row.names(frame)[dropped])
  excluded <- inherits(attr(kept, "na.action"), "exclude") ||
    identical(match.fun(na_action), na.exclude)
  class(omitted) <- if (excluded) "exclude" else "omit"
  structure(frame[!dropped, , drop = FALSE], na.action = omitted)
}

# The attribute "set_aside" has the fields of a fit's data that account for rows without an NA.
drop_unusable <- function(frame, na_action) {
  complete <- !has_na(frame)
  useless <- if (complete) FALSE else useless_rows(frame)
  at_zero <- is_age_zero(.subset2(frame, 1))
  ageless <- FALSE
  if (any(at_zero, na.rm = TRUE)) ageless <- rowSums(at_zero, na.rm = TRUE) == ncol(at_zero)
  if (any(useless)) useless <- useless | in_broken_lifetime(frame, useless & !ageless)
  ageless <- ageless & !useless
  weightless <- weightless_levels(frame, !useless & !ageless)
  kept <- apply_na_action(frame, na_action, useless | ageless | weightless, complete)
  attr(kept, "set_aside") <- c(
    if (any(weightless)) list(weightless = sum(weightless)),
    if (any(ageless)) list(ageless = sum(ageless), new_units = new_unit_rows(frame, ageless))
  )
  kept
}

# With `id`, a lifetime that `lost` a spell would be another one, so all its rows must go.
in_broken_lifetime <- function(frame, lost) {
  id <- .subset2(frame, "(id)")
  if (is.null(id)) return(FALSE)
  row <- match(TRUE, is.na(id) & !is.na(frame[[1]])[, 1])
  if (is.na(row)) return(id %in% id[lost])
  abort(
    "Row ", row.names(frame)[row], " is a spell, but its `id` is NA, so its lifetime would be ",
    "fitted without it. Give every spell its label, or leave the lifetime out with `subset`."
  )
}

# Those with an NA for a covariate, or for every response that is past age zero.
useless_rows <- function(frame) {
  absent <- is.na(frame[[1]])
  empty <- c(colSums(!absent) == 0, vapply(frame[-1], function(x) all(is.na(x)), NA))
  if (any(empty)) abort_empty_column(sub("^[(](\\w+)[)]$", "\\1", names(empty)[empty][1]))
  useless <- rowSums(absent) > 0 & rowSums(!absent & !is_age_zero(frame[[1]])) == 0
  if (ncol(frame) > 1) useless | !complete.cases(frame[-1]) else useless
}

# The `usable` rows in a level that has no weight at all, which repeated rows would lack. A cluster
# larger than any that has weight is such a level, since its size bears on the model. So is one of
# a `correlation` that is constant within units.
weightless_levels <- function(frame, usable) {
  weights <- model.weights(frame)
  if (!is.numeric(weights)) return(FALSE)
  zero <- usable & as.vector(unclass(weights)) %in% 0
  if (!any(zero) || all(zero == usable)) return(FALSE)
  discrete <- vapply(frame, is_text, NA)
  grouping <- unclass(frame)[discrete | names(frame) == "(component)"]
  unit <- frame[["(unit)"]]
  if (!is.null(unit) && is.null(frame[["(component)"]])) {
    size <- tabulate(unit[usable], max(unit, na.rm = TRUE))[unit]
    grouping <- c(grouping, list(size > max(size[usable & !zero])))
    level <- frame[["(correlation)"]]
    if (all(level == level[match(unit, unit)], na.rm = TRUE)) grouping$level <- level
  }
  zero & Reduce(`|`, lapply(grouping, function(x) !x %in% x[usable & !zero]), FALSE)
}

is_age_zero <- function(cells) unclass(cells) == complex(real = 0, imaginary = Inf)

# One row for each unit among the `ageless` ones. With `id`, such a row may instead be an empty
# spell of a lifetime that went on.
new_unit_rows <- function(frame, ageless) {
  id <- .subset2(frame, "(id)")
  rows <- which(ageless)
  if (!is.null(id)) rows <- rows[!id[rows] %in% id[!ageless] & !duplicated(id[rows])]
  if (length(rows) == 0) return(NULL)
  weights <- model.weights(frame)[rows]
  if (!is.null(weights)) check_weights(weights, length(rows), row.names(frame)[rows])
  names(frame) <- sub("^[(](shape|cure)[)] ", "", names(frame))
  frame[rows, -1, drop = FALSE]
}
