# Pairs of a unit's rows, and what a Gaussian fit says of their correlation.

# A matrix of the pairs of `members` that share their `units`, and are at most `reach` apart in that
# order. Up to `most` are taken at each distance.
near_pairs <- function(units, members, reach, most = Inf) {
  units <- units[members]
  pairs <- lapply(seq_len(min(reach, max(tabulate(units)) - 1)), function(apart) {
    first <- which(utils::head(units, -apart) == utils::tail(units, -apart))
    first <- first[spread_positions(length(first), most)]
    cbind(members[first], members[first + apart])
  })
  do.call(rbind, c(list(matrix(0L, 0, 2)), pairs))
}

# The latent correlation of each pair of `rows` of long data, at these `values` of the coefficients.
row_correlations <- function(fit, rows, values = usable_coefficients(fit)) {
  long <- fit$data$long
  joint <- joint_at(fit, values)
  if (!any(in_dependence(fit$kinds))) return(numeric(nrow(rows)))
  places <- matrix((long$component %||% long$positions %||% long$unit)[rows], ncol = 2)
  if (!is.null(long$component)) return(correlation_matrix(joint)[places])
  dependence_of(fit)$correlations(joint, places[, 1], places[, 2])
}
