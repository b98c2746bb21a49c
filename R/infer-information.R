# Information matrices of the whole sample, in the working parameters.

score_scatter <- function(fit) {
  data <- counted_rows(fit$data)
  crossprod(row_likelihood(fit, data)$scores * sqrt(unit_weights(data)))
}

working_covariance <- function(information, kept) {
  information <- information[kept, kept, drop = FALSE]
  if (!any(kept)) return(information)
  tryCatch(chol2inv(chol(information)), error = function(error) information * NA)
}

is_information_known <- function(data) is_whole(data) && scales_time(data) && is.null(data$steps)

expected_information <- function(fit) {
  data <- counted_rows(fit$data)
  if (!is_information_known(data)) {
    cause <- "how cells came to be truncated, censored or missing"
    if (is_whole(data)) cause <- "what the test would have done with longer lives"
    abort(
      "The expected information depends on ", cause, ", which the data do not say. Use ",
      "type = \"observed\" or \"sandwich\"."
    )
  }
  information <- dependence_of(fit)$information(fit$generators)
  known <- !is.null(information) && all_margins(data, "has_information")
  if (!known || any(estimated_generators(fit$generators))) return(simulated_information(fit, data))
  exact_information(fit, data, information)
}

# The sum over the units of a dependence's `information`.
exact_information <- function(fit, data, information) {
  if (!has_covariates(data) && unit_count(data) == nrow(data$lower)) {
    data <- replace(select_rows(data, 1), "weights", total_weight(data))
  }
  fit$data <- data
  joint <- joint_at(fit, usable_coefficients(fit))
  alpha <- by_unit(data, exp(distribution_at(fit, own_covariates(data))$parameters$shape), 0)
  rows <- by_unit(data, row(data$lower))
  weights <- unit_weights(data)
  designs <- lapply(margin_roles(data), function(role) {
    lapply(seq_along(data$columns), margin_design, data = data, bases = fit$bases, role = role)
  })
  # Units with the same alphas and positions have the same information about their own parameters.
  total <- 0
  is_structured <- !is.null(dependence_of(fit)$correlations)
  joining <- diag(length(fit$kinds))[, in_dependence(fit$kinds), drop = FALSE]
  positions <- if (!is.null(row_positions(data))) by_unit(data, row_positions(data), 0)
  for (units in rows_by_pattern(cbind(alpha, positions))) {
    own <- which(alpha[units[1], ] > 0)
    joint$size <- length(own)
    if (is_structured) {
      pairs <- matrix(rows[units[1], correlation_pairs(length(own))], ncol = 2)
      joint$rho <- row_correlations(fit, pairs)
      joint$slopes <- slopes_along(fit, joining, step = 1e-6, function(at) {
        row_correlations(fit, pairs, c(through_links(at$theta, fit, "from")))
      })
    }
    one <- information(joint, alpha[units[1], own])
    if (!all(is.finite(one))) {
      abort("The expected information is infinite under tails this heavy. Use type = \"observed\".")
    }
    total <- total +
      chained_information(one, fit, designs, rows[units, own, drop = FALSE], weights[units])
  }
  if (is_structured) total else total * tcrossprod(dependence_slopes(fit))
}

# The mean outer product of the scores, over copies of the sample that are drawn from the fit.
simulated_information <- function(fit, data, units = 4e5, at_once = 2e4) {
  copies <- ceiling(min(at_once / unit_count(data), 1e6 / nrow(data$lower)))
  units <- min(units, max(1e7 * unit_count(data) / nrow(data$lower), at_once))
  fit$data <- data <- select_units(data, rep(seq_len(unit_count(data)), copies))
  problem <- core_problem(data, fit, fit$bases)
  rounds <- ceiling(units / unit_count(data))
  Reduce(`+`, lapply(seq_len(rounds), function(round) {
    fit$data$lower <- cpp_replicate(problem, fit$theta, c(0, 0), round, thread_count())$lower
    score_scatter(fit)
  })) / (rounds * copies)
}

# Each coefficient acts on one of a unit's own parameters through a covariate, or on several when
# coordinates share it. `rows` has the row of each of the units' cells.
chained_information <- function(one, fit, designs, rows, weights) {
  p <- ncol(rows)
  roles <- rep(margin_roles(fit$data), each = p)
  margins <- rep(pmin(seq_len(p), length(fit$data$columns)), 2)
  loading <- function(role, j, k) designs[[role]][[j]][rows[, k], , drop = FALSE]
  loadings <- Map(loading, roles, margins, seq_len(p))
  positions <- Map(margin_positions, list(fit$data), roles, margins)
  joining <- which(in_dependence(fit$kinds))
  own <- c(rep(seq_along(positions), lengths(positions)), 2 * p + seq_along(joining))
  target <- c(unlist(positions), joining)
  products <- crossprod(cbind(do.call(cbind, loadings), 1) * sqrt(weights))
  column <- pmin(seq_along(own), ncol(products))
  unname(rowsum(t(rowsum(one[own, own] * products[column, column], target)), target))
}
