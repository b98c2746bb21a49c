# A specification says what to fit to a sample. It is a plain list of the formulas, under the names
# of their roles, and of fit_smvbs()'s `margin`, `dependence`, `generator`, `correlation`, `method`,
# `control` and `fixed`. An entry that is NULL has its default.
#
# Checked against a sample, it becomes a model (see fit-engine.R) that has its `data` and `fixed`.

specification_of <- function(fit) {
  c(given_formulas(fit$data), list(
    margin = one_or_each(margin_names(fit$data)), dependence = fit$dependence,
    generator = one_or_each(fit$generators), correlation = correlation_formula(fit),
    method = fit$method, control = fit$control, fixed = fit$fixed
  ))
}

# The terms of the formulas are in the `data` already.
check_specification <- function(specification, data) {
  correlation <- specification$correlation
  dependence <- specification$dependence %||%
    if (is.null(correlation)) names(dependences)[1] else correlated_dependence
  data <- with_constant_roles(data, specification)
  margin <- specification$margin %||% "bs"
  if (!identical(margin, "bs") || !is.null(data$margins)) data <- with_margins(data, margin)
  data <- with_correlation(data, correlation, dependence)
  model <- check_model(
    data, dependence, specification$generator %||% gen_normal(), specification$method,
    specification$control %||% list(), specification$fixed
  )
  c(model, list(data = data, fixed = specification$fixed))
}

# The model of a fit after `changes` to some or all entries of its specification. It keeps the fixed
# values that still have a parameter, and its correlation if the dependence still takes one.
changed_model <- function(fit, changes, data = with_formulas_of(changes, fit)) {
  specification <- replace(specification_of(fit), names(changes), changes)
  if (!"correlation" %in% names(changes) && !is.null(specification$correlation)) {
    dependence <- check_dependence(specification$dependence %||% correlated_dependence)
    if (dependence != correlated_dependence) specification$correlation <- NULL
  }
  # A penalty comes and goes with a slant, unless a method was named.
  is_implied <- is.null(fit$call$method) && (fit$method == "mle" || needs_penalty(fit))
  if (is_implied && !"method" %in% names(changes)) specification$method <- NULL
  model <- check_specification(specification, data)
  if (!is.null(model$fixed) && !"fixed" %in% names(changes)) {
    kinds <- parameter_kinds(model$data, model$dependence, model$generators)
    kept <- own_names(names(model$fixed), model$data) %in% names(kinds)
    model["fixed"] <- list(if (any(kept)) model$fixed[kept])
  }
  model
}

# The same, or NULL if there is no such model. The fit has already warned of its data.
possible_model <- function(fit, changes) {
  # Only a penalty can come or go without a change.
  if (length(changes) == 0 && !has_skewness(fit)) {
    entries <- c("dependence", "generators", "method", "control", "data")
    return(c(fit[entries], list(fixed = fit$fixed)))
  }
  tryCatch(suppressWarnings(changed_model(fit, changes), "smvbs_input"), smvbs_error = nothing)
}

# The fit's rows, with the terms of any formulas among the `changes`. Only a constant can be given
# to a part of those rows.
with_formulas_of <- function(changes, fit) {
  formulas <- changes[names(changes) %in% names(formula_roles)]
  if (length(formulas) == 0) return(fit$data)
  same <- mapply(identical, formulas, given_formulas(fit$data)[names(formulas)])
  formulas <- formulas[!same]
  for (role in names(formulas)) {
    if (role == "scale" || !is.null(check_one_sided(formulas[[role]], role))) {
      return(sample_again(keeping_rows(fit), formulas))
    }
  }
  Reduce(function(data, role) with_predictor(data, role, NULL), names(formulas), fit$data)
}

real_changes <- function(changes, specification) {
  is_same <- function(name) identical(changes[[name]], specification[[name]])
  changes[!vapply(names(changes), is_same, NA, USE.NAMES = FALSE)]
}
