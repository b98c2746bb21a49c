#' Profile the likelihood
#'
#' Holds one parameter at each of a range of values, and maximises over the others, with the fit's
#' own global search. A penalized fit profiles its penalized likelihood.
#'
#' @param fitted A fit from [fit_smvbs()].
#' @param parm Names or positions of the parameters to profile. The default is all that were
#'   estimated.
#' @param level Number: the confidence level. `profile()` covers this interval, and `plot()` marks
#'   it.
#' @param points Whole number of values for each parameter.
#' @param x A result of `profile()`.
#' @param ... For `plot()`, graphical parameters.
#' @return A data frame of class `smvbs_profile`, with the columns `parameter`, `value`, `loglik`,
#'   and `deviance`, which is twice the drop from the maximum.
#' @seealso [confint.smvbs_fit()]
#' @examples
#' plot(profile(fit_smvbs(volle), "lambda"))
#' @export
profile.smvbs_fit <- function(fitted, parm, level = 0.99, points = 41, ...) {
  check_no_dots(...)
  fit <- check_likelihood_fit(fitted, "A profile")
  points <- check_count(points, "points", 3, 1e4)
  parm <- chosen_parameters(fit, if (!missing(parm)) parm)
  if (!all(fit$free[match(parm, names(fit$kinds))])) {
    abort(quoted(intersect(parm, names(fit$fixed))), " is fixed, so it has no profile.")
  }
  limits <- profile_intervals(fit, parm, check_level(level))
  curves <- lapply(parm, function(name) {
    link <- profile_link(fit, name)
    centre <- link$to(fit$coefficients[[name]])
    grid <- profile_grid(link$to(limits[name, ]), centre, points)
    values <- link$from(grid)
    loglik <- vapply(
      values, function(value) constrained_fit(fit, setNames(value, name))$objective, 0
    )
    data.frame(
      parameter = name, value = values, loglik = loglik, deviance = 2 * (fit$objective - loglik)
    )
  })
  structure(
    do.call(rbind, curves), estimates = fit$coefficients[parm], kinds = fit$kinds[parm],
    class = c("smvbs_profile", "data.frame")
  )
}

# An open end is shown for some way past the last finite landmark.
profile_grid <- function(ends, centre, points) {
  landmarks <- c(ends, centre)[is.finite(c(ends, centre))]
  if (length(landmarks) == 0) landmarks <- 0
  ends <- ifelse(is.finite(ends), ends, range(landmarks) + c(-4, 4))
  grid <- seq(ends[1], ends[2], length.out = points)
  if (is.finite(centre)) grid[1 + which.min(abs(grid[-c(1, points)] - centre))] <- centre
  grid
}

# The scale on which a parameter is unbounded, and how far out counts as its end.
profile_link <- function(fit, name) {
  block <- parameter_blocks[[fit$kinds[[name]]]]
  c(block$unbounded, reach = block$reach)
}

check_likelihood_fit <- function(fit, purpose) {
  fit <- check_fit(fit)
  if (fit$method == "mme") {
    abort(
      purpose,
      " needs the maximum of the likelihood, but this fit has moment estimates. ",
      "Use method = \"mle\"."
    )
  }
  if (!fit$converged) warn("convergence", purpose, " rests here on a fit that did not converge.")
  fit
}

chosen_parameters <- function(fit, parm) {
  names <- names(fit$kinds)
  if (is.null(parm)) return(names[fit$free])
  if (is.numeric(parm) && all(abs(parm) %in% seq_along(names))) return(names[parm])
  if (!is.character(parm)) {
    abort(
      "`parm` must hold names, or positions up to ", length(names), ", but it is ", described(parm),
      "."
    )
  }
  check_parameter_names(parm, "parm", names)
  parm
}

