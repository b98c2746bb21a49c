# The p-value of the likelihood ratio between nested fits, corrected for small samples.
calibrated_tail <- function(small, large) {
  df <- sum(large$free) - sum(small$free)
  held <- nested_constraints(small, large)
  named <- if (!is.null(held)) which(rowSums(held$gradients != 0) > 0)
  if (length(named) == 1 && df == 1) {
    return(2 * pnorm(-abs(test_statistics(large, held$values[named], "calibrated")[[1]])))
  }
  if (can_be_penalized(large)) {
    large <- check_likelihood_fit(refit(large, list(method = "penalized")), "A calibrated test")
    if (has_skewness(small)) small <- refit(small, list(method = "penalized"))
    held <- nested_constraints(small, large)
  }
  statistic <- likelihood_ratio(small, large)
  if (is.null(held) || ncol(held$gradients) < df) {
    return(pchisq(statistic * linear_model_factor(large, df), df, lower.tail = FALSE))
  }
  gradients <- crossprod(working_jacobian(large), held$gradients)
  # A positive root says that the null value lies above the estimate.
  moves <- held$gradients[, 1] * (held$values - usable_coefficients(large))
  if (sum(moves, na.rm = TRUE) < 0) gradients <- -gradients
  if (!has_few_clusters(large)) {
    statistic <- corrected_statistic(large, statistic, held$values, gradients)
  }
  calibrated_p_value(cluster_reference(large), gradients, sqrt(statistic))
}

# Skovgaard's correction takes covariances from the units. With few units for each parameter those
# are noisy, and it goes too far. So it gives way to that of a linear model, wholly at two for each.
corrected_statistic <- function(fit, statistic, values, gradients) {
  df <- ncol(gradients)
  linear <- statistic * linear_model_factor(fit, df)
  share <- if (df == 1) 0 else (2 * sum(fit$free) / total_weight(fit$data))^2
  own <- if (share < 1) skovgaard_statistic(fit, statistic, values, gradients) else NA
  if (is.na(own) || is.infinite(own)) linear else (share * sqrt(linear) + (1 - share) * sqrt(own))^2
}

# Skovgaard's (2001) statistic, or NA where it is not defined. The restricted maximum, at `values`,
# is also that under one linear constraint, across the score there. His correction is the product of
# that constraint's modified root and a power of the score statistic, for which the gradient
# statistic (Terrell, 2002) stands in: it needs no expected information.
skovgaard_statistic <- function(fit, statistic, values, gradients) {
  if (statistic < 1e-6 || !is.finite(statistic)) return(statistic)
  theta <- to_working(unname(values), fit)
  if (any(gradients[!is_interior(fit), ] != 0, !is.finite(theta))) return(NA_real_)
  null <- replace(fit, "theta", list(theta))
  problem <- core_problem(counted_rows(fit$data), fit, fit$bases)
  score <- cpp_likelihood(problem, likelihood_theta(null), thread_count())$gradient *
    dependence_slopes(null)
  if (!all(is.finite(score))) return(NA_real_)
  # Outside the span of the constraints, the score is balanced by a penalty or a boundary.
  score <- qr.fitted(qr(gradients * fit$free), score)
  gradient_statistic <- sum(score * (fit$theta - theta))
  if (!isTRUE(gradient_statistic > 0)) return(NA_real_)
  root <- sqrt(statistic)
  size <- sum(abs(score))
  slopes <- cbind(-score / size)
  near <- nearby_roots(fit, slopes, gradient_statistic / size)
  critical <- function(k, normal) critical_roots(fit, slopes, quantity_walks(1, normal, NaN))
  is_near <- isTRUE(abs(near$plain - root) < 0.01 & !is.na(near$modified))
  modified <- if (is_near) near$modified else normal_equivalents(root, critical)
  if (ncol(gradients) == 1) return(ifelse(is.na(modified), statistic, modified^2))
  max(modified - (ncol(gradients) - 1) / 2 * log(gradient_statistic / statistic) / root, 0)^2
}

# Bartlett's factor for `df` coefficients of a normal linear model with as many observations.
linear_model_factor <- function(fit, df) {
  size <- sum(row_weights(fit$data)) * length(fit$data$columns)
  (max(size - sum(fit$free), 0) + df / 2) / size
}
