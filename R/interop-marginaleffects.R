# marginaleffects takes only the classes that it knows, or that this option lists.
.onLoad <- function(libname, pkgname) {
  known <- getOption("marginaleffects_model_classes")
  options(marginaleffects_model_classes = union(known, "smvbs_fit"))
}

# It differentiates in every coefficient that it is given, which an infinite df does not allow.
is_movable <- function(fit) fit$boundary | is.finite(coef(fit))

# nolint start: object_name_linter.

#' @exportS3Method marginaleffects::get_coef
get_coef.smvbs_fit <- function(model, ...) coef(model)[is_movable(model)]

#' @exportS3Method marginaleffects::set_coef
set_coef.smvbs_fit <- function(model, coefs, ...) {
  model$coefficients[names(coefs)] <- coefs
  model
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.smvbs_fit <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) return(NULL)
  covariance <- wald_covariance(model, requested_covariance(model, vcov), "marginaleffects")
  covariance[is_movable(model), is_movable(model), drop = FALSE]
}

#' @exportS3Method marginaleffects::get_predict
get_predict.smvbs_fit <- function(model, newdata = insight::get_data(model), type = "response",
                                  ...) {
  type <- type %||% "response"
  options <- list(...)
  options <- options[intersect(names(options), c("p", "times", "given", "system"))]
  if (length(c(options$p, options$times)) > 1) {
    abort("marginaleffects takes one prediction for each row, so give one `p` or `times`.")
  }
  options$type <- if (type %in% c("response", "link")) "median" else type
  values <- do.call(predict, c(list(model, as.data.frame(newdata)), options))
  result <- data.frame(estimate = c(if (type == "link") log(values) else values))
  if (ncol(values) > 1) {
    result <- cbind(group = factor(colnames(values), colnames(values))[col(values)], result)
  }
  if ("rowid" %in% names(newdata)) result$rowid <- rep(newdata[["rowid"]], ncol(values))
  result
}

# nolint end
