# How often lower 95% bounds fail when the call names no law, for vignette("methods"). Run it with
# `make simulate`.
library(smvbs)
library(survival)
source(file.path("inst", "bench", "study.R"))

# The quantile function of each true law. The gamma law is no candidate.
laws <- list(
  "Birnbaum-Saunders" = function(p) qgbs(p, 0.7),
  Lognormal = function(p) qlnorm(p, 0, 0.7),
  Weibull = function(p) qweibull(p, 1.8),
  Loglogistic = function(p) exp(qlogis(p, 0, 0.4)),
  Gamma = function(p) qgamma(p, 2.5)
)
designs <- list(
  "20 complete" = c(n = 20, failed = 1), "50, with 40% failed" = c(n = 50, failed = 0.4),
  "100 complete" = c(n = 100, failed = 1)
)
shares <- c(B1 = 0.01, B10 = 0.1)

# For each sample, the bounds on B1 and B10 over the truth: the reported model's, then the default.
# Last comes whether an infinite alpha gave way to another law.
bounds <- function(law, design, samples = 400) {
  study(samples, function() { # nolint: object_usage_linter.
    life <- law(runif(design[["n"]]))
    end <- law(design[["failed"]])
    fit <- suppressMessages(fit_smvbs(Surv(pmin(life, end), life < end)))
    bound <- function(fit) {
      predict(fit, type = "quantile", p = shares, interval = "confidence", side = "lower")$lower
    }
    named <- replace(fit, "choice", NULL)
    found <- suppressWarnings(c(bound(named), bound(fit)), classes = "smvbs_misfit") / law(shares)
    c(found, any(grepl("infinite alpha", fit$choice$reason)))
  })
}

cat("200 units with 5% failed: percent with an infinite alpha, and of default bounds that fail\n\n")
by_row(list(law = names(laws)), function(law) {
  x <- bounds(laws[[law]], c(n = 200, failed = 0.05), 120)
  table_row(
    "True law" = law, "Infinite alpha" = percent(x[, 5]), B1 = percent(x[, 3] > 1),
    B10 = percent(x[, 4] > 1)
  )
})

found <- lapply(laws, function(law) lapply(designs, bounds, law = law))

for (k in seq_along(shares)) {
  cat("Percent of bounds on", names(shares)[k], "that fail: the reported model's, the default\n\n")
  by_row(list(law = names(laws)), function(law) {
    cells <- lapply(found[[law]], function(x) {
      paste(percent(x[, k] > 1), percent(x[, k + 2] > 1), sep = ", ")
    })
    table_row("True law" = law, cells)
  })
}

cat("Percent by which the median bound falls when Birnbaum-Saunders is right\n\n")
by_row(list(k = seq_along(shares)), function(k) {
  falls <- lapply(found[[1]], function(x) 1 - median(x[, k + 2]) / median(x[, k]))
  table_row(Life = names(shares)[k], lapply(falls, percent))
})
