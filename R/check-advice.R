# What a fit says when it is on a boundary or in doubt: in its warnings, and again when printed.

# The margins are `checked` only for a warning that a user will read.
warn_of_fit <- function(fit, checked) {
  if (!fit$converged) warn("convergence", convergence_advice(fit))
  if (fit$boundary && !boundary_of(fit)$ordinary) {
    misfit <- if (checked) fit$choice$misfit %||% named_misfit(fit)
    failed <- isTRUE(misfit$margins)
    advice <- boundary_advice(fit, checked && fit$converged && !failed)
    warn("boundary", paste(c(if (failed) misfit$text, advice), collapse = " "))
  }
  if (is_inaccurate(fit)) warn("accuracy", accuracy_advice(fit))
}

# The gravest come first: no maximum, a wrong model, then limits on the use of a right one. Advice
# on how to use a fit is for one that is `trusted`, which has converged with margins that fit.
fit_notes <- function(fit, with_action = TRUE) {
  if (with_action && !is.null(fit$choice$notes)) return(fit$choice$notes)
  bend <- missed_bend(fit)
  # A wrong margin can make censored levels seem to bend, so both are said.
  misfit <- if (is.null(bend) || scales_time(fit$data)) fit$choice$misfit %||% named_misfit(fit)
  change <- c(bend, misfit$text)
  trusted <- fit$converged && !isTRUE(misfit$margins) && is.null(bend)
  c(
    if (!fit$converged) convergence_advice(fit),
    change,
    if (fit$boundary) boundary_advice(fit, trusted, disputed = !is.null(change), with_action),
    if (fit$converged) c(follow_up_advice(fit, trusted), cluster_note(fit)),
    if (is_inaccurate(fit)) accuracy_advice(fit),
    dependence_of(fit)$advice(fit)
  )
}

# A fit is `disputed` if an earlier note has proposed another model. The action says which
# functions to call next, so a result that was computed from the fit leaves it out.
boundary_advice <- function(fit, trusted, disputed = FALSE, with_action = TRUE) {
  boundary <- boundary_of(fit)
  if (!trusted) return(boundary$advice)
  action <- if (with_action) boundary$action
  if (disputed) action <- sub("^Use", "If you keep this model, use", action)
  trimws(paste(action, boundary$advice, boundary$assurance, rivals_advice(fit)))
}

# A refit keeps its law, even at an infinite alpha that a new choice would avoid.
rivals_advice <- function(fit) {
  laws <- Filter(function(changes) !is.null(changes$margin), fit$choice$plausible)
  if (!is_at_edge(fit) || length(laws) == 0) return(NULL)
  plain_text(
    "The infinite estimates are no finding, since other laws fit about as well: ",
    paste(names(laws), collapse = "; "), ". To choose again, give update() margin = \"auto\"."
  )
}

is_inaccurate <- function(fit) isTRUE(fit$error > 0.02)

accuracy_advice <- function(fit) {
  plain_text(
    "Do not rely on small differences in tests or in AIC. The log-likelihood may be off by about ",
    signif(fit$error, 1), ", since the probabilities of units with many censored cells are ",
    "approximate."
  )
}

convergence_advice <- function(fit) {
  shapes <- in_role(fit$kinds, "shape") & !block_field(fit$kinds, "logarithmic")
  vanished <- which(fit$free & shapes & fit$coefficients < sqrt(.Machine$double.eps))
  remedy <- "Try another `start` or model."
  cause <- "it stopped where the likelihood is not concave, or has no maximum."
  if (length(vanished) > 0) {
    remedy <- if (is_complete(fit$data)) {
      "Check that there are more distinct values than terms."
    } else {
      "Check the status codes, and that there are more distinct failures than terms."
    }
    cause <- paste(
      quoted(names(fit$kinds)[vanished]), "has fallen to zero, since the model can pass exactly",
      "through some of the times, as it can through tied ones. The likelihood has no maximum."
    )
  } else if (fit$status == "iteration limit") {
    remedy <- "Raise `max_iterations`."
    cause <- paste(
      "it was still rising after the steps that smvbs_control() allows. If it goes on rising,",
      "the likelihood has no maximum, as with many tied values under heavy tails."
    )
  } else if (fit$status == "flat") {
    variance <- diag(determined_covariance(fit, -fit$hessian, fit$free))
    loose <- names(fit$kinds)[fit$free][variance >= 1e3 | is.na(variance)]
    remedy <- "Simplify the model, or use `fixed`."
    cause <- paste0("the data hardly determine ", quoted(loose), ", which may be infinite.")
    if (length(loose) == 0) cause <- "the likelihood is nearly level where it stopped."
  }
  if (has_nameless_modes(fit$data) || !all_margins(fit$data, "has_one_mode")) {
    remedy <- "Fit fewer modes."
    cause <- "the data do not tell so many modes apart, as when those have one shape."
  }
  verdict <- "The fit did not converge, so do not rely on it:"
  paste(c(remedy, verdict, cause, parts_text(fit$data, "advice")), collapse = " ")
}
