# The Gaussian dependence of dmvbs(): the latent scores are jointly normal. Without components,
# a structure from model-structures.R replaces some of its entries.

rho_names <- function(data) {
  if (has_clusters(data)) return("rho")
  names <- coordinate_names(data)
  pairs <- correlation_pairs(length(names))
  paste0("rho.", names[pairs[, 1]], ".", names[pairs[, 2]], recycle0 = TRUE)
}

rho_range <- function(data) {
  c(if (has_clusters(data)) -1 / (coordinate_count(data) - 1) else -1, 1)
}

rho_block <- new_block(
  "dependence", rho_names,
  range = rho_range, reach = 10, null = 0, pairwise = TRUE, shared = TRUE,
  end_note = floor_note
)

correlation_matrix <- function(joint) {
  corr <- diag(joint$size)
  corr[lower.tri(corr)] <- joint$rho
  corr + t(corr) - diag(joint$size)
}

# For a cluster, `joint` has the `rho` of each pair, and their `slopes` in the working parameters.
gaussian_unit_information <- function(joint, alpha) {
  p <- joint$size
  if (p > limits$gaussian_columns) {
    abort(
      "The expected information is limited to units of ", limits$gaussian_columns, " rows, but ",
      "one has ", p, ". Use type = \"observed\"."
    )
  }
  information <- gaussian_information(alpha, correlation_matrix(joint))
  if (is.null(joint$slopes)) return(information)
  jacobian <- diag(1, nrow(information), 2 * p + ncol(joint$slopes))
  jacobian[-seq_len(2 * p), -seq_len(2 * p)] <- joint$slopes
  crossprod(jacobian, information %*% jacobian)
}

gaussian_dependence <- list(
  blocks = list(rho = rho_block),
  label = "Gaussian",
  title = function(data) paste("Multivariate", margins_label(data), "fit with Gaussian dependence"),
  core = function(model, data) list(name = "gaussian"),
  check_model = function(model, data) {
    check_size(0, coordinate_count(data), limits$gaussian_columns)
  },
  # A correlation shows only in units that hold both of its coordinates.
  check_data = function(data, held) {
    if (is_whole(data)) return(invisible())
    pairs <- correlation_pairs(coordinate_count(data))
    apart <- match(TRUE, crossprod(present_cells(data))[pairs] == 0 & is.na(held$dependence))
    if (!is.na(apart)) {
      abort(
        quoted(coordinate_names(data)[pairs[apart, ]]), " are never present in the same ",
        unit_noun(data), ", so their correlation has no estimate. Hold `", rho_names(data)[apart],
        "` with `fixed`, or leave one out."
      )
    }
  },
  check_tie = function(data, pair, row) {
    abort(
      "Columns ", quoted(coordinate_names(data)[pair]), " share their times, and both fail in ",
      "row ", row, ", so the likelihood grows without limit as they become perfectly correlated. ",
      "Hold their rho with `fixed`, or use another `dependence`."
    )
  },
  most_censored = function(data) 20,
  heavier_tails = function(data) "t",
  fixed_advice = function(kinds) {
    if ("rho" %in% kinds) " No correlation matrix may have the `fixed` correlations."
  },
  information = function(generators) if (all_normal(generators)) gaussian_unit_information
)
