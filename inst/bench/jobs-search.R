# Searches that have many peaks or many parameters, and the intervals that repeat them.
quiet <- function(job) function() suppressMessages(suppressWarnings(job()))

# Drawn like the lead in six organs of 27 herons, of which the lowest values were not detected.
herons <- data.frame(dose = gl(2, 14, 27))
lead <- exp(2 * (herons$dose == 2)) * rmvbs(27, rep(1.2, 6), rep(0.15, 6), 0.5)
organs <- letters[1:6]
for (j in 1:6) {
  least <- quantile(lead[, j], c(0.15, 0.04, 0.07, 0.07, 0.55, 0.04)[j])
  herons[[organs[j]]] <- Surv(pmax(lead[, j], least), lead[, j] > least, type = "left")
}
model <- lifetimes(a, b, c, d, e, f) ~ dose
peer <- lognormal_margins(herons, organs, "dose")
compare(
  "27 left-censored rows, 6 columns, a factor: skewed fit", "S", 100,
  quiet(function() fit_article(model, herons)), peer, rounds = 3
)
compare("The same: default fit", "S", 50, quiet(function() fit_smvbs(model, herons)), peer)
compare(
  "The same: `compare_smvbs()`", "S", 300, quiet(function() compare_smvbs(model, herons)), peer,
  rounds = 1
)

# Drawn like 38 shock absorbers, which fail in one of two modes or are withdrawn.
life <- cbind(rgbs(38, 0.4, 27000), rgbs(38, 0.55, 38000), runif(38, 6000, 30000))
first <- apply(life, 1, min)
modes <- data.frame(a = Surv(first, life[, 1] == first), b = Surv(first, life[, 2] == first))
compare(
  "38 units, two failure modes: `compare_smvbs()`", "S", 200,
  quiet(function() compare_smvbs(modes)), lognormal_margins(modes, names(modes)), rounds = 3
)

eyes <- diabetic_pairs()
pairs <- eyes[c("treated", "control")]
targets <- c("skew-normal" = 300, "skew-t" = 1500)
for (dependence in names(targets)) {
  fit <- quiet(function() fit_smvbs(pairs, dependence = dependence, margin = "bs"))()
  compare(
    paste0("`confint()` of the diabetic pairs, ", dependence), "S", targets[[dependence]],
    quiet(function() confint(fit)), lognormal_margins(eyes, names(pairs)), rounds = 1
  )
}

# Drawn like 30 measurements of 556 tumours, of which some all but determine others.
loadings <- matrix(rnorm(900), 30) * rep(0.8^(0:29), each = 30)
correlation <- cov2cor(tcrossprod(loadings) + diag(3e-4, 30))
nuclei <- rmvbs(556, runif(30, 0.1, 0.7), rep(1, 30), correlation, df = 7)
columns <- do.call(data.frame, lapply(as.data.frame(nuclei), Surv))
peer <- lognormal_margins(columns, names(columns))
compare(
  "556 rows, 30 columns: t fit", "S", 10,
  quiet(function() fit_smvbs(nuclei, dependence = "t", margin = "bs")), peer, rounds = 3
)
fit <- quiet(function() fit_article(nuclei))()
compare(
  "The same: one calibrated interval of the skewed fit", "S", 15,
  quiet(function() confint(fit, 1)), peer, rounds = 3
)

# Drawn like 15 elements in 96 samples of sediment, with up to four of a row below detection.
corr <- cov2cor(tcrossprod(matrix(runif(45, -0.3, 1), 15)) + diag(runif(15, 0.1, 0.6)))
amounts <- rmvbs(96, runif(15, 0.3, 0.9), exp(rnorm(15, 4)), corr, df = 30)
ranks <- apply(amounts, 2, rank) / 97
amounts[, 1:10] <- cbind(qweibull(ranks[, 1:6], 1.5), exp(qlogis(ranks[, 7:10]) / 3))
shares <- replace(numeric(15), c(2, 5, 7, 14), c(0.15, 0.2, 0.35, 0.25))
sediment <- data.frame(row.names = 1:96)
for (j in 1:15) {
  least <- quantile(amounts[, j], shares[j])
  sediment[[letters[j]]] <- Surv(pmax(amounts[, j], least), amounts[, j] >= least, type = "left")
}
peer <- lognormal_margins(sediment, names(sediment))
compare(
  "96 left-censored rows, 15 columns: default fit and print", "S", 50,
  quiet(function() utils::capture.output(fit_smvbs(sediment))), peer, rounds = 3
)
compare(
  "The same: `compare_smvbs()`", "S", 500, quiet(function() compare_smvbs(sediment)), peer,
  rounds = 1
)
