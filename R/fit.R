#' Fit a Birnbaum-Saunders model
#'
#' Fits one or several positive measurements for each unit, with or without covariates, censoring
#' and missing values. One column gives the ordinary Birnbaum-Saunders fit.
#'
#' @section Choosing the dependence:
#' `"skew"` is the model of [dsmvbs()]. It can be bimodal, but it cannot express strong correlation
#' between two columns, nor any between pairs of three or more. The printed fit says when the data
#' have such correlation. `"gaussian"` is the model of [dmvbs()], which can, and takes the normal
#' generator only. [compare_smvbs()] ranks them.
#'
#' @section The maximum, and infinite lambda:
#' The skewed likelihood often has several peaks, so a deterministic global search is on by default.
#' It never touches the random seed.
#'
#' When some beta gives every row's product of latent scores one sign, the likelihood can rise for
#' ever as lambda grows. The fit then has `lambda = Inf` or `-Inf`, its log-likelihood is the
#' supremum, and it warns with class `smvbs_boundary`. This is common in small or strongly
#' correlated samples. Use the profile interval, the penalized method, or Gaussian dependence.
#'
#' @section Methods of estimation:
#' * `"mle"`: maximum likelihood.
#' * `"mme"`: the modified moment estimates of each margin, from its arithmetic and harmonic means,
#'   and then the dependence that is most likely with those held. It needs complete data without
#'   covariates, and generators with a variance.
#' * `"penalized"`: maximises the log-likelihood plus a Jeffreys penalty on lambda, so lambda is
#'   always finite, and shrunk towards zero. Its intervals and tests use the penalized likelihood,
#'   while [logLik()] gives the plain one.
#'
#' @section Formulas:
#' In `cbind(t1, t2) ~ log(stress) + alloy`, each log beta is linear in the covariates, with its own
#' coefficients, as in an accelerated failure time model. The right side is read as [lm()] reads
#' it. The left side may be a column, `cbind()`, `Surv()` or [lifetimes()]. [smvbs_data] says
#' how units, dates and other classes are read.
#'
#' @param x A numeric matrix, data frame or vector, with a row for each unit; a [lifetimes()] or
#'   `Surv()` object; or a formula.
#' @param data Data frame that holds a formula's variables.
#' @param dependence String: `"skew"`, `"independent"` or `"gaussian"`.
#' @param generator A [generator][generators], or a list with one for each margin and then the
#'   skewing one.
#' @param method String: `"mle"`, `"mme"` or `"penalized"`.
#' @param fixed,start Named numeric vectors of parameters to hold, and to start from. The names are
#'   those of [coef()]: `alpha.<column>`, then `beta.<column>` or `<column>:<term>`, then `lambda`
#'   or `rho.<column>.<column>`. Unnamed columns are `T1`, `T2` and so on. The values are plain
#'   numbers, in the units of the data.
#' @param weights Numeric vector of frequency weights: 2 equals a repeated row. It may name a
#'   column of the data, which is then not a response.
#' @param subset Logical or index vector of the rows to fit.
#' @param na.action Function for rows with `NA`. The default drops them, and the printed fit counts
#'   them. [na.pass()] keeps a partly observed row through its marginal likelihood, which assumes
#'   that values are missing at random.
#' @param control List from [smvbs_control()].
#' @param ... Must be empty.
#' @param formula Formula: another name for a formula in `x`.
#' @return An object of class `smvbs_fit`. It is plain R data that includes the observations and a
#'   format version, so it works after [saveRDS()] in a new process. Read it through its
#'   [methods][smvbs_fit], and through the flags `$converged` and `$boundary`.
#' @seealso [confint.smvbs_fit()], [lr_test()], [gof_smvbs()], [predict.smvbs_fit()],
#'   [plot.smvbs_fit()], [bootstrap_smvbs()], and [smvbs-interop] for other packages
#' @examples
#' fit <- fit_smvbs(volle)
#' summary(fit)
#'
#' fit_smvbs(volle, generator = gen_t(4), fixed = c(lambda = 1))
#' fit_smvbs(trees, dependence = "gaussian")
#' fit_smvbs(cbind(mpg, qsec) ~ log(wt), mtcars)
#' @export
fit_smvbs <- function(x, data, dependence = c("skew", "independent", "gaussian"),
                      generator = gen_normal(), method = c("mle", "mme", "penalized"),
                      fixed = NULL, start = NULL, weights, subset, na.action,
                      control = smvbs_control(), ..., formula) {
  check_no_dots(...)
  call <- match.call()
  if (!missing(formula)) {
    if (!inherits(formula, "formula")) {
      abort("`formula` must be a formula, but it is ", described(formula), ". Data go in `x`.")
    }
    if (!missing(x)) {
      if (!missing(data) || inherits(x, "formula")) {
        abort("`formula` is another name for `x`. Give one of them, and name the other arguments.")
      }
      data <- x
    }
    x <- formula
    call <- formula_as_x(call)
  }
  if (missing(x)) abort("`x` is missing. It takes a matrix, a data frame, a vector or a formula.")
  env <- parent.frame()
  na_action <- if (!missing(na.action)) na.action %||% na.pass
  if (inherits(x, "formula")) {
    checked <- data_from_formula(x, call, if (!missing(data)) data, na_action, env)
  } else {
    if (!missing(data)) abort("`data` goes with a formula, but `x` is ", described(x), ".")
    checked <- data_from_columns(
      without_weights(x, call$weights),
      if (!missing(weights)) within_columns(x, call, "weights", weights, env),
      if (!missing(subset)) within_columns(x, call, "subset", subset, env), na_action
    )
  }
  model <- check_model(checked, dependence, generator, method, control)
  fit_checked(checked, model, fixed, start, call)
}

