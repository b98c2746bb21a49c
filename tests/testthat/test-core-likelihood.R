some_correlations <- function(p) {
  corr <- cov2cor(crossprod(matrix(rnorm(p * (p + 3)), ncol = p)))
  corr[lower.tri(corr)]
}

test_that("derivatives hold for every dependence, censoring, truncation and covariates", {
  set.seed(1)
  for (p in 1:4) {
    parts <- list(independent = NULL, skew = -1.3, gaussian = some_correlations(p))
    for (dependence in names(parts)[c(TRUE, p > 1, p > 1)]) {
      for (general in c(FALSE, TRUE)) {
        problem <- core_case(every_kind(p, 40), dependence, gen_normal(), general, general)
        theta <- core_theta(problem, parts[[dependence]])
        for_each_instruction_set(function() expect_core_derivatives(problem, theta))
      }
    }
  }
})

test_that("they hold under every generator, and for whole tiles of complete units", {
  set.seed(2)
  for (generator in c(every_generator, list(every_generator[c(2, 5, 8, 6)]))) {
    problem <- core_case(every_kind(3, 30), "skew", generator, truncated = TRUE)
    expect_core_derivatives(problem, core_theta(problem, 0.8))
  }
  for (dependence in c("skew", "gaussian")) {
    problem <- core_case(matrix(1, 601, 3), dependence)
    problem$upper <- NULL
    part <- if (dependence == "skew") 2 else some_correlations(3)
    expect_core_derivatives(problem, core_theta(problem, part))
  }
})

test_that("they hold for long data, and for exchangeable units at either sign", {
  set.seed(3)
  cases <- list(
    list("skew", TRUE, 1.5), list("skew", FALSE, 1.5), list("gaussian", TRUE, c(0.5, -0.2, 0.3)),
    list("independent", FALSE, NULL)
  )
  for (case in cases) {
    problem <- long_core_case(every_kind(3, 40), case[[1]], case[[2]], truncated = TRUE)
    expect_core_derivatives(problem, core_theta(problem, case[[3]]))
  }
  kinds <- matrix(sample(c(1:5, 5, 5), 30 * 7, TRUE), 30)
  for (rho in c(-0.14, -1e-3, 0, 0.4, 0.97)) {
    problem <- long_core_case(kinds, "exchangeable", FALSE, truncated = TRUE)
    expect_core_derivatives(problem, core_theta(problem, rho))
  }
})

test_that("exchangeable units equal Gaussian ones with equal correlations", {
  set.seed(4)
  problem <- long_core_case(every_kind(4, 60), "gaussian", TRUE)
  pooled <- utils::modifyList(problem, list(dependence = "exchangeable", row_coordinates = NULL))
  for (rho in c(-0.3, -0.1, 0.2, 0.95)) {
    theta <- core_theta(problem, rho)
    expected <- cpp_row_likelihood(problem, c(theta, rep(rho, 5)), 1)$values
    expect_close(cpp_row_likelihood(pooled, theta, 1)$values, expected, 1e-9, 1)
  }
})

test_that("a unit of a thousand lifetimes has the likelihood of its integral", {
  set.seed(5)
  lower <- rnorm(1000, -1)
  problem <- c(plain_problem(cbind(lifetime_of(lower)), "exchangeable"), list(
    upper = cbind(rep(Inf, 1000)),
    unit_starts = c(0L, 1000L), unit_rows = 0:999, coordinates = 1000L
  ))
  expected <- one_factor_box(lower, Inf, sqrt(0.3))
  expect_close(cpp_likelihood(problem, c(0, 0, 0.3), 1)$value, expected, 1e-10)
})

test_that("large clusters of every kind of cell have their integrals and derivatives", {
  set.seed(12)
  for (size in c(12, 40, 300)) {
    kinds <- matrix(sample(c(1, 1, 2, 2, 3, 4), 3 * size, TRUE), 3)
    problem <- long_core_case(kinds, "exchangeable", FALSE)
    for (rho in c(-0.5 / size, 0.05, 0.6)) {
      expect_core_derivatives(problem, core_theta(problem, rho))
    }
    lower <- rnorm(size, -1)
    upper <- lower + sample(c(Inf, 1), size, TRUE)
    problem <- c(plain_problem(cbind(lifetime_of(lower)), "exchangeable"), list(
      upper = cbind(lifetime_of(upper)),
      unit_starts = as.integer(c(0, size)), unit_rows = seq_len(size) - 1L, coordinates = size
    ))
    for (rho in c(0.05, 0.6)) {
      found <- cpp_likelihood(problem, c(0, 0, rho), 1)$value
      expect_close(found, one_factor_box(lower, upper, sqrt(rho)), 1e-11)
    }
  }
})

