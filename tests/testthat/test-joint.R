alpha <- c(0.5, 0.8, 0.3)
beta <- c(1, 2, 3)

test_that("the 40-digit densities hold on every instruction set", {
  table <- read_fixture("density.csv")
  for_each_instruction_set(function() {
    for (row in split(table, seq_len(nrow(table)))) {
      at <- list(
        numbers(row$x), numbers(row$alpha), numbers(row$beta), row$lambda,
        generator = row_generator(row)
      )
      expect_close(do.call(dsmvbs, c(at, log = TRUE)), row$log_density, 1e-12)
      expect_close(do.call(smvbs_loglik, at), row$log_density, 1e-12)
    }
  })
})

test_that("joint probabilities have their reference values", {
  at <- function(p, ...) psmvbs(c(1.2, 1.5, 4)[1:p], alpha[1:p], beta[1:p], 1.5, ...)
  expect_printed(c(at(2), at(2, FALSE), at(3)), c(0.3256255837, 0.3240178463, 0.1740228006), 10)
  expect_printed(at(3, FALSE), 0.05643397487, 11)
  expect_printed(psmvbs(lifetime_of(c(-3, -3)), c(1, 1), c(1, 1), -2) * 1e81, 3.051499862, 9)
})

test_that("bivariate probabilities equal the integral of the conditional ones", {
  for (generator in c(every_generator, list(list(gen_t(3), gen_logistic1(), gen_powerexp(1))))) {
    first <- if (is_generator(generator)) generator else generator[[1]]
    for (lambda in c(-7, 0.4)) {
      inner <- function(s) {
        exp(s + dgbs(exp(s), alpha[1], beta[1], TRUE, first)) *
          psmvbs_cond(1.5, exp(s), alpha[1:2], beta[1:2], lambda, 2, generator = generator)
      }
      expected <- integral(inner, -100, 0) + integral(inner, 0, log(1.2))
      expect_close(
        psmvbs(c(1.2, 1.5), alpha[1:2], beta[1:2], lambda, generator = generator), expected, 1e-9
      )
    }
  }
})

test_that("orthant probabilities for p = 10 match a separate method", {
  # At the medians, the orthant depends on the law of the product alone, which a grid gives.
  for (generator in list(gen_normal(), gen_t(3))) {
    law <- Reduce(grid_convolve, rep(list(grid_measure(generator, 0.1)), 10))
    expected <- 2^-9 * grid_integral(law, function(s) latent_log_cdf(generator, -30 * exp(s)))
    expect_close(
      psmvbs(rep(1, 10), rep(1, 10), rep(1, 10), -30, generator = generator), expected, 1e-9
    )
  }
  # Elsewhere, the two sides of one limit add up to nine independent coordinates.
  q <- exp(seq(-0.9, 1.2, length.out = 10))
  ones <- rep(1, 10)
  sides <- psmvbs(q, ones, ones, 3) + psmvbs(c(1 / q[1], q[-1]), ones, ones, -3)
  expect_close(sides, prod(pgbs(q[-1], 1)), 1e-10)
})

test_that("a limit at 1e8 or Inf leaves the other margin", {
  for (lambda in c(-5, 2, Inf)) {
    q <- cbind(c(1e8, Inf), 1.5)
    expect_close(psmvbs(q, alpha[1:2], beta[1:2], lambda), rep(pgbs(1.5, 0.8, 2), 2), 1e-14)
  }
})

