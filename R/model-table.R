# The table of all blocks of parameters, and what is read from it. `kinds` are the names of blocks.

parameter_blocks <- c(
  predictor_blocks,
  do.call(c, unname(lapply(
    c(all_parts, all_families, dependences, correlation_structures), `[[`, "blocks"
  )))
)
parameter_blocks <- parameter_blocks[!duplicated(names(parameter_blocks))]

block_table <- lapply(
  setNames(nm = c("role", "logarithmic", "null", "null_law", "pairwise", "pictured")),
  function(field) unlist(lapply(parameter_blocks, `[[`, field))
)

block_field <- function(kinds, field) block_table[[field]][kinds]

block_link <- function(block, data, entry = "link") {
  if (is.function(block[[entry]])) block[[entry]](data) else block[[entry]]
}

parameter_range <- function(name, kinds, data) {
  ranges <- matrix(parameter_blocks[[kinds[[name]]]]$range(data), ncol = 2)
  ranges[min(match(name, names(kinds)[kinds == kinds[[name]]]), nrow(ranges)), ]
}

in_role <- function(kinds, role) unname(block_field(kinds, "role") == role)

in_dependence <- function(kinds) in_role(kinds, "dependence")

# The parameters that were estimated at a null value which ends their range, as df = Inf does.
at_null_end <- function(fit) {
  fit$free & by_block(fit$coefficients, fit$kinds, function(block, x) x %in% block$ends)
}

has_null_end <- function(kinds) unname(block_field(kinds, "null_law") == "end")

varying_parameters <- function(fit) fit$free & !at_null_end(fit)

# Calls change(block, values) on each block's part of `x`, and puts the results in their place. `x`
# has an element, or a row, for each parameter.
by_block <- function(x, kinds, change) {
  names(x) <- NULL
  for (kind in kinds[match(kinds, kinds) == seq_along(kinds)]) {
    own <- rep_len(kinds == kind, length(x))
    x[own] <- change(parameter_blocks[[kind]], x[own])
  }
  x
}
