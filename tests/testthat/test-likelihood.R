test_that("the score and Hessian match numerical derivatives, also far in the thin tail", {
  skip_if_not_installed("numDeriv")
  set.seed(1)
  for (p in c(2, 3, 6)) {
    alpha <- runif(p, 0.3, 1)
    beta <- runif(p, 1, 3)
    x <- rbind(
      rsmvbs(20, alpha, beta, 1), lifetime_of(rep(3, p), alpha, beta), beta * c(1, rep(1.5, p - 1))
    )
    for (lambda in c(0, 0.7, -5)) {
      theta <- c(alpha, beta, lambda)
      steps <- list(d = 1e-3, eps = 1e-4)
      gradient <- numDeriv::grad(function(theta) plain_loglik(theta, x), theta, method.args = steps)
      score <- function(theta) smvbs_score(x, theta[1:p], theta[p + 1:p], theta[2 * p + 1])
      for_each_instruction_set(function() {
        expect_close(smvbs_loglik(x, alpha, beta, lambda), plain_loglik(theta, x), 1e-13)
        expect_close(score(theta), gradient, 1e-6, 1)
        expect_close(
          smvbs_hessian(x, alpha, beta, lambda),
          numDeriv::jacobian(score, theta, method.args = steps), 1e-6, 1
        )
      })
    }
  }
})

test_that("so do those of every generator, and of mixed ones", {
  skip_if_not_installed("numDeriv")
  set.seed(2)
  theta <- c(0.5, 0.8, 0.3, 1, 2, 3, -1.3)
  for (generator in c(every_generator, list(every_generator[c(2, 5, 8, 6)]))) {
    x <- rsmvbs(15, theta[1:3], theta[4:6], -1, generator)
    at <- function(f) function(theta) f(x, theta[1:3], theta[4:6], theta[7], generator = generator)
    expect_close(at(smvbs_loglik)(theta), sum(log(at(dsmvbs)(theta))), 1e-13)
    expect_close(at(smvbs_score)(theta), numDeriv::grad(at(smvbs_loglik), theta), 1e-6, 1)
    expect_close(at(smvbs_hessian)(theta), numDeriv::jacobian(at(smvbs_score), theta), 1e-6, 1)
  }
})

test_that("the vector pass equals the general one at every length of the last tile", {
  set.seed(3)
  x <- rsmvbs(520, c(0.5, 0.8), 1:2, 2)
  for_each_instruction_set(function() {
    for (n in c(1:9, 255:257, 520)) {
      at <- function(generator) smvbs_hessian(x[1:n, ], c(0.6, 0.7), c(1.1, 2), 3, generator)
      expect_close(at(gen_normal()), at(gen_powerexp(0)), 1e-10, 1)
    }
  })
})

test_that("odd input gets NA or an error", {
  expect_identical(smvbs_loglik(c(NA, 1), 1:2, 1:2, 1), NA_real_)
  expect_identical(smvbs_loglik(numeric(), 1:2, 1:2, 1), 0)
  expect_refused(smvbs_score(cbind(a = 1, b = 0), 1:2, 1:2, 1), "Column `b` has 0 in row 1")
  expect_refused(smvbs_hessian(1:2, 1:2, 1:2, Inf), "no derivatives")
  expect_close(smvbs_loglik(c(1, 3), 1:2, 1:2, Inf), sum(dgbs(c(1, 3), 1:2, 1:2, TRUE)), 1e-14)
})
