# Ratios and differences of two predictions, and their limits. A `pair` is a list of:
#   grids     those of the rows and of the reference
#   cases     for each of the two, its case in each contrast
#   target    as in predict-targets.R
#   is_ratio  whether it is a ratio. The `gap` is then its log, and otherwise the difference

# As target_limits().
contrast_limits <- function(fit, pair, tails, method) {
  if (method == "wald") warn_of_zero_share(fit, "Wald limits")
  answers <- lapply(pair$grids, function(grid) {
    pair$target$question$answers(fit, grid, usable_coefficients(fit))
  })
  values <- paired_values(pair, answers)
  least <- signif(min(unlist(values), 0, na.rm = TRUE), 4)
  if (pair$is_ratio && least < 0) {
    abort("A ratio needs positive predictions, but one is ", least, ". Use scale = \"difference\".")
  }
  known <- !is.na(values[[1]]) & !is.na(values[[2]])
  same <- known & is_same_case(pair)
  factors <- time_factors(fit, pair, known & !same)
  gaps <- replace(gap_between(values, pair), same, 0)
  gaps[factors$cases] <- factors$logs(usable_coefficients(fit))[factors$cases]
  roots <- normal_roots(tails)
  limits <- if (method == "wald") {
    wald_gap_limits(fit, pair, factors, gaps, roots)
  } else {
    bounding <- bounding_fit(fit, method)
    others <- setdiff(which(known & !same), factors$cases)
    found <- factor_limits(bounding, factors, roots, method)
    found[others, ] <- gap_limits(bounding, pair, answers, others, roots, method)
    found
  }
  limits[same, ] <- 0
  open <- known & is.na(limits)
  warn_of_open_contrasts(sum(rowSums(open[, tails > 0, drop = FALSE]) > 0), method)
  limits[open | (known & tails[col(limits)] == 0)] <- NA
  ends <- gap_range(pair)
  limits <- pmin(pmax(ifelse(is.na(limits), ends, limits), ends[, 1]), ends[, 2])
  table <- cbind(estimate = gaps, lower = limits[, 1], upper = limits[, 2])
  table[!known, ] <- NA
  if (pair$is_ratio) exp(table) else table
}

warn_of_open_contrasts <- function(count, method) {
  if (count == 0) return(invisible())
  warn(
    "boundary", "The limits of ", counted(count, "contrast"), " are the ends of the range, since ",
    if (method == "wald") "the delta method cannot bound what is" else "both predictions are",
    " infinite or zero. Compare an earlier quantile, or the chances of failure by some time."
  )
}

# The two predictions in each contrast, from the answers on each grid.
paired_values <- function(pair, answers) {
  Map(function(x, grid, own) c(pair$target$value(x, grid))[own], answers, pair$grids, pair$cases)
}

gap_between <- function(values, pair) {
  if (pair$is_ratio) values <- lapply(values, function(x) log(pmax(x, 0)))
  values[[1]] - values[[2]]
}

# For each of the two, a column of its least values and one of its greatest.
paired_ranges <- function(pair) {
  Map(function(grid, cases) {
    ends <- lapply(pair$target$range(grid), function(x) rep_len(x, length(grid$at))[cases])
    do.call(cbind, ends)
  }, pair$grids, pair$cases)
}

gap_range <- function(pair) {
  ranges <- paired_ranges(pair)
  ends <- gap_between(list(ranges[[1]], ranges[[2]][, 2:1, drop = FALSE]), pair)
  ifelse(is.na(ends), c(-Inf, Inf)[col(ends)], ends)
}

# Whether each contrast asks the same of two units that are alike, but for the `ignored` role.
is_same_case <- function(pair, ignored = NULL) {
  keys <- Map(function(grid, cases) {
    units <- grid$units
    grid$covariates$predictors[ignored] <- NULL
    rows <- cbind(
      covariate_matrix(grid$covariates)[units$rows, , drop = FALSE], units$given,
      units$long$component, if (anyDuplicated(units$long$unit)) units$long$positions
    )
    by_unit <- lapply(split.data.frame(rows, units_of_rows(units)), c)[grid$unit[cases]]
    Map(c, by_unit, grid$coordinate[cases], grid$ages[cases] %||% 0)
  }, pair$grids, pair$cases)
  steps <- lapply(pair$grids, function(grid) {
    c(covariate_matrix(grid$covariates$steps), grid$covariates$steps$lower)
  })
  identical(unname(steps[[1]]), unname(steps[[2]])) &
    as.logical(mapply(identical, keys[[1]], keys[[2]]))
}

