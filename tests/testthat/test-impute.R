skip_if_not_installed("survival")

air <- transform(airquality, ozone = pmax(Ozone, 15), detected = Ozone >= 15)
air_fit <- function(data = air, ...) {
  fit_smvbs(
    lifetimes(ozone = survival::Surv(ozone, detected, type = "left"), Temp) ~ 1, data,
    margin = "lognormal", dependence = "gaussian", ...
  )
}

test_that("nondetects get the means of a truncated lognormal", {
  complete <- air[!is.na(air$Ozone), ]
  found <- impute_smvbs(air_fit(complete))
  expect_identical(dimnames(found), list(rownames(complete), c("ozone", "Temp")))
  expect_identical(found[complete$detected, "ozone"], complete$ozone[complete$detected])
  low <- found[!complete$detected, ]
  expect_printed(low$ozone[match(c(74, 61, 66), low$Temp)], c(11.52345, 8.66066, 10.08489), 5)
  expect_close(mean(low$ozone), 10.47687, 1e-6)
})

test_that("a range may lie far in either tail", {
  lives <- survival::Surv(c(volle$eating, 1e6, NA), c(volle$eating, NA, 1e-5), type = "interval2")
  fit <- fit_smvbs(lives, weights = rep(1:0, c(28, 2)), margin = "lognormal")
  sigma <- coef(fit)[[1]]
  score <- function(t) log(t / coef(fit)[[2]]) / sigma
  log_tails <- function(z) pnorm(c(-1, 1) * z, log.p = TRUE)
  z <- score(c(1e6, 1e-5))
  means <- coef(fit)[[2]] * exp(sigma^2 / 2 + log_tails(z - sigma) - log_tails(z))
  expect_close(impute_smvbs(fit)[29:30, ], means, 1e-8)
  medians <- impute_smvbs(fit, "median")[29:30, ]
  expect_close(log_tails(z) - log_tails(score(medians)), rep(log(2), 2), 1e-7)
})

test_that("the result lines up with the data, whatever rows the fit dropped", {
  fit <- air_fit()
  found <- impute_smvbs(fit, "median")
  expect_identical(found$Temp, as.double(air$Temp))
  absent <- is.na(air$Ozone)
  expect_close(found$ozone[absent], predict(fit, given = list(Temp = air$Temp[absent])), 1e-9)
  expect_identical(impute_smvbs(air_fit(na.action = na.exclude), "median"), found)

  plain <- fit_smvbs(air[c(1, 4)], margin = "bs", dependence = "gaussian", subset = Temp > 80)
  expect_identical(rownames(impute_smvbs(plain)), rownames(air)[air$Temp > 80])
  expect_false(anyNA(impute_smvbs(plain)))

  air$group <- ifelse(seq_len(153) == 10, "lone", c("a", "b"))
  fit <- fit_smvbs(Ozone ~ Solar.R + group, air, margin = "weibull")
  expect_warning(found <- impute_smvbs(fit)$Ozone, "3 cells, first in row 5", class = "smvbs_input")
  expect_identical(which(is.na(found)), c(5L, 10L, 27L))
  expect_identical(found[!absent], as.double(air$Ozone[!absent]))
  expect_close(found[25:26], predict(fit, air[25:26, ], "mean"), 1e-7)
})

test_that("under every dependence, a cell is what predict() gives for the rest of its unit", {
  limits <- lapply(trees, quantile, 0.85)
  cells <- Map(function(x, limit) survival::Surv(pmin(x, limit), x <= limit), trees, limits)
  cells$Height[c(2, 31)] <- NA
  cells <- do.call(lifetimes, cells)
  held <- c(slant.Girth = 1, slant.Height = -1, slant.Volume = 2)
  models <- list(
    list(dependence = "independent", margin = "loglogistic"),
    list(dependence = "skew", margin = "bs", fixed = c(lambda = 2)),
    list(dependence = "gaussian", margin = c("weibull", "bs", "bs"), generator = gen_t(5)),
    list(dependence = "t", margin = "bs", fixed = c(df = 3)),
    list(dependence = "skew-normal", margin = "lognormal", fixed = held)
  )
  for (model in models) {
    fit <- do.call(quiet_fit, c(list(cells, na.action = na.pass), model))
    for (type in c("mean", "median")) {
      found <- impute_smvbs(fit, type)
      asked <- function(row, j, ...) predict(fit, type = type, given = cells[row, -j], ...)
      expect_close(found[c(2, 31), 2], asked(c(2, 31), 2), 1e-5)
      expect_close(found[31, 3], asked(31, 3, survived = limits$Volume), 1e-5)
    }
  }
})

test_that("a unit's draws are joint, and follow the seed", {
  n <- 4000
  lower <- rbind(as.matrix(volle), matrix(c(NA, 80), n, 2, byrow = TRUE))
  upper <- rbind(as.matrix(volle), matrix(c(120, 150), n, 2, byrow = TRUE))
  column <- function(j) survival::Surv(lower[, j], upper[, j], type = "interval2")
  fit <- fit_smvbs(
    lifetimes(column(1), column(2)), weights = rep(1:0, c(28, n)), margin = "bs",
    dependence = "gaussian", fixed = c(rho.T1.T2 = 0.9)
  )
  draw <- function(seed) {
    set.seed(seed)
    impute_smvbs(fit, "draw")[-(1:28), ]
  }
  found <- draw(1)
  expect_identical(found, withr::with_options(list(smvbs.threads = 3), draw(1)))
  expect_false(identical(found, draw(2)))
  all <- rmvbs(1e5, coef(fit)[1:2], coef(fit)[3:4], 0.9)
  kept <- all[all[, 1] < 120 & all[, 2] > 80 & all[, 2] < 150, ]
  for (weights in list(c(1, 0), c(0, 1), c(1, -1), c(1, 1))) {
    expect_gt(ks.test(as.matrix(found) %*% weights, kept %*% weights)$p.value, 0.01)
  }
})

