# From checked data and a model to the C++ optimiser, and back to a fit.
#
# A model is a list of `dependence`, `generators`, `method` and `control`; a fit is one too.

fit_format <- 1L

# In the order of the core's Outcome.
outcomes <- c("converged", "boundary", "iteration limit", "stalled", "flat", "stalled")

# The data and model as the core reads them.
core_problem <- function(data, model, bases) {
  design <- if (!is.null(bases)) unlist(lapply(bases, function(basis) data$design %*% basis))
  list(
    lower = data$lower, upper = data$upper, weights = data$weights, design = design,
    offset = data$offset, terms = if (is.null(bases)) 1L else ncol(data$design),
    origin = data$origin,
    dependence = dependence_of(model)$core(data), generators = model$generators
  )
}

# Adds what the optimiser needs. `layout` has the `kinds`, `bases` and `free` of the parameters.
optimization_problem <- function(data, model, layout, values, slack = 0) {
  margins <- model$generators[seq_along(data$columns)]
  c(core_problem(data, model, layout$bases), list(
    start = to_working(values, layout), free = layout$free, control = model$control, slack = slack,
    settings = dependence_of(model)$settings(model),
    moment_variance = if (model$method == "mme") vapply(margins, latent_moment, 0, 2)
  ))
}

# Fits without checks or warnings. `slack` asks for the peaks that far below the best, too.
estimate <- function(data, model, fixed, start = NULL, slack = 0,
                     kinds = parameter_kinds(data, model$dependence)) {
  counted <- counted_rows(data)
  free <- !names(kinds) %in% names(fixed)
  fit <- list(
    format = fit_format, dependence = model$dependence, generators = model$generators,
    method = model$method, control = model$control, data = data, kinds = kinds, free = free,
    fixed = fixed, bases = design_bases(counted, free)
  )
  values <- unname(c(fixed, start, none = NA_real_)[names(kinds)])
  if (!is.null(start) && !is.null(data$design)) values <- complete_start(values, counted, free)
  found <- cpp_fit(optimization_problem(counted, model, fit, values, slack), thread_count())
  table <- found[[1]]
  peaks <- peak_coefficients(table, fit)
  fit$coefficients <- peaks[, 1]
  fit$theta <- table[-(1:3), 1]
  fit$objective <- table[2, 1]
  fit$loglik <- table[2, 1] - found[[4]]
  fit$hessian <- found[[2]]
  fit$status <- outcomes[table[1, 1] + 1]
  fit$converged <- table[1, 1] < 2
  fit$boundary <- table[1, 1] == 1
  fit$iterations <- table[3, 1]
  fit$search <- list(starts = found[[3]], objective = table[2, ], coefficients = peaks)
  fit$na.action <- data$na.action
  class(fit) <- "smvbs_fit"
  fit
}

# The coefficients of each column of the core's table of peaks.
peak_coefficients <- function(table, layout) {
  values <- from_working(table[-(1:3), , drop = FALSE], layout)
  own <- in_dependence(layout$kinds)
  for (k in which(table[1, ] == 1)) {
    values[own, k] <- dependence_of(layout)$limit(values[own, k], layout$data)
  }
  dimnames(values) <- list(names(layout$kinds), NULL)
  values[names(layout$fixed), ] <- layout$fixed
  values
}

# The orthonormal basis mixes a margin's coefficients, so a start for some needs one for all.
complete_start <- function(values, data, free) {
  for (j in seq_along(data$columns)) {
    at <- scale_positions(data, j)
    open <- is.na(values[at])
    if (!any(open) || all(open[free[at]])) next
    y <- log(data$lower[, j]) - data$design[, !open, drop = FALSE] %*% values[at[!open]] -
      (data$offset[, j] %||% 0)
    usable <- is.finite(y)
    found <- qr.coef(qr(data$design[usable, open, drop = FALSE]), y[usable])
    values[at[open]] <- replace(found, is.na(found), 0)
  }
  values
}

# The same model with more parameters held, starting from the coefficients `near`.
constrained_fit <- function(fit, fixed, near = fit$coefficients, search = fit$control$search) {
  fit$control$search <- search
  near <- by_block(cbind(near), fit$kinds, function(block, x) block$restart(x))[, 1]
  estimate(fit$data, fit, c(fit$fixed, fixed), near[is.finite(near)], kinds = fit$kinds)
}

# The working parameters, but with the dependence's own values, as the core's likelihood takes them.
likelihood_theta <- function(fit) {
  ifelse(in_dependence(fit$kinds), c(from_working(matrix(fit$theta), fit)), fit$theta)
}

# Each row's log-likelihood, and its score in the working parameters.
row_likelihood <- function(fit, data = fit$data) {
  problem <- core_problem(data, fit, fit$bases)
  found <- cpp_row_likelihood(problem, likelihood_theta(fit), thread_count())
  slopes <- dependence_slopes(fit)
  for (k in which(slopes != 1)) found[[2]][, k] <- found[[2]][, k] * slopes[k]
  list(values = found[[1]], scores = found[[2]])
}

# The working parameters from which to draw, with a dependence at its limit if that is a law.
generating_theta <- function(fit) {
  if (!dependence_at_boundary(fit) || !dependence_of(fit)$has_limit_law) return(fit$theta)
  ifelse(in_dependence(fit$kinds), to_working(fit$coefficients, fit), fit$theta)
}
