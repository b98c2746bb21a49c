skew <- fit_smvbs(volle)
independent <- update(skew, dependence = "independent")
gaussian <- update(skew, dependence = "gaussian")

test_that("lr_test() and anova() agree with the fits that they compare", {
  expect_s3_class(lr_test(skew), "htest")
  expect_printed(
    c(lr_test(skew)$statistic, anova(independent, skew)$Chisq[2], anova(skew)$Chisq[2]), 6.683436, 6
  )
  expect_close(lr_test(gaussian)$statistic, 2 * (logLik(gaussian) - logLik(independent)), 1e-9)
  null <- c(alpha.eating = 0.3, lambda = 1)
  found <- lr_test(skew, null)
  expect_close(
    found$p.value,
    pchisq(2 * c(logLik(skew) - logLik(update(skew, fixed = null))), 2, lower.tail = FALSE), 1e-9
  )
  expect_refused(lr_test(update(skew, fixed = null)), "already fixed")
  expect_refused(anova(skew, gaussian), "not nested")
  expect_refused(anova(skew, update(independent, generator = gen_t(4))), "not nested")
})

test_that("anova() adds a regression's terms in order", {
  units <- stress_units()
  full <- fit_smvbs(cbind(t1, t2) ~ log(stress) + alloy, units, "independent")
  table <- anova(full)
  expect_identical(rownames(table), c("NULL", "log(stress)", "alloy"))
  expect_equal(table[3, 4:6], anova(update(full, . ~ . - alloy), full)[2, 4:6], ignore_attr = TRUE)
  expect_identical(table$Df, c(NA, 2, 4))
  expect_refused(anova(update(full, . ~ stress), full), "not nested")
})

test_that("Vuong's statistic has its reference value, and refuses what it cannot test", {
  expect_printed(
    c(vuong_test(skew, gaussian)$statistic, -vuong_test(gaussian, skew)$statistic), 0.91373, 5
  )
  expect_refused(vuong_test(skew, independent), "nested")
  expect_refused(vuong_test(update(skew, fixed = c(lambda = 0)), gaussian), "nested")
  expect_refused(
    vuong_test(update(skew, generator = gen_t(1)), update(skew, generator = gen_cauchy())), "nested"
  )
  expect_refused(vuong_test(skew, fit_smvbs(volle + 1, dependence = "gaussian")), "different data")
})

test_that("compare_smvbs() ranks data or fits", {
  table <- compare_smvbs(volle)
  expect_close(table$AIC[1:2], c(AIC(skew), AIC(gaussian)), 1e-12)
  expect_false(is.unsorted(table$AIC))
  expect_identical(compare_smvbs(b = gaussian, a = skew)$model, c("a", "b"))
  expect_silent(table <- compare_smvbs(cbind(height, weight) ~ 1, data = women))
  expect_identical(table$dependence[1], "gaussian")
  expect_true("lambda is infinite" %in% table$note)
})

test_that("the printed fit points to the Gaussian model only when it should", {
  printed <- function(x) paste(utils::capture.output(print(quiet_fit(x))), collapse = " ")
  set.seed(1)
  expect_match(printed(rmvbs(60, 1:2, 1:2, -0.9)), "cannot express.*gaussian")
  expect_match(printed(rmvbs(200, 1:3, 1:3, 0.4)), "every pair is independent")
  expect_false(grepl("gaussian", printed(volle)))
  expect_false(grepl("gaussian", printed(rsmvbs(500, 1:3, 1:3, 3))))
})
