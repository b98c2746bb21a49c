# The checks of a fit: the test of fit, parametric refits and the probability plot.
eyes <- diabetic_pairs()
pairs <- eyes[c("treated", "control")]
peer <- lognormal_margins(eyes, names(pairs))
fit <- fit_smvbs(pairs, dependence = "gaussian", margin = "bs")
testing <- function() gof_smvbs(fit)
compare("diabetic pairs, Gaussian: `gof_smvbs()`", "S", 200, testing, peer, rounds = 3)
fit <- fit_smvbs(pairs, dependence = "t", margin = "bs")
refits <- function() bootstrap_smvbs(fit, 999, "parametric")
compare("The same, t: 999 parametric refits", "S", 800, refits, peer, rounds = 2)
compare("The same: `gof_smvbs()`", "S", 500, testing, peer, rounds = 2)

# Like the La Paloma soils: 15 elements in 96 samples, of which two are often below detection.
amounts <- exp(0.4 * (sqrt(0.6) * matrix(rnorm(96 * 15), 96) + sqrt(0.4) * rnorm(96)))
below <- c(1, 1, 0, 0, 27, 0, 49, 1, 1, 3, 1, 0, 0, 2, 2)
soils <- data.frame(row.names = seq_len(96))
for (j in 1:15) {
  least <- sort(amounts[, j])[below[j] + 1]
  soils[[letters[j]]] <- Surv(pmax(amounts[, j], least), amounts[, j] >= least, type = "left")
}
peer <- lognormal_margins(soils, names(soils))
fit <- fit_smvbs(soils, dependence = "gaussian", margin = "lognormal")
record("15 columns with nondetects: `gof_smvbs()`", "S", 1000, seconds(testing),
       median_times(list(peer)))

cohorts <- data.frame(life = Surv(c(runif(50, 1, 90), 30, 60, 90), rep(1:0, c(50, 3))))
cohorts$count <- rep(c(1, 1e5), c(50, 3))
peer <- function() survreg(life ~ 1, cohorts, weights = count, dist = "lognormal")
fit <- fit_smvbs(life ~ 1, cohorts, weights = count, margin = "weibull")
resampling <- function() bootstrap_smvbs(fit)
compare("53 rows for 300,000 units: bootstrap", "S", 300, resampling, peer, rounds = 3)
compare("The same: `gof_smvbs()`", "S", 1000, testing, peer, rounds = 3)

# Like the 14 trials of the GASTRIC group: 3,288 patients, of whom about half are censored.
sizes <- c(269, 190, 252, 536, 219, 306, 88, 281, 271, 178, 126, 180, 206, 186)
trials <- data.frame(trial = rep(seq_along(sizes), sizes), trt = rbinom(sum(sizes), 1, 0.5))
days <- exp(7.5 + 0.17 * trials$trt + 0.75 * rnorm(14)[trials$trial] + 1.5 * rnorm(sum(sizes)))
end <- runif(sum(sizes), 1000, 4000)
trials$life <- Surv(ceiling(pmin(days, end)), days < end)
peer <- lognormal_margins(trials, "life", "trt")
fitting <- function() fit_smvbs(life ~ trt, trials, "gaussian", unit = trial, margin = "bs")
compare("14 trials of 3,288 patients, Gaussian clusters: fit", "S", 10, fitting, peer)
fit <- fitting()
plotting <- function() {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(fit, "probability")
}
compare("The same: probability plot", "S", 300, plotting, peer, rounds = 2)
record("The same: `gof_smvbs()`", "S", 500, seconds(testing), median_times(list(peer)))
