# The size of gof_smvbs() on incomplete data, for vignettes/methods.Rmd. Each design is censored
# here, by a mechanism that the test is not told.
library(smvbs)
library(survival)

right <- function(time, end) Surv(pmin(time, end), time <= end)
inspected <- function(time, visits) {
  Surv(
    apply(cbind(0, visits * (visits < time)), 1, max),
    apply(ifelse(visits >= time, visits, Inf), 1, min), type = "interval2"
  )
}
pairs <- function(n) rmvbs(n, c(0.6, 0.6), c(1, 1), 0.5)

censored <- list(
  "Random right censoring, n = 50" = function() {
    fit_smvbs(right(rgbs(50, 0.6), rexp(50, 0.4)), margin = "bs")
  },
  "Three stresses, each with its own end, n = 30" = function() {
    x <- rep(0:2, 10)
    fit_smvbs(right(rgbs(30, 0.6, exp(-x)), c(0.8, 0.5, 0.3)[x + 1]) ~ x, margin = "bs")
  },
  "Stopped at the 15th failure of 30" = function() {
    time <- rgbs(30, 0.6)
    fit_smvbs(right(time, sort(time)[15]), margin = "bs")
  },
  "Two limits of detection, n = 50" = function() {
    time <- rgbs(50, 0.6)
    least <- rep(c(0.5, 0.9), 25)
    fit_smvbs(Surv(pmax(time, least), time >= least, type = "left"), margin = "bs")
  },
  "Six common inspections, n = 60" = function() {
    fit_smvbs(inspected(rgbs(60, 0.6), matrix(1:6 / 3, 60, 6, byrow = TRUE)), margin = "bs")
  },
  "Five random inspections, n = 60" = function() {
    seen <- inspected(rgbs(60, 0.6), t(apply(matrix(runif(300, 0.1, 0.7), 5), 2, cumsum)))
    fit_smvbs(seen, margin = "bs")
  },
  "One inspection each, n = 100" = function() {
    fit_smvbs(inspected(rgbs(100, 0.6), cbind(runif(100, 0.2, 2.5))), margin = "bs")
  }
)

truncated_or_paired <- list(
  "Late entry and right censoring, n = 60" = function() {
    entry <- runif(60, 0, 1.2)
    time <- qgbs(runif(60, pgbs(entry, 0.6), 1), 0.6)
    fit_smvbs(Surv(entry, pmin(time, entry + 1), time <= entry + 1), margin = "bs")
  },
  "Pairs with one end, n = 50" = function() {
    time <- pairs(50)
    end <- rexp(50, 0.4)
    seen <- lifetimes(right(time[, 1], end), right(time[, 2], end))
    fit_smvbs(seen, dependence = "gaussian", margin = "bs")
  }
)

truncated_pairs <- list(
  "Truncated and censored pairs, long, n = 50" = function() {
    time <- pairs(400)
    entry <- runif(400, 0, 0.8)
    seen <- which(pmin(time[, 1], time[, 2]) > entry)[1:50]
    rows <- data.frame(id = seen, time = c(time[seen, ]), entry = entry[seen])
    rows$end <- runif(100, 1, 3)
    fit_smvbs(
      Surv(entry, pmin(time, end), time <= end) ~ 1, rows, "gaussian", unit = rows$id, margin = "bs"
    )
  }
)

competing <- list(
  "Two competing risks, n = 50" = function() {
    time <- matrix(rgbs(100, 0.6), 50)
    end <- pmin(time[, 1], time[, 2], 1.2)
    seen <- lifetimes(right(time[, 1], end), right(time[, 2], end))
    fit_smvbs(seen, dependence = "independent", margin = "bs")
  }
)

print_sizes <- function(designs, samples = 500) {
  set.seed(1)
  for (name in names(designs)) {
    p_values <- replicate(samples, suppressWarnings({
      found <- gof_smvbs(designs[[name]](), R = 39)
      c(found$margins$p_W[1], found$margins$p_A[1], found$joint$p.value)
    }))
    cat("|", name, "|", paste(sprintf("%.1f", 100 * rowMeans(p_values <= 0.05)), "|"), "\n")
  }
}

cat("| Rejections at the 5% level, in percent | W | A | Joint |\n|---|---|---|---|\n")
print_sizes(censored)
print_sizes(truncated_or_paired)
print_sizes(truncated_pairs, 200)
print_sizes(competing, 1000)

# The rule that stops a p-value, on null statistics with a short tail and a long one.
cat("\n| Rejections with stopping, in percent | 0.1% | 1% | 5% | 10% | Mean replicates |\n")
cat("|---|---|---|---|---|---|\n")
laws <- list("Chi-squared on 4 df" = function(n) rchisq(n, 4), Lognormal = rlnorm)
set.seed(1)
for (name in names(laws)) {
  found <- replicate(40000, {
    tail <- smvbs:::monte_carlo_tail(laws[[name]](1), laws[[name]](999), TRUE, 124, 124)
    c(tail$p <= c(0.001, 0.01, 0.05, 0.1), tail$used / 100)
  })
  cat("|", name, "|", paste(sprintf(rep(c("%.2f", "%.0f"), c(4, 1)), 100 * rowMeans(found)), "|"))
  cat("\n")
}
