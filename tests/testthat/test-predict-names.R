rows <- long_units(30)
wide <- data.frame(age = rows$age[rows$part == "a"])
wide$y <- matrix(rows$life, ncol = 3, byrow = TRUE, dimnames = list(NULL, c("a", "b", "c")))
wide_fit <- fit_smvbs(y ~ age, wide, "gaussian")
long_fit <- fit_smvbs(
  life ~ 0 + part + part:age, rows, "gaussian", shape = ~ 0 + part, unit = id, component = part
)
pumps <- data.frame(id = rep(c("pump9", "pump10"), each = 3), part = c("a", "b", "c"), age = 0)

test_that("a unit's prediction is the same alone or among others, in any order, under any label", {
  labellings <- list(
    function(n) sample(n), function(n) 1e5 * sample(n), function(n) paste0("u", sample(8:20, n)),
    function(n) factor(sample(letters, n), sample(letters)),
    function(n) paste0("\u00e9", sample(n)), function(n) as.Date("2020-01-01") + sample(n)
  )
  questions <- list(
    list(type = "median"), list(type = "survival", times = 9), list(type = "quantile", p = 0.1),
    list(type = "hazard", times = 7)
  )
  for (seed in 1:12) {
    set.seed(seed)
    n <- sample(2:4, 1)
    labels <- labellings[[seed %% 6 + 1]](n)
    names <- as.character(labels)
    units <- data.frame(age = rnorm(n), row.names = names)
    long <- data.frame(id = labels, part = rep(c("a", "b", "c"), each = n), age = units$age)
    long <- long[sample(3 * n), ]
    ages <- setNames(runif(n, 0, 6), names)
    known <- setNames(runif(n, 4, 12), names)
    question <- questions[[sample(4, 1)]]
    ask <- function(fit, ...) do.call(predict, c(list(fit, ...), question))
    alone <- vapply(seq_len(n), function(k) {
      unit <- data.frame(age = units$age[k])
      c(
        ask(wide_fit, unit, system = TRUE, survived = ages[[k]]),
        ask(wide_fit, unit, given = c(b = known[[k]]), survived = ages[[k]])[, "c"]
      )
    }, numeric(2))
    for (kept in list(seq_len(n), sample(n, 1))) {
      some <- long[long$id %in% labels[kept], ]
      third <- match(paste(names[kept], "c"), paste(some$id, some$part))
      for (form in list(list(wide_fit, units[rev(kept), , drop = FALSE]), list(long_fit, some))) {
        system <- ask(form[[1]], form[[2]], system = TRUE, survived = sample(ages))
        expect_close(system[names[kept], ], alone[1, kept], 1e-5)
        found <- ask(form[[1]], form[[2]], given = list(b = sample(known)), survived = sample(ages))
        found <- if (ncol(found) == 1) found[third] else found[names[kept], "c"]
        expect_close(found, alone[2, kept], 1e-5)
      }
    }
  }
})

test_that("relabelling and reordering the fitted rows changes no unit's prediction", {
  fit <- function(data) fit_smvbs(life ~ x, data, "gaussian", unit = id, component = part)
  expected <- predict(fit(rows), type = "survival", times = 8, system = TRUE, survived = 1:30 / 5)
  for (seed in 1:3) {
    set.seed(seed)
    labels <- paste0("u", sample(30))
    other <- transform(rows, id = labels[id], part = sample(c("L", "M", "R"))[part])[sample(90), ]
    ages <- sample(setNames(1:30 / 5, labels))
    found <- predict(fit(other), type = "survival", times = 8, system = TRUE, survived = ages)
    expect_close(found[labels, ], expected, 1e-6)
  }
})

