test_that("each generator agrees with R's own distribution in both tails", {
  z <- c(0, 1e-30, 1e-5, 0.3, 1, 2.5, 7, 30, 1e3, 1e8, 1e40)
  for (df in c(0.3, 1, 2, 4.5, 50, 1e4, 1e9)) {
    expect_close(latent_log_density(gen_t(df), z), dt(z, df, log = TRUE), 1e-13)
    expect_close(latent_log_cdf(gen_t(df), -z), pt(-z, df, log.p = TRUE), 1e-12)
  }
  expect_close(latent_log_cdf(gen_cauchy(), c(-z, z)), pcauchy(c(-z, z), log.p = TRUE), 1e-12)
  expect_close(latent_log_cdf(gen_gt(3, 12), -z), pt(-z / 2, 3, log.p = TRUE), 1e-12)
  expect_close(latent_log_cdf(gen_logistic2(), c(-z, z)), plogis(c(-z, z), log.p = TRUE), 1e-13)
  expect_close(latent_log_cdf(gen_normal(), c(-z, z)), pnorm(c(-z, z), log.p = TRUE), 1e-13)
  for (k in c(-0.7, -0.2, 0.5, 1)) {
    expected <- pgamma(z^(2 / (1 + k)) / 2, (1 + k) / 2, lower.tail = FALSE, log.p = TRUE) - log(2)
    expect_close(latent_log_cdf(gen_powerexp(k), -z), expected, 1e-12)
  }
})

test_that("the type I logistic constant is 1.4843000268116, not the article's", {
  expect_printed(4 * exp(latent_log_density(gen_logistic1(), 0)), 1.4843000268116, 13)
})

test_that("generators check their parameters and print", {
  expect_refused(gen_t(0), "`df`.*above 0.*it is 0")
  expect_refused(gen_t(c(3, 4)), "`df` must be one number")
  expect_refused(gen_gt(1, NA), "`s`")
  expect_refused(gen_powerexp(-1), "above -1 and at most 1")
  expect_refused(dgbs(1, 1, generator = gen_t), "must be a generator")
  expect_refused(dsmvbs(1:2, 1:2, 1:2, generator = list(gen_t(3), gen_t(4))), "must hold 3")
  expect_identical(gen_t(Inf), gen_normal())
  expect_output(print(gen_gt(3, 0.5)), "gt(3, 0.5)", fixed = TRUE)
})
