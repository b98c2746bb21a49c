# A fit's parameters, as users name them and as the optimiser holds them.
#
# The working vector `theta` holds each log alpha; each log(beta / origin), or coefficients on an
# orthonormal basis of the design; then asinh(lambda) or the correlations.

correlation_pairs <- function(p) which(lower.tri(diag(p)), arr.ind = TRUE)[, 2:1, drop = FALSE]

coefficient_names <- function(columns, terms, dependence) {
  pairs <- if (dependence == "gaussian") correlation_pairs(length(columns))
  scales <- if (is.null(terms)) {
    paste0("beta.", columns)
  } else {
    paste0(rep(columns, each = length(terms)), ":", terms)
  }
  names <- c(
    paste0("alpha.", columns), scales,
    if (dependence == "skew") "lambda",
    if (!is.null(pairs)) paste0("rho.", columns[pairs[, 1]], ".", columns[pairs[, 2]])
  )
  if (anyDuplicated(names)) make.unique(names) else names
}

# The kind of each parameter, by name: "alpha", "beta", "term", "lambda" or "rho".
parameter_kinds <- function(data, dependence) {
  p <- length(data$columns)
  kinds <- c(
    rep("alpha", p),
    if (is.null(data$design)) rep("beta", p) else rep("term", p * ncol(data$design)),
    switch(dependence, skew = "lambda", gaussian = rep("rho", p * (p - 1) / 2))
  )
  if (length(kinds) > limits$parameters) {
    abort(
      "The model has ", length(kinds), " parameters, past the limit of ", limits$parameters, "."
    )
  }
  names(kinds) <- coefficient_names(data$columns, dimnames(data$design)[[2]], dependence)
  kinds
}

# The positions of margin j's scale parameters.
scale_positions <- function(data, j) {
  terms <- if (is.null(data$design)) 1 else ncol(data$design)
  length(data$columns) + (j - 1) * terms + seq_len(terms)
}

check_parameter_names <- function(names, argument, known) {
  unknown <- setdiff(names, known)
  if (length(unknown) > 0) {
    abort(
      "`", argument, "` names `", unknown[1], "`, which is not a parameter.",
      suggestion(unknown[1], known), " The parameters are ", quoted(known, 12), "."
    )
  }
}

check_parameter_values <- function(values, argument, kinds) {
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
  if (is.null(names(values)) || !all(nzchar(names(values))) || anyDuplicated(names(values))) {
    abort(
      "`", argument, "` must name each of its values once, from ", quoted(names(kinds), 12), "."
    )
  }
  check_parameter_names(names(values), argument, names(kinds))
  needs <- c(alpha = "positive and finite", beta = "positive and finite", rho = "between -1 and 1")
  kind <- kinds[names(values)]
  bad <- !is.finite(values) | (kind %in% c("alpha", "beta") & values <= 0) |
    (kind == "rho" & abs(values) >= 1)
  if (any(bad)) {
    first <- which(bad)[1]
    abort(
      "`", argument, "` gives `", names(values)[first], "` the value ", values[first],
      ", but it must be ",
      if (kind[first] %in% names(needs)) needs[[kind[first]]] else "finite", "."
    )
  }
  values
}

# For each margin, the matrix that takes working coefficients to the user's. It makes the free
# columns of the design orthonormal, so that their units and centring cost no precision.
design_bases <- function(data, free) {
  if (is.null(data$design)) return(NULL)
  lapply(seq_along(data$columns), function(j) {
    own <- free[scale_positions(data, j)]
    basis <- diag(length(own))
    if (any(own)) {
      triangle <- qr.R(qr(data$design[, own, drop = FALSE], tol = 0))
      basis[own, own] <- backsolve(triangle, diag(sqrt(nrow(data$design)), sum(own)))
    }
    basis
  })
}

# `layout` is a fit, or any list with its `data`, `kinds` and `bases`.
to_working <- function(values, layout) {
  kinds <- layout$kinds
  theta <- unname(values)
  theta[kinds == "alpha"] <- log(values[kinds == "alpha"])
  theta[kinds == "beta"] <- log(values[kinds == "beta"] / layout$data$origin)
  theta[kinds == "lambda"] <- asinh(values[kinds == "lambda"])
  for (j in seq_along(layout$bases)) {
    at <- scale_positions(layout$data, j)
    known <- !is.na(values[at])
    if (any(known)) {
      theta[at[known]] <- backsolve(
        layout$bases[[j]][known, known, drop = FALSE], values[at[known]]
      )
    }
  }
  theta
}

# `theta` has a column for each parameter vector, and so has the result.
from_working <- function(theta, layout) {
  kinds <- layout$kinds
  theta[kinds == "alpha", ] <- exp(theta[kinds == "alpha", ])
  theta[kinds == "beta", ] <- exp(theta[kinds == "beta", ]) * layout$data$origin
  theta[kinds == "lambda", ] <- sinh(theta[kinds == "lambda", ])
  for (j in seq_along(layout$bases)) {
    at <- scale_positions(layout$data, j)
    theta[at, ] <- layout$bases[[j]] %*% theta[at, , drop = FALSE]
  }
  theta
}

# The derivatives of the coefficients in the working parameters.
working_jacobian <- function(fit) {
  values <- fit$coefficients
  slopes <- ifelse(fit$kinds %in% c("alpha", "beta"), values, 1)
  slopes[fit$kinds == "lambda"] <- cosh(fit$theta[fit$kinds == "lambda"])
  jacobian <- diag(slopes)
  for (j in seq_along(fit$bases)) {
    at <- scale_positions(fit$data, j)
    jacobian[at, at] <- fit$bases[[j]]
  }
  jacobian
}

# The distribution that a vector of coefficients describes. `beta` has a row for each row of
# `covariates`, which is a list of `design`, `offset` and `size`.
distribution_at <- function(fit, covariates = own_covariates(fit), values = fit$coefficients) {
  kinds <- fit$kinds
  p <- length(fit$data$columns)
  beta <- if (is.null(fit$data$design)) {
    matrix(rep(values[kinds == "beta"], each = covariates$size), ncol = p)
  } else {
    exp(
      covariates$design %*% matrix(values[kinds == "term"], ncol = p) + (covariates$offset %||% 0)
    )
  }
  corr <- NULL
  if (fit$dependence == "gaussian") {
    corr <- diag(p)
    corr[lower.tri(corr)] <- values[kinds == "rho"]
    corr <- corr + t(corr) - diag(p)
  }
  list(
    alpha = unname(values[kinds == "alpha"]), beta = unname(beta), corr = corr,
    lambda = sum(values[kinds == "lambda"]), generators = fit$generators
  )
}

own_covariates <- function(fit) {
  data <- fit$data
  list(design = data$design, offset = data$offset, size = nrow(data$lower), rows = data$rows)
}
