fit <- fit_smvbs(volle)

test_that("a parametric replicate is the fit of the simulated data", {
  set.seed(1)
  found <- bootstrap_smvbs(fit, 20)
  refits <- vapply(simulate(fit, 20, seed = 1), function(x) coef(quiet_fit(x)), numeric(5))
  expect_close(t(found$estimates), refits, 1e-7)
  expect_identical(colnames(found$estimates), names(coef(fit)))
})

test_that("both types give the sampling spread of a large fit", {
  set.seed(2)
  large <- fit_smvbs(
    rmvbs(500, c(0.5, 0.8), 1:2, 0.6), dependence = "gaussian", fixed = c(beta.T1 = 1)
  )
  for (type in c("parametric", "nonparametric")) {
    found <- bootstrap_smvbs(large, 400, type)
    expect_close(apply(found$estimates[, -3], 2, sd), sqrt(diag(vcov(large))), 0.15)
    expect_close(confint(found), confint(large), 0.03)
    expect_true(all(found$estimates[, 3] == 1))
  }
})

test_that("infinite and failed replicates are kept and counted", {
  set.seed(3)
  found <- bootstrap_smvbs(fit_smvbs(women, method = "penalized"), 30)
  expect_true(all(is.finite(found$estimates)))
  found <- bootstrap_smvbs(quiet_fit(women), 30)
  expect_identical(found$infinite, sum(is.infinite(found$estimates[, "lambda"])))
  expect_output(print(found), paste(found$infinite, "with infinite lambda"))
  expect_identical(confint(found, "lambda")[2], Inf)
  expect_warning(
    found <- bootstrap_smvbs(fit_smvbs(c(3, 5, 9)), 99, "nonparametric"),
    class = "smvbs_convergence"
  )
  expect_identical(found$failed, sum(is.na(found$estimates[, 1])))
})

test_that("batches and future workers do not change the result", {
  run <- function(...) withr::with_seed(4, list(bootstrap_smvbs(fit, 101, ...)$estimates, runif(1)))
  expected <- run()
  expect_identical(run(progress = TRUE), expected)
  skip_on_cran()
  skip_if_not_installed("future.apply")
  old <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(old))
  expect_equal(future_workers(), 2, ignore_attr = TRUE)
  expect_identical(run(), expected)
})

test_that("censored and weighted fits resample their rows", {
  skip_if_not_installed("survival")
  set.seed(5)
  expect_identical(
    bootstrap_smvbs(fit_smvbs(lifetimes(first, second) ~ age, kidney_pairs()), 5)$type,
    "nonparametric"
  )
  run <- function(fit) withr::with_seed(6, bootstrap_smvbs(fit, 9, "nonparametric")$estimates)
  expect_close(
    run(fit_smvbs(volle, weights = rep(1:2, 14))), run(fit_smvbs(volle[rep(1:28, rep(1:2, 14)), ])),
    1e-9
  )
  expect_refused(run(fit_smvbs(volle, weights = rep(1.5, 28))), "whole-number")
})
