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
  inner <- dependence_of(small)
  outer <- dependence_of(large)
  if (is.null(inner$correlations) || is.null(large$data$long)) return(NULL)
  if (is.null(outer$correlations) || !(inner$is_timed || outer$is_timed)) {
    return(tabled_correlations(small, large, values))
  }
  if (!is.null(row_positions(small$data)) || is.null(outer$exchangeable_case)) return(NULL)
  rho <- held_dependence(small)[["rho"]]
  replace(values, names(values) %in% names(outer$blocks), outer$exchangeable_case(rho))
}

# The same, where each of the larger fit's correlations is a parameter.
tabled_correlations <- function(small, large, values) {
  rows <- do.call(rbind, lapply(list(small$data$long, large$data$long), function(long) {
    near_pairs(long$unit, long$members, if (is.null(long$component)) 2 else Inf)
  }))
  parameter <- row_correlations(large, rows, cumsum(block_field(large$kinds, "pairwise")))
  # An estimate may be special, as zero is, so the free parameters take two ordinary values.
  found <- lapply(c(0.3, 0.5), function(least) {
    theta <- least + 0.4 * seq_along(small$free) / length(small$free)
    tried <- ifelse(small$free, c(through_links(theta, small, "from")), small$coefficients)
    row_correlations(small, rows, tried)
  })
  if (any(abs(found[[1]] - found[[1]][match(parameter, parameter)]) > 1e-9)) return(NULL)
  restated <- ifelse(found[[1]] == found[[2]], found[[1]], NA)
  # A correlation that no pair has can be anything.
  own <- block_field(names(values), "pairwise")
  replace(values, own, replace(held_dependence(large)[own], parameter, restated))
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

# A structure that has a floor, or no negative correlation, can fit worse than one within it.
is_beyond_range <- function(small, large) {
  pairwise <- function(fit) fit$coefficients[block_field(fit$kinds, "pairwise")]
  own <- names(pairwise(large))
  if (any(pairwise(small) < max(parameter_floors(large)))) return(TRUE)
  is_declared <- !is.null(dependence_of(large)$exchangeable_case)
  any(pairwise(small) < 0) && length(own) > 0 &&
    (parameter_range(own[1], large$kinds, large$data)[1] >= 0 || is_declared)
}
