#' Confidence intervals for parameters
#'
#' Calibrated, profile likelihood, Wald and bootstrap intervals for the parameters of a fit. For
#' intervals on a quantile or a reliability, see [smvbs_intervals]. [smvbs_terms] defines the terms.
#'
#' @param object A fit from [fit_smvbs()], or a result of [bootstrap_smvbs()].
#' @param parm Names or positions of parameters. The default is all that were estimated; a fixed one
#'   gets `NA`. A Weibull's usual shape, 1 / sigma, is `"shape.<column>"`.
#' @param level Number: the confidence level.
#' @param method String:
#' * `"calibrated"`, the default: the profile interval, with its test corrected for small samples.
#' * `"profile"`: the smallest interval that holds every value which a likelihood ratio test does
#'   not reject. It is open on one side, with an infinite limit, when the data allow an infinite
#'   lambda, slant, `df` or alpha.
#' * `"wald"`: the estimate plus or minus a multiple of its standard error. It is poor for lambda,
#'   slants and `df`, and is `NA` where there is no [standard error][vcov.smvbs_fit].
#' * `"bootstrap"`: the profile interval, with its test calibrated by [bootstrap_smvbs()]. It is the
#'   default for a result of that function.
#' * `"percentile"`, for such a result only: percentiles of its estimates. In a small sample they
#'   cover far too little, above all for lambda.
#' @param type String: for Wald intervals, the kind of standard error, as in [vcov.smvbs_fit()]. For
#'   bootstrap intervals, it may be `"parametric"` or `"nonparametric"`.
#' @param ... For bootstrap intervals, arguments of [bootstrap_smvbs()], such as `R`.
#' @param side String: `"both"`, or `"lower"` or `"upper"` for a one-sided bound at `level`. The
#'   other limit is then the end of the parameter's range.
#' @section Calibration:
#' A profile interval takes the signed square root \eqn{r} of the likelihood ratio statistic to be
#' standard normal. In a small sample it is not, so one limit fails more often than it should.
#' `"calibrated"` uses the modified root \eqn{r^*}{r*} of Barndorff-Nielsen (1986) instead, which is
#' much closer to normal. It is computed as Severini (1999) proposed, from each unit's contribution
#' to the log-likelihood and its gradient. So it needs no model of the censoring, and no random
#' numbers.
#' * The correction is unreliable at a large lambda or slant, so a model that has either takes its
#'   limits from its penalized likelihood, and allows for the pull of the penalty. An infinite
#'   lambda leaves that side open.
#' * A fit by moments takes its limits from the likelihood too.
#' * On any other [boundary][smvbs_boundary], the correction is that of the model held there.
#' * With `unit` alone, it also [allows for a correlation of any shape][smvbs_long]. With few
#'   clusters, it is the correction of a normal linear model.
#' * Where no correction exists, the limit is the profile's own. That happens for a quantity that is
#'   itself on a boundary, and for `gen_powerexp(k)` with `k > 0`. It also happens when the
#'   gradients of the units are nearly collinear, as they are with hardly more units than
#'   parameters, or under a badly wrong model.
#' @section Bootstrap intervals:
#' Each replicate is fitted again with the parameter held at the fit's estimate, which gives one
#' value of \eqn{r}. The interval ends where the data's own \eqn{r} reaches the percentiles of
#' those values. So each parameter in `parm` takes about as long as the bootstrap did. The
#' likelihood is the one that calibrated limits use: with a lambda or a slant, the samples are
#' drawn from the penalized fit, and refitted with the penalty.
#'
#' Replicates vary too little near a boundary, and when few units are resampled. So no limit is put
#' inside the calibrated one, and a parameter that is on a boundary has just that. A nonparametric
#' bootstrap still widens the interval where the data vary more than the model allows.
#' @references Barndorff-Nielsen, O. E. (1986). Inference on full or partial parameters based on the
#'   standardized signed log likelihood ratio. *Biometrika*, 73, 307-322.
#'
#'   Severini, T. A. (1999). An empirical adjustment to the likelihood ratio statistic.
#'   *Biometrika*, 86, 235-247.
#' @return A matrix with a row for each parameter, and its lower and upper limit.
#' @seealso `vignette("methods", package = "smvbs")` for the coverage in simulations.
#' @examples
#' fit <- fit_smvbs(volle)
#' confint(fit)
#' confint(fit, "lambda", side = "lower")
#'
#' # The article's interval.
#' confint(fit, "lambda", method = "wald", type = "expected")
#' @export
confint.smvbs_fit <- function(object, parm, level = 0.95,
                              method = c("calibrated", "profile", "wald", "bootstrap"),
                              type = "observed", ..., side = c("both", "lower", "upper")) {
  fit <- check_fit(object)
  method <- check_choice(method, "method", c("calibrated", "profile", "wald", "bootstrap"))
  parm <- chosen_parameters(fit, if (!missing(parm)) parm, names(usual_shapes(fit$data)))
  tails <- limit_tails(level, side)
  if (method != "bootstrap") check_no_dots(...)
  if (method == "bootstrap" && missing(type)) type <- default_bootstrap(fit$data)
  replicates <- if (method == "bootstrap") bootstrap_smvbs(fit, type = type, ...)
  named_limits(fit, parm, tails, function(parm, tails) {
    switch(method,
      bootstrap = bootstrap_limits(replicates, parm, tails),
      wald = fit$coefficients[parm] + outer(standard_errors(fit, type)[parm], normal_roots(tails)),
      profile = likelihood_intervals(fit, parm, normal_roots(tails), method, type),
      calibrated = with_tested_zeros(
        likelihood_intervals(fit, parm, normal_roots(tails), method, type), fit, normal_roots(tails)
      )
    )
  })
}

