test_that("random cases give no crash, foreign error or silent NaN", {
  expect_null(unlist(lapply(c(1:400, 95170), stress_case)))
})

test_that("a product of many latent scores neither overflows nor underflows", {
  z <- c(rep(1e60, 6), rep(1e-3, 120))
  x <- lifetime_of(z)
  ones <- rep(1, length(z))
  margins <- sum(dgbs(x, 1, log = TRUE, generator = gen_cauchy()))
  expect_close(
    dsmvbs(x, ones, ones, -1, TRUE, gen_cauchy()) - margins, log(2 * pcauchy(-1)), 1e-9
  )
  # Here the product itself is past the largest double, while the density's logarithm is not.
  expect_close(
    dsmvbs(x[1:6], ones[1:6], ones[1:6], -1, TRUE, gen_cauchy()),
    sum(dgbs(x[1:6], 1, log = TRUE, generator = gen_cauchy())) + log(2 / pi) - 360 * log(10), 1e-13
  )
  x <- lifetime_of(rep(c(1e-4, 1e4), each = 100))
  ones <- rep(1, 200)
  for_each_instruction_set(function() {
    for (f in list(function(...) dsmvbs(..., log = TRUE), smvbs_loglik)) {
      expect_close(f(x, ones, ones, -3) - f(x, ones, ones, 0), log(2 * pnorm(-3)), 1e-5)
    }
  })
  tiny <- rep(lifetime_of(1e-3), 400)
  expect_identical(dsmvbs(tiny, rep(1, 400), rep(1, 400), -Inf), 0)
  expect_close(
    dsmvbs(tiny, rep(1, 400), rep(1, 400), Inf, TRUE), log(2) + sum(dgbs(tiny, 1, log = TRUE)),
    1e-13
  )
})

test_that("requests past the limits are refused", {
  expect_refused(rsmvbs(1e10, c(1, 1), c(1, 1)), "past the limit")
  expect_refused(rsmvbs(6e8, c(1, 1), c(1, 1)), "1,000,000,000 cells")
  expect_refused(rgbs(Inf, 1), "past the limit")
  expect_refused(dsmvbs(1:501, 1:501, 1:501), "limit of 500")
  expect_refused(fit_smvbs(matrix(2, 300, 201)), "limit of 200")
  expect_refused(smvbs_information(1:2, 1:2, 1, "monte-carlo", 1e12), "`draws`.*limit")
  expect_refused(bootstrap_smvbs(fit_smvbs(volle), 1e9), "`R`.*limit")
})
