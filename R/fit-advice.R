# What a fit says when it is on a boundary or in doubt: in its warnings, and again when printed.

# The margins are `checked` only for a warning that a user will read.
warn_of_fit <- function(fit, checked) {
  if (fit$boundary) {
    misfit <- if (checked) margin_misfit(fit)
    note <- if (!is.null(misfit)) paste0(" ", misfit_note(fit, misfit))
    warn("boundary", boundary_advice(fit, checked && is.null(misfit)), note)
  }
  if (!fit$converged) warn("convergence", convergence_advice(fit))
  if (is_inaccurate(fit)) warn("accuracy", accuracy_advice(fit))
}

# It says what can still be used only if the fit is `trusted`.
boundary_advice <- function(fit, trusted) {
  boundary <- boundary_of(fit)
  trimws(paste(boundary$advice, if (trusted) boundary$assurance))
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
      "the data hardly determine ", quoted(undetermined(fit)), ", which may be infinite. ",
      if (any(in_cure(fit$kinds[undetermined(fit)]))) {
        "A cured share of 0 or 1 in some rows does this."
      } else {
        "Heavy censoring does this."
      },
      " Hold a parameter with `fixed`, or simplify the model."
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
