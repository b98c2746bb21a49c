# The nonparametric estimate of a cdf, on any scale, from the limits of cells. It has a row for each
# step: where it is `at`, the cdf `after` it, and the plotting position `p`.
plotting_positions <- function(lower, upper, weights, entry = -Inf, tolerance = 1e-7) {
  exact <- lower == upper
  steps <- if (all(exact | upper == Inf)) {
    product_limit(lower, exact, weights, rep_len(entry, length(lower)))
  } else {
    turnbull(lower, upper, weights, tolerance)
  }
  before <- c(0, steps$after)[seq_along(steps$at)]
  steps$p <- ifelse(steps$at %in% lower[exact], (before + steps$after) / 2, steps$after)
  # The iterations leave a trace of mass where there should be none.
  real <- steps$after - before > 1e-3 * min(weights) / sum(weights)
  list2DF(lapply(steps[c("at", "after", "p")], `[`, real & steps$at < Inf))
}

# Before this entry, so few are at risk that one failure could end the estimate.
stable_start <- function(lower, weights, entry) {
  at_risk <- weight_up_to(entry, entry, weights) - weight_up_to(entry, lower, weights)
  if (any(entry > 0)) min(entry[at_risk >= min(5, max(at_risk))]) else 0
}

product_limit <- function(times, failed, weights, entry) {
  at <- sort(unique(times[failed]))
  at_risk <- weight_up_to(at, entry, weights, TRUE) - weight_up_to(at, times, weights, TRUE)
  failures <- c(rowsum(weights[failed], match(times[failed], at)))
  hazard <- pmin(failures / at_risk, 1)
  # Greenwood's variance of the log of survival.
  list(at = at, after = 1 - cumprod(1 - hazard), variance = cumsum(hazard / at_risk / (1 - hazard)))
}

# Turnbull's self-consistent estimate. Each step is placed at the end of its innermost interval.
turnbull <- function(lower, upper, weights, tolerance) {
  values <- sort(unique(c(lower, upper)))
  left <- match(lower, values) + (lower < upper) / 2
  right <- match(upper, values)
  ends <- sort(unique(right))
  ends <- ends[diff(c(0, findInterval(ends, sort(left)))) > 0]
  first <- findInterval(left, ends, left.open = TRUE) + 1
  last <- findInterval(right, ends)
  opening <- order(first)
  closing <- order(last)
  opened <- findInterval(seq_along(ends), first[opening]) + 1
  closed <- findInterval(seq_along(ends) - 1, last[closing]) + 1
  cdf <- seq(0, 1, length.out = length(ends) + 1)
  for (iteration in seq_len(1e4)) {
    shares <- weights / sum(weights) / (cdf[last + 1] - cdf[first])
    growth <- c(0, cumsum(shares[opening]))[opened] - c(0, cumsum(shares[closing]))[closed]
    old <- cdf
    cdf <- c(0, cumsum((cdf[-1] - cdf[-length(cdf)]) * growth))
    if (max(abs(cdf - old)) < tolerance) break
  }
  list(at = values[ends], after = pmin(cdf[-1], 1))
}

# The estimate of survival at each step and each `censored` time, with limits from its log. A step
# lies somewhere between `from` and `to`.
survival_estimate <- function(lower, upper, weights, level, entry = 0) {
  exact <- lower == upper
  steps <- if (all(exact | upper == Inf)) {
    product_limit(lower, exact, weights, rep_len(entry, length(lower)))
  } else {
    turnbull_steps(lower, upper, weights)
  }
  time <- sort(unique(c(steps$at, lower[upper == Inf])))
  passed <- findInterval(time, steps$at) + 1
  surv <- c(1, 1 - steps$after)[passed]
  reach <- ifelse(surv > 0, exp(qnorm((1 + level) / 2) * sqrt(c(0, steps$variance)[passed])), NA)
  end <- function(ends) if (is.null(ends)) time else replace(time, match(steps$at, time), ends)
  list(
    from = end(steps$from), to = end(steps$to), time = time, surv = surv,
    lower = surv / reach, upper = pmin(surv * reach, 1), censored = time %in% lower[upper == Inf]
  )
}

# As product_limit(), with each step in the middle of its interval. The variance is from the
# observed information on the cdf, since Greenwood's would take it as known at which step each unit
# failed. Neighbouring steps are pooled, to keep that matrix small. This also gives the steps'
# `covariance`, and the times `from` and `to` between which each lies.
turnbull_steps <- function(lower, upper, weights, most = 500) {
  steps <- plotting_positions(lower, upper, weights)
  exact <- lower == upper
  before <- findInterval(lower, steps$at) - (exact & lower %in% steps$at)
  through <- pmax(findInterval(upper, c(steps$at, Inf)), before + 1)
  kept <- unique(round(seq(1, nrow(steps), length.out = most)))
  cdf <- c(0, steps$after[kept], 1)
  # A cell's probability is the difference of the cdf between these two places.
  first <- findInterval(before, kept) + 1
  last <- findInterval(through, kept, left.open = TRUE) + 2
  places <- lapply(list(first, last), factor, seq_along(cdf))
  links <- tapply(weights / (cdf[last] - cdf[first])^2, places, sum, default = 0)
  links <- links + t(links)
  free <- cdf > 0 & cdf < 1 - 1e-12
  covariance <- working_covariance(diag(rowSums(links)) - links, free)
  starts <- c(0, sort(lower))[findInterval(steps$at, sort(lower), left.open = TRUE) + 1]
  starts <- ifelse(steps$at %in% lower[exact], steps$at, starts)
  own <- seq_along(kept) + 1
  place <- match(own, which(free))
  covariance <- covariance[place, place, drop = FALSE] / tcrossprod(1 - cdf[own])
  list(
    at = (starts + steps$at)[kept] / 2, after = replace(cdf, !free, 1)[own],
    variance = diag(covariance), covariance = covariance,
    from = starts[c(0, kept)[seq_along(kept)] + 1], to = steps$at[kept]
  )
}