test_that("a cluster has the same terms alone as in a tile of its like", {
  set.seed(13)
  kinds <- matrix(rep(1:4, 2), 40, 8, byrow = TRUE)
  for (generator in list(gen_normal(), gen_t(4))) {
    problem <- long_core_case(kinds, "exchangeable", FALSE, generator)
    problem$entry <- problem$lower / 2
    theta <- core_theta(problem, 0.4)
    together <- cpp_row_likelihood(problem, theta, 1)
    first <- list(unit_starts = c(0L, 8L), unit_rows = problem$unit_rows[1:8], weights = 1.5)
    alone <- replace(problem, names(first), first)
    expect_close(
      unlist(cpp_row_likelihood(alone, theta, 1)), c(together$values[1], together$scores[1, ]),
      1e-11, 1
    )
    expect_core_derivatives(alone, theta)
  }
})

test_that("small normal boxes keep their digits from the bulk to the far tails", {
  set.seed(6)
  for (case in 1:150) {
    p <- 2 + case %% 3
    loading <- runif(p, -0.98, 0.98)
    corr <- tcrossprod(loading) + diag(1 - loading^2)
    lower <- rnorm(p, sd = c(0.01, 1, 2, 4, 6)[1 + case %% 5])
    upper <- lower + sample(c(Inf, Inf, 1, 0.01), p, TRUE)
    lower[runif(p) < 0.3 & upper < Inf] <- -Inf
    found <- cpp_normal_log_box(rbind(lower), rbind(upper), corr, 1)
    expect_close(found, one_factor_box(lower, upper, loading), 2e-10, 1)
  }
})

test_that("normal quadrants keep their digits where they are remote or thin", {
  by_integral <- function(h, k, rho) {
    sd <- sqrt((1 - rho) * (1 + rho))
    height <- function(z) dnorm(z, log = TRUE) + pnorm((rho * z - k) / sd, log.p = TRUE)
    knots <- sort(c(h + c(0, 10^(-14:3)), pmax(k / rho + sd * (-9:9), h), max(h, rho * k)))
    top <- max(height(knots))
    top + log(sum(mapply(function(from, to) {
      integrate(
        function(z) exp(height(z) - top), from, to, rel.tol = 1e-10, abs.tol = 0,
        stop.on.error = FALSE
      )$value
    }, knots[-length(knots)], knots[-1])))
  }
  cases <- rbind(
    c(45, 50, 0.6), c(10, 60, 0.9), c(60, -3, -0.2), c(30, 25, -0.5), c(2, -1.9, -0.99999),
    c(1, -1, -1 + 1e-9), c(0, 0, -1 + 1e-10), c(68.22668782, 68.22669705, 1 - 3e-10)
  )
  for (i in seq_len(nrow(cases))) {
    corr <- as_correlation(cases[i, 3], 2)
    found <- cpp_normal_log_box(NULL, -cases[i, 1:2, drop = FALSE], corr, 1)
    expect_lt(abs(found - do.call(by_integral, as.list(cases[i, ]))), 1e-8)
  }
})

test_that("large normal boxes are within a few of their stated errors", {
  set.seed(7)
  for (p in c(5, 8, 20)) {
    loading <- runif(p, 0.3, 0.9)
    corr <- tcrossprod(loading)
    problem <- core_case(
      matrix(sample(c(2, 2, 2, 3, 4), 6 * p, TRUE), 6), "gaussian", covariates = FALSE
    )
    # The lattice's shifts follow the bits of the times, which must not vary with the platform.
    problem[c("lower", "upper")] <- lapply(
      problem[c("lower", "upper")], function(t) ceiling(t * 4096) / 4096
    )
    theta <- c(numeric(2 * p), corr[lower.tri(corr)])
    expected <- vapply(1:6, function(i) {
      limits <- lapply(problem[c("lower", "upper")], function(t) latent_of(t[i, ], 1, 1))
      one_factor_box(limits$lower, limits$upper, loading)
    }, 0)
    expect_lt(max(abs(cpp_row_likelihood(problem, theta, 1)$values - expected)), 3e-3)
    found <- cpp_likelihood(problem, theta, 1)
    expect_lt(abs(found$value - sum(problem$weights * expected)), 5 * found$error)
    # The Hessian is an estimate of its own, and roughest for units with nothing observed.
    if (p < 20) expect_core_derivatives(problem, theta, 1e-6, 0.05)
  }
})

