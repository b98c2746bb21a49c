# The t, skew-normal and skew-t dependences of dmvbs(): Gaussian dependence with heavy tails, a
# slant, or both.

slant_block <- new_block(
  "dependence", function(data) paste0("slant.", coordinate_names(data)),
  link = asinh_link, reach = 14, null = 0, null_law = "simulated"
)

check_t_model <- function(model, data) {
  name <- paste0("dependence = \"", model$dependence, "\"")
  if (!all_normal(model$generators)) {
    abort(
      name, " takes the normal generator only, but `generator` is ",
      generator_label(model$generators), ". Heavy tails come from the `df` of \"t\" and ",
      "\"skew-t\", which `fixed` can hold."
    )
  }
  if (!all(takes_generator(data))) {
    abort(
      name, " would change the law of margin = \"", data$margins[!takes_generator(data)][1],
      "\". Use dependence = \"gaussian\", or margin = \"lognormal\"."
    )
  }
  if (model$method == "mme") {
    abort("method = \"mme\" does not apply to ", name, ". Leave it out.")
  }
  if (has_clusters(data)) {
    abort(
      name, " needs `component`, to say which lifetime of its unit each row is. For exchangeable ",
      "rows, use dependence = \"gaussian\"."
    )
  }
  check_size(0, coordinate_count(data), limits$gaussian_columns)
}

# Many slants have many local maxima, and heavy tails make the lattice rule costly.
is_slow_t <- function(data, slanted, tailed) {
  boxed <- if (tailed && !is_complete(data)) max(boxed_counts(data)) else 0
  boxed + slanted > 4 || (slanted && coordinate_count(data) > 12)
}

t_family <- function(name, slanted, tailed, contains = "gaussian") {
  own <- list(
    blocks = list(rho = rho_block, slant = slant_block, df = df_block)[c(TRUE, slanted, tailed)],
    label = name,
    title = function(data) {
      family <- margins_label(data)
      if (coordinate_count(data) == 1) {
        return(paste(family, "fit with a", name, "law"))
      }
      paste("Multivariate", family, "fit with", name, "dependence")
    },
    for_one = name,
    contains = contains,
    is_slow = function(data) is_slow_t(data, slanted, tailed),
    generators = character(),
    skewness = if (slanted) "slant",
    needs_penalty = function(data, fixed) {
      slanted && !all(slant_block$names(data) %in% names(fixed))
    },
    core = function(model, data) {
      # The core has a quicker way for one coordinate without a slant, which is gen_t(NA).
      if (!slanted && coordinate_count(data) == 1) {
        return(list(name = "independent", settings = list(estimated_df = c(1, 1))))
      }
      list(name = name, settings = if (model$method == "penalized") list(penalized = 1))
    },
    check_model = check_t_model,
    most_censored = function(data) 20 - slanted,
    heavier_tails = function(data) if (!tailed) "skew-t",
    score_generators = function(joint) rep(list(gen_t(joint$df %||% Inf)), joint$size),
    skews_scores = function(joint) any(joint$slant != 0),
    information = nothing
  )
  replace(gaussian_dependence, names(own), own)
}
