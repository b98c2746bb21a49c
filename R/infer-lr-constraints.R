# The smaller fit's estimates as `values` of the larger one's coefficients, and the `gradients` of
# the constraints in those, a column for each. NULL if no finite coefficients give the smaller fit.
nested_constraints <- function(small, large) {
  unit <- diag(length(large$kinds))
  if (identical(small[c("kinds", "data")], large[c("kinds", "data")])) {
    tested <- large$free & !small$free
    return(list(values = usable_coefficients(small), gradients = unit[, tested, drop = FALSE]))
  }
  if (any(tested_null_laws(small, large) != "chi-squared")) return(NULL)
  pinned <- small
  pinned$coefficients <- pinned$fixed <- usable_coefficients(small)
  pinned$free[] <- FALSE
  others <- which(in_dependence(large$kinds))
  if (length(embedded_values(pinned, large)) != length(others)) return(NULL)
  values <- replace(large$coefficients, others, embedded_values(pinned, large))
  is_held <- !is.na(embedded_values(small, large))
  moving <- others[!is_held & block_field(large$kinds[others], "pairwise")]
  gradients <- cbind(
    unit[, others[large$free[others] & is_held], drop = FALSE],
    tied_correlations(small, pinned, large, moving)
  )
  for (role in margin_roles(large$data)) {
    for (j in seq_along(large$data$columns)) {
      at <- intersect(margin_positions(large$data, role, j), which(large$free))
      if (length(at) == 0) next
      part <- predictor_constraints(small, pinned, large, role, j)
      values[at] <- part$values
      gradients <- cbind(gradients, unit[, at, drop = FALSE] %*% part$gradients)
    }
  }
  if (!anyNA(values)) list(values = values, gradients = gradients)
}

# The constraints on the free coefficients of one predictor. `pinned` has all its parameters fixed.
predictor_constraints <- function(small, pinned, large, role, j) {
  spaces <- predictor_spaces(role, j, small = small, pinned = pinned, large = large)
  fitted <- spaces$pinned$known - spaces$large$known
  solved <- qr.coef(qr(spaces$large$free, tol = 0), cbind(fitted, spaces$small$free))
  values <- solved[, 1]
  if (!has_terms(large$data, role)) {
    values <- switch(role, shape = , scale = exp(values), cure = plogis(values), values)
  }
  # In units of the columns' lengths, rounding can be told from a coefficient that is constrained.
  lengths <- sqrt(colSums(spaces$large$free^2))
  axes <- qr.Q(qr(lengths * solved[, -1, drop = FALSE], tol = 0), complete = TRUE)
  normals <- axes[, seq_len(ncol(axes)) > ncol(spaces$small$free), drop = FALSE]
  list(values = values, gradients = lengths * replace(normals, abs(normals) < 1e-9, 0))
}
