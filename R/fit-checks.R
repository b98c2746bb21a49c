# Refuses data that cannot determine a model, naming the cause.
check_estimable <- function(data, model, fixed) {
  p <- length(data$columns)
  if (model$dependence == "gaussian") check_size(0, p, limits$gaussian_columns)
  check_enough_rows(data)
  if (!is.null(data$upper)) check_censoring(data, model$dependence)
  if (!is.null(data$upper)) check_overlap(data, model$dependence, names(fixed))
  check_variation(data)
  if (is.null(data$design)) return(invisible())
  missing <- cell_kinds(data)$missing
  for (j in seq_len(p)) {
    free <- !paste0(data$columns[j], ":", colnames(data$design)) %in% names(fixed)
    design <- data$design[!missing[, j], free, drop = FALSE]
    check_collinearity(design, if (any(missing[, j])) data$columns[j])
    if (!is.null(data$upper) && any(free)) check_failures(data, j, !missing[, j], design)
  }
}

check_enough_rows <- function(data) {
  p <- length(data$columns)
  needed <- max(p, NCOL(data$design) + 1) + 1
  n <- max(total_weight(data), nrow(data$lower))
  if (n >= needed) return(invisible())
  abort(
    "There are too few rows: ", counted(n, "row"), " for ", counted(p, "column"),
    if (!is.null(data$design)) paste(" and", counted(ncol(data$design), "term")),
    ", where at least ", needed, " are needed.",
    if (length(data$na.action) > 0) paste0(" ", length(data$na.action), " with NA were dropped."),
    if (n < p) " Rows are observations: if the data are transposed, use t()."
  )
}

check_variation <- function(data) {
  ranges <- if (is.null(data$weights) || !is.null(data$upper)) {
    data$ranges
  } else {
    cpp_column_ranges(data$lower, 1)
  }
  constant <- match(TRUE, ranges[2, ] <= ranges[1, ] * (1 + 1e-13))
  if (!is.na(constant)) {
    abort(
      "Column `", data$columns[constant], "` is constant: every value is ", ranges[1, constant],
      ", so its alpha would be zero. Remove it."
    )
  }
  if (!is.null(data$upper) && !any(rowSums(!cell_kinds(data)$observed) == 0)) return(invisible())
  for (inversely in c(FALSE, TRUE)) {
    pair <- cpp_proportional_columns(data$lower, inversely)
    if (length(pair) > 0) {
      abort(
        "Columns `", data$columns[pair[1]], "` and `", data$columns[pair[2]], "` are ",
        if (inversely) "inversely ", "proportional, so they are one measurement and have no joint ",
        "density. Remove one of them."
      )
    }
  }
}

# "right" or "left" if every cell is censored on that side; otherwise NULL.
one_sided <- function(lower, upper) {
  if (all(upper == Inf)) "right" else if (all(lower == 0)) "left"
}

check_censoring <- function(data, dependence) {
  for (j in seq_along(data$columns)) {
    side <- one_sided(data$lower[, j], data$upper[, j])
    if (!is.null(side)) {
      abort(
        "Column `", data$columns[j], "` is all censored, on the ", side, ": with no failure ",
        "observed, its scale has no estimate. Check its status codes, or remove it."
      )
    }
  }
  censored <- rowSums(cell_kinds(data)$censored)
  most <- limits$censored[[dependence]]
  row <- match(TRUE, censored > most)
  if (!is.na(row)) {
    abort(
      "Row ", data$rows[row] %||% row, " has ", censored[row],
      " censored cells, past the limit of ",
      most, " under ", dependence,
      " dependence. Fit fewer columns, or use dependence = \"independent\"."
    )
  }
}

# Dependence shows only in rows that hold all the columns that it joins.
check_overlap <- function(data, dependence, held) {
  present <- !cell_kinds(data)$missing
  if (dependence == "skew" && !"lambda" %in% held && all(rowSums(!present) > 0)) {
    abort(
      "Every row has a missing value, and only whole rows say anything about lambda. Use another ",
      "`dependence`, or fewer columns."
    )
  }
  if (dependence != "gaussian") return(invisible())
  pairs <- correlation_pairs(length(data$columns))
  names <- utils::tail(coefficient_names(data$columns, NULL, dependence), nrow(pairs))
  apart <- match(TRUE, crossprod(present)[pairs] == 0 & !names %in% held)
  if (!is.na(apart)) {
    abort(
      "Columns ", quoted(data$columns[pairs[apart, ]]),
      " are never present in the same row, so their ",
      "correlation has no estimate. Hold `", names[apart], "` with `fixed`, or leave one out."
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
        data$columns[j],
        "`: all ", length(rows), " of its values are ", side, "-censored, so its coefficient is ",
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
