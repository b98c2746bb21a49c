# Units of groups of rows, with lognormal lifetimes. `w` is constant within a unit.
nested_rows <- function(seed, rho, units = 12, groups = 2, rows = 3, censored = 0) {
  set.seed(seed)
  data <- expand.grid(row = seq_len(rows), g = seq_len(groups), u = seq_len(units))
  own <- data$g + groups * (data$u - 1)
  sds <- sqrt(diff(c(0, rho, 1)))
  z <- sds[1] * rnorm(units)[data$u] + sds[2] * rnorm(max(own))[own] + sds[3] * rnorm(nrow(data))
  data$x <- rnorm(nrow(data))
  data$w <- data$u %% 2
  life <- exp(0.3 * data$x + 0.5 * z)
  end <- quantile(life, 1 - censored)
  cbind(data, life, y = pmin(life, end), failed = life <= end)
}

nested_fit <- function(data, correlation = ~ nested(g), ...) {
  fit_smvbs(
    survival::Surv(y, failed) ~ x + w, data, unit = u, # nolint: object_usage_linter.
    correlation = correlation, margin = "lognormal", ...
  )
}
