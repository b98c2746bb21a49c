# The registry of margins, under the names that the core knows them by. R reads files in the C
# locale's order, so this one follows those of each margin and part.

# The entries that a margin can supply, with their defaults.
default_margin <- list(
  # As in "Birnbaum-Saunders fit".
  label = NULL,
  # What coef() calls its shape and its scale.
  parameters = c(shape = "sigma", scale = "scale"),
  # A named new_block() for each further parameter, in the core's order, with a role of its own and
  # a name for each column. The core gets the value on its link's scale, and starts it at zero.
  blocks = list(),
  # Another way to write its shape, which users may name as shape.<column>: a `label`, and a `value`
  # from the shape. That function falls, and is its own inverse.
  usual_shape = NULL,
  # function(values, data, digits): more lines to print, from one column's coefficients by role.
  lines = nothing,
  # The margin on whose probability paper it is drawn, if not its own.
  paper = NULL,
  # If not, it is no ordinary candidate, and takes no S-N curve.
  has_one_mode = TRUE,
  # Whether its score follows the user's generator. If not, its formula names a `kGenerator`.
  takes_generator = TRUE,
  # Whether its latent score is zero at its scale, which is then the median.
  is_centred = TRUE,
  # Whether its scale is one of time. Under an S-N curve it is one of strength.
  scales_time = TRUE,
  # A `role`, with its `label`, that puts all lifetimes at one time as it goes to infinity.
  steepness = NULL,
  # function(generator): what the core's closed form for its mean needs; Inf if those tails leave it
  # no mean, and NaN if only an integral will tell.
  mean_variance = function(generator) NaN,
  # Whether it has a limit as its shape and its scale go to infinity, as in fit-end-alpha.R.
  has_edges = FALSE,
  # Whether method = "mme" applies, and the dependences' formulas for the expected information.
  has_moment_estimates = FALSE,
  has_information = FALSE
)

constant_names <- function(data, role) paste0(parameter_labels(data, role), ".", data$columns)

positive_block <- function(role, ...) {
  names <- function(data) if (!has_terms(data, role)) constant_names(data, role)
  new_block(role, names, link = log_link, range = positive_range, ...)
}

# In the order of coef(). Saved fits know the constant shape and scale as "alpha" and "beta".
predictor_blocks <- list(
  alpha = positive_block("shape", reach = 20),
  shape_term = term_block("shape", function(data) constant_names(data, "shape")),
  beta = positive_block("scale", origin = function(data) data$origin, reach = 40),
  term = term_block("scale", function(data) data$columns)
)

# In the order of fit_smvbs()'s `margin`.
all_families <- list(
  bs = bs_margin, lognormal = lognormal_margin, weibull = weibull_margin,
  loglogistic = loglogistic_margin, `weibull-modes` = weibull_modes_margin
)

all_families <- lapply(all_families, function(own) {
  margin <- replace(default_margin, names(own), own)
  c(margin, list(roles = block_roles(c(predictor_blocks, margin$blocks))))
})

# The single laws, which are the candidates for any column.
margin_families <- Filter(function(margin) margin$has_one_mode, all_families)

# All of them, by entry and then by family.
margin_table <- lapply(
  setNames(nm = unique(unlist(lapply(all_families, names)))),
  function(entry) lapply(all_families, `[[`, entry)
)

all_parts <- c(sn_parts, list(cure_part))

# The parts that the margins of these data have, in the order of their parameters.
margin_parts <- function(data) {
  c(sn_parts[data[["curve"]]$form], if (!is.null(data$predictors$cure)) list(cure_part))
}

# The text that they give for one entry.
parts_text <- function(data, entry) {
  unlist(lapply(margin_parts(data), function(part) part[[entry]](data)), use.names = FALSE)
}

margin_names <- function(data) rep_len(data[["margins"]] %||% "bs", length(data$columns))

# An entry of each column's margin.
margin_field <- function(data, entry) {
  for (part in margin_parts(data)) {
    if (!is.null(part$margin[[entry]])) return(rep(part$margin[entry], length(data$columns)))
  }
  margin_table[[entry]][margin_names(data)]
}

all_margins <- function(data, entry) all(unlist(margin_field(data, entry)))

# The margins of one fit all have the same further parameters.
first_margin <- function(data) all_families[[c(data[["margins"]], "bs")[1]]]

# The roles of a margin's parameters, in the order of coef().
margin_roles <- function(data) {
  roles <- first_margin(data)$roles
  for (part in margin_parts(data)) roles <- c(roles, part$roles)
  roles
}

# The positions of margin j's parameters in a role.
margin_positions <- function(data, role, j) {
  before <- 0
  for (own in margin_roles(data)) {
    terms <- term_count(data, own)
    if (own == role) return(before + (j - 1) * terms + seq_len(terms))
    before <- before + terms * length(data$columns)
  }
}

# Whether the terms of the scale multiply a lifetime, as in an accelerated life model.
scales_time <- function(data) margin_field(data, "scales_time")[[1]]

# What each column's margin calls its shape or its scale.
parameter_labels <- function(data, role) {
  labels <- NULL
  for (parameters in margin_field(data, "parameters")) labels <- c(labels, parameters[[role]])
  labels
}

margins_label <- function(data) paste(unique(unlist(margin_field(data, "label"))), collapse = "/")

takes_generator <- function(data) unlist(margin_field(data, "takes_generator"), use.names = FALSE)