test_that("scaling and reciprocal theorems hold for odd and even p", {
  set.seed(2)
  for (generator in every_generator) {
    for (p in 2:3) {
      a <- runif(p, 0.2, 2)
      b <- exp(rnorm(p))
      k <- exp(rnorm(p, sd = 5))
      x <- drop(rsmvbs(1, a, b, 2, generator))
      d <- function(x, b, lambda) dsmvbs(x, a, b, lambda, TRUE, generator)
      expect_close(d(k * x, k * b, 2) + sum(log(k)), d(x, b, 2), 1e-11, 1)
      expect_close(d(1 / x, 1 / b, (-1)^p * 2) - 2 * sum(log(x)), d(x, b, 2), 1e-11, 1)
      expect_close(
        d(c(1 / x[1], x[-1]), c(1 / b[1], b[-1]), -2) - 2 * log(x[1]), d(x, b, 2), 1e-11, 1
      )
      expect_close(
        psmvbs(1 / x, a, 1 / b, (-1)^p * 2, FALSE, FALSE, generator),
        psmvbs(x, a, b, 2, generator = generator), 1e-9
      )
      # Integrating one coordinate out leaves independent margins, which integrate to one.
      slice <- function(s) {
        exp(s + d(cbind(b[1] * exp(s), matrix(x[-1], length(s), p - 1, TRUE)), b, 2))
      }
      margins <- prod(dgbs(x[-1], a[-1], b[-1], generator = generator))
      expect_close(b[1] * (integral(slice, -100, 0) + integral(slice, 0, 100)), margins, 1e-8)
    }
  }
})

test_that("draws agree with the joint cdf and with each margin", {
  set.seed(3)
  for (generator in every_generator) {
    for (p in 2:3) {
      lambda <- if (p == 2) -2 else Inf
      x <- rsmvbs(2e4, alpha[1:p], beta[1:p], lambda, generator)
      q <- c(1.1, 1.9, 3.2)[1:p]
      expected <- psmvbs(q, alpha[1:p], beta[1:p], lambda, generator = generator)
      expect_gt(binom.test(sum(colSums(t(x) <= q) == p), 2e4, expected)$p.value, 1e-4)
      expect_gt(
        ks.test(pgbs(x[, 1], alpha[1], beta[1], generator = generator), punif)$p.value, 1e-4
      )
    }
  }
})

test_that("draws follow the seed, on any instruction set", {
  draw <- function() withr::with_seed(4, rsmvbs(1001, c(a = 0.5, b = 0.8), 1:2, 1))
  expected <- draw()
  expect_identical(colnames(expected), c("a", "b"))
  for_each_instruction_set(function() expect_close(draw(), expected, 1e-13))
  expect_false(identical(rsmvbs(2, alpha, beta), rsmvbs(2, alpha, beta)))
})

test_that("special values get their limits, in their own row only", {
  x <- cbind(c(NA, NaN, -1, 0, Inf, 1), 2)
  for (lambda in c(0, -2, Inf)) {
    at <- function(f, ...) f(x, c(1, 1), c(1, 2), lambda, ...)
    expect_identical(at(dsmvbs)[1:5], c(NA, NaN, 0, 0, 0))
    expect_close(at(dsmvbs, TRUE)[3:6], c(-Inf, -Inf, -Inf, log(dnorm(0)^2 / 2)), 1e-14)
    expect_identical(at(psmvbs)[1:5], c(NA, NaN, 0, 0, 0.5))
    expect_identical(at(psmvbs, FALSE, TRUE)[1:5], c(NA, NaN, log(0.5), log(0.5), -Inf))
  }
  for (f in list(dsmvbs, psmvbs)) {
    expect_identical(f(matrix(0, 0, 3), alpha, beta), numeric())
    expect_identical(f(numeric(), alpha, beta), numeric())
    expect_identical(f(1:3, alpha, beta, NA), NA_real_)
    expect_warning(expect_identical(f(1:3, -alpha, beta), NaN), "`alpha`", class = "smvbs_nan")
    expect_refused(f(1:2, alpha, beta), "length 3")
    expect_refused(f(1:3, alpha, 1), "`beta` must have length 3")
    expect_refused(f(1:3, alpha, beta, 1:2), "`lambda` must be one number")
  }
  expect_identical(dim(rsmvbs(0, alpha, beta)), c(0L, 3L))
  expect_warning(expect_true(all(is.nan(rsmvbs(2, alpha, 0 * beta)))), class = "smvbs_nan")
})
