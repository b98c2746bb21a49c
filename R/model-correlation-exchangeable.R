# Exchangeable rows, which all have one correlation. Its entries are also the defaults of every
# other structure, which may replace any entry of the Gaussian dependence too.

floor_note <- paste(
  "A rho on its floor has none, and the rest take it as known. The data favour a lower one, which",
  "the largest units alone would determine: see ?smvbs_boundary."
)

exchangeable_structure <- list(
  ## The structure
  # The signature of its term in `correlation`, whose first argument is the variable and is never
  # evaluated. It returns the name of a structure, which may depend on the other arguments.
  term = NULL,
  # function(values, long): what to keep in `long$correlation`, from the variable's fitted values.
  settings = nothing,
  # function(values, correlation): all that the core is told of each row, as a number.
  positions = nothing,
  # function(long, rows): refuses units that it cannot describe, whether fitted or new.
  check_units = nothing,
  # The correlation of each pair of distinct rows of a unit, from their positions.
  correlations = function(joint, first, second) rep(joint$rho, length(first)),
  # function(correlation, first, second): a label for each pair, if a picture is to part them.
  pair_labels = nothing,
  # Whether the variable is a time, whose differences are lags.
  is_timed = FALSE,
  # function(rho): the values at which a timed structure is exchangeable, if it ever is.
  exchangeable_case = NULL,
  # function(correlation): its description in a printed fit.
  phrase = function(correlation) "exchangeable",

  ## In place of the Gaussian dependence's entries
  core = function(model, data) {
    list(name = "exchangeable", settings = list(floors = as.double(model$floors)))
  },
  check_model = nothing,
  check_data = nothing,
  check_new_units = function(joint, long) check_shared_rho(joint$rho, long$size),
  most_censored = function(data) Inf,
  heavier_tails = nothing
)

check_shared_rho <- function(rho, sizes) {
  k <- match(TRUE, rho < -1 / (sizes - 1) - 1e-12)
  if (is.na(k)) return(invisible())
  rho <- signif(rho[k], 3)
  abort("No unit of ", sizes[k], " rows can have the correlation ", rho, " in every pair.")
}
