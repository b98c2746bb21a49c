within_error <- function(estimate, expected) {
  error <- attr(estimate, "se")
  testthat::expect_lt(max((abs(estimate - expected) / error)[error > 0]), 4)
  testthat::expect_true(all(expected[error == 0] == 0))
}

test_that("both methods give the closed form at lambda = 0", {
  alpha <- c(0.2, 0.5, 3)
  scaled_erfc <- 2 * exp(2 / alpha^2 + pnorm(-2 / alpha, log.p = TRUE))
  k <- (alpha - sqrt(pi / 2) * scaled_erfc) / 2
  expected <- diag(c(2 / alpha^2, (alpha * k + 1) / (alpha * 1:3)^2, 2 / pi))
  expect_close(smvbs_information(alpha, 1:3, 0), expected, 1e-11)
  set.seed(1)
  for_each_instruction_set(
    function() within_error(smvbs_information(alpha, 1:3, 0, "monte-carlo"), expected)
  )
})

test_that("the application's expected standard errors hold", {
  at <- list(c(0.2046702, 0.4100803), c(113.29070, 90.74474), 0.8805596)
  exact <- do.call(smvbs_information, at)
  expect_printed(
    sqrt(diag(solve(28 * exact))), c(0.027350, 0.054799, 4.11652, 6.51438, 0.451061),
    c(6, 6, 5, 5, 6)
  )
  set.seed(2)
  within_error(do.call(smvbs_information, c(at, method = "monte-carlo")), exact)
})

test_that("quadrature and Monte Carlo agree for every generator", {
  set.seed(3)
  light <- c(every_generator[-(3:4)], list(gen_gt(7, 2), gen_powerexp(1)))
  for (generator in light) {
    for (p in 2:3) {
      at <- list(c(0.5, 2, 0.3)[1:p], 1:p, -1.7, generator = generator)
      within_error(
        do.call(smvbs_information, c(at, method = "monte-carlo", draws = 5e4)),
        do.call(smvbs_information, at)
      )
    }
  }
  at <- list(rep(0.5, 6), 1:6, 4, generator = light[1:7])
  within_error(
    do.call(smvbs_information, c(at, method = "monte-carlo")), do.call(smvbs_information, at)
  )
})

test_that("the blocks that are set to zero are zero in the mean Hessian", {
  set.seed(4)
  for (p in 2:3) {
    alpha <- c(0.5, 0.8, 0.6)[1:p]
    mean_hessian <- smvbs_hessian(rsmvbs(5e5, alpha, 1:p, 1.5), alpha, 1:p, 1.5) / 5e5
    expected <- smvbs_information(alpha, 1:p, 1.5)
    expect_lt(max(abs(mean_hessian + expected) / tcrossprod(sqrt(diag(expected)))), 0.02)
  }
})

test_that("Cauchy margins make some entries infinite", {
  infinite <- function(lambda) {
    unname(which(is.infinite(diag(smvbs_information(1:2, 1:2, lambda, generator = gen_cauchy())))))
  }
  expect_identical(infinite(0), 5L)
  expect_identical(infinite(1), 3:4)
})
