# The expected information of one row under Gaussian dependence, for (log alpha, log beta, rho).
gaussian_information <- function(alpha, corr) {
  p <- length(alpha)
  precision <- solve(corr)
  pairs <- correlation_pairs(p)
  j <- pairs[, 1]
  k <- pairs[, 2]
  shapes <- seq_len(p)
  rho <- 2 * p + seq_along(j)
  information <- matrix(0, 2 * p + length(j), 2 * p + length(j))
  information[shapes, shapes] <- precision * corr + diag(p)
  information[rho, rho] <- precision[j, j] * precision[k, k] + precision[j, k] * precision[k, j]
  information[rho, shapes] <- precision[pairs] * (outer(j, shapes, `==`) + outer(k, shapes, `==`))
  information[shapes, rho] <- t(information[rho, shapes, drop = FALSE])

  # With d = sqrt(a^2 + 4 / alpha^2), the scales need the mean of each d_j d_k.
  mean_dd <- diag(1 + 4 / alpha^2, p)
  # A serial unit's precision joins only neighbours.
  pairs <- pairs[abs(precision[pairs]) > 1e-12, , drop = FALSE]
  arguments <- cbind(2 / alpha[pairs[, 1]], 2 / alpha[pairs[, 2]], corr[pairs])
  for (alike in rows_by_pattern(arguments)) {
    own <- pairs[alike, , drop = FALSE]
    mean_dd[rbind(own, own[, 2:1])] <- do.call(mean_root_product, as.list(arguments[alike[1], ]))
  }
  independent <- diag(margin_information(alpha, generator_list(gen_normal(), p)))[p + shapes]
  information[p + shapes, p + shapes] <- (precision * mean_dd - diag(diag(mean_dd), p)) / 4 +
    diag(independent, p)
  information
}

# E sqrt((X^2 + a^2) (Y^2 + b^2)) for standard normal X and Y with correlation rho.
#
# sqrt(v) is the integral of (1 - exp(-s v)) s^(-3/2) / (2 sqrt(pi)), and normal expectations of
# exp(-s X^2 - t Y^2) have a closed form. The trapezoid rule in log s and log t does the rest.
mean_root_product <- function(a, b, rho) {
  step <- 0.4
  rule <- function(offset) {
    s <- exp(seq(-60, 60, by = step)) / (1 + offset^2)
    log_mean <- -s * offset^2 - log1p(2 * s) / 2
    weight <- step / (2 * sqrt(pi * s))
    list(
      root = -sum(weight * expm1(log_mean)), weight = weight * exp(log_mean),
      r = 2 * s / (1 + 2 * s)
    )
  }
  x <- rule(a)
  y <- rule(b)
  x$root * y$root + sum(outer(x$weight, y$weight) * expm1(-log1p(-rho^2 * outer(x$r, y$r)) / 2))
}
