# Limits of a ratio of two B10 lives, for vignette("methods"). Run it with `make simulate`.
library(smvbs)
source(file.path("inst", "bench", "study.R"))

lots <- data.frame(lot = rep(c("a", "b"), each = 10))
laws <- list(
  weibull = function(p, sigma) qweibull(p, 1 / sigma),
  lognormal = function(p, sigma) qlnorm(p, 0, sigma)
)

cat("Coverage of 95% intervals with 10 units a side, and misses on each side, in percent\n\n")
designs <- list(law = c("weibull", "lognormal", "weibull"), second = c(0.5, 0.5, 0.25))
by_row(designs, function(law, second) {
  life <- function(p, is_b) laws[[law]](p, ifelse(is_b, second, 0.5)) * ifelse(is_b, 2, 1)
  shape <- if (second == 0.5) ~1 else ~lot
  found <- study(600, function() {
    lots$time <- life(runif(20), lots$lot == "b")
    missed <- function(fit, method) {
      limits <- contrast_smvbs(
        fit, data.frame(lot = "b"), data.frame(lot = "a"), "quantile", p = 0.1, method = method
      )
      misses(limits[c("lower", "upper")], life(0.1, TRUE) / life(0.1, FALSE))
    }
    named <- fit_smvbs(time ~ lot, lots, shape = shape, margin = law)
    chosen <- suppressMessages(fit_smvbs(time ~ lot, lots, shape = shape))
    c(missed(named, "wald"), missed(named, "calibrated"), missed(chosen, "calibrated"))
  })
  table_row(
    Law = law, Shape = deparse(shape),
    coverage(found, c("Wald", "Calibrated", "Calibrated, law left open"))
  )
})