test_that("skewed boxes on the grid equal those by adaptive quadrature", {
  set.seed(8)
  for (generator in every_generator) {
    for (p in c(2, 3, 7)) {
      a <- matrix(rnorm(4 * p, sd = c(0.01, 0.5, 1, 1.5)), 4)
      for (lambda in c(1e-6, -0.7, 40)) {
        expected <- psmvbs(lifetime_of(a), rep(1, p), rep(1, p), lambda, FALSE, TRUE, generator)
        expect_close(latent_box(a, a + Inf, "skew", lambda, generator), expected, 1e-9, 1)
      }
    }
  }
  problem <- core_case(matrix(sample(2:4, 60, TRUE, c(8, 1, 1)), 3), "skew", covariates = FALSE)
  expect_core_derivatives(problem, core_theta(problem, 300))
})

test_that("truncation divides by the joint survival at entry", {
  set.seed(9)
  for (dependence in c("skew", "gaussian")) {
    problem <- core_case(every_kind(2), dependence, covariates = FALSE, truncated = TRUE)
    units <- function(problem) cpp_row_likelihood(problem, c(0, 0, 0, 0, 0.6), 1)$values
    survival <- if (dependence == "skew") psmvbs else pmvbs
    expected <- units(utils::modifyList(problem, list(entry = NULL))) -
      survival(problem$entry, c(1, 1), c(1, 1), 0.6, FALSE, TRUE)
    expect_close(units(problem), expected, 1e-9, 1)
  }
})

test_that("merged identical units, and any thread count, give the same sums", {
  set.seed(10)
  for (dependence in c("skew", "gaussian")) {
    problem <- core_case(every_kind(2)[rep(1:24, 60), ], dependence)
    theta <- core_theta(problem, 0.5)
    once <- cpp_likelihood(problem, theta, 1)
    expect_identical(cpp_likelihood(problem, theta, 2), once)
    twice <- rapply(problem, function(x) if (is.matrix(x)) rbind(x, x) else x, how = "replace")
    twice$weights <- c(problem$weights / 4, 3 * problem$weights / 4)
    expect_equal(cpp_likelihood(twice, theta, 2), once, tolerance = 1e-12)
  }
})

test_that("skewed boxes under very heavy tails have their integrals and derivatives", {
  set.seed(14)
  lower <- rbind(c(0.3, 2), c(-5, 0.01), c(1e10, 1e-9))
  for (df in c(0.15, 0.5)) {
    # The trapezoidal rule in log(z - limit). Skewing cancels over what is symmetric about zero.
    gaps <- exp(seq(-35, 30 + 25 / df, by = 0.5))
    expected <- apply(lower, 1, function(limits) {
      z <- outer(gaps, abs(limits), `+`)
      weights <- 0.5 * gaps * dt(z, df)
      skewing <- 2 * pt(1.5 * outer(z[, 1], z[, 2]), df) - 1
      log(prod(pt(-limits, df)) + drop(weights[, 1] %*% skewing %*% weights[, 2]))
    })
    expect_close(latent_box(lower, lower + Inf, "skew", 1.5, gen_t(df)), expected, 1e-7)
    problem <- core_case(every_kind(3, 12), "skew", gen_t(df))
    expect_core_derivatives(problem, core_theta(problem, 0.8))
  }
})

test_that("the lattice rule's rough Hessian is close for a whole sample", {
  set.seed(1)
  times <- ceiling(4096 * exp(sqrt(0.6) * rnorm(60) + sqrt(0.4) * matrix(rnorm(360), 60))) / 4096
  problem <- plain_problem(pmin(times, 1), "gaussian")
  problem$upper <- ifelse(times > 1, Inf, times)
  expect_gt(sum(rowSums(times > 1) > 4), 15)
  # Away from ties, at which the rule changes its order of the cells.
  theta <- c(numeric(12), rep(0.6, 15)) + runif(27, -0.03, 0.03)
  at <- cpp_likelihood(problem, theta, 1)
  differenced <- vapply(seq_along(theta), function(k) {
    (cpp_likelihood(problem, replace(theta, k, theta[k] + 1e-7), 1)$gradient - at$gradient) / 1e-7
  }, theta)
  expect_close(diag(at$hessian), diag(differenced), 0.05)
})
