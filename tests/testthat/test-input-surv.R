skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
fans <- transform(survival::genfan, state = ifelse(status == 1, "F", "S"))
weibull <- function(...) fit_smvbs(..., margin = "weibull")

test_that("status codes that Surv() would lose or shift are refused by name", {
  pbc <- survival::pbc
  codes <- "`status` has the values 0, 1, 2,.*status == 2"
  expect_refused(weibull(Surv(time, status) ~ 1, pbc), codes)
  expect_refused(weibull(survival::Surv(event = status, time = time) ~ 1, pbc), codes)
  expect_refused(weibull(Surv(0 * time, time, status) ~ 1, pbc), codes)
  expect_refused(weibull(Surv(time, status, type = "left") ~ 1, pbc), codes)
  expect_refused(weibull(lifetimes(Surv(time, status), age) ~ 1, pbc), codes)
  expect_refused(fit_smvbs(Surv(time, status) ~ 1, pbc, subset = status < 2), codes)
  expect_refused(weibull(Surv(hours, 2 * status) ~ 1, fans), "`2 \\* status` has the values 0, 2,")
  expect_refused(weibull(Surv(hours, status - 1) ~ 1, fans), "values -1, 0,")
  expect_refused(weibull(Surv(hours, status / 2) ~ 1, fans), "values 0, 0.5,")
  expect_refused(weibull(Surv(hours, hours, 4 * status, "interval") ~ 1, fans), "0, 4,.*2 and 3")
  expect_refused(weibull(Surv(hours, hours + 5) ~ 1, fans), "add type = \"interval2\"")
  expect_refused(weibull(Surv(hours, NA * status) ~ 1, fans), "`NA \\* status` is empty")
  fit <- weibull(Surv(time, status == 2) ~ 1, pbc)
  reference <- survival::survreg(Surv(time, status == 2) ~ 1, pbc)
  expect_close(coef(fit), c(reference$scale, exp(coef(reference))), 1e-6)
  expect_identical(coef(weibull(Surv(time, 1 + (status == 2)) ~ 1, pbc)), coef(fit))
})

test_that("so are those of a Surv() outside the formula", {
  pbc <- survival::pbc
  own <- function(data) Surv(data$time, data$status)
  expect_refused(weibull(own(pbc) ~ 1), "could not read some rows.*status == 1")
  expect_refused(weibull(own(pbc)), "could not read some rows")
  expect_refused(lifetimes(own(pbc)), "could not read some rows")
  made <- suppressWarnings(own(pbc))
  expect_warning(weibull(made), "no status in 232 rows", class = "smvbs_input")
  expect_warning(weibull(made ~ 1), "`made` has a time but no status", class = "smvbs_input")
  expect_refused(weibull(with(fans, Surv(hours, factor(state)))), "states `S`")
})

test_that("a status that is missing only drops its row", {
  holed <- transform(fans, status = replace(status, 3, NA))
  expect_silent(fit <- weibull(Surv(hours, status) ~ 1, holed))
  expect_identical(coef(fit), coef(weibull(Surv(hours, status) ~ 1, fans[-3, ])))
})

test_that("text in Surv() is named, with its values", {
  values <- "`state` has the values \"F\", \"S\",.*state == \"F\""
  expect_refused(weibull(Surv(hours, state) ~ 1, fans), values)
  expect_refused(weibull(Surv(hours, factor(state)) ~ 1, fans), values)
  expect_refused(weibull(Surv(hours, state) ~ 1, transform(fans, state = factor(state))), values)
  typed <- data.frame(hours = c("408.5", "1,764.5", "2,772.25"), from = 1, failed = 1)
  responses <- c(
    Surv(hours, failed) ~ 1, Surv(factor(hours), failed) ~ 1, Surv(from, hours, failed) ~ 1,
    Surv(from, hours, type = "interval2") ~ 1, Surv(hours) ~ 1, Surv(hours / 24, failed) ~ 1
  )
  for (response in responses) {
    expect_refused(weibull(response, typed), "hours.*row 2 has \"1,764.5\"")
  }
  fans$state[1] <- "F "
  expect_warning(
    weibull(Surv(hours, state == "F") ~ 1, fans), "`state`.*\"F \" and \"F\"", class = "smvbs_input"
  )
})

test_that("an interval that runs backwards is refused, not dropped", {
  seen <- data.frame(from = c(1, 2, 7, 3, NA), to = c(2, 4, -1, 5, 2))
  backwards <- "row 3 holds no time: `from` is 7 and `to` is -1"
  expect_refused(weibull(Surv(from, to, type = "interval2") ~ 1, seen), backwards)
  expect_refused(weibull(Surv(from, to, rep(3, 5), type = "interval") ~ 1, seen), backwards)
  expect_refused(weibull(with(seen, Surv(from, to, type = "interval2"))), "start > stop")
  endless <- replace(seen, cbind(3, 1:2), Inf)
  expect_refused(weibull(Surv(from, to, type = "interval2") ~ 1, endless), "row 3 holds no time")
  expect_identical(
    unname(coef(weibull(Surv(from, to, c(3, 3, 0, 3, 3), type = "interval") ~ 1, seen))),
    unname(coef(weibull(Surv(c(1, 2, 7, 3), c(2, 4, NA, 5), type = "interval2") ~ 1)))
  )
})

test_that("new rows keep the fit's coding of 1 and 2, even if none has failed", {
  lung <- survival::lung
  alive <- lung[lung$status == 1, ]
  responses <- c(
    Surv(time, status) ~ 1, survival::Surv(0 * time, time, status) ~ 1,
    lifetimes(life = Surv(time, event = status)) ~ 1
  )
  for (response in responses) {
    fit <- weibull(response, lung)
    expected <- pweibull(alive$time, 1 / coef(fit)[1], coef(fit)[2], FALSE, TRUE)
    expect_close(logLik(fit, alive), sum(expected), 1e-10)
    expect_identical(summary(model.frame(fit, alive)[[1]])[["censored"]], 63L)
    expect_close(logLik(fit, transform(lung, status = status - 1)), logLik(fit), 1e-10)
    expect_refused(logLik(fit, survival::pbc), "has the values 0, 1, 2")
  }
})

test_that("a response in intervals is not named after its lower limit, except in an older fit", {
  seen <- data.frame(from = c(1, 2, 4, 8, 2, 4), to = c(2, 4, 8, NA, 4, 8), x = c(1, 2, 2, 3, 1, 3))
  life <- survival::Surv(from, to, type = "interval2") ~ x
  fit <- fit_smvbs(life, seen[c(1:6, 1), ] + c(rep(0, 6), 3), margin = "weibull")
  expect_named(coef(fit), c("sigma.lifetime", "lifetime:(Intercept)", "lifetime:x"))
  both <- with(seen, lifetimes(survival::Surv(from, to, type = "interval2"), x))
  expect_identical(colnames(both), c("from_to", "x"))
  named <- update(fit, lifetimes(from = survival::Surv(from, to, type = "interval2")) ~ .)
  expect_named(coef(named), c("sigma.from", "from:(Intercept)", "from:x"))
  older <- named
  older$data$predictors$scale$model$formula <- older$call$x <- life
  expect_named(coef(update(older, . ~ 1)), c("sigma.from", "scale.from"))
})
