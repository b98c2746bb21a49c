# The `null_law` of each block that the larger model estimates and the smaller wholly lacks.
tested_null_laws <- function(small, large) {
  values <- embedded_values(small, large)
  if (is.null(values)) return(character())
  absent <- !is.na(values) & values == block_field(names(values), "null")
  tested <- setdiff(large$kinds[large$free & in_dependence(large$kinds)], names(values)[!absent])
  # No asymptotic result holds if the null value leaves another free parameter undetermined.
  needed <- unlist(lapply(parameter_blocks[large$kinds[large$free]], `[[`, "needs"))
  own <- c(block_field(tested, "null_law"), dependence_of(large)$null_laws(values, large))
  c(own, floor_laws(values, small, large), unlist(lapply(margin_roles(large$data), function(role) {
    law <- if (role %in% needed) "simulated" else role_block(large, role)$null_law
    rep(law, sum(lacks_role(small, role) & !lacks_role(large, role)))
  })))
}

# Those of the ordered parameters that the smaller model, with these `values`, has on their floors.
floor_laws <- function(values, small, large) {
  values <- values[block_field(names(values), "ordered")]
  free <- large$free[block_field(large$kinds, "ordered")]
  if (!any(free)) return(NULL)
  # With the second at zero, so is the first.
  if (is.na(values[1]) && values[2] %in% 0) return(if (free[2]) "simulated")
  is_one <- all(is.na(values)) && sum(small$free & block_field(small$kinds, "pairwise")) == 1
  floors <- sum(values[1] %in% 0 & free[1], is_one || isTRUE(values[1] == values[2]))
  c("end", "corner")[min(floors, sum(free))]
}

# The null law where the null value ends a range (Self and Liang, 1987). At one end, half of all
# samples have their estimate there. In the corner of two nested correlations, the scores are sums
# over distinct pairs of rows, so their numbers give the corner's angle. That is the share of
# samples with neither at its floor.
mixture_tail <- function(statistic, df, is_corner, large) {
  weights <- c(0.5, 0.5)
  label <- paste0("equal mixture of chi-squared on ", df - 1, " and ", df, " df")
  if (is_corner) {
    pairs <- sqrt(nested_pairs(large$data))
    weights <- c(0, 0.5, 0.5) + c(1, 0, -1) * atan2(pairs[1], pairs[2]) / (2 * pi)
    label <- paste0("mixture of chi-squared on ", df - 2, ", ", df - 1, " and ", df, " df")
  }
  tails <- pchisq(statistic, df + 1 - seq_along(weights), lower.tail = FALSE)
  list(p = if (statistic < 1e-7) 1 else sum(weights * tails), label = label)
}

refuse_irregular <- function(small, large, tool) {
  if (any(tested_null_laws(small, large) != "chi-squared")) {
    abort(tool, " has the wrong null law for no slant, cure or limit, or df = Inf. Use anova().")
  }
}

# Refits both models to samples from the smaller, within a sample_budget().
simulated_tail <- function(statistic, small, large, budget) {
  # A key from the data gives one answer on every call, and other draws for other data.
  key <- c(round(1e3 * statistic), round(abs(small$loglik))) %% 2^32
  layout <- function(fit) with_future_steps(replicated_data(fit$data, "A simulated p-value"))
  layouts <- lapply(list(small, large), layout)
  job <- simulation_job(small, layouts[[1]], key, counted = TRUE)
  maximum <- function(fit, data, number) {
    fit <- refit(fit, data = replicate_data(job, number, data))
    if (is_settled(fit)) fit$objective else NA
  }
  found <- numeric()
  so_far <- function() monte_carlo_tail(statistic - 1e-7, found, budget$stops, least = 50)
  with_progress("Simulating the null law", NA, for (tried in seq_len(budget$most)) {
    maxima <- mapply(maximum, list(small, large), layouts, tried - 1)
    found <- c(found, na.omit(max(2 * diff(maxima), 0)))
    if (budget$stops && so_far()$is_settled) break
  })
  failed <- tried - length(found)
  if (length(found) < 0.95 * tried) warn_of_failures(failed, tried, "The simulated p-value leaves")
  tail <- so_far()
  source <- if (tail$is_far) "extrapolated from" else "simulated from"
  list(
    p = if (length(found) > 0) tail$p else NA_real_,
    label = paste(source, counted(length(found), "sample"))
  )
}
