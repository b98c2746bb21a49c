# The design and offset of new data, with NA in the rows that have one.
new_covariates <- function(data, newdata) {
  if (!is.list(newdata)) {
    abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  }
  if (is.null(data$design)) {
    return(list(size = nrow(as.data.frame(newdata)), rows = row_labels(newdata)))
  }
  terms <- delete.response(data$model$terms)
  unsuitable <- "`newdata` does not suit the formula"
  units <- data$model$units %||% variable_units(data$model$frame[-1])
  variables <- find_variables(all.vars(terms), newdata, environment(terms))
  readable <- with_true_values(terms, in_fitted_units(newdata, units, all.vars(terms)), variables)
  frame <- with_context(
    unsuitable, model.frame(readable$formula, readable$data, na.action = na.pass)
  )
  # A term's name is its text, which `scipen` may have changed since the fit.
  renamed <- function(x) {
    at <- match(names(x), names(data$model$frame)[-1])
    if (length(x) > 0) names(x) <- ifelse(at %in% seq_along(frame), names(frame)[at], names(x))
    x
  }
  model <- lapply(data$model[c("levels", "frame", "contrasts")], renamed)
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
    offset = offset_matrix(frame, length(data$columns)),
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
