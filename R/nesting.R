# How two fits stand to each other.

check_same_data <- function(fits, purpose) {
  observations <- function(fit) lapply(fit$data[c("lower", "upper", "entry")], as.vector)
  for (k in seq_along(fits)[-1]) {
    same <- identical(dim(fits[[k]]$data$lower), dim(fits[[1]]$data$lower)) &&
      identical(unname(observations(fits[[k]])), unname(observations(fits[[1]]))) &&
      identical(row_weights(fits[[k]]$data), row_weights(fits[[1]]$data))
    if (!same) {
      abort(
        purpose, " compares fits of the same data, but fits 1 and ", k, " have different data (",
        counted(sum(row_weights(fits[[1]]$data)), "row"), " and ",
        big_number(sum(row_weights(fits[[k]]$data))), "). Check their responses, weights and ",
        "missing values."
      )
    }
  }
}

# Whether every distribution that `small` allows is one that `large` allows.
is_nested <- function(small, large) {
  margins <- seq_along(small$data$columns)
  all(mapply(same_law, small$generators[margins], large$generators[margins])) &&
    dependence_is_nested(small, large) &&
    all(mapply(predictor_is_nested, rep(margin_roles, each = length(margins)), margins,
               MoreArgs = list(small, large)))
}

dependence_is_nested <- function(small, large) {
  held <- function(fit) ifelse(fit$free, NA, fit$coefficients)[in_dependence(fit$kinds)]
  kinds <- function(fit) fit$kinds[in_dependence(fit$kinds)]
  # The smaller model in terms of the larger one's parameters.
  values <- block_field(kinds(large), "null")
  if (!isTRUE(all(held(small) == block_field(kinds(small), "null")))) {
    related <- small$dependence %in% c(large$dependence, dependence_of(large)$contains) &&
      same_units(small$data, large$data) && coordinates_are_nested(small, large)
    skewing <- length(small$generators)
    if (!related || !same_law(small$generators[[skewing]], large$generators[[skewing]])) {
      return(FALSE)
    }
    for (kind in unique(kinds(small))) {
      values[kinds(large) == kind] <- held(small)[kinds(small) == kind]
    }
  }
  isTRUE(all(is.na(held(large)) | values == held(large)))
}

# Whether two fits of the same rows join them in the same way.
same_units <- function(first, second) {
  pattern <- function(data) match(row_units(data), row_units(data))
  identical(pattern(first), pattern(second))
}

# Exchangeable rows are components that are treated alike, as they are by one parameter.
coordinates_are_nested <- function(small, large) {
  if (identical(small$data$long$component, large$data$long$component)) return(TRUE)
  coordinate_count(small$data) == coordinate_count(large$data) &&
    sum(in_dependence(small$kinds)) == 1
}

# A margin's log alphas or log betas range over a held part plus the span of the free columns.
predictor_is_nested <- function(role, j, small, large) {
  space <- function(fit) {
    data <- counted_rows(fit$data)
    held_predictor(data, held_parameters(data, fit$kinds, fit$fixed), role, j)
  }
  inner <- space(small)
  outer <- space(large)
  in_span(cbind(inner$free, inner$known - outer$known), outer$free)
}

model_label <- function(fit) {
  toString(c(
    fit$dependence, generator_label(used_generators(fit)),
    if (!is.null(fit$data$design)) plain_text("~ ", deparse1(fit$data$model$formula[[3]])),
    if (!is.null(fit$data$shape)) plain_text("shape ", deparse1(shape_formula(fit))),
    if (fit$method != "mle") fit$method,
    if (length(fit$fixed) > 0) plain_text(names(fit$fixed), " = ", signif(fit$fixed, 4))
  ))
}
