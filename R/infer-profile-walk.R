# The core finds a limit by a walk: a series of refits outward along the profile. It steps in the
# `position`: the working parameter, or the atanh of its place in a finite range.

# The fit's problem with one more parameter held, and the maps to and from its positions.
held_parameter <- function(fit, name, data = counted_rows(fit$data)) {
  k <- match(name, names(fit$kinds))
  block <- parameter_blocks[[fit$kinds[[k]]]]
  layout <- list(data = fit$data, kinds = fit$kinds, free = replace(fit$free, k, FALSE))
  layout <- c(layout, design_layout(data, layout$free))
  if (block$logarithmic) layout <- with_held_direction(layout, step_rows(data), block$role, k)
  range <- parameter_range(name, fit$kinds, fit$data)
  bounded <- all(is.finite(range)) && identical(block$natural, plain_link)
  link <- block_link(block, fit$data)
  edges <- if (bounded) link$to(range) else c(-Inf, Inf)
  unit <- if (block$logarithmic) layout$unit else block$origin(fit$data)
  unit <- rep_len(unit, length(fit$kinds))[sum(fit$kinds[seq_len(k)] == fit$kinds[k])]
  position <- function(value) {
    theta <- link$to(value / unit)
    if (bounded) atanh(2 * (theta - edges[1]) / diff(edges) - 1) else theta
  }
  whole <- sort(position(range))
  # A walk that reaches a floor has ruled out nothing below it.
  least <- parameter_floors(fit)[k]
  ends <- if (is.finite(least)) c(position(least), whole[2]) else whole
  value <- function(at) {
    at <- pmin(pmax(at, whole[1]), whole[2])
    link$from(if (bounded) edges[1] + diff(edges) * (1 + tanh(at)) / 2 else at) * unit
  }
  working <- function(theta) to_working(c(from_working(matrix(theta), fit)), layout)
  problem <- optimization_problem(data, fit, layout, rep(NA_real_, length(fit$kinds)))
  problem$start <- working(fit$theta)
  list(
    problem = problem, k = k, block = block, position = position, value = value, ends = ends,
    rising = sign(diff(position(range))), working = working,
    depth = abs(working(fit$theta - (fit$outward %||% 0)) - problem$start)[k],
    core = list(place = k - 1, range = edges)
  )
}

# Makes a held coefficient's column orthogonal to the free ones, and of their size, so that a step
# in it moves the fitted values as little as it can. `unit` is the coefficient's change in that.
with_held_direction <- function(layout, data, role, k) {
  design <- design_of(data, role)
  before <- k - margin_positions(data, role, 1)[1]
  j <- before %/% ncol(design) + 1
  term <- before %% ncol(design) + 1
  basis <- layout$bases[[role]][[j]]
  mixable <- is_mixable(data, role)
  free <- layout$free[margin_positions(data, role, j)]
  others <- basis[, free & mixable & mixable[term], drop = FALSE]
  columns <- design %*% others
  direction <- basis[, term]
  if (ncol(columns) > 0) {
    overlap <- solve(crossprod(columns), crossprod(columns, design[, term]))
    direction <- direction - others %*% overlap
  }
  moved <- design %*% direction
  layout$unit <- 1 / (max(abs(moved)) * sqrt(mean((moved / max(abs(moved)))^2)))
  layout$bases[[role]][[j]][, term] <- direction * layout$unit
  layout
}

# A row of limits for each row of `roots`, the signed roots of the likelihood ratio at them. Each is
# the outermost value whose profile is within its cutoff. An infinite root gives NA.
profile_intervals <- function(fit, parm, roots) {
  data <- counted_rows(fit$data)
  peaks <- peaks_within(fit, data, roots)
  errors <- suppressWarnings(standard_errors(fit))
  wanted <- is.finite(roots) & !parm %in% names(fit$fixed)
  # A parameter that is undetermined at some maximum within the cutoff has no limit.
  least <- vapply(parm, function(name) min(peaks$fall[is.na(peaks$coefficients[name, ])], Inf), 0)
  open <- wanted & least <= roots^2 / 2
  limits <- matrix(ifelse(open, c(-Inf, Inf)[col(roots)], NA_real_), ncol = 2)
  roots[!wanted | open] <- NA
  walked <- which(rowSums(!is.na(roots)) > 0)
  # Walks differ in length, so several parameters share the threads. Each copies the design.
  at_once <- max(1, min(8, 1e5 %/% length(data$lower)))
  with_progress("Profiling", length(walked), {
    for (some in split(walked, (seq_along(walked) - 1) %/% at_once)) {
      held <- lapply(parm[some], held_parameter, fit = fit, data = data)
      ends <- which(!is.na(roots) & row(roots) %in% some)
      owner <- match(row(roots)[ends], some)
      plan <- function(k, root) c(plan_walk(root, held[[k]], peaks, errors), profile = k)
      walks <- Map(plan, owner, roots[ends])
      profiles <- lapply(held, function(one) c(one["problem"], one$core))
      found <- cpp_profile_limits(profiles, walks, fit$objective, thread_count())
      for (k in seq_along(some)) {
        own <- lapply(found[c("position", "highest", "converged")], `[`, owner == k)
        warn_of_doubtful_walks(own, fit, paste0("`", parm[some[k]], "`"))
        limits[ends[owner == k]] <- held[[k]]$value(own$position)
      }
      progress_step(length(some))
    }
  })
  `rownames<-`(limits, parm)
}

