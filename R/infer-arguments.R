check_likelihood_fit <- function(fit, purpose) check_maximum(current_fit(check_fit(fit)), purpose)

check_maximum <- function(fit, purpose) {
  if (fit$method == "mme") {
    abort(purpose, " needs maximum likelihood, not moment estimates. Use method = \"mle\".")
  }
  if (!fit$converged) warn("convergence", purpose, " rests here on a fit that did not converge.")
  fit
}

# `parm` may also have some `other` names.
chosen_parameters <- function(fit, parm, other = NULL) {
  names <- names(fit$kinds)
  if (is.null(parm)) return(names[fit$free])
  if (is.numeric(parm) && all(abs(parm) %in% seq_along(names))) return(names[parm])
  if (!is.character(parm)) {
    found <- described(parm)
    abort("`parm` must hold names, or positions up to ", length(names), ", but it is ", found, ".")
  }
  check_parameter_names(parm, "parm", c(names, other))
  parm
}

# How often the lower and the upper limit may fail.
limit_tails <- function(level, side) {
  side <- check_choice(side, "side", c("both", "lower", "upper"))
  (1 - check_level(level)) * switch(side, both = c(0.5, 0.5), lower = c(1, 0), upper = c(0, 1))
}

# The normal deviate of each limit, which is infinite for one that may never fail. Its sign tells
# the side, so that of a 50% bound stays just off zero.
normal_roots <- function(tails) c(1, -1) * replace(qnorm(tails), abs(tails - 0.5) < 1e-6, -1e-5)
