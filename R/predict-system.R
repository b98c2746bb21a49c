# The log of a prediction for the least of the lifetimes, for each row of `law`.
predict_system <- function(law, type, at) {
  if (law$joint$size == 1) return(predict_at_edges(coordinate_law(law, 1), type, at))
  if (type == "survival") return(system_log_survival(law, at))
  if (type %in% c("hazard", "density")) {
    check_interior_times(at)
    return(system_log_density(law, at) - if (type == "hazard") system_log_survival(law, at) else 0)
  }
  found <- if (type == "mean") {
    vapply(seq_along(at), function(i) system_log_mean(law_rows(law, i)), 0)
  } else {
    system_log_quantile(at, law)
  }
  if (is.null(law$side)) return(found)
  vapply(seq_along(at), function(i) {
    # A system fails at once if any part does, and lasts for ever only if all do.
    side <- min(law$side[i, ])
    nearest <- if (side < 0) max(law$beta[i, law$side[i, ] < 0]) else min(law$beta[i, ])
    edge_log_times(found[i], nearest, side)
  }, 0)
}

system_margins <- function(law) lapply(seq_len(law$joint$size), coordinate_law, law = law)

# The latent score of each time in each coordinate, a row for each time.
system_scores <- function(law, times) {
  law <- law_rows(law, rep_len(seq_len(nrow(law$beta)), length(times)))
  latent_cells(array(times, dim(law$beta)), law)
}

system_log_survival <- function(law, times) {
  dependence_of(law$joint)$log_survival(law$joint, system_scores(law, times))
}

# Some component fails at the time, and the others survive it given that.
system_log_density <- function(law, times) {
  latent <- system_scores(law, times)
  parts <- matrix(vapply(seq_len(ncol(latent)), function(j) {
    predict_coordinate(coordinate_law(law, j), "density", times) +
      dependence_of(law$joint)$others_log_survival(law$joint, latent, j)
  }, numeric(length(times))), length(times))
  top <- pmax(apply(parts, 1, max), -.Machine$double.xmax)
  top + log(rowSums(exp(parts - top)))
}

system_log_quantile <- function(probability, law) {
  law <- law_rows(law, rep_len(seq_len(nrow(law$beta)), length(probability)))
  margins <- system_margins(law)
  least <- function(level) do.call(pmin, lapply(margins, predict_coordinate, "quantile", level))
  # The system fails no later than its weakest part, and no sooner than Bonferroni's bound allows.
  lower <- least(probability / length(margins))
  upper <- least(probability)
  open <- which(is.finite(lower + upper))
  log_survival <- function(log_time, k) system_log_survival(law_rows(law, open[k]), exp(log_time))
  replace(upper, open, solve_log_survival(
    log_survival, log1p(-probability[open]), lower[open] - 1e-6, upper[open] + 1e-6
  ))
}

system_log_mean <- function(law) {
  endless <- !is.null(law$side) && all(law$side > 0)
  if (endless && system_log_survival(law, min(law$beta)) > -30) return(Inf)
  scale <- exp(system_log_quantile(0.5, law))
  if (all(vapply(system_margins(law), function(margin) tail_index(margin$generator), 0) <= 2)) {
    fall <- diff(system_log_survival(law, scale * c(1e20, 1e40))) / log(1e20)
    if (isTRUE(fall > -1.05)) return(Inf)
  }
  knots <- exp(system_log_quantile(c(1e-6, 0.01, 0.99), law)) / scale
  reliability <- function(log_time) exp(log_time + system_log_survival(law, scale * exp(log_time)))
  log(scale * integrate_between(reliability, c(-Inf, log(c(knots[1:2], 1, knots[3])), Inf)))
}
