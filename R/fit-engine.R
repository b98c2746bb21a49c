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
    dependence = model$dependence, generators = model$generators
  )
}

# Adds what the optimiser needs. `layout` has the `kinds`, `bases` and `free` of the parameters.
optimization_problem <- function(data, model, layout, values, slack = 0) {
  margins <- model$generators[seq_along(data$columns)]
  c(core_problem(data, model, layout$bases), list(
    start = to_working(values, layout), free = layout$free, control = model$control, slack = slack,
    penalty = if (model$method == "penalized") jeffreys_penalty(model$generators),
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
  boundary <- table[1, ] == 1
  values[layout$kinds == "lambda", boundary] <- values[layout$kinds == "lambda", boundary] * Inf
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
  # A large lambda is a poor start once anything else has moved.
  near[fit$kinds == "lambda"] <- near[fit$kinds == "lambda"] /
    pmax(1, abs(near[fit$kinds == "lambda"]) / 1e3)
  estimate(fit$data, fit, c(fit$fixed, fixed), near[is.finite(near)], kinds = fit$kinds)
}

# Each row's log-likelihood, and its score in the working parameters.
row_likelihood <- function(fit, data = fit$data) {
  theta <- fit$theta
  lambda <- fit$kinds == "lambda"
  theta[lambda] <- sinh(theta[lambda])
  found <- cpp_row_likelihood(core_problem(data, fit, fit$bases), theta, thread_count())
  found[[2]][, lambda] <- found[[2]][, lambda] * cosh(fit$theta[lambda])
  list(values = found[[1]], scores = found[[2]])
}

# Quadrature for the Jeffreys penalty of the normal model. Another generator borrows it, with lambda
# rescaled by the quartiles, since its own can be infinite at zero.
jeffreys_penalty <- function(generators) {
  p <- length(generators) - 1
  key <- as.character(p)
  if (is.null(penalty_cache[[key]])) {
    single <- lattice_measure(gen_normal(), 0.2, function(z) 2 * log(z))
    product <- Reduce(lattice_convolve, rep(list(single), p))
    nodes <- lattice_nodes(product)
    kept <- product$mass > 1e-45 | (nodes < 0 & nodes > -1.5 * p - 20)
    penalty_cache[[key]] <- list(products = exp(nodes[kept]), weights = product$mass[kept])
  }
  penalty <- penalty_cache[[key]]
  quartiles <- vapply(generators, latent_quantile, 0, log(0.75)) / qnorm(0.75)
  penalty$products <- penalty$products * prod(quartiles[seq_len(p)]) / quartiles[p + 1]
  penalty
}

penalty_cache <- new.env(parent = emptyenv())