# The fit and the other local maxima near the cutoff of any of the `roots`, with the `fall` to each.
peaks_within <- function(fit, data, roots) {
  cutoff <- max(0, roots[is.finite(roots)]^2 / 2)
  values <- ifelse(fit$free, NA_real_, fit$coefficients)
  found <- cpp_fit(optimization_problem(data, fit, fit, values, cutoff), thread_count())$peaks
  own <- replace(fit, "usable", list(usable_coefficients(fit)))
  own <- c(lapply(own[c("theta", "coefficients", "usable", "sides")], cbind), own["objective"])
  peaks <- joined_peaks(list(own, read_peaks(found, fit)))
  c(peaks, list(fall = fit$objective - peaks$objective))
}

# A root of zero would give the core no direction.
away_from_zero <- function(roots) ifelse(abs(roots) < 1e-5, 1e-5, roots)

# The first of the `peaks` is the fit, and the first step is as long as its standard error suggests.
plan_walk <- function(root, held, peaks, errors) {
  root <- away_from_zero(held$rising * root)
  side <- sign(root)
  nearby <- peaks$coefficients[[held$k, 1]] + c(0, 1e-4) * errors[[held$k]]
  error <- abs(suppressWarnings(diff(held$position(nearby)))) * 1e4
  step <- abs(root) * if (isTRUE(error > 0 && is.finite(error))) min(error, 1) else 0.5
  positions <- replace(held$position(peaks$coefficients[held$k, ]), peaks$fall > root^2 / 2, NA)
  outermost <- which.max(side * positions)
  from <- held$working(peaks$theta[, outermost])
  own_end <- held$ends[(3 + side) / 2]
  # Past its bound a shape's profile rises again, so a walk that gets there has ruled nothing out.
  if (held$k == 1) own_end <- min(own_end, held$problem$most_shape)
  inward <- positions[outermost] == held$ends[(3 - side) / 2]
  origin <- if (all(is.finite(held$core$range))) held$position(from[held$k]) else from[held$k]
  first <- origin + side * step
  end <- side * held$block$reach
  if (held$block$role != "dependence") {
    # The boundary of a margin lies about this far out.
    end <- origin + end + side * (45 + held$depth) * inward
  } else if (is.infinite(positions[outermost])) {
    first <- -side * min(abs(origin) - step, held$block$reach / 5)
  }
  if (side * first >= side * own_end) first <- own_end
  list(
    from = from, origin = origin, side = side, step = step, inward = inward, cutoff = root^2 / 2,
    end = side * min(side * c(end, own_end)),
    first = if (positions[outermost] == own_end) side * Inf else first
  )
}

warn_of_doubtful_walks <- function(found, fit, subject) {
  if (abs(fit$objective) > 1e13) {
    warn(
      "accuracy", "The log-likelihood is so large that its rounding blurs the limits of ", subject,
      ". With weights this large, use method = \"wald\"."
    )
  }
  excess <- max(found$highest) - fit$objective
  if (excess > 1e-4 * max(1, nobs(fit) / 1e6) + 3 * fit$error) {
    warn(
      "convergence", "Profiling ", subject, " found a log-likelihood higher than the fit's by ",
      signif(excess, 2), ". Refit with more `starts` in smvbs_control()."
    )
  }
  if (any(!found$converged)) {
    warn(
      "convergence", "The refits for ", counted(sum(!found$converged), "limit"), " of ", subject,
      " did not converge, so the end of its range is given."
    )
  }
}

# For each walk: the number of its quantity, the signed root at its limit, and where it starts.
quantity_walks <- function(quantity, root, origin) {
  lapply(list(quantity = quantity + 0, root = root, origin = origin), rep_len, length(root))
}

# The fit's problem, from its maximum. Imagined `units` may have more rows than any that was fitted.
walking_problem <- function(fit, layout, units = NULL) {
  data <- counted_rows(fit$data)
  problem <- optimization_problem(data, fit, layout, rep(NA_real_, length(fit$kinds)))
  problem$start <- fit$theta
  size <- coordinate_count(units)
  if (size > coordinate_count(data)) problem$coordinates <- size
  problem
}
