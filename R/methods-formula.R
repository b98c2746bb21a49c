# A fit's call, formula and model frame.

#' @rdname smvbs_fit
#' @export
update.smvbs_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object)
  changes <- match.call(expand.dots = FALSE)$...
  call <- changed_call(fit$call, changes)
  if (!missing(formula.)) call$x <- update(formula(fit), formula.)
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

#' @export
model.frame.smvbs_fit <- function(formula, ...) formula_parts(formula)$frame

#' @export
model.matrix.smvbs_fit <- function(object, ...) {
  model <- formula_parts(object)
  model.matrix(delete.response(model$terms), model$frame, model$contrasts)
}

formula_parts <- function(fit) {
  check_fit(fit)$data$model %||% abort("This fit was not made from a formula, so it has none.")
}
