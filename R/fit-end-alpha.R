# Infinite alpha. A latent score is u sqrt(t) - v / sqrt(t), and the likelihood may be greatest on
# the edge u = 0, where alpha and beta are infinite, or on v = 0, where alpha is infinite and beta
# is zero. A `side` is 1 for the first, -1 for the second, and 0 for neither.
#
# A group of cells can reach an edge when its indicator is in the span of both formulas. A fit's
# `edges` has a column for each such group: its margin, and the positions in theta of the shape and
# the scale coefficient that belong to it alone. At an edge, theta is finite but so far out that it
# gives the limit's probabilities to full precision.

has_edges <- function(data) unlist(margin_field(data, "has_edges"), use.names = FALSE)

is_at_edge <- function(fit) any(fit$sides != 0)

# Adds the `edges` to a layout, and turns its bases so that each group has coefficients of its own.
with_edges <- function(layout, data, free) {
  groupings <- if (has_terms(data, "scale")) term_groupings(formula_model(data, "shape"))
  roles <- c(shape = "shape", scale = "scale")
  for (j in which(has_edges(data))) {
    at <- lapply(roles, margin_positions, data = data, j = j)
    own <- lapply(at, function(at) free[at])
    if (!all(any(own$shape), any(own$scale))) next
    groups <- 1
    intercepts <- leads_with_intercept(design_of(data, "shape"), own$shape) &&
      leads_with_intercept(design_of(data, "scale"), own$scale)
    if (length(groupings) > 0 || !intercepts) {
      leading <- spanned_groups(groupings, lapply(roles, function(role) {
        margin_design(data, layout$bases, role, j)[, own[[role]], drop = FALSE]
      }))
      groups <- seq_len(ncol(leading$shape))
      if (length(groups) == 0) next
      for (role in roles[lengths(layout$bases[roles]) > 0]) {
        basis <- layout$bases[[role]][[j]]
        kept <- own[[role]]
        rest <- qr.Q(qr(leading[[role]]), complete = TRUE)[, -groups, drop = FALSE]
        basis[kept, kept] <- basis[kept, kept, drop = FALSE] %*% cbind(leading[[role]], rest)
        layout$bases[[role]][[j]] <- structure(basis, indicators = which(kept)[groups])
      }
    }
    first <- function(role) at[[role]][own[[role]]][groups]
    found <- rbind(margin = j, shape = first("shape"), scale = first("scale"))
    layout$edges <- cbind(layout$edges, found)
  }
  layout
}

# A fit's layout when only these parameters are `free`. An edge needs both of its coefficients.
with_free <- function(fit, free) {
  movable <- free[fit$edges["shape", ]] & free[fit$edges["scale", ]]
  fit$edges <- if (any(movable)) fit$edges[, movable, drop = FALSE]
  replace(fit, "free", list(free))
}

# The most groups, from any one grouping, whose indicators both orthonormal `designs` span. For each
# design, the result has a column of each indicator's coefficients.
spanned_groups <- function(groupings, designs) {
  n <- nrow(designs[[1]])
  candidates <- lapply(c(unname(groupings), list(rep(1L, n))), function(group) {
    sums <- lapply(c(designs, list(share = rep(1, n))), function(x) t(rowsum(x, group)) / n)
    spanned <- function(sums) {
      Reduce(`&`, lapply(sums[1:2], function(x) colSums(x^2) > c(sums$share) * (1 - 1e-8)))
    }
    # The levels that are not spanned one by one may be so together.
    rest <- !spanned(sums)
    if (any(rest)) {
      sums <- lapply(sums, function(x) cbind(x[, !rest, drop = FALSE], x %*% rest))
    }
    lapply(sums[1:2], function(x) unname(x[, spanned(sums), drop = FALSE]))
  })
  candidates[[which.max(vapply(candidates, function(found) ncol(found$shape), 0))]]
}

# The side of each cell that `covariates` describe.
cell_sides <- function(layout, covariates, sides) {
  result <- matrix(0, covariates$size, length(layout$data$columns))
  for (e in which(sides != 0)) {
    j <- layout$edges["margin", e]
    column <- match(layout$edges["scale", e], margin_positions(layout$data, "scale", j))
    basis <- layout$bases$scale[[j]]
    member <- if (is.null(basis)) 1 else design_of(covariates, "scale") %*% basis[, column]
    result[, j] <- result[, j] + sides[e] * member
  }
  sign(round(result, 6))
}

# Orthonormal columns for the directions of theta that leave the likelihood at an edge unchanged.
# A cell there depends only on log alpha less its side times half its log beta.
flat_directions <- function(layout, sides) {
  data <- step_rows(counted_rows(layout$data))
  side <- cell_sides(layout, own_covariates(data), sides)
  present <- !cell_kinds(data)$missing
  do.call(cbind, lapply(unique(layout$edges["margin", sides != 0]), function(j) {
    shape <- margin_design(data, layout$bases, "shape", j) * present[, j]
    scale <- margin_design(data, layout$bases, "scale", j) * present[, j]
    gram <- crossprod(cbind(shape, -side[, j] * scale / 2)) +
      crossprod(cbind(0 * shape, (side[, j] == 0) * scale))
    at <- c(margin_positions(data, "shape", j), margin_positions(data, "scale", j))
    free <- layout$free[at]
    found <- eigen(gram[free, free], symmetric = TRUE)
    flat <- found$vectors[, found$values < 1e-11 * found$values[1], drop = FALSE]
    `[<-`(matrix(0, length(layout$free), ncol(flat)), at[free], , flat)
  }))
}

