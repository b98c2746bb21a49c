# The registry of correlation structures. Each is the Gaussian dependence with the entries that
# model-correlation-exchangeable.R lists. One with a `term` is written in `correlation` under its
# name here.
correlation_structures <- lapply(
  list(
    exchangeable = exchangeable_structure,
    levels = levels_structure,
    serial = serial_structure,
    "serial-nugget" = nugget_structure,
    nested = nested_structure
  ),
  function(own) {
    own <- replace(exchangeable_structure, names(own), own)
    replace(dependences[[correlated_dependence]], names(own), own)
  }
)

structure_of <- function(data) {
  correlation_structures[[data$long$correlation$name %||% "exchangeable"]]
}

# The installed package would hold each of these twice.
rm(exchangeable_structure, levels_structure, serial_structure, nugget_structure, nested_structure)
