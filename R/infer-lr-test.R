#' Likelihood ratio tests
#'
#' `lr_test()` tests that some parameters have given values. `anova()` tests each of several nested
#' fits against the one before. Given one fit, it adds the terms of its formula in order, and then
#' those of `shape`, and tests each step. The dependence is in all of those models, since a test
#' that ignored it would not hold. The last row tests the dependence itself, given all the terms.
#' `drop1()` and `add1()` test single terms, given `test = "Chisq"`. [smvbs_terms] is the glossary.
#'
#' On a [boundary][smvbs_boundary], the statistic uses the supremum of the likelihood. A penalized
#' fit, as any that estimates a slant is, is tested by its penalized likelihood. The penalty is zero
#' for a model with no lambda or slant. The columns `logLik` and `AIC` leave the penalty out.
#'
#' @section Calibration:
#' In a small sample, the chi-squared reference rejects too often: twice too often for four groups
#' of four. So the p-value is corrected, while the statistic shown stays the likelihood ratio.
#' `lr_test()` and `anova()` print the chi-squared p-value too.
#' * A test of one parameter is that of its [calibrated interval][confint.smvbs_fit]. The p-value is
#'   below 0.05 just when the 95% interval leaves out the null value, and likewise at other levels.
#' * A test of several has the correction of Skovgaard (2001), from the same ingredients. With very
#'   few units for each parameter, or when a tested coefficient is infinite, the statistic is scaled
#'   instead as it would be in a normal linear model of the same size.
#' * As for intervals, a model with a lambda or a slant is tested by its penalized likelihood.
#'
#' @section Other null laws:
#' Some hypotheses need another reference, which is chosen whatever `calibrate` is:
#' * `df = Inf` is at the end of its range. The reference is an equal mixture of two chi-squared
#'   distributions, with the usual degrees of freedom and with one fewer. In small samples that is
#'   conservative. A constant [cured share][smvbs_cure] of zero is tested in the same way.
#' * For no slant at all, the chi-squared reference does not hold. The p-value is simulated
#'   instead, by refitting both models to samples from the null fit, censored as in
#'   [bootstrap_smvbs()]. The answer is the same on every call, and the random seed is left alone.
#'   Weights must be whole numbers.
#'
#' Unless `R` is given, the simulation stops once 20 samples have reached the observed statistic, or
#' after 999. It also stops if none of 50 or more has, and a gamma distribution fitted to them puts
#' the p-value below 1e-5. That p-value is then a rough one.
#'
#' @param fit,object A fit from [fit_smvbs()].
#' @param fixed Named numeric vector: the null hypothesis, on parameters that the fit estimated. The
#'   default is `lambda = 0`, or every correlation zero, which is not independence in the t,
#'   skew-normal and skew-t models. For one response it is no slant and `df = Inf`.
#' @param R Whole number of samples for a simulated p-value, or `NULL` to stop once it is settled.
#' @param calibrate Logical: whether to correct the chi-squared p-value for small samples.
#' @param ... For `anova()`, more fits of the same data. Otherwise, arguments of [stats::drop1()].
#' @param scope Formula or character vector: the terms to drop or add.
#' @param test String: `"Chisq"` or `"LRT"`, which mean the same.
#' @return An object of class `htest`, or a table of class `anova`. The former also has the p-value
#'   without calibration, as `uncalibrated`.
#' @references Skovgaard, I. M. (2001). Likelihood asymptotics. *Scandinavian Journal of
#'   Statistics*, 28, 3-32.
#' @seealso [vuong_test()] for models that are not nested; `vignette("methods")` for error rates.
#' @examples
#' fit <- fit_smvbs(volle)
#' lr_test(fit)
#' lr_test(fit, c(alpha.eating = 0.2, alpha.television = 0.4))
#' anova(update(fit, dependence = "independent"), fit)
#'
#' lr_test(fit_smvbs(cars, dependence = "t"), c(df = Inf))
#' @export
lr_test <- function(fit, fixed = c(lambda = 0), R = NULL, calibrate = TRUE) {
  label <- short_label(substitute(fit))
  fit <- check_likelihood_fit(fit, "A likelihood ratio test")
  if (missing(fixed) && !names(fixed) %in% names(fit$kinds)) fixed <- default_constraint(fit)
  budget <- sample_budget(R)
  calibrate <- check_flag(calibrate, "calibrate")
  written <- names(unlist(fixed))
  fixed <- check_parameter_values(fixed, "fixed", fit$kinds, fit$data)
  as_written <- function(values) other_way(setNames(values, written), fit$data)
  if (length(fixed) == 0) {
    abort(
      "There is nothing to test: no dependence was estimated, or `fixed` is empty. ",
      "Name a parameter in `fixed`."
    )
  }
  held <- intersect(names(fixed), names(fit$fixed))
  if (length(held) > 0) {
    abort(quoted(held), " is already fixed in this fit, so it cannot be tested.")
  }
  test <- ratio_test(restricted_fit(fit, fixed), fit, budget, calibrate)
  method <- paste0(
    if (fit$method == "penalized") "Penalized likelihood" else "Likelihood", " ratio test",
    if (!is.null(test$label)) paste0(" (null law: ", test$label, ")"),
    if (!is.null(test$uncalibrated)) {
      paste0(", calibrated (chi-squared p ", p_value_text(test$uncalibrated, 4), ")")
    }
  )
  structure(list(
    statistic = c(LR = test$statistic), parameter = c(df = length(fixed)),
    p.value = test$p, uncalibrated = test$uncalibrated %||% test$p,
    estimate = as_written(fit$coefficients[names(fixed)]), null.value = as_written(fixed),
    alternative = "two.sided", method = method, data.name = label
  ), class = "htest")
}