# What each coefficient becomes at these sides: Inf or -Inf on the scale of its link, NaN if it is
# not determined, and otherwise 0.
edge_limits <- function(layout, sides) {
  data <- step_rows(layout$data)
  sizes <- rep(1, length(layout$free))
  for (role in margin_roles(data)) {
    sizes[in_role(layout$kinds, role)] <- apply(abs(design_of(data, role) %||% matrix(1)), 2, max)
  }
  active <- which(sides != 0)
  outward <- matrix(0, length(sizes), length(active))
  outward[cbind(layout$edges["shape", active], seq_along(active))] <- 1
  outward[cbind(layout$edges["scale", active], seq_along(active))] <- sides[active]
  outward <- from_bases(outward, layout) * sizes
  up <- rowSums(outward > 1e-6) > 0
  down <- rowSums(outward < -1e-6) > 0
  flat <- rowSums(abs(from_bases(flat_directions(layout, sides), layout))) * sizes > 1e-6
  ifelse(up | down, ifelse(up, Inf, 0) - ifelse(down, Inf, 0), ifelse(flat, NaN, 0))
}

infinite_alpha <- function(fit) {
  if (!is_at_edge(fit)) return(NULL)
  # Unless beta is the median, the share that never fails is not a half.
  is_half <- is_scale_median(fit, has_edges(fit$data))
  quantiles <- c("low quantiles", "high quantiles")
  if (is_half) {
    quantiles <- c("quantiles below the median", "quantiles above the median")
  }
  quantiles[1] <- paste0(quantiles[1], ", such as the B10 life,")
  sound <- paste(quantiles[c(1, -1) %in% fit$sides], collapse = " or ")
  new_boundary(
    "alpha is infinite", edge_advice(fit, if (is_half) "half the" else "some"),
    "Use confint() or predict().", ", taking alpha as known to be infinite",
    lost = !is.finite(edge_limits(fit, fit$sides)), flat = flat_directions(fit, fit$sides),
    instant = any(fit$sides < 0), action = "Use predict(), and confint() for one-sided intervals.",
    assurance = paste(
      "Reliabilities, hazards, the finite coefficients and", sound, "are still determined."
    )
  )
}

edge_advice <- function(fit, share) {
  data <- counted_rows(fit$data)
  side <- cell_sides(fit, own_covariates(data), fit$sides)
  sentence <- function(sign, beta, fate) {
    rows <- colSums(side == sign)
    some <- ifelse(rows < nrow(side), paste(rows, "rows of "), "")
    where <- toString(paste0(some, "`", data$columns, "`")[rows > 0])
    if (any(rows > 0)) {
      paste0("For ", where, ", beta is ", beta, ", and ", share, " ", fate)
    }
  }
  open <- names(fit$kinds)[is.nan(fit$coefficients) & !in_dependence(fit$kinds)]
  fates <- c("units never fail.", "units fail at once.")
  if (is_complete(data)) fates <- c("values are infinite.", "values are zero.")
  paste(collapse = " ", c(
    "The likelihood is greatest where alpha is infinite.",
    sentence(1, "infinite too", fates[1]), sentence(-1, "zero", fates[2]),
    if (length(open) > 0) paste0("The data do not determine ", quoted(open), ", shown as NaN.")
  ))
}

# Complete data have no edges. Yet with a few long units the likelihood can rise towards one, as a
# correlation near 1 puts every unit in the half of that law whose lifetimes are finite.
can_rise_to_edge <- function(fit) {
  has_clusters(fit$data) && is_complete(fit$data) && has_edges(fit$data) && fit$free[1] &&
    any(in_dependence(fit$kinds))
}

has_risen_to_edge <- function(fit) !fit$converged && can_rise_to_edge(fit) && fit$theta[1] > 7

# If the likelihood is higher there than at a fit's finite maximum, the fit gets a `most_shape`: the
# log alpha at which its profile is lowest between the two. Profiles and tests keep below that.
with_most_shape <- function(fit) {
  is_open <- fit$control$search && fit$converged && fit$method == "mle" && can_rise_to_edge(fit)
  # Each unit pays log(2) at the edge, so with many the valley is too deep for a limit to cross.
  if (!is_open || has_terms(fit$data, "shape") || unit_count(fit$data) > 200) return(fit)
  held <- replace(fit, "free", list(replace(fit$free, 1, FALSE)))
  problem <- optimization_problem(counted_rows(fit$data), held, held, fit$coefficients)
  problem$start <- fit$theta
  problem$control$search <- FALSE
  shapes <- fit$theta[1] + 0.02 * 1.5^(0:14)
  values <- cpp_profile_values(
    problem, list(place = 0, range = c(-Inf, Inf)), list(below = numeric(), above = shapes), FALSE,
    thread_count()
  )$above
  fit$most_shape <- if (values[15] > fit$objective) shapes[which.min(values)]
  fit
}

alpha_end <- new_end(
  noun = function(fit) if (!is.null(fit$edges)) "infinite alpha",
  prepare = function(layout, data, free) {
    # Complete lifetimes rule out a distribution in which half are infinite, or zero.
    if (is_complete(data)) layout else with_edges(layout, data, free)
  },
  limits = function(values, layout, peaks) {
    if (all(peaks$sides == 0)) return(values)
    for (alike in rows_by_pattern(t(peaks$sides))) {
      sides <- peaks$sides[, alike[1]]
      if (all(sides == 0)) next
      limits <- edge_limits(layout, sides)
      moved <- !is.finite(limits)
      values[moved, alike] <- through_links(limits, layout, "from")[moved]
    }
    values
  },
  boundary = infinite_alpha,
  improper = function(fit) if (is_at_edge(fit)) "alpha infinite, half"
)
