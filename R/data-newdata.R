# The covariates of new data, as distribution_at() takes them, with NA in the rows that have one.
new_covariates <- function(data, newdata) {
  if (!is.list(newdata)) {
    abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  }
  roles <- setNames(nm = names(covariate_parts(data)$predictors))
  predictors <- lapply(roles, new_predictor, data = data, newdata = newdata)
  size <- if (length(roles) > 0) nrow(predictors[[1]]$design) else row_count(newdata)
  list(size = size, rows = row_labels(newdata), predictors = predictors)
}

new_predictor <- function(data, role, newdata) {
  predictor <- data$predictors[[role]]
  if (is.null(predictor$design)) return(NULL)
  terms <- with_kept_variables(delete.response(predictor$model$terms), data$source, role)
  unsuitable <- "`newdata` does not suit the formula"
  newdata <- with_fitted_names(newdata, all.vars(terms))
  variables <- find_variables(all.vars(terms), newdata, environment(terms))
  converted <- in_fitted_units(newdata, predictor$model$units, all.vars(terms))
  readable <- with_true_values(terms, converted, variables)
  frame <- with_context(
    unsuitable, model.frame(readable$formula, readable$data, na.action = na.pass)
  )
  check_own_variables(frame, variables, newdata, nrow(data$lower), role)
  check_size(nrow(frame), ncol(predictor$design), Inf)
  # A term's name is its text, which `scipen` may have changed since the fit.
  renamed <- function(x) {
    at <- match(names(x), names(covariate_columns(predictor$model$frame)))
    if (length(x) > 0) names(x) <- ifelse(at %in% seq_along(frame), names(frame)[at], names(x))
    x
  }
  model <- lapply(predictor$model[c("levels", "frame", "contrasts", "units")], renamed)
  classes <- renamed(attr(terms, "dataClasses"))
  frame <- in_fitted_units(frame, model$units, names(frame))
  for (name in names(frame)) {
    values <- true_covariate(frame[[name]], name)
    frame[[name]] <- as_fitted_type(values, name, model$levels[[name]], model$frame[[name]])
  }
  # A unit has been matched by now, whatever class carries it.
  measured <- intersect(names(model$units), names(frame)[lengths(lapply(frame, unit_of)) > 0])
  classes <- classes[!names(classes) %in% measured]
  with_context(unsuitable, .checkMFClasses(classes, frame))
  coded_rows(data, role, frame, model$contrasts)
}

row_count <- function(newdata) {
  if (is.data.frame(newdata)) nrow(newdata) else max(vapply(newdata, NROW, 0L), 0L)
}

with_fitted_names <- function(newdata, names) {
  if (all(names %in% names(newdata)) || length(names(newdata)) == 0) return(newdata)
  at <- match_labels(names(newdata), names)
  # A formula holds a name that the locale lacks in escaped form.
  at[is.na(at)] <- match(enc2native(names(newdata)), names)[is.na(at)]
  `names<-`(newdata, ifelse(is.na(at), names(newdata), names[at]))
}

# A formula finds in the workspace what `newdata` lacks. That is right only for a constant.
check_own_variables <- function(frame, variables, newdata, fitted, role) {
  absent <- variables[!names(variables) %in% names(newdata)]
  sizes <- vapply(absent, NROW, 0L)
  borrowed <- names(absent)[sizes == nrow(frame) & sizes >= fitted]
  for (variable in as.list(attr(attr(frame, "terms"), "variables"))[-1]) {
    if (!any(all.vars(variable) %in% names(newdata))) borrowed <- c(borrowed, all.vars(variable))
  }
  if (length(borrowed) > 0 || (is.data.frame(newdata) && nrow(frame) != nrow(newdata))) {
    abort(
      "`newdata` must have the variables of ", if (role == "scale") "the formula" else quoted(role),
      ": ", quoted(if (length(borrowed) > 0) unique(borrowed) else names(frame)),
      ". A formula must name them without `$`."
    )
  }
}

# Converts the named columns to the `units` that the fit had them in.
in_fitted_units <- function(columns, units, names) {
  for (name in intersect(intersect(names, names(units)), names(columns))) {
    x <- columns[[name]]
    if ((!is_quantity(x) && !is_date(x)) || identical(unit_of(x), units[[name]])) next
    x <- with_unit(shaped_as(in_unit(x, units[[name]], name), x), units[[name]])
    columns <- `oldClass<-`(replace(unclass(columns), name, list(x)), oldClass(columns))
  }
  columns
}

as_fitted_type <- function(values, name, levels, fitted) {
  if (is.logical(values) && all(is.na(values)) && (is_quantity(fitted) || is_date(fitted))) {
    values <- with_unit(as.double(values), unit_of(fitted))
  }
  if (is.null(levels)) return(values)
  at <- match_labels(values, levels)
  unseen <- label_text(unique(values[is.na(at) & !is.na(values)]))
  if (length(unseen) > 0) {
    withRestarts(take_as_missing = function() NULL, abort(
      "`", name, "` has the new level ", quoted(unseen), " in `newdata`, which the fit has not ",
      "seen. Its levels are ", quoted(levels), "."
    ))
  }
  factor(levels[at], levels, exclude = NULL, ordered = is.ordered(fitted))
}
