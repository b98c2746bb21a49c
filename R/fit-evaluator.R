# The core's evaluator, which answers every question about a law of fit-law.R.

# A vector for each entry, but for the `type`. The `unit` is NA where there is no question, and
# `coordinate` 0 asks about the least of the unit's lifetimes. A mean takes its margin's closed form
# where `variance` is that of its score's generator. With `cloglog`, a reliability S is answered by
# log(-log(S)), which keeps the digits of both its tails, and a quantile is asked for in that way.
# `reaches` are those of a grid.
new_questions <- function(type, at, unit = 1, coordinate = 1, survived = 0, variance = NaN,
                          cloglog = FALSE, reaches = NULL) {
  if (!is.null(reaches)) reaches <- t(reaches)
  at <- as.double(at)
  unit <- as.integer(rep_len(unit, length(at)))
  coordinate <- as.integer(rep_len(coordinate, length(at)))
  as.list(environment())
}

# The log of each answer. `given` has the lifetimes that are known, and NA in the other cells.
ask <- function(law, questions, given = NA_real_, time_units = NULL) {
  cells <- dim(law$parameters$scale)
  if (!identical(dim(given), cells)) given <- array(given, cells)
  given <- given_limits(given)
  system <- min(questions$coordinate, 1, na.rm = TRUE) == 0
  size <- if (system) law$long$size %||% cells[2] else 1
  at_scale_ends(law, function(law) {
    problem <- law_problem(law, given$lower, law$side)
    problem <- c(problem, list(upper = given$upper, time_units = time_units))
    evaluated(cpp_predict, problem, law_theta(law), size, questions)
  })
}

# If some given lifetimes are censored, each is a complex number of its lower and upper limit.
given_limits <- function(given) {
  if (is.complex(given)) list(lower = Re(given), upper = Im(given)) else list(lower = given)
}

# Takes each cell of `x` from a time to its latent "score", its normal "deviate", or that deviate
# given its unit's earlier cells ("sequential"); or from a score to its "time".
convert_cells <- function(law, x, to, sides = NULL) {
  cpp_convert(law_problem(law, x, sides), law_theta(law), to, thread_count())
}

# The answers for coordinate k under a law of one row, whose last margin serves any later one.
ask_margin <- function(law, k, type, at) {
  columns <- rbind(pmin(seq_len(k), ncol(law$parameters$scale)))
  wide <- c(cell_law(steady_law(law), columns), list(side = law$side[, columns, drop = FALSE]))
  values <- exp(ask(wide, new_questions(type, at, coordinate = k)))
  # A density is given within the support only.
  replace(values, is.nan(values), 0)
}

# The quantiles of coordinate k's latent score, which any margin gives.
score_quantiles <- function(law, k, p) {
  to_latent(ask_margin(standard_law(law_rows(law, 1)), k, "quantile", p), 1, 1)
}

# The law with the same dependence, whose lifetimes to_latent(t, 1, 1) takes to their scores.
standard_law <- function(law) {
  zero <- array(0, dim(law$parameters$scale))
  p <- ncol(zero)
  own <- list(margins = rep("bs", p), origin = rep(1, p), curve = NULL, cure = NULL)
  list(
    model = replace(law$model, names(own), own), natural = law$natural,
    parameters = list(shape = zero, scale = zero), long = law$long
  )
}

# The linear predictors enter as offsets, with coefficients of zero.
law_problem <- function(law, lower, sides) {
  offsets <- function(x) lapply(x$parameters, function(values) list(offset = values))
  own <- c(core_units(law$long), list(lower = lower, sides = sides, predictors = offsets(law)))
  if (!is.null(law$steps)) {
    own$steps <- core_steps(law, offsets(law$steps), if (!is.null(sides)) law$steps$side)
  }
  replace(law$model, names(own), own)
}

law_theta <- function(law) {
  c(numeric(length(law$parameters) * ncol(law$parameters$scale)), law$natural)
}

cell_medians <- function(fit, law = distribution_at(fit)) {
  scores <- array(0, dim(fit$data$lower))
  cells <- if (has_skewed_scores(fit)) coordinate_cells(fit$data)
  for (k in seq_along(cells)) scores[cells[[k]]] <- score_quantiles(law, k, 0.5)
  with_ended_times(convert_cells(law, scores, "time", law$side), law)
}
