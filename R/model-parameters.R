# A fit's parameters, as users name them and as the optimiser holds them.
#
# The working vector `theta` holds each log shape, then each log(scale / origin), then any further
# parameters of the margins, and last the dependence's, each through its block's link. With
# covariates, the coefficients on a basis of the design (model-basis.R) take a parameter's place.

# The block of each parameter, by name.
parameter_kinds <- function(data, dependence, generators = NULL) {
  blocks <- c(predictor_blocks, first_margin(data)$blocks)
  for (part in margin_parts(data)) blocks <- c(blocks, part$blocks)
  joint <- dependence_of(list(dependence = dependence), data)
  blocks <- c(blocks, joint$blocks, generator_blocks(generators))
  members <- lapply(blocks, function(block) block$names(data))
  kinds <- rep.int(names(blocks), lengths(members))
  count <- length(kinds)
  if (count > limits$parameters) {
    abort("The model has ", count, " parameters, past the limit of ", limits$parameters, ".")
  }
  names <- unlist(members, use.names = FALSE)
  names(kinds) <- if (anyDuplicated(names)) make.unique(names) else names
  kinds
}

# For each constant shape that is usually written otherwise, under that name: the margin's
# `usual_shape`, with the `own` name that coef() gives it.
usual_shapes <- function(data) {
  if (is.null(data$margins) || has_terms(data, "shape")) return(list())
  usual <- unname(margin_field(data, "usual_shape"))
  shapes <- Map(c, usual, own = constant_names(data, "shape"))
  setNames(shapes, paste0("shape.", data$columns))[lengths(usual) > 0]
}

# The names in coef() of parameters that may have their usual ones.
own_names <- function(names, data) {
  usual <- usual_shapes(data)
  vapply(names, function(name) usual[[name]]$own %||% name, "", USE.NAMES = FALSE)
}

# Takes any of the `values` that have a usual shape's name to the other way of writing it.
other_way <- function(values, data) {
  usual <- usual_shapes(data)
  for (name in intersect(names(values), names(usual))) {
    values[[name]] <- usual[[name]]$value(values[[name]])
  }
  values
}

check_parameter_names <- function(names, argument, known) {
  unknown <- setdiff(names, known)
  if (length(unknown) > 0) {
    is_of_other_law <- grepl("^(sigma|scale|shape)[.]", unknown[1]) &&
      !any(startsWith(known, "sigma"))
    abort(
      "`", argument, "` names `", unknown[1], "`, which is not a parameter.",
      suggestion(unknown[1], known), " The parameters are ", quoted(known, 12), ".",
      if (is_of_other_law) " For those of another law, name it, as in margin = \"weibull\"."
    )
  }
}

# The values as coef() would have them.
check_parameter_values <- function(values, argument, kinds, data) {
  if (length(values) == 0) return(NULL)
  units <- distinct_units(lapply(if (is.list(values)) values else list(values), unit_of))
  if (length(units) > 0) {
    abort(
      "`", argument, "` takes plain numbers, on the scale of coef(), but it has a value that is ",
      unit_label(units[[1]]), ". Convert it to the unit of the data, and then with as.numeric()."
    )
  }
  if (is.list(values)) values <- unlist(lapply(values, true_values))
  values <- check_numeric(values, argument)
  if (sum(nzchar(unique(names(values)))) < max(length(values), 1)) {
    abort(
      "`", argument, "` must name each of its values once, from ", quoted(names(kinds), 12), "."
    )
  }
  check_parameter_names(names(values), argument, c(names(kinds), names(usual_shapes(data))))
  own <- setNames(own_names(names(values), data), names(values))
  if (anyDuplicated(own)) {
    twice <- quoted(names(own)[own == own[anyDuplicated(own)]])
    abort("`", argument, "` names ", twice, ", which are one parameter. Give one of them.")
  }
  for (name in names(values)) {
    value <- values[[name]]
    block <- parameter_blocks[[kinds[[own[[name]]]]]]
    range <- parameter_range(own[[name]], kinds, data)
    special <- c(block$null, intersect(block$ends, range))
    if (isTRUE(value %in% na.omit(special) | (value > range[1] & value < range[2]))) next
    wanted <- if (range[1] == 0) "positive and finite" else "finite"
    if (range[2] < Inf) {
      wanted <- plain_text("between ", signif(range[1], 4), " and ", range[2])
    }
    abort("`", argument, "` gives `", name, "` the value ", value, ", but it must be ", wanted, ".")
  }
  setNames(other_way(values, data), own)
}

# `layout` is a fit, or any list with its `data`, `kinds` and `bases`. An NA stays one.
to_working <- function(values, layout) {
  if (all(is.na(values))) return(as.double(values))
  theta <- by_block(values, layout$kinds, function(block, x) {
    block_link(block, layout$data)$to(x / block$origin(layout$data))
  })
  for (role in names(layout$bases)) {
    for (j in seq_along(layout$bases[[role]])) {
      at <- margin_positions(layout$data, role, j)
      known <- !is.na(values[at])
      basis <- layout$bases[[role]][[j]][known, known, drop = FALSE]
      if (any(known)) theta[at[known]] <- solve_basis(basis, values[at[known]])
    }
  }
  theta
}

# `theta` has a column for each parameter vector, and so has the result.
from_working <- function(theta, layout) from_bases(through_links(theta, layout, "from"), layout)

# Takes `theta` back through each block's link and origin, or with "slope" gives the derivatives.
through_links <- function(theta, layout, part) {
  by_block(theta, layout$kinds, function(block, x) {
    block_link(block, layout$data)[[part]](x) * block$origin(layout$data)
  })
}

# The working parameters as the core's likelihood takes them, or with "slope" their derivatives.
likelihood_theta <- function(fit, part = "from") {
  by_block(fit$theta, fit$kinds, function(block, x) {
    link <- if (block$role == "dependence") block_link(block, fit$data, "natural") else plain_link
    link[[part]](x)
  })
}

dependence_slopes <- function(fit) likelihood_theta(fit, "slope")

# The derivatives of the coefficients in the working parameters.
working_jacobian <- function(fit) from_bases(diag(through_links(fit$theta, fit, "slope")), fit)

# Those of the free working parameters in the free coefficients.
inverse_jacobian <- function(fit) {
  solve_basis(working_jacobian(fit)[fit$free, fit$free, drop = FALSE], diag(sum(fit$free)))
}
