equicorrelated <- function(limit, rho) {
  given <- function(z) prod(pnorm((limit - sqrt(rho) * z) / sqrt(1 - rho)))
  f <- function(z) dnorm(z) * vapply(z, given, 0)
  sum(f(seq(-38, 38, by = 0.05))) * 0.05
}

test_that("the density is the normal one times the Jacobian", {
  corr <- matrix(c(1, 0.6, -0.3, 0.6, 1, 0.2, -0.3, 0.2, 1), 3)
  x <- c(0.7, 3, 2.5)
  alpha <- c(0.5, 0.8, 0.3)
  a <- latent_of(x, alpha, 1:3)
  expected <- mvtnorm::dmvnorm(a, sigma = corr) * prod(dgbs(x, alpha, 1:3) / dnorm(a))
  expect_close(dmvbs(x, alpha, 1:3, corr), expected, 1e-13)

  set.seed(1)
  draws <- rmvbs(2e4, alpha, 1:3, corr)
  expect_close(cor(t(latent_of(t(draws), alpha, 1:3))), corr, 0.025, 1)
  expect_gt(
    binom.test(sum(colSums(t(draws) > x) == 3), 2e4, pmvbs(x, alpha, 1:3, corr, FALSE))$p.value,
    1e-3
  )
})

test_that("probabilities match a one-factor integral, in the tails too", {
  for (p in 2:4) {
    for (shift in c(-9, 0, 1)) {
      limit <- shift + seq_len(p) / 4
      expect_close(
        pmvbs(lifetime_of(limit), rep(1, p), rep(1, p), 0.5), equicorrelated(limit, 0.5), 1e-9
      )
    }
  }
  # Past seven dimensions mvtnorm offers only quasi-Monte Carlo in reasonable time.
  for (p in c(6, 10)) {
    limit <- seq_len(p) / 4
    expect_close(
      pmvbs(lifetime_of(limit), rep(1, p), rep(1, p), 0.5), equicorrelated(limit, 0.5),
      if (p > 7) 1e-6 else 1e-8, 1
    )
  }
  expect_close(
    pmvbs(lifetime_of(c(10, 11)), c(1, 1), c(1, 1), -0.5, log.p = TRUE), -sum(pnorm(-10:-11)), 1e-10
  )
})

test_that("a case that Miwa's rule gets wrong is caught", {
  v <- c(-1e-4, -0.02, 1e-4, 0.02, 1e-4)
  limit <- c(0.6, -0.3, 0.7, 0.7, 0.1)
  given <- function(z) prod(pnorm((limit - v * z) / sqrt(1 - v^2)))
  expected <- integral(function(z) dnorm(z) * vapply(z, given, 0), -Inf, Inf)
  expect_close(
    pmvbs(lifetime_of(limit), rep(1, 5), rep(1, 5), tcrossprod(v) + diag(1 - v^2)), expected, 1e-7
  )
})

test_that("probabilities leave the seed alone", {
  withr::local_preserve_seed()
  set.seed(1)
  rm(".Random.seed", envir = globalenv())
  pmvbs(1:3, rep(1, 3), 3:1, 0.3)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("special values and bad correlations behave", {
  x <- cbind(c(NA, NaN, -1, 0, Inf), 2)
  expect_identical(dmvbs(x, c(1, 1), 1:2, 0.5), c(NA, NaN, 0, 0, 0))
  expect_identical(pmvbs(x, c(1, 1), 1:2, 0.5), c(NA, NaN, 0, 0, 0.5))
  expect_identical(pmvbs(x, c(1, 1), 1:2, 0.5, FALSE, TRUE), c(NA, NaN, log(0.5), log(0.5), -Inf))
  for (f in list(dmvbs, pmvbs)) {
    expect_identical(f(numeric(), 1:2, 1:2, 0.5), numeric())
    expect_warning(expect_identical(f(1:2, 1:2, 1:2, 1.5), NaN), class = "smvbs_nan")
    expect_refused(f(1:2, 1:2, 1:2, diag(3)), "2 by 2")
    expect_refused(f(1:2, 1:2, 1:2, 2 * diag(2)), "cov2cor")
  }
  expect_identical(dim(rmvbs(0, 1:2, 1:2, 0.5)), c(0L, 2L))
})
