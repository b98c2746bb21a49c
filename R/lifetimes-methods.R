#' @export
`[.smvbs_lifetimes` <- function(x, i, j, drop = FALSE) {
  indices <- nargs() - !missing(drop)
  new_lifetimes(if (indices > 2) unclass(x)[i, j, drop = FALSE] else unclass(x)[i])
}

#' @export
`[<-.smvbs_lifetimes` <- function(x, ..., value) {
  cells <- unclass(x)
  cells[...] <- if (length(value) > 0) unclass(as_lifetimes(list(value = value))) else complex()
  new_lifetimes(cells)
}

#' @export
rbind.smvbs_lifetimes <- function(...) {
  new_lifetimes(do.call(rbind, lapply(list(...), function(x) unclass(lifetimes(x)))))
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
  lower <- Re(unclass(x))
  upper <- Im(unclass(x))
  show <- function(values) as.character(signif(values, digits %||% 7))
  text <- ifelse(lower == upper, show(lower), paste0("(", show(lower), ", ", show(upper), "]"))
  text <- ifelse(upper == Inf & lower < Inf, paste0(show(lower), "+"), text)
  text <- ifelse(lower == 0 & upper > 0, paste0(show(upper), "-"), text)
  replace(text, is.na(text), "NA")
}

#' @export
print.smvbs_lifetimes <- function(x, ...) {
  print(format(x, ...), quote = FALSE, right = TRUE)
  invisible(x)
}

#' @export
summary.smvbs_lifetimes <- function(object, ...) {
  open <- Re(unclass(object)) != Im(unclass(object))
  c(
    observed = sum(!open, na.rm = TRUE), censored = sum(open, na.rm = TRUE),
    missing = sum(is.na(open))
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
