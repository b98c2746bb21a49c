# A scale that is infinite since no unit of a sample or a group failed, or zero since all had failed
# when first seen. Theta holds it where that result is certain, and a fit's `outward` is the way
# there from where it is in doubt.

# The core does not look for it in a scale of strength, or under a history.
can_end_scale <- function(data) scales_time(data) && is.null(data$steps)

has_scale_ends <- function(fit) {
  fit$boundary && any(fit$outward[which(in_role(fit$kinds, "scale"))] != 0)
}

# For each cell of some `rows` of covariates: 1 if its scale is infinite, -1 if zero, or else 0.
scale_sides <- function(layout, outward, rows) {
  moves <- from_bases(cbind(outward), layout)[which(in_role(layout$kinds, "scale"))]
  design <- design_of(rows, "scale") %||% matrix(1, rows$size)
  sign(round(unname(design) %*% matrix(moves, ncol(design)), 6))
}

scale_ends <- function(layout, outward) {
  sides <- scale_sides(layout, outward, own_covariates(counted_rows(layout$data)))
  separated_cells(layout, "scale", sides)
}

# The log scale that stands for an infinite one in a law.
endless_scale <- 400

with_ended_times <- function(times, law) {
  ended <- which(abs(law$parameters$scale) == endless_scale)
  replace(times, ended, exp(law$parameters$scale[ended] * Inf))
}

# The logs that `answer(law)` tends to as such scales go on. Each either settles or runs off.
at_scale_ends <- function(law, answer) {
  near <- answer(law)
  ended <- which(abs(law$parameters$scale) == endless_scale)
  if (length(ended) == 0) return(near)
  law$parameters$scale[ended] <- 1.5 * law$parameters$scale[ended]
  far <- answer(law)
  growing <- which(abs(far - near) > 1)
  near[growing] <- (far - near)[growing] * Inf
  replace(near, which(abs(far) < pmin(abs(near), 1e-6) / 2), 0)
}

unseen_sentences <- function(end, data) {
  vapply(unique(end$sides), function(side) {
    rows <- end$rows[end$sides == side]
    paste0(
      if (side > 0) "No failure was seen in " else "Failure came before the first inspection in ",
      counted(sum(row_weights(data)[rows]), "lifetime"), " of `", end$column, "`",
      if (has_terms(data, "scale")) paste(", such as row", row_label(data, rows[1])),
      ", so their scale is estimated as ", if (side > 0) "infinite." else "zero."
    )
  }, "")
}

infinite_scale <- function(fit) {
  if (!has_scale_ends(fit)) return(NULL)
  delayedAssign("ends", scale_ends(fit, fit$outward))
  delayedAssign("flat", separated_directions(ends))
  delayedAssign("sides", unlist(lapply(ends, `[[`, "sides")))
  moved <- function(end) rowSums(abs(from_bases(end$flat, fit))) * term_sizes(fit, "scale") > 1e-6
  new_boundary(
    paste("a scale is", paste(c("infinite", "zero")[c(1, -1) %in% sides], collapse = " or ")),
    advice = paste(unlist(lapply(ends, unseen_sentences, counted_rows(fit$data))), collapse = " "),
    action = "Use the bounds from confint() and predict().",
    assurance = paste(
      "That scale is bounded on one side, so a two-sided 95% interval gives a 97.5% bound.",
      "For a 95% bound, give `side`."
    ),
    remedy = "Use confint() or predict().",
    lost = Reduce(`|`, lapply(ends, moved), FALSE), flat = flat, unseen = flat,
    instant = any(sides < 0), ordinary = are_grouped(ends)
  )
}

scale_end <- new_end(
  noun = function(fit) {
    if (has_scale_ends(fit) || !is.null(few_failures(fit))) "an infinite or zero scale"
  },
  limits = function(values, layout, peaks) {
    moved <- peaks$outward[in_role(layout$kinds, "scale"), , drop = FALSE] != 0
    for (k in which(peaks$converged & colSums(moved) > 0)) {
      ends <- scale_ends(layout, peaks$outward[, k])
      values[, k] <- separated_limits(values[, k], layout, "scale", ends)
    }
    values
  },
  law = function(parameters, fit, rows, values) {
    if (!has_scale_ends(fit) || !identical(values, usable_coefficients(fit))) return(parameters)
    sides <- scale_sides(fit, fit$outward, rows)
    ended <- which(sides != 0 & !is.na(parameters$scale))
    parameters$scale[ended] <- endless_scale * sides[ended]
    parameters
  },
  boundary = infinite_scale,
  caution = function(fit) if (has_scale_ends(fit)) "A scale is estimated as infinite or zero",
  improper = function(fit) if (has_scale_ends(fit)) "an infinite or zero scale, part of"
)

# A scale is near that end if it rests on few failures among mostly run-outs: on one, or with a
# known shape on up to 20. Its estimate then moves in steps, one for each failure. This gives the
# units that `failed`, and those of the `few`; or NULL if there are none. Survivors count likewise
# among units that had mostly failed when first seen.
few_failures <- function(fit) {
  data <- if (!is.null(fit$data$upper)) counted_rows(fit$data)
  if (is.null(data$upper) || !can_end_scale(data)) return(NULL)
  present <- !cell_kinds(data)$missing
  few <- integer()
  failed <- which(rowSums(data$upper < Inf & data$lower > 0) > 0)
  for (j in seq_along(data$columns)) {
    free <- fit$free[margin_positions(data, "scale", j)]
    design <- margin_design(data, fit$bases, "scale", j)[, free, drop = FALSE]
    if (!any(free)) next
    most <- if (any(fit$free[margin_positions(data, "shape", j)])) 1 else 20
    for (seen in list(data$upper[, j] < Inf, data$lower[, j] > 0)) {
      own <- rare_rows(design, row_weights(data), which(seen), which(present[, j]), most)
      few <- c(few, own)
      failed <- c(failed, which(seen & length(own) > 0))
    }
  }
  units <- row_units(data)
  if (length(few) > 0) list(failed = unique(units[failed]), few = unique(units[few]))
}

# Those of the `rows` that have at `most` so many like them, and twice as many in `all`.
rare_rows <- function(design, weights, rows, all, most) {
  if (length(rows) == length(all)) return(integer())
  counts <- like_counts(design, weights, rows, rows)
  own <- which(counts < most + 1e-6)
  rows[own[like_counts(design, weights, all, rows[own]) > 2 * counts[own] - 1e-6]]
}

# How many of the rows `among` are like each of some `rows`: the reciprocal of its leverage.
like_counts <- function(design, weights, among, rows) {
  if (length(rows) == 0) return(numeric())
  gram <- cpp_crossprod(design[among, , drop = FALSE] * sqrt(weights[among]), thread_count())
  parts <- eigen(gram, symmetric = TRUE)
  kept <- parts$values > 1e-12 * parts$values[1]
  axes <- t(t(parts$vectors[, kept, drop = FALSE]) / sqrt(parts$values[kept]))
  1 / rowSums((design[rows, , drop = FALSE] %*% axes)^2)
}
