#' Likelihood ratio tests
#'
#' `lr_test()` tests that some parameters have given values. `anova()` tests each of several nested
#' fits against the one before; or, for one fit, adds its terms in order, then those of `shape`, and
#' then its dependence.
#'
#' The reference distribution is chi-squared. On a boundary, the statistic uses the
#' supremum of the likelihood. A penalized fit is tested by its penalized likelihood.
#'
#' @param fit,object A fit from [fit_smvbs()].
#' @param fixed Named numeric vector: the null hypothesis, on parameters that the fit estimated. The
#'   default is independence, which under Gaussian dependence sets every correlation to zero.
#' @param ... More fits of the same data.
#' @param test String: `"Chisq"` or `"LRT"`, which mean the same.
#' @return An object of class `htest`, or a table of class `anova`.
#' @seealso [vuong_test()] for models that are not nested.
#' @examples
#' fit <- fit_smvbs(volle)
#' lr_test(fit)
#' lr_test(fit, c(alpha.eating = 0.2, alpha.television = 0.4))
#' anova(update(fit, dependence = "independent"), fit)
#' @export
lr_test <- function(fit, fixed = c(lambda = 0)) {
  label <- short_label(substitute(fit))
  fit <- check_likelihood_fit(fit, "A likelihood ratio test")
  if (missing(fixed) && !names(fixed) %in% names(fit$kinds)) fixed <- independence_constraint(fit)
  fixed <- check_parameter_values(fixed, "fixed", fit$kinds, fit$data)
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
  statistic <- likelihood_ratio(restricted_fit(fit, fixed), fit)
  structure(list(
    statistic = c(LR = statistic), parameter = c(df = length(fixed)),
    p.value = pchisq(statistic, length(fixed), lower.tail = FALSE),
    estimate = fit$coefficients[names(fixed)], null.value = fixed, alternative = "two.sided",
    method = paste(
      if (fit$method == "penalized") "Penalized likelihood" else "Likelihood", "ratio test"
    ),
    data.name = label
  ), class = "htest")
}

short_label <- function(expression) {
  if (is.language(expression)) toString(deparse1(expression), 60) else "fit"
}

# The estimated parameters that join coordinates, at the values where they do not.
independence_constraint <- function(fit) {
  joining <- fit$kinds[fit$free & block_field(fit$kinds, "pairwise")]
  setNames(block_field(joining, "null"), names(joining))
}

restricted_fit <- function(fit, fixed) {
  restricted <- estimate(fit$data, fit, c(fit$fixed, fixed), kinds = fit$kinds)
  if (restricted$loglik == -Inf) {
    abort("The likelihood is zero under the null hypothesis. Check `fixed`.")
  }
  if (!restricted$converged) {
    warn("convergence", "The fit under the null hypothesis did not converge.")
  }
  restricted
}

likelihood_ratio <- function(small, large) {
  statistic <- 2 * (large$objective - small$objective)
  if (statistic < -1e-5) {
    warn(
      "convergence",
      "The smaller model fits better than the larger, which is therefore not at its ",
      "maximum. Refit it with more `starts` in smvbs_control()."
    )
  }
  max(statistic, 0)
}

#' @rdname lr_test
#' @export
anova.smvbs_fit <- function(object, ..., test = "Chisq") {
  check_choice(test, "test", c("Chisq", "LRT"))
  fits <- lapply(list(object, ...), check_likelihood_fit, "A likelihood ratio test")
  if (length(fits) == 1) fits <- sequential_fits(fits[[1]]) else names(fits) <- NULL
  check_same_data(fits, "anova()")
  df <- vapply(fits, function(fit) sum(fit$free), 0)
  statistics <- vapply(seq_along(fits)[-1], function(k) {
    pair <- fits[(k - 1:0)[order(df[k - 1:0])]]
    one_method <- pair[[1]]$method == pair[[2]]$method
    if (df[k] == df[k - 1] || !one_method || !is_nested(pair[[1]], pair[[2]])) {
      abort(
        "Fits ", k - 1, " and ", k, " are not nested models under one method, so the likelihood ",
        "ratio test does not apply. Use vuong_test() or compare_smvbs()."
      )
    }
    likelihood_ratio(pair[[1]], pair[[2]])
  }, 0)
  table <- data.frame(
    Parameters = df, logLik = vapply(fits, `[[`, 0, "loglik"), AIC = vapply(fits, AIC, 0),
    Df = c(NA, abs(diff(df))), Chisq = c(NA, statistics),
    "Pr(>Chisq)" = c(NA, pchisq(statistics, abs(diff(df)), lower.tail = FALSE)),
    check.names = FALSE, row.names = names(fits)
  )
  models <- if (is.null(names(fits))) {
    paste0("Model ", seq_along(fits), ": ", vapply(fits, model_label, ""))
  }
  structure(
    table, heading = c("Likelihood ratio tests\n", models), class = c("anova", "data.frame")
  )
}

# From no terms and no dependence up to the fit itself.
sequential_fits <- function(fit) {
  roles <- coefficient_roles(fit)
  labels <- c(term_labels(fit, "scale"), term_labels(fit, "shape"), "dependence")
  term <- match(roles$label, labels, 0)
  term[block_field(fit$kinds, "pairwise")] <- length(labels)
  term[!fit$free] <- 0
  steps <- sort(unique(term[term > 0]))
  if (length(steps) == 0) {
    abort("This fit has no terms or dependence to test. Give anova() a second fit.")
  }
  smaller <- lapply(steps, function(step) {
    restricted_fit(fit, setNames(numeric(sum(term >= step)), names(fit$kinds)[term >= step]))
  })
  setNames(c(smaller, list(fit)), make.unique(c("NULL", labels[steps])))
}
