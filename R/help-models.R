#' Choosing a model
#'
#' [fit_smvbs()] lets you choose each lifetime's distribution (`margin`), the weight of its tails
#' (`generator`), and how a unit's lifetimes are joined (`dependence`). What you leave out is
#' [chosen from the data][smvbs_choice]. If they plainly contradict what you name, the printed fit
#' names the model to try. [compare_smvbs()] ranks many models at once, and [gof_smvbs()] tests
#' one. [smvbs_terms] defines the terms.
#'
#' @section The dependence:
#' | `dependence` | **Parameters** | **Use it for** |
#' |---|---|---|
#' | `"skew"` | `lambda` | Two columns with moderate correlation, perhaps with two modes |
#' | `"independent"` | None | A baseline. It is `"skew"` with `lambda = 0` |
#' | `"gaussian"` | `rho` for each pair | Strong or pairwise correlation, and clusters |
#' | `"t"` | `rho`, `df` | Correlation, with outlying units |
#' | `"skew-normal"` | `rho`, `slant` | Correlation, with logarithms that are skewed |
#' | `"skew-t"` | `rho`, `slant`, `df` | Both, given about a hundred rows |
#'
#' `"skew"` is the skewed model of [dsmvbs()]. It cannot express strong correlation between two
#' columns, nor any between the pairs of three or more. [dmvbs()] defines the last four, which can.
#'
#' The last three change the margins too, so they also apply to a single column. They take the
#' normal generator only. With a slant, beta is not the median: get that from
#' [predict()][predict.smvbs_fit]. A slant is always estimated with a penalty: see below.
#'
#' A fit with a slant can take minutes if it has more than about a dozen columns. So can a t or
#' skew-t fit whose units have more than three or four censored lifetimes each.
#'
#' @section The margin:
#' Birnbaum-Saunders tails fall very fast in log time, so a few early failures can govern a whole
#' fit. `margin` also offers the distributions of [survival::survreg()], in which \eqn{\log T =
#' \log(\mathrm{scale}) + \sigma W}{log T = log(scale) + sigma W}. Read their parameters `sigma` and
#' `scale` wherever this manual says alpha and beta.
#' * `"lognormal"`: W is normal, or follows the `generator`. It takes every dependence.
#' * `"weibull"`: the usual Weibull shape is `1 / sigma`, and 63.2% have failed by `scale`. Unless
#'   `shape` has covariates, `fixed`, `start`, [confint()][confint.smvbs_fit] and [lr_test()] know
#'   that shape as `shape.<column>`, so `lr_test(fit, c(shape.time = 1))` tests a constant hazard.
#' * `"loglogistic"`: W is logistic. The mean is infinite once `sigma` reaches 1.
#'
#' `"weibull-modes"` is one lifetime that is the first of two Weibull modes, such as early defects
#' and wear-out, whose causes were not recorded. `sigma` and `scale` are those of the later mode.
#' The early one has `sigma_ratio` times that sigma, and its cumulative hazard at `scale` is
#' `early_hazard`. Covariates act on both alike. If any causes are known, use [failure_modes()].
#'
#' Weibull and loglogistic margins take the independent, skewed and Gaussian dependences only. A
#' generator does not change these two margins, but only how the skewed model joins them.
#'
#' @section Heavy tails:
#' In the skewed, independent and Gaussian models, a [generator][generators] such as `gen_t(4)`
#' gives the margins heavy tails, which makes the fit resistant to outliers. Under `"gaussian"`, the
#' copula stays Gaussian. `gen_t(NA)` estimates the degrees of freedom, as the coefficient `df`, and
#' for one column it is the same model as `dependence = "t"`.
#'
#' The t and skew-t dependences estimate their own `df`, unless `fixed` holds it. An estimate of
#' `df = Inf` is no fault: it says that normal tails fit best, and it has no standard error.
#'
#' @section The method of estimation:
#' * `"mle"` is maximum likelihood. It is refused for a slant that is not held by `fixed`, since
#'   that likelihood is often greatest at an infinite slant, which calls new data impossible.
#' * `"penalized"` adds a penalty to the log-likelihood, which keeps lambda or a slant finite and
#'   shrinks it towards zero. Intervals and tests then use the penalized likelihood, while
#'   [logLik()] and [AIC()] use the plain one at the penalized estimates. This is the default for a
#'   slant. A model with neither a lambda nor a slant is refused.
#'   `vignette("methods", package = "smvbs")` gives the penalties.
#' * `"mme"` takes the modified moment estimates of each margin, from its arithmetic and harmonic
#'   means, and then the most likely dependence with those held. It needs Birnbaum-Saunders margins,
#'   complete data without covariates or `unit`, generators with a variance, and no `df` or slant.
#' @seealso `vignette("smvbs")` works through a choice. [smvbs_cure] adds units that never fail.
#' @examples
#' fit <- fit_smvbs(cars, dependence = "gaussian", margin = "bs")
#' AIC(fit, update(fit, dependence = "t"), update(fit, margin = "weibull"))
#' @name smvbs_models
NULL
