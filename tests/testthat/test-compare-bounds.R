ruled_out <- function(table) startsWith(table$note, "ruled out")

# Each row that is ruled out, fitted after all, must trail by as much as its note says.
expect_sound_bounds <- function(table) {
  for (k in which(ruled_out(table))) {
    fit <- suppressWarnings(fit_checked(attr(table, "fits")[[k]], NULL))
    least <- as.numeric(sub(".* ", "", table$note[k]))
    testthat::expect_gte(least, 10)
    testthat::expect_gte(AIC(fit) - table$AIC[1], least)
  }
}

test_that("a skewed model that cannot come near the best is ruled out, at the foot", {
  table <- compare_smvbs(women, margin = "bs")
  expect_identical(which(ruled_out(table)), nrow(table))
  expect_identical(table$dependence[nrow(table)], "skew")
  expect_identical(table$AIC[nrow(table)], NA_real_)
  gap <- table$delta_AIC[table$dependence == "independent"] + 2 - 2 * nrow(women) * log(2)
  expect_match(table$note[nrow(table)], paste0("its delta_AIC is at least ", floor(gap), "$"))
  expect_sound_bounds(table)
  expect_false(any(ruled_out(compare_smvbs(volle))))
})

test_that("the bound counts weights, and holds under censoring", {
  skip_if_not_installed("survival")
  model <- lifetimes(survival::Surv(pmin(Girth, 17), Girth < 17), Volume) ~ 1
  counts <- rep(1:2, length.out = nrow(trees))
  weighted <- compare_smvbs(model, trees, weights = counts, margin = "bs")
  repeated <- compare_smvbs(model, trees[rep(1:31, counts), ], margin = "bs")
  expect_identical(weighted$dependence[ruled_out(weighted)], "skew")
  expect_identical(weighted$note, repeated$note)
  expect_sound_bounds(weighted)
})

test_that("a slant is ruled out by the same law without it", {
  table <- compare_smvbs(exp(c(-8, qnorm(ppoints(40), sd = 0.2), 8)))
  expect_true("skew-normal" %in% table$dependence[ruled_out(table)])
  expect_sound_bounds(table)
})

test_that("truncation leaves no bound, and a fit that is given is never ruled out", {
  skip_if_not_installed("survival")
  model <- lifetimes(survival::Surv(height - 20, height, height > 0), weight) ~ 1
  late <- suppressMessages(quiet_fit(model, women, margin = "bs"))
  expect_false(any(ruled_out(compare_smvbs(late))))
  skewed <- quiet_fit(women, dependence = "skew", method = "penalized", margin = "bs")
  gaussian <- fit_smvbs(women, dependence = "gaussian", margin = "bs")
  expect_false(anyNA(compare_smvbs(gaussian, skewed)$AIC))
})

test_that("no dependence is tried for competing risks, unless the fit has it", {
  skip_if_not_installed("survival")
  first <- qweibull(ppoints(30), 2)
  mode <- rep(1:3, 10)
  risks <- data.frame(a = survival::Surv(first, mode == 1), b = survival::Surv(first, mode == 2))
  table <- compare_smvbs(risks)
  expect_identical(is.na(table$AIC), table$dependence != "independent")
  expect_match(table$note[is.na(table$AIC)], "first failures")
  joined <- compare_smvbs(quiet_fit(risks, dependence = "gaussian"))
  expect_false(any(grepl("first failures", joined$note)))
})
