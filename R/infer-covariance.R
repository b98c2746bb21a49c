# From a covariance of the regular `working` parameters to that of the estimated coefficients.
free_covariance <- function(fit, working) {
  regular <- regular_parameters(fit)
  jacobian <- working_jacobian(fit)[regular, regular, drop = FALSE]
  labels <- names(fit$kinds)[fit$free]
  result <- matrix(NA_real_, length(labels), length(labels), dimnames = list(labels, labels))
  product <- jacobian %*% tcrossprod(working, jacobian)
  result[regular[fit$free], regular[fit$free]] <- product / 2 + t(product) / 2
  lost <- (boundary_of(fit)$lost | at_null_end(fit))[fit$free]
  result[lost, ] <- result[, lost] <- NA
  result
}

# A covariance matrix of the estimated coefficients or of all, laid out as coef() is. One at the
# end of its range counts as known.
completed_covariance <- function(fit, covariance) {
  labels <- names(fit$kinds)
  varying <- varying_parameters(fit)
  estimated <- labels[varying]
  square <- is.numeric(covariance) && is.matrix(covariance) && nrow(covariance) == ncol(covariance)
  layouts <- list(estimated, labels[fit$free], labels)
  own <- colnames(covariance) %||% layouts[[match(NROW(covariance), lengths(layouts), 1)]]
  if (!square || nrow(covariance) != length(own) || !all(estimated %in% own)) {
    abort(
      "The covariance must be a matrix with a row and a column for each of ", quoted(estimated),
      ", but it is ", described(covariance),
      if (!is.null(colnames(covariance))) paste(" for", quoted(own)), "."
    )
  }
  result <- matrix(0, length(labels), length(labels), dimnames = list(labels, labels))
  at <- match(estimated, own)
  result[varying, varying] <- covariance[at, at]
  result
}

# The working parameters that have a covariance.
regular_parameters <- function(fit) fit$free & !boundary_of(fit)$irregular

# For every coefficient, and NA where there is none. Unlike vcov(), this cannot overflow.
standard_errors <- function(fit, type = "observed") {
  regular <- regular_parameters(fit)
  jacobian <- working_jacobian(fit)[regular, regular, drop = FALSE]
  size <- rowSums(abs(jacobian))
  unit <- jacobian / size
  errors <- setNames(rep(NA_real_, length(regular)), names(fit$kinds))
  variances <- rowSums((unit %*% covariance_of_theta(fit, type)) * unit)
  errors[regular] <- size * sqrt(pmax(variances, 0))
  replace(errors, boundary_of(fit)$lost | at_null_end(fit), NA)
}

check_covariance_type <- function(type) {
  check_choice(type, "type", c("observed", "expected", "sandwich"))
}

information_source <- function(fit, type) {
  if (fit$method == "mme") return("the moment equations")
  if (type == "expected") return("the expected information")
  if (has_smooth_likelihood(fit)) return("the observed information")
  known <- is_information_known(counted_rows(fit$data)) && !has_terms(fit$data, "shape")
  if (known) "the expected information" else "the outer product of scores"
}

covariance_of_theta <- function(fit, type) {
  type <- check_covariance_type(type)
  source <- information_source(fit, type)
  regular <- regular_parameters(fit)
  if (!any(regular) && fit$boundary) return(matrix(0, 0, 0))
  # An estimate at the end of its range is taken as known.
  varying <- regular & replace(!at_null_end(fit), free_tie(fit), TRUE)
  if (!is_regular(fit)) fit <- without_dependence(fit)
  kept <- varying[seq_along(fit$theta)]
  covariance <- switch(source,
    "the moment equations" = moment_covariance(fit, kept),
    "the expected information" = determined_covariance(fit, expected_information(fit), kept),
    "the outer product of scores" = determined_covariance(fit, score_scatter(fit), kept),
    determined_covariance(fit, -fit$hessian, kept)
  )
  if (type == "sandwich" && fit$method != "mme") {
    check_several_units(fit, "A sandwich")
    covariance <- covariance %*% score_scatter(fit)[kept, kept, drop = FALSE] %*% covariance
  }
  if (anyNA(covariance)) {
    warn("convergence", "There are no standard errors: ", source, " is not positive definite.")
  }
  `[<-`(matrix(0, sum(regular), sum(regular)), varying[regular], varying[regular], covariance)
}

# The inverse on the determined directions. It is right for what is constant along the others. Tied
# parameters are kept from parting in the same way.
determined_covariance <- function(fit, information, kept) {
  tie <- if (!is.null(free_tie(fit))) replace(0 * kept, free_tie(fit), c(1, -1))
  flat <- cbind(boundary_of(fit)$flat, tie)[kept, , drop = FALSE]
  if (is.null(flat)) return(working_covariance(information, kept))
  basis <- qr.Q(qr(flat), complete = TRUE)[, -seq_len(ncol(flat)), drop = FALSE]
  reduced <- crossprod(basis, information[kept, kept] %*% basis)
  basis %*% tcrossprod(working_covariance(reduced, rep(TRUE, ncol(basis))), basis)
}

without_dependence <- function(fit) {
  margins <- !in_dependence(fit$kinds)
  fit$generators <- with_df(fit$generators, joint_at(fit, usable_coefficients(fit))$df)
  parts <- c("coefficients", "usable", "theta", "kinds", "free")
  fit[parts] <- lapply(fit[parts], `[`, margins)
  fit[c("dependence", "status")] <- list("independent", "converged")
  problem <- core_problem(counted_rows(fit$data), fit, fit$bases)
  fit$hessian <- cpp_likelihood(problem, fit$theta, thread_count())$hessian
  fit
}

# The sandwich for moment estimates, from each row's influence on each parameter.
moment_covariance <- function(fit, kept) {
  data <- counted_rows(fit$data)
  p <- length(data$columns)
  if (any(vapply(fit$generators[seq_len(p)], tail_index, 0) <= 4)) {
    warn(
      "convergence", "Moment estimates have infinite variance under tails this heavy: ",
      "do not rely on their standard errors."
    )
  }
  weights <- row_weights(data)
  relative <- function(x) t(t(x) / colSums(x * weights)) - 1 / sum(weights)
  scaled <- t(t(data$lower) / data$origin)
  above <- relative(scaled)
  below <- relative(1 / scaled)
  ratio <- sqrt(colSums(scaled * weights) * colSums(weights / scaled)) / sum(weights)
  influence <- cbind(t(t(above + below) * ratio / (ratio - 1)) / 4, (above - below) / 2)
  influence[, !kept[seq_len(2 * p)]] <- 0
  joint <- kept & seq_along(kept) > 2 * p
  influence <- cbind(influence, matrix(0, nrow(influence), length(kept) - 2 * p))
  if (any(joint)) {
    scores <- row_likelihood(fit, data)$scores[, joint, drop = FALSE]
    influence[, joint] <- (scores + influence %*% fit$hessian[, joint, drop = FALSE]) %*%
      working_covariance(-fit$hessian, joint)
  }
  crossprod(influence[, kept, drop = FALSE] * sqrt(weights))
}

# The score of a single unit is zero at the estimates, and so is its scatter.
check_several_units <- function(fit, purpose) {
  if (unit_count(fit$data) > 1) return(invisible())
  abort(purpose, " needs more than one unit. Use the model's own covariance, which is the default.")
}
