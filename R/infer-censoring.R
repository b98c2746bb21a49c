# The model of censoring that ?bootstrap_smvbs states, as the tables of simulation/censoring.h.

# NULL if every lifetime was seen to end. If weights are `counted`, each is drawn as so many units.
censoring_scheme <- function(fit, data, counted = FALSE) {
  # Dependent lifetimes are redrawn until their unit outlasts its entries.
  if (!is.null(data$entry) && any(in_dependence(fit$kinds))) {
    entered <- data
    entered[c("lower", "upper", "entry")] <- list(data$entry, array(Inf, dim(data$entry)), NULL)
    chances <- exp(row_likelihood(fit, entered)$values)
    if (min(chances) < 1e-6) {
      abort(
        "Truncated data cannot be simulated from this fit, under which the ", unit_noun(data),
        " at row ", row_label(data, first_rows(data)[which.min(chances)]), " had a chance of ",
        signif(min(chances), 2), " to outlast its entry. Check that entry, or resample with ",
        "bootstrap_smvbs(type = \"nonparametric\")."
      )
    }
  }
  if (is.null(data$upper)) return(NULL)
  if (!is.null(data$modes)) data <- unit_lives(data)
  cells <- scheme_cells(data)
  joint <- unit_follow_up(cells, data)
  # If some units never fail, or fail at once, their censoring times must be finite and positive.
  bounded <- is_improper(fit)
  if (is.null(joint)) {
    end <- limit_law(cells$last - cells$entry, cells$right, cells$weight, cells$stratum, bounded)
    end$known <- ifelse(cells$right | cells$once, cells$last, NA_real_)
  } else {
    end <- limit_law(joint$span, joint$ended, unit_weights(data), joint$stratum, bounded)
    end[c("from", "to")] <- list(end$from[cells$unit], end$to[cells$unit])
    end$known <- ifelse(joint$ended[cells$unit], joint$known, NA_real_)
  }
  instant <- boundary_of(fit)$instant
  start <- limit_law(-cells$first, cells$left, cells$weight, cells$stratum, instant)
  start$values <- pmax(-start$values, 0)
  start$known <- ifelse(cells$left, cells$first, NA_real_)
  list(
    end = end, start = start, inspections = inspection_gaps(cells), shared = !is.null(joint),
    competing = isTRUE(joint$competing), counted = counted && !is.null(data$weights)
  )
}

# A row for each cell, with the `first` and `last` time at which it is known to have been looked at.
scheme_cells <- function(data) {
  kinds <- lapply(cell_kinds(data), c)
  lower <- c(data$lower)
  upper <- c(data$upper)
  cells <- data.frame(
    lower, upper, kinds, entry = c(data$entry %||% 0), unit = row_units(data),
    weight = row_weights(data) * !kinds$missing, first = ifelse(lower > 0, lower, upper),
    last = ifelse(upper < Inf, upper, lower), right = kinds$censored & upper == Inf,
    left = kinds$censored & lower == 0, stratum = 0, once = FALSE, inspected = 0
  )
  cells$entry[is.na(cells$entry) | cells$missing] <- 0
  between <- cells$censored & !cells$left & !cells$right
  covariates <- row_covariates(data)
  for (own in coordinate_cells(data)) {
    rows <- (own - 1) %% nrow(covariates) + 1
    cells$stratum[own] <- max(cells$stratum) +
      covariate_strata(covariates[rows, , drop = FALSE], cells$weight[own])
    totals <- colSums(cbind(between, cells$observed)[own, , drop = FALSE] * cells$weight[own])
    cells$once[own] <- sum(totals) == 0
    cells$inspected[own] <- if (sum(totals) == 0) 1 else totals[1] / sum(totals)
  }
  cells$inspected[between | cells$observed] <- between[between | cells$observed]
  cells
}

# Numbers the distinct rows, unless they make groups too small to borrow within.
covariate_strata <- function(covariates, weights) {
  groups <- rows_by_pattern(signif(covariates, 10))
  if (5 * length(groups) > sum(weights)) return(rep(1, length(weights)))
  replace(weights, unlist(groups), rep(seq_along(groups), lengths(groups)))
}

