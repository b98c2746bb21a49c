# The registry of dependences. R reads files in the C locale's order, so this one follows blocks.R
# and every dependence-*.R. dependence-independent.R lists what a dependence can supply.
#
# The order is that of fit_smvbs()'s `dependence`. An abbreviation means the first that it begins,
# so a new dependence goes last.
dependences <- lapply(
  list(
    skew = skew_dependence,
    independent = independence,
    gaussian = gaussian_dependence,
    t = t_dependence,
    "skew-normal" = skew_normal_dependence,
    "skew-t" = skew_t_dependence
  ),
  function(own) replace(independence, names(own), own)
)

parameter_blocks <- c(margin_blocks, do.call(c, unname(lapply(dependences, `[[`, "blocks"))))
parameter_blocks <- parameter_blocks[!duplicated(names(parameter_blocks))]

# `x` is a model, a fit or a joint law.
dependence_of <- function(x) dependences[[x$dependence]]

check_dependence <- function(x) {
  choices <- names(dependences)
  # A caller may pass on the list of choices from a version that had fewer.
  if (length(x) > 2 && identical(x, utils::head(choices, length(x)))) return(choices[1])
  check_first_choice(x, "dependence", choices)
}

# The law of a unit's latent scores: its `dependence`, `size`, `generators`, and the values of each
# of the dependence's blocks under that block's name.
joint_at <- function(fit, values) {
  own <- in_dependence(fit$kinds)
  blocks <- split(unname(values[own]), fit$kinds[own])
  c(list(
    dependence = fit$dependence, size = coordinate_count(fit$data),
    generators = unit_generators(with_df(fit$generators, blocks$df), fit$data)
  ), blocks)
}

# The joint law of some coordinates, in the order given. Exchangeable ones may pass its size.
marginal_joint <- function(joint, coordinates) {
  own <- dependence_of(joint)$marginal(joint, coordinates)
  joint[names(own)] <- own
  joint$generators <- joint$generators[c(pmin(coordinates, joint$size), joint$size + 1)]
  joint$size <- length(coordinates)
  joint
}

# The law of latent score j, given the `latent` scores of the coordinates `conditions`.
score_law <- function(joint, j, conditions = NULL, latent = matrix(0, 1, 0)) {
  dependence_of(joint)$conditional(marginal_joint(joint, c(conditions, j)), latent)
}

# Whether a score's law is its generator as it stands, so that beta is the median.
is_plain_score <- function(score) is.null(score$quantile)

# A dependence is at its boundary when its parameters are at the end of their range.
dependence_at_boundary <- function(fit) fit$status == "boundary"
