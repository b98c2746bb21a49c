# What methods ask of a fitted model, whatever its margins and its dependence.

# On a boundary, coef() shows the limit, and these are the finite values that stand for it.
usable_coefficients <- function(fit) fit$usable %||% fit$coefficients

# For each margin, a generator with the tails of its latent score.
score_generators <- function(fit, values = usable_coefficients(fit)) {
  dependence_of(fit)$score_generators(joint_at(fit, values))[seq_along(fit$data$columns)]
}

# Whether the scores are skewed, so that they do not follow those.
has_skewed_scores <- function(fit, values = usable_coefficients(fit)) {
  dependence_of(fit)$skews_scores(joint_at(fit, values))
}

is_scale_median <- function(fit, columns = TRUE) {
  all(unlist(margin_field(fit$data, "is_centred"))[columns]) && !has_skewed_scores(fit)
}

# For each column, whether a fit has no parameter in this role, or holds it where it has no effect.
lacks_role <- function(fit, role) {
  own <- in_role(fit$kinds, role)
  if (!any(own) || has_terms(fit$data, role)) return(rep(!any(own), length(fit$data$columns)))
  (!fit$free & fit$coefficients == block_field(fit$kinds, "null"))[own] %in% TRUE
}

# The joint distribution of a unit's latent scores: its `dependence`, `size`, `generators`, any
# `correlation`, and the values of each of the dependence's blocks under that block's name.
joint_at <- function(fit, values) {
  own <- in_dependence(fit$kinds)
  blocks <- split(unname(values[own]), fit$kinds[own])
  c(list(
    dependence = fit$dependence, size = coordinate_count(fit$data),
    correlation = fit$data$long$correlation,
    generators = unit_generators(with_df(fit$generators, blocks$df), fit$data)
  ), blocks)
}

has_smooth_likelihood <- function(fit) {
  !any(vapply(seq_along(fit$data$columns), function(j) cpp_has_cusp(fit$generators[j]), NA))
}
