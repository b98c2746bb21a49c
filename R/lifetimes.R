#' Join censored and complete lifetimes
#'
#' Builds the response of a fit from columns that may be censored, each in its own way.
#'
#' Censoring is taken to be noninformative. A row may have up to 10 censored cells under skew
#' dependence, 4 under Gaussian dependence, and any number under independence. Rows with three or
#' more take much longer than the others. Truncation, as in `Surv(start, stop, event)`, is not
#' supported.
#'
#' @param ... Columns of equal length: numeric vectors, matrices or data frames, and right-, left- or
#'   interval-censored `survival::Surv()` objects. Their names name the columns.
#' @return An object of class `smvbs_lifetimes`, which can be a column of a data frame. It is a
#'   matrix of each cell's lower limit, then of each upper limit.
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
    expression <- expression[[2]]
  }
  if (is.name(expression)) as.character(expression) else ""
}

as_lifetimes <- function(columns) {
  columns <- do.call(c, unname(Map(lifetime_columns, columns, names(columns))))
  if (length(columns) == 0) abort("The data have no columns.")
  labels <- column_labels(names(columns), length(columns))
  rows <- check_equal_lengths(columns, labels)
  check_size(rows, length(columns))
  limits <- Map(cell_limits, columns, labels)
  side <- function(k) unlist(lapply(limits, `[[`, k), use.names = FALSE)
  values <- matrix(c(side(1), side(2)), rows, 2 * length(labels), dimnames = list(NULL, rep(labels, 2)))
  structure(values, class = "smvbs_lifetimes")
}

lifetime_columns <- function(x, name) {
  if (!inherits(x, "smvbs_lifetimes")) return(split_columns(x, name))
  p <- ncol(x) / 2
  setNames(lapply(seq_len(p), function(j) x[, j]), colnames(x)[seq_len(p)])
}

cell_limits <- function(column, name) {
  if (inherits(column, "smvbs_lifetimes")) return(list(unclass(column)[, 1], unclass(column)[, 2]))
  if (!inherits(column, "Surv")) return(rep(list(numeric_column(column, name, TRUE)), 2))
  type <- attr(column, "type")
  if (!type %in% c("right", "left", "interval")) {
    abort(
      "Column `", name, "` is a Surv object of type \"", type, "\". Only right, left and interval ",
      "censoring are supported."
    )
  }
  column <- unclass(column)
  time <- column[, 1]
  status <- column[, ncol(column)]
  # As survival codes an interval: 0 right-censored, 1 observed, 2 left-censored, 3 between.
  if (type == "left") status <- 2 - status
  lower <- ifelse(status == 2, 0, time)
  upper <- ifelse(status == 0, Inf, ifelse(status == 3, column[, 2], time))
  unknown <- is.na(lower) | is.na(upper)
  list(replace(as.double(lower), unknown, NA), replace(as.double(upper), unknown, NA))
}

# The lower limits, and the upper ones unless no cell is censored.
lifetime_limits <- function(x) {
  values <- unclass(x)
  own <- seq_len(ncol(values) / 2)
  lower <- values[, own, drop = FALSE]
  upper <- values[, -own, drop = FALSE]
  list(lower = lower, upper = if (any(lower != upper, na.rm = TRUE)) upper)
}

#' @export
`[.smvbs_lifetimes` <- function(x, i, j, drop = FALSE) {
  values <- unclass(x)
  if (!missing(i)) values <- values[i, , drop = FALSE]
  if (!missing(j)) {
    p <- ncol(values) / 2
    own <- setNames(seq_len(p), colnames(values)[seq_len(p)])[j]
    if (anyNA(own)) abort("These lifetimes have no column ", quoted(j[is.na(own)]), ".")
    values <- values[, c(own, p + own), drop = FALSE]
  }
  structure(values, class = "smvbs_lifetimes")
}

#' @export
length.smvbs_lifetimes <- function(x) nrow(x)

#' @export
as.data.frame.smvbs_lifetimes <- function(x, ...) as.data.frame.model.matrix(x, ...)

#' @export
format.smvbs_lifetimes <- function(x, digits = NULL, ...) {
  limits <- lifetime_limits(x)
  lower <- limits$lower
  upper <- limits$upper %||% lower
  show <- function(values) as.character(signif(values, digits %||% 7))
  text <- ifelse(lower == upper, show(lower), paste0("(", show(lower), ", ", show(upper), "]"))
  text[which(upper == Inf)] <- paste0(show(lower[which(upper == Inf)]), "+")
  text[which(lower == 0 & upper > 0)] <- paste0(show(upper[which(lower == 0 & upper > 0)]), "-")
  replace(text, is.na(text), "NA")
}

#' @export
print.smvbs_lifetimes <- function(x, ...) {
  print(format(x, ...), quote = FALSE, right = TRUE)
  invisible(x)
}
