# A fit's call, formula and model frame.

#' @rdname smvbs_fit
#' @export
update.smvbs_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object)
  changes <- match.call(expand.dots = FALSE)$...
  call <- changed_call(fit$call, changes)
  if (!missing(formula.)) call$x <- update(formula(fit), formula.)
  if ("." %in% all.vars(changes$shape)) {
    call$shape <- update(shape_formula(fit) %||% ~1, eval(changes$shape, parent.frame()))
    environment(call$shape) <- environment(shape_formula(fit) %||% formula(fit))
  }
  if (!evaluate) return(call)
  settings <- list(
    dependence = fit$dependence, generator = fit$generators, method = fit$method,
    control = fit$control, fixed = fit$fixed, start = NULL
  )
  if (!missing(formula.) || !all(names(changes) %in% names(settings))) {
    return(eval(call, parent.frame()))
  }
  settings[names(changes)] <- list(...)
  if (is.null(settings$start)) call$start <- NULL
  model <- check_model(
    fit$data, settings$dependence, settings$generator, settings$method, settings$control
  )
  fit_checked(fit$data, model, settings$fixed, settings$start, call)
}

changed_call <- function(call, changes) {
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("Each change in update() must be named, as in update(fit, dependence = \"gaussian\").")
  }
  call[[1]] <- quote(smvbs::fit_smvbs)
  # step() writes the terms into the call, beside the formula that is there already.
  call$formula <- NULL
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  call
}

#' @rdname smvbs_fit
#' @export
formula.smvbs_fit <- function(x, ...) formula_parts(x)$formula

#' @export
terms.smvbs_fit <- function(x, ...) formula_parts(x)$terms

#' @rdname smvbs_fit
#' @export
model.frame.smvbs_fit <- function(formula, data = NULL, na.action = NULL, ...) {
  model <- formula_parts(formula)
  check_frame_request(data, na.action, ...names())
  if (is.null(data)) return(model$frame)
  variables <- find_variables(all.vars(model$terms), data, environment(model$terms))
  readable <- with_true_values(model$terms, with_fitted_units(formula, data), variables)
  frame <- with_context(
    "`data` does not suit the formula",
    model.frame(readable$formula, readable$data, xlev = model$levels, na.action = na.pass)
  )
  apply_na_action(true_frame(frame, model$formula[[2]]), na.action, FALSE)
}

#' @rdname smvbs_fit
#' @export
model.matrix.smvbs_fit <- function(object, data = NULL, na.action = NULL, ...) {
  model <- formula_parts(object)
  check_frame_request(data, na.action, ...names())
  terms <- delete.response(model$terms)
  if (is.null(data) || identical(data, model$frame)) {
    return(model.matrix(terms, model$frame, model$contrasts))
  }
  design <- new_predictor(object$data, "scale", data)$design %||% model.matrix(terms, data)
  omitted <- attr(apply_na_action(data.frame(rowSums(design)), na.action, FALSE), "na.action")
  structure(
    design[setdiff(seq_len(nrow(design)), omitted), , drop = FALSE],
    assign = model$assign, contrasts = model$contrasts
  )
}

# Other packages pass all sorts of arguments. Those that would change the answer are refused.
check_frame_request <- function(data, na_action, others) {
  unmet <- intersect(others, c("subset", "contrasts.arg"))
  if (is.null(data) && !is.null(na_action)) unmet <- c(unmet, "na.action")
  if (length(unmet) > 0) {
    abort(
      quoted(unmet), " cannot change the rows or the coding that a fit holds. ",
      "Give the rows in `data`, or refit with update()."
    )
  }
}

formula_parts <- function(fit) {
  check_fit(fit)$data$model %||% abort("This fit was not made from a formula, so it has none.")
}

covariate_units <- function(fit) {
  units <- c(model_units(fit$data$model), model_units(fit$data$shape$model))
  units[!duplicated(names(units))]
}

with_fitted_units <- function(fit, data) in_fitted_units(data, covariate_units(fit), names(data))

# The formula's variables as they were before any transformation, in the rows that were fitted,
# beside the other columns of the data. A fit holds only the transformed ones, so the rest are
# looked up where the fit found them, and must still give its design.
fitted_variables <- function(fit) {
  model <- formula_parts(fit)
  found <- tryCatch(variables_of_call(fit), error = function(error) NULL)
  gives_design <- function(variables) {
    now <- tryCatch(new_covariates(fit$data, variables), smvbs_error = function(error) NULL)
    numbers <- function(x) c(x$design, x$offset, x$shape$design, x$shape$offset)
    identical(now$size, nrow(fit$data$lower)) && isTRUE(all.equal(numbers(now), numbers(fit$data)))
  }
  if (!is.null(found) && gives_design(found)) return(with_fitted_units(fit, found))
  held <- held_data(fit)
  needed <- c(all.vars(delete.response(model$terms)), all.vars(shape_formula(fit)))
  if (all(needed %in% names(held))) return(held)
  abort(
    "The data of this fit have changed or are out of reach, and it holds only their transformed ",
    "values. Refit it, or pass the data: `data` in emmeans, set_modeldata() in marginaleffects."
  )
}

variables_of_call <- function(fit) {
  formula <- formula(fit)
  env <- environment(formula)
  data <- true_values(eval(fit$call$data, env))
  used <- c(all.vars(formula), all.vars(shape_formula(fit)))
  names <- union(if (is.data.frame(data)) names(data), used)
  values <- lapply(setNames(nm = names), function(name) eval(as.name(name), data, env))
  # Constants, such as a spline's knots, are not columns.
  size <- NROW(eval(formula[[2]], data, env))
  values <- Filter(function(value) NROW(value) == size, values)
  rows <- if (is.data.frame(data)) attr(data, "row.names") else seq_len(size)
  frame <- structure(values, class = "data.frame", row.names = rows)
  chosen <- eval(fit$call$subset, data, env)
  if (!is.null(chosen)) frame <- frame[chosen, , drop = FALSE]
  frame[setdiff(seq_len(nrow(frame)), fit$na.action), , drop = FALSE]
}
