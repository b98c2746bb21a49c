#' What works with a fit
#'
#' The functions below take a fit from [fit_smvbs()]. Their packages are optional: the methods are
#' registered when a package is loaded.
#'
#' Tests and intervals from other packages are Wald's, with a normal or chi-squared reference. They
#' suit regression coefficients, but mislead for lambda, slants and `df`: use [lr_test()] and
#' [confint()][confint.smvbs_fit] for those. A fixed parameter is a known constant, and so is an
#' estimate of `df = Inf`. With a slant, medians are those of the skewed margins. Where a tool
#' takes a covariance matrix, it may cover the estimated coefficients or all of them. When an
#' estimate is on the boundary, the Wald methods of car, emmeans, marginaleffects and multcomp are
#' refused.
#'
#' The terms of a fit are those of its medians. Those of `shape` are tested by [anova()] and
#' `car::Anova()`, and by their names in [coef()]; other tools keep them as they are. For long data,
#' scores and resamples are of units, while predictions and residuals are of rows.
#'
#' @section stats and MASS:
#' [step()], [drop1()], [add1()] and `MASS::stepAIC()` move a term in all responses at once. A
#' candidate that cannot be fitted is an error. See [smvbs_fit] for [deviance()], [df.residual()],
#' [model.frame()] and [model.matrix()]. [sigma()] has no meaning, and is refused.
#'
#' @section emmeans:
#' Estimates are log medians. With `type = "response"` they are medians, and their contrasts are
#' ratios. Several responses are the levels of `rep.meas`, as for a multivariate [lm()]. Whole
#' weights that sum to at most a million count as repeated rows; with others, covariates are held at
#' their unweighted means. An offset must be common to all responses.
#'
#' @section marginaleffects:
#' `predictions()`, `comparisons()`, `slopes()`, their averages and `hypotheses()`. `type` is
#' `"response"` for the median, `"link"` for its log, or a type of [predict.smvbs_fit()] with one
#' value of `p` or `times`; marginaleffects warns that it does not know those two, and passes them
#' on. Several responses are the levels of `group`. `vcov` may be a matrix, a function, a formula of
#' clusters or `"HC0"`. Averages are over rows: for a weighted fit, set `wts = TRUE`.
#'
#' In marginaleffects 1.0.0, `comparisons()` mistakes `p` for an argument of its own, and stops.
#' That version also needs R 4.4, for any model; on an older R, call `library(rlang)` first, for its
#' null default operator.
#'
#' @section car:
#' * `Anova()` gives tests of type II or III, with `test.statistic` `"Chisq"`, `"F"` or `"LR"`. A
#'   term is tested in all responses at once, through its estimated coefficients.
#' * `linearHypothesis()`, `deltaMethod()`, `Confint()` and `confidenceEllipse()` use the names and
#'   positions of [coef()]. In `deltaMethod()`, put a name with a colon in backticks.
#' * `vif()` comes from the covariance of the estimates. With several responses it is the
#'   generalized factor of a term's coefficients in all of them.
#' * `Boot()` is refused with weights, `unit`, a subset or dropped rows.
#'   Use [bootstrap_smvbs()].
#' * `compareCoefs()` needs `vcov. = function(fit) vcov(fit, complete = TRUE)` when a parameter is
#'   fixed, and says so.
#'
#' @section multcomp:
#' `glht()` takes equations in the names of [coef()], a matrix with a column for each coefficient or
#' with named columns, or `mcp()`. With several responses, `mcp()` needs one to be named, as in
#' `glht(fit, mcp(alloy = "Tukey"), response = "t1")`.
#'
#' @section broom, mice and parameters:
#' See [tidiers] for broom. `mice::pool()` pools each coefficient on the scale of [coef()].
#' `parameters::model_parameters()` has the tests of `tidy()`, and takes `ci`, `ci_method` (`"wald"`
#' or `"profile"`), `exponentiate`, `p_adjust`, `keep`, `drop`, `vcov` and `vcov_args`.
#'
#' @section lmtest:
#' `coeftest()`, `coefci()`, `lrtest()` and `waldtest()`. The last compares nested fits, or holds at
#' zero the estimated coefficients of the terms that a formula drops, on the same rows. Both refuse
#' to test for no slant or for `df = Inf`, which [anova()] does rightly. Diagnostics such as
#' `resettest()` fit a linear model of their own, and say nothing about this one.
#'
#' @section sandwich:
#' `sandwich()`, `vcovCL()`, `vcovPL()`, `vcovOPG()`, `vcovHAC()`, `kernHAC()`, `NeweyWest()` and
#' `vcovBS()`. Weights must be whole numbers, and give the result of repeated rows: `estfun()`
#' repeats each row's score, and `bread()` is [vcov()] times [nobs()]. A `cluster` or `order.by` may
#' have a value for each row or for each repeat. For long data the scores are in the sorted order
#' of `unit`, and a cluster is a set of whole units. Automatic bandwidths weigh all scores equally.
#' `vcovHC()`, `vcovPC()` and the types `"HC2"` and `"HC3"` need a linear model, and are refused.
#'
#' @examples
#' fit <- fit_smvbs(breaks ~ wool + tension, warpbreaks)
#' formula(step(fit, trace = 0))
#' if (requireNamespace("car", quietly = TRUE)) car::Anova(fit)
#' if (requireNamespace("emmeans", quietly = TRUE)) {
#'   emmeans::emmeans(fit, pairwise ~ tension, type = "response")
#' }
#' @name smvbs-interop
NULL

# What each coefficient is, in the order of coef(). Its `role` is "shape", "scale" or "dependence".
# Those of the margins have a `response`, a `column` of their design, the number of their `term`,
# which is 0 for the intercept, and its `label`; the others have NA. The `logarithmic` ones act on
# log alpha or log beta, where a lone alpha or beta is the value itself.
coefficient_roles <- function(fit) {
  data <- fit$data
  roles <- data.frame(
    name = names(fit$kinds), free = fit$free, role = unname(block_field(fit$kinds, "role")),
    logarithmic = unname(block_field(fit$kinds, "logarithmic")), response = NA_character_,
    column = NA_character_, term = NA_integer_, label = NA_character_
  )
  for (role in margin_roles) {
    predictor <- predictor_of(data, role)
    at <- roles$role == role
    roles$response[at] <- rep(data$columns, each = term_count(predictor))
    roles$column[at] <- colnames(predictor$design) %||% "(Intercept)"
    roles$term[at] <- predictor$model$assign %||% 0L
    roles$label[at] <- c(NA, term_labels(fit, role))[roles$term[at] + 1]
  }
  roles
}

term_labels <- function(fit, role) {
  labels <- attr(predictor_of(fit$data, role)$model$terms, "term.labels")
  if (role == "shape") sprintf("shape: %s", labels) else labels
}

# Whether row k of the fit is row k of the data that its call names, and is one unit.
has_plain_rows <- function(fit) {
  is.null(fit$data$weights) && is.null(fit$data$long) && is.null(fit$call$subset) &&
    length(fit$na.action) == 0
}
