#' Moments of a distribution or a fit
#'
#' `smvbs_moments()` gives the usual summaries of the skewed multivariate Birnbaum-Saunders
#' distribution, or of any fit at its estimates. `smvbs_product_moment()` gives
#' \eqn{E(\prod_j T_j^{r_j})}{E(prod T_j^r_j)} for real orders up to 100 in size. Both use
#' deterministic quadrature, with about ten significant digits, or six for a fit.
#'
#' A moment that does not exist is `Inf`, or `NaN` where it has no limit. Under `gen_t(df)`,
#' \eqn{E(T^r)} exists only for \eqn{2 |r| < df}.
#'
#' @inheritParams dsmvbs
#' @param alpha,beta Numeric vectors with a positive shape and scale for each coordinate. There may
#'   be just one, if `lambda` is 0. Or `alpha` is a fit from [fit_smvbs()].
#' @param newdata Data frame of covariates, which a fit needs if it has any. For
#'   [long data][smvbs_long], its rows are the lifetimes of one unit, unless it names several.
#' @param ... Must be empty.
#' @param order Numeric vector with an order for each coordinate, or a matrix with a row for each
#'   moment.
#' @return `smvbs_product_moment()` gives a number for each row of `order`. `smvbs_moments()` gives
#'   a list:
#' * `mean`, `var`, `skewness` and `kurtosis` (3 for a normal variable) of each coordinate;
#' * `mean_inverse` and `var_inverse`, of each reciprocal;
#' * the matrices `cov` and `cor`, and `latent_cor` for the latent scores. Past two coordinates they
#'   are diagonal under the skewed dependence.
#'
#' For several rows of wide data, or several units, it gives a list of such lists.
#' @examples
#' smvbs_moments(c(0.5, 0.8), c(1, 2), lambda = 1.5)
#' smvbs_product_moment(c(1, 1), c(0.5, 0.8), c(1, 2), lambda = 1.5)
#'
#' smvbs_moments(fit_smvbs(volle))$cor
#' @export
smvbs_moments <- function(alpha, ...) UseMethod("smvbs_moments")

#' @rdname smvbs_moments
#' @export
smvbs_moments.default <- function(alpha, beta, lambda = 0, generator = gen_normal(), ...) {
  check_no_dots(...)
  parameters <- joint_parameters(alpha, beta, lambda, generator, allow_one = isTRUE(lambda == 0))
  p <- parameters$p
  labels <- names(parameters$alpha)
  beta <- as.vector(parameters$beta)
  unit <- parameters$fill %||% mapply(unit_moments, parameters$alpha, parameters$generators[1:p])
  unit <- matrix(unit, 5, p)
  linked <- rep_len(parameters$fill %||% unit_covariances(parameters), 2)
  square <- function(between, diagonal, defined) {
    result <- matrix(between, p, p, dimnames = if (!is.null(labels)) list(labels, labels))
    result[!outer(defined, defined, `&`) & !is.na(result)] <- NaN
    replace(result, diag(p) == 1, diagonal)
  }
  correlation <- function(covariance, variance) {
    between <- if (p == 2) covariance / prod(sqrt(variance)) else covariance
    square(between, variance / variance, is.finite(variance))
  }
  spread <- as.vector(parameters$alpha * sqrt(1 + parameters$alpha^2))
  margins <- list(
    mean = beta * unit[1, ], var = (spread * beta)^2 * unit[2, ], skewness = unit[3, ],
    kurtosis = unit[4, ],
    mean_inverse = unit[1, ] / beta, var_inverse = (spread / beta)^2 * unit[2, ]
  )
  covariance <- if (isTRUE(linked[1] != 0)) linked[1] * prod(spread * beta) else linked[1]
  c(lapply(margins, setNames, labels), list(
    cov = square(covariance, margins$var, is.finite(unit[5, ])),
    cor = correlation(linked[1], unit[2, ]), latent_cor = correlation(linked[2], unit[5, ])
  ))
}

#' @rdname smvbs_moments
#' @export
smvbs_product_moment <- function(order, alpha, beta, lambda = 0, generator = gen_normal()) {
  parameters <- joint_parameters(alpha, beta, lambda, generator, allow_one = isTRUE(lambda == 0))
  order <- as_points(order, parameters$p, "order")
  if (any(abs(order) > 100, na.rm = TRUE)) {
    abort("`order` has ", order[which.max(abs(order))], ", past the limit of 100 in size.")
  }
  if (!is.null(parameters$fill)) return(rep(parameters$fill, nrow(order)))
  result <- missing_or(order, 0)
  for (i in which(!is.na(result))) result[i] <- product_moment(order[i, ], parameters)
  result
}

