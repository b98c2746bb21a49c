# `unit`, `component`, `id` and the variable of `correlation`, from their expressions to codes.

# The `codes` and sorted `labels` of each, before any row is dropped. Its `variable` is its
# expression with the constants written in, so that only columns are left to find.
find_groupings <- function(arguments, data, formula) {
  env <- environment(formula)
  found <- list()
  for (name in intersect(c("unit", "component", "id", "correlation"), names(arguments))) {
    expression <- arguments[[name]]
    if (name != "correlation") check_combined_labels(expression, name, data, env)
    values <- explained(eval(expression, data, env), formula, data, paste0("`", name, "`"))
    if (is.character(expression) && length(expression) == 1) {
      abort("`", name, "` must have a label for each row. Name its column without quotes.")
    }
    if (is.null(values)) next
    if (name %in% c("component", "correlation")) expression <- anchored(expression, data, env)
    found[[name]] <- group_codes(values, name)
    found[[name]]$variable <- without_constants(expression, length(values), data, env)
  }
  for (name in if (is.null(found$unit)) setdiff(names(found), "id")) {
    abort("`", name, "` needs `unit`, to say which rows belong together.")
  }
  found
}

# How to write a grouping of nlme or lme4, such as site / no, as `unit`.
unit_text <- function(grouping) {
  parts <- vapply(operands_of(grouping, formula_operators), deparse1, "")
  if (length(parts) == 1) parts else paste0("paste(", toString(parts), ", sep = \"/\")")
}

without_constants <- function(expression, size, data, env) {
  if (!is.call(expression) || mentions(expression, "$")) return(expression)
  variables <- find_variables(all.vars(expression), data, env)
  constants <- those(variables, function(x) is.atomic(x) && NROW(x) != size)
  rewritten(expression, function(part) if (is.name(part)) constants[[as.character(part)]])
}

check_unit_weights <- function(frame, labels) {
  if (is.null(labels) || is.null(model.weights(frame))) return(invisible())
  weights <- as.vector(unclass(model.weights(frame)))
  unit <- replace(frame[["(unit)"]], is.na(weights), NA)
  first <- match(unit, unit, incomparables = NA)
  odd <- match(TRUE, weights != weights[first])
  if (!is.na(odd)) {
    rows <- attr(frame, "row.names")
    abort(
      "Row ", rows[odd], " has the weight ", weights[odd], ", but row ", rows[first[odd]], " of ",
      "the same unit (", labels[unit[odd]], ") has ", weights[first[odd]], ". `weights` count ",
      "repeated units, so a unit's rows must share one."
    )
  }
}
