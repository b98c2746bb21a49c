# From checked data and a model to the C++ optimiser, and back to a fit.
#
# A model is a list of `dependence`, `generators`, `method` and `control`; a fit is one too.

core_problem <- function(data, model, bases) c(core_sample(data, bases), core_model(data, model))

core_model <- function(data, model) {
  joint <- dependence_of(model, data)$core(model, data)
  estimated <- estimated_generators(model$generators)
  if (any(estimated)) {
    joint$settings$estimated_df <- as.double(unit_generators(estimated, data))
  }
  core <- list(
    margins = margin_names(data), origin = data$origin, columns = seq_along(data$origin),
    coordinates = data$long$size, dependence = joint$name, generators = model$generators,
    settings = joint$settings
  )
  for (part in margin_parts(data)) core[[part$name]] <- part$core(data)
  core
}

# `data` may be other rows than those that were `fitted`.
core_sample <- function(data, bases, fitted = data) {
  c(core_units(data$long), list(
    lower = data$lower, upper = data$upper, entry = data$entry,
    first_only = !is.null(data$modes),
    weights = if (!is.null(data$weights)) unit_weights(data),
    predictors = core_predictors(data, bases, fitted),
    steps = if (!is.null(data$steps)) {
      core_steps(data, core_predictors(data$steps, bases, fitted, in_steps = TRUE))
    }
  ))
}

core_predictors <- function(data, bases, fitted, in_steps = FALSE) {
  predictors <- list()
  for (role in names(bases)) {
    own <- data$predictors[[role]]
    design <- if (!is.null(own$design)) core_design(own$design, bases[[role]])
    predictors[[role]] <- list(design = design, terms = term_count(data, role), offset = own$offset)
  }
  for (part in margin_parts(fitted)) {
    predictors <- part$core_predictors(predictors, fitted, in_steps)
  }
  predictors
}

core_units <- function(long) {
  if (is.null(long)) return(NULL)
  list(
    unit_starts = long$starts, unit_rows = long$members - 1L, positions = long$positions,
    row_coordinates = if (!is.null(long$component)) long$component - 1L
  )
}

# Adds what the optimiser needs. `layout` has the `kinds`, `free`, `bases` and `edges`. `slack`
# asks also for the local maxima that lie so far below the best.
optimization_problem <- function(data, model, layout, values, slack = 0) {
  c(core_problem(data, model, layout$bases), list(
    start = to_working(values, layout), free = layout$free, control = model$control, slack = slack,
    most_shape = model$most_shape,
    edges = if (!is.null(layout$edges)) matrix(as.integer(layout$edges[-1, ] - 1), 2),
    moment_variance = if (model$method == "mme") {
      vapply(model$generators[seq_along(data$columns)], latent_moment, 0, 2)
    }
  ))
}

# Fits without checks or warnings. `known` are fits of the same data and settings, with nothing
# fixed, which spare the search from fitting those that this model contains.
estimate <- function(data, model, fixed, start = NULL,
                     kinds = parameter_kinds(data, model$dependence, model$generators),
                     known = NULL) {
  fit <- maximized(data, model, fixed, start, kinds, known)
  if (!is.null(model$floors)) return(fit)
  with_floors(fit, function(changes, held = NULL, from = start) {
    maximized(data, replace(model, names(changes), changes), c(fixed, held), from, kinds)
  })
}

