# The log of a prediction for the least of the lifetimes, for each row of `law$beta`.
predict_system <- function(law, type, at) {
  if (length(law$alpha) == 1) {
    return(predict_coordinate(coordinate_law(law, 1, NULL, NULL), type, at))
  }
  if (type == "survival") return(system_log_survival(law, at))
  if (type %in% c("hazard", "density")) {
    check_interior_times(at)
    return(system_log_density(law, at) - if (type == "hazard") system_log_survival(law, at) else 0)
  }
  vapply(seq_along(at), function(i) {
    law$beta <- law$beta[i, , drop = FALSE]
    if (type == "mean") system_log_mean(law) else system_log_quantile(at[i], law)
  }, 0)
}

# Times in units of each beta, a row for each time.
relative_times <- function(law, times) {
  times / law$beta[rep_len(seq_len(nrow(law$beta)), length(times)), , drop = FALSE]
}

system_log_survival <- function(law, times) {
  q <- relative_times(law, times)
  ones <- rep(1, ncol(q))
  if (!is.null(law$corr)) return(pmvbs(q, law$alpha, ones, law$corr, FALSE, TRUE))
  psmvbs(q, law$alpha, ones, law$lambda, FALSE, TRUE, law$generators)
}

# Some component fails at the time, and the others survive it given that.
system_log_density <- function(law, times) {
  q <- relative_times(law, times)
  latent <- latent_columns(q, law$alpha, rep(1, ncol(q)))
  parts <- matrix(vapply(seq_len(ncol(q)), function(j) {
    dgbs(times, law$alpha[j], law$beta[, j], TRUE, law$generators[[j]]) +
      others_log_survival(law, j, q, latent)
  }, numeric(nrow(q))), nrow(q))
  top <- pmax(apply(parts, 1, max), -.Machine$double.xmax)
  top + log(rowSums(exp(parts - top)))
}

others_log_survival <- function(law, j, q, latent) {
  if (!is.null(law$corr)) {
    slopes <- law$corr[-j, j]
    spread <- law$corr[-j, -j, drop = FALSE] - tcrossprod(slopes)
    limits <- t(t(outer(latent[, j], slopes) - latent[, -j, drop = FALSE]) / sqrt(diag(spread)))
    return(normal_log_cdf(limits, cov2cor(spread)))
  }
  shapes <- ifelse(latent[, j] == 0 | law$lambda == 0, 0, law$lambda * latent[, j])
  vapply(seq_along(shapes), function(i) {
    rest <- list(
      alpha = law$alpha[-j], beta = rep(1, ncol(q) - 1), lambda = shapes[i],
      generators = law$generators[-j]
    )
    cpp_joint_log_probability(q[i, -j, drop = FALSE], rest, FALSE, 1)
  }, 0)
}

system_log_quantile <- function(probability, law) {
  least <- function(level) {
    log(min(mapply(function(alpha, beta, generator) {
      qgbs(level, alpha, beta, generator = generator)
    }, law$alpha, law$beta, law$generators[seq_along(law$alpha)])))
  }
  # The system fails no later than its weakest part, and no sooner than Bonferroni's bound allows.
  bounds <- c(least(probability / length(law$alpha)), least(probability))
  if (!all(is.finite(bounds))) return(bounds[2])
  gap <- function(log_time) {
    log(min(max(-system_log_survival(law, exp(log_time)), 1e-300), 1e300)) -
      log(-log1p(-probability))
  }
  uniroot(gap, bounds + c(-1e-6, 1e-6), extendInt = "upX", tol = 1e-12)$root
}

system_log_mean <- function(law) {
  scale <- exp(system_log_quantile(0.5, law))
  if (all(vapply(law$generators[seq_along(law$alpha)], tail_index, 0) <= 2)) {
    fall <- diff(system_log_survival(law, scale * c(1e20, 1e40))) / log(1e20)
    if (isTRUE(fall > -1.05)) return(Inf)
  }
  knots <- exp(vapply(c(1e-6, 0.01, 0.99), system_log_quantile, 0, law)) / scale
  reliability <- function(log_time) exp(log_time + system_log_survival(law, scale * exp(log_time)))
  log(scale * integrate_between(reliability, c(-Inf, log(c(knots[1:2], 1, knots[3])), Inf)))
}
