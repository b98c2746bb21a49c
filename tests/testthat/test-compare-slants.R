first_fit <- function(table) attr(table, "fits")[[1]]

noted_gain <- function(note) {
  as.numeric(sub(".* ([0-9.]+) on held-out.*", "\\1", note)) * ifelse(grepl("loses", note), -1, 1)
}

slanted_sample <- function(n) {
  set.seed(2)
  rmvbs(n, c(a = 0.4, b = 0.6), 1:2, 0.3, slant = c(4, -2))
}

test_that("a slant that predicts worse goes below the best fit without one", {
  set.seed(1)
  seed <- .Random.seed
  table <- compare_smvbs(trees)
  expect_identical(.Random.seed, seed)
  expect_identical(table$dependence[1:3], c("gaussian", "skew-normal", "skew-t"))
  expect_match(table$note[2:3], "^the slant is infinite; loses [0-9.]+ on held-out rows$")
  expect_close(table$AIC[2], AIC(quiet_fit(trees, dependence = "skew-normal")), 1e-8)
  expect_identical(table$delta_AIC, table$AIC - min(table$AIC))
  expect_identical(table$AIC, vapply(attr(table, "fits"), AIC, 0))
})

test_that("an infinite slant that predicts well gives its place to its penalized fit", {
  x <- as.matrix(faithful)
  gaussian <- fit_smvbs(x, dependence = "gaussian")
  slanted <- quietly(update(gaussian, dependence = "skew-normal"))
  table <- compare_smvbs(plain = gaussian, slanted = slanted)
  expect_identical(table$model, c("slanted, penalized", "plain", "slanted"))
  expect_match(table$note[3], "infinite; its penalized fit takes its place")
  penalized <- update(slanted, method = "penalized")
  expect_identical(coef(first_fit(table)), coef(penalized))
  expect_identical(coef(eval(first_fit(table)$call)), coef(penalized))

  fold <- rank(x[, 1] + x[, 2] / 1e6, ties.method = "first") %% 10
  score <- function(fit) {
    sum(vapply(0:9, function(k) {
      found <- unname(coef(update(fit, x = x[fold != k, ])))
      slant <- if (length(found) > 5) found[6:7] else 0
      sum(dmvbs(x[fold == k, ], found[1:2], found[3:4], found[5], log = TRUE, slant = slant))
    }, 0))
  }
  expect_printed(score(penalized) - score(gaussian), noted_gain(table$note[1]), 1)

  given <- compare_smvbs(a = gaussian, b = slanted, c = penalized)
  expect_identical(given$model, c("c", "a", "b"))
  expect_identical(compare_smvbs(b = slanted, c = penalized)$model, c("c", "b"))
})

test_that("a finite slant that predicts well stays first as it is", {
  x <- slanted_sample(300)
  slanted <- fit_smvbs(x, dependence = "skew-normal")
  table <- compare_smvbs(fit_smvbs(x, dependence = "gaussian"), slanted)
  expect_identical(first_fit(table), slanted)
  expect_match(table$note[1], "^gains [0-9.]+ on held-out rows$")
  expect_identical(nrow(table), 2L)
})

test_that("the gain is that of a search without the held-out rows", {
  # From the peak of the whole sample, the folds would gain 2.3.
  table <- compare_smvbs(volle)
  expect_identical(table$model[1], "skew, normal")
  expect_match(table$note[2], "gains only 0.8 on held-out rows")
})

test_that("an infinite lambda does not come first", {
  table <- compare_smvbs(quiet_fit(women), fit_smvbs(women, dependence = "independent"))
  expect_identical(table$model[1], "skew, normal, penalized")
  expect_true(all(is.finite(coef(first_fit(table)))))
})

test_that("folds ignore the order of rows, and take a weight for repeated rows", {
  notes <- function(x, ...) {
    compare_smvbs(lapply(c("gaussian", "skew-normal"), function(dependence) {
      quiet_fit(x, dependence = dependence, ...)
    }))$note
  }
  x <- slanted_sample(120)
  counts <- rep(0:3, 30)
  expected <- notes(x[rev(rep(1:120, counts)), ])
  expect_match(expected[1], "held-out")
  expect_identical(notes(x, weights = counts), expected)

  weights <- c(0.2, 0, 1, 2.5, 1e6, rep(0.01, 26))
  folds <- do.call(cbind, dealt_folds(fit_smvbs(trees$Girth, weights = weights)$data))
  expect_close(rowSums(folds), weights, 1e-14)
  expect_identical(rowSums(folds > 0)[1:6], c(1, 0, 1, 3, 10, 1))
})

test_that("long data are held out by unit, with their censoring and truncation", {
  skip_if_not_installed("survival")
  x <- slanted_sample(150)
  rows <- data.frame(
    id = 1:150, part = rep(c("a", "b"), each = 150), entry = c(x) * c(0, 0, 0.2),
    time = pmin(c(x), 3), failed = c(x) < 3
  )
  rows$entry <- pmin(rows$entry, 1)
  rows$life <- with(rows, survival::Surv(entry, time, failed))
  long <- fit_smvbs(
    life ~ 0 + part, rows[300:1, ], "skew-normal", shape = ~ 0 + part, unit = id, component = part
  )
  wide <- fit_smvbs(lifetimes(a = rows$life[1:150], b = rows$life[151:300]), dependence = "skew-n")
  notes <- lapply(list(long, wide), function(fit) {
    grep("held-out", compare_smvbs(fit, update(fit, dependence = "gaussian"))$note, value = TRUE)
  })
  expect_match(notes[[1]], "held-out units")
  expect_identical(noted_gain(notes[[1]]), noted_gain(notes[[2]]))
})

test_that("a unit that a coefficient depends on is never held out", {
  skip_if_not_installed("survival")
  units <- data.frame(
    time = slanted_sample(100)[, 1], level = c("lone", rep("censored", 4), rep("common", 95)),
    failed = !1:100 %in% 3:5
  )
  fit <- fit_smvbs(survival::Surv(time, failed) ~ level, units)
  folds <- validation_folds(list(fit))
  expect_identical(Reduce(`+`, folds), rep(c(0, 1), c(2, 98)))
  expect_true(all(is.finite(held_out_scores(fit, folds, warm = TRUE))))

  # Two failures give a level its scatter, so no fold can spare either.
  units$level <- rep(c("pair", "common"), c(2, 98))
  folds <- validation_folds(list(fit_smvbs(time ~ level, units, shape = ~level)))
  expect_identical(Reduce(`+`, folds)[1:2], c(0, 0))
  expect_gte(length(folds), 8)
})

test_that("a slant is tried against another package's fit through its own plain model", {
  skip_if_not_installed("survival")
  slanted <- fit_smvbs(precip, dependence = "skew-normal")
  plain <- fit_smvbs(precip)
  other <- survival::survreg(survival::Surv(precip) ~ 1, dist = "lognormal")
  gain <- function(fit) noted_gain(grep("held-out", compare_smvbs(slanted, fit)$note, value = TRUE))
  expect_lt(abs(gain(plain) - gain(other) - (AIC(plain) - AIC(other)) / 2), 0.1)
})
