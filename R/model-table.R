# The table of all blocks of parameters, and what is read from it. `kinds` are the names of blocks.

parameter_blocks <- c(
  predictor_blocks,
  do.call(c, unname(lapply(
    c(all_parts, all_families, dependences, correlation_structures), `[[`, "blocks"
  )))
)
parameter_blocks <- parameter_blocks[!duplicated(names(parameter_blocks))]

block_table <- lapply(
  setNames(nm = c(
    "role", "logarithmic", "null", "null_law", "pairwise", "pictured", "ordered", "shared"
  )),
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

is_shared_rho <- function(fit) has_clusters(fit$data) & unname(block_field(fit$kinds, "shared"))

# For each parameter, its floor from fit-floors.R, or minus infinity.
parameter_floors <- function(fit) {
  floors <- rep(-Inf, length(fit$kinds))
  if (is.null(fit$floors)) floors else replace(floors, is_shared_rho(fit), fit$floors)
}

at_floor <- function(fit) {
  floors <- parameter_floors(fit)
  fit$free & floors > -Inf & unname(fit$coefficients) == floors
}

# The parameters that were estimated at a null value which ends their range, as df = Inf does, or
# on a floor.
at_null_end <- function(fit) {
  ended <- by_block(fit$coefficients, fit$kinds, function(block, x) x %in% block$ends)
  ended <- ended | unname(block_field(fit$kinds, "ordered") & fit$coefficients == 0)
  fit$free & replace(ended, setdiff(tied_pair(fit), free_tie(fit)[1]), TRUE) | at_floor(fit)
}

# The places of two ordered parameters, if they are equal and above zero. They then act as one.
tied_pair <- function(fit) {
  at <- unname(which(block_field(fit$kinds, "ordered")))
  if (isTRUE(diff(fit$coefficients[at]) == 0 & fit$coefficients[at[1]] > 0)) at
}

# The same, if both were estimated.
free_tie <- function(fit) if (all(fit$free[tied_pair(fit)])) tied_pair(fit)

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
