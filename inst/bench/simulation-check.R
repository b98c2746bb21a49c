# How often a printed fit has a note on its margins or tails, when its model is right and when it is
# not. Give a number of samples to run fewer.
library(smvbs)
library(survival)
source(file.path("inst", "bench", "study.R"))
samples <- as.integer(c(commandArgs(trailingOnly = TRUE), 400)[1])

# Each law takes a normal score to a time, with the same median and about the same scatter.
laws <- list(
  bs = function(z, scatter) exp(2 * asinh(scatter * z / 2)),
  weibull = function(z, scatter) (pnorm(-z, log.p = TRUE) / log(0.5))^(0.8 * scatter),
  bimodal = function(z, scatter) exp(scatter * (z / 3 + tanh(4 * z)))
)

ended <- function(time, end, ...) data.frame(time = pmin(time, end), failed = time <= end, ...)

# Equal rows become one, with a count.
counted <- function(data) aggregate(count ~ ., cbind(data, count = 1), sum)

clustered_scores <- function(unit, rho) {
  sqrt(rho) * rnorm(max(unit))[unit] + sqrt(1 - rho) * rnorm(length(unit))
}

# Each draws from a `law`, and fits a `margin`.
designs <- list(
  "4,000 units, 28 failures, one end" = function(law, margin) {
    data <- counted(ended(law(rnorm(4000), 4), law(qnorm(0.007), 4)))
    fit_smvbs(Surv(time, failed) ~ 1, data, weights = count, margin = margin)
  },
  "2,200 units in eight conditions, 40 failures" = function(law, margin) {
    group <- rep(1:8, c(1000, 200, 50, 50, 500, 175, 175, 50))
    volts <- c(35, 41, 46, 52, 46, 46, 62, 57)[group]
    heat <- c(2, 2, 2, 2, 1, 0, 0, 1)[group]
    time <- law(rnorm(2200), 3) * (volts / 46)^-3 * exp(-0.3 * heat)
    data <- counted(ended(time, law(qnorm(0.01), 3), volts, heat))
    fit_smvbs(Surv(time, failed) ~ log(volts) + heat, data, weights = count, margin = margin)
  },
  "1,650 units, late entry, 80% censored" = function(law, margin) {
    entry <- pmax(runif(3000, -0.3, 0.7), 0)
    data <- ended(law(rnorm(3000), 0.5), entry + runif(3000, 0.2, 0.5), entry)
    data <- head(data[data$time > entry, ], 1650)
    fit_smvbs(Surv(entry, time, failed) ~ 1, data, margin = margin)
  },
  "14 clusters of 90 to 380, half censored" = function(law, margin) {
    unit <- rep(1:14, round(seq(90, 380, length.out = 14)))
    arm <- seq_along(unit) %% 2
    time <- law(clustered_scores(unit, 0.2), 1.5) * exp(0.2 * arm)
    data <- ended(time, runif(length(unit), 0.6, 2), arm, unit)
    fit_smvbs(
      Surv(time, failed) ~ arm, data, "gaussian", unit = unit, margin = margin,
      control = smvbs_control(search = FALSE, tolerance = 1e-8)
    )
  },
  "Gaps between repairs of 41 units" = function(law, margin) {
    unit <- rep(1:41, each = 30)
    gap <- law(clustered_scores(unit, 0.2), 1.2)
    left <- runif(41, 1.2, 2)[unit] - (ave(gap, unit, FUN = cumsum) - gap)
    data <- ended(gap, left, unit)[left > 0, ]
    fit_smvbs(Surv(time, failed) ~ 1, data, "gaussian", unit = unit, margin = margin)
  },
  "1,700 units of staggered ages, 6 failures" = function(law, margin) {
    age <- ceiling(20 * rbeta(1700, 1, 2.2)) / 20 * law(qnorm(0.03), 1.5)
    data <- counted(ended(law(rnorm(1700), 1.5), age))
    fit_smvbs(Surv(time, failed) ~ 1, data, weights = count, margin = margin)
  },
  "228 patients, two covariates, 28% censored" = function(law, margin) {
    age <- rnorm(228)
    sex <- rbinom(228, 1, 0.4)
    data <- ended(law(rnorm(228), 1) * exp(0.4 * sex - 0.1 * age), runif(228, 0.5, 5), age, sex)
    fit_smvbs(Surv(time, failed) ~ age + sex, data, margin = margin)
  },
  "200 units, six inspections" = function(law, margin) {
    visits <- c(NA, law(c(-1.5, -0.8, -0.3, 0.2, 0.7, 1.3), 1), NA)
    seen <- findInterval(law(rnorm(200), 1), visits[2:7])
    fit_smvbs(Surv(visits[seen + 1], visits[seen + 2], type = "interval2"), margin = margin)
  },
  "50 rows of four correlated columns" = function(law, margin) {
    scores <- clustered_scores(rep(1:50, 4), 0.6)
    fit_smvbs(matrix(law(scores, 0.8), 50), dependence = "gaussian", margin = margin)
  }
)

# A sample with too few failures to fit is left out.
is_noted <- function(design, truth, margin) {
  fit <- tryCatch(
    suppressWarnings(design(laws[[truth]], margin), classes = "smvbs_warning"),
    smvbs_error = function(error) NULL
  )
  if (is.null(fit)) return(NULL)
  grepl("not fit the data|heavier tails", paste(capture.output(fit), collapse = " "))
}

by_row(list(names(designs), unname(designs)), function(name, design) {
  # The clusters are by far the slowest to fit.
  size <- if (startsWith(name, "14 clusters")) samples / 2 else samples
  noted <- function(truth, margin, size) {
    percent(study(size, function() is_noted(design, truth, margin)))
  }
  table_row(
    Design = name, "Right: Birnbaum-Saunders" = noted("bs", "bs", size),
    Weibull = noted("weibull", "weibull", size),
    "Wrong: Weibull data" = noted("weibull", "bs", size / 10),
    "Two modes" = noted("bimodal", "bs", size / 10)
  )
})
