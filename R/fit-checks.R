# Refuses data that cannot determine the free parameters of a model, naming the cause. No check
# depends on the size of the weights, or on whether a row is repeated.
check_estimable <- function(data, model, fixed, kinds) {
  p <- length(data$columns)
  dependence <- dependence_of(model)
  held <- held_parameters(data, kinds, fixed)
  if (!is.null(data$upper)) {
    check_censoring(data, held)
    check_censored_cells(data, model)
  }
  dependence$check_data(data, held)
  if (nrow(data$lower) > 1) check_variation(data, held)
  check_enough_rows(data, held)
  if (model$method != "penalized") check_proportional(data, dependence, held)
  if (is.null(data$design)) return(invisible())
  missing <- cell_kinds(data)$missing
  for (j in seq_len(p)) {
    free <- is.na(held$scale[, j])
    design <- data$design[!missing[, j], free, drop = FALSE]
    check_collinearity(design, if (any(missing[, j])) data$columns[j])
    if (!is.null(data$upper) && any(free)) check_failures(data, j, !missing[, j], design)
  }
}

# The values in `fixed`, with NA for what is free: each `alpha`, a column of `scale` for each
# margin, and the `dependence`. The matrix `joined` says which pairs of columns have a dependence to
# estimate.
held_parameters <- function(data, kinds, fixed) {
  p <- length(data$columns)
  values <- unname(c(fixed, none = NA_real_)[names(kinds)])
  roles <- block_field(kinds, "role")
  joined <- array(FALSE, c(p, p))
  free <- is.na(values[block_field(kinds, "pairwise")])
  if (any(free)) {
    joined[lower.tri(joined)] <- free
    joined <- joined | t(joined) | diag(p) == 1
  }
  list(
    alpha = values[roles == "shape"], scale = matrix(values[roles == "scale"], ncol = p),
    dependence = values[roles == "dependence"], joined = joined
  )
}

# The part of each row's log beta in column j that is held, and the columns that are free to add.
held_scale <- function(data, held, j) {
  values <- held$scale[, j]
  if (is.null(data$design)) values <- log(values)
  design <- data$design %||% matrix(1, nrow(data$lower))
  list(
    known = drop(design %*% replace(values, is.na(values), 0)) + (data$offset[, j] %||% 0),
    free = design[, is.na(values), drop = FALSE]
  )
}

# A margin needs a row for each free parameter. A dependence needs one more, and as many as the
# columns that it joins, with one for their scales.
check_enough_rows <- function(data, held) {
  p <- length(data$columns)
  scales <- .colSums(is.na(held$scale), nrow(held$scale), p)
  joined <- max(.colSums(held$joined, p, p))
  needed <- max(scales + is.na(held$alpha), 1)
  if (joined > 1) needed <- max(needed + 1, joined + any(scales > 0))
  n <- count_distinct_rows(data, max(needed, p))
  hint <- " Rows are observations: if the data are transposed, use t()."
  if (n < needed) {
    abort(
      "There are too few rows: ", counted(n, if (n < nrow(data$lower)) "distinct row" else "row"),
      " for ", counted(p, "column"),
      if (!is.null(data$design)) paste(" and", counted(ncol(data$design), "term")),
      ", where at least ", needed, if (needed == 1) " is" else " are", " needed.",
      if (length(data$na.action) > 0) paste0(" ", length(data$na.action), " with NA were dropped."),
      if (n < p && n > 0) hint
    )
  }
  if (n < p && anyNA(held$alpha)) warn("input", "There are more columns than distinct rows.", hint)
}

# Exact below `enough`, which the first few rows usually reach.
count_distinct_rows <- function(data, enough) {
  n <- nrow(data$lower)
  if (length(unique.default(data$lower[seq_len(min(n, 4 * enough + 20))])) >= enough) return(enough)
  length(merged_rows(cbind(data$lower, data$upper, data$design, data$offset), rep(1, n))$rows)
}

# A free alpha falls to zero when the scale can meet a constant column exactly.
check_variation <- function(data, held) {
  ranges <- if (is.null(data$weights)) data$ranges else limit_ranges(data)
  for (j in which(ranges[2, ] <= ranges[1, ] * (1 + 1e-13) & is.na(held$alpha))) {
    scale <- held_scale(data, held, j)
    if (!in_span(log(ranges[1, j]) - scale$known, scale$free)) next
    abort(
      "Column `", data$columns[j], "` is constant: every value is ", ranges[1, j], ", so its ",
      "alpha would be zero. Remove it, or hold its alpha with `fixed`."
    )
  }
}

check_proportional <- function(data, dependence, held) {
  if (!any(held$joined)) return(invisible())
  for (inversely in c(FALSE, TRUE)) {
    if (length(cpp_proportional_columns(data$lower, inversely)) == 0) next
    pairs <- correlation_pairs(length(data$columns))
    for (k in which(held$joined[pairs])) check_pair(data, pairs[k, ], inversely, dependence, held)
  }
}

