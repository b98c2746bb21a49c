# The registry of correlation structures. model-correlation-exchangeable.R lists what one can
# supply. A structure with a `term` is written in `correlation` under its name here.
correlation_structures <- lapply(
  list(
    exchangeable = exchangeable_structure,
    levels = levels_structure,
    serial = serial_structure,
    "serial-nugget" = nugget_structure,
    nested = nested_structure
  ),
  function(own) replace(exchangeable_structure, names(own), own)
)
