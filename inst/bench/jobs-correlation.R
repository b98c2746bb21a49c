# Structured correlation in long data.
source(file.path("tests", "testthat", "helper-serial.R"))

fitting <- function(formula, data, correlation) {
  function() {
    fit_smvbs(formula, data, unit = data$id, correlation = correlation, margin = "lognormal")
  }
}

## Serial

units <- serial_units(1000, 8, 0.7)
many <- serial_units(1e4, 8, 0.7)
uneven <- serial_units(1000, 8, 0.7, 0.2, rexp)
for (job in list(
  list("serial", units, ~ serial(time), nlme::corAR1(form = ~ time | id)),
  list("serial", many, ~ serial(time), nlme::corAR1(form = ~ time | id)),
  list(
    "serial with a nugget, uneven times", uneven, ~ serial(time, nugget = TRUE),
    nlme::corExp(form = ~ time | id, nugget = TRUE)
  )
)) {
  ours <- fitting(life ~ x, job[[2]], job[[3]])
  peer <- function() nlme::gls(log(life) ~ x, job[[2]], job[[4]], method = "ML")
  agree(coef(ours())[3], coef(peer())[2], 1e-4, "gls's slope")
  label <- paste(figures(nrow(job[[2]]) / 8), "units of 8 rows,", job[[1]])
  compare(label, "gls", 0.1, ours, peer, rounds = 3)
}

censored <- function(data) fitting(y ~ x, data, ~ serial(time))
peer <- function() survreg(y ~ x, units, dist = "lognormal")
compare("1,000 units of 8 rows, serial, a fifth censored", "S", 20, censored(units), peer)
compare(
  "The same, ten times the units", "itself", 12,
  censored(many), censored(units), rounds = 3
)
compare(
  "The same, ten times the rows in each", "itself", 12,
  censored(serial_units(1000, 80, 0.7)), censored(units), rounds = 3
)
compare(
  "10 units of 1,000 rows and of 100, a fifth censored", "itself", 12,
  censored(serial_units(10, 1000, 0.7)), censored(serial_units(10, 100, 0.7)), rounds = 3
)
