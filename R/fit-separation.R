# Coefficients that are infinite because some cells' predictor is, as in search/separation.h. The
# ends of a cure and of a scale share this.

# `sides` has the sign of each counted cell whose predictor in a `role` may be infinite, and 0 for
# the rest. For each margin that has such cells:
#   flat     orthonormal columns for the directions of theta that change no other cell
#   outward  a row for each cell that they move, with how far each takes it towards its end
#   rows, sides   those of these cells
#   column   the margin's name
separated_cells <- function(layout, role, sides) {
  data <- counted_rows(layout$data)
  present <- !cell_kinds(data)$missing
  Filter(length, lapply(seq_along(data$columns), function(j) {
    at <- margin_positions(data, role, j)
    design <- margin_design(data, layout$bases, role, j)[, layout$free[at], drop = FALSE]
    design <- design * present[, j]
    ended <- sides[, j] != 0
    if (!any(ended) || ncol(design) == 0) return(NULL)
    others <- svd(rbind(design[!ended, , drop = FALSE], diag(0, ncol(design))), 0)
    flat <- others$v[, others$d < 1e-6, drop = FALSE]
    outward <- sides[, j] * design %*% flat
    rows <- which(rowSums(abs(outward)) > 1e-6)
    if (length(rows) == 0) return(NULL)
    list(
      flat = `[<-`(matrix(0, length(layout$free), ncol(flat)), at[layout$free[at]], , flat),
      outward = outward[rows, , drop = FALSE], rows = rows, sides = sides[rows, j],
      column = data$columns[j]
    )
  }))
}

separated_directions <- function(ends) do.call(cbind, lapply(ends, `[[`, "flat"))

# Groups of rows each have a direction of their own, and a threshold in a covariate has not.
are_grouped <- function(ends) {
  all(vapply(ends, function(end) nrow(unique(round(end$outward, 6))) == ncol(end$flat), NA))
}

# For each parameter, the most that it changes a predictor in this role.
term_sizes <- function(layout, role) {
  sizes <- apply(abs(design_of(layout$data, role) %||% matrix(1)), 2, max)
  replace(numeric(length(layout$kinds)), in_role(layout$kinds, role), sizes)
}

# Puts the limits of the `ends` of a role in a vector of coefficients.
separated_limits <- function(values, layout, role, ends) {
  for (end in ends) {
    moves <- from_bases(end$flat, layout) * term_sizes(layout, role)
    lost <- rowSums(abs(moves)) > 1e-6
    limits <- apply(moves[lost, , drop = FALSE], 1, cone_limit, end$outward)
    limits <- replace(numeric(length(lost)), lost, limits)
    values[lost] <- through_links(limits, layout, "from")[lost]
  }
  values
}

# What a coefficient with these `moves` becomes as all of the cells go outward. It must rise with
# them if its moves are a positive combination of theirs (Farkas's lemma). NaN if it can go either
# way.
cone_limit <- function(moves, outward) {
  rows <- unique(round(outward / sqrt(rowSums(outward^2)), 10))
  is_combination <- function(target) {
    gap <- function(weights) c(weights %*% rows) - target
    stats::optim(
      numeric(nrow(rows)), function(weights) sum(gap(weights)^2),
      function(weights) 2 * rows %*% gap(weights),
      method = "L-BFGS-B", lower = 0, control = list(factr = 1, maxit = 1000)
    )$value < 1e-10
  }
  moves <- moves / sqrt(sum(moves^2))
  if (is_combination(moves)) Inf else if (is_combination(-moves)) -Inf else NaN
}
