test_that("fits saved in each released format give the answers that they gave", {
  files <- Sys.glob(test_path("fixtures", "fits-format-*.rds"))
  expect_length(files, fit_format)
  for (saved in unlist(lapply(files, readRDS), recursive = FALSE)) {
    fit <- saved$fit
    expect_identical(coef(fit), saved$coef)
    expect_identical(logLik(fit), saved$loglik)
    expect_equal(
      list(vcov(fit), predict(fit, type = "mean"), residuals(fit)),
      saved[c("vcov", "mean", "residuals")], ignore_attr = "names"
    )
    expect_equal(
      coef(suppressWarnings(update(fit), classes = "smvbs_boundary")), saved$coef, tolerance = 1e-6
    )
    expect_output(print(summary(fit)), "Log-likelihood")
  }
})

test_that("a saved fit works in a new process without its data", {
  formula <- stats::as.formula("cbind(t1, t2) ~ log(stress) + alloy", globalenv())
  fit <- fit_smvbs(formula, stress_units())
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  use <- paste(
    "format(c(predict(fit, data.frame(stress = 2, alloy = 'b')), confint(fit, 'lambda'),",
    "AIC(update(fit, dependence = 'gaussian'))), digits = 10)"
  )
  found <- in_new_process(c(
    paste0("library(smvbs); fit <- readRDS(", deparse(path), ")"), paste0("writeLines(", use, ")")
  ))
  expect_identical(found, eval(str2lang(use)))
})

test_that("a fit from a newer format is refused", {
  fit <- fit_smvbs(volle)
  fit$format <- fit_format + 1L
  methods <- list(print, summary, coef, vcov, logLik, predict, confint, simulate, plot, lr_test)
  for (method in methods) {
    expect_refused(method(fit), "newer smvbs")
  }
})