#' @rdname confint.smvbs_fit
#' @export
confint.smvbs_bootstrap <- function(object, parm, level = 0.95, ...,
                                    method = c("bootstrap", "percentile"),
                                    side = c("both", "lower", "upper")) {
  check_no_dots(...)
  method <- check_choice(method, "method", c("bootstrap", "percentile"))
  fit <- object$fit %||% object
  parm <- chosen_parameters(object, if (!missing(parm)) parm, names(usual_shapes(fit$data)))
  tails <- limit_tails(level, side)
  limits_from <- if (method == "bootstrap") bootstrap_limits else percentile_limits
  named_limits(fit, parm, tails, function(parm, tails) limits_from(object, parm, tails))
}

# `limits_of(parm, tails)` serves the names in coef(). A usual shape takes each of its limits from
# the opposite one of its coefficient.
named_limits <- function(fit, parm, tails, limits_of) {
  own <- own_names(parm, fit$data)
  plain <- own == parm
  limits <- matrix(NA_real_, length(parm), 2)
  if (any(plain)) limits[plain, ] <- limits_of(parm[plain], tails)
  if (!all(plain)) limits[!plain, 2:1] <- pmax(limits_of(own[!plain], rev(tails)), 0)
  for (k in which(!plain)) limits[k, ] <- usual_shapes(fit$data)[[parm[k]]]$value(limits[k, ])
  `rownames<-`(label_interval(limits, fit, own, tails), parm)
}

# Also puts the end of its range on the open side of a one-sided bound.
label_interval <- function(limits, fit, parm, tails) {
  for (k in which(parm %in% names(fit$kinds)[fit$free] & any(tails == 0))) {
    limits[k, tails == 0] <- parameter_range(parm[k], fit$kinds, fit$data)[tails == 0]
  }
  percents <- 100 * c(tails[1], 1 - tails[2])
  percents <- plain_text(format(percents, trim = TRUE, scientific = FALSE, digits = 3))
  matrix(limits, ncol = 2, dimnames = list(parm, paste(percents, "%")))
}
