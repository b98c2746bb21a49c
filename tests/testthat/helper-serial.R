# Lognormal lifetimes with a slope of 0.3 in `x` and a sigma of 0.5. In `y`, a fifth are censored.
serial_units <- function(units, rows, rho, nugget = 0, gaps = function(n) rep(1, n)) {
  n <- units * rows
  steps <- matrix(gaps(n), rows)
  z <- matrix(rnorm(n), rows)
  for (k in seq_len(rows)[-1]) {
    r <- rho^steps[k, ]
    z[k, ] <- r * z[k - 1, ] + sqrt(1 - r^2) * z[k, ]
  }
  x <- rnorm(n)
  life <- exp(0.3 * x + 0.5 * (sqrt(1 - nugget) * c(z) + sqrt(nugget) * rnorm(n)))
  end <- exp(qnorm(0.8, 0, sqrt(0.34)))
  data.frame(
    id = rep(seq_len(units), each = rows), time = c(apply(steps, 2, cumsum)), x, life,
    y = survival::Surv(pmin(life, end), life < end)
  )
}
