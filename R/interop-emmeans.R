# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.smvbs_fit <- function(object, data = NULL, params = "pi", ...) {
  fit <- check_fit(object)
  terms <- if (is.null(fit$data$design)) terms(~1) else delete.response(terms(fit))
  weights <- NULL
  if (!is.null(data)) data <- with_fitted_units(fit, true_values(data))
  if (is.null(data) && !is.null(fit$data$design)) {
    # emmeans hides an error here behind its own, but passes on a string.
    data <- tryCatch(fitted_variables(fit), smvbs_error = conditionMessage)
    if (is.character(data)) return(data)
    params <- union(params, setdiff(all.vars(terms), names(data)))
    # Repeated rows give the covariates their weighted means.
    weights <- row_weights(fit$data)
    whole <- all(weights == round(weights)) && sum(weights) <= 1e6
    rows <- rep(seq_along(weights), if (whole) weights else weights > 0)
    data <- data[rows, , drop = FALSE]
    weights <- if (!whole) weights[rows]
  }
  # A bare response, or emmeans would take Surv() and lifetimes() for transformations to undo.
  data <- emmeans::recover_data(
    quote(fit_smvbs(response ~ 1)), terms, NULL, data = data, params = params, ...
  )
  if (!is.null(weights)) data[["(weights)"]] <- weights
  data
}

#' @exportS3Method emmeans::emm_basis
emm_basis.smvbs_fit <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- check_fit(object)
  if (!is.null(fit$data$offset) && isTRUE(ncol(model.offset(model.frame(fit))) > 1)) {
    abort("emmeans cannot give each response its own offset. Use predict().")
  }
  covariance <- wald_covariance(fit, vcov., "emmeans")
  roles <- coefficient_roles(fit)
  at <- which(roles$role == "scale")
  values <- unname(fit$coefficients[at])
  slopes <- ifelse(roles$logarithmic[at], 1, 1 / values)
  values[!roles$logarithmic[at]] <- log(values[!roles$logarithmic[at]])
  responses <- unique(roles$response[at])
  misc <- list(tran = "log", inv.lbl = "response")
  if (length(responses) > 1) misc$ylevs <- list(rep.meas = responses)
  grid <- grid_in_units(fit, grid)
  design <- new_predictor(fit$data, "scale", grid)$design %||% matrix(1, nrow(grid))
  design <- kronecker(diag(length(responses)), design)
  # glht() finds the coefficients by these names.
  if (all(roles$logarithmic[at])) colnames(design) <- roles$name[at]
  basis <- if (all(score_medians(distribution_at(fit)) == 0)) {
    list(X = design, bhat = values, V = covariance[at, at, drop = FALSE] * tcrossprod(slopes))
  } else {
    median_basis(fit, grid, covariance)
  }
  c(basis, list(nbasis = matrix(NA), dffun = function(k, dfargs) Inf, dfargs = list(), misc = misc))
}

# nolint end

# emmeans averages dates and quantities to bare numbers, which are in the fit's units.
grid_in_units <- function(fit, grid) {
  units <- covariate_units(fit)
  for (name in intersect(names(units), names(grid))) {
    if (!is.object(grid[[name]])) grid[[name]] <- with_unit(grid[[name]], units[[name]])
  }
  grid
}

# Where beta is not the median, each log median of the grid is an estimate of its own.
median_basis <- function(fit, grid, covariance) {
  request <- c(prediction_request(fit, grid, NULL, FALSE), list(type = "median", at = 0.5))
  request <- add_units(request, fit$data, NULL)
  # emmeans adds the offset itself.
  request$covariates$offset <- NULL
  log_medians <- function(values) c(log_predictions(fit, request, values))
  inverse <- inverse_jacobian(fit)
  working <- inverse %*% tcrossprod(covariance[fit$free, fit$free], inverse)
  slopes <- do.call(cbind, delta_slopes(fit, working, log_medians))
  list(X = diag(nrow(slopes)), bhat = log_medians(fit$coefficients), V = tcrossprod(slopes))
}
