#' When an estimate is infinite
#'
#' Sometimes the likelihood has no peak, but keeps rising as a parameter goes to a limit. The fit is
#' then *on a boundary*. This is a property of the data and the model, not a failure of the
#' optimiser. [coef()] shows the limit, such as `Inf`, the log-likelihood is the supremum, and
#' `fit$boundary` is `TRUE`. [fit_smvbs()] gives a warning of class `smvbs_boundary`, which says
#' what to do. [confint()][confint.smvbs_fit] and [predict()][predict.smvbs_fit] still give
#' intervals, which can be open on one side. [smvbs_terms] defines the terms.
#'
#' @section Infinite lambda:
#' In the skewed model, lambda can be `Inf` or `-Inf` when some betas give every unit's product of
#' latent scores the same sign. For two columns, that means that some pair of medians leaves every
#' point in two opposite quadrants. This is common in small or strongly correlated samples.
#'
#' By default such a fit is penalized, which keeps lambda finite, so only `method = "mle"` or
#' `"mme"` gives an infinite estimate. [confint()][confint.smvbs_fit] still bounds it on one side.
#'
#' @section Infinite alpha:
#' Heavy right censoring often puts the maximum where alpha and beta are both infinite. Under the
#' normal generator, the cdf there is \eqn{F(t) = \Phi(-v / \sqrt{t})}{F(t) = Phi(-v / sqrt(t))} for
#' some finite \eqn{v}, so half the units never fail. With a slant, that share is not a half. Left
#' censoring or truncation can give the mirror image, in which beta is zero.
#'
#' The data then say nothing about the median. But they still determine reliabilities, quantiles
#' below the median and regression slopes, so use [predict()][predict.smvbs_fit] as usual. That
#' half never fail is no finding: a law under which all fail often fits about as well, and a call
#' that does not name `margin` [reports that law][smvbs_choice].
#'
#' If a factor is in both the main formula and `shape`, one of its levels can reach this boundary by
#' itself. The slope of a covariate that is in both may be undetermined, and is then `NaN`.
#'
#' @section An infinite scale:
#' A sample or a group in which no unit failed has an infinite scale: see [smvbs_no_failures].
#'
#' @section A cured share of 0 or 1:
#' With covariates in `cure`, a group in which none failed has a share of 1, and one whose run-outs
#' need no cure has a share of 0. Its logit is infinite, and so are the coefficients that set it
#' apart. One that compares two groups at the same end is `NaN`. The other coefficients and their
#' standard errors are as usual. This is a sound fit, so it warns only if a threshold in a covariate
#' separates the shares.
#'
#' @section A singular correlation matrix:
#' A model with correlations can have its maximum at a singular matrix, above all for competing
#' risks. [coef()] then shows any correlation that has reached the end of its range, and there are
#' no standard errors.
#'
#' @section The floor under a cluster's correlation:
#' The rows of a unit of m can share no `rho` below -1 / (m - 1). If units differ in size and few
#' are the largest, the likelihood is infinite at that value, whatever the data. That is no
#' estimate, so the fit reports the highest ordinary maximum.
#'
#' With weak clustering there may be none. `rho` is then on a *floor*: the negative value at which
#' the largest units say as much about it as all the others, and at least -0.5 / (m - 1). Read it
#' as "no sign of a positive correlation", unless [lr_test()] rejects zero. It has no standard
#' error, and its interval reaches down to -1 / (m - 1). The fit does not warn, and its tests,
#' intervals and predictions are used as usual. They keep `rho` above the floor, so [anova()] refits
#' a smaller model under the floor of the larger.
#'
#' @section Estimates that are not boundaries:
#' `df = Inf`, a constant cured share of zero and a fatigue limit of zero each give an ordinary,
#' simpler model. They have no standard error, but the fit does not warn.
#' @seealso [vcov.smvbs_fit()] for standard errors on a boundary.
#' @examples
#' fit <- suppressWarnings(fit_smvbs(women, margin = "bs", dependence = "skew", method = "mle"))
#' fit
#' confint(fit, "lambda", side = "lower")
#' coef(update(fit, method = "penalized"))
#' @name smvbs_boundary
NULL
