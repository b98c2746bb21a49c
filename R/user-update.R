# update(). A fit's call names things in the workspace, which may have changed since. So whatever is
# not changed comes from the fit: its specification, and unless new data are given its variables.

#' @rdname smvbs_fit
#' @export
update.smvbs_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object)
  env <- parent.frame()
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  known <- names(formals(fit_smvbs))
  full <- known[pmatch(names(changes), known[seq_len(match("...", known) - 1)])]
  if (length(full) > 0) names(changes)[!is.na(full)] <- full[!is.na(full)]
  given <- lapply(changes[names(changes) %in% one_sided_roles], eval, env)
  for (role in names(given)) changes[role] <- list(new_one_sided(fit, role, given[[role]]))
  if (!missing(formula.)) {
    changes$x <- update(formula(fit), formula.)
    given$scale <- as.formula(formula.)
  }
  written <- written_call(as.call(c(quote(stats::update), list(fit), changes)), env)
  changed <- names(changes)
  changes <- with_implied_changes(fit, changes)
  call <- changed_call(fit$call, with_implied_changes(fit, as.list(written)[-(1:2)]))
  call <- with_named_model(call, fit, changes)
  if (evaluate) return(updated_fit(fit, call, changes, changed, given, env))
  # step() gives its change as text, and evaluates the call wherever it was itself called. A plain
  # call would lose the doubt about the model.
  is_step <- !missing(formula.) && is.character(formula.)
  if (is_step) fit <- keeping_rows(fit)
  in_doubt <- is_step && length(judged_parts(fit$data, fit$choice$open)) > 0
  if (!in_doubt && has_plain_call(fit, changes, env)) {
    return(with_held_model(call, fit, changes, env))
  }
  written[[2]] <- fit
  written
}

# Whether a call to fit_smvbs() would give what update() does.
has_plain_call <- function(fit, changes, env) {
  # It would read a new `subset` where the formula was written.
  if (any(vapply(changes[names(changes) %in% row_arguments], is.language, NA))) return(FALSE)
  if (brings_data(fit, changes)) return(TRUE)
  home <- if (!has_formula(fit$data)) env
  !isTRUE(fit$data$keeps_rows) &&
    !is.null(unchanged_data(fit, source_of(fit, home), home, constants = TRUE))
}

new_one_sided <- function(fit, role, new) {
  if (!inherits(new, "formula") || !"." %in% all.vars(new)) return(new)
  old <- one_sided_formulas(fit$data)[[role]] %||% `environment<-`(~1, environment(formula(fit)))
  update(old, new)
}

# Also for any argument that fit_smvbs() is to refuse.
brings_data <- function(fit, changes) {
  kept <- c(names(specification_of(fit)), row_arguments, "na.action", "start")
  if (has_formula(fit$data)) kept <- c(kept, "x")
  !all(names(changes) %in% setdiff(kept, "scale"))
}

# `given` has the new formulas by role, as the user wrote them, and `changed` names the arguments
# that the user gave.
updated_fit <- function(fit, call, changes, changed, given, env) {
  if (brings_data(fit, changes)) {
    new <- with_call(eval(request_with_data(fit, changes, env), env), call)
    refuse_resampled_rows(fit$data, new$data)
    open <- c(new$choice$open, kept_open(fit, changed, new))
    if (!all(open %in% new$choice$open)) new <- with_choice(new, open, reason = new$choice$reason)
    return(replace(new, "call", list(with_named_model(new$call, new))))
  }
  of_rows <- names(changes) %in% row_arguments
  values <- lapply(changes[!of_rows], eval, env)
  names(values)[names(values) == "x"] <- "scale"
  if (!"fixed" %in% names(values)) values["fixed"] <- list(fit$fixed)
  data <- fit$data
  arguments <- c(changes[of_rows], new_placing(fit, call, values, env))
  if (any(length(arguments) > 0, names(values) %in% c(names(formula_roles), "na.action"))) {
    data <- updated_sample(fit, values, arguments, given, env)
    if (any(of_rows)) refuse_resampled_rows(fit$data, data)
    rows <- intersect(names(changes)[of_rows], names(call))
    for (name in rows) call[[name]] <- data$source$arguments[[name]]
    home <- environment(role_formula(data)) %||% env
    values$start <- values$start %||% tryCatch(eval(call$start, home), error = function(error) NULL)
    fit$dependence <- asked_dependence(fit, env)
  }
  if (!is.null(values$correlation) && is.null(changes$dependence %||% fit$call$dependence)) {
    values$dependence <- correlated_dependence
  }
  named <- c(changed, setdiff(names(fit$call), fit$choice$open))
  specification <- replace(specification_of(fit), names(values), values)
  first <- first_candidate(specification, data, values$start, named)
  parts <- intersect(names(values), c("margin", "dependence", "method"))
  model <- changed_model(fit, replace(values, parts, first$specification[parts]), data)
  if (is.null(correlation_formula(model))) call$correlation <- NULL
  fit <- reported_fit(model, call, values$start, first$open, kept_open(fit, changed, model))
  warn_of_fit(fit, TRUE)
  fit
}

# The variable of a new `correlation`, as an argument to read. One that goes is read as NULL, since
# rows that lacked it come back.
new_placing <- function(fit, call, values, env) {
  old <- grouping_variables(fit$data)$correlation
  is_kept <- is.null(old) || !is.null(call$correlation)
  if (is_kept && !"correlation" %in% names(values)) return(NULL)
  new <- correlation_argument(values$correlation, source_of(fit, env)$names, env)$correlation
  if (!identical(new, old) && has_formula(fit$data)) list(correlation = new)
}

