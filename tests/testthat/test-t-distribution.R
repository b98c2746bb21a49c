alpha <- c(0.5, 0.8, 0.3, 1.2)
beta <- c(1, 2, 3, 0.5)
corr <- matrix(c(1, 0.5, -0.2, 0.1, 0.5, 1, 0.3, 0.4, -0.2, 0.3, 1, 0, 0.1, 0.4, 0, 1), 4)
slant <- c(2, -1, 0.5, 3)

# Calls dmvbs(), pmvbs() or rmvbs() for the first p coordinates.
with_law <- function(f, x, p, df, slanted = TRUE, ...) {
  f(x, alpha[1:p], beta[1:p], corr[1:p, 1:p], ..., df = df, slant = slant[1:p] * slanted)
}
scores_of <- function(x) t(latent_of(t(x), alpha[seq_len(ncol(x))], beta[seq_len(ncol(x))]))

test_that("densities are sn's", {
  skip_if_not_installed("sn")
  set.seed(1)
  for (p in 2:4) {
    x <- with_law(rmvbs, 50, p, 3, FALSE)
    jacobians <- colSums(log((t(x) + beta[1:p]) / (2 * alpha[1:p] * sqrt(beta[1:p]) * t(x)^1.5)))
    for (df in c(0.4, 4.5, 300, Inf)) {
      for (slanted in c(FALSE, TRUE)) {
        expected <- sn::dmst(
          scores_of(x), numeric(p), corr[1:p, 1:p], slant[1:p] * slanted, df, log = TRUE
        )
        expect_close(with_law(dmvbs, x, p, df, slanted, log = TRUE), expected + jacobians, 1e-12, 1)
      }
    }
  }
  expect_close(with_law(dmvbs, x, 4, 1e14), with_law(dmvbs, x, 4, Inf), 1e-7, 1e-20)
})

test_that("probabilities are sn's, within its error", {
  skip_if_not_installed("sn")
  set.seed(2)
  for (p in 2:4) {
    x <- with_law(rmvbs, 3, p, 5)
    for (df in c(3, Inf)) {
      for (sign in c(1, -1)) {
        expected <- apply(sign * scores_of(x), 1, function(z) {
          sn::pmst(
            z, numeric(p), corr[1:p, 1:p], sign * slant[1:p], df, abseps = 1e-7, maxpts = 1e6
          )
        })
        found <- with_law(pmvbs, x, p, df, lower.tail = sign > 0)
        # Its rule for more than two columns is adaptive, and keeps five or six decimals.
        expect_lt(max(abs(found - expected)), if (p == 2) 1e-11 else 1e-5)
      }
    }
  }
  hidden <- -corr[1:3, 1:3] %*% slant[1:3] / sqrt(
    1 + sum(slant[1:3] * corr[1:3, 1:3] %*% slant[1:3])
  )
  expected <- apply(scores_of(x[, 1:3]), 1, function(z) {
    extended <- rbind(cbind(corr[1:3, 1:3], hidden), c(hidden, 1))
    2 * mvtnorm::pmvnorm(upper = c(z, 0), corr = extended, algorithm = mvtnorm::Miwa(4096))
  })
  expect_close(with_law(pmvbs, x[, 1:3], 3, Inf), expected, 1e-9, 1)
})

test_that("probabilities hold for any df, and keep their digits in both tails", {
  for (df in c(0.3, 2.5, 40.5)) {
    q <- c(1e-30, 0.01, 1.3, 50, 1e30)
    for (lower in c(TRUE, FALSE)) {
      expect_close(
        with_law(pmvbs, cbind(q, if (lower) Inf else 0), 2, df, FALSE, lower, log.p = TRUE),
        pt(latent_of(q, alpha[1], beta[1]), df, lower.tail = lower, log.p = TRUE), 1e-9
      )
    }
    strip <- function(y) {
      vapply(y, function(y) integral(function(x) with_law(dmvbs, cbind(x, y), 2, df), 0.5, 1.5), 0)
    }
    corners <- with_law(pmvbs, cbind(c(1.5, 0.5, 1.5, 0.5), c(3, 3, 1, 1)), 2, df)
    expect_close(sum(corners * c(1, -1, -1, 1)), integral(strip, 1, 3), 1e-9)
  }
})

test_that("draws agree with the cdf, and follow the seed", {
  for (df in c(0.7, 4.5, Inf)) {
    set.seed(3)
    x <- with_law(rmvbs, 1e5, 3, df)
    q <- rbind(c(1, 2, 3), c(2, 1, Inf), c(0.8, Inf, Inf), c(30, 30, 30))
    expected <- with_law(pmvbs, q, 3, df)
    found <- apply(q, 1, function(q) mean(colSums(t(x) <= q) == 3))
    expect_lt(max(abs(found - expected) / sqrt((expected * (1 - expected) + 1e-5) / 1e5)), 4)
    set.seed(3)
    expect_identical(with_law(rmvbs, 1e5, 3, df), x)
  }
  expect_identical(colnames(rmvbs(2, c(a = 1, b = 2), 1:2, 0.3, df = 3)), c("a", "b"))
})

test_that("df and slant are checked as other parameters are", {
  x <- rbind(c(1, 2), c(NA, 2), c(0, 2), c(Inf, Inf))
  expect_identical(with_law(dmvbs, x, 2, 3)[-1], c(NA, 0, 0))
  expect_identical(with_law(pmvbs, x, 2, 3)[-1], c(NA, 0, 1))
  expect_identical(with_law(pmvbs, x[2, ], 2, 3), NA_real_)
  for (f in list(dmvbs, pmvbs)) expect_identical(with_law(f, x[0, ], 2, 3), numeric())
  expect_identical(dim(with_law(rmvbs, 0, 2, 3)), c(0L, 2L))
  expect_identical(with_law(dmvbs, 1:2, 2, NA), NA_real_)
  expect_warning(expect_identical(with_law(pmvbs, 1:2, 2, 0), NaN), "`df` must be positive")
  expect_warning(rmvbs(1, 1:2, 1:2, 0, slant = Inf), "`slant` must be finite")
  expect_refused(dmvbs(1:2, 1:2, 1:2, 0, slant = 1:3), "length 1 or 2")
  expect_refused(dmvbs(1:2, 1:2, 1:2, 0, df = 1:2), "one number")
  expect_refused(dgbs(1, 1, generator = gen_t(NA)), "only a fit")
})

test_that("a corner that is remote only jointly keeps its digits", {
  for (df in c(0.7, 4)) {
    for (rho in -1 + 10^-(2:6)) {
      # The second score, given the first, is t with one more degree of freedom.
      height <- function(u) {
        z <- -1 / u
        spread <- sqrt((1 - rho^2) * (df + z^2) / (df + 1))
        dt(z, df) * pt((-1 - rho * z) / spread, df + 1) / u^2
      }
      expected <- integrate(height, 0, 1, rel.tol = 1e-11, abs.tol = 0)$value
      found <- pmvbs(lifetime_of(c(-1, -1)), c(1, 1), c(1, 1), rho, df = df)
      expect_close(found, expected, 1e-8)
    }
  }
})

test_that("a t quadrant far out in one limit is that tail times a conditional probability", {
  for (df in c(0.05, 1, 4)) {
    for (limit in c(1e11, 1e13, 1e40)) {
      joint <- pmvbs(c(lifetime_of(1), 1), c(1 / limit, 1), c(1, 1), 0.6, FALSE, df = df)
      expect_close(joint, pt(-limit, df) * pt(0.6 * sqrt((df + 1) / (1 - 0.6^2)), df + 1), 1e-8)
    }
  }
})