check_pair <- function(data, pair, inversely, dependence, held) {
  if (length(cpp_proportional_columns(data$lower[, pair], inversely)) == 0) return(invisible())
  observed <- cell_kinds(data)$observed[, pair, drop = FALSE]
  both <- observed[, 1] & observed[, 2]
  if (!any(both) || !scores_can_coincide(data, pair, inversely, dependence, held)) {
    return(invisible())
  }
  if (all(observed[, 1] == observed[, 2])) {
    abort(
      "Columns `", data$columns[pair[1]], "` and `", data$columns[pair[2]], "` are ",
      if (inversely) "inversely ", "proportional, so they are one measurement and have no joint ",
      "density. Remove one of them."
    )
  }
  # Competing modes share their times, and a tie among them leaves most likelihoods bounded.
  dependence$check_tie(data, pair, data$rows[which(both)[1]] %||% which(both)[1])
}

# Whether the free parameters can give two proportional columns the same latent scores, or
# scores of the same signs where that is enough.
scores_can_coincide <- function(data, pair, inversely, dependence, held) {
  if (!dependence$signs_suffice && isTRUE(diff(held$alpha[pair]) != 0)) return(FALSE)
  scales <- lapply(pair, held_scale, data = data, held = held)
  left <- log(data$lower[, pair]) - cbind(scales[[1]]$known, scales[[2]]$known)
  gap <- left[, 1] - if (inversely) -left[, 2] else left[, 2]
  in_span(gap, cbind(scales[[1]]$free, scales[[2]]$free))
}

# "right" or "left" if every cell is censored on that side; otherwise NULL.
one_sided <- function(lower, upper) {
  if (all(upper == Inf)) "right" else if (all(lower == 0)) "left"
}

check_censoring <- function(data, held) {
  for (j in seq_along(data$columns)) {
    side <- one_sided(data$lower[, j], data$upper[, j])
    if (is.null(side)) next
    scale <- held_scale(data, held, j)
    gaps <- log(if (side == "right") data$lower[, j] else data$upper[, j]) - scale$known
    gaps <- gaps[is.finite(gaps)]
    # With the median known, limits on both sides of it can determine alpha.
    known <- ncol(scale$free) == 0
    if (known && (!is.na(held$alpha[j]) || (any(gaps < 0) && any(gaps > 0)))) next
    abort(
      "Column `", data$columns[j], "` is all censored, on the ", side, ": with no failure ",
      "observed, its ", if (known) "alpha" else "scale", " has no estimate. Check its status ",
      "codes, or remove it."
    )
  }
}

check_censored_cells <- function(data, model) {
  censored <- rowSums(cell_kinds(data)$censored)
  most <- dependence_of(model)$most_censored(data)
  row <- match(TRUE, censored > most)
  if (!is.na(row)) {
    abort(
      "Row ", data$rows[row] %||% row, " has ", censored[row], " censored cells, past the limit ",
      "of ", most, " under ", model$dependence, " dependence. Fit fewer columns, or use ",
      "dependence = \"independent\"."
    )
  }
}

check_collinearity <- function(design, column) {
  decomposition <- qr(design)
  if (decomposition$rank == ncol(design)) return(invisible())
  aliased <- decomposition$pivot[decomposition$rank + 1]
  sizes <- sqrt(colSums(design^2))
  parts <- abs(qr.coef(decomposition, design[, aliased])) * sizes
  partners <- colnames(design)[which(parts > 1e-6 * sizes[aliased])]
  abort(
    "The covariates are collinear",
    if (!is.null(column)) paste0(" in the rows where `", column, "` is not missing"), ": `",
    colnames(design)[aliased], "` is ",
    if (length(partners) > 0) paste("a linear combination of", quoted(partners)) else "always zero",
    ". Remove it from the formula, or hold its coefficients with `fixed`."
  )
}

# A group with its own scale and no failures would send that scale to infinity.
check_failures <- function(data, j, present, design) {
  frame <- data$model$frame[present, , drop = FALSE]
  discrete <- vapply(
    frame, function(x) is.null(dim(x)) && (!is.numeric(x) || length(unique(x)) <= 2), NA
  )
  used <- attr(data$model$terms, "factors")
  for (term in colnames(used)) {
    variables <- which(used[, term] > 0)
    if (!all(discrete[variables])) next
    groups <- split(seq_len(nrow(frame)), frame[variables], drop = TRUE, sep = ":")
    for (k in seq_along(groups)) {
      rows <- which(present)[groups[[k]]]
      side <- one_sided(data$lower[rows, j], data$upper[rows, j])
      if (is.null(side) || !in_span(seq_len(nrow(frame)) %in% groups[[k]], design)) next
      abort(
        "Level `", names(groups)[k], "` of `", term, "` has no failures in column `",
        data$columns[j], "`: all of its values are ", side, "-censored, so its coefficient is ",
        "infinite. Merge the level with another, or leave its rows out with `subset`."
      )
    }
  }
}

# Whether every column of x is a linear combination of the columns of `basis`.
in_span <- function(x, basis) {
  x <- as.matrix(x) + 0
  left <- if (ncol(basis) > 0) qr.resid(qr(basis), x) else x
  all(colSums(left^2) <= 1e-14 * pmax(colSums(x^2), 1e-6))
}