# The mean, variance, skewness and kurtosis of T / beta, and the variance of Z. The first variance
# is in units of alpha^2 (1 + alpha^2).
#
# With v = (alpha Z)^2, T / beta is 1 + v / 2 plus an odd term whose square is v + v^2 / 4. So each
# is a polynomial in alpha^2, here divided through so that neither end of its range overflows.
unit_moments <- function(alpha, generator) {
  m <- vapply(c(2, 4, 6, 8), latent_moment, 0, generator = generator)
  y <- 1 / (1 + alpha^-2)
  x <- 1 / (1 + alpha^2)
  second <- x * m[1] + y * (m[2] / 2 - m[1]^2 / 4)
  third <- sqrt(y) * (x * 1.5 * (m[2] - m[1]^2) + y * (m[3] / 2 - 0.75 * m[1] * m[2] + m[1]^3 / 4))
  fourth <- x^2 * m[2] + x * y * (2 * m[3] - 3 * m[1] * m[2] + 1.5 * m[1]^3) +
    y^2 * (m[4] / 2 - m[1] * m[3] + 0.75 * m[1]^2 * m[2] - 3 / 16 * m[1]^4)
  if (!is.finite(m[2])) return(c(1 + alpha^2 * m[1] / 2, Inf, NaN, NaN, m[1]))
  standardized <- ifelse(is.finite(m[3:4]), c(third / second^1.5, fourth / second^2), Inf)
  c(1 + alpha^2 * m[1] / 2, second, standardized, m[1])
}

# The covariances of the T / beta, in those units, and of the Z. Only odd parts covary, if p = 2.
unit_covariances <- function(parameters) {
  generators <- parameters$generators
  lambda <- parameters$lambda[[1]]
  if (lambda == 0 || parameters$p != 2) return(c(0, 0))
  if (min(vapply(generators[1:2], tail_index, 0)) <= 2) return(c(NaN, NaN))
  step <- grid_step(generators)
  covariance <- function(log_odd_part, power) {
    measures <- Map(function(generator, alpha) {
      grid_measure(generator, step, function(z) log_odd_part(z, alpha), power)
    }, generators[1:2], parameters$alpha)
    sign(lambda) * grid_integral(Reduce(grid_convolve, measures), function(s) {
      log_central(generators[[3]], abs(lambda) * exp(s))
    })
  }
  c(
    covariance(function(z, alpha) log(z) + log(1 / (1 + alpha^2) + z^2 / (4 + 4 / alpha^2)) / 2, 2),
    covariance(function(z, alpha) log(z), 1)
  )
}

# Tracks the weighted law of prod |z| apart for each sign of the product, so that nothing cancels.
product_moment <- function(order, parameters) {
  generators <- parameters$generators
  if (any(2 * abs(order) >= vapply(generators[seq_along(order)], tail_index, 0))) return(Inf)
  lambda <- parameters$lambda[[1]]
  step <- grid_step(generators, 2 * max(abs(order)))
  by_sign <- lapply(seq_along(order), function(j) {
    lapply(c(1, -1), function(sign) {
      log_weight <- function(z) 2 * order[j] * asinh(sign * parameters$alpha[[j]] * z / 2) - log(2)
      depth <- max(log(parameters$alpha[[j]]), 0)
      grid_measure(generators[[j]], step, log_weight, max(2 * sign * order[j], 0), depth)
    })
  })
  product <- Reduce(function(a, b) {
    list(
      grid_add(grid_convolve(a[[1]], b[[1]]), grid_convolve(a[[2]], b[[2]])),
      grid_add(grid_convolve(a[[1]], b[[2]]), grid_convolve(a[[2]], b[[1]]))
    )
  }, by_sign)
  sum(mapply(function(measure, shape) {
    grid_integral(measure, function(s) {
      latent_log_cdf(generators[[length(generators)]], sign(shape) * exp(log(abs(shape)) + s))
    }, log(2) + sum(order * log(parameters$beta)))
  }, product, c(lambda, -lambda)))
}
