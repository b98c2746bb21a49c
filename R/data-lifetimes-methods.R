#' @export
`[.smvbs_lifetimes` <- function(x, i, j, drop = FALSE) {
  indices <- nargs() - !missing(drop)
  units <- attr(x, "units")
  if (indices <= 2) return(new_lifetimes(unclass(x)[i], if (length(unique(units)) == 1) units[1]))
  if (!is.null(units)) units <- unname(setNames(units, colnames(x))[j])
  cells <- unclass(x)[i, j, drop = FALSE]
  # One of several modes stands alone only if every cause is known.
  is_tied <- identical(colnames(cells), colnames(x)) || ncol(x) < length(attr(x, "modes")$causes) ||
    (!is.null(attr(x, "modes")) && has_incomplete_rows(lifetime_limits(x)))
  new_lifetimes(cells, units, if (is_tied) attr(x, "modes"))
}

#' @export
`[<-.smvbs_lifetimes` <- function(x, ..., value) {
  cells <- `attr<-`(unclass(x), "units", NULL)
  units <- attr(x, "units")
  value <- if (length(value) > 0) as_lifetimes(list(value = value)) else complex()
  cells[...] <- unclass(value)
  if (!is.null(attr(value, "units"))) {
    # The column of `value` that each cell came from, if any.
    source <- `[<-`(array(0, dim(cells) %||% length(cells)), ..., value = col(value))
    target <- if (is.matrix(cells)) col(cells) else rep(1, length(cells))
    for (at in split(which(source > 0), paste(source, target)[source > 0])) {
      change <- function(limits) {
        change_unit(limits, attr(value, "units")[[source[at[1]]]], units[[target[at[1]]]], "value")
      }
      cells[at] <- complex(real = change(Re(cells[at])), imaginary = change(Im(cells[at])))
    }
  }
  new_lifetimes(cells, units, attr(x, "modes"))
}

# rbind() of data frames lengthens a matrix column, and passes it to array(). These two methods
# bring the class and the units through that.
#' @export
`length<-.smvbs_lifetimes` <- function(x, value) {
  new_lifetimes(`length<-`(c(unclass(x)), value), attr(x, "units"), attr(x, "modes"))
}

#' @export
as.vector.smvbs_lifetimes <- function(x, mode = "any") {
  if (mode == "any" && is.null(dim(x))) x else as.vector(unclass(x), mode)
}

#' @export
rbind.smvbs_lifetimes <- function(...) {
  parts <- lapply(Filter(Negate(is.null), list(...)), function(x) lifetimes(x))
  modes <- Find(Negate(is.null), lapply(parts, attr, "modes"))
  if (!is.null(modes) && length(unique(lapply(parts, colnames))) > 1) {
    abort("The failure modes to be joined have different causes. Give each the same `modes`.")
  }
  cells <- with_context("The lifetimes could not be joined", do.call(rbind, lapply(parts, unclass)))
  result <- new_lifetimes(cells, Find(Negate(is.null), lapply(parts, attr, "units")), modes)
  if (is.null(attr(result, "units"))) return(result)
  part <- rep(seq_along(parts), vapply(parts, nrow, 0))
  for (k in seq_along(parts)) result[part == k, ] <- parts[[k]]
  result
}

#' @export
Ops.smvbs_lifetimes <- function(e1, e2) {
  abort("Lifetimes take no arithmetic or comparisons. Transform the times before joining them.")
}

#' @export
Math.smvbs_lifetimes <- function(x, ...) Ops.smvbs_lifetimes()

#' @export
as.data.frame.smvbs_lifetimes <- function(x, ...) as.data.frame.model.matrix(x, ...)

#' @export
format.smvbs_lifetimes <- function(x, digits = NULL, ...) {
  limits <- cell_limits(x)
  lower <- limits$lower
  upper <- limits$upper
  show <- function(values) plain_text(signif(values, digits %||% 7))
  text <- ifelse(lower == upper, show(lower), paste0("(", show(lower), ", ", show(upper), "]"))
  text <- ifelse(upper == Inf & lower < Inf, paste0(show(lower), "+"), text)
  text <- ifelse(lower == 0 & upper > 0 & upper < Inf, paste0(show(upper), "-"), text)
  if (!is.null(attr(x, "modes")) && is.matrix(x)) {
    unknown <- which(upper < Inf & possible_causes(limits) > 1)
    text[unknown] <- paste0(text[unknown], "?")
  }
  late <- which(limits$entry > 0)
  if (length(late) > 0) text[late] <- paste(text[late], "from", show(limits$entry[late]))
  replace(text, is.na(text), "NA")
}

#' @export
print.smvbs_lifetimes <- function(x, ...) {
  print(format(x, ...), quote = FALSE, right = TRUE)
  invisible(x)
}

#' @export
summary.smvbs_lifetimes <- function(object, ...) {
  limits <- cell_limits(object)
  open <- limits$lower != limits$upper
  c(
    observed = sum(!open, na.rm = TRUE), censored = sum(open, na.rm = TRUE),
    missing = sum(is.na(open)), truncated = if (!is.null(limits$entry)) sum(limits$entry > 0)
  )
}

#' @importFrom utils str
#' @export
str.smvbs_lifetimes <- function(object, ...) {
  cat(
    " lifetimes [", toString(dim(object)), "] ",
    paste(format(object[seq_len(min(length(object), 6))], 3), collapse = " "), " ...\n", sep = ""
  )
}