maximized <- function(data, model, fixed, start, kinds, known = NULL) {
  counted <- counted_rows(data)
  free <- !names(kinds) %in% names(fixed)
  fit <- list(
    format = fit_format, dependence = model$dependence, generators = model$generators,
    method = model$method, control = model$control, data = data, kinds = kinds, free = free,
    fixed = fixed
  )
  fit$floors <- model$floors
  fit <- c(fit, design_layout(counted, free))
  values <- unname(c(fixed, start, none = NA_real_)[names(kinds)])
  if (!is.null(start)) values <- complete_start(values, counted, free)
  problem <- optimization_problem(counted, model, fit, values)
  if (!is.null(known)) {
    contained <- Filter(function(inner) inner$dependence %in% dependence_of(fit)$contains, known)
    problem$known <- lapply(contained, function(inner) {
      inner$theta <- inner$theta[match(names(kinds), names(inner$kinds))]
      inner[c("status", "objective", "theta")]
    })
  }
  found <- with_progress("Fitting", NA, cpp_fit(problem, thread_count()))
  freer <- if (length(fixed) > 0) released_peak(fit, counted, found$peaks)
  if (!is.null(freer)) {
    problem$known <- list(freer)
    again <- with_progress("Fitting", NA, cpp_fit(problem, thread_count()))
    if (again$peaks$objective[1] > found$peaks$objective[1]) found <- again
  }
  peaks <- read_peaks(found$peaks, fit)
  for (name in c("coefficients", "theta", "sides")) {
    fit[[name]] <- peaks[[name]][, 1]
  }
  for (name in c("objective", "status", "converged", "boundary", "iterations")) {
    fit[[name]] <- peaks[[name]][1]
  }
  fit$loglik <- fit$objective - found$penalty
  fit$hessian <- found$hessian
  fit$error <- found$error
  fit$most_shape <- model$most_shape
  if (fit$boundary) fit$usable <- peaks$usable[, 1]
  if (fit$boundary && any(peaks$outward[, 1] != 0)) fit$outward <- peaks$outward[, 1]
  fit$search <- c(found["starts"], peaks[c("objective", "coefficients")])
  fit$na.action <- data$na.action
  class(fit) <- "smvbs_fit"
  fit
}

# The maximum with the margins' fixed parameters set free, and then put back, as one more start. So
# a parameter that is fixed at its estimate loses no likelihood. NULL if there is no such maximum.
released_peak <- function(layout, counted, peaks) {
  # A higher maximum is likely only if the best is on a boundary, or has a close rival.
  falls <- peaks$objective[1] - peaks$objective
  if (peaks$status[1] != "boundary" && !any(falls > 1e-4 & falls < 5, na.rm = TRUE)) return(NULL)
  joint <- in_dependence(layout$kinds)
  if (all(layout$free | joint) || !layout$control$search || layout$method == "mme") return(NULL)
  held <- layout$fixed[names(layout$fixed) %in% names(layout$kinds)[joint]]
  freer <- tryCatch({
    suppressWarnings(check_estimable(counted, layout, held, layout$kinds))
    estimate(layout$data, layout, held, kinds = layout$kinds)
  }, smvbs_error = function(error) NULL)
  if (!isTRUE(freer$converged)) return(NULL)
  values <- replace(usable_coefficients(freer), names(layout$fixed), layout$fixed)
  # The two fits hold regression coefficients on different bases.
  moved <- !joint & (!layout$free | block_field(layout$kinds, "logarithmic"))
  freer$theta[moved] <- to_working(unname(replace(values, !moved, NA)), layout)[moved]
  freer[c("status", "objective", "theta")]
}

# Joins lists whose entries have a value or a column for each local maximum.
joined_peaks <- function(parts) {
  lapply(setNames(nm = names(parts[[1]])), function(name) {
    do.call(if (is.matrix(parts[[1]][[name]])) cbind else c, lapply(parts, `[[`, name))
  })
}

# Each unit's log-likelihood, and its score in the working parameters.
row_likelihood <- function(fit, data = fit$data) {
  check_size(unit_count(data), length(fit$kinds), Inf)
  problem <- core_problem(data, fit, fit$bases)
  found <- cpp_row_likelihood(problem, likelihood_theta(fit), thread_count())
  slopes <- dependence_slopes(fit)
  for (k in which(slopes != 1)) found$scores[, k] <- found$scores[, k] * slopes[k]
  found
}
