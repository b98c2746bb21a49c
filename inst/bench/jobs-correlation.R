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

## Nested

source(file.path("tests", "testthat", "helper-nested.R"))
blocks <- function(units, groups, rows) {
  data <- nested_rows(1, c(0.3, 0.6), units, groups, rows, 0.2) # nolint: object_usage_linter.
  data.frame(data[c("g", "x", "life")], id = data$u, y = survival::Surv(data$y, data$failed))
}

plots <- blocks(1000, 2, 4)
ours <- fitting(life ~ x, plots, ~ nested(g))
peer <- function() nlme::lme(log(life) ~ x, plots, ~ 1 | id / g, method = "ML")
agree(coef(ours())[3], nlme::fixef(peer())[2], 1e-4, "lme's slope")
compare("1,000 units of 2 groups of 4 rows, nested", "lme", 0.2, ours, peer, rounds = 3)

censored <- function(data) fitting(y ~ x, data, ~ nested(g))
centres <- blocks(10, 400, 2)
for (job in list(list("The same", plots), list("10 units of 400 pairs", centres))) {
  peer <- function() survreg(y ~ x, job[[2]], dist = "lognormal")
  compare(paste0(job[[1]], ", a fifth censored"), "S", 20, censored(job[[2]]), peer)
}
for (job in list(
  list("units", blocks(1e4, 2, 4)), list("groups in each", blocks(1000, 20, 4)),
  list("rows in each group", blocks(1000, 2, 40))
)) {
  compare(
    paste("Nested, a fifth censored: ten times the", job[[1]]), "itself", 12,
    censored(job[[2]]), censored(plots), rounds = 3
  )
}
