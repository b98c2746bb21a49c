# The distribution that a vector of coefficients describes: `alpha` and `beta`, with a row for each
# row of `covariates` and a column for each margin, and the `joint` law of the latent scores.
# `covariates` is a list of `design`, `offset` and `size`.
distribution_at <- function(fit, covariates = own_covariates(fit), values = fit$coefficients) {
  roles <- block_field(fit$kinds, "role")
  p <- length(fit$data$columns)
  list(
    alpha = margin_values(values[roles == "shape"], NULL, covariates$size, p),
    beta = margin_values(values[roles == "scale"], covariates, covariates$size, p),
    joint = joint_at(fit, values)
  )
}

margin_values <- function(values, predictor, size, p) {
  if (is.null(predictor$design)) return(matrix(rep(values, each = size), size, p))
  unname(exp(predictor$design %*% matrix(values, ncol = p) + (predictor$offset %||% 0)))
}

own_covariates <- function(fit) {
  data <- fit$data
  list(design = data$design, offset = data$offset, size = nrow(data$lower), rows = data$rows)
}

# The law of some rows.
law_rows <- function(law, rows) {
  for (part in c("alpha", "beta")) law[[part]] <- law[[part]][rows, , drop = FALSE]
  law
}

# The law of some coordinates.
law_columns <- function(law, columns) {
  for (part in c("alpha", "beta")) law[[part]] <- law[[part]][, columns, drop = FALSE]
  law$joint <- marginal_joint(law$joint, columns)
  law
}

latent_cells <- function(values, law) to_latent(values, law$alpha, law$beta)

# Each cell's median, which is beta unless the dependence moves the latent score's.
cell_medians <- function(law) {
  for (j in seq_len(ncol(law$beta))) {
    score <- score_law(law$joint, j)
    if (is_plain_score(score)) next
    law$beta[, j] <- to_lifetime(score$quantile(0.5), law$alpha[, j], law$beta[, j])
  }
  law$beta
}
