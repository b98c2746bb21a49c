# Which correlations contain which. Only the larger fit's `exchangeable_case` is ever declared: the
# rest is read from the correlations that each fit gives to the same pairs of rows.

# Whether the parameters of two fits of the same units mean the same, block by block.
has_same_blocks <- function(small, large) {
  longs <- lapply(list(small, large), function(fit) fit$data$long)
  if (!is.null(longs[[1]]$positions %||% longs[[2]]$positions)) {
    own <- names(dependence_of(small)$blocks)
    return(identical(longs[[1]]$values, longs[[2]]$values) && all(own %in% large$kinds))
  }
  cells <- function(fit) unname(coordinate_cells(fit$data))
  # Exchangeable rows are components that are treated alike, as they are by one parameter.
  identical(cells(small), cells(large)) ||
    coordinate_count(small$data) == coordinate_count(large$data) &&
      sum(small$kinds %in% names(dependence_of(small)$blocks)) == 1
}

# The `values` of the larger fit's dependence, with the correlations of the smaller in place, and NA
# for any that those leave free. NULL if they cannot express them.
restated_correlations <- function(small, large, values) {
  if (!is_exchangeable(small$data) || has_skewness(small) || is.null(large$data$long)) return(NULL)
  own <- names(values) %in% names(dependence_of(large)$blocks)
  held <- ifelse(small$free, NA_real_, small$coefficients)
  if (isTRUE(dependence_of(large)$is_timed)) {
    restate <- if (is.null(small$data$long$positions)) dependence_of(large)$exchangeable_case
    return(if (!is.null(restate)) replace(values, own, restate(held[small$kinds == "rho"])))
  }
  own <- block_field(names(values), "pairwise")
  rows <- do.call(rbind, lapply(list(small$data$long, large$data$long), function(long) {
    near_pairs(long$unit, long$members, if (is.null(long$component)) 2 else Inf)
  }))
  # Each of the larger fit's parameters is the correlation of some pairs, so number them.
  which <- row_correlations(large, rows, cumsum(block_field(large$kinds, "pairwise")))
  # An estimate may be special, as zero is, so the free parameters are put at ordinary values.
  places <- 0.3 + 0.4 * seq_along(held) / length(held)
  ordinary <- ifelse(small$free, c(through_links(places, small, "from")), held)
  found <- row_correlations(small, rows, ordinary)
  if (any(abs(found - found[match(which, which)]) > 1e-9)) return(NULL)
  seen <- !duplicated(which)
  restated <- row_correlations(small, rows[seen, , drop = FALSE], held)
  # A correlation that no pair has can be anything.
  values[own] <- replace(held_dependence(large)[own], which[seen], restated)
  values
}

# The constraints among the larger fit's correlations `at` these positions, which all move with the
# few parameters of the smaller fit. `pinned` is that fit with every parameter fixed.
tied_correlations <- function(small, pinned, large, at) {
  if (length(at) <= sum(small$free & block_field(small$kinds, "pairwise"))) return(NULL)
  embedded <- function(theta) {
    pinned$coefficients[] <- through_links(theta, small, "from")
    embedded_values(pinned, large)[match(at, which(in_dependence(large$kinds)))]
  }
  slopes <- vapply(which(small$free & in_dependence(small$kinds)), function(k) {
    embedded(replace(small$theta, k, small$theta[k] + 1e-6)) - embedded(small$theta)
  }, numeric(length(at)))
  # Each of the others is, nearby, a linear function of the first few that move independently.
  parts <- qr(t(slopes))
  leading <- parts$pivot[seq_len(parts$rank)]
  others <- setdiff(seq_along(at), leading)
  weights <- unname(qr.coef(parts, t(slopes)))[leading, others, drop = FALSE]
  axes <- diag(length(large$kinds))[, at, drop = FALSE]
  axes[, others, drop = FALSE] - axes[, leading, drop = FALSE] %*% weights
}

# A structure that has no negative correlation can fit worse than the exchangeable one within it.
is_beyond_range <- function(small, large) {
  pairwise <- function(fit) fit$coefficients[block_field(fit$kinds, "pairwise")]
  own <- names(pairwise(large))
  any(pairwise(small) < 0) && length(own) > 0 &&
    parameter_range(own[1], large$kinds, large$data)[1] >= 0
}
