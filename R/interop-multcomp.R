# glht() dispatches on its hypothesis, not on the model, and then asks for coefficients without
# saying for which columns. mcp() makes a column for each of the design's, and users make one for
# each coefficient, so the hypothesis is read from the caller.
#' @exportS3Method multcomp::modelparm
modelparm.smvbs_fit <- function(model, coef. = coef, vcov. = NULL, # nolint: object_name_linter.
                                df = NULL, ..., response = NULL) {
  covariance <- wald_covariance(model, vcov., "glht()", list(...), c("alternative", "rhs"))
  values <- if (is.function(coef.)) coef.(model) else coef.
  if (length(values) != nrow(covariance)) {
    abort("`coef.` must give all ", nrow(covariance), " coefficients of coef().")
  }
  caller <- parent.frame()
  at <- if (!exists("linfct", caller, inherits = FALSE)) {
    seq_along(values)
  } else if (eval(quote(missing(linfct)), caller)) {
    which(varying_parameters(model))
  } else {
    hypothesis_positions(model, caller$linfct, response)
  }
  structure(list(
    coef = finite_coefficients(values[at]), vcov = covariance[at, at, drop = FALSE],
    df = check_count(df %||% 0, "df"), estimable = rep(TRUE, length(at))
  ), class = "modelparm")
}

# The coefficients that the columns of a hypothesis stand for.
hypothesis_positions <- function(fit, hypothesis, response) {
  roles <- coefficient_roles(fit)
  if (!is.matrix(hypothesis)) return(seq_len(nrow(roles)))
  varying <- varying_parameters(fit)
  # With no hypothesis, glht() makes an identity matrix and names only its rows.
  identity <- identical(unname(hypothesis), diag(sum(varying))) &&
    identical(rownames(hypothesis), roles$name[varying])
  columns <- colnames(hypothesis) %||% if (identity) rownames(hypothesis)
  at <- if (length(columns) > 0 && all(columns %in% roles$name)) {
    match(columns, roles$name)
  } else if (identical(columns, colnames(fit$data$design) %||% character())) {
    which(roles$role == "scale" & roles$response == chosen_response(fit, response))
  } else {
    seq_len(nrow(roles))
  }
  if (length(at) != ncol(hypothesis)) {
    abort(
      "The hypothesis has ", counted(ncol(hypothesis), "column"), ", but needs one for each of ",
      quoted(roles$name), ", or columns with some of those names."
    )
  }
  known <- match(0, rowSums(hypothesis[, varying[at], drop = FALSE] != 0))
  if (!is.na(known)) abort("Hypothesis ", known, " is about fixed parameters only. Leave it out.")
  at
}

chosen_response <- function(fit, response) {
  responses <- fit$data$columns
  if (is.null(response) && length(responses) > 1) {
    abort(
      "The fit has the responses ", quoted(responses), ". Name one, as in glht(fit, mcp(...), ",
      "response = \"", responses[1], "\"), or use emmeans for all at once."
    )
  }
  check_choice(response %||% responses, "response", responses)
}
