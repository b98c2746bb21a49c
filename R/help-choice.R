#' What a call leaves open
#'
#' In [fit_smvbs()], `margin`, `dependence` and `method` are `"auto"` by default. What a call names
#' is never changed, and what it leaves open has candidates. The fit reports the first of them
#' unless the data plainly reject it, and then the best of the others. It says why, and how to name
#' the first, in a message of class `smvbs_choice` and in its print. The choice uses no random
#' numbers. [smvbs_terms] defines the terms.
#'
#' @section The candidates:
#' | **Part** | **First** | **Others** |
#' |---|---|---|
#' | Each margin | Birnbaum-Saunders | Lognormal, Weibull, loglogistic; any law with a cure |
#' | Dependence | Skewed | Gaussian, then t |
#' | ... of clusters | Gaussian | |
#' | ... of competing risks | Independent | |
#' | Scatter of components | The same | One for each |
#' | Method | Maximum likelihood | Penalized, where lambda would be infinite |
#'
#' A law is rejected if another gains about 8.3 in AIC, or if the nonparametric estimate contradicts
#' it and not the other. A cure needs run-outs, and must be determined by the follow-up or else gain
#' that much on every law without one. A lone column that strains every single law is also tried as
#' [two Weibull modes][smvbs_models]. Heavy tails are tried only if no single law fits. Both must
#' win as clearly, and the modes come first. A right first candidate is replaced in under 1% of
#' samples.
#'
#' Heavy censoring often gives Birnbaum-Saunders an [infinite alpha][smvbs_boundary], and so an
#' infinite median. It then gives way to the best law with a finite maximum, unless the data reject
#' that. Default limits still cover it.
#'
#' A cure that is chosen takes the terms of the main formula if the data plainly reject one share
#' for all. [drop1()] then tests a term only for when units fail. To test its whole effect, give
#' [anova()] a second call of [fit_smvbs()] without it.
#'
#' A large sample is judged on about 2,000 failures. `vignette("methods")` has the rules.
#' [compare_smvbs()] ranks a fit's candidates.
#'
#' @section Naming a model:
#' For a paper or a simulation study, name the model, so that it does not change with the sample.
#' The article's is `margin = "bs", dependence = "skew", method = "mle"`. For one column, `margin`
#' is enough. A named model's bounds take it as given.
#' * `margin` names the whole law, so that no cure and no heavy tails are added, and the t
#'   dependence is no candidate.
#' * Without `margin`, `generator` or `method = "mme"` names Birnbaum-Saunders.
#' * A parameter in `fixed` or `start` names the first candidate that has it: `alpha.<column>` or a
#'   regression coefficient names Birnbaum-Saunders, `lambda` the skewed model, and `rho` Gaussian
#'   dependence.
#' * `method = "penalized"` names the skewed model, and `correlation` the Gaussian one.
#' * `cure` and `shape` are used as given, even as `cure = NULL`.
#'
#' A fit that was saved by version 0.3.0 or earlier counts as fully named.
#'
#' @section What widens a bound:
#' Estimates, tests and the intervals of parameters are those of the reported model. Default
#' [intervals for predictions][smvbs_intervals] are widened to cover the candidates that the data
#' cannot rule out, chiefly those within 4 of the best AIC, and their print names any that set a
#' limit. If no candidate fits, they cover the nonparametric estimate too, with a warning.
#'
#' @section Refits:
#' [update()][smvbs_fit], [step()], [drop1()] and the bootstrap keep the reported model, and the
#' first two also keep the doubt about it. To choose again, give `update()` the value `"auto"`. A
#' new `margin` there drops a cure or heavy tails that had been chosen with the old one.
#'
#' If two fits chose differently, [anova()][lr_test] refits the one with fewer terms as the other.
#' @examples
#' fit <- fit_smvbs(cars)
#' compare_smvbs(fit)[c("model", "delta_AIC")]
#' update(fit, subset = speed > 12)
#' update(fit, subset = speed > 12, margin = "auto", dependence = "auto")
#'
#' # The article's model, whatever the data say.
#' fit_smvbs(cars, margin = "bs", dependence = "skew", method = "mle")
#' @name smvbs_choice
NULL
