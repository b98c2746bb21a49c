# Floors under a correlation that all the rows of a cluster share.
#
# At rho = -1 / (m - 1), the scores of a unit of m rows must sum to zero. If few units are that
# large, the margins can make them do so, and the likelihood then has no bound. That is no estimate,
# so such a fit keeps a floor for each rho, which its refits and profiles may not pass.
#
# A floor is found as an eigenvalue, 1 + (m - 1) rho, which is 1 at independence and 0 at that end.

# The regular maximum with its `floors`, or else the fit on them. `fit` had none, and
# `again(changes, held, from)` fits a changed model.
with_floors <- function(fit, again) {
  design <- if (any(is_shared_rho(fit) & fit$free)) floor_design(fit)
  if (!any(design$is_exposed) || !is.finite(fit$objective)) return(fit)
  # Censoring can leave a finite supremum there, which is an estimate if several units share in it.
  if (any(has_sunk(fit, design) & !design$is_few & fit$converged)) return(fit)
  if (any(has_sunk(fit, design))) fit <- lower_maximum(fit, design, again) %||% fit
  if (any(has_sunk(fit, design))) fit <- descent_to_floors(fit, design, again)
  replace(fit, "floors", list(floors_under(fit, design, again)))
}

unit_eigenvalues <- function(fit, design, values = fit$coefficients) {
  1 + design$others * unname(values[is_shared_rho(fit)])
}

as_floors <- function(least, design) ifelse(design$is_exposed, (least - 1) / design$others, -Inf)

has_sunk <- function(fit, design, values = fit$coefficients) {
  design$is_exposed & fit$status != "converged" & unit_eigenvalues(fit, design, values) < 0.01
}

# The best regular maximum that the search passed over, if any.
lower_maximum <- function(fit, design, again) {
  for (values in asplit(fit$search$coefficients, 2)) {
    if (!all(is.finite(values)) || any(has_sunk(fit, design, values))) next
    changes <- list(control = replace(fit$control, "search", FALSE))
    found <- again(changes, from = c(values)[fit$free])
    if (found$status == "converged") return(replace(found, "control", list(fit$control)))
  }
}

# The floors come down from zero in steps, so that no local maximum is passed on the way.
descent_to_floors <- function(fit, design, again) {
  is_sinking <- has_sunk(fit, design)
  lowest <- ifelse(is_sinking, design$fallback, usual_eigenvalues(fit, design))
  least <- ifelse(is_sinking, 1, lowest)
  while (any(is_sinking)) {
    fit <- again(list(floors = as_floors(least, design)))
    is_sinking <- at_floor(fit)[is_shared_rho(fit)] & least > lowest
    least[is_sinking] <- pmax(0.7 * least, lowest)[is_sinking]
  }
  fit
}

usual_eigenvalues <- function(fit, design) pmin(design$usual, unit_eigenvalues(fit, design) / 2)

# The floor under a regular maximum rises until the likelihood there is the lower.
floors_under <- function(fit, design, again) {
  own <- which(is_shared_rho(fit))
  estimates <- unit_eigenvalues(fit, design)
  least <- usual_eigenvalues(fit, design)
  is_inside <- design$is_exposed & !at_floor(fit)[own]
  floors <- ifelse(is_inside, as_floors(least, design), parameter_floors(fit)[own])
  is_near <- -diag(fit$hessian)[own] * ((estimates - least) / design$others)^2 < 100
  for (k in which(is_inside & is_near & fit$converged)) {
    for (attempt in 1:6) {
      changes <- list(floors = floors, control = replace(fit$control, "search", FALSE))
      held <- again(changes, setNames(floors[k], names(fit$kinds)[own[k]]))
      if (!isTRUE(held$objective > fit$objective)) break
      least[k] <- min(sqrt(least[k] * estimates[k]), 1)
      floors[k] <- as_floors(least, design)[k]
    }
  }
  floors
}

# For each rho:
#   others            the rows of its largest unit, less one
#   is_few            whether one unit has that size; or some that have it are wholly observed, and
#                     the margins have a parameter for each of those
#   is_exposed        whether they nearly have one for every unit of that size, as a resample may
#   usual, fallback   its floor under a regular maximum, and where there is none
floor_design <- function(fit) {
  data <- counted_rows(fit$data)
  sizes <- unit_sizes(data$long)
  if (all(sizes == sizes[1])) return(NULL)
  own <- which(is_shared_rho(fit))
  level <- row_positions(data)[first_rows(data)] %||% numeric(length(sizes))
  parameters <- sum(fit$free & !in_dependence(fit$kinds))
  weights <- unit_weights(data)
  is_seen <- tabulate(row_units(data)[cell_kinds(data)$observed], length(sizes)) == sizes
  parts <- lapply(seq_along(own), function(k) {
    others <- -1 / parameter_range(names(fit$kinds)[own[k]], fit$kinds, fit$data)[1]
    rows <- sizes[level == k - 1]
    largest <- sum(rows > others + 0.5)
    seen <- sum(rows > others + 0.5 & is_seen[level == k - 1])
    is_exposed <- fit$free[[own[k]]] && largest > 0 && largest <= 4 * parameters
    balance <- function(few) {
      if (is_exposed) balancing_eigenvalue(rows, weights[level == k - 1], few / largest) else 1
    }
    list(
      others = others, is_exposed = is_exposed,
      is_few = largest == 1 || seen %in% seq_len(parameters),
      usual = balance(min(largest, parameters)), fallback = balance(largest)
    )
  })
  do.call(Map, c(list(c), parts))
}

# Where a `share` of the largest units has as much information on rho as all the other units. Below
# it they outweigh those, and the likelihood turns upward.
balancing_eigenvalue <- function(sizes, weights, share) {
  totals <- rowsum(weights, sizes)[, 1]
  others <- sort(unique(sizes)) - 1
  signs <- ifelse(others == max(others), 1 - 2 * share, 1)
  grid <- 0.5 * 0.95^(0:100)
  rho <- (grid - 1) / max(others)
  information <- others^2 / (1 + outer(others, rho))^2 + outer(others, (1 - rho)^-2)
  grid[match(TRUE, colSums(signs * totals * information) < 0, length(grid))]
}