# A fit's call has one spelling. In fit_smvbs(formula = y ~ x, frame), R matches the data to `x`.
formula_as_x <- function(call) {
  if (is.null(call$formula)) return(call)
  names(call)[names(call) == "x"] <- "data"
  names(call)[names(call) == "formula"] <- "x"
  match.call(fit_smvbs, call)
}

#' Settings of the optimiser
#'
#' @param search Logical: whether to search for the global maximum. Without it, the fit is the peak
#'   that Newton's method reaches from the start. An infinite lambda is recognised either way.
#' @param starts Whole number of scattered starts in the search. By default it goes on until starts
#'   stop finding new peaks, within a fixed budget of work.
#' @param max_iterations Whole number: the most Newton steps from one start.
#' @param tolerance Positive number. Newton's method stops when its next step promises less than
#'   about this much log-likelihood for each row.
#' @param ... Must be empty.
#' @return A list, for the `control` of [fit_smvbs()].
#' @examples
#' fit_smvbs(volle, control = smvbs_control(starts = 100))
#' @export
smvbs_control <- function(search = TRUE, starts = NULL, max_iterations = 200, tolerance = 1e-14,
                          ...) {
  if (nargs() > 0) {
    check_no_dots(...)
    search <- check_flag(search, "search")
    if (!is.null(starts)) starts <- check_count(starts, "starts", 1, 1e6)
    max_iterations <- check_count(max_iterations, "max_iterations", 1, 1e6)
    check_level(tolerance, "tolerance")
  }
  control <- list(
    search = search, starts = starts, max_iterations = max_iterations, tolerance = tolerance
  )
  class(control) <- "smvbs_control"
  control
}

check_model <- function(data, dependence, generator, method, control) {
  p <- length(data$columns)
  dependence <- check_dependence(dependence)
  if (!is.list(control)) {
    abort("`control` must come from smvbs_control(), but it is ", described(control), ".")
  }
  model <- list(
    dependence = if (p == 1) dependences[[dependence]]$for_one else dependence,
    generators = generator_list(generator, p),
    method = check_choice(method, "method", c("mle", "mme", "penalized")),
    control = if (inherits(control, "smvbs_control")) control else do.call(smvbs_control, control)
  )
  dependence_of(model)$check_model(model, data)
  if (model$method == "penalized" && !dependence_of(model)$penalized) {
    abort("method = \"penalized\" penalizes lambda, which this model does not have. Use \"mle\".")
  }
  if (model$method == "mme") check_moments_apply(counted_rows(data), model$generators[seq_len(p)])
  model
}

check_moments_apply <- function(data, generators) {
  if (!is.null(data$upper) || !is.null(data$design)) {
    abort("method = \"mme\" needs complete data without covariates. Use \"mle\".")
  }
  heavy <- match(TRUE, vapply(generators, tail_index, 0) <= 2)
  if (!is.na(heavy)) {
    abort(
      "method = \"mme\" needs the mean of `", data$columns[heavy], "`, which does not exist under ",
      "the generator ", format(generators[[heavy]]), ". Use \"mle\"."
    )
  }
}

fit_checked <- function(data, model, fixed, start, call) {
  kinds <- parameter_kinds(data, model$dependence)
  fixed <- check_parameter_values(fixed, "fixed", kinds, data)
  start <- check_parameter_values(start, "start", kinds, data)
  check_estimable(counted_rows(data), model, fixed, kinds)
  fit <- estimate(data, model, fixed, start, kinds = kinds)
  if (fit$loglik == -Inf) {
    abort(
      "The likelihood is zero, or cannot be computed, where the fit starts.",
      dependence_of(model)$fixed_advice(kinds[names(fixed)]),
      " Check `fixed` and `start`, and the data for values that are far out."
    )
  }
  fit$call <- call
  if (fit$boundary) warn("boundary", boundary_advice(fit))
  if (!fit$converged) warn("convergence", convergence_advice(fit))
  fit
}

boundary_advice <- function(fit) dependence_of(fit)$boundary_advice(fit)

convergence_advice <- function(fit) {
  paste("The fit did not converge, so do not rely on it:", switch(fit$status,
    "iteration limit" = paste(
      "it was still rising after `max_iterations` steps. Raise that in smvbs_control(); if it goes",
      "on rising, the likelihood has no maximum, as with many tied values under heavy tails."
    ),
    flat = paste0(
      "the data hardly determine ", quoted(undetermined(fit)), ", which may be infinite. Heavy ",
      "censoring does this. Hold a parameter with `fixed`, or simplify the model."
    ),
    paste(
      "it stopped where the likelihood is not concave, or has no maximum. Look for tied values,",
      "too few rows or columns that determine each other, or try another `start` or model."
    )
  ))
}

undetermined <- function(fit) {
  variance <- diag(working_covariance(-fit$hessian, fit$free))
  names(fit$kinds)[fit$free][!(variance < 1e3) | is.na(variance)]
}

check_fit <- function(fit, name = "fit") {
  if (!inherits(fit, "smvbs_fit")) {
    abort("`", name, "` must be a result of fit_smvbs(), but it is ", described(fit), ".")
  }
  if (!is_number(fit$format) || fit$format > fit_format) {
    abort(
      "This fit has format ", described(fit$format), ", from a newer smvbs; this version reads ",
      "formats up to ", fit_format, ". Update the package."
    )
  }
  fit
}
