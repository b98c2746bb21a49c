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
  found <- lr_test(skew, null, calibrate = FALSE)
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
  expect_close(
    table$AIC[match(paste("Birnbaum-Saunders,", c("skew", "gaussian"), "dependence"), table$model)],
    c(AIC(skew), AIC(gaussian)), 1e-12
  )
  expect_false(is.unsorted(table$AIC[!grepl("charged", table$note)]))
  expect_identical(compare_smvbs(b = gaussian, a = skew)$model, c("a", "b"))
  expect_silent(table <- compare_smvbs(cbind(height, weight) ~ 1, data = women))
  expect_lt(match("gaussian", table$dependence), match("skew", table$dependence))
  expect_match(table$note[match("skew", table$dependence)], "^ruled out")
  # Lambda is infinite here too, but the correlation is too weak to rule it out.
  table <- compare_smvbs(cbind(a = 1:8, b = c(3, 1, 4, 2, 7, 5, 8, 6)) * 1.5)
  expect_identical(table$note[match("skew", table$dependence)], "penalized")
})

test_that("the printed fit points to the Gaussian model only when it should", {
  printed <- function(x) {
    fit <- quiet_fit(x, dependence = "skew", margin = "bs", method = "mle")
    paste(utils::capture.output(print(fit)), collapse = " ")
  }
  set.seed(1)
  expect_match(printed(rmvbs(60, 1:2, 1:2, -0.9)), "gaussian.*cannot express")
  expect_match(printed(rmvbs(200, 1:3, 1:3, 0.4)), "every pair is independent")
  expect_false(grepl("gaussian", printed(volle)))
  expect_false(grepl("gaussian", printed(rsmvbs(500, 1:3, 1:3, 3))))
})

test_that("the printed fit names the model for correlation or heavy tails that it misses", {
  printed <- function(...) {
    paste(utils::capture.output(print(quiet_fit(..., margin = "bs"))), collapse = " ")
  }
  set.seed(1)
  light <- rmvbs(200, c(0.3, 0.5), 1:2, 0.8)
  heavy <- rmvbs(500, c(0.3, 0.5), 1:2, 0.9, df = 3)
  expect_match(
    printed(light, dependence = "independent"), "Try dependence = \"gaussian\".*leaves out"
  )
  expect_match(printed(heavy, dependence = "skew"), "dependence = \"t\".*cannot express")
  expect_match(printed(heavy, dependence = "gaussian"), "dependence = \"t\".*heavier tails")
  expect_match(printed(heavy, dependence = "skew-normal"), "dependence = \"skew-t\"")
  expect_match(printed(heavy[, 1]), "gen_t\\(NA\\)")
  quiet <- c(
    printed(light, dependence = "gaussian"), printed(light[, 1]), printed(heavy, dependence = "t"),
    printed(heavy[, 1], generator = gen_t(4))
  )
  expect_false(any(grepl("Note", quiet)))
  skip_if_not_installed("survival")
  expect_match(
    printed(survival::Surv(pmin(heavy[, 1], 1.5), heavy[, 1] < 1.5)), "Try margin = \"loglogistic\""
  )
  expect_false(grepl("Note", printed(survival::Surv(pmin(light[, 1], 1), light[, 1] < 1))))
})

test_that("compare_smvbs() finds what each fit finds alone", {
  for (x in list(cars, precip)) {
    table <- compare_smvbs(x)
    expect_true(all(c("t", "skew-normal", "skew-t") %in% table$dependence))
    kept <- !startsWith(table$note, "ruled out")
    expect_true(all(kept | table$dependence == "skew"))
    alone <- vapply(attr(table, "fits")[kept], function(fit) logLik(quietly(update(fit))), 0)
    expect_close(table$logLik[kept], alone, 1e-8)
  }
})

