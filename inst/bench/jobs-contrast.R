# Contrasts with their default limits, beside one Weibull fit of the same data by survreg().

data(reliability, package = "survival", envir = environment())
arrhenius <- Surv(time, status) ~ I(1 / (temperature + 273.15)) + log(voltage)
use <- data.frame(temperature = 150, voltage = 150)
test <- data.frame(temperature = 180, voltage = 350)
peer <- function() survreg(arrhenius, capacitor)

fit <- fit_smvbs(arrhenius, capacitor, margin = "weibull")
compare(
  "Acceleration factor of `capacitor`, with its limits", "S", 20,
  function() contrast_smvbs(fit, use, test), peer
)
fit <- fit_smvbs(arrhenius, capacitor, shape = ~ log(voltage), margin = "weibull")
compare(
  "The same for B10, with a shape that varies", "S", 20,
  function() contrast_smvbs(fit, use, test, "quantile", p = 0.1), peer
)
