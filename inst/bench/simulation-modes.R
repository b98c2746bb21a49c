# Competing modes with unknown causes, for vignette("methods"). Run it with `make simulate`.
library(smvbs)
source(file.path("inst", "bench", "study.R"))

# Early defects and wear-out, like those of a test of voltage endurance.
shapes <- c(0.65, 5.5)
scales <- c(1150, 345)
b10 <- uniroot(function(t) sum((t / scales)^shapes) + log(0.9), c(1, 300), tol = 1e-10)$root

modes_test <- function(n, unknown) {
  lives <- matrix(rweibull(2 * n, shapes, scales), n, byrow = TRUE)
  end <- runif(n, 0, 1200)
  hours <- pmin(lives[, 1], lives[, 2], end)
  cause <- ifelse(hours == end, 0, max.col(-lives))
  data.frame(hours, cause = replace(cause, cause > 0 & runif(n) < unknown, NA))
}

cat("How often 95% intervals cover the system's B10, and miss it on each side, in percent\n\n")
designs <- list(
  n = 60, unknown = c(1, 1, 3) / 3, margin = c("weibull", "auto", "weibull"),
  samples = c(1000, 400, 400)
)
by_row(designs, function(n, unknown, margin, samples) {
  found <- study(samples, function() {
    test <- modes_test(n, unknown)
    model <- failure_modes(hours, cause, 0, modes = 2) ~ 1
    fit <- tryCatch(
      suppressMessages(fit_smvbs(model, test, margin = margin)), smvbs_error = function(error) NULL
    )
    if (is.null(fit)) return(misses(cbind(NA, NA), b10))
    limits <- predict(fit, type = "quantile", p = 0.1, system = TRUE, interval = "confidence")
    misses(as.data.frame(limits)[c("lower", "upper")], b10)
  })
  table_row(
    Units = n, "Causes unknown" = paste0(round(100 * unknown), "%"), Margin = margin,
    Samples = samples, coverage(found, "Default")
  )
})

cat("How often a default fit of one column reports two modes, in percent\n\n")
laws <- list(
  "Birnbaum-Saunders" = function(n) rgbs(n, 0.7, 300), Weibull = function(n) rweibull(n, 1.5, 300),
  "Two modes" = function(n) apply(matrix(rweibull(2 * n, shapes, scales), 2), 2, min)
)
by_row(list(law = rep(names(laws), 2), n = rep(c(30, 150), each = 3)), function(law, n) {
  chosen <- study(400, function() {
    life <- laws[[law]](n)
    end <- runif(n, 0, 1200)
    fit <- suppressMessages(fit_smvbs(survival::Surv(pmin(life, end), life < end)))
    length(grep("^sigma_ratio", names(coef(fit))))
  })
  table_row(Law = law, Units = n, "Two modes" = percent(chosen))
})
