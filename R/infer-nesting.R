check_same_data <- function(fits, purpose) {
  observed <- lapply(fits, function(fit) {
    cells <- unname(lapply(fit$data[c("lower", "upper", "entry")], as.vector))
    list(cells, dim(fit$data$lower), weights = row_weights(fit$data))
  })
  k <- match(FALSE, vapply(observed, identical, NA, observed[[1]]))
  if (is.na(k)) return(invisible())
  abort(
    purpose, " compares fits of the same data, but fits 1 and ", k, " have different data (",
    counted(sum(observed[[1]]$weights), "row"), " and ", big_number(sum(observed[[k]]$weights)),
    "). Check their responses, weights and missing values."
  )
}

# Whether every distribution that `small` allows is one that `large` allows.
is_nested <- function(small, large) {
  if (!identical(margin_names(small$data), margin_names(large$data))) return(FALSE)
  spells <- function(fit) fit$data$spells[c("lower", "lifetime")]
  has_steps <- !is.null(small$data$steps) || !is.null(large$data$steps)
  if (has_steps && !identical(spells(small), spells(large))) return(FALSE)
  columns <- seq_along(small$data$columns)
  roles <- rep(union(margin_roles(small$data), margin_roles(large$data)), each = length(columns))
  values <- embedded_values(small, large)
  held <- held_dependence(large)
  !is.null(values) && isTRUE(all(is.na(held) | values == held)) &&
    all(mapply(role_is_nested, roles, columns, MoreArgs = list(small, large)))
}

role_block <- function(fit, role) {
  own <- fit$kinds[in_role(fit$kinds, role)]
  if (length(own) > 0) parameter_blocks[[own[[1]]]]
}

# Whether margin j of `large` can do in one role whatever that of `small` can.
role_is_nested <- function(role, j, small, large) {
  inner <- role_block(small, role)
  outer <- role_block(large, role)
  # A model can do without a parameter only at an end of its range.
  if (is.null(inner) && outer$null_law == "chi-squared") return(FALSE)
  if (lacks_role(small, role)[j]) return(can_lack_role(large, role, j))
  if (is.null(outer)) return(!is.null(inner$needs) && lacks_role(small, inner$needs)[j])
  # A formula can give a constant, but two kinds of constant mean different things.
  comparable <- role %in% names(formula_roles) | identical(inner, outer)
  if (!comparable || lacks_role(large, role)[j]) return(FALSE)
  spaces <- predictor_spaces(role, j, small = small, large = large)
  in_span(cbind(spaces$small$free, spaces$small$known - spaces$large$known), spaces$large$free)
}

can_lack_role <- function(fit, role, j) {
  if (lacks_role(fit, role)[j]) return(TRUE)
  free <- predictor_spaces(role, j, fit)[[1]]$free
  in_span(rep(1, nrow(free)), free)
}

# A fit's parameters after the margins', with NA for those that are free.
held_dependence <- function(fit) {
  own <- in_dependence(fit$kinds)
  setNames(ifelse(fit$free, NA_real_, fit$coefficients)[own], fit$kinds[own])
}

# The same for the smaller model, in terms of the larger one's; NULL if those cannot express it.
embedded_values <- function(small, large) {
  kinds <- names(held_dependence(large))
  values <- setNames(block_field(kinds, "null"), kinds)
  held <- held_dependence(small)
  held <- held[!names(held) %in% names(generator_blocks(latent_generators(small)))]
  compared <- which(takes_generator(small$data))
  if (!isTRUE(all(held == block_field(names(held), "null")))) {
    values <- embedded_dependence(small, large, held, values)
    if (is.null(values)) return(NULL)
    if (has_skewing_generator(small)) compared <- seq_along(small$generators)
  }
  inner <- with_df(latent_generators(small), as.list(held_dependence(small))$df)[compared]
  outer <- latent_generators(large)[compared]
  open <- estimated_generators(outer)
  if (!all(as.logical(Map(same_law, inner[!open], outer[!open])))) return(NULL)
  if (!any(open)) return(values)
  df <- unique(lapply(inner[open], generator_df))
  if (length(df) == 1 && !is.null(df[[1]])) replace(values, "df", df[[1]])
}

# The `values` of the larger fit's dependence, with those that the smaller has `held` in place.
embedded_dependence <- function(small, large, held, values) {
  is_contained <- small$dependence %in% c(large$dependence, dependence_of(large)$contains)
  if (!is_contained || !same_units(small$data, large$data)) return(NULL)
  if (!has_same_blocks(small, large)) return(restated_correlations(small, large, values))
  for (kind in unique(names(held))) values[names(values) == kind] <- held[names(held) == kind]
  values
}

