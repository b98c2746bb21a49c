test_that("the 40-digit table holds on every instruction set, and quantiles invert it", {
  table <- read_fixture("margin.csv")
  for_each_instruction_set(function() {
    for (row in split(table, seq_len(nrow(table)))) {
      at <- function(f, x, ...) f(x, row$alpha, row$beta, ..., generator = row_generator(row))
      expect_close(
        c(at(dgbs, row$x, TRUE), at(pgbs, row$x, TRUE, TRUE), at(pgbs, row$x, FALSE, TRUE)),
        c(row$log_density, row$log_cdf, row$log_survival), 1e-11
      )
      tails <- c(row$log_cdf, row$log_survival)
      for (side in which(tails != 0)) {
        expect_close(at(qgbs, tails[side], side == 1, TRUE), row$x, 1e-11)
      }
    }
  })
})

test_that("vector kernels agree with pnorm() and qnorm() over the whole range", {
  z <- c(seq(-45, 45, length.out = 4001), 1e-9)
  x <- exp(2 * asinh(z / 4))
  a <- (x - 1) / sqrt(x) / 0.5
  p <- c(10^seq(-307, -0.4, length.out = 1500), ppoints(1500))
  for_each_instruction_set(function() {
    expect_close(pgbs(x, 0.5, log.p = TRUE), pnorm(a, log.p = TRUE), 1e-12, 1e-300)
    expect_close(pgbs(x, 0.5, lower.tail = FALSE), pnorm(-a), 1e-12, 1e-294)
    expect_close(dgbs(x, 0.5), dnorm(a) * (x + 1) / x^1.5, 1e-12, 1e-300)
    expect_close(qgbs(p, 0.5), exp(2 * asinh(qnorm(p) / 4)), 1e-14)
    expect_close(qgbs(log(p), 0.5, 1, FALSE, TRUE), exp(2 * asinh(-qnorm(p) / 4)), 1e-14)
  })
})

test_that("a far quantile does not cancel", {
  expect_printed(qgbs(1e-300, 1e6) * 1e16, 7.286041683, 9)
})

test_that("densities integrate to the cdf, and draws follow it", {
  set.seed(1)
  for (generator in every_generator) {
    density <- function(s) exp(s + dgbs(exp(s), 0.7, 3, TRUE, generator))
    expect_close(integral(density, -200, log(3)) + integral(density, log(3), 200), 1, 1e-9)
    expect_close(integral(density, 0, 1), diff(pgbs(exp(0:1), 0.7, 3, generator = generator)), 1e-9)
    expect_gt(
      ks.test(pgbs(rgbs(5000, 0.7, 3, generator), 0.7, 3, generator = generator), punif)$p.value,
      1e-3
    )
    expect_gt(
      ks.test(pgbs(rgbs(5000, 1:2, 3, generator), 1:2, 3, generator = generator), punif)$p.value,
      1e-3
    )
  }
})

test_that("the hazard is the density over the survival, with the right limits", {
  x <- c(0.01, 1, 30)
  for (generator in every_generator) {
    ratio <- dgbs(x, 2, 3, TRUE, generator) - pgbs(x, 2, 3, FALSE, TRUE, generator)
    expect_close(hgbs(x, 2, 3, TRUE, generator), ratio, 1e-12)
  }
  expect_close(hgbs(c(1e30, Inf), 0.5, 3), rep(1 / (2 * 0.25 * 3), 2), 1e-12)
  expect_identical(hgbs(c(-1, 0, Inf), 1, generator = gen_t(4)), c(0, 0, 0))
  expect_identical(hgbs(Inf, 1, generator = gen_powerexp(-0.5)), Inf)
})