test_that("models with tails and slants are nested as their laws are", {
  models <- function(x) {
    fit <- function(...) quiet_fit(x, ..., margin = "bs")
    list(
      normal = fit(dependence = "independent"),
      t4 = fit(dependence = "independent", generator = gen_t(4)),
      any = fit(dependence = "independent", generator = gen_t(NA)), t = fit(dependence = "t"),
      held = fit(dependence = "t", fixed = c(df = 4)), slanted = fit(dependence = "skew-normal"),
      both = fit(dependence = "skew-t")
    )
  }
  larger <- function(fits) {
    lapply(fits, function(small) names(Filter(function(large) is_nested(small, large), fits)))
  }
  expect_identical(larger(models(cars)), list(
    normal = c("normal", "any", "t", "slanted", "both"), t4 = c("t4", "any"), any = "any",
    t = c("t", "both"), held = c("t", "held", "both"), slanted = c("slanted", "both"), both = "both"
  ))
  expect_identical(larger(models(precip))[c("t4", "any", "held")], list(
    t4 = c("t4", "any", "t", "held", "both"), any = c("any", "t", "both"),
    held = c("t4", "any", "t", "held", "both")
  ))
})

test_that("tests of df = Inf and of no slant have their own null laws", {
  heavy <- fit_smvbs(cars, dependence = "t", margin = "bs")
  normal <- update(heavy, dependence = "gaussian")
  statistic <- 2 * c(logLik(heavy) - logLik(normal))
  expect_close(
    c(lr_test(heavy, c(df = Inf))$p.value, anova(normal, heavy)[2, 6]),
    rep(pnorm(-sqrt(statistic)), 2), 1e-6
  )
  regular <- lr_test(heavy, c(df = 10), calibrate = FALSE)
  expect_close(regular$p.value, pchisq(regular$statistic, 1, lower.tail = FALSE), 1e-12)

  set.seed(1)
  null <- fit_smvbs(rmvbs(30, c(0.3, 0.5), 1:2, 0.5), dependence = "gaussian")
  slanted <- quietly(update(null, dependence = "skew-normal"))
  seed <- .Random.seed
  found <- lr_test(slanted, c(slant.T1 = 0, slant.T2 = 0))
  expect_identical(.Random.seed, seed)
  expect_match(found$method, "simulated from")
  expect_lt(abs(log(anova(null, slanted)[2, 6] / found$p.value)), 0.6)
  expect_identical(lr_test(slanted, c(slant.T1 = 0, slant.T2 = 0)), found)
  b <- coef(null)
  by_hand <- replicate(150, {
    x <- rmvbs(30, b[1:2], b[3:4], b[5])
    gaussian <- fit_smvbs(x, dependence = "gaussian", margin = "bs")
    2 * (quiet_fit(x, dependence = "skew-normal", margin = "bs")$objective - logLik(gaussian))
  })
  expect_lt(abs(log(found$p.value / mean(by_hand >= found$statistic))), 0.6)
  far <- lr_test(
    quiet_fit(
      rmvbs(400, c(0.3, 0.5), 1:2, 0, slant = c(9, 0))[, 1], dependence = "skew-normal",
      margin = "bs"
    )
  )
  expect_lt(far$p.value, 1e-5)
  expect_match(far$method, "extrapolated")
})

test_that("compare_smvbs() passes over what is too slow, and ranks an unbounded fit last", {
  set.seed(1)
  table <- compare_smvbs(
    rmvbs(40, rep(0.3, 13), rep(1, 13), 0.5), control = smvbs_control(search = FALSE)
  )
  expect_identical(
    table$dependence[startsWith(table$note, "not tried")], c("skew-normal", "skew-t")
  )
  tied <- iris$Petal.Width[1:50]
  expect_warning(
    heavy <- fit_smvbs(tied, dependence = "t", margin = "bs"), "tied", class = "smvbs_convergence"
  )
  expect_identical(
    compare_smvbs(heavy, fit_smvbs(tied, margin = "bs"))$note, c("", "did not converge")
  )
})
