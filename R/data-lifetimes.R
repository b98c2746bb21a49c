#' Join censored and complete lifetimes
#'
#' Builds the response of a fit from several columns, each of which may be censored in its own way.
#' Use it on the left of a formula, as in
#' `lifetimes(left = Surv(t1, s1), right = Surv(t2, s2)) ~ age`.
#'
#' Censoring is taken to be noninformative. A lifetime censored at zero is a new unit, which adds
#' nothing to a fit but is at risk in its [forecast][forecast_smvbs]. [smvbs-package] gives the
#' limit on the number of censored lifetimes in one unit.
#'
#' `Surv(entry, time, status)` is late entry, or left truncation: the lifetime was seen only because
#' it outlasted `entry`. Both times are measured from the start of life, and an entry of zero
#' truncates nothing. A unit is taken to have been seen only because all of its lifetimes outlasted
#' their entries. A lifetime that entered at 5 and was censored at 12 prints as `12+ from 5`.
#'
#' @param ... Columns of equal length: numeric vectors, matrices or data frames, and right-, left-
#'   or interval-censored or left-truncated `survival::Surv()` objects. Their names name the
#'   columns. Without one, `Surv(from, to, type = "interval2")` is called `lifetime`, or `from_to`
#'   if there are other columns.
#' @return An object of class `smvbs_lifetimes`, which can be a column of a data frame. It is a
#'   matrix with a cell for each lifetime, which can be subset, assigned to and joined by [rbind()].
#'   Each column keeps its [unit of time][smvbs_data].
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' y <- lifetimes(
#'   bearing = survival::Surv(c(5, 8, 12), c(1, 0, 1)),
#'   shaft = survival::Surv(c(3, NA, 6), c(4, 2, 6), type = "interval2"),
#'   belt = survival::Surv(c(0, 5, 2), c(4, 12, 9), c(1, 0, 1)),
#'   seal = c(7, NA, 9)
#' )
#' y
#' @export
lifetimes <- function(...) {
  columns <- refusing_surv_faults(list(...))
  if (length(columns) == 0) abort("lifetimes() needs at least one column.")
  written <- vapply(as.list(substitute(list(...)))[-1], response_label, "", length(columns) == 1)
  given <- names(columns) %||% character(length(columns))
  as_lifetimes(setNames(columns, replace(written, nzchar(given), given[nzchar(given)])))
}

# The name that a response takes from the way it is written: `t`, or `Surv(t, status)`. Neither
# end of an interval is the lifetime, which has a plain name if it is `alone`, or else both theirs.
response_label <- function(expression, alone = TRUE) {
  if (is.call(expression) && length(expression) > 1 && "Surv" %in% all.names(expression[[1]])) {
    ends <- interval_ends(expression)
    both <- paste(unique(unlist(lapply(ends, all.vars))), collapse = "_")
    if (!is.null(ends)) return(if (alone) "lifetime" else both)
    named <- names(expression)[-1]
    expression <- truncated_time(expression) %||%
      expression[[1 + match("time", named, match("", named, 1))]]
  }
  if (is.name(expression)) as.character(expression) else ""
}

# The expressions for the two ends, in a call to Surv() for intervals; otherwise NULL.
interval_ends <- function(call) {
  if (length(call) < 4 || "..." %in% all.names(call)) return(NULL)
  call <- match.call(function(time, time2, event, type, origin, ...) NULL, call)
  if (is.character(call[["type"]]) && startsWith(call[["type"]], "i")) {
    list(call[["time"]], call[["time2"]])
  }
}

# The `time` of a call of the form Surv(entry, time, status); otherwise NULL.
truncated_time <- function(call) {
  if (length(call) < 4 || "..." %in% all.names(call)) return(NULL)
  call <- match.call(function(time, time2, event, type, origin, ...) NULL, call)
  type <- call[["type"]] %||% "counting"
  if (!is.null(call[["event"]]) && is.character(type) && startsWith("counting", type)) {
    call[["time2"]]
  }
}

