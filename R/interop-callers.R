# The methods that read their callers' arguments, since multcomp and sandwich give them no other way
# to be right or to refuse. They change nothing there. test-interop-callers.R pins what each relies
# on. Add no more: where a tool would need one, say so in ?"smvbs-interop".

# glht() dispatches on its hypothesis, not on the model, and then asks for coefficients without
# saying for which columns. mcp() makes a column for each of the design's, and users make one for
# each coefficient, so the hypothesis is read from the caller.
#' @exportS3Method multcomp::modelparm
modelparm.smvbs_fit <- function(model, coef. = coef, vcov. = NULL, # nolint: object_name_linter.
                                df = NULL, ..., response = NULL) {
  model <- check_fit(model)
  covariance <- wald_covariance(model, vcov., "glht()", list(...), c("alternative", "rhs"))
  values <- if (is.function(coef.)) coef.(model) else coef.
  if (length(values) != nrow(covariance)) {
    abort("`coef.` must give all ", nrow(covariance), " coefficients of coef().")
  }
  caller <- parent.frame()
  is_asked <- exists("linfct", caller, inherits = FALSE)
  hypothesis <- if (is_asked && !eval(quote(missing(linfct)), caller)) caller$linfct
  at <- if (is_asked && is.null(hypothesis)) {
    which(varying_parameters(model))
  } else {
    hypothesis_positions(model, hypothesis, response)
  }
  structure(list(
    coef = finite_coefficients(values[at]), vcov = covariance[at, at, drop = FALSE],
    df = check_count(df %||% hypothesis_df(model, hypothesis, at, vcov.), "df"),
    estimable = rep(TRUE, length(at))
  ), class = "modelparm")
}

#' @exportS3Method sandwich::estfun
estfun.smvbs_fit <- function(x, ...) { # nolint: object_name_linter.
  # What sandwich's estimators do not know ends up here.
  passed_on(list(...))
  fit <- check_scored_fit(x, "estfun()")
  check_sandwich_call(fit, sys.function(sys.parent()), parent.frame())
  check_several_units(fit, "A sandwich")
  check_size(nobs(fit), length(fit$kinds), Inf)
  units <- expand_weights(fit$data, "estfun()")
  scores <- row_likelihood(fit, units)$scores[, fit$free, drop = FALSE]
  if (any(fit$free)) scores <- scores %*% inverse_jacobian(fit)
  colnames(scores) <- names(fit$kinds)[fit$free]
  tie <- match(free_tie(fit), which(fit$free))
  if (length(tie) > 0) scores[, tie[1]] <- rowSums(scores[, tie])
  scores[, !at_null_end(fit)[fit$free], drop = FALSE]
}

# sandwich's estimators are not generic, and reach a fit only through estfun(). They pair their own
# arguments with the scores by position, so a call in which that would go wrong is refused.
check_sandwich_call <- function(fit, caller, frame) {
  if (!isNamespaceLoaded("sandwich")) return()
  known <- c("meatCL", "meatPL", "meatPC", "meatHAC", "bwAndrews", "bwNeweyWest")
  name <- Find(function(name) identical(caller, getExportedValue("sandwich", name)), known)
  if (is.null(name)) return()
  if (name == "meatPC" || any(frame$type %in% c("HC2", "HC3"))) {
    abort("This estimator needs the residuals of a linear model. Use vcov(fit, cluster = ).")
  }
  if (startsWith(name, "bw") && is.null(frame$weights)) {
    abort(
      "sandwich's automatic bandwidth needs the residuals of a linear model. Give NeweyWest() a ",
      "`lag`, or kernHAC() `bw = bwAndrews(fit, weights = 1)`."
    )
  }
  for (argument in c("cluster", "order.by")) {
    values <- frame[[argument]] %||% attr(fit, argument)
    if (!is.null(values)) check_pairing(fit, values, argument, name %in% known[1:2], frame$data)
  }
}

# Reads `values` as the estimator will. A `clustered` one looks a formula up beside the fit's own,
# and leaves out dropped rows. The others look it up in `data`.
check_pairing <- function(fit, values, name, clustered, data) {
  is_formula <- inherits(values, "formula")
  if (is_formula && !clustered) values <- rev(model.frame(values, data, na.action = na.pass))[[1]]
  right <- score_values(fit, values, name)
  if (is_formula && clustered) {
    values <- tryCatch(
      model.frame(values, suppressWarnings(expand.model.frame(fit, values)), na.action = na.pass),
      error = function(error) NULL
    )
  }
  read <- as.data.frame(values)
  if (clustered && nrow(read) != nrow(right)) {
    read <- read[setdiff(seq_len(nrow(read)), fit$na.action), , drop = FALSE]
  }
  if (!identical(unname(lapply(read, as.vector)), unname(lapply(right, as.vector)))) {
    abort(
      "sandwich would not pair `", name, "` with the right units of this fit. For clustered ",
      "errors, use vcov(fit, cluster = ). Or give a value for each row of estfun(fit)."
    )
  }
}
