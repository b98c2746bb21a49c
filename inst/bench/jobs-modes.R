# Fits of competing modes, beside a fit of each mode's known failures.

for (n in c(60, 1e5)) {
  lives <- matrix(rweibull(2 * n, c(0.65, 5.5), c(1150, 345)), n, byrow = TRUE)
  hours <- pmin(lives[, 1], lives[, 2], runif(n, 0, 1200))
  known <- ifelse(hours < pmin(lives[, 1], lives[, 2]), 0, max.col(-lives))
  each <- data.frame(a = Surv(hours, known == 1), b = Surv(hours, known == 2))
  for (unknown in c(0, 1 / 3, 1)) {
    test <- data.frame(hours, cause = replace(known, known > 0 & runif(n) < unknown, NA))
    compare(
      sprintf("%s units, two modes, %.0f%% of causes unknown", figures(n), 100 * unknown), "S", 5,
      function() fit_smvbs(failure_modes(hours, cause, 0, 2) ~ 1, test, margin = "weibull"),
      lognormal_margins(each, names(each))
    )
  }
}
