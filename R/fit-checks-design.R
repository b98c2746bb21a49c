# Refuses covariates whose coefficients the data cannot determine.
check_designs <- function(data, held, can_end) {
  missing <- if (min(data$lower) == 0) cell_kinds(data)$missing
  for (role in margin_roles(data)) {
    if (has_terms(data, role)) check_rank(data, held, role, missing)
  }
  of_scale <- if (!is.null(data$upper)) term_groupings(formula_model(data))
  of_shape <- term_groupings(formula_model(data, "shape"))
  for (j in seq_along(data$columns)) {
    present <- if (is.null(missing)) TRUE else !missing[, j]
    for (term in names(of_scale)) {
      check_failures(data, held, j, present, of_scale[[term]], term, can_end)
    }
    for (term in names(of_shape)) check_scatter(data, held, j, present, of_shape[[term]], term)
  }
}

check_rank <- function(data, held, role, missing) {
  # Every subset of the columns of a clearly sound design is sound.
  gram <- if (!any(missing)) cpp_crossprod(design_of(data, role), thread_count())
  if (!is.null(gram) && !is.null(cpp_inverse_factor(gram))) return(invisible())
  for (j in seq_along(data$columns)) {
    present <- if (any(missing[, j])) !missing[, j] else TRUE
    design <- design_of(data, role)[present, is.na(held[[role]][, j]), drop = FALSE]
    decomposition <- qr(design)
    if (decomposition$rank == ncol(design)) next
    aliased <- decomposition$pivot[decomposition$rank + 1]
    sizes <- sqrt(colSums(design^2))
    parts <- abs(qr.coef(decomposition, design[, aliased])) * sizes
    others <- colnames(design)[which(parts > 1e-6 * sizes[aliased])]
    abort(
      "The covariates ", if (role != "scale") paste0("of `", role, "` "), "are collinear",
      if (!all(present)) paste0(" in the rows where `", data$columns[j], "` is not missing"), ": `",
      colnames(design)[aliased], "` is ",
      if (length(others) > 0) paste("a linear combination of", quoted(others)) else "always zero",
      ". Remove it from the formula, or hold its coefficients with `fixed`."
    )
  }
}

# Whether margin j's free coefficients in a role can move these rows, and no others that it has.
moves_alone <- function(data, held, role, j, present, rows) {
  design <- held_predictor(data, held, role, j)$free
  in_span((seq_len(nrow(design)) %in% rows)[present], design[present, , drop = FALSE])
}

# A group with its own scale and no failures sends that scale to infinity.
check_failures <- function(data, held, j, present, group, term, can_end) {
  # The first rows usually show a failure in every group.
  first <- seq_len(min(length(group), 1000))
  failed <- first[data$lower[first, j] == data$upper[first, j]]
  if (all(tabulate(group[failed], nlevels(group)) > 0)) return(invisible())
  groups <- split(seq_along(group)[present], group[present], drop = TRUE)
  for (k in seq_along(groups)) {
    rows <- groups[[k]]
    side <- one_sided(data$lower[rows, j], data$upper[rows, j])
    if (is.null(side) || !moves_alone(data, held, "scale", j, present, rows)) next
    obstacle <- unbounded_reason(data, held, j, present & !seq_along(group) %in% rows, can_end)
    if (is.null(obstacle)) next
    abort(
      "Level `", names(groups)[k], "` of `", term, "` has no failures in column `",
      data$columns[j], "`: all of its values are ", side, "-censored, and ", obstacle,
      " Or merge the level with another, or leave its rows out with `subset`."
    )
  }
}

# Why rows of column j that show no failure cannot bound their scale, or NULL if they can. The
# `others` must determine the rest of their law.
unbounded_reason <- function(data, held, j, others, can_end) {
  if (!can_end) {
    return("its scale cannot be bounded on an S-N curve, or where covariates change over time.")
  }
  is_lacking <- function(role) {
    design <- held_predictor(data, held, role, j)$free
    qr(design[others, , drop = FALSE])$rank < ncol(design)
  }
  role <- Find(is_lacking, setdiff(margin_roles(data), "scale"))
  if (is.null(role)) return(NULL)
  remedy <- if (role != "shape" || has_terms(data, role)) {
    paste0("Simplify `", role, "`, or hold its coefficients with `fixed`.")
  } else {
    own <- if (is.null(margin_field(data, "usual_shape")[[j]])) {
      paste0("fixed = c(", constant_names(data, role)[j], " = 0.5), or margin = \"weibull\", ")
    }
    paste0(
      "Fix the shape at a value known from similar units, as in ", own, "fixed = c(shape.",
      data$columns[j], " = 2). The fit then bounds the life: see ?smvbs_no_failures."
    )
  }
  paste0("nothing shows its ", role, ". ", remedy)
}

# A group with its own shape would send it to zero if its median can meet each of its failures
# exactly, and stay within the limits of the rest.
check_scatter <- function(data, held, j, present, group, term) {
  groups <- split(seq_along(group)[present], group[present], drop = TRUE)
  scale <- held_predictor(data, held, "scale", j)
  lower <- log(data$lower[, j]) - scale$known
  upper <- log((data$upper %||% data$lower)[, j]) - scale$known
  for (k in seq_along(groups)) {
    rows <- groups[[k]]
    failed <- rows[lower[rows] == upper[rows]]
    design <- scale$free[failed, , drop = FALSE]
    if (length(failed) == 0 || !in_span(lower[failed], design)) next
    fitted <- scale$free[rows, , drop = FALSE] %*% least_squares(design, lower[failed])
    exact <- all(rows %in% failed | (lower[rows] <= fitted + 1e-9 & fitted <= upper[rows] + 1e-9))
    if (!exact || !moves_alone(data, held, "shape", j, present, rows)) next
    abort(
      "Level `", names(groups)[k], "` of `", term, "` in `shape` has too few distinct exact ",
      "values in column `", data$columns[j], "`: its median can meet them all, so its ",
      parameter_labels(data, "shape")[j], " would be zero. Merge the level with another, or hold ",
      "its coefficient with `fixed`."
    )
  }
}

# For each term of a model whose variables are all discrete, the factor of its rows' groups.
term_groupings <- function(model) {
  used <- attr(model$terms, "factors")
  if (length(used) == 0) return(list())
  factors <- lapply(.subset(model$frame, seq_len(nrow(used))), as_levels)
  discrete <- !vapply(factors, is.null, NA)
  if (!any(discrete)) return(list())
  terms <- colnames(used)[colSums(used[!discrete, , drop = FALSE]) == 0]
  lapply(setNames(nm = terms), function(term) {
    own <- factors[used[, term] > 0]
    if (length(own) == 1) own[[1]] else interaction(own, drop = TRUE, sep = ":")
  })
}

# Text, or a variable with at most two values, as a factor; otherwise NULL. factor() would first
# turn every number to text.
as_levels <- function(x) {
  if (!is.null(dim(x))) return(NULL)
  if (is_text(x)) return(as.factor(x))
  values <- unique(x[seq_len(min(length(x), 20))])
  if (length(values) < 2) values <- unique(x)
  if (length(values) > 2) return(NULL)
  if (isTRUE(values[1] > values[2])) values <- values[2:1]
  codes <- match(x, values)
  if (anyNA(codes)) return(NULL)
  attributes(codes) <- list(levels = make.unique(as.character(values)), class = "factor")
  codes
}

is_discrete <- function(x) !is.null(as_levels(x))

# "right" or "left" if every cell is censored on that side; otherwise NULL.
one_sided <- function(lower, upper) {
  if (min(upper, Inf) == Inf) "right" else if (max(lower, 0) == 0) "left"
}