# The smallest interval that holds every value whose profile is within the cutoff.
profile_intervals <- function(fit, parm, level) {
  cutoff <- qchisq(level, 1) / 2
  wide <- estimate(fit$data, fit, fit$fixed, slack = cutoff, kinds = fit$kinds)$search
  peaks <- cbind(
    fit$coefficients, wide$coefficients[, wide$objective > fit$objective - cutoff, drop = FALSE]
  )
  errors <- suppressWarnings(standard_errors(fit))
  limits <- vapply(parm, function(name) {
    if (name %in% names(fit$fixed)) return(c(NA_real_, NA_real_))
    if (anyNA(peaks[name, ])) return(c(-Inf, Inf))
    vapply(c(-1, 1), function(side) {
      outermost <- peaks[, which.max(side * peaks[name, ])]
      profile_limit(fit, name, side, outermost, errors[[name]], cutoff)
    }, 0)
  }, numeric(2))
  t(limits)
}

# Refits start from their neighbour, and skip the global search unless it proves to matter.
profile_limit <- function(fit, name, side, peak, error, cutoff) {
  if (profile_link(fit, name)$to(peak[[name]]) == side * Inf) return(peak[[name]])
  walk <- function(search) walk_to_cutoff(fit, name, side, peak, error, cutoff, search)
  rugged <- fit$control$search && (fit$boundary || length(fit$search$objective) > 1)
  found <- walk(rugged)
  if (fit$control$search && !rugged && !is.null(found$refit)) {
    checked <- constrained_fit(fit, setNames(found$limit, name), found$refit$coefficients)
    if (checked$objective > fit$objective - cutoff + 1e-4) found <- walk(TRUE)
  }
  warn_of_doubtful_walk(found, fit, name)
  found$limit
}

warn_of_doubtful_walk <- function(found, fit, name) {
  if (found$highest > fit$objective + 1e-4) {
    warn(
      "convergence", "Profiling `", name, "` found a log-likelihood higher than the fit's by ",
      signif(found$highest - fit$objective, 2), ". Refit with more `starts` in smvbs_control()."
    )
  }
  if (isFALSE(found$refit$converged) && found$refit$status != "flat") {
    warn(
      "convergence", "A refit at the limit ", signif(found$limit, 4), " of `", name,
      "` did not converge."
    )
  }
}

walk_to_cutoff <- function(fit, name, side, peak, error, cutoff, search) {
  link <- profile_link(fit, name)
  near <- peak
  refit <- NULL
  highest <- -Inf
  # The root of the deviance is close to linear, which suits the secant method.
  excess <- function(x) {
    refit <<- constrained_fit(fit, setNames(link$from(x), name), near, search)
    highest <<- max(highest, refit$objective)
    drop <- min(fit$objective - refit$objective, 1e6)
    if (drop < 2 * cutoff) near <<- refit$coefficients
    sqrt(max(drop, 0)) - sqrt(cutoff)
  }
  origin <- link$to(peak[[name]])
  step <- profile_step(link, fit$coefficients[[name]], error) * sqrt(2 * cutoff)
  # From an infinite lambda, the walk starts wherever the profile has reached its limit.
  inside <- if (is.finite(origin)) origin else sign(origin) * link$reach
  at_inside <- -sqrt(cutoff)
  outside <- if (is.finite(origin)) origin + side * step else sign(origin) * 6
  if (!is.finite(origin) && !in_dependence(fit$kinds[[name]])) {
    near <- fit$usable
    inside <- link$to(near[[name]])
    outside <- inside + side * step
  }
  for (attempt in 1:40) {
    at_outside <- excess(outside)
    if (at_outside > 0) {
      order <- order(c(inside, outside))
      values <- c(at_inside, at_outside)[order]
      root <- uniroot(
        excess, c(inside, outside)[order], f.lower = values[1], f.upper = values[2],
        tol = 1e-7 * step
      )
      return(list(limit = link$from(root$root), refit = refit, highest = highest))
    }
    if (is.finite(origin) && abs(outside - origin) > link$reach) break
    inside <- outside
    at_inside <- at_outside
    outside <- outside + side * step * 2^(attempt - 2)
  }
  list(limit = link$from(side * Inf), highest = highest)
}

# A standard error on the link's scale.
profile_step <- function(link, estimate, error) {
  step <- (link$to(estimate + 1e-4 * error) - link$to(estimate)) * 1e4
  if (!isTRUE(step > 0 && is.finite(step))) return(0.5)
  if (is.finite(link$reach)) min(step, 1) else step
}