# The `statistic`, its `df` and its `p`. That has a `label` if its reference is not chi-squared, and
# otherwise, if it is calibrated, the `uncalibrated` one beside it.
ratio_test <- function(small, large, budget = sample_budget(), calibrate = TRUE) {
  statistic <- likelihood_ratio(small, large)
  df <- sum(large$free) - sum(small$free)
  laws <- tested_null_laws(small, large)
  ends <- sum(laws %in% c("end", "corner"))
  tail <- list(p = pchisq(statistic, df, lower.tail = FALSE))
  # The largest of a smooth family of statistics has a tail like that of one more df (Davies, 1987).
  bound <- if ("loose" %in% laws) pchisq(statistic, df + 2, lower.tail = FALSE)
  if (isTRUE(bound < 1e-3)) {
    tail <- list(p = bound, label = paste("bounded by chi-squared on", df + 2, "df"))
  } else if (any(c("simulated", "loose") %in% laws) || ends > 1) {
    tail <- simulated_tail(statistic, small, large, budget)
  } else if (ends == 1) {
    tail <- mixture_tail(statistic, df, "corner" %in% laws, large)
  } else if (calibrate) {
    tail <- list(p = calibrated_tail(small, large), uncalibrated = tail$p)
  }
  c(list(statistic = statistic, df = df), tail)
}

# The same for a pair of fits in either order, or NULL if they are not nested under one method.
nested_test <- function(pair, ...) {
  sizes <- vapply(pair, function(fit) sum(fit$free), 0)
  small <- pair[[which.min(sizes)]]
  large <- pair[[which.max(sizes)]]
  # A fit that estimates no skewness had no use for a penalty, which is zero without skewness.
  is_spared <- large$method == "penalized" && small$method == "mle" && !can_be_penalized(small)
  comparable <- sizes[1] != sizes[2] && (is_spared || small$method == large$method)
  if (!comparable || !is_nested(small, large)) return(NULL)
  ratio_test(if (is_spared && has_skewness(small)) penalized_fit(small) else small, large, ...)
}

default_constraint <- function(fit) {
  if (coordinate_count(fit$data) > 1) return(independence_constraint(fit))
  for (end in endless_ends(fit)) {
    null <- null_values(fit, in_role(fit$kinds, end$role) & has_null_end(fit$kinds))
    if (length(null) > 0) return(null)
  }
  null_values(fit, in_dependence(fit$kinds))
}

restricted_fit <- function(fit, fixed) {
  restricted <- refit(fit, list(fixed = c(fit$fixed, fixed)))
  if (restricted$loglik == -Inf) {
    abort("The likelihood is zero under the null hypothesis. Check `fixed`.")
  }
  if (!restricted$converged) {
    warn("convergence", "The fit under the null hypothesis did not converge.")
  }
  restricted
}

