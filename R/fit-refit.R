# A fit again, after `changes` to its specification, or on other `data`: some of its rows, or the
# same rows with other weights or lifetimes. This is the quick way, for a caller that reads the
# result's status itself: it takes `fixed` and `start` as they are, and does not ask whether the
# data can determine the parameters.
refit <- function(fit, changes = list(), data = fit$data, start = NULL) {
  if (!identical(data$long, fit$data$long)) fit$floors <- NULL
  if (!identical(data, fit$data)) fit$most_shape <- NULL
  fit$data <- data
  if (isTRUE(fit$is_superseded)) fit$method <- "penalized"
  is_same_law <- all(names(changes) %in% c("method", "control", "fixed"))
  model <- if (is_same_law) replace(fit, names(changes), changes) else changed_model(fit, changes)
  estimate(model$data, model, model$fixed, start)
}

# A fit whose correlations have the range that they have in a `larger` one.
with_floors_of <- function(fit, larger) {
  is_alike <- length(fit$floors) > 0 && length(fit$floors) == length(larger$floors)
  if (!is_alike || identical(fit$floors, larger$floors)) return(fit)
  moved <- replace(fit, "floors", larger["floors"])
  if (any(at_floor(fit), fit$coefficients < parameter_floors(moved))) refit(moved) else moved
}

penalized_fit <- function(fit) {
  change <- list(method = "penalized")
  replace(refit(fit, change), "call", list(if (!is.null(fit$call)) changed_call(fit$call, change)))
}

# A saved fit, as this version would estimate it.
current_fit <- function(fit) if (isTRUE(fit$is_superseded)) penalized_fit(fit) else fit

# Unlike refit(), this refuses a model that cannot be estimated. `known` is as in estimate().
fit_checked <- function(model, call, start = NULL, known = NULL) {
  data <- model$data
  kinds <- parameter_kinds(data, model$dependence, model$generators)
  fixed <- check_parameter_values(model$fixed, "fixed", kinds, data)
  start <- check_parameter_values(start, "start", kinds, data)
  check_estimable(counted_rows(data), model, fixed, kinds)
  fit <- estimate(data, model, fixed, start, kinds, known)
  check_modes_found(fit)
  if (fit$loglik == -Inf) {
    abort(
      "The likelihood is zero, or cannot be computed, where the fit starts.",
      dependence_of(model)$fixed_advice(kinds[names(fixed)]),
      " Check `fixed` and `start`, and the data for values that are far out."
    )
  }
  fit$call <- call
  with_most_shape(fit)
}

changed_call <- function(call, changes) {
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("Each change in update() must be named, as in update(fit, dependence = \"gaussian\").")
  }
  call[[1]] <- quote(smvbs::fit_smvbs)
  # step() writes the terms into the call, beside the formula that is there already.
  call$formula <- NULL
  # A start names the old coefficients.
  if (!all(names(changes) %in% c("data", "subset", "weights"))) call$start <- NULL
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  # A `correlation` brings its dependence, and goes with it.
  named <- if (!identical(changes$dependence, "auto")) changes$dependence
  if (!is.null(changes$correlation)) {
    call$dependence <- call$dependence %||% correlated_dependence
  } else if (is.character(named) && check_dependence(named) != correlated_dependence) {
    call$correlation <- NULL
  }
  call
}

is_own_fit <- function(entry) inherits(entry, "smvbs_fit")

# The call, with the fit's own values in place of the expressions that gave its specification.
with_held_model <- function(call, fit, changes = NULL, env = emptyenv()) {
  call <- with_named_model(call, fit, changes)
  held <- specification_of(fit)
  held$x <- held$scale %||% call$x
  held$dependence <- asked_dependence(fit, env)
  given <- c(names(Filter(is.language, as.list(call))), if (length(fit$fixed) > 0) "fixed")
  for (name in setdiff(intersect(names(held), given), names(changes))) {
    call[[name]] <- held[[name]]
  }
  call
}

# The call, with the names of what the fit chose or took by default, apart from any `changes`. It
# then gives that model for any data, though still with a penalty if lambda would be infinite.
with_named_model <- function(call, fit, changes = NULL) {
  open <- fit$choice$open
  held <- Filter(length, specification_of(fit))
  for (name in setdiff(intersect(naming_arguments(fit), names(held)), names(changes))) {
    if (name %in% open || is.null(call[[name]])) call[[name]] <- held[[name]]
  }
  call
}

naming_arguments <- function(fit) {
  open <- fit$choice$open
  c(
    "margin", if (coordinate_count(fit$data) > 1) "dependence",
    if (!needs_penalty(fit) && (fit$method != "mle" || !"method" %in% open)) "method",
    intersect(open, c("cure", "shape", if (!all_normal(fit$generators)) "generator")),
    if ("margin" %in% open) "fixed"
  )
}

# With one coordinate, a fit holds only what its dependence reduces to. A refit may have more.
asked_dependence <- function(fit, env) {
  if (coordinate_count(fit$data) > 1) return(fit$dependence)
  asked <- tryCatch(
    check_dependence(eval(fit$call$dependence, env) %||% names(dependences)[1]),
    error = function(error) fit$dependence
  )
  if (dependences[[asked]]$for_one == fit$dependence) asked else fit$dependence
}
