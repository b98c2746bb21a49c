# The number of failures in a fleet within a horizon, averaged as in predict-mixture.R.

# A row for each horizon, and for competing modes each of them and then all, with the count
# `expected` and its `lower` and `upper` bounds.
forecast_counts <- function(fit, fleet, horizons, tails) {
  check_fleet(fit, fleet, horizons)
  # The count takes lifetimes for independent, as the fit does, so no correlation is left open.
  fit$data <- with_independent_rows(fit$data)
  causes <- c(if (!is.null(fit$data$modes)) seq_along(fit$data$columns), 0L)
  cases <- expand.grid(horizon = horizons, cause = causes)
  with_warnings_once(with_progress("Forecasting", nrow(cases), {
    mixed <- bounding_fit(fit, "calibrated", "A forecast")
    t(vapply(seq_len(nrow(cases)), function(k) {
      on.exit(progress_step())
      fleet$cause <- cases$cause[k]
      forecast_count(fit, mixed, fleet_within(fleet, cases$horizon[k]), tails)
    }, c(expected = 0, lower = 0, upper = 0)))
  }))
}

# The expected count under the `fit`, and its bounds under the one from bounding_fit().
forecast_count <- function(fit, mixed, fleet, tails) {
  if (length(fleet$rows) == 0) return(numeric(3))
  own <- failure_probits(fit, fleet_grid(fit, fleet))
  total <- sum(fleet$counts)
  knots <- mixture_knots(tails)
  sides <- hidden_sides(mixed, fleet, own, max(knots))
  # If every group is all but sure, those that are to last say nothing of those that are to fail.
  classes <- split(seq_along(own), list(sides, own > 0 & min(abs(own)) > 4), drop = TRUE)
  parts <- lapply(classes, function(groups) {
    level_chances(mixed, fleet_groups(fleet, groups), own[groups], knots, sides[groups[1]])
  })
  counts <- unlist(lapply(parts, `[[`, "counts"))
  chances <- do.call(rbind, lapply(parts, `[[`, "chances"))
  c(
    sum(fleet$counts * pnorm(own)),
    if (tails[1] > 0) count_quantile(tails[1], counts, chances, knots, total) else 0,
    if (tails[2] > 0) count_quantile(1 - tails[2], counts, chances, knots, total) else total
  )
}

# Groups that are all but sure to last, or to fail, give the fleet's profile no slope to follow,
# however little is known of them. If they would matter at their limit at `root`, they get limits of
# their own, which are added to the rest's. They are marked by the sign of their `probits`, and the
# rest by 0. A group's doubt is its expected count of the less likely fate.
hidden_sides <- function(fit, fleet, probits, root) {
  logs <- pmax(pnorm(-abs(probits), log.p = TRUE), -.Machine$double.xmax)
  rank <- order(logs)
  doubts <- cumsum((fleet$counts * exp(logs - max(logs)))[rank])
  sides <- sign(probits) * (doubts < 1e-4 * max(doubts))[order(rank)]
  for (side in intersect(c(-1, 1), sides)) {
    groups <- which(sides == side)
    sample <- fleet_sample(fleet_groups(fleet, groups), probits[groups])
    # If they cannot be profiled alone, they stay with the rest.
    limit <- tryCatch(
      mean_chance_limits(fit, sample, -side * root),
      smvbs_convergence = function(warning) NA
    )
    doubt <- sum(sample$counts) * pnorm(-side * limit)
    if (!isTRUE(doubt > sum(fleet$counts * exp(logs)) / 4)) sides[groups] <- 0
  }
  sides
}

# The `counts` of some groups that stand for a fleet, and their `chances` at each level. The groups'
# `own` probits move together, so that their mean chance has its limits at the knots. None is sought
# on a side that is `sure`, as from hidden_sides().
level_chances <- function(fit, fleet, own, knots, sure) {
  sample <- fleet_sample(fleet, own)
  estimate <- within_reach(mean_probit(sample$probits, sample$counts), certain_probit)
  limits_at <- function(roots, wanted) {
    open <- roots * sure <= 0
    limits <- rep(estimate, length(roots))
    if (any(open)) limits[open] <- mean_chance_limits(fit, sample, roots[open])
    limits
  }
  probits <- c(limits_at_knots(limits_at, knots, TRUE))
  # The sample says how far off the limits are, and the whole fleet where they are centred.
  centre <- within_reach(mean_probit(own, fleet$counts), certain_probit)
  own <- within_reach(sample$probits, 4 * certain_probit)
  moves <- vapply(probits + (centre - estimate), function(probit) {
    if (is.na(probit)) return(NA_real_)
    side <- if (probit < 0) 1 else -1
    lesser <- function(probits) pnorm(side * probits)
    gap <- function(move) weighted.mean(lesser(own + move), sample$counts) - lesser(probit)
    uniroot(gap, probit - range(own) + c(1, -1), tol = 1e-8)$root
  }, 0)
  moved <- outer(own, between_knots(knots, moves, mixture_levels(knots)$roots), `+`)
  list(counts = sample$counts, chances = pnorm(within_reach(moved, 2 * certain_probit)))
}

# A profile visits the fleet thousands of times, so a large one is stood for by some of its groups,
# which keep their probits of failure. They are evenly spaced in order of risk: half by the number
# of units, and half by the failures expected.
fleet_sample <- function(fleet, probits, most = 400) {
  if (length(probits) <= most) return(c(fleet, list(probits = probits)))
  logs <- pmax(pnorm(probits, log.p = TRUE), -.Machine$double.xmax)
  chances <- exp(logs - max(logs))
  appeal <- 1 + chances / weighted.mean(chances, fleet$counts)
  rows <- order(-probits, fleet$ages, decreasing = TRUE)
  ranked <- list(rows = rows, weights = (fleet$counts * appeal)[rows])
  hits <- rle(row_at_share(ranked, (seq_len(most) - 0.5) / most))
  counts <- hits$lengths / appeal[hits$values]
  sample <- fleet_groups(fleet, hits$values)
  sample$counts <- counts / sum(counts) * sum(fleet$counts)
  c(sample, list(probits = probits[hits$values]))
}

# The limits at some `roots` of the probit of the mean chance.
mean_chance_limits <- function(fit, fleet, roots) {
  grid <- c(fleet_grid(fit, fleet), fleet["counts"])
  c(probit_limits(fit, grid, roots, "calibrated"))
}

# The least whole number, up to the `total`, at which the count's cdf reaches `p`. At each level,
# the count is `shift` plus a binomial variate with its first three moments (Pekoz, Rollin,
# Cekanavicius and Shwartz, 2009), which is exact for like units.
count_quantile <- function(p, counts, chances, knots, total) {
  spreads <- counts * chances * pmax(1 - chances, 1e-16)
  chance <- pmin(colSums(spreads * chances) / colSums(spreads), 1 - 1e-16)
  size <- colSums(spreads) / (chance * (1 - chance))
  shift <- colSums(counts * chances) - size * chance
  weights <- mixture_levels(knots)$weights
  ends <- c(-1, ceiling(total))
  while (diff(ends) > 1) {
    middle <- floor(mean(ends))
    failed <- middle - shift
    cdf <- pbeta(chance, pmax(failed + 1, 0), pmax(size - failed, 0), lower.tail = FALSE)
    ends[1 + (sum(weights * cdf) >= p)] <- middle
  }
  ends[2]
}
