# The moments of a fit, by quadrature over normal deviates. Each deviate gives a quantile of one
# lifetime, and a second one a quantile of another given the first, so they serve every model.

#' @rdname smvbs_moments
#' @export
smvbs_moments.smvbs_fit <- function(alpha, newdata = NULL, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  fit <- check_fit(alpha)
  newdata <- moment_rows(fit, newdata)
  subjects <- read_subjects(fit, newdata, NULL, TRUE, NULL)
  lost <- match(FALSE, is.finite(rowSums(cbind(covariate_matrix(subjects$covariates), 0))))
  if (!is.na(lost)) abort("Row ", lost, " of `newdata` has a covariate that is NA or not finite.")
  found <- lapply(seq_len(subjects$size), function(unit) {
    units <- copied_units(subjects$units, unit)
    labels <- fit$data$long$levels[units$long$component] %||% fit$data$columns
    if (has_clusters(fit$data)) {
      units$long$positions <- units$long$positions[order(units$rows)]
      units$rows <- sort(units$rows)
      labels <- row.names(newdata)[units$rows]
    }
    check_size(0, length(labels), limits$fit_columns)
    fitted_moments(fit, subjects$covariates, units, labels)
  })
  if (length(found) == 1) found[[1]] else setNames(found, subjects$rows)
}

# Rows of long data that name no unit are one. Without covariates, a typical unit needs no rows.
moment_rows <- function(fit, newdata) {
  data <- fit$data
  if (is.null(newdata) && has_covariates(data)) {
    abort("The moments of this fit depend on its covariates. Give their values in `newdata`.")
  }
  if (is.null(data$long)) return(newdata)
  if (is.null(newdata)) {
    newdata <- data.frame(row.names = seq_along(data$long$levels %||% 1:2))
    newdata[[grouping_column(data, "component")]] <- data$long$levels
  }
  if (!is.data.frame(newdata)) {
    abort("`newdata` must be a data frame, but it is ", described(newdata), ".")
  }
  column <- grouping_column(data, "unit")
  newdata[[column]] <- newdata[[column]] %||% rep(1, nrow(newdata))
  newdata
}

# The trapezoid rule on each half of the line. Its nodes crowd towards zero, where a skewed law may
# all but jump, and go out to 30, where only a power of time is left of a tail.
deviate_rule <- local({
  s <- seq(-3.25, 15, by = 0.25)
  x <- 2 * log1p(exp(s - exp(-s)))
  weights <- 0.5 * plogis(s - exp(-s)) * (1 + exp(-s)) * dnorm(x)
  list(x = c(-rev(x), x), weights = c(rev(weights), weights))
})

# The mean of each column of `y`, whose rows are the `nodes` of that rule. Past its ends a column is
# taken to go on as a power of the tail's chance, which tells whether the mean exists.
deviate_means <- function(y, nodes = seq_along(deviate_rule$x)) {
  y <- as.matrix(y)
  n <- length(nodes)
  terms <- y * deviate_rule$weights[nodes] * rep(c(0.5, 1, 0.5), c(1, n - 2, 1))
  total <- colSums(terms)
  for (ends in list(1:2, n:(n - 1))) {
    tails <- pnorm(-abs(deviate_rule$x[nodes[ends]]), log.p = TRUE)
    last <- y[ends[1], ] * exp(tails[1])
    power <- 1 - log(abs(y[ends[1], ] / y[ends[2], ])) / (tails[2] - tails[1])
    open <- which(is.finite(total) & abs(last) > 1e-13 * colSums(abs(terms)))
    total[open] <- (total + last / ifelse(power > 1e-6, power, 0))[open]
  }
  total
}

