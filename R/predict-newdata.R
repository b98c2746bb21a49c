# The covariates of new data, as distribution_at() takes them, with NA in the rows that have one.
new_covariates <- function(data, newdata) {
  covariates <- new_predictor(data, "scale", newdata)
  if (is.null(data$shape)) return(covariates)
  covariates$shape <- new_predictor(data, "shape", newdata)
  if (covariates$shape$size != covariates$size) {
    needed <- all.vars(data$shape$model$terms)
    abort("`newdata` must have the variables of `shape`: ", quoted(needed), ".")
  }
  covariates
}

model_units <- function(model) {
  if (!is.null(model)) model$units %||% variable_units(covariate_columns(model$frame))
}

new_predictor <- function(data, role, newdata) {
  predictor <- predictor_of(data, role)
  if (!is.list(newdata)) {
    abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  }
  if (is.null(predictor$design)) {
    return(list(size = nrow(as.data.frame(newdata)), rows = row_labels(newdata)))
  }
  terms <- delete.response(predictor$model$terms)
  unsuitable <- "`newdata` does not suit the formula"
  units <- model_units(predictor$model)
  variables <- find_variables(all.vars(terms), newdata, environment(terms))
  readable <- with_true_values(terms, in_fitted_units(newdata, units, all.vars(terms)), variables)
  frame <- with_context(
    unsuitable, model.frame(readable$formula, readable$data, na.action = na.pass)
  )
  # A term's name is its text, which `scipen` may have changed since the fit.
  renamed <- function(x) {
    at <- match(names(x), names(covariate_columns(predictor$model$frame)))
    if (length(x) > 0) names(x) <- ifelse(at %in% seq_along(frame), names(frame)[at], names(x))
    x
  }
  model <- lapply(predictor$model[c("levels", "frame", "contrasts")], renamed)
  units <- renamed(units)
  classes <- renamed(attr(terms, "dataClasses"))
  frame <- in_fitted_units(frame, units, names(frame))
  for (name in names(frame)) {
    values <- true_covariate(frame[[name]], name)
    frame[[name]] <- as_fitted_type(values, name, model$levels[[name]], model$frame[[name]])
  }
  # A unit has been matched by now, whatever class carries it.
  measured <- intersect(names(units), names(frame)[lengths(lapply(frame, unit_of)) > 0])
  classes <- classes[!names(classes) %in% measured]
  with_context(unsuitable, .checkMFClasses(classes, frame))
  list(
    size = nrow(frame), rows = row_labels(newdata),
    offset = offset_matrix(frame, length(data$columns), if (role == "shape") "alpha" else "beta"),
    design = model.matrix(terms, frame, contrasts.arg = model$contrasts)
  )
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
  unseen <- setdiff(as.character(values[!is.na(values)]), levels)
  if (length(unseen) > 0) {
    abort(
      "`", name, "` has the new level ", quoted(unseen), " in `newdata`, which the fit has not ",
      "seen. Its levels are ", quoted(levels), "."
    )
  }
  factor(as.character(values), levels, exclude = NULL, ordered = is.ordered(fitted))
}
