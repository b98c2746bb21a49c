# Tests of single parameters. A calibrated test inverts the map from normal roots to likelihood
# roots that gives the calibrated interval, so the two cannot disagree.

# For each parameter named in `null`, a standard normal statistic for its having that value.
test_statistics <- function(fit, null, method) {
  if (length(null) == 0) return(numeric())
  estimates <- fit$coefficients[names(null)]
  fit <- bounding_fit(fit, method, "A likelihood ratio test")
  at <- match(names(null), names(fit$kinds))
  slopes <- parameter_slopes(fit)[, at, drop = FALSE]
  near <- with_progress("Testing", NA, nearby_roots(fit, slopes, null_moves(fit, null)))
  roots <- near$plain
  roots[is.na(roots)] <- searched_roots(fit, null[is.na(roots)])
  if (method == "profile") return(setNames(-roots, names(null)))
  open <- which(is.na(near$modified) | has_few_clusters(fit))
  modified <- replace(near$modified, open, normal_equivalents(roots[open], function(k, normal) {
    parameter_critical_roots(fit, at[open[k]], normal)
  }))
  reference <- cluster_reference(fit)
  p <- vapply(seq_along(at), function(k) calibrated_p_value(reference, slopes[, k], modified[k]), 0)
  # The interval is open towards an infinite estimate.
  p[which(is.infinite(estimates) & estimates * modified > 0)] <- 1
  # Where the p-value underflows, the root itself serves.
  setNames(ifelse(p > 0, sign(modified) * qnorm(p / 2), -modified), names(null))
}

# How far each parameter is from its `null` value, along its column of parameter_slopes().
null_moves <- function(fit, null) {
  at <- match(names(null), names(fit$kinds))
  linear <- block_field(fit$kinds[at], "logarithmic")
  jacobian <- working_jacobian(fit)
  theta <- to_working(replace(rep(NA_real_, length(fit$kinds)), at[!linear], null[!linear]), fit)
  linear_moves <- (null - fit$coefficients[at]) / rowSums(abs(jacobian))[at]
  unname(ifelse(linear, linear_moves, (theta - fit$theta)[at] * sign(diag(jacobian))[at]))
}

# The `plain` and the `modified` likelihood root after each of the `moves`, from a few of Newton's
# steps. That serves a large sample with one clear maximum; any other has NaN.
nearby_roots <- function(fit, slopes, moves) {
  units <- unit_count(counted_rows(fit$data))
  if (units < sum(fit$free) + 100 || !has_clear_maximum(fit, farthest_normal_root^2 / 2)) {
    return(list(plain = moves * NaN, modified = moves * NaN))
  }
  near <- cpp_nearby_roots(walking_problem(fit, fit), slopes, moves, fit$objective, thread_count())
  # The interval's own map can differ from one reading by a little, so it is used while it is cheap.
  if (units * sum(fit$free) < 5000) near$modified[] <- NaN
  near
}

# The signed likelihood root of each `null` value. An interval holds all that lies between the
# maxima within its cutoff, so a local maximum beyond that value can make its root smaller.
searched_roots <- function(fit, null) {
  if (length(null) == 0) return(numeric())
  peaks <- peaks_within(fit, counted_rows(fit$data), farthest_normal_root)
  with_progress("Testing", length(null), vapply(names(null), function(name) {
    side <- sign(null[[name]] - fit$coefficients[[name]])
    # A coefficient that is undetermined may as well have any value.
    if (is.na(side)) return(0)
    values <- peaks$coefficients[name, ]
    beyond <- peaks$fall[is.na(values) | side * values >= side * null[[name]]]
    restricted <- refit(fit, list(fixed = c(fit$fixed, null[name])))
    statistic <- likelihood_ratio(restricted, fit)
    # A value as remote as an intercept of zero often has no proper maximum, and no doubt.
    if (!restricted$converged && statistic < farthest_normal_root^2) {
      warn("convergence", "The fit that tests `", name, "` did not converge.")
    }
    progress_step(1)
    side * sqrt(max(min(statistic, 2 * beyond), 0))
  }, 0))
}

# A two-sided tail of 6e-7. Beyond it the correction is carried on in proportion.
farthest_normal_root <- 5

