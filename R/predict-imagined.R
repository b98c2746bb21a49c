# The imagined units that a grid asks about. They are a list of:
#   rows   the row of the covariates for each of their rows
#   given  a matrix of the known lifetimes in those rows, with NA for the rest (see given_limits())
#   long   as for a fit's data

# The matrix `rows` has a row for each unit. For long data it has a column for each coordinate, with
# NA where the unit lacks that. `given` and any `positions` have a value for each unit and
# coordinate.
imagined_units <- function(fit, rows, given = NA_real_, positions = NULL) {
  data <- fit$data
  if (is.null(data$long)) {
    return(list(rows = c(rows), given = array(given, c(nrow(rows), length(data$columns)))))
  }
  present <- which(!is.na(t(rows)), arr.ind = TRUE)[, 2:1, drop = FALSE]
  long <- consecutive_units(
    tabulate(present[, 1], nrow(rows)), ncol(rows), if (!has_clusters(data)) present[, 2],
    positions[present]
  )
  dependence_of(fit)$check_new_units(joint_at(fit, usable_coefficients(fit)), long)
  list(rows = rows[present], given = cbind(array(given, dim(rows))[present]), long = long)
}

# The `long` of units that have these `sizes`, and whose rows come in order.
consecutive_units <- function(sizes, coordinates, component, positions) {
  list(
    unit = rep(seq_along(sizes), sizes), members = seq_len(sum(sizes)), size = coordinates,
    starts = c(0L, cumsum(sizes)), component = component, positions = positions
  )
}

# A unit that is `chosen` twice becomes two.
copied_units <- function(units, chosen) {
  long <- units$long
  rows <- chosen
  if (!is.null(long)) {
    sizes <- unit_sizes(long)[chosen]
    rows <- sequence(sizes, long$starts[chosen] + 1L)
    long <- consecutive_units(sizes, long$size, long$component[rows], long$positions[rows])
  }
  list(rows = units$rows[rows], given = units$given[rows, , drop = FALSE], long = long)
}

units_of_rows <- function(units) units$long$unit %||% seq_along(units$rows)

# The distribution of a grid's units, which may have more rows than any that was fitted.
imagined_law <- function(fit, grid, values) {
  law <- law_rows(distribution_at(fit, grid$covariates, values), grid$units$rows)
  law$long <- grid$units$long
  law$model$coordinates <- if (!is.null(law$long)) max(law$model$coordinates, law$long$size)
  law
}

# The units as the core's profiles take them, with their designs on the fit's bases.
imagined_sample <- function(fit, grid) {
  units <- grid$units
  data <- c(
    select_parts(covariate_parts(grid$covariates), units$rows),
    given_limits(units$given), list(long = units$long, weights = grid$counts)
  )
  c(core_sample(data, fit$bases, fit$data), grid["time_units"])
}

# For each case, the first that asks the same of a unit with the same covariates.
first_like_cases <- function(grid) {
  units <- grid$units
  first <- seq_along(units$rows)
  if (is.null(grid$covariates$steps) && (is.null(units$long) || all(unit_sizes(units$long) == 1))) {
    covariates <- covariate_matrix(grid$covariates)[units$rows, , drop = FALSE]
    first <- first_like_rows(cbind(covariates, units$given, units$long$component))
  }
  first_like_rows(cbind(first[grid$unit], grid$coordinate, grid$at, grid$ages, grid$reaches))
}

# Each unit's probabilities are of as many censored lifetimes as its entry in `counts`.
check_joined_cells <- function(fit, counts) {
  most <- dependence_of(fit)$most_censored(fit$data)
  if (all(counts <= most)) return(invisible())
  abort(
    "This takes the joint probability of ", max(counts), " censored or unknown lifetimes of one ",
    "unit, past the limit of ", most, " under this dependence. Leave some of them out."
  )
}
