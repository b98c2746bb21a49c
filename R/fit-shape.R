# The formula for log alpha. Its variables travel in the main model frame until rows have been
# chosen and dropped, so that `subset` and `na.action` act once, on both.

# NULL for a constant.
check_shape <- function(shape) {
  if (is.null(shape)) return(NULL)
  if (!inherits(shape, "formula") || length(shape) != 2) {
    abort(
      "`shape` must be a one-sided formula, as in shape = ~ log(stress), but it is ",
      if (inherits(shape, "formula")) deparse1(shape) else described(shape),
      ". To hold alpha at a value, use `fixed`."
    )
  }
  if ("." %in% all.vars(shape)) abort("`shape` must name its terms, so it takes no `.`.")
  check_terms(shape[[2]], environment(shape))
  terms <- with_context("`shape` is not valid", terms(shape))
  if (length(attr(terms, "variables")) > 1) return(shape)
  if (attr(terms, "intercept") == 0) abort("`shape` has no terms. For a constant alpha, use ~1.")
}

shape_frame <- function(shape, data, env) {
  found <- evaluated_frame(shape, quote(model.frame()), data, env)
  found$frame <- true_covariates(found$frame)
  found
}

# The column "(shape)" of `frame` says which rows of `shape` it has.
with_shape_columns <- function(frame, shape) {
  if (is.null(shape)) return(frame)
  chosen <- shape[frame[["(shape)"]], , drop = FALSE]
  for (name in names(shape)) frame[[paste("(shape)", name)]] <- chosen[[name]]
  frame
}

shape_columns <- function(frame, shape) {
  own <- setNames(frame[paste("(shape)", names(shape))], names(shape))
  `attr<-`(own, "terms", attr(shape, "terms"))
}

shape_formula <- function(fit) fit$data$shape$model$formula
