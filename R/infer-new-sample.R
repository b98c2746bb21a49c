# Other rows than the fit's, read as those were and coded by its terms, for their likelihood.

sample_loglik <- function(fit, data) {
  data <- counted_rows(data)
  if (nrow(data$lower) == 0) return(0)
  fit$theta <- generating_theta(fit)
  sum(unit_weights(data) * row_likelihood(fit, data)$values)
}

as_new_rows <- function(newdata, data) {
  if (is.data.frame(newdata)) return(newdata)
  if (length(dim(newdata)) > 2 || !(is.atomic(newdata) || is.list(newdata))) {
    abort("`newdata` must be a data frame or a matrix, but it is ", described(newdata), ".")
  }
  if (!is.null(data$modes)) newdata <- without_modes(newdata)
  columns <- if (is.list(newdata) && has_formula(data)) newdata else split_columns(newdata)
  rows <- check_equal_lengths(columns, column_labels(names(columns), length(columns)))
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

required_argument <- function(name, fit, newdata) {
  present <- switch(name,
    weights = fit$data$weights, id = fit$data$spells, fit$data$long[[name]]
  )
  if (is.null(present)) return(NULL)
  is_column <- is.name(fit$call[[name]])
  fitted_argument(fit, name, newdata) %||% abort(
    "This fit has `", name, "`, so `newdata` needs ",
    if (is_column) "the column " else "its variables, or a column ",
    quoted(if (is_column) as.character(fit$call[[name]]) else grouping_column(fit$data, name)),
    ".", if (name == "weights") " To count each row once, give weights = 1."
  )
}

fitted_na_action <- function(fit, env) {
  if (!is.null(fit$data$upper) && any(cell_kinds(fit$data)$missing)) return(na.pass)
  if ("na.action" %in% names(fit$call)) source_of(fit, env)$na_action
}

# Checked data, as in data-sample.R, that the fit's parameters apply to.
new_sample <- function(fit, newdata, weights, na_action, cells = new_cells(fit, newdata)) {
  if (nrow(newdata) == 0) abort("`newdata` has no rows.")
  fitted <- fit$data
  force(cells)
  covariates <- new_covariates(fitted, newdata)
  read <- read_rows(fit, newdata, cells, covariate_matrix(covariates), weights, na_action)
  data <- read$spells %||% read
  rows <- match(as.character(data$rows), row.names(newdata))
  data$predictors <- lapply(covariates$predictors, select_parts, rows)
  for (j in which(lengths(data$units) > 0)) {
    converted <- function(x) change_unit(x, data$units[[j]], fitted$units[[j]], fitted$columns[j])
    for (part in names(Filter(length, data[c("lower", "upper", "entry")]))) {
      data[[part]][, j] <- converted(data[[part]][, j])
    }
  }
  data <- with_constant_roles(data, given_formulas(fitted))
  check_finite_covariates(cbind(covariate_matrix(data), numeric(length(rows))), NULL, data$rows)
  long <- in_fitted_coordinates(read$long, fit, read$rows)
  if (!is.null(read$spells)) data <- join_spells(data, long)
  if (!is.null(fitted$modes)) data$upper <- data$upper %||% data$lower
  held <- c("columns", "margins", "origin", "curve", "modes")
  replace(data, c(held, "long"), c(lapply(held, function(name) fitted[[name]]), list(long)))
}

new_cells <- function(fit, newdata) {
  if (has_formula(fit$data)) new_responses(fit, newdata) else new_columns(fit, newdata)
}

# The lifetimes, weights and groupings of the rows that a fit would keep.
read_rows <- function(fit, newdata, cells, design, weights, na_action) {
  size <- nrow(newdata)
  weights <- weights %||% 1
  weights <- check_weights(if (length(weights) == 1) rep(weights, size) else weights, size)
  if (!is.null(design)) weights[is.na(rowSums(design))] <- NA # Drops rows that lack a covariate.
  present <- colSums(!is.na(cells)) > 0
  if (all(is.na(weights) | rowSums(!is.na(cells)) == 0)) {
    abort("Every row of `newdata` has an NA in a covariate or its weight, or has no response.")
  }
  # A fit refuses a column that is all NA, but a few new rows may well have one.
  if (!all(present) && nrow(apply_na_action(data.frame(gap = NA), na_action, FALSE)) == 0) {
    abort("Every row of `newdata` lacks a response. To keep the others, use na.action = na.pass.")
  }
  groups <- lapply(setNames(nm = c("unit", "component", "id")), required_argument, fit, newdata)
  groups$correlation <- correlation_values(fit, newdata)
  labels <- attr(newdata, "row.names")
  table <- structure(list(cells = cells[, present]), class = "data.frame", row.names = labels)
  arguments <- c(list(weights = weights), Filter(length, groups))
  source <- list(columns = table, arguments = arguments, na_action = na_action)
  data <- read_sample(list(scale = cells ~ 1), source, baseenv())
  dropped <- incomplete_count(data)
  if (dropped > 0) {
    inform("input", "Missing values leave ", counted(dropped, "row"), " of `newdata` out.")
  }
  if (all(present)) return(data)
  widened <- function(x, fill) `[<-`(matrix(fill, nrow(x), length(present)), , present, x)
  data$upper <- widened(data$upper %||% data$lower, Inf)
  data$lower <- widened(data$lower, 0)
  if (!is.null(data$entry)) data$entry <- widened(data$entry, 0)
  if (!is.null(data$units)) data$units <- data$units[match(seq_along(present), which(present))]
  data
}

# The responses of a fit without a formula: by name, or in order if either side has none.
new_columns <- function(fit, newdata) {
  wanted <- fit$data$columns
  if (!is.null(fit$data$modes)) newdata <- without_modes(newdata)
  columns <- split_columns(without_weights(newdata, fit$call$weights))
  labels <- column_labels(names(columns), length(columns))
  at <- match_labels(wanted, labels)
  unnamed <- function(names) identical(names, column_labels(NULL, length(wanted)))
  if (anyNA(at) && length(labels) == length(wanted) && (unnamed(labels) || unnamed(wanted))) {
    at <- seq_along(wanted)
  }
  if (anyNA(at)) {
    abort("`newdata` lacks ", quoted(wanted[is.na(at)]), ". It has ", quoted(labels, 12), ".")
  }
  as_lifetimes(setNames(columns[at], wanted))
}

new_responses <- function(fit, newdata) {
  model <- formula_parts(fit)
  response <- attr(model$terms, "predvars")[[2]]
  env <- environment(model$terms)
  needed <- setdiff(free_variables(response), "...")
  newdata <- in_fitted_units(with_fitted_names(newdata, needed), model$units, needed)
  check_only_constants(setdiff(needed, names(newdata)), env, fit$data, "response")
  formula <- eval(call("~", response, 1), env)
  cells <- evaluated_frame(formula, quote(model.frame()), newdata, baseenv())$frame[[1]]
  if (nrow(cells) != nrow(newdata)) {
    abort("`newdata` must have the response's variables. A formula must name them without `$`.")
  }
  # A matrix may hold its columns in another order.
  if (is.name(response) && is.matrix(newdata[[as.character(response)]]) && ncol(cells) > 1) {
    return(new_columns(fit, cells))
  }
  if (ncol(cells) != length(fit$data$columns)) {
    abort("The response has ", counted(ncol(cells), "column"), " in `newdata`, unlike the fit's.")
  }
  `colnames<-`(cells, fit$data$columns)
}

# New units have the fit's components, or as many rows as its correlation allows.
in_fitted_coordinates <- function(long, fit, rows) {
  if (is.null(long)) return(NULL)
  fitted <- fit$data$long
  if (!is.null(fitted$levels)) {
    codes <- as.integer(as_fitted_type(long$levels, "component", fitted$levels, NULL))
    long$component <- codes[long$component]
    long$levels <- fitted$levels
  }
  long$size <- max(long$size, fitted$size)
  long$correlation <- fitted$correlation
  long <- placed_rows(long, rows)
  dependence_of(fit)$check_new_units(joint_at(fit, usable_coefficients(fit)), long)
  long
}
