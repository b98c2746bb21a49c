test_that("normal margins have their closed forms, as corrected", {
  a <- c(1e-4, 0.5, 50)
  found <- smvbs_moments(a, 1:3, 2)
  expect_close(found$mean, 1:3 * (1 + a^2 / 2), 1e-12)
  expect_close(found$var, (a * 1:3)^2 * (1 + 5 * a^2 / 4), 1e-12)
  expect_close(found$skewness, 4 * a * (11 * a^2 + 6) / (5 * a^2 + 4)^1.5, 1e-12)
  expect_close(found$kurtosis, 3 + 6 * a^2 * (93 * a^2 + 40) / (5 * a^2 + 4)^2, 1e-12)
  expect_close(
    c(found$mean_inverse, found$var_inverse), c(found$mean / (1:3)^2, found$var / (1:3)^4), 1e-12
  )
  expect_identical(found$cor, diag(3))
})

test_that("the latent correlation follows the article's hypergeometric formula", {
  latent <- function(lambda) smvbs_moments(1:2, 1:2, lambda)$latent_cor[1, 2]
  for (lambda in c(-3, 0.2, 1)) {
    u <- integral(function(t) exp(-t / (2 * lambda^2)) * sqrt(t / (1 + t)), 0, Inf) / gamma(1.5)
    expect_close(latent(lambda), sign(lambda) * u / (2 * lambda^2 * sqrt(pi)), 1e-9)
  }
  expect_printed(vapply(c(0.5, 1, 5), latent, 0), c(0.31301983, 0.45071769, 0.61249159), 8)
  expect_close(latent(Inf), 2 / pi, 1e-12)
})

test_that("product moments match reference values and direct integrals", {
  expect_printed(smvbs_product_moment(c(1, 1), c(0.5, 0.8), 1:2, 1.5), 3.480122692, 9)
  expect_printed(smvbs_moments(c(0.5, 0.8), 1:2, 1.5)$cor[1, 2], 0.41485731, 8)
  for (generator in list(gen_t(9), gen_logistic1(), gen_logistic2(), gen_powerexp(-0.5))) {
    raw <- vapply(1:4, function(r) {
      integral(function(s) exp((r + 1) * s + dgbs(exp(s), 0.6, 1, TRUE, generator)), -100, 100)
    }, 0)
    expect_close(smvbs_product_moment(cbind(1:4, 0), c(0.6, 1), 1:2, -3, generator), raw, 1e-8)
    found <- smvbs_moments(c(0.6, 1), 1:2, -3, generator)
    central <- raw[4] - 4 * raw[3] * raw[1] + 6 * raw[2] * raw[1]^2 - 3 * raw[1]^4
    expect_close(found$kurtosis[1], central / (raw[2] - raw[1]^2)^2, 1e-7)
    expect_close(
      smvbs_product_moment(c(1, 1), c(0.6, 1), 1:2, -3, generator),
      found$cov[1, 2] + prod(found$mean), 1e-10
    )
  }
  set.seed(1)
  products <- exp(log(rsmvbs(2e5, rep(0.7, 3), 1:3, 4)) %*% c(1, -0.5, 1))
  expect_lt(
    abs(mean(products) - smvbs_product_moment(c(1, -0.5, 1), rep(0.7, 3), 1:3, 4)),
    4 * sd(products) / sqrt(2e5)
  )
})

test_that("moments that do not exist are Inf or NaN", {
  found <- smvbs_moments(c(1, 1), 1:2, 1, list(gen_t(4), gen_cauchy(), gen_normal()))
  expect_equal(found$mean, c(2, Inf))
  expect_identical(found$var, c(Inf, Inf))
  expect_identical(found$cor[1, 2], NaN)
  expect_identical(smvbs_product_moment(c(-2, 1), c(1, 1), 1:2, 1, gen_t(4)), Inf)
  expect_close(smvbs_moments(1, 1, generator = gen_t(2.01))$mean, 1 + 201 / 2, 1e-9)
})

test_that("extreme shapes and generators give their limits, or are refused", {
  correlation <- function(alpha, ...) smvbs_moments(alpha, 1:2, ...)$cor[1, 2]
  expect_printed(correlation(c(1e-200, 1e-200), 1), 0.45071769, 8)
  expect_close(correlation(c(1e160, 1e160), 1), correlation(c(1e10, 1e10), 1), 1e-10)
  for (k in c(1e-6, 1e12)) {
    expect_close(
      correlation(c(0.5, 0.8) / k, 1.5 / k, gen_gt(10, 10 * k^2)),
      correlation(c(0.5, 0.8), 1.5, gen_t(10)), 1e-10
    )
  }
  expect_close(smvbs_information(1:2, 1:2, 0, generator = gen_t(0.01))[1, 1], 0.02 / 3.01, 1e-9)
  expect_refused(smvbs_moments(1, 1, generator = gen_powerexp(-0.9999)), "close to uniform")
})