# With one coordinate, a dependence's degrees of freedom are those of its generator.
latent_generators <- function(fit) {
  lone <- coordinate_count(fit$data) == 1 && !is.null(dependence_of(fit)$blocks$df)
  if (lone) lapply(fit$generators, function(normal) gen_t(NA)) else fit$generators
}

# Whether two fits of the same rows join them in the same way.
same_units <- function(first, second) {
  pattern <- function(data) match(row_units(data), row_units(data))
  identical(pattern(first), pattern(second))
}

# For each of some fits, the values of one predictor: a `known` part plus the span of the `free`
# columns. Where covariates change, a lifetime's scale has a value for each spell.
predictor_spaces <- function(role, j, ...) {
  by_spell <- role == "scale" && any(vapply(list(...), function(fit) !is.null(fit$data$steps), NA))
  lapply(list(...), function(fit) {
    data <- counted_rows(if (by_spell) fit$data$spells else fit$data)
    held_predictor(data, held_parameters(fit$data, fit$kinds, fit$fixed), role, j)
  })
}

# The law first, and then whatever sets the model apart from the plainest with that law.
model_label <- function(fit) {
  formulas <- one_sided_text(fit$data)
  generators <- used_generators(fit)
  toString(c(
    margins_label(fit$data),
    if (!all_normal(generators)) paste(generator_label(generators), "generator"),
    dependence_label(fit),
    if (has_terms(fit$data, "scale")) plain_text("~ ", deparse1(role_formula(fit$data)[[3]])),
    if (length(formulas) > 0) plain_text(names(formulas), " ", formulas),
    if (fit$method != "mle") fit$method,
    if (length(fit$fixed) > 0) plain_text(names(fit$fixed), " = ", signif(fit$fixed, 4))
  ))
}

# With one coordinate, a dependence can only shape its law.
dependence_label <- function(fit) {
  is_joint <- coordinate_count(fit$data) > 1
  if (length(dependence_of(fit)$blocks) == 0) return(if (is_joint) fit$dependence)
  stated <- correlation_formula(fit)
  if (!is.null(stated)) return(paste("correlation ~", deparse1(stated[[2]])))
  by_component <- coordinate_count(fit$data) > 2 && !is.null(grouping_variables(fit$data)$component)
  paste0(fit$dependence, if (is_joint) " dependence" else " law", if (by_component) " by component")
}

likelihood_ratio <- function(small, large) {
  statistic <- 2 * (large$objective - with_floors_of(small, large)$objective)
  if (statistic < -1e-5 && !is_beyond_range(small, large)) {
    warn(
      "convergence", "The smaller model fits better than the larger, which is therefore not at ",
      "its maximum. Refit it with more `starts` in smvbs_control()."
    )
  }
  max(statistic, 0)
}

# The estimated parameters that join coordinates, at the values where they do not.
independence_constraint <- function(fit) null_values(fit, block_field(fit$kinds, "pairwise"))

null_values <- function(fit, chosen) {
  kinds <- fit$kinds[fit$free & chosen]
  setNames(block_field(kinds, "null"), names(kinds))
}

# A role that was given the terms of a larger fit takes only those that this one has.
with_own_terms <- function(changes, fit) {
  own <- attr(formula_model(fit$data)$terms, "term.labels")
  for (role in intersect(optional_roles, names(Filter(length, changes)))) {
    kept <- intersect(attr(terms(changes[[role]]), "term.labels"), own)
    changes[[role]] <- constant_formula
    if (length(kept) > 0) changes[[role]] <- reformulate(kept, env = environment(formula(fit)))
  }
  changes
}

# Fits that chose differently, refitted with the choices of the one that has the most terms. What a
# fit's call named stays, and so does whatever the largest named, unless that is its law.
with_common_choice <- function(fits) {
  terms <- vapply(fits, function(fit) sum(block_field(fit$kinds, "logarithmic")), 0)
  largest <- fits[[order(-terms, -vapply(fits, function(fit) sum(fit$free), 0))[1]]]
  wanted <- specification_of(largest)
  lapply(fits, function(fit) {
    parts <- intersect(fit$choice$open, c(largest$choice$open, "margin", "method"))
    if (!has_skewness(fit) && !"dependence" %in% parts) parts <- setdiff(parts, "method")
    # With so much open in both, the only values held are those that a choice has added.
    if (all(c("margin", "dependence") %in% intersect(parts, largest$choice$open))) {
      parts <- c(parts, "fixed")
    }
    changes <- with_own_terms(real_changes(wanted[parts], specification_of(fit)), fit)
    model <- if (length(changes) > 0) possible_model(fit, changes)
    if (is.null(model)) fit else fit_checked(model, fit$call)
  })
}
