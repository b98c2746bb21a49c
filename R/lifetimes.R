#' Join censored and complete lifetimes
#'
#' Builds the response of a fit from columns that may be censored, each in its own way.
#'
#' Censoring is taken to be noninformative. A row may have up to 10 censored cells under skew
#' dependence, 4 under Gaussian dependence, and any number under independence. Rows with three or
#' more take much longer than the others. Truncation, as in `Surv(start, stop, event)`, is not
#' supported. A cell known only to lie between 0 and `Inf` is missing.
#'
#' @param ... Columns of equal length: numeric vectors, matrices or data frames, and right-, left-
#'   or interval-censored `survival::Surv()` objects. Their names name the columns.
#' @return An object of class `smvbs_lifetimes`, which can be a column of a data frame. It is a
#'   matrix with a cell for each lifetime, which can be subset, assigned to and joined by [rbind()].
#'   Each column keeps its [unit][smvbs_data].
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' y <- lifetimes(
#'   bearing = survival::Surv(c(5, 8, 12), c(1, 0, 1)),
#'   shaft = survival::Surv(c(3, NA, 6), c(4, 2, 6), type = "interval2"),
#'   seal = c(7, NA, 9)
#' )
#' y
#' @export
lifetimes <- function(...) {
  columns <- list(...)
  if (length(columns) == 0) abort("lifetimes() needs at least one column.")
  written <- vapply(as.list(substitute(list(...)))[-1], response_label, "")
  given <- names(columns) %||% character(length(columns))
  as_lifetimes(setNames(columns, ifelse(nzchar(given), given, written)))
}

# The name that a response takes from the way it is written: `t`, or `Surv(t, status)`.
response_label <- function(expression) {
  if (is.call(expression) && length(expression) > 1 && "Surv" %in% all.names(expression[[1]])) {
    named <- names(expression) %||% character(length(expression))
    expression <- expression[[c(which(named == "time"), which(!nzchar(named))[-1], 2)[1]]]
  }
  if (is.name(expression)) as.character(expression) else ""
}

as_lifetimes <- function(columns) {
  columns <- do.call(c, unname(Map(split_columns, columns, names(columns))))
  if (length(columns) == 0) abort("The data have no columns.")
  labels <- column_labels(names(columns), length(columns))
  rows <- check_equal_lengths(columns, labels)
  check_size(rows, length(columns))
  cells <- unlist(Map(as_cells, columns, labels), use.names = FALSE)
  new_lifetimes(
    matrix(cells, rows, length(labels), dimnames = list(NULL, labels)), column_units(columns)
  )
}

# A cell is a complex number whose parts are its lower and upper limit. The matrix then has one
# element for each lifetime, as data frames and model frames expect.
as_cells <- function(column, name) {
  if (inherits(column, "smvbs_lifetimes")) return(as.vector(unclass(column)))
  if (!inherits(column, "Surv")) {
    values <- numeric_column(column, name, TRUE)
    return(complex(real = values, imaginary = values))
  }
  type <- attr(column, "type")
  if (!type %in% c("right", "left", "interval")) {
    abort(
      "Column `", name, "` is a Surv object of type \"", type, "\". Only right, left and interval ",
      "censoring are supported."
    )
  }
  check_surv_inputs(column, name)
  limit <- function(j, argument) bare_numbers(surv_input(column, argument, cells[, j]), name)
  cells <- unclass(column)
  time <- limit(1, "time")
  status <- cells[, ncol(cells)]
  # As survival codes an interval: 0 right-censored, 1 observed, 2 left-censored, 3 between.
  if (type == "left") status <- 2 - status
  lower <- ifelse(status == 2, 0, time)
  upper <- ifelse(status == 0, Inf, ifelse(status == 3, limit(2, "time2"), time))
  # A lifetime anywhere in (0, Inf) is a missing one.
  unknown <- is.na(lower) | is.na(upper) | (lower == 0 & upper == Inf)
  replace(complex(real = lower, imaginary = upper), unknown, NA_complex_)
}

# The lower limits, and the upper ones unless no cell is censored.
lifetime_limits <- function(x) {
  cells <- bare_cells(x)
  lower <- Re(cells)
  upper <- Im(cells)
  limits <- list(lower = lower, upper = if (any(lower != upper, na.rm = TRUE)) upper)
  limits$units <- attr(x, "units")
  limits
}

new_lifetimes <- function(cells, units = NULL) {
  structure(cells, units = if (any(lengths(units) > 0)) units, class = "smvbs_lifetimes")
}

bare_cells <- function(x) `attr<-`(unclass(x), "units", NULL)