# Where two lifetimes differ only in scale, all their quantiles and their means have one ratio, even
# those that are infinite. Its log is linear in the coefficients. This gives those of the `wanted`
# `cases`, their `logs(values)`, and the `weights` of those in the working parameters.
time_factors <- function(fit, pair, wanted) {
  slopes <- matrix(0, length(fit$kinds), length(wanted))
  offsets <- numeric(length(wanted))
  wanted <- wanted & pair$is_ratio & scales_time(fit$data) & has_terms(fit$data, "scale") &
    pair$target$question$type %in% c("quantile", "mean")
  for (k in seq_len(2 * any(wanted))) {
    grid <- pair$grids[[k]]
    cases <- pair$cases[[k]]
    columns <- margin_columns(fit, grid)[cases]
    is_plain <- is.null(grid$covariates$steps) & !anyDuplicated(units_of_rows(grid$units))
    wanted <- wanted & is_plain & !is.na(columns) & (grid$ages[cases] %||% 0) == 0 &
      !grid$at[cases] %in% 0:1
    scale <- grid$covariates$predictors$scale
    for (i in which(wanted)) {
      at <- margin_positions(fit$data, "scale", columns[i])
      row <- grid$units$rows[grid$unit[cases[i]]]
      slopes[at, i] <- slopes[at, i] + c(1, -1)[k] * scale$design[row, ]
      offset <- if (is.matrix(scale$offset)) scale$offset[row, columns[i]] else scale$offset[row]
      offsets[i] <- offsets[i] + c(1, -1)[k] * (offset %||% 0)
    }
  }
  scaled <- in_role(fit$kinds, "scale")
  slopes <- slopes[scaled, , drop = FALSE]
  weights <- crossprod(working_jacobian(fit)[scaled, , drop = FALSE], slopes)
  flat <- boundary_of(fit)$flat %||% matrix(0, length(fit$kinds))
  wanted <- wanted & colSums(abs(crossprod(flat, weights))) < 1e-6
  list(
    cases = which(wanted & is_same_case(pair, "scale")), weights = weights,
    logs = function(values) c(values[scaled] %*% slopes) + offsets
  )
}

# A row for every contrast, which is NA unless it is one of the `factors`.
factor_limits <- function(fit, factors, roots, method) {
  logs <- factors$logs(usable_coefficients(fit))
  shifts <- logs - c(fit$theta %*% factors$weights)
  quantity <- new_quantity(
    NULL, NULL, function(fit, values) factors$logs(values) - shifts,
    ifelse(seq_along(logs) %in% factors$cases, logs - shifts, NA),
    function(at, cases) at + shifts[cases], certain = FALSE, core = factors$weights
  )
  likelihood_limits(fit, quantity, roots, method, FALSE)
}

# For each of the two, whether it is a quantile under a history. That rises by steps, so its slope
# where it lies says little.
is_stepped <- function(pair) {
  has_steps <- vapply(pair$grids, function(grid) !is.null(grid$covariates$steps), NA)
  has_steps & pair$target$question$type == "quantile"
}

wald_gap_limits <- function(fit, pair, factors, gaps, roots) {
  question <- pair$target$question
  gap_at <- function(values) {
    answers <- lapply(pair$grids, function(grid) question$answers(fit, grid, values))
    found <- gap_between(paired_values(pair, answers), pair)
    replace(found, factors$cases, factors$logs(values)[factors$cases])
  }
  limits <- delta_limits(fit, gap_at, roots, gaps, if (any(is_stepped(pair))) 1 else 1e-3)
  replace(limits, !is.finite(gaps), NA)
}

# The likelihood's limits of the gaps in some `cases`, from the position of bounds/contrast.h.
gap_limits <- function(fit, pair, answers, cases, roots, method) {
  if (length(cases) == 0) return(NA)
  pair$cases <- lapply(pair$cases, `[`, cases)
  question <- pair$target$question
  parts <- Map(function(grid, estimate, is_stepped) {
    # The steps of many cycles would leave the profile as many local maxima.
    if (is_stepped) grid$covariates <- with_mixed_cycles(grid$covariates, grid$ages)
    part <- question$quantity(fit, grid, question, estimate)
    part$origins <- with_unseen_ends(part$origins, fit, part$positions)
    part
  }, pair$grids, answers, is_stepped(pair))
  values_at <- function(positions) {
    paired_values(pair, Map(function(part, at) part$from(at, seq_along(at)), parts, positions))
  }
  origins <- lapply(parts, `[[`, "origins")
  unit <- gap_unit(function(move) values_at(lapply(origins, `+`, move)), pair)
  position <- function(positions) asinh(gap_between(values_at(positions), pair) / unit)
  widest <- pmin(apply(abs(gap_range(pair)), 1, max), if (pair$is_ratio) 700 else 1e100 * unit)
  settled <- Map(is_settled_part, parts, pair$cases, MoreArgs = list(fit, roots, method))
  constant <- Map(function(part, own) part$certain[own], parts, pair$cases)
  grids <- lapply(parts, `[[`, "grid")
  core <- smooth <- list(
    compared = Map(core_compared, list(fit), list(pair), parts, pair$cases, paired_ranges(pair)),
    scales = rbind(unit, asinh(widest / unit)), is_ratio = pair$is_ratio
  )
  for (k in which(is_stepped(pair))) smooth$compared[[k]]$quantities$units$steps$mixed_from[] <- 0
  quantity <- new_quantity(
    grids[[which.max(vapply(grids, function(grid) coordinate_count(grid$units), 0))]], NULL,
    function(fit, values) position(lapply(parts, function(part) part$positions(fit, values))),
    position(origins), function(at, cases) unit[cases] * sinh(at),
    certain = Reduce(`&`, constant) | Reduce(`|`, settled) & is.infinite(position(origins)),
    core = core, smooth = smooth, has_ends = TRUE,
    starts = function(roots, cases) {
      joined_peaks(Map(function(x, own) part_starts(fit, x, own[cases], roots), parts, pair$cases))
    }
  )
  likelihood_limits(fit, quantity, roots, method, FALSE)
}