test_that("special values behave as in dnorm() and its family", {
  special <- c(NA, NaN, -Inf, -1, 0, Inf)
  for (generator in list(gen_normal(), gen_t(4), gen_logistic1(), gen_powerexp(1))) {
    at <- function(f, x, ...) f(x, 0.5, 2, ..., generator = generator)
    expect_identical(at(dgbs, special), c(NA, NaN, 0, 0, 0, 0))
    expect_identical(at(dgbs, special, TRUE), c(NA, NaN, rep(-Inf, 4)))
    expect_identical(at(pgbs, special), c(NA, NaN, 0, 0, 0, 1))
    expect_identical(at(pgbs, special, FALSE, TRUE), c(NA, NaN, 0, 0, 0, -Inf))
    expect_identical(at(qgbs, c(NA, NaN, 0, 0.5, 1)), c(NA, NaN, 0, 2, Inf))
    expect_identical(at(qgbs, c(-Inf, 0), FALSE, TRUE), c(Inf, 0))
    expect_identical(is.nan(at(hgbs, c(NA, NaN, 1))), c(FALSE, TRUE, FALSE))
    for (f in list(dgbs, pgbs, qgbs, hgbs, rgbs)) expect_identical(at(f, numeric()), numeric())
    expect_warning(expect_identical(at(qgbs, c(-1, 2, Inf)), rep(NaN, 3)), class = "smvbs_nan")
  }
  expect_identical(dgbs(0, 1, generator = gen_cauchy()), Inf)
  expect_close(dgbs(0, 2, 3, generator = gen_t(2)), dgbs(1e-20, 2, 3, generator = gen_t(2)), 1e-12)
})

test_that("arguments recycle, keep their shape, and are checked", {
  expect_equal(dgbs(1:4, c(0.5, 2), 1:4), mapply(dgbs, 1:4, c(0.5, 2), 1:4))
  expect_identical(dim(pgbs(matrix(1:6, 2), 1)), 2:3)
  expect_named(qgbs(c(b10 = 0.1), 1), "b10")
  for (f in list(dgbs, pgbs, qgbs, hgbs)) {
    expect_warning(found <- f(0.5, c(1, -1, 0, NA, 1), c(1, 1, 1, 1, Inf)), class = "smvbs_nan")
    expect_identical(is.nan(found), c(FALSE, TRUE, TRUE, FALSE, TRUE))
    expect_identical(f(0.5, numeric()), numeric())
    expect_refused(f("1", 1), "must be numeric")
    expect_refused(f(factor(1), 1), "factor")
  }
  expect_warning(expect_identical(is.nan(rgbs(2, c(1, -1))), c(FALSE, TRUE)), class = "smvbs_nan")
  expect_refused(rgbs(-1, 1), "`n`")
  expect_refused(dgbs(1, 1, log = NA), "`log`")
  expect_length(rgbs(c(5, 5, 5), 1), 3)
})

test_that("the help's wrappers work in fitdistrplus without a warning", {
  skip_if_not_installed("fitdistrplus")
  # fitdist() looks for a distribution's functions on the search path.
  withr::local_environment(list2env(list(
    dbs = function(x, alpha, beta) dgbs(x, alpha, beta, generator = chosen),
    pbs = function(q, alpha, beta) pgbs(q, alpha, beta, generator = chosen)
  )))
  x <- volle$eating
  start <- list(alpha = sd(log(x)), beta = median(x))
  for (chosen in list(gen_normal(), gen_t(4))) {
    # fitdist() tries invalid parameters on purpose, and turns warnings off while it does.
    shown <- character()
    found <- withCallingHandlers(
      fitdistrplus::fitdist(x, "bs", start = start, control = list(reltol = 1e-14)),
      warning = function(condition) {
        if (getOption("warn") >= 0) shown <<- c(shown, conditionMessage(condition))
        invokeRestart("muffleWarning")
      }
    )
    expect_identical(shown, character())
    expect_close(found$estimate, coef(fit_smvbs(x, generator = chosen)), 1e-5)
  }
})

test_that("the margins work in fitdistrplus as they are", {
  skip_if_not_installed("fitdistrplus")
  found <- suppressWarnings(fitdistrplus::fitdist(
    volle$eating, "gbs",
    start = list(alpha = 0.5, beta = 100), control = list(reltol = 1e-14)
  ))
  expect_close(found$estimate, coef(fit_smvbs(volle$eating)), 1e-5)
})

test_that("the margins work in flexsurv", {
  skip_if_not_installed("flexsurv")
  custom <- list(
    name = "gbs", pars = c("alpha", "beta"), location = "beta", transforms = c(log, log),
    inv.transforms = c(exp, exp), inits = function(t) c(1, median(t))
  )
  formula <- survival::Surv(time, status) ~ sex
  found <- suppressMessages(flexsurv::flexsurvreg(formula, data = survival::kidney, dist = custom))
  expect_close(found$loglik, logLik(fit_smvbs(formula, survival::kidney)), 1e-7)
})
