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
  frame <- with_context(unsuitable, model.frame(terms, newdata, na.action = na.pass))
  classes <- attr(terms, "dataClasses")
  for (name in names(frame)) {
    frame[[name]] <- as_fitted_type(
      frame[[name]], name, data$model$levels[[name]], data$model$frame[[name]]
    )
  }
  with_context(unsuitable, .checkMFClasses(classes, frame))
  list(
    size = nrow(frame), rows = row_labels(newdata),
    offset = offset_matrix(frame, length(data$columns)),
    design = model.matrix(terms, frame, contrasts.arg = data$model$contrasts)
  )
}

as_fitted_type <- function(values, name, levels, fitted) {
  if (inherits(values, "difftime") && inherits(fitted, "difftime")) units(values) <- units(fitted)
  if (is.logical(values) && all(is.na(values)) && is.numeric(fitted)) values <- as.double(values)
  if (is.null(levels)) return(values)
  unseen <- setdiff(as.character(values[!is.na(values)]), levels)
  if (length(unseen) > 0) {
    abort(
      "`", name, "` has the new level ", quoted(unseen),
      " in `newdata`, which the fit has not seen. ",
      "Its levels are ", quoted(levels), "."
    )
  }
  factor(as.character(values), levels, exclude = NULL, ordered = is.ordered(fitted))
}