#' @rdname lr_test
#' @export
anova.smvbs_fit <- function(object, ..., test = "Chisq", R = NULL, calibrate = TRUE) {
  calibrate <- check_flag(calibrate, "calibrate")
  budget <- sample_budget(R)
  check_choice(test, "test", c("Chisq", "LRT"))
  fits <- lapply(list(object, ...), check_likelihood_fit, "A likelihood ratio test")
  check_same_data(fits, "anova()")
  fits <- with_common_choice(fits)
  rows <- list(fits = unname(fits), before = fits)
  if (length(fits) == 1) rows <- sequential_fits(fits[[1]])
  fits <- rows$fits
  tests <- lapply(seq_along(fits)[-1], function(k) {
    nested_test(list(rows$before[[k - 1]], fits[[k]]), budget, calibrate) %||% abort(
      "Fits ", k - 1, " and ", k, " are not nested models under one method, so the likelihood ",
      "ratio test does not apply. Use vuong_test(), or compare_smvbs() for their AIC."
    )
  })
  column <- function(name) c(NA_real_, sapply(tests, function(test) test[[name]] %||% NA))
  table <- data.frame(
    Parameters = vapply(fits, function(fit) sum(fit$free), 0),
    logLik = vapply(fits, `[[`, 0, "loglik"), AIC = vapply(fits, AIC, 0),
    Df = column("df"), Chisq = column("statistic"), "Pr(>Chisq)" = column("p"),
    check.names = FALSE, row.names = names(fits)
  )
  row <- seq_along(fits)
  models <- if (is.null(names(fits))) paste0("Model ", row, ": ", vapply(fits, model_label, ""))
  laws <- paste0("Null law in row ", row, ": ", column("label"))[!is.na(column("label"))]
  plain <- plain_text(vapply(column("uncalibrated"), format.pval, "", digits = 4), " in row ", row)
  plain <- plain[!is.na(column("uncalibrated"))]
  if (length(plain) > 0) {
    plain <- strwrap(paste0(calibration_line, " Chi-squared gives ", toString(plain), "."))
  }
  heading <- c("Likelihood ratio tests\n", models, laws, plain)
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

# The `fits` from no terms up to the fit itself, and the one `before` each step. The dependence has
# the last step, from the fit without it.
sequential_fits <- function(fit) {
  labels <- unlist(lapply(names(formula_roles), term_labels, fit = fit))
  term <- match(coefficient_roles(fit)$label, labels, 0) * fit$free
  steps <- sort(unique(term[term > 0]))
  null <- independence_constraint(fit)
  if (length(steps) + length(null) == 0) {
    abort("This fit has no terms or dependence to test. Give anova() a second fit.")
  }
  zeros <- setNames(numeric(length(term)), names(fit$kinds))
  before <- lapply(steps, function(step) restricted_fit(fit, zeros[term >= step]))
  if (length(null) > 0) before <- c(before, list(restricted_fit(fit, null)))
  fits <- c(before[1], before[seq_along(steps)[-1]], rep(list(fit), length(before)))
  names <- make.unique(c("NULL", labels[steps], if (length(null) > 0) "dependence"))
  list(fits = setNames(fits[seq_along(names)], names), before = before)
}

#' @rdname lr_test
#' @export
drop1.smvbs_fit <- function(object, scope, ..., calibrate = TRUE) {
  fit <- keeping_rows(current_fit(check_fit(object)))
  with_term_tests(utils::getS3method("drop1", "default")(fit, scope, ...), fit, "-", calibrate)
}

#' @rdname lr_test
#' @export
add1.smvbs_fit <- function(object, scope, ..., calibrate = TRUE) {
  fit <- keeping_rows(current_fit(check_fit(object)))
  with_term_tests(utils::getS3method("add1", "default")(fit, scope, ...), fit, "+", calibrate)
}

# Replaces the chi-squared p-values in R's `table` of the terms that the `sign` adds or drops.
with_term_tests <- function(table, fit, sign, calibrate) {
  column <- grep("^Pr\\(", names(table))
  if (!check_flag(calibrate, "calibrate") || length(column) == 0) return(table)
  check_likelihood_fit(fit, "A likelihood ratio test")
  for (k in which(!is.na(table[[column]]))) {
    change <- as.formula(paste("~ .", sign, row.names(table)[k]))
    # The table's own refit has given any warning.
    call <- update(fit, change, evaluate = FALSE)
    other <- suppressMessages(suppressWarnings(eval(call, environment(formula(fit)))))
    table[k, column] <- nested_test(list(fit, other))$p %||% NA
  }
  attr(table, "heading") <- c(attr(table, "heading"), calibration_line)
  table
}

calibration_line <- "P-values are calibrated for small samples."
