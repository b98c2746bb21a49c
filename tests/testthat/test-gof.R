test_that("W* and A* have their reference values", {
  set.seed(1)
  found <- gof_smvbs(fit_smvbs(volle), 199)
  expect_printed(unlist(found$margins[c("W", "A")]), c(0.09488, 0.05126, 0.55391, 0.31452), 5)
  expect_gt(min(found$margins[c("p_W", "p_A")]), 0.05)
  expect_s3_class(found$joint, "htest")
  expect_output(print(found), "Joint test")
  expect_lte(max(nchar(capture.output(print(found)))), getOption("width"))
})

test_that("the joint test sees what the margins cannot", {
  set.seed(2)
  x <- rmvbs(150, rep(0.5, 3), 1:3, 0.6)
  found <- gof_smvbs(fit_smvbs(x, margin = "bs", dependence = "skew"), 99)
  expect_identical(found$joint$p.value, 0.01)
  expect_gt(min(found$margins$p_A), 0.01)
  expect_gt(gof_smvbs(fit_smvbs(x, dependence = "gaussian", margin = "bs"), 99)$joint$p.value, 0.01)
})

test_that("Rosenblatt residuals are independent normals, and the others are as defined", {
  set.seed(3)
  fits <- list(
    fit_smvbs(rsmvbs(3000, 1:2, 1:2, 3, gen_t(4)), generator = gen_t(4), dependence = "skew"),
    fit_smvbs(rmvbs(3000, 1:2, 1:2, 0.8), dependence = "gaussian", margin = "bs")
  )
  for (fit in fits) {
    scores <- residuals(fit, "rosenblatt")
    expect_close(cov(scores), diag(2), 0.07, 1)
    expect_gt(cor(residuals(fit))[1, 2], 0.5)
    expect_close(
      lifetime_of(residuals(fit, "latent")[, 1], coef(fit)[1], coef(fit)[3]),
      (residuals(fit, "response") + fitted(fit))[, 1], 1e-9
    )
  }
})

test_that("a censored residual is the conditional mean of the normal score", {
  skip_if_not_installed("survival")
  fit <- fit_smvbs(survival::Surv(time, status) ~ 1, survival::kidney, margin = "bs")
  found <- residuals(fit)
  censored <- survival::kidney$status == 0
  a <- latent_of(survival::kidney$time, coef(fit)[1], coef(fit)[2])
  expect_identical(c(attr(found, "censored")), censored)
  expect_close(found, ifelse(censored, dnorm(a) / pnorm(-a), a), 1e-11)
})

# The statistics of a fit's own data.
own_statistics <- function(fit) {
  censored <- any(cell_kinds(fit$data)$censored)
  c(fit_statistics(bootstrap_job(fit, "parametric"), cbind(fit$theta), cbind(coef(fit)), censored))
}

test_that("the distances of spread cells are their integrals, and the usual ones for points", {
  spread_distances <- function(lower, upper) {
    problem <- c(plain_problem(cbind(qgbs(lower, 1)), "independent"), list(upper = qgbs(upper, 1)))
    cpp_fit_statistics(problem, cbind(c(0, 0)), NULL, TRUE, 1)[-1]
  }
  u <- c(0.9, 0.02, 0.4, 0.41, 0.7)
  odd <- 2 * rank(u) - 1
  expect_close(spread_distances(u, u), c(
    sum((u - odd / 10)^2) + 1 / 60, -5 - sum(odd * log(u) + (10 - odd) * log(1 - u)) / 5
  ), 1e-7)
  lower <- c(0, 0.3, 0.5, 0.2)
  upper <- c(0.25, 1, 0.5, 0.6)
  x <- (seq_len(1e5) - 0.5) / 1e5
  gap <- rowMeans(mapply(function(a, b) if (a < b) punif(x, a, b) else x > a, lower, upper)) - x
  expect_close(spread_distances(lower, upper), 4 * c(mean(gap^2), mean(gap^2 / x / (1 - x))), 1e-6)
})

test_that("the joint test takes a cell given the interval of the one before", {
  skip_if_not_installed("survival")
  held <- c(alpha.a = 1, alpha.b = 1, beta.a = 1, beta.b = 1, rho.a.b = 0.6)
  y <- lifetimes(a = survival::Surv(c(2, 3), 0:1), b = survival::Surv(c(0.5, 4), 1:0))
  found <- conditional_scores(fit_smvbs(y, dependence = "gaussian", fixed = held), TRUE)
  z <- latent_of(c(2, 3, 0.5, 4), 1, 1)
  below <- integral(function(a) dnorm(a) * pnorm(z[3], 0.6 * a, 0.8), z[1], Inf) / pnorm(-z[1])
  expect_close(found$lower[, 2], c(qnorm(below), (z[4] - 0.6 * z[2]) / 0.8), 1e-7)
  expect_identical(found$upper[, 2], c(found$lower[1, 2], Inf))
})

