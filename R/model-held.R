# The values in `fixed`, with NA for what is free: a column for each margin in each of its roles,
# such as `shape`, and the pairwise `dependence`. The matrix `joined` says which pairs of
# coordinates have a dependence to estimate, with one pair standing for all those of a cluster.
held_parameters <- function(data, kinds, fixed) {
  values <- as.vector(c(fixed, none = NA_real_)[names(kinds)])
  roles <- block_field(kinds, "role")
  pairwise <- values[block_field(kinds, "pairwise")]
  p <- if (has_clusters(data)) 2 else coordinate_count(data)
  # A single series shows a correlation in time, so that needs no second unit.
  if (structure_of(data)$is_timed) p <- 1
  joined <- array(anyNA(pairwise), c(p, p))
  if (anyNA(pairwise) && !all(is.na(pairwise)) && !has_clusters(data)) {
    joined[lower.tri(joined)] <- is.na(pairwise)
    joined <- joined & t(joined)
  }
  of_role <- function(role) matrix(values[roles == role], ncol = length(data$columns))
  c(lapply(margin_roles(data), of_role), list(
    dependence = pairwise, joined = joined, by_kind = split(values, kinds)
  ))
}

# The part of each row's log shape, log scale or further parameter in column j that is `known`, and
# the columns that are `free` to add.
held_predictor <- function(data, held, role, j) {
  predictor <- data$predictors[[role]]
  values <- held[[role]][, j]
  if (is.null(predictor$design)) values <- as_intercept(values, role)
  design <- predictor$design %||% matrix(1, nrow(data$lower))
  list(
    known = drop(design %*% replace(values, is.na(values), 0)) + (predictor$offset[, j] %||% 0),
    free = design[, is.na(values), drop = FALSE]
  )
}