# A cell is a complex number whose parts are its lower and upper limit. The matrix then has one
# element for each lifetime, as data frames and model frames expect. See truncated_cells() for
# cells with an entry.
as_lifetimes <- function(columns) {
  only <- if (length(columns) == 1) columns[[1]]
  if (inherits(only, "smvbs_lifetimes") && is.matrix(only) && ncol(only) > 0) {
    causes <- attr(only, "modes")$causes
    if (length(causes) == ncol(only)) return(`rownames<-`(only, NULL))
    labels <- column_labels(dimnames(only)[[2]], ncol(only))
    if (is.null(causes) && identical(dimnames(only), list(NULL, labels))) return(only)
  }
  columns <- split_columns(columns)
  if (length(columns) == 0) abort("The data have no columns.")
  labels <- column_labels(names(columns), length(columns))
  rows <- check_equal_lengths(columns, labels)
  check_size(rows, length(columns))
  cells <- cpp_cells(lapply(seq_along(labels), function(j) as_cells(columns[[j]], labels[j])))
  attributes(cells) <- list(
    dim = c(rows, length(labels)), dimnames = list(NULL, labels), units = column_units(columns),
    class = "smvbs_lifetimes"
  )
  cells
}

# A column in one of the forms that cpp_cells() takes.
as_cells <- function(column, name) {
  if (!is.null(attr(column, "modes"))) {
    abort(
      "Column `", name, "` is one of failure_modes(), and some of its failures have no known ",
      "cause or no exact time. Fit all the modes together, with nothing beside them."
    )
  }
  if (inherits(column, "smvbs_lifetimes")) return(as.complex(unclass(column)))
  if (!inherits(column, "Surv")) return(numeric_column(column, name, TRUE))
  type <- attr(column, "type")
  if (!type %in% c("right", "left", "interval", "counting")) {
    # Every other type is of several states.
    abort(
      "Column `", name, "` is a Surv object of type \"", type, "\". Only right, left and interval ",
      "censoring and left truncation are supported. Its status has the states ",
      quoted(attr(column, "states")), ", as a factor gives. Say which rows are failures, with a ",
      "condition in Surv(). For competing causes, see failure_modes()."
    )
  }
  coded <- true_surv_matrix(column, name)
  if (type == "counting") return(truncated_cells(coded[, 1], coded[, 2], coded[, 3]))
  if (type == "left") coded[, 2] <- 2 - coded[, 2]
  coded
}

# The `status` is as survival codes an interval.
interval_cells <- function(time, end, status) cpp_cells(list(cbind(c(time), c(end), status)))

# An entry is held in the cell itself, so that no subsetting can part it from its time. No interval
# has a positive lower limit and a negative upper one, so a failure is (time, -entry) and a censored
# time is (entry, -time). An impossible entry, which Surv() turns to NA, is held as the time itself,
# to be refused if its row is fitted.
truncated_cells <- function(entry, time, status) {
  cells <- interval_cells(time, NULL, status)
  entry <- ifelse(is.na(entry) | entry < 0, time, entry)
  at <- which(entry > 0 & !is.na(cells))
  failed <- status[at] == 1
  replace(cells, at, complex(
    real = ifelse(failed, time[at], entry[at]), imaginary = -ifelse(failed, entry[at], time[at])
  ))
}

# The `lower` and `upper` limits of cells, and their `entry` if any is truncated.
cell_limits <- function(x) {
  limits <- lifetime_limits(x)
  limits$units <- limits$modes <- NULL
  limits$upper <- limits$upper %||% limits$lower
  limits
}

# The same as a fit holds them, with no upper limits unless a cell is censored.
lifetime_limits <- function(x) {
  if (!is.complex(x)) storage.mode(x) <- "complex"
  limits <- cpp_cell_limits(x)
  limits$units <- attr(x, "units")
  if (is.null(attr(x, "modes")) || !isTRUE(ncol(x) > 1)) return(limits)
  replace(limits, c("upper", "modes"), list(limits$upper %||% limits$lower, attr(x, "modes")))
}

new_lifetimes <- function(cells, units = NULL, modes = NULL) {
  attr(cells, "modes") <- modes
  attr(cells, "units") <- if (any(lengths(units) > 0)) units
  `oldClass<-`(cells, "smvbs_lifetimes")
}
