# The Gaussian dependence of dmvbs(): the latent scores are jointly normal.

rho_names <- function(data) {
  pairs <- correlation_pairs(length(data$columns))
  paste0("rho.", data$columns[pairs[, 1]], ".", data$columns[pairs[, 2]])
}

rho_block <- new_block(
  "dependence", rho_names,
  range = function(data) c(-1, 1), unbounded = list(to = atanh, from = tanh), reach = 14, null = 0,
  pairwise = TRUE
)

check_gaussian_model <- function(model, data) {
  if (!all(vapply(unique(model$generators), same_law, NA, gen_normal()))) {
    abort(
      "Gaussian dependence takes the normal generator only, but `generator` is ",
      generator_label(model$generators), ". Use gen_normal(), or another `dependence`."
    )
  }
  check_size(0, length(data$columns), limits$gaussian_columns)
}

# A correlation shows only in rows that hold both of its columns.
check_gaussian_data <- function(data, held) {
  if (is.null(data$upper)) return(invisible())
  pairs <- correlation_pairs(length(data$columns))
  apart <- match(TRUE, crossprod(!cell_kinds(data)$missing)[pairs] == 0 & is.na(held$dependence))
  if (!is.na(apart)) {
    abort(
      "Columns ", quoted(data$columns[pairs[apart, ]]), " are never present in the same row, so ",
      "their correlation has no estimate. Hold `", rho_names(data)[apart], "` with `fixed`, or ",
      "leave one out."
    )
  }
}

refuse_gaussian_tie <- function(data, pair, row) {
  abort(
    "Columns ", quoted(data$columns[pair]), " share their times, and both fail in row ", row,
    ", so the likelihood grows without limit as they become perfectly correlated. Hold their rho ",
    "with `fixed`, or use another `dependence`."
  )
}

fixed_rho_advice <- function(kinds) {
  if ("rho" %in% kinds) " No correlation matrix may have the `fixed` correlations."
}

correlation_matrix <- function(joint) {
  corr <- diag(joint$size)
  corr[lower.tri(corr)] <- joint$rho
  corr + t(corr) - diag(joint$size)
}

gaussian_marginal <- function(joint, coordinates) {
  corr <- correlation_matrix(joint)[coordinates, coordinates, drop = FALSE]
  list(rho = corr[lower.tri(corr)])
}

gaussian_conditional <- function(joint, latent) {
  p <- joint$size
  if (p == 1) return(own_generator(joint, latent))
  corr <- correlation_matrix(joint)
  slopes <- solve(corr[-p, -p], corr[-p, p])
  mean <- drop(latent %*% slopes)
  sd <- sqrt(1 - sum(slopes * corr[-p, p]))
  list(
    generator = gen_normal(),
    log_density = function(z, rows = TRUE) dnorm(z, mean[rows], sd, log = TRUE),
    log_survival = function(z) pnorm(z, mean, sd, lower.tail = FALSE, log.p = TRUE),
    quantile = function(p, rows = TRUE) qnorm(p, mean[rows], sd)
  )
}

gaussian_rosenblatt <- function(joint, latent) {
  latent %*% backsolve(chol(correlation_matrix(joint)), diag(joint$size))
}

gaussian_log_density <- function(joint, latent) {
  rowSums(dnorm(gaussian_rosenblatt(joint, latent), log = TRUE)) -
    c(determinant(correlation_matrix(joint))$modulus) / 2
}

gaussian_log_survival <- function(joint, latent) normal_log_cdf(-latent, correlation_matrix(joint))

gaussian_others_log_survival <- function(joint, latent, j) {
  corr <- correlation_matrix(joint)
  slopes <- corr[-j, j]
  spread <- corr[-j, -j, drop = FALSE] - tcrossprod(slopes)
  limits <- t(t(latent[, -j, drop = FALSE] - outer(latent[, j], slopes)) / sqrt(diag(spread)))
  rest <- list(size = joint$size - 1, rho = cov2cor(spread)[lower.tri(spread)])
  gaussian_log_survival(rest, limits)
}

gaussian_dependence <- list(
  blocks = list(rho = rho_block),
  title = function(data) "Multivariate Birnbaum-Saunders fit with Gaussian dependence",
  candidates = function() list(gen_normal()),
  core = function(data) "gaussian",
  check_model = check_gaussian_model,
  check_data = check_gaussian_data,
  check_tie = refuse_gaussian_tie,
  most_censored = function(data) 4,
  fixed_advice = fixed_rho_advice,
  marginal = gaussian_marginal,
  conditional = gaussian_conditional,
  log_density = gaussian_log_density,
  log_survival = gaussian_log_survival,
  others_log_survival = gaussian_others_log_survival,
  rosenblatt = gaussian_rosenblatt,
  information = function(joint, alpha) gaussian_information(alpha, correlation_matrix(joint))
)