# NULL unless the cells of each unit can have had one end of follow-up. Otherwise, for each unit:
# the `span` for which it was followed, and whether that `ended` it; and for each cell, that end.
unit_follow_up <- function(cells, data) {
  if (coordinate_count(data) == 1 || any(cells$once)) return(NULL)
  total <- function(x) c(rowsum(x + 0, cells$unit))
  spans <- cells$last - cells$entry
  span <- c(tapply(spans, cells$unit, max))
  reached <- spans >= span[cells$unit] * (1 - 1e-9)
  if (!all(reached[cells$right])) return(NULL)
  failures <- total(cells$observed)
  competing <- all(cells$missing | reached & (cells$observed | cells$right)) && all(failures <= 1)
  covariates <- rowsum(row_covariates(data), row_units(data)) / tabulate(row_units(data))
  list(
    span = span, ended = if (competing) failures == 0 else total(cells$right) > 0,
    known = ifelse(cells$right, cells$last, cells$entry + span[cells$unit]),
    stratum = covariate_strata(covariates, unit_weights(data)), competing = competing
  )
}

# The Kaplan-Meier estimate, in each stratum, of a censoring time that is `seen` at some `times` and
# exceeds the rest. Stratum s has the cumulative probabilities from s - 1 to s. What is left over
# lies at infinity, or if `bounded` at the last time.
limit_law <- function(times, seen, weights, stratum, bounded) {
  from <- numeric(length(times))
  tables <- list()
  beyond <- if (bounded) max(times[weights > 0]) else Inf
  for (own in split(seq_along(times), stratum)) {
    limits <- sort(unique(times[own][seen[own] & weights[own] > 0]))
    passed <- findInterval(times[own], limits, left.open = TRUE)
    bins <- seq_along(limits)
    totals <- function(at) rowsum(c(weights[own], 0, 0 * bins), c(at, 0, bins))[bins + 1]
    # A failure at a limit comes before it.
    at_risk <- rev(cumsum(rev(totals(passed + seen[own]))))
    ends <- totals((passed + 1) * seen[own])
    cumulative <- stratum[own[1]] - c(1, cumprod(pmax(1 - ends / at_risk, 0)), 0)
    from[own] <- cumulative[passed + 1]
    tables[[length(tables) + 1]] <- cbind(c(limits, beyond), cumulative[-1])
  }
  tables <- do.call(rbind, tables)
  list(from = from, to = stratum + 0, values = tables[, 1], cumulative = tables[, 2])
}

# A gap is seen about as often as it is wide, so its weight is divided by its width.
inspection_gaps <- function(cells) {
  tables <- lapply(split(cells, cells$stratum), function(own) {
    if (own$once[1] || all(own$inspected == 0)) return(matrix(0, 0, 3))
    seen <- own[own$censored & !own$right & own$weight > 0, ]
    merged <- merged_rows(cbind(seen$lower, seen$upper), seen$weight)
    rows <- thinned(merged, 2000)
    weights <- if (length(rows) < length(merged$rows)) 1 else merged$weights
    gaps <- cbind(seen$lower[rows], seen$upper[rows], weights / (seen$upper - seen$lower)[rows])
    # Where no failure was found, the nearest known inspections stand in.
    visits <- sort(unique(c(0, gaps[, 1:2], own$lower[own$right])))
    open <- findInterval(visits, sort(gaps[, 1])) == findInterval(visits, sort(gaps[, 2]))
    rbind(gaps, cbind(visits, c(visits[-1], Inf), 1)[open, , drop = FALSE])
  })
  last <- cumsum(vapply(tables, nrow, 0))
  tables <- do.call(rbind, tables)
  list(
    chance = cells$inspected, first = c(0, last)[cells$stratum], last = last[cells$stratum],
    lower = tables[, 1], upper = tables[, 2], weight = tables[, 3]
  )
}
