# A law is a model at one value of its parameters, for some rows of covariates. It is a list of:
#   model       as core_model() gives it
#   natural     the dependence's parameters, as the core's likelihood takes them
#   parameters  for each role, a matrix of its linear predictor with a column for each margin
#   side        the same for the sides of any edges
#   steps, places   any history, as in data-steps.R, with the `parameters` and `side` of each step
#   long        which rows form a unit; NULL if each is one

# `covariates` is a list of `size`, `long`, and the result of covariate_parts().
distribution_at <- function(fit, covariates = own_covariates(fit$data),
                            values = usable_coefficients(fit)) {
  linked <- by_block(values, fit$kinds, function(block, x) {
    x <- block_link(block, fit$data)$to(x / block$origin(fit$data))
    if (block$role == "dependence") block_link(block, fit$data, "natural")$from(x) else x
  })
  roles <- block_field(fit$kinds, "role")
  p <- length(fit$data$columns)
  at_rows <- function(rows, in_steps = FALSE) {
    parameters <- lapply(margin_roles(fit$data), function(role) {
      predictor <- rows$predictors[[role]]
      own <- matrix(linked[roles == role], ncol = p)
      if (!is.null(predictor$design)) {
        unname(predictor$design %*% own + (predictor$offset %||% 0))
      } else if (!in_steps) {
        own[rep(1L, rows$size), , drop = FALSE]
      }
    })
    if (fit$boundary && !in_steps) {
      for (end in margin_ends) parameters <- end$law(parameters, fit, rows, values)
    }
    for (part in margin_parts(fit$data)) {
      intercept <- linked[match("scale", roles)]
      parameters <- part$law_parameters(parameters, fit$data, intercept, in_steps)
    }
    parameters
  }
  sides <- function(rows) if (is_at_edge(fit)) cell_sides(fit, rows, fit$sides)
  law <- list(
    model = core_model(fit$data, fit), natural = linked[roles == "dependence"],
    parameters = at_rows(covariates), side = sides(covariates), long = covariates$long
  )
  steps <- covariates$steps
  if (is.null(steps)) return(law)
  # A step whose scale does not change has the side of its lifetime.
  steps$side <- if (!has_terms(steps, "scale")) {
    law$side[rep(seq_len(covariates$size), each = steps$size / covariates$size), , drop = FALSE]
  } else {
    sides(steps)
  }
  steps$parameters <- at_rows(steps, in_steps = TRUE)
  c(law, list(places = covariates$places, steps = steps))
}

# A law of one row, from parameters that a user gives.
plain_law <- function(alpha, beta, dependence, natural, generators) {
  list(
    model = plain_problem(rbind(alpha), dependence, generators, as.vector(beta)), natural = natural,
    parameters = list(shape = rbind(log(alpha)), scale = rbind(0 * beta))
  )
}

law_rows <- function(law, rows) {
  law$parameters <- lapply(law$parameters, rows_of, rows)
  law$side <- law$side[rows, , drop = FALSE]
  law$places <- law$places[rows, , drop = FALSE]
  law
}

# The law whose margins are those of a matrix of `cells`, with finite parameters for any edge.
cell_law <- function(law, cells) {
  columns <- (cells[1, ] - 1) %/% nrow(law$parameters$scale) + 1
  law$parameters <- lapply(law$parameters, function(x) array(x[c(cells)], dim(cells)))
  by_margin <- c("margins", "origin", "columns")
  law$model[by_margin] <- lapply(law$model[by_margin], `[`, columns)
  if (!is.null(law$steps)) {
    law$places <- law$places[cells[, 1], , drop = FALSE]
    law$steps$side <- NULL
  }
  law[intersect(c("model", "natural", "parameters", "places", "steps"), names(law))]
}

# One cell with a scale of 1, whose other parameters lie midway among those of the `cells` that are
# not at an edge.
typical_law <- function(law, cells) {
  regular <- cells[(law$side[cells] %||% numeric(length(cells))) == 0]
  typical <- cell_law(steady_law(law), cbind(cells[1]))
  typical$parameters <- lapply(law$parameters, function(x) {
    cbind(if (length(regular) > 0) mean(range(x[regular])) else 0)
  })
  # With the least cured share and the highest stress, it has a time of the same rank as any of
  # theirs.
  for (role in share_roles(law)) {
    typical$parameters[[role]][] <- min(law$parameters[[role]][cells])
  }
  if (!is.null(law$parameters$factor)) return(typical)
  typical$parameters$scale[] <- 0
  typical$model$origin <- 1
  typical
}

# The roles of a law's parameters that set the share of its lifetimes that can end.
share_roles <- function(law) {
  intersect(vapply(all_parts, function(part) part$law_roles[[1]], ""), names(law$parameters))
}

# The law of the margins' own families, or that which lacks only some parts.
without_parts <- function(law, parts = all_parts) {
  for (part in parts) law$model[[part$name]] <- law$parameters[part$law_roles] <- NULL
  law
}

# The law in which each row keeps the covariates of its first step.
steady_law <- function(law) law[!names(law) %in% c("places", "steps")]