fitted_moments <- function(fit, covariates, unit, labels) {
  values <- usable_coefficients(fit)
  # A copy of the unit for each node, at which one of its lifetimes is then given.
  units <- copied_units(unit, rep(1, length(deviate_rule$x)))
  coordinates <- if (is.null(unit$long)) seq_along(labels) else row_coordinates(unit$long)
  law <- imagined_law(fit, list(covariates = covariates, units = units), values)
  endless <- score_variances(fit, list(coordinate = coordinates), values) %in% Inf
  times <- quantile_moments(law, coordinates, endless, identity)
  generators <- score_generators(fit)[pmin(coordinates, length(fit$data$columns))]
  scores <- quantile_moments(
    standard_law(law), coordinates, vapply(generators, tail_index, 0) <= 2,
    function(times) to_latent(times, 1, 1)
  )
  inverse <- inverse_moments(law, coordinates, endless)
  square <- function(x) `dimnames<-`(x, list(labels, labels))
  correlation <- function(cov) {
    sds <- ifelse(is.finite(diag(cov)), sqrt(diag(cov)), NaN)
    square(replace(cov / outer(sds, sds), diag(length(sds)) == 1, sds / sds))
  }
  margins <- c(times[c("mean", "var", "skewness", "kurtosis")], inverse)
  c(lapply(margins, setNames, labels), list(
    cov = square(times$cov), cor = correlation(times$cov), latent_cor = correlation(scores$cov)
  ))
}

# A column of quantiles for each coordinate, and within that for each of the law's `units`.
quantiles_at <- function(law, log_hazards, coordinates, units = 1, given = NA_real_) {
  columns <- length(coordinates) * length(units)
  rows <- NROW(log_hazards)
  questions <- new_questions(
    "quantile", rep_len(log_hazards, rows * columns), rep(units, each = rows),
    rep(coordinates, each = rows * length(units)), cloglog = TRUE
  )
  matrix(exp(ask(law, questions, given)), rows)
}

# The moments of `transform(time)`. Those that are `endless` have no mean.
quantile_moments <- function(law, coordinates, endless, transform) {
  log_hazards <- log(probit_to_hazard(deviate_rule$x))
  times <- quantiles_at(law, log_hazards, coordinates)
  moments <- central_moments(transform(times), endless)
  deviations <- t(t(transform(times)) - moments$mean)
  # Each lifetime needs the nodes only as far out as they add to its variance.
  matters <- t(t(deviations^2 * deviate_rule$weights) / moments$var > 1e-12 | moments$var == Inf)
  cov <- matrix(NaN, length(coordinates), length(coordinates))
  finite <- which(is.finite(moments$mean))
  for (j in utils::head(finite, -1)) {
    others <- finite[finite > j]
    reach <- min(max(abs(deviate_rule$x[rowSums(matters[, c(j, others)]) > 0]), 7), 20)
    nodes <- which(abs(deviate_rule$x) <= reach)
    given <- matrix(NA_real_, nrow(times), length(coordinates))
    given[, j] <- pmax(times[, j], 1e-300)
    if (!is.null(law$long)) given <- cbind(c(t(given)))
    later <- transform(quantiles_at(law, log_hazards[nodes], coordinates[others], nodes, given))
    shifts <- deviate_means(later - rep(moments$mean[others], each = length(nodes)^2), nodes)
    shifts <- matrix(shifts, length(nodes))
    # A lifetime whose mean is the same whatever is given has no covariance, rounding or not.
    shifts <- t(t(shifts) - shifts[length(nodes) / 2, ])
    cov[j, others] <- cov[others, j] <- deviate_means(shifts * deviations[nodes, j], nodes)
  }
  diag(cov) <- moments$var
  c(moments, list(cov = cov))
}

central_moments <- function(y, endless) {
  mean <- replace(deviate_means(y), endless, Inf)
  deviations <- t(t(y) - mean)
  var <- replace(deviate_means(deviations^2), !is.finite(mean), Inf)
  standardized <- t(t(deviations) / ifelse(var < Inf, sqrt(var), NaN))
  list(
    mean = mean, var = var,
    skewness = deviate_means(standardized^3), kurtosis = deviate_means(standardized^4)
  )
}

# A lifetime that never ends has a reciprocal of zero, so the nodes are put among those that do.
inverse_moments <- function(law, coordinates, endless) {
  never <- exp(ask(law, new_questions("survival", Inf + coordinates, 1, coordinates)))
  log_ended <- outer(pnorm(deviate_rule$x, log.p = TRUE), log1p(-never), `+`)
  hazards <- ifelse(log_ended < -1, -log1p(-exp(log_ended)), -log(-expm1(log_ended)))
  ended <- central_moments(1 / quantiles_at(law, log(hazards), coordinates), endless)
  list(
    mean_inverse = (1 - never) * ended$mean,
    var_inverse = (1 - never) * (ended$var + ifelse(never > 0, never * ended$mean^2, 0))
  )
}
