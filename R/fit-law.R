# The distribution that a vector of coefficients describes, for each row of `covariates`:
#   alpha, beta  matrices with a column for each margin
#   side         the same for the edges; NULL if alpha is finite
#   coordinate   for long data, the coordinate whose margin each row has
#   joint        the law of a unit's latent scores
#
# `covariates` is a list of `size`, `design`, `offset`, and a `shape` with the last two.
distribution_at <- function(fit, covariates = own_covariates(fit$data),
                            values = usable_coefficients(fit)) {
  roles <- block_field(fit$kinds, "role")
  p <- length(fit$data$columns)
  list(
    alpha = margin_values(values[roles == "shape"], covariates$shape, covariates$size, p),
    beta = margin_values(values[roles == "scale"], covariates, covariates$size, p),
    side = cell_sides(fit, covariates, fit$sides), coordinate = covariates$coordinate,
    joint = joint_at(fit, values)
  )
}

# On a boundary, coef() shows the limit, and these are the finite values that stand for it.
usable_coefficients <- function(fit) fit$usable %||% fit$coefficients

margin_values <- function(values, predictor, size, p) {
  if (is.null(predictor$design)) return(matrix(rep(values, each = size), size, p))
  unname(exp(predictor$design %*% matrix(values, ncol = p) + (predictor$offset %||% 0)))
}

own_covariates <- function(data) {
  n <- nrow(data$lower)
  list(
    size = n, rows = data$rows, design = data$design, offset = data$offset,
    shape = data$shape[c("design", "offset")],
    coordinate = if (!is.null(data$long)) data$long$component %||% rep(1L, n)
  )
}

# Calls change() on each matrix of a law.
map_law <- function(law, change) {
  for (part in c("alpha", "beta", "side")) {
    if (!is.null(law[[part]])) law[[part]] <- change(law[[part]])
  }
  law$coordinate <- NULL
  law
}

# The law of some rows.
law_rows <- function(law, rows) map_law(law, function(x) x[rows, , drop = FALSE])

# The law of some coordinates.
law_columns <- function(law, columns) {
  law$joint <- marginal_joint(law$joint, columns)
  map_law(law, function(x) x[, columns, drop = FALSE])
}

# The law of units of long data, from a matrix of their `rows` with a column for each coordinate.
law_of_units <- function(law, rows, coordinates) {
  law$joint <- marginal_joint(law$joint, coordinates)
  map_law(law, function(x) array(x[c(rows)], dim(rows)))
}

latent_cells <- function(values, law) to_latent(values, law$alpha, law$beta)

# Replaces each coordinate's values in a matrix of cells by change(values, law of their score).
by_coordinate <- function(x, law, change) {
  if (is.null(law$coordinate)) {
    for (j in seq_len(ncol(x))) x[, j] <- change(x[, j], score_law(law$joint, j))
  }
  for (k in unique(law$coordinate)) {
    x[law$coordinate == k] <- change(x[law$coordinate == k], score_law(law$joint, k))
  }
  x
}

# The median of each cell's latent score. Where it is zero, beta is the median lifetime.
score_medians <- function(law) {
  by_coordinate(array(0, dim(law$beta)), law, function(zero, score) {
    if (is_plain_score(score)) zero else score$quantile(0.5)
  })
}

cell_medians <- function(law) {
  z <- score_medians(law)
  edge_times(if (any(z != 0)) to_lifetime(z, law$alpha, law$beta) else law$beta, law)
}
