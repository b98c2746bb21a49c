# What a fit says when it is on a boundary or in doubt: in its warnings, and again when printed.

warn_of_fit <- function(fit) {
  if (fit$boundary) warn("boundary", boundary_advice(fit))
  if (!fit$converged) warn("convergence", convergence_advice(fit))
  if (is_inaccurate(fit)) warn("accuracy", accuracy_advice(fit))
}

boundary_advice <- function(fit) {
  paste(c(
    if (at_edge(fit)) edge_advice(fit),
    if (dependence_at_boundary(fit)) dependence_of(fit)$boundary_advice(fit)
  ), collapse = " ")
}

# As in "lambda is infinite".
boundary_clause <- function(fit) {
  paste(c(
    if (at_edge(fit)) "alpha is infinite",
    if (dependence_at_boundary(fit)) dependence_of(fit)$boundary_clause(fit)
  ), collapse = " and ")
}

refuse_at_boundary <- function(fit, consequence) {
  abort(
    "With ", gsub(" is ", " ", boundary_clause(fit), fixed = TRUE), " ", consequence, ". ",
    if (dependence_at_boundary(fit)) {
      dependence_of(fit)$boundary_remedy
    } else {
      "Use confint() or bootstrap_smvbs()."
    }
  )
}

# The boundaries that a refit may reach, as in "infinite lambda"; NULL if there are none.
boundary_noun <- function(fit) {
  nouns <- c(dependence_of(fit)$boundary_noun, if (!is.null(fit$edges)) "infinite alpha")
  if (length(nouns) > 0) paste(nouns, collapse = " or ")
}

is_inaccurate <- function(fit) isTRUE(fit$error > 0.02)

accuracy_advice <- function(fit) {
  plain_text(
    "The log-likelihood may be off by about ", signif(fit$error, 1), ", since the probabilities ",
    "of units with many censored cells are approximate. Do not rely on differences of that size ",
    "in tests or in AIC."
  )
}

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
  variance <- diag(determined_covariance(fit, -fit$hessian, fit$free))
  names(fit$kinds)[fit$free][!(variance < 1e3) | is.na(variance)]
}
