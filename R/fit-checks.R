# Refuses data that cannot determine the free parameters of a model, naming the cause. No check
# depends on the size of the weights, or on whether a row is repeated.
check_estimable <- function(data, model, fixed, kinds) {
  dependence <- dependence_of(model, data)
  held <- held_parameters(data, kinds, fixed)
  if (!is.null(data$upper)) check_censoring(data, held)
  check_censored_cells(data, model)
  dependence$check_data(data, held)
  if (nrow(data$lower) > 1) {
    for (j in seq_along(data$columns)) check_variation(data, held, j)
  }
  check_enough_rows(data, held)
  tamed <- model$method == "penalized" && dependence$signs_suffice
  if (!tamed && any(held$joined)) check_proportional(data, dependence, held)
  if (has_covariates(data)) check_designs(step_rows(data), held, can_end_scale(data))
  for (part in margin_parts(data)) part$check_data(data, held)
}

# A margin needs a row for each free parameter. A dependence needs one more, and as many as the
# columns that it joins, with one for their scales.
check_enough_rows <- function(data, held) {
  p <- length(data$columns)
  free <- is.na(do.call(rbind, held[margin_roles(data)]))
  needed <- max(.colSums(free, nrow(free), p), 1)
  joined <- if (any(held$joined)) max(colSums(held$joined)) else 0
  if (joined > 0) needed <- max(needed + 1, joined + anyNA(held$scale))
  if (unit_count(data) < min(joined, nrow(data$lower))) {
    abort(
      "There are too few units: ", unit_count(data), ", where the dependence needs at least ",
      joined, ". Check `unit`, or use dependence = \"independent\"."
    )
  }
  n <- count_distinct_rows(data, max(needed, p))
  hint <- " Rows are observations: if the data are transposed, use t()."
  if (n < needed) {
    abort(
      "There are too few rows: ", counted(n, if (n < nrow(data$lower)) "distinct row" else "row"),
      " for ", counted(p, "column"),
      if (has_terms(data, "scale")) paste(" and", counted(term_count(data, "scale"), "term")),
      ", where at least ", needed, if (needed == 1) " is" else " are", " needed.",
      if (incomplete_count(data) > 0) paste0(" ", incomplete_count(data), " with NA were dropped."),
      if (n < p && n > 0) hint
    )
  }
  if (n < p && anyNA(held$shape)) {
    warn("input", "There are more columns than distinct rows.", hint)
  }
}

# Exact below `enough`, which the first few rows usually reach.
count_distinct_rows <- function(data, enough) {
  n <- nrow(data$lower)
  if (length(unique.default(data$lower[seq_len(min(n, 4 * enough + 20))])) >= enough) return(enough)
  rows <- cbind(data$lower, data$upper, data$entry, covariate_matrix(data))
  length(merged_rows(rows, rep(1, n))$rows)
}

# A free shape falls to zero when the scale can meet a time that every cell of column j allows. An
# S-N curve meets it by turning vertical.
check_variation <- function(data, held, j) {
  time <- common_time(data, j)
  if (is.null(time)) return(invisible())
  steps <- step_rows(data)
  scale <- held_predictor(steps, held, "scale", j)
  shapes <- held_predictor(steps, held, "shape", j)$free
  ones <- rep(1, nrow(shapes))
  steepness <- margin_field(data, "steepness")[[j]]
  can_shrink <- if (!is.null(steepness) && anyNA(held[[steepness$role]][, j])) {
    in_span(ones, scale$free)
  } else {
    in_span(log(time) - scale$known, scale$free) && in_span(ones, shapes)
  }
  if (!can_shrink) return(invisible())
  refuse <- function(...) abort("Column `", data$columns[j], "` ", ...)
  kinds <- cell_kinds(data)
  shape <- steepness$label %||% parameter_labels(data, "shape")[j]
  fate <- paste("its", shape, "would be", if (is.null(steepness)) "zero" else "infinite")
  if (!any(kinds$censored[, j])) {
    remedy <- "Remove it, or hold that with `fixed`."
    refuse("is constant: every value is ", time, ", so ", fate, ". ", remedy)
  }
  if (any(kinds$observed[, j])) {
    refuse(
      "has every observed failure at the last time, ", time, ", and no unit is known to have ",
      "lasted longer. So ", fate, ". Check that its status codes mark the failures, or hold the ",
      shape, " with `fixed`."
    )
  }
  last <- max(data$lower[, j])
  between <- paste("allows every lifetime to lie between", last, "and", time)
  refuse(
    if (last < time) between else paste("shows only which units had failed by", time),
    ", which is no more than one time of inspection tells. That cannot give both the scale and ",
    "the ", shape, ". Hold the ", shape, " with `fixed`, or add inspections at other times."
  )
}

# A time within the limits of every cell in column j, or NULL. The first rows usually rule it out.
common_time <- function(data, j) {
  n <- nrow(data$lower)
  for (rows in list(seq_len(min(n, 1000)), seq_len(n))) {
    last <- max(data$lower[rows, j])
    first <- min((data$upper %||% data$lower)[rows, j])
    if (last > first * (1 + 1e-13)) return(NULL)
  }
  if (last == 0 || first == Inf) return(NULL)
  # Units that entered at different ages show the shape even at one inspection.
  inspected <- last >= first && !any(cell_kinds(data)$observed[, j])
  if (!inspected || !any(data$entry[, j] > 0)) first
}

check_censoring <- function(data, held) {
  for (j in seq_along(data$columns)) {
    # The first rows usually show a failure.
    first <- seq_len(min(nrow(data$lower), 1000))
    if (any(data$lower[first, j] == data$upper[first, j])) next
    side <- one_sided(data$lower[, j], data$upper[, j])
    if (is.null(side)) next
    scale <- held_predictor(data, held, "scale", j)
    gaps <- log(if (side == "right") data$lower[, j] else data$upper[, j]) - scale$known
    gaps <- gaps[is.finite(gaps)]
    # With the median known, limits on both sides of it can determine the shape.
    known <- ncol(scale$free) == 0
    if (known && (!anyNA(held$shape[, j]) || all(c(-1, 1) %in% sign(gaps)))) next
    check_unseen_column(data, held, j, side)
  }
}

check_unseen_column <- function(data, held, j, side) {
  obstacle <- unbounded_reason(step_rows(data), held, j, FALSE, can_end_scale(data)) %||%
    if (any(held$joined[j, -j])) "nothing shows its dependence. Use dependence = \"independent\"."
  if (is.null(obstacle)) return(invisible())
  abort(
    "Column `", data$columns[j], "` is all censored, on the ", side, ". If its status codes are ",
    "right, no failure was observed, and ", obstacle
  )
}

check_censored_cells <- function(data, model) {
  most <- dependence_of(model, data)$most_censored(data)
  if (is_complete(data) || coordinate_count(data) <= most) return(invisible())
  counts <- boxed_counts(data)
  unit <- match(TRUE, counts > most)
  if (!is.na(unit)) {
    abort(
      unit_name(data, unit), " has ", counts[unit], " censored ",
      if (!is.null(data$entry)) "or truncated ", "cells, past the limit of ", most,
      dependence_of(model, data)$censoring_advice(model, data)
    )
  }
}
