# The `correlation` argument: what the user says of the rows of a unit. It is kept in the data's
# `long`, and is NULL when nothing was said. Otherwise it is a list of:
#   name       of its structure (see model-structures.R)
#   variable   the expression whose values place each row, if the structure has one
#   formula    the argument, with its constants written in
# and then the structure's own settings.

correlated_dependence <- "gaussian"

correlation_formula <- function(fit) fit$data$long$correlation$formula

correlation_name <- function(correlation) deparse1(correlation$variable)

# The `name`, the `variable` and the right side, as `term`, of the argument.
read_correlation <- function(correlation) {
  if (is.null(correlation)) return(NULL)
  if (!inherits(correlation, "formula") || length(correlation) != 2) refuse_correlation(correlation)
  term <- correlation[[2]]
  while (is.call(term) && called_name(term) == "(") term <- term[[2]]
  if (identical(term, 1)) return(list(name = "exchangeable", term = term))
  signature <- if (is.call(term)) correlation_structures[[called_name(term)]]$term
  found <- list(name = "levels", variable = term, term = term)
  if (!is.null(signature)) {
    context <- paste0("`correlation = ~ ", deparse1(term), "` is not valid")
    given <- as.list(with_context(context, match.call(signature, term)))[-1]
    first <- names(formals(signature))[1]
    options <- with_context(
      context, lapply(without_names(given, first), eval, environment(correlation))
    )
    found <- list(
      name = do.call(signature, options), variable = given[[first]],
      term = as.call(c(as.name(called_name(term)), unname(given[first]), options))
    )
  }
  check_correlation_variable(found, correlation)
  found
}

# The expression that read_sample() is to evaluate among the `columns` and then at `home`, in a list
# of arguments. It is empty if the structure has no variable.
correlation_argument <- function(correlation, columns, home) {
  variable <- read_correlation(correlation)$variable
  if (is.null(variable)) return(list())
  from <- environment(correlation) %||% home
  moved <- as_argument("correlation", moved_expression(variable, columns, from, home, FALSE))
  list(correlation = moved)
}

# The data must have been read with the variable of the `correlation`.
with_correlation <- function(data, correlation, dependence) {
  said <- read_correlation(correlation)
  long <- data$long
  if (!is.null(said)) check_correlated_units(data, said, dependence)
  if (is.null(long) || identical(correlation, long$correlation$formula)) return(data)
  long$correlation <- long$positions <- NULL
  if (is.null(said$variable)) {
    long$values <- long$variables$correlation <- data$source$arguments$correlation <- NULL
  } else {
    # As it was read, it has the constants that it found outside the data.
    written <- said$variable
    said$term <- rewritten(said$term, function(part) {
      if (identical(part, written)) long$variables$correlation
    })
  }
  if (!is.null(said)) {
    long$correlation <- c(
      list(
        name = said$name, variable = long$variables$correlation,
        formula = as.formula(call("~", said$term), baseenv())
      ),
      correlation_structures[[said$name]]$settings(long$values, long)
    )
  }
  data$long <- placed_rows(long, data$rows)
  data
}

# A `long` with the positions that its `correlation` gives to its `values`. `rows` are their labels.
placed_rows <- function(long, rows) {
  structure <- structure_of(list(long = long))
  long$positions <- structure$positions(long$values, long$correlation)
  odd <- match(FALSE, is.finite(long$positions) & !is.na(long$values))
  if (!is.na(odd)) {
    name <- correlation_name(long$correlation)
    abort("Row ", rows[odd], " has ", format(long$values[odd]), " for `", name, "`. Correct it.")
  }
  long <- index_members(long)
  structure$check_units(long, rows)
  long
}

# The variable of a fit's correlation in the rows of `newdata`; NULL if it has none.
correlation_values <- function(fit, newdata) {
  variable <- grouping_variables(fit$data)$correlation
  if (is.null(variable)) return(NULL)
  needed <- c(free_variables(variable), "correlation")[1]
  values <- fitted_argument(fit, "correlation", newdata)
  if (length(values) == row_count(newdata)) return(values)
  abort(
    "How the rows of a unit are correlated depends on `", needed, "`, so `newdata` needs that ",
    "column."
  )
}

check_correlated_units <- function(data, said, dependence) {
  if (is.null(data$long)) abort("`correlation` needs `unit`, to say which rows belong together.")
  clash <- function(...) abort(..., ". Leave one of them out.")
  if (!has_clusters(data)) {
    clash(
      "`correlation = ~", deparse1(said$term), "` says how a unit's rows are correlated, but ",
      "`component` gives each pair its own correlation"
    )
  }
  if (check_dependence(dependence) != correlated_dependence) {
    clash("`correlation` is for the Gaussian dependence, but `dependence` is \"", dependence, "\"")
  }
}

# Data whose limits are not to allow for any correlation within a unit.
with_independent_rows <- function(data) {
  if (is.null(data$long) || !is.null(data$long$correlation)) return(data)
  data$long$correlation <- list(name = "exchangeable", formula = as.formula("~1", baseenv()))
  data
}