test_that("the joint statistic is Neyman's, with more units than coordinates or fewer", {
  set.seed(4)
  polynomials <- list(
    function(x) sqrt(3) * x, function(x) sqrt(5) * (3 * x^2 - 1) / 2,
    function(x) sqrt(7) * (5 * x^3 - 3 * x) / 2, function(x) 3 * (35 * x^4 - 30 * x^2 + 3) / 8
  )
  for (sizes in list(rep(3, 30), c(9, 9, 7, 4))) {
    rows <- data.frame(unit = rep(seq_along(sizes), sizes), time = rgbs(sum(sizes), 0.5))
    fit <- fit_smvbs(time ~ 1, rows, "gaussian", unit = unit, fixed = c(rho = 0.2), margin = "bs")
    x <- by_unit(fit$data, 2 * pnorm(residuals(fit, "rosenblatt")) - 1)
    terms <- lapply(polynomials, function(f) ifelse(is.na(x), 0, f(x)))
    sums <- c(sapply(terms, colSums), sum(apply(terms[[1]], 1, prod)))
    for (a in terms[1:2]) {
      for (b in terms[1:2]) sums <- c(sums, crossprod(a, b)[upper.tri(diag(ncol(x)))])
    }
    expect_close(own_statistics(fit)[1], sum(sums^2) / length(sizes), 1e-10)
  }
})

test_that("a replicate has the statistics of its own data and fit, on any thread count", {
  skip_if_not_installed("survival")
  fit <- fit_smvbs(lifetimes(first, second) ~ 1, kidney_pairs(), "gaussian", margin = "bs")
  set.seed(5)
  job <- bootstrap_job(fit, "parametric")
  refits <- run_bootstrap(job, 6, FALSE)
  found <- lapply(1:2, function(threads) {
    withr::local_options(smvbs.threads = threads)
    fit_statistics(job, refits$theta, refits$usable, TRUE, 0:5)
  })
  expect_identical(found[[1]], found[[2]])
  expect_close(found[[1]][, 4], own_statistics(estimate(replicate_data(job, 3), fit, NULL)), 1e-6)
})

test_that("a cell's deviates are those of a ratio of two likelihoods, under every dependence", {
  set.seed(6)
  expect_ratios <- function(problem, own, units = seq_len(nrow(problem$lower))) {
    theta <- core_theta(problem, own)
    entry <- problem$entry
    place <- col(entry)
    if (!is.null(problem$unit_rows)) {
      sizes <- diff(problem$unit_starts)
      place[problem$unit_rows + 1] <- sequence(sizes)
      units[problem$unit_rows + 1] <- rep(seq_along(sizes), sizes)
    }
    for (sequential in c(FALSE, TRUE)) {
      found <- cpp_conditional_deviates(problem, theta, sequential, 1)
      for (k in unique(c(1, 2, max(place) - 1, max(place)))) {
        chance <- function(lower, upper) {
          earlier <- sequential & place < k
          box <- list(
            lower = ifelse(place == k, lower, ifelse(earlier, problem$lower, entry)),
            upper = ifelse(place == k, upper, ifelse(earlier, problem$upper, Inf)), entry = NULL
          )
          cpp_row_likelihood(replace(problem, names(box), box), theta, 1)$values[units]
        }
        for (side in c("lower", "upper")) {
          cells <- which(place == k & problem[[side]] > entry & problem[[side]] < Inf)
          at <- replace(entry + 1, cells, problem[[side]][cells])
          below <- array(chance(entry, at) - chance(entry, Inf), dim(entry))
          expect_close(pnorm(found[[side]][cells], log.p = TRUE), below[cells], 1e-6, 1)
        }
      }
    }
  }
  own <- list(
    independent = NULL, skew = 1.5, gaussian = c(0.5, -0.2, 0.3), t = c(0.5, -0.2, 0.3, 0.5),
    "skew-normal" = c(0.5, -0.2, 0.3, 1, -2, 0.5)
  )
  for (name in names(own)) {
    expect_ratios(core_case(every_kind(3, 25), name, truncated = TRUE), own[[name]])
  }
  kinds <- matrix(sample(c(1, 1:5), 8 * 40, TRUE), 8)
  for (rho in c(-0.024, 0, 0.5, 0.9999)) {
    expect_ratios(long_core_case(kinds, "exchangeable", FALSE, truncated = TRUE), rho)
  }
  expect_ratios(long_core_case(kinds, "exchangeable", FALSE, gen_t(4), truncated = TRUE), 0.5)
})

test_that("a cluster's deviates keep their digits far in the tails", {
  z <- c(0.3, -0.5, 30, 1, -25, 0.2)
  problem <- c(plain_problem(cbind(lifetime_of(z)), "exchangeable"), list(
    upper = cbind(lifetime_of(z)), unit_starts = c(0L, 6L), unit_rows = 0:5, coordinates = 6L
  ))
  for (rho in c(-0.19, -1e-3, 0.4, 1 - 1e-6)) {
    expected <- forwardsolve(t(chol(rho + diag(1 - rho, 6))), z)
    found <- cpp_conditional_deviates(problem, c(0, 0, rho), TRUE, 1)
    expect_close(found$lower, expected, 1e-8, 1)
  }
})

