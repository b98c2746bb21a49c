# Intervals and tests under a structured correlation, for vignette("methods"). Run it with
# `make simulate`.
library(smvbs)
source(file.path("inst", "bench", "study.R"))
source(file.path("tests", "testthat", "helper-serial.R"))

lognormal_fit <- function(data, correlation, formula = y ~ x) {
  fit_smvbs(formula, data, unit = data$id, correlation = correlation, margin = "lognormal")
}

## Serial

spacings <- list(even = function(n) rep(1, n), uneven = function(n) runif(n, 0.1, 2))

cat("Serial: coverage of default 95% intervals, with 20 units of 8 rows and a fifth censored\n\n")
by_row(list(rho = c(0.3, 0.7, 0.9), gaps = c("even", "uneven", "even")), function(rho, gaps) {
  found <- study(600, function() {
    fit <- lognormal_fit(serial_units(20, 8, rho, gaps = spacings[[gaps]]), ~ serial(time))
    c(t(misses(confint(fit, c("y:x", "rho")), c(0.3, rho))))
  })
  table_row(rho = rho, Gaps = gaps, coverage(found, c("Slope", "Correlation")))
})

cat("Serial: how often a true smaller model is rejected at 5%, in percent\n\n")
cases <- list(smaller = c(~ serial(time), ~1), rho = c(0.7, 1), nugget = c(0, 0.5))
by_row(cases, function(smaller, rho, nugget) {
  p <- study(500, function() {
    data <- serial_units(20, 8, rho, nugget)
    fits <- lapply(c(smaller, ~ serial(time, nugget = TRUE)), function(correlation) {
      lognormal_fit(data, correlation, life ~ x)
    })
    anova(fits[[1]], fits[[2]])[2, "Pr(>Chisq)"]
  })
  table_row("Within the nugget's model" = deparse1(smaller), Rejected = percent(p < 0.05))
})

## Nested

source(file.path("tests", "testthat", "helper-nested.R"))
blocks <- function(rho, ...) nested_rows(sample.int(1e9, 1), rho, 20, 2, 4, ...)

cat("Nested: coverage of default 95% intervals, with 20 units of 2 x 4 rows, a fifth censored\n\n")
by_row(list(rho = c(0.3, 0.15, 0.3), within = c(0.6, 0.5, 0.3)), function(rho, within) {
  found <- study(400, function() {
    fit <- nested_fit(blocks(c(rho, within), 0.2))
    c(t(misses(confint(fit, c("y:x", "y:w", "rho", "rho.g")), c(0.3, 0, rho, within))))
  })
  table_row(
    Correlations = toString(c(rho, within)),
    coverage(found, c("Slope within units", "Slope between", "rho", "rho.g"))
  )
})

cat("Nested: how often a true smaller model is rejected at 5%, in percent\n\n")
found <- study(500, function() {
  alike <- blocks(c(0.3, 0.3))
  0.05 > c(
    lr_test(nested_fit(blocks(c(0, 0))))$p.value,
    lr_test(nested_fit(blocks(c(0, 0.3))), c(rho = 0))$p.value,
    anova(nested_fit(alike, ~1), nested_fit(alike))[2, "Pr(>Chisq)"]
  )
})
print_table(table_row(
  Smaller = c("Independence", "rho = 0", "Exchangeable"), Rejected = apply(found, 2, percent)
))

## Unequal clusters

source(file.path("tests", "testthat", "helper-clusters.R"))
sizes <- list(
  "1 + Poisson(4)" = function() 1 + rpois(15, 4), "2 to 8" = function() sample(2:8, 15, TRUE)
)

cat("Unequal clusters: 15 units of independent rows, in percent\n\n")
by_row(list(name = names(sizes)), function(name) {
  found <- study(400, function() {
    fit <- lognormal_fit(unequal_units(sizes[[name]]()), ~1, y ~ g)
    c(
      Failed = !fit$converged, "On the floor" = any(coef(fit)[["rho"]] == fit$floors),
      "rho = 0 rejected" = lr_test(fit)$p.value < 0.05,
      "Slope covered" = unname(covers(confint(fit, "y:g"), 0))
    )
  })
  table_row(Sizes = name, as.list(apply(found, 2, percent)))
})