# About how far a gap moves with the positions of its predictions, well above their rounding.
gap_unit <- function(values_after, pair) {
  linked <- function(move) {
    values <- do.call(cbind, values_after(move))
    if (pair$is_ratio) log(pmax(values, 0)) else values
  }
  finite <- function(x) replace(x, !is.finite(x), 0)
  slopes <- finite(abs(linked(0.01) - linked(-0.01)) / 0.02)
  steepest <- pmax(slopes[, 1], slopes[, 2])
  size <- if (pair$is_ratio) 1 else rowSums(finite(abs(linked(0))))
  # Two chances of zero have neither a slope nor a size.
  least <- pmax(1e-8 * (steepest == 0) * finite(gap_range(pair)[, 2]), 1e-100)
  pmax(sqrt(slopes[, 1] * slopes[, 2]), 1e-2 * steepest, 1e-8 * size, least)
}

# The `cases` of one prediction's quantity, as src/glue_profile.cpp takes them.
core_compared <- function(fit, pair, part, cases, range) {
  is_chance <- identical(pair$target$link, chance_link)
  table <- function(k) {
    path <- part$paths[k, ]
    if (!anyNA(path)) part$from(c(-Inf, path[3] + path[4] * (seq_len(diff(path[1:2])) - 1), Inf), k)
  }
  list(
    quantities = core_quantities(fit, part),
    forms = rbind(
      ifelse(part$certain[cases], 0, cases), part$origins[cases], range[, 1],
      if (is_chance) range[, 2] - range[, 1] else 1, is_chance * if (pair$target$falls) 1 else -1,
      part$type == "quantile" && !is.null(part$grid$covariates$steps)
    ),
    tables = if (!is.null(part$paths)) lapply(cases, function(k) as.double(table(k)))
  )
}

part_limits <- function(fit, part, cases, roots, method) {
  walks <- quantity_walks(cases, roots, core_origins(part$origins[cases], part))
  walked_limits(fit, part, core_quantities(fit, part), walks, method)
}

# Whether a prediction is at an end of its range, and the data leave it no other value.
is_settled_part <- function(part, cases, fit, roots, method) {
  ended <- unique(cases[is.infinite(part$origins[cases]) & !part$certain[cases]])
  if (length(ended) == 0 || !any(fit$free)) return(logical(length(cases)))
  inward <- -sign(part$origins[ended]) * max(abs(roots[is.finite(roots)]))
  cases %in% ended[part_limits(fit, part, ended, inward, method)$position == part$origins[ended]]
}

# A contrast has no slope where one of its predictions is infinite or a chance is all but sure, and
# with a cure or a stress it can leap. So its profile may start at the limits of those predictions.
part_starts <- function(fit, part, cases, roots) {
  is_remote <- abs(part$origins[cases]) > if (part$rising < 0) 6 else 700
  wanted <- !part$certain[cases] &
    (is_remote | !is.null(part$paths) | length(endless_ends(fit)) > 0)
  walks <- unique(cbind(cases, 0.999 * abs(roots))[wanted, , drop = FALSE])
  roots <- c(-walks[, 2], walks[, 2])
  theta <- matrix(0, length(fit$theta), 0)
  if (any(wanted)) theta <- part_limits(fit, part, rep(walks[, 1], 2), roots, "profile")$theta
  found <- !is.na(colSums(theta))
  theta <- theta[, found, drop = FALSE]
  list(
    theta = theta, usable = if (any(found)) from_working(theta, fit) else theta,
    fall = roots[found]^2 / 2, sides = matrix(0, length(fit$sides), sum(found))
  )
}