test_that("the normal generator is rejected for the lung data", {
  skip_if_not_installed("survival")
  set.seed(1)
  found <- gof_smvbs(
    fit_smvbs(survival::Surv(time, status) ~ sex, survival::lung, margin = "bs"), 199
  )
  expect_lte(max(found$margins[c("p_W", "p_A")], found$joint$p.value), 0.01)
  expect_output(print(found), "for censored data")
})

test_that("p-values are uniform under censoring and truncation", {
  skip_if_not_installed("survival")
  skip_on_cran()
  set.seed(2)
  p_values <- replicate(100, {
    entry <- runif(40, 0, 0.8)
    time <- qgbs(runif(40, pgbs(entry, 0.6), 1), 0.6)
    end <- entry + rexp(40, 0.5)
    found <- gof_smvbs(
      quiet_fit(survival::Surv(entry, pmin(time, end), time < end), margin = "bs"), 9
    )
    c(found$margins$p_A, found$joint$p.value)
  })
  for (k in 1:2) expect_gt(chisq.test(tabulate(round(10 * p_values[k, ]), 10))$p.value, 0.01)
})

test_that("censored long data have the statistics of wide data", {
  skip_if_not_installed("survival")
  rows <- transform(survival::kidney, turn = factor(1:2))
  long <- fit_smvbs(
    survival::Surv(time, status) ~ turn, rows, "gaussian",
    shape = ~turn, unit = id, component = turn, margin = "bs"
  )
  statistics <- function(fit) with(gof_smvbs(fit, 2), c(joint$statistic, margins$W, margins$A))
  wide <- fit_smvbs(lifetimes(first, second) ~ 1, kidney_pairs(), "gaussian", margin = "bs")
  expect_close(statistics(long), statistics(wide), 1e-5)
})

test_that("a p-value stops where the whole run says that it is settled, however it is batched", {
  skip_if_not_installed("survival")
  fit <- fit_smvbs(lifetimes(first, second) ~ 1, kidney_pairs(), "gaussian", margin = "lognormal")
  run <- function(threads, ...) {
    withr::local_options(smvbs.threads = threads)
    withr::with_seed(7, gof_smvbs(fit, ...))
  }
  found <- run(1)
  expect_identical(run(2, progress = TRUE), found)
  job <- withr::with_seed(7, bootstrap_job(fit, "parametric"))
  refits <- run_bootstrap(job, found$R, FALSE)
  again <- fit_statistics(job, refits$theta, refits$usable, TRUE, seq_len(found$R) - 1)
  reached <- again >= own_statistics(fit)
  stops <- apply(reached, 1, function(own) which(own)[20])
  p_values <- function(x) c(x$joint$p.value, x$margins$p_W, x$margins$p_A)
  expect_close(p_values(found), 20 / stops, 1e-3)
  expect_equal(c(found$R, found$joint$parameter[[1]]), c(max(stops), stops[1]))
  expect_output(print(found), paste(found$R, "bootstrap replicates.*settled"))
  expect_equal(p_values(run(2, R = found$R)), (1 + rowSums(reached)) / (1 + found$R))
})

test_that("a plain misfit takes 124 replicates, unless more are asked for", {
  set.seed(8)
  fit <- fit_smvbs(faithful["eruptions"], margin = "lognormal")
  found <- gof_smvbs(fit)
  expect_identical(c(found$R, found$joint$p.value, found$margins$p_A), c(124, 0.001, 0.001))
  found <- gof_smvbs(fit, 199)
  expect_identical(c(found$R, found$joint$p.value), c(199, 0.005))
})

test_that("stopping keeps the size of a test", {
  # Given the true p-value u, the numbers that reach the statistic are binomial.
  either <- function(u) pbinom(6, 999, u) + (1 - u)^124 * pbinom(6, 875, u, lower.tail = FALSE)
  expect_close(rank_tail(6, 999, 124), integral(either, 0, 0.3), 1e-7)
  set.seed(9)
  null <- qlnorm(ppoints(1000), 0, 0.7)
  p <- vapply(null, function(x) monte_carlo_tail(x, rlnorm(999, 0, 0.7), TRUE, 124, 124)$p, 0)
  expect_close(ecdf(p)(c(0.01, 0.05, 0.1)), c(0.01, 0.05, 0.1), 0.008, 1)
})

test_that("a likelihood ratio test keeps an R that is given", {
  fit <- fit_smvbs(trees["Volume"], dependence = "skew-normal", margin = "lognormal")
  plain <- update(fit, dependence = "independent")
  expect_lt(as.numeric(sub(".*from (\\d+) samples.*", "\\1", lr_test(fit)$method)), 120)
  expect_match(lr_test(fit, R = 120)$method, "simulated from 120 samples")
  expect_match(attr(anova(plain, fit, R = 120), "heading"), "from 120 samples", all = FALSE)
})
