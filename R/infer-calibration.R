# Calibration for small samples. Each limit of a profile gets its own critical value: the signed
# root of the likelihood ratio at which the modified root has the normal one.

# The likelihood root that stands for each of the normal `roots`, of the parameter `at` each place.
# Tests invert this.
parameter_critical_roots <- function(fit, at, roots) {
  wanted <- is.finite(roots) & fit$free[at]
  inside <- wanted & is_interior(fit)[at]
  critical <- rep(NaN, length(roots))
  slopes <- parameter_slopes(fit)
  walks <- quantity_walks(at[inside], roots[inside], NaN)
  if (any(inside)) critical[inside] <- critical_roots(fit, slopes, walks)
  # An infinite df is a count of zero too: no outlier was seen.
  unseen <- wanted & (is_unseen(fit) | at_null_end(fit) & is.infinite(fit$coefficients))[at]
  critical[unseen] <- zero_count_root(roots[unseen])
  critical <- ifelse(is.na(critical), roots, critical)
  delayedAssign("moves", profile_directions(fit, slopes[, at[inside], drop = FALSE]))
  critical[inside] <- stepped_roots(fit, roots[inside], critical[inside], moves)
  # The likelihood is all but flat around a slant of zero, so in a small sample the penalty makes a
  # maximum there whatever the slant is. A correction that is read near it misses other maxima.
  slants <- fit$free & in_dependence(fit$kinds) & block_field(fit$kinds, "null_law") == "simulated"
  if (!all(any(inside), any(slants), fit$method == "penalized", nobs(fit) < 100)) return(critical)
  freed <- unpenalized_roots(fit, slopes, walks)
  replace(critical, inside, sign(freed) * pmax(abs(freed), sign(freed) * critical[inside]))
}

# For the `walks` of some parameters, the roots of the penalized profile at which the likelihood
# alone has theirs. They are approached from outside, so that no local maximum is missed.
unpenalized_roots <- function(fit, slopes, walks) {
  problem <- walking_problem(fit, fit)
  normal <- away_from_zero(walks$root)
  squares <- 3 * normal^2
  walks$peaks <- cbind(fit$theta)
  walks$from <- walks$peaks[, rep(1, length(normal)), drop = FALSE]
  for (round in 1:3) {
    walks$root <- sign(normal) * sqrt(squares)
    found <- cpp_quantity_limits(problem, slopes, walks, fit$objective, thread_count())
    falls <- apply(found$theta, 2, function(at) if (anyNA(at)) 0 else likelihood_fall(fit, at))
    squares <- pmin(squares, pmax(squares - 2 * falls, 0) + normal^2)
  }
  sign(normal) * sqrt(squares)
}

# A column for each parameter: the direction of its gradient in the working parameters.
parameter_slopes <- function(fit) {
  jacobian <- working_jacobian(fit)
  t(jacobian / rowSums(abs(jacobian)))
}

# The direction in which theta moves along the profile of each of those.
profile_directions <- function(fit, slopes) {
  regular <- regular_parameters(fit)
  covariance <- suppressWarnings(covariance_of_theta(fit, "observed"))
  `[<-`(0 * slopes, regular, , covariance %*% slopes[regular, , drop = FALSE])
}

# What `walk_to(critical)` finds for predictions, where the normal roots of the `walks` have those
# critical ones.
calibrated_walks <- function(fit, walk_to, walks, critical) {
  roots <- walks$root
  corrected <- ifelse(is.na(critical), roots, critical)
  unseen <- boundary_of(fit)$unseen
  # From an end of a range, the walk to a 50% bound would be too short to show its way.
  is_short <- !is.null(unseen) & is.infinite(walks$origin) & abs(roots) < 0.1
  first <- ifelse(is_short, sign(roots), corrected)
  found <- walk_to(first)
  final <- stepped_roots(fit, roots, corrected, found$theta - fit$theta)
  # The share of each fall in log-likelihood that is due to outcomes which no unit had.
  shares <- apply(found$theta, 2, function(at) {
    if (is.null(unseen) || anyNA(at)) return(0)
    restored <- at + c(unseen %*% crossprod(unseen, fit$theta - at))
    share <- 1 - likelihood_fall(fit, restored) / likelihood_fall(fit, at)
    if (isTRUE(share > 1e-6)) min(share, 1) else 0
  })
  # What they alone keep from an end of its range is bounded as their coefficients are.
  shares[shares > 0 & is.infinite(walks$origin)] <- 1
  squares <- shares * zero_count_root(roots)^2 + (1 - shares) * final^2
  final <- ifelse(shares > 0, sign(roots) * sqrt(squares), final)
  if (all(final == first)) found else walk_to(final)
}

# The fit from which a `method` takes its limits. Calibrated limits rest on the likelihood alone,
# whichever estimates a fit reports.
bounding_fit <- function(fit, method, purpose = paste("A", method, "interval")) {
  if (method == "wald") return(fit)
  if (method == "calibrated" && fit$method == "mme") fit <- refit(fit, list(method = "mle"))
  fit <- check_likelihood_fit(fit, purpose)
  if (method != "calibrated" || !can_be_penalized(fit)) return(fit)
  check_likelihood_fit(refit(fit, list(method = "penalized")), "A calibrated interval")
}

# A penalty keeps a lambda or a slant finite, which the calibration needs.
can_be_penalized <- function(fit) {
  fit$method == "mle" && any(fit$free & fit$kinds %in% dependence_of(fit)$skewness)
}

# For the `quantities` and `walks` of cpp_critical_roots(). What is on a boundary is held there.
critical_roots <- function(fit, quantities, walks, units = NULL) {
  if (has_few_clusters(fit)) return(walks$root)
  layout <- fit
  layout$free <- fit$free & is_off_boundary(fit)
  flat <- boundary_of(fit)$flat
  if (!is.null(flat)) {
    held <- qr(t(flat), LAPACK = TRUE)$pivot[seq_len(ncol(flat))]
    layout <- with_free(fit, replace(layout$free, held, FALSE))
  }
  if (!any(layout$free)) return(rep(NaN, length(walks$root)))
  problem <- walking_problem(fit, layout, units)
  if (!is.null(free_tie(fit))) problem$settings$tied <- 1
  cpp_critical_roots(problem, quantities, walks, fit$objective, thread_count())
}

likelihood_intervals <- function(fit, parm, roots, method, type = "observed") {
  if (!identical(type, "observed")) {
    abort("A ", method, " interval does not use a `type` of standard error. Add method = \"wald\".")
  }
  fit <- current_fit(fit)
  bounding <- bounding_fit(fit, method)
  critical <- matrix(roots, length(parm), 2, byrow = TRUE)
  if (method == "profile") return(profile_intervals(bounding, parm, critical))
  at <- match(parm, names(fit$kinds))
  reference <- cluster_reference(bounding)
  if (!is.null(reference)) {
    slopes <- crossprod(all_axes(reference), parameter_slopes(bounding)[, at, drop = FALSE])
    critical <- restated_roots(reference, slopes, critical)
  }
  at <- at[row(critical)]
  critical[] <- with_progress("Calibrating", NA, parameter_critical_roots(bounding, at, critical))
  limits <- profile_intervals(bounding, parm, critical)
  # Only a penalty would bound a lambda on the side where its estimate is infinite.
  estimates <- fit$coefficients[parm]
  open <- is.infinite(estimates) & outer(sign(estimates), sign(roots), `==`) & !is.na(limits)
  replace(limits, which(open), cbind(estimates, estimates)[which(open)])
}
