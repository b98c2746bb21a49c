# Reading a sample (see data-sample.R) from its source (see data-source.R).

# `formulas` are by role, less any that is a constant.
read_sample <- function(formulas, source, env) {
  if (!is.null(formulas$scale)) return(data_from_formula(formulas, source, env))
  x <- source$columns
  given <- names(source$arguments)
  refuse_without_formula(x, c(names(formulas), given[!given %in% c("weights", "subset")]))
  for (name in given[!given %in% names(source$values)]) {
    expression <- source$arguments[[name]]
    # As with a formula, `weights` and `subset` may name the columns of a data frame.
    columns <- if (is.list(x) && any(all.vars(expression) %in% names(x))) true_columns(x)
    source$values[name] <- list(as_argument(name, true_values(eval(expression, columns, env))))
  }
  data <- data_from_columns(
    without_weights(x, source$arguments$weights), source$values$weights, source$values$subset,
    source$na_action
  )
  # A saved fit would hold a plain matrix twice.
  source["columns"] <- list(if (!identical(x, data$lower)) detached(x))
  data$source <- c(source[names(source) != "size"], size = NROW(x))
  data
}

refuse_without_formula <- function(x, given) {
  if (length(given) > 0) {
    abort(
      "`", given[1], "` goes with a formula, but `x` is ", described(x), ". ",
      "Without covariates, write one as in time ~ 1."
    )
  }
}

data_from_columns <- function(x, weights, subset, na_action) {
  censored <- is_censorable(x) || (is.list(x) && any(vapply(x, is_censorable, NA)))
  data <- if (censored) {
    columns <- if (is.list(x) && length(x) == 1) as.list(x) else list(x)
    if (is.null(attr(columns[[1]], "modes"))) columns <- split_columns(x)
    check_made_surv(columns)
    lifetime_limits(as_lifetimes(columns))
  } else {
    list(lower = numeric_columns(x))
  }
  if (!is.null(attr(data$lower, "units"))) {
    data$units <- attr(data$lower, "units")
    attr(data$lower, "units") <- NULL
  }
  n <- nrow(data$lower)
  check_size(n, ncol(data$lower), limits$fit_columns)
  if (length(data$lower) == 0) abort("The data have no ", if (n == 0) "rows." else "columns.")
  data$columns <- column_labels(dimnames(data$lower)[[2]], ncol(data$lower))
  data$rows <- dimnames(data$lower)[[1]]
  check_row_numbers(data$lower, data$columns)
  if (is.data.frame(x)) check_header(data$lower, data$columns)
  check_split_decimals(x)
  if (!is.null(weights)) data$weights <- check_weights(weights, n)
  if (!is.null(subset)) data <- select_rows(data, subset_rows(subset, data))
  finish_data(data, na_action)
}

without_weights <- function(x, weights) {
  if (is.name(weights) && is.list(x) && as.character(weights) %in% names(x)) {
    x[[as.character(weights)]] <- NULL
  }
  x
}

subset_rows <- function(subset, data) {
  n <- nrow(data$lower)
  if (is.logical(subset) && length(subset) <= n) return(which(rep_len(subset, n)))
  rows <- if (is.numeric(subset)) with_context("`subset` is not valid", seq_len(n)[subset])
  if (is.character(subset)) rows <- match(subset, data$rows)
  if (is.null(rows) || anyNA(rows)) {
    abort("`subset` must choose among the ", n, " rows, but it is ", described(subset), ".")
  }
  rows
}