test_that("a table's row names, components and intervals follow the names", {
  expected <- predict(long_fit, pumps, given = list(a = c(pump10 = 9, pump9 = 3)))
  table <- data.frame(a = c(3, 9), row.names = c("pump9", "pump10"))
  expect_identical(predict(long_fit, pumps, given = table), expected)
  expect_identical(predict(long_fit, pumps, given = as.matrix(table)), expected)
  expect_identical(
    predict(long_fit, pumps, survived = c(c = 3, a = 1, b = 2)),
    predict(long_fit, pumps, survived = c(1:3, 1:3))
  )
  limits <- predict(
    long_fit, pumps, system = TRUE, survived = c(pump9 = 1, pump10 = 8), interval = "confidence"
  )
  expect_identical(limits$survived[limits$row == "pump9"], 1)
  expect_identical(
    predict(wide_fit, wide[1, ], given = list(a = c(u = 3, v = 9), b = c(v = 8, u = 4))),
    predict(wide_fit, wide[1, ], given = list(a = c(3, 9), b = c(4, 8)))
  )
  expect_identical(
    predict(wide_fit, wide[4:5, ], given = data.frame(a = 1:9)[5:4, , drop = FALSE]),
    predict(wide_fit, wide[4:5, ], given = list(a = 4:5))
  )
  expect_identical(
    predict(wide_fit, wide[1:2, ], survived = quantile(1:5, 1:2 / 4)),
    predict(wide_fit, wide[1:2, ], survived = 2:3)
  )
})

test_that("values that cannot be matched to their units are not guessed at", {
  system <- function(ages) predict(long_fit, pumps, system = TRUE, survived = ages)
  expect_refused(system(c(pump9 = 1)), "no value for the unit `pump10`")
  expect_refused(system(c(p9 = 1, p10 = 2)), "no value for the unit")
  expect_refused(system(c(pump9 = 1, pump10 = 2, pump9 = 3)), "`pump9` more than one")
  expect_warning(system(1:2), "sorted order \\(`pump10`, `pump9`\\)", class = "smvbs_input")
  expect_refused(predict(wide_fit, wide[1:3, ], survived = c(a = 1, b = 2, c = 3)), "responses")
  expect_warning(predict(long_fit, cbind(pumps, survived = 2)), "not used", class = "smvbs_input")
})

test_that("a fitted unit's system has its unobserved components", {
  rows$life[1] <- NA
  for (formula in c(life ~ 1, life ~ part, life ~ age)) {
    for (action in c(na.pass, na.exclude)) {
      fit <- fit_smvbs(formula, rows, "gaussian", na.action = action, unit = id, component = part)
      at <- function(...) predict(fit, ..., type = "survival", times = 5, system = TRUE)
      expect_equal(at(), at(rows))
    }
  }
  fit <- update(fit, life ~ x)
  expect_warning(found <- at(), "unit `1`, so those systems are NA", class = "smvbs_input")
  expect_equal(found, replace(at(rows), 1, NA))
  fit <- fit_smvbs(life ~ x, rows, "gaussian", unit = id)
  expect_warning(at(), "left out of their systems", class = "smvbs_input")
})

test_that("the workspace does not stand in for a column of `newdata`", {
  x <- rows$x
  s <- 1
  fit <- fit_smvbs(life ~ x, rows, shape = ~s)
  expect_refused(predict(fit, rows["s"]), "variables of the formula: `x`")
  expect_refused(predict(fit, data.frame(x = 1)), "variables of `shape`: `s`")
  expect_refused(predict(fit_smvbs(rows$life ~ rows$x), rows), "without `\\$`")
  scaled <- fit_smvbs(life ~ I(x * s), rows[c("life", "x")])
  expect_close(predict(scaled, rows["x"]), fitted(scaled), 1e-12)
})

test_that("times are thresholds only if they are named after the responses", {
  fit <- fit_smvbs(volle)
  reliability <- function(times) predict(fit, type = "survival", times = times, system = TRUE)
  found <- reliability(c(eating = 90, television = 60))
  expect_identical(found, reliability(data.frame(eating = 90, television = 60)))
  expect_identical(reliability(c(late = 90, early = 60)), reliability(c(90, 60)))
})
