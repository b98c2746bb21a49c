# The imagined unit of each of some `cells` of a request's result, as the core reads them. It has
# the values that are given, and positive `factors` where a lifetime is asked about.
imagined_units <- function(fit, request, cells, moments) {
  units <- (if (is.null(fit$data$long)) wide_units else long_units)(request, cells, fit$data)
  rows <- (units$rows - 1) %% request$covariates$size + 1
  predictor <- function(x) select_parts(list(design = x$design, offset = x$offset), rows)
  data <- c(predictor(request$covariates), list(
    shape = predictor(request$covariates$shape), long = units$long,
    lower = replace(units$given, is.na(units$given), 0),
    upper = replace(units$given, is.na(units$given), Inf)
  ))
  types <- c(median = 0, quantile = 0, survival = 1, hazard = 2, density = 3, mean = 4)
  list(
    units = core_sample(data, fit$bases), factors = units$factors + 0,
    type = types[[request$type]], at = request$points[cells],
    survived = request$ages[cells] %||% 0, moment = moments
  )
}

wide_units <- function(request, cells, data) {
  where <- arrayInd(cells, c(length(request$at), request$size, length(request$responses)))
  given <- factors <- matrix(0, length(cells), length(data$columns))
  given[] <- NA
  if (!is.null(request$given)) {
    given[, request$conditions] <- request$given[(where[, 2] - 1) %% nrow(request$given) + 1, ]
  }
  if (request$system) {
    factors[] <- rep(1 / request$factors, each = length(cells))
  } else {
    factors[cbind(seq_along(cells), request$targets[where[, 3]])] <- 1
  }
  list(rows = where[, 2], given = given, factors = factors)
}

long_units <- function(request, cells, data) {
  members <- do.call(rbind, lapply(request$groups, group_members, request))
  members <- members[members[, "cell"] %in% cells, , drop = FALSE]
  unit <- match(members[, "cell"], cells)
  members <- members[order(unit), , drop = FALSE]
  list(
    rows = members[, "row"], given = members[, "given", drop = FALSE],
    factors = members[, "asked", drop = FALSE],
    long = list(
      starts = c(0L, cumsum(tabulate(unit, length(cells)))), members = seq_along(unit),
      component = if (!is_exchangeable(data)) as.integer(members[, "coordinate"])
    )
  )
}

# A row for each lifetime that is given or asked about in each of a group's cells.
group_members <- function(group, request) {
  cells <- group_cells(group, request)
  size <- length(group$coordinates)
  check_size(length(cells), size, Inf)
  where <- arrayInd(
    seq_len(size * length(cells)), c(size, length(request$at), nrow(group$rows), ncol(cells))
  )
  given <- array(NA_real_, dim(group$rows))
  if (!is.null(group$given)) given[, group$conditions] <- group$given
  targets <- setdiff(seq_len(size), group$conditions)
  members <- cbind(
    cell = rep(c(cells), each = size), row = group$rows[where[, c(3, 1), drop = FALSE]],
    coordinate = group$coordinates[where[, 1]], given = given[where[, c(3, 1), drop = FALSE]],
    asked = request$system | where[, 1] == targets[where[, 4]]
  )
  members[members[, "asked"] == 1 | !is.na(members[, "given"]), , drop = FALSE]
}

# For each cell, E Z^2 if it is the mean of one lifetime whose score has a law that no parameter
# changes. Otherwise NaN, and the core integrates.
mean_moments <- function(fit, request) {
  moments <- array(NaN, dim(request$points))
  size <- coordinate_count(fit$data)
  conditional <- !is.null(request$given) ||
    any(vapply(request$groups, function(group) !is.null(group$given), NA))
  if (request$type != "mean" || conditional || (request$system && size > 1)) return(c(moments))
  moved <- from_working(matrix(fit$theta + 0.01 * (fit$free & in_dependence(fit$kinds))), fit)
  joints <- lapply(list(usable_coefficients(fit), c(moved)), joint_at, fit = fit)
  known <- vapply(seq_len(size), function(j) {
    laws <- lapply(joints, score_law, j)
    settled <- is_plain_score(laws[[1]]) && identical(laws[[1]], laws[[2]])
    if (settled) latent_moment(laws[[1]]$generator, 2) else NaN
  }, 0)
  if (!is.null(fit$data$long)) known <- if (length(unique(known)) == 1) known[1] else NaN
  moments[] <- rep(known, each = nrow(moments))
  # Having survived does not make an infinite mean finite.
  c(replace(moments, which(request$ages > 0 & moments < Inf), NaN))
}