# The normal roots at which `critical(k, normal)`, a rising function for each k, has the likelihood
# `roots`, or NA. It is nearly the identity but may jump, so the secant method is kept in a bracket.
normal_equivalents <- function(roots, critical) {
  far <- farthest_normal_root
  open <- is.finite(roots)
  at <- ifelse(open, within_reach(roots, far), roots)
  lower <- -Inf
  upper <- Inf
  last <- last_gap <- NA
  for (round in 1:40) {
    if (!any(open)) break
    gap <- replace(roots, open, critical(which(open), at[open])) - roots
    lower <- ifelse(gap < 0, at, lower)
    upper <- ifelse(gap > 0, at, upper)
    slope <- (gap - last_gap) / (at - last)
    slope[!(is.finite(slope) & slope > 0)] <- 1
    last <- at
    last_gap <- gap
    step <- within_reach(at - gap / slope, far)
    inside <- step > lower & step < upper & (round < 6 | round %% 2 == 0)
    middle <- (pmax(lower, -far) + pmin(upper, far)) / 2
    is_beyond <- abs(at) == far & gap * at < 0
    is_met <- abs(gap) < 1e-3
    carried <- at - gap * pmin(abs(at / (roots + gap)), 1)
    at[open] <- ifelse(is_beyond, carried, ifelse(inside | is_met, step, middle))[open]
    open <- open & !is.na(gap) & !(is_beyond | is_met | upper - lower < 1e-5)
  }
  at
}

# The `statistic` and `p.value` of every coefficient that has a null value of zero, and NA for the
# rest. By Wald's `method`, the coefficients of a regression are divided by their `errors`.
coefficient_tests <- function(fit, method, errors, dependence = TRUE) {
  statistic <- rep(NA_real_, length(fit$kinds))
  slopes <- block_field(fit$kinds, "logarithmic") & fit$free
  null <- if (dependence) independence_constraint(fit)
  if (length(null) > 1 || (method == "wald" && fit$method == "mme")) null <- NULL
  if (method == "wald") {
    statistic[slopes] <- (fit$coefficients / errors)[slopes]
    method <- "profile"
  } else {
    null <- c(setNames(numeric(sum(slopes)), names(fit$kinds)[slopes]), null)
  }
  own <- names(null) %in% irregular_nulls(fit)
  statistic[match(names(null)[!own], names(fit$kinds))] <- test_statistics(fit, null[!own], method)
  for (k in match(names(null)[own], names(fit$kinds))) {
    p <- ratio_test(restricted_fit(fit, null[own]), fit)$p
    statistic[k] <- sign(fit$coefficients[[k]]) * qnorm(max(p, 1e-300) / 2, lower.tail = FALSE)
  }
  list(statistic = statistic, p.value = 2 * pnorm(-abs(statistic)))
}

# The free parameters for which the dependence gives a test of zero a null law of its own.
irregular_nulls <- function(fit) {
  kinds <- fit$kinds[fit$free & in_dependence(fit$kinds)]
  has_law <- function(kind) length(dependence_of(fit)$null_laws(setNames(0, kind), fit)) > 0
  names(kinds)[vapply(kinds, has_law, NA)]
}

# Whether such a test of this `size` keeps zero. Bounds on its null law often spare a simulation.
keeps_zero <- function(fit, name, size) {
  null <- restricted_fit(fit, setNames(0, name))
  tails <- pchisq(likelihood_ratio(null, fit), c(1, 3), lower.tail = FALSE) / c(2, 1)
  tails[1] >= size || (tails[2] >= size && ratio_test(null, fit)$p >= size)
}

# Their calibrated `limits` at normal `roots`, changed to hold zero just if that test keeps it.
with_tested_zeros <- function(limits, fit, roots) {
  size <- sum(pnorm(-abs(roots)))
  for (k in which(rownames(limits) %in% irregular_nulls(fit) & fit$method == "mle")) {
    name <- rownames(limits)[k]
    side <- if (fit$coefficients[[name]] < 0) 2 else 1
    if (is.na(limits[k, side]) || fit$coefficients[[name]] == 0) next
    holds_zero <- sign(limits[k, side]) != sign(fit$coefficients[[name]])
    is_kept <- keeps_zero(fit, name, size)
    if (is_kept && !holds_zero) limits[k, side] <- 0
    if (is_kept || !holds_zero) next
    # Beside the end of a range, a test has its whole size in one tail.
    root <- replace(c(NA, NA), side, qnorm(size, lower.tail = side == 1))
    limits[k, side] <- profile_intervals(fit, name, rbind(root))[side]
  }
  limits
}

test_methods <- c("calibrated", "profile", "wald")