# The fit's variables, read with the formulas and `na.action` among `values`, and new `arguments`.
updated_sample <- function(fit, values, arguments, given, env) {
  source <- source_of(fit, env)
  formulas <- values[names(values) %in% names(formula_roles)]
  if ("scale" %in% names(formulas)) check_is_formula(formulas$scale)
  if (length(arguments) > 0 || "na.action" %in% names(values)) {
    if (isTRUE(source$is_partial)) refuse_lost_data("the other rows. Give update() the data.")
    source <- with_new_arguments(source, fit, arguments, env)
    if ("na.action" %in% names(values)) source["na_action"] <- list(values$na.action)
    fit$data$keeps_rows <- NULL
  }
  if (!is.null(formulas$scale) && !identical(formulas$scale[-3], formula(fit)[-3])) {
    fit$data$keeps_rows <- NULL
  }
  if (!isTRUE(fit$data$keeps_rows)) source <- with_new_constants(source, given, formulas)
  sample_again(fit, formulas, source, env)
}

# A formula that was `given` in full, with no dot for the old terms, has its constants read anew.
with_new_constants <- function(source, given, formulas) {
  for (role in names(those(given, is.call))) {
    names <- all.vars(given[[role]][[length(given[[role]])]])
    if ("." %in% names) next
    names <- names[names %in% names(outside_variables(source))]
    found <- find_variables(names, NULL, environment(formulas[[role]]))
    found <- those(found, function(x) !is_by_row(x, source))
    if (length(found) > 0) source$outside[[role]][names(found)] <- found
  }
  source
}

# They are read among the columns, and then in `env`.
with_new_arguments <- function(source, fit, arguments, env) {
  written <- written_call(as.call(c(quote(list), arguments)), env)
  source <- with_variables(source, fit, free_variables(written), env, env, trusted = TRUE)
  home <- if (has_formula(fit$data)) environment(with_kept_variables(formula(fit), source)) else env
  arguments <- with_arguments_at(arguments, names(arguments), names(source$columns), env, home)
  source$arguments <- replace(source$arguments, names(arguments), arguments)
  source$arguments <- Filter(Negate(is.null), source$arguments)
  source$values <- without_names(source$values, names(arguments))
  source
}

# The call to evaluate in `env`. Its changes are read there, and the rest where the formula is from.
request_with_data <- function(fit, changes, env) {
  request <- with_held_model(changed_call(fit$call, changes), fit, changes, env)
  name <- data_argument(fit)
  if (name %in% names(changes)) request[[name]] <- eval(changes[[name]], env)
  if (!has_formula(fit$data)) return(request)
  request$x <- eval(request$x, env)
  if (!inherits(request$x, "formula")) return(request)
  request <- with_kept_constants(with_local_data(request, changes, env), fit, changes)
  home <- formula_home(request$x, request$data)
  request <- with_arguments_at(
    request, intersect(row_arguments, names(changes)), column_names(request$data), env, home
  )
  with_arguments_at(request, setdiff(c("na.action", "start"), names(changes)), NULL, home, env)
}

# The formulas of a refit to new data also see the caller's variables that belong to those data:
# any with a value for each row, as in function(d) update(fit, data = d) after weights = d$count;
# and those that give the data, where add1() will look, unless the model has a use for their names.
with_local_data <- function(request, changes, env) {
  arguments <- c("x", one_sided_roles)
  formulas <- Filter(function(name) inherits(request[[name]], "formula"), arguments)
  variables <- function(names) unlist(lapply(as.list(request)[names], free_variables))
  outside <- function(names) setdiff(variables(names), c(column_names(request$data), "."))
  by_row <- Filter(function(name) {
    found <- variable_in(name, env)
    length(found) > 0 && identical(NROW(found[[1]]), nrow(request$data)) &&
      !identical(found, variable_in(name, globalenv()))
  }, outside(c(formulas, row_arguments)))
  sources <- setdiff(
    free_variables(changes$data), outside(c(formulas, setdiff(row_arguments, names(changes))))
  )
  for (name in formulas) {
    home <- formula_home(request[[name]], NULL)
    local <- do.call(c, lapply(union(by_row, sources), function(variable) {
      found <- variable_in(variable, env)
      if (length(found) > 0 && !identical(found, variable_in(variable, home))) {
        setNames(found, variable)
      }
    }))
    if (length(local) > 0) environment(request[[name]]) <- list2env(local, parent = home)
  }
  request
}

# A formula that is not changed keeps the constants and functions that it was fitted with.
with_kept_constants <- function(request, fit, changes) {
  source <- fit$data$source
  for (role in names(source$outside)) {
    name <- if (role == "scale") "x" else role
    if (name %in% names(changes) || is.null(request[[name]])) next
    home <- environment(request[[name]])
    kept <- those(source$outside[[role]], function(x) !is_by_row(x, source))
    lost <- kept[!vapply(names(kept), function(one) identical(kept[[one]], get0(one, home)), NA)]
    if (length(lost) > 0) environment(request[[name]]) <- list2env(lost, parent = home)
  }
  request
}

# A fit whose call had values in place of its expressions gets those back from `call`.
with_call <- function(fit, call) {
  for (name in intersect(row_arguments, names(fit$call))) call[name] <- list(fit$call[[name]])
  replace(fit, "call", list(call))
}
