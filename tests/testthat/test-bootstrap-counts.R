skip_if_not_installed("survival")

cohort_fit <- function(size) {
  time <- c(withr::with_seed(1, runif(50, 1, 90)), 30, 60, 90)
  y <- survival::Surv(time, rep(1:0, c(50, 3)))
  fit_smvbs(y, weights = rep(c(1, size), c(50, 3)), margin = "weibull")
}

# Exact, left, right and interval cells, with overlapping gaps.
mixed_fit <- function(...) {
  lower <- c(NA, NA, 0.7, 1.1, 2.5, 0.5, 1, 0.8, 1.2, 2, 3)
  upper <- c(0.3, 0.6, 0.7, 1.1, 2.5, 1, 2, 1.5, NA, NA, NA)
  weights <- c(40, 90, 30, 50, 20, 200, 250, 150, 100, 120, 80)
  y <- survival::Surv(lower, upper, type = "interval2")
  fit_smvbs(y, weights = weights, margin = "lognormal", ...)
}

# The same job on repeated rows.
written_out <- function(fit) {
  simulation_job(fit, expand_weights(fit$data, "It"), c(3, 4))
}

test_that("a replicate of counts has the law of one of repeated rows", {
  late <- survival::Surv(c(0, 0, 1, 1, 2, 0, 1, 2), c(1:4, 5, 3, 4, 6), rep(1:0, c(5, 3)))
  x <- rep(0:1, 4)
  counts <- c(20, 60, 50, 40, 30, 300, 400, 200)
  fits <- list(
    mixed_fit(), mixed_fit(dependence = "t", fixed = c(df = 4)),
    fit_smvbs(late ~ x, weights = counts, margin = "weibull"),
    fit_smvbs(survival::Surv(c(1:5, 7:9), rep(1:0, c(5, 3))), weights = counts, margin = "bs",
              cure = ~1)
  )
  for (fit in fits) {
    outcomes <- function(job) {
      drawn <- lapply(0:39, function(number) replicate_data(job, number))
      expect_equal(vapply(drawn, total_weight, 0), rep(total_weight(fit$data), 40))
      kinds <- lapply(drawn, function(data) {
        exact <- data$lower == data$upper
        paste(ifelse(exact, ceiling(2 * pmin(data$lower, 4)), paste(data$lower, data$upper)),
              data$entry, data$predictors$scale$design[, 2])
      })
      data.frame(kind = unlist(kinds), count = unlist(lapply(drawn, row_weights)))
    }
    both <- list(outcomes(bootstrap_job(fit, "parametric", c(1, 2))), outcomes(written_out(fit)))
    expect_lt(nrow(both[[1]]), nrow(both[[2]]) / 2)
    table <- xtabs(count ~ kind + side, do.call(rbind, Map(cbind, both, side = 1:2)))
    expect_gt(suppressWarnings(chisq.test(table)$p.value), 0.001)
  }
})

test_that("the number that fail is binomial, and resampled counts are multinomial", {
  fit <- cohort_fit(5e7)
  job <- bootstrap_job(fit, "parametric", c(1, 2))
  failures <- vapply(0:399, function(number) {
    data <- replicate_data(job, number)
    sum(data$weights[data$upper < Inf])
  }, 0)
  expected <- 5e7 * sum(1 - predict(fit, type = "survival", times = c(30, 60, 90)))
  expect_close(mean(failures), expected, 0.025)
  expect_close(var(failures), expected, 0.2)

  # The lognormal's estimate is the mean of the logs, whose resampled variance is known.
  counts <- c(5e7, 1e7, 3, 2e7)
  fit <- fit_smvbs(exp(1:4), weights = counts, margin = "lognormal")
  found <- withr::with_seed(2, bootstrap_smvbs(fit))
  expect_identical(found$type, "nonparametric")
  moments <- cov.wt(cbind(1:4), counts, method = "ML")
  scores <- (log(found$estimates[, 2]) - moments$center) / sqrt(moments$cov[1] / sum(counts))
  expect_gt(chisq.test(tabulate(ceiling(10 * pnorm(scores)), 10))$p.value, 0.01)
  expect_refused(gof_smvbs(fit), "one by one")
})

test_that("the statistics of fit and the QQ plot take weights as repeated rows", {
  fit <- mixed_fit()
  statistics <- function(job) fit_statistics(job, cbind(fit$theta), cbind(coef(fit)), TRUE)
  repeated <- replace(fit, "data", list(expand_weights(fit$data, "It")))
  jobs <- lapply(list(fit, repeated), bootstrap_job, "parametric", c(1, 2))
  expect_close(statistics(jobs[[1]]), statistics(jobs[[2]]), 1e-9)
  refits <- run_bootstrap(jobs[[1]], 2, FALSE)
  drawn <- expand_weights(replicate_data(jobs[[1]], 1), "It")
  again <- estimate(drawn, fit, NULL)
  expect_close(refits$estimates[2, ], coef(again), 1e-6)
  expect_close(
    fit_statistics(jobs[[1]], refits$theta, refits$usable, TRUE, 0:1)[, 2],
    c(fit_statistics(bootstrap_job(again, "parametric"), cbind(again$theta), NULL, TRUE)), 1e-5
  )
  fit <- cohort_fit(400)
  repeated <- replace(fit, "data", list(expand_weights(fit$data, "It")))
  pictures <- lapply(list(fit, repeated), function(own) censored_qq(own, 0.8, 1)[[1]])
  expect_equal(pictures[[1]]$points, pictures[[2]]$points)
  expect_close(pictures[[1]]$band$xmax, pictures[[2]]$band$xmax, 0.1, 1)
})

test_that("vast weights cost no memory, and give the same bits on any thread count", {
  fit <- cohort_fit(5e7)
  found <- lapply(1:2, function(threads) {
    withr::local_options(smvbs.threads = threads)
    withr::with_seed(3, list(bootstrap_smvbs(fit, 40)$estimates, gof_smvbs(fit, 40)))
  })
  expect_identical(found[[1]], found[[2]])
  expect_false(anyNA(found[[1]][[1]]))
  expect_identical(dim(simulate(fit, 2, censored = TRUE)), c(53L, 2L))
})

test_that("weighted clusters are resampled whole", {
  rows <- data.frame(unit = rep(1:12, each = 3), time = withr::with_seed(4, rlnorm(36)), n = 1e6)
  fit <- fit_smvbs(time ~ 1, rows, "gaussian", unit = unit, weights = n, margin = "lognormal")
  found <- withr::with_seed(5, bootstrap_smvbs(fit, 400))
  means <- tapply(log(rows$time), rows$unit, mean)
  expect_close(sd(log(found$estimates[, 2])), sqrt(mean((means - mean(means))^2) / 12e6), 0.1)
})
