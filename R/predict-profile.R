# Profile and calibrated limits for any result of new_quantity().

# A row of limits for each case, at which the likelihood ratio has the signed `roots`. The `fit` is
# from bounding_fit().
likelihood_limits <- function(fit, quantity, roots, method, is_averaged) {
  every <- seq_along(quantity$origins)
  limits <- matrix(quantity$from(quantity$origins, every), length(every), length(roots))
  limits <- quantity$amended(limits, roots)
  cases <- which(!is.na(quantity$origins) & !quantity$certain)
  if (length(cases) == 0 || !any(fit$free)) return(limits)
  is_plain <- is.null(quantity$paths) && is.null(quantity$core)
  first <- if (is_plain) first_like_cases(quantity$grid)[every] else every
  cases <- intersect(cases, first)
  ends <- rep(which(is.finite(roots)), each = length(cases))
  if (!quantity$has_ends) {
    quantity$origins <- with_unseen_ends(quantity$origins, fit, quantity$positions)
  }
  walks <- quantity_walks(
    cases, quantity$rising * roots[ends], core_origins(quantity$origins[cases], quantity)
  )
  core <- core_quantities(fit, quantity)
  # In a large sample an expansion of the likelihood gives the limits, and profiles give the rest.
  is_large <- method == "calibrated" && has_clear_maximum(fit, 10) && !has_few_clusters(fit)
  positions_at <- function(walks) {
    positions <- rep(NaN, length(walks$root))
    if (is_large) {
      problem <- walking_problem(fit, fit, quantity$grid$units)
      positions <- cpp_expanded_limits(problem, core, walks, fit$objective, thread_count())
    }
    open <- is.na(positions)
    if (!any(open)) return(positions)
    positions[open] <- walked_positions(fit, quantity, core, lapply(walks, `[`, open), method)
    positions
  }
  positions <- with_progress(
    c(calibrated = "Calibrating", profile = "Profiling")[[method]], NA,
    cluster_positions(fit, quantity, walks, positions_at, method, is_averaged)
  )
  replace(limits, cbind(cases, ends), quantity$from(positions, cases))[first, , drop = FALSE]
}

core_quantities <- function(fit, quantity) {
  quantity$core %||% list(
    units = imagined_sample(fit, quantity$grid), paths = quantity$paths,
    questions = grid_questions(quantity$grid, quantity$type, quantity$variances)
  )
}

# NaN leaves the core to find a position itself.
core_origins <- function(origins, quantity) {
  replace(origins, is.finite(origins) & !quantity$timed, NaN)
}

walked_positions <- function(fit, quantity, core, walks, method) {
  found <- walked_limits(fit, quantity, core, walks, method)
  warn_of_doubtful_walks(found, fit, "a prediction")
  found$position
}

# As cpp_quantity_limits() gives them.
walked_limits <- function(fit, quantity, core, walks, method) {
  problem <- walking_problem(fit, fit, quantity$grid$units)
  walk_to <- function(critical) {
    critical <- away_from_zero(critical)
    starts <- outermost_maxima(fit, critical, walks$quantity, quantity)
    plan <- list(
      quantity = walks$quantity, root = critical, from = starts$theta,
      origin = core_origins(starts$origins, quantity), peaks = starts$best
    )
    cpp_quantity_limits(problem, core, plan, fit$objective, thread_count())
  }
  if (method != "calibrated") return(walk_to(walks$root))
  critical <- critical_roots(fit, quantity$smooth %||% core, walks, quantity$grid$units)
  calibrated_walks(fit, walk_to, walks, critical)
}

# A profile starts from the local maximum, within its cutoff, whose position lies furthest out. This
# gives the `theta` and the position of that for each root, and the `best` few maxima of all.
outermost_maxima <- function(fit, roots, cases, quantity) {
  peaks <- joined_peaks(list(profile_starts(fit, roots), quantity$starts(roots, cases)))
  origins <- rep_len(quantity$origins[cases], length(roots))
  chosen <- rep(1, length(roots))
  for (k in seq_along(peaks$fall)[-1]) {
    if (peaks$fall[k] > max(roots^2) / 2 || max(abs(peaks$theta[, k] - fit$theta)) < 1e-4) next
    fit$sides <- peaks$sides[, k]
    own <- rep_len(quantity$positions(fit, peaks$usable[, k])[cases], length(roots))
    further <- which(peaks$fall[k] <= roots^2 / 2 & sign(roots) * own > sign(roots) * origins)
    origins[further] <- own[further]
    chosen[further] <- k
  }
  best <- utils::head(order(peaks$fall), min(sum(peaks$fall <= max(roots^2) / 2), 4))
  list(
    theta = peaks$theta[, chosen, drop = FALSE], origins = origins,
    best = peaks$theta[, best, drop = FALSE]
  )
}
