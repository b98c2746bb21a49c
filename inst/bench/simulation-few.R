# How often one-sided 95% bounds fail when a test, stopped at a fixed time, has few failures or
# none, for vignette("methods"). Run it with `make simulate`.
library(smvbs)
library(survival)
source(file.path("inst", "bench", "study.R"))

# The quantile function of each margin at a scale of 1, with an alpha or sigma of 0.5.
laws <- list(
  bs = function(p) qgbs(p, 0.5), lognormal = function(p) qlnorm(p, 0, 0.5),
  weibull = function(p) qweibull(p, 2), loglogistic = function(p) exp(qlogis(p, 0, 0.5))
)

# A test of `n` units that stops when a `share` should have failed, in which `count` did.
life_test <- function(law, n, share, count) {
  failed <- seq_len(n) <= count
  data.frame(time = law(ifelse(failed, runif(n), 1) * share), failed)
}

# The number of failures decides most misses, so each number gets its own samples, and then its
# binomial chance. For each kind of miss: its percent, and the part from no failure or one.
missed <- function(n, expected, samples, misses_after) {
  counts <- seq(0, qbinom(1e-3, n, expected / n, lower.tail = FALSE))
  parts <- do.call(rbind, lapply(counts, function(count) {
    found <- study(samples(count), function() misses_after(count)) # nolint: object_usage_linter.
    100 * colMeans(found) * dbinom(count, n, expected / n)
  }))
  sprintf("%.1f (%.1f)", colSums(parts), colSums(parts[1:2, , drop = FALSE]))
}

# Each limit of a 90% interval is a one-sided 95% bound.
b10_misses <- function(fit, law, ...) {
  limits <- predict(fit, ..., type = "quantile", p = 0.1, interval = "confidence", level = 0.9)
  misses(limits[c("lower", "upper")], law(0.1)) # nolint: object_usage_linter.
}

# Some of these lie just past the bound that a number of failures gives, where misses peak.
expected <- c(0.06, 2.9, 3.9, 4.6, 5.3, 7.3)

cat("Known shape, 30 units: lower and upper bounds on B10 that fail\n\n")
by_row(list(mean = expected), function(mean) {
  cells <- lapply(setNames(nm = names(laws)), function(margin) {
    shape <- setNames(0.5, if (margin == "bs") "alpha.time" else "sigma.time")
    paste(collapse = ", ", missed(30, mean, function(count) 4, function(count) {
      test <- life_test(laws[[margin]], 30, mean / 30, count)
      fit <- fit_smvbs(Surv(time, failed) ~ 1, test, margin = margin, fixed = shape)
      b10_misses(fit, laws[[margin]])
    }))
  })
  table_row("Failures expected" = mean, cells)
})

cat("A Weibull group of 30 beside 20 units that all fail, with the shape estimated\n\n")
by_row(list(mean = expected), function(mean) {
  found <- missed(30, mean, function(count) if (count < 4) 40 else 4, function(count) {
    test <- rbind(
      data.frame(time = laws$weibull(runif(20)) / 5, failed = TRUE, group = "a"),
      cbind(life_test(laws$weibull, 30, mean / 30, count), group = "b")
    )
    fit <- fit_smvbs(Surv(time, failed) ~ group, test, margin = "weibull")
    cbind(
      b10_misses(fit, laws$weibull, data.frame(group = "b")),
      misses(confint(fit, "time:groupb", 0.9), log(5))
    )
  })
  bounds <- paste(rep(c("B10,", "Coefficient,"), each = 2), c("lower", "upper"))
  table_row("Failures expected" = mean, as.list(setNames(found, bounds)))
})
