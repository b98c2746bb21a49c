test_that("the 40-digit table holds, and quantiles invert it in both tails", {
  table <- read_fixture("conditional.csv")
  for (row in split(table, seq_len(nrow(table)))) {
    at <- function(f, x, lower) {
      f(x, row$given, numbers(row$alpha), numbers(row$beta), row$lambda, 1, lower, TRUE)
    }
    tails <- c(row$log_cdf, row$log_survival)
    expect_close(c(at(psmvbs_cond, row$x, TRUE), at(psmvbs_cond, row$x, FALSE)), tails, 1e-11)
    for (side in which(tails != 0)) {
      expect_close(at(qsmvbs_cond, tails[side], side == 1), row$x, 1e-11)
    }
  }
})

test_that("the conditional functions agree with the joint density and with each other", {
  set.seed(1)
  alpha <- c(0.5, 0.8, 0.3)
  for (generator in every_generator) {
    at <- function(f, x, ...) f(x, c(1.6, 2.1), alpha, 1:3, 2.5, 2, ..., generator = generator)
    others <- prod(dgbs(c(1.6, 2.1), alpha[-2], c(1, 3), generator = generator))
    expect_close(
      at(dsmvbs_cond, 1.7),
      dsmvbs(c(1.6, 1.7, 2.1), alpha, 1:3, 2.5, generator = generator) / others, 1e-12
    )
    expect_close(
      diff(at(psmvbs_cond, c(0.5, 1.9))), integral(function(x) at(dsmvbs_cond, x), 0.5, 1.9), 1e-9
    )
    log_p <- c(-100, -5, -0.7, -1e-9)
    for (lower in c(TRUE, FALSE)) {
      expect_close(at(psmvbs_cond, at(qsmvbs_cond, log_p, lower, TRUE), lower, TRUE), log_p, 1e-10)
    }
    expect_gt(ks.test(at(psmvbs_cond, at(rsmvbs_cond, 2000)), punif)$p.value, 1e-3)
  }
})

test_that("an infinite lambda gives a half-normal score", {
  expect_close(
    psmvbs_cond(lifetime_of(c(-1, 1)), 2, c(1, 1), c(1, 1), Inf), c(0, 2 * pnorm(1) - 1), 1e-14
  )
  expect_close(
    qsmvbs_cond(c(0, 0.5), 2, c(1, 1), c(1, 1), Inf), lifetime_of(qnorm(c(0.5, 0.75))), 1e-12
  )
})

test_that("special values and recycling behave", {
  at <- function(f, x, given = 3, ...) f(x, given, c(0.5, 0.8), 1:2, 1.5, ...)
  special <- c(NA, NaN, -1, 0, Inf)
  expect_identical(at(dsmvbs_cond, special), c(NA, NaN, 0, 0, 0))
  expect_identical(at(dsmvbs_cond, special, log = TRUE), c(NA, NaN, -Inf, -Inf, -Inf))
  expect_identical(at(psmvbs_cond, special), c(NA, NaN, 0, 0, 1))
  expect_identical(
    at(psmvbs_cond, special, lower.tail = FALSE, log.p = TRUE), c(NA, NaN, 0, 0, -Inf)
  )
  expect_identical(at(qsmvbs_cond, c(NA, NaN, 0, 1)), c(NA, NaN, 0, Inf))
  expect_warning(expect_identical(at(qsmvbs_cond, c(-1, Inf)), c(NaN, NaN)), class = "smvbs_nan")
  expect_identical(at(psmvbs_cond, 1, c(NA, 0, Inf)), c(NA, 1, 0))
  expect_identical(is.na(at(rsmvbs_cond, 2, c(NA, 1))), c(TRUE, FALSE))
  for (f in list(dsmvbs_cond, psmvbs_cond, qsmvbs_cond, rsmvbs_cond)) {
    expect_identical(at(f, numeric()), numeric())
    expect_refused(at(f, 1, which = 3), "`which`")
    expect_warning(expect_identical(f(1, 1, c(-1, 1), 1:2, 1), NaN), class = "smvbs_nan")
  }
})
