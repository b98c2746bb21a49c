# The skewed dependence of dsmvbs(): the density of independent scores, times 2 F(lambda prod z).

lambda_block <- new_block(
  "dependence", function(data) "lambda",
  link = asinh_link, reach = 30, null = 0, pairwise = TRUE, pictured = TRUE
)

# Quadrature for the Jeffreys penalty of the normal model. Another generator borrows it, with lambda
# rescaled by the quartiles, since its own can be infinite at zero.
jeffreys_penalty <- function(generators) {
  p <- length(generators) - 1
  key <- as.character(p)
  penalty <- penalty_cache[[key]]
  if (is.null(penalty)) {
    single <- grid_measure(gen_normal(), 0.2, function(z) 2 * log(z))
    product <- Reduce(grid_convolve, rep(list(single), p))
    nodes <- grid_nodes(product)
    kept <- product$mass > 1e-45 | (nodes < 0 & nodes > -1.5 * p - 20)
    penalty <- list(penalty_products = exp(nodes[kept]), penalty_weights = product$mass[kept])
    penalty_cache[[key]] <- penalty
  }
  quartiles <- vapply(generators, latent_quantile, 0, log(0.75)) / qnorm(0.75)
  penalty[[1]] <- penalty[[1]] * prod(quartiles[seq_len(p)]) / quartiles[p + 1]
  penalty
}

penalty_cache <- new.env(parent = emptyenv())

check_skew_model <- function(model, data) {
  if (!has_clusters(data)) return(invisible())
  data <- counted_rows(data)
  sizes <- tabulate(row_units(data))
  if (any(sizes != sizes[1])) {
    labels <- unit_labels(data)
    abort(
      "The skewed model needs units of one size, but unit ", labels[which.min(sizes)], " has ",
      counted(min(sizes), "row"), " and unit ", labels[which.max(sizes)], " has ", max(sizes),
      if (incomplete_count(data) > 0) ", after rows with NA were dropped", ". Its lambda acts on ",
      "the product of all of a unit's scores, and means something else at each size. Use ",
      "dependence = \"gaussian\", or give `component` if the smaller units have missing cells."
    )
  }
  check_size(0, coordinate_count(data), limits$fit_columns)
}

check_skew_data <- function(data, held) {
  if (is_whole(data) || !is.na(held$dependence)) return()
  if (any(rowSums(present_cells(data)) == coordinate_count(data))) return()
  abort(
    "Every ", unit_noun(data), " has a missing value, and only whole ", unit_noun(data),
    "s say anything about lambda. Use another `dependence`, or fewer columns."
  )
}

skew_dependence <- list(
  blocks = list(lambda = lambda_block),
  label = "skewed",
  title = function(data) paste("Skewed multivariate", margins_label(data), "fit"),
  generators = c("margins", "skewing"),
  skewness = "lambda",
  core = function(model, data) {
    generators <- unit_generators(model$generators, data)
    list(name = "skew", settings = if (model$method == "penalized") jeffreys_penalty(generators))
  },
  check_model = check_skew_model,
  check_data = check_skew_data,
  check_new_units = function(joint, long) {
    if (long$size <= joint$size) return()
    abort(
      "The skewed model was fitted to units of ", joint$size, " rows, and says nothing of a unit ",
      "of ", long$size, "."
    )
  },
  signs_suffice = TRUE,
  most_censored = function(data) 20,
  advice = function(fit) {
    gaps <- fit$objective - fit$search$objective[-1]
    if (any(gaps > 1e-3 & gaps < 0.5) && !fit$boundary) {
      "Prefer confint() to standard errors. Another peak of the likelihood is almost as high."
    }
  },
  missed_correlation = function(p, rho) {
    if (p == 2 && abs(rho) <= 2 / pi) return("which the skewed model fits badly")
    paste(
      "which the skewed model cannot express:",
      if (p == 2) "its limit is 0.64" else "with three or more columns, every pair is independent"
    )
  },
  information = function(generators) {
    function(joint, alpha) skew_information(c(joint, list(alpha = alpha)))
  }
)
