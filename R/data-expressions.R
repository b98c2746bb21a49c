# Expressions that give a value for each row: a formula's variables, `unit` and `component`.

formula_operators <- c("+", "-", "*", "/", ":", "^", "(", "%in%")

# Replaces each outermost part of an expression for which `change` does not return NULL.
rewritten <- function(expression, change) {
  changed <- change(expression)
  if (!is.null(changed) || !is.call(expression)) return(changed %||% expression)
  for (k in operand_places(expression)) expression[k] <- list(rewritten(expression[[k]], change))
  expression
}

# Refuses a grouping such as site / no, which reads as nesting but is arithmetic. Other arithmetic
# passes if it keeps the combinations apart, as paste0() may not.
check_combined_labels <- function(expression, name, data, env) {
  operands <- operands_of(expression, c(formula_operators, "|", "||", "&", "paste", "paste0"))
  if (length(operands) < 2) return(invisible())
  parts <- lapply(operands, value_if_any, data, env)
  columns <- lengths(parts) == max(lengths(parts), 2) & vapply(parts, is.atomic, NA)
  barred <- called_name(expression) %in% c("|", "||")
  if (sum(columns) < if (barred) 1 else 2) return(invisible())
  codes <- do.call(cbind, lapply(unname(parts[columns]), function(x) match(x, x)))
  known <- do.call(complete.cases, unname(parts[columns]))
  combinations <- length(merged_rows(codes[known, , drop = FALSE], rep(1, sum(known)))$rows)
  labels <- unclass(value_if_any(expression, data, env))
  is_apart <- length(labels) == length(known) && length(unique(labels[known])) >= combinations
  nesting <- nesting_operands(expression, name)
  if (is_apart && is.null(nesting)) return(invisible())
  written <- toString(vapply(operands[columns], deparse1, ""))
  abort(
    "`", name, " = ", deparse1(expression), "` is computed as R code, not read as a formula, so ",
    "it does not stand for the ", big_number(combinations), " groups of ", written, ". ",
    if (!is.null(nesting)) paste("The nearest call has", grouping_advice(nesting), ""), "Write ",
    name, " = ", if (sum(columns) > 1) paste0("paste(", written, ", sep = \"/\")") else written,
    if (!is.null(nesting)) " to take the inner groups as independent",
    ". If the computation is meant, wrap it in I()."
  )
}

# The groups of a / b, or of b %in% a, from the outside in. NULL unless `unit` is written so.
nesting_operands <- function(expression, name) {
  if (called_name(expression) == "|") expression <- expression[[3]]
  groups <- operands_of(expression, "/")
  if (length(groups) == 1) groups <- rev(operands_of(expression, "%in%"))
  if (length(groups) > 1 && name == "unit") groups
}

# The operands of an expression, through any nesting of the `operators`.
operands_of <- function(expression, operators) {
  if (!is.call(expression) || !called_name(expression) %in% operators) return(list(expression))
  unlist(lapply(as.list(expression)[-1], operands_of, operators), recursive = FALSE)
}

# The functions whose value in one row depends on the other rows.
whole_column <- list(
  summary = c(
    "mean", "weighted.mean", "median", "quantile", "min", "max", "range", "sum", "sd", "var", "mad",
    "IQR"
  ),
  factor = c("factor", "as.factor", "ordered"), basis = c("scale", "poly", "ns", "bs")
)

# Writes into an expression what it takes from the data as a whole, as poly() keeps its basis. Then
# x - mean(x) and as.integer(factor(x)) give a new row the same value alone as among others.
anchored <- function(expression, data, env, outermost = TRUE) {
  if (!is.call(expression) || called_name(expression) %in% c("function", "~", "with", "$")) {
    return(expression)
  }
  for (k in setdiff(which(vapply(expression, is.call, NA)), 1)) {
    expression[k] <- list(anchored(expression[[k]], data, env, FALSE))
  }
  value <- function(part) suppressWarnings(eval(part, data, env))
  kind <- Position(function(names) called_name(expression) %in% names, whole_column)
  # model.frame() keeps an outermost basis, and a bare factor is matched by its labels.
  tryCatch(switch(names(whole_column)[kind],
    summary = if (NROW(value(expression)) < NROW(value(expression[[2]]))) value(expression),
    factor = if (!outermost || length(expression) > 2) with_fitted_levels(expression, value),
    basis = if (!outermost) makepredictcall(value(expression), expression)
  ), error = function(error) NULL) %||% expression
}

# A new value comes after the fitted levels, and so is still seen to be new.
with_fitted_levels <- function(call, value) {
  matched <- match.call(factor, call)
  x <- value(matched$x)
  if (!is.null(matched$levels) || (is.object(x) && !is.factor(x))) return(call)
  if (called_name(call) == "as.factor") {
    if (is.factor(x)) return(call)
    matched[[1]] <- quote(factor)
  }
  levels <- as.vector(sort(unique(x)))
  matched$x <- bquote(c(.(levels[0]), as.vector(.(matched$x))))
  matched$levels <- bquote(base::union(.(levels), .(matched$x)))
  matched
}

anchored_terms <- function(terms, data) {
  variables <- attr(terms, "predvars")
  env <- environment(terms)
  if (attr(terms, "response") == 1 && mentions(variables[[2]], "Surv")) {
    variables[[2]] <- rewritten(variables[[2]], function(part) anchored_status(part, data, env))
  }
  if (mentions(variables, unlist(whole_column, use.names = FALSE))) {
    variables[-1] <- lapply(variables[-1], anchored, data, env)
  }
  `attr<-`(terms, "predvars", variables)
}

# Surv() takes a status of 1 for censored only if some row has a 2, which new rows may lack.
anchored_status <- function(surv, data, env) {
  if (!is.call(surv) || called_name(surv) != "Surv") return(NULL)
  call <- match.call(function(time, time2, event, type, origin, ...) NULL, surv, envir = env)
  if (startsWith(eval(call[["type"]], data, env) %||% "right", "i")) return(surv)
  status <- if (is.null(call[["event"]])) "time2" else "event"
  codes <- eval(call[[status]], data, env)
  if (!is.numeric(codes) || max(unclass(codes), 0, na.rm = TRUE) != 2) return(surv)
  call[[status]] <- bquote(.(call[[status]]) - all(.(call[[status]]) != 0, na.rm = TRUE))
  call
}