test_that("a cluster's cells are given its common factor, under truncation too", {
  set.seed(1)
  rows <- data.frame(id = rep(1:6, 50), x = runif(300))
  rows$life <- exp(rows$x + 0.5 * rnorm(6) + 0.5 * rnorm(300))
  rows <- transform(rows, time = pmin(life, 2), failed = life < 2, entry = life / 20)
  rows$entry <- pmin(rows$entry, 0.1)
  fit <- fit_smvbs(survival::Surv(entry, time, failed) ~ x, rows, unit = id, margin = "lognormal")
  values <- coef(fit)
  row <- match(FALSE, rows$failed)
  own <- rows[rows$id == rows$id[row] & seq_len(300) != row, ]
  sd <- values[[1]] * sqrt(1 - values[[4]])
  centre <- function(x, u) values[[2]] + values[[3]] * x + values[[1]] * sqrt(values[[4]]) * u
  u <- seq(-8, 8, by = 0.005)
  weights <- dnorm(u) * vapply(u, function(u) {
    z <- (log(own$time) - centre(own$x, u)) / sd
    prod(ifelse(own$failed, dnorm(z), pnorm(-z)))
  }, 0)
  mu <- centre(rows$x[row], u)
  above <- function(t) sum(weights * pnorm((mu - log(t)) / sd))
  mean <- sum(weights * exp(mu + sd^2 / 2) * pnorm((mu + sd^2 - log(2)) / sd)) / above(2)
  expect_close(impute_smvbs(fit)[row, ], mean, 1e-7)
  expect_close(above(impute_smvbs(fit, "median")[row, ]) / above(2), 0.5, 1e-7)
  drawn <- impute_smvbs(fit, "draw")$time
  expect_identical(drawn > rows$time, !rows$failed)
})

test_that("a value is infinite just where that is the answer", {
  fit <- fit_smvbs(survival::Surv(hours, status) ~ 1, fans(), margin = "weibull", cure = ~1)
  running <- fans()$status == 0
  expect_message(means <- impute_smvbs(fit)$hours, "infinite for 58 cells")
  expect_identical(means == Inf, running)
  ages <- fans()$hours[running]
  expect_close(impute_smvbs(fit, "median")$hours[running], predict(fit, survived = ages), 1e-8)
  set.seed(1)
  never <- mean(replicate(50, impute_smvbs(fit, "draw")$hours[running] == Inf))
  expect_close(never, mean(predict(fit, NULL, "survival", times = Inf, survived = ages)), 0.03)

  lives <- survival::Surv(pmin(volle$eating, 140), volle$eating < 140)
  mean_of <- function(...) {
    fit <- fit_smvbs(lives, ...)
    found <- max(suppressMessages(impute_smvbs(fit)))
    expect_close(found, predict(fit, type = "mean", survived = 140), 1e-6)
    found
  }
  expect_identical(mean_of(margin = "bs", generator = gen_t(2)), Inf)
  expect_identical(mean_of(margin = "lognormal", generator = gen_t(30)), Inf)
  expect_lt(mean_of(margin = "bs", generator = gen_t(2.05)), Inf)
})

test_that("units of time and spells come back as they were given", {
  days <- as.difftime(c(3, 5, NA, 9, 4), units = "days")
  found <- impute_smvbs(fit_smvbs(data.frame(days), margin = "bs"))$days
  expect_identical(found[-3], days[-3])

  heart <- survival::heart[172:1, ]
  for (lacking in list(NULL, 1)) {
    heart$age[lacking] <- NA
    fit <- fit_smvbs(
      survival::Surv(start, stop, event) ~ transplant + age, heart, id = id, margin = "weibull"
    )
    found <- impute_smvbs(fit, "median")$stop
    is_open <- !duplicated(heart$id) & heart$event == 0
    expect_identical(found > heart$stop, is_open)
    row <- which(is_open & heart$start > 0)[1]
    expected <- predict(
      fit, heart[row + 1:0, ], durations = heart$start[row], survived = heart$stop[row]
    )
    expect_close(found[row], expected, 1e-8)
  }
})

test_that("competing modes outlast the first failure, whose cause must be known", {
  test <- data.frame(hours = do.call(pmin, volle), cause = names(volle)[max.col(-volle, "first")])
  test$hours[2] <- NA
  model <- function(test) fit_smvbs(failure_modes(hours, cause) ~ 1, test, margin = "weibull")
  fit <- model(test)
  found <- impute_smvbs(fit, "median")
  expect_identical(do.call(pmin, found)[-2], test$hours[-2])
  expect_close(unlist(found[2, ]), predict(fit), 1e-8)
  expect_close(max(found[1, ]), predict(fit, survived = test$hours[1])[which.max(found[1, ])], 1e-8)
  test$cause[3] <- NA
  expect_refused(impute_smvbs(model(test)), "row 3 lacks its cause")
  expect_refused(impute_smvbs(model(test[-2, ])), "row 3 lacks its cause")
})
