# The law of coordinate j, given the values of the coordinates `conditions`, for each row of `law`.
# Its functions act on the latent score, with a value for each of the `rows` chosen.
coordinate_law <- function(law, j, conditions = NULL, given = NULL) {
  margin <- list(alpha = law$alpha[, j], beta = law$beta[, j], side = law$side[, j])
  if (length(conditions) == 0) return(c(margin, score_law(law$joint, j)))
  latent <- to_latent(
    given, law$alpha[, conditions, drop = FALSE], law$beta[, conditions, drop = FALSE]
  )
  c(margin, score_law(law$joint, j, conditions, latent))
}

predict_at_edges <- function(law, type, at) {
  if (is_time_type(type)) {
    return(edge_log_times(predict_coordinate(law, type, at), law$beta, law$side))
  }
  if (any(law$side != 0)) {
    # The beta that stands for the limit must stay far beyond the time asked about.
    at <- ifelse(law$side > 0, pmin(at, 1e280), ifelse(law$side < 0, pmax(at, 1e-280), at))
    onward <- pmax(law$side * (log(pmax(at, 1e-300)) - log(law$beta)) + 35, 0)
    onward[law$side == 0] <- 0
    law$alpha <- law$alpha * exp(onward / 2)
    law$beta <- exp(log(law$beta) + law$side * onward)
  }
  predict_coordinate(law, type, at)
}

# The log of a prediction for each row.
predict_coordinate <- function(law, type, at) {
  alpha <- law$alpha
  beta <- law$beta
  if (is_plain_score(law)) {
    return(switch(type,
      mean = log(beta) + log1p(alpha^2 * latent_moment(law$generator, 2) / 2),
      survival = pgbs(at, alpha, beta, FALSE, TRUE, law$generator),
      hazard = hgbs(at, alpha, beta, TRUE, law$generator),
      density = dgbs(at, alpha, beta, TRUE, law$generator),
      log(qgbs(at, alpha, beta, generator = law$generator))
    ))
  }
  if (type == "mean") return(log(beta * vapply(seq_along(beta), conditional_unit_mean, 0, law)))
  if (type %in% c("median", "quantile")) return(log(to_lifetime(law$quantile(at), alpha, beta)))
  z <- to_latent(at, alpha, beta)
  if (type == "survival") return(law$log_survival(z))
  check_interior_times(at)
  law$log_density(z) + log_jacobian(at, alpha, beta) -
    if (type == "hazard") law$log_survival(z) else 0
}

check_interior_times <- function(times) {
  if (any(times <= 0 | times == Inf)) {
    abort(
      "`times` must be positive and finite for a conditional or system density or hazard, but it ",
      "has ", times[times <= 0 | times == Inf][1], "."
    )
  }
}

conditional_unit_mean <- function(row, law) {
  if (tail_index(law$generator) <= 2) {
    # The mean is infinite unless skewing thins the upper tail enough.
    fall <- diff(law$log_density(c(1e20, 1e40), row)) / log(1e20)
    if (isTRUE(fall > -3 - 1e-9)) return(Inf)
  }
  integrand <- function(z) exp(2 * asinh(law$alpha[row] * z / 2) + law$log_density(z, row))
  integrate_between(integrand, c(-Inf, law$quantile(c(1e-6, 0.01, 0.5, 0.99), row), Inf))
}

integrate_between <- function(f, knots) {
  with_context("A mean could not be integrated", sum(vapply(seq_along(knots)[-1], function(k) {
    integrate(f, knots[k - 1], knots[k], rel.tol = 1e-9, subdivisions = 1000)$value
  }, 0)))
}
