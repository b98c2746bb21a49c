test_that("W* and A* have their reference values", {
  set.seed(1)
  found <- gof_smvbs(fit_smvbs(volle), 199)
  expect_printed(unlist(found$margins[c("W", "A")]), c(0.09488, 0.05126, 0.55391, 0.31452), 5)
  expect_gt(min(found$margins[c("p_W", "p_A")]), 0.05)
  expect_s3_class(found$joint, "htest")
  expect_output(print(found), "Joint test")
})

test_that("the joint test sees what the margins cannot", {
  set.seed(2)
  x <- rmvbs(150, rep(0.5, 3), 1:3, 0.6)
  found <- gof_smvbs(fit_smvbs(x), 99)
  expect_identical(found$joint$p.value, 0.01)
  expect_gt(min(found$margins$p_A), 0.01)
  expect_gt(gof_smvbs(fit_smvbs(x, dependence = "gaussian"), 99)$joint$p.value, 0.01)
})

test_that("Rosenblatt residuals are independent normals, and the others are as defined", {
  set.seed(3)
  fits <- list(
    fit_smvbs(rsmvbs(3000, 1:2, 1:2, 3, gen_t(4)), generator = gen_t(4)),
    fit_smvbs(rmvbs(3000, 1:2, 1:2, 0.8), dependence = "gaussian")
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
  fit <- fit_smvbs(survival::Surv(time, status) ~ 1, survival::kidney)
  found <- residuals(fit)
  censored <- survival::kidney$status == 0
  a <- latent_of(survival::kidney$time, coef(fit)[1], coef(fit)[2])
  expect_identical(c(attr(found, "censored")), censored)
  expect_close(found, ifelse(censored, dnorm(a) / pnorm(-a), a), 1e-11)
})
