skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
lung <- survival::lung

chosen <- function(...) suppressMessages(fit_smvbs(...), "smvbs_choice")

printed <- function(fit) gsub(" +", " ", paste(utils::capture.output(print(fit)), collapse = " "))

# Of 2,000 units, a tenth have Weibull lives and the rest never fail.
plateau <- data.frame(
  time = c(qweibull(ppoints(200), 2), 5), failed = 1:201 <= 200, count = c(rep(1, 200), 1800)
)

test_that("the article's model is reported in silence, with the doubt about it", {
  expect_silent(fit <- fit_smvbs(volle))
  named <- fit_smvbs(volle, dependence = "skew", margin = "bs", method = "mle")
  expect_null(named$choice)
  kept <- setdiff(names(named), "call")
  expect_identical(unclass(fit)[kept], unclass(named)[kept])
  expect_identical(printed(fit), printed(named))
  expect_identical(fit$call, quote(fit_smvbs(x = volle)))
  gaussian <- refit(fit, fit$choice$plausible[["Gaussian dependence"]])
  expect_close(logLik(gaussian), logLik(update(named, dependence = "gaussian")), 1e-10)
  expect_null(gaussian$choice)
})

test_that("a law that is plainly rejected gives way to the best, and the fit says so", {
  model <- Surv(time, status) ~ age + sex
  said <- expect_message(fit <- fit_smvbs(model, lung), class = "smvbs_choice")
  weibull <- survival::survreg(model, lung)
  expect_close(logLik(fit), logLik(weibull), 1e-9)
  gain <- round(AIC(fit_smvbs(model, lung, margin = "bs")) - AIC(weibull))
  for (text in c(conditionMessage(said), printed(fit), printed(summary(fit)))) {
    expect_match(text, paste0("uses Weibull, which is better by ", gain, " .*give margin = \"bs\""))
  }
  expect_silent(again <- eval(fit$call))
  expect_identical(coef(again), coef(fit))
})

test_that("the plausible laws are those near the best in AIC", {
  fit <- chosen(Surv(hours, status) ~ 1, survival::genfan, cure = NULL)
  laws <- c(Weibull = "weibull", loglogistic = "loglogistic")
  expect_setequal(names(fit$choice$plausible), c("Birnbaum-Saunders", names(laws)))
  for (label in names(laws)) {
    peer <- survival::survreg(Surv(hours, status) ~ 1, survival::genfan, dist = laws[[label]])
    expect_close(refit(fit, fit$choice$plausible[[label]])$loglik, peer$loglik[1], 1e-8)
  }
  expect_length(chosen(Surv(time, status) ~ 1, lung)$choice$plausible, 0)
})

test_that("a plateau gets a cure, in the columns that have one", {
  fit <- chosen(Surv(time, failed) ~ 1, plateau, weights = count)
  expect_close(coef(fit), c(0.5, 1, 0.9), 0.01)
  expect_identical(margin_names(fit$data), "weibull")
  set.seed(1)
  rows <- plateau[rep(1:201, plateau$count), ]
  pairs <- lifetimes(a = Surv(rows$time, rows$failed), b = rgbs(2000, 0.5))
  both <- chosen(pairs)
  expect_close(coef(both)[["cure.a"]], 0.9, 0.01)
  expect_identical(both$fixed, c(cure.b = 0))
  expect_identical(coef(eval(both$call)), coef(both))
  expect_false(has_cure(update(both, margin = "weibull")$data))
})

test_that("heavy tails are a last resort, and extreme ones are said", {
  tailed <- function(df) qgbs(ppoints(500), 0.1, generator = gen_t(df))
  expect_identical(margin_names(chosen(tailed(5))$data), "loglogistic")
  expect_message(fit <- fit_smvbs(tailed(1.5)), "tails are extreme", class = "smvbs_choice")
  expect_close(coef(fit)[["df"]], 1.5, 0.02)
  expect_match(printed(update(fit, subset = -1)), "tails are extreme")
  modes <- chosen(faithful$eruptions)
  expect_identical(modes$choice$unfitted, 1L)
  expect_match(printed(modes), "No margin that this model takes fits `T1`")
})

test_that("the dependence is chosen under the better margins", {
  expect_message(fit <- fit_smvbs(trees), "correlation of 0.98.*Gaussian", class = "smvbs_choice")
  volumes <- predict(fit, given = list(Girth = c(8.3, 20.6)))
  peer <- predict(lm(log(Volume) ~ log(Girth), trees), data.frame(Girth = c(8.3, 20.6)))
  expect_close(as.data.frame(volumes)$Volume, unname(exp(peer)), 0.03)
  set.seed(1)
  expect_identical(chosen(rmvbs(300, c(0.3, 0.5), 1:2, 0.7, df = 3))$dependence, "t")
  fit <- chosen(matrix(rweibull(600, 0.8), 200))
  expect_identical(c(fit$dependence, fit$data$margins), c("skew", rep("weibull", 3)))
})

test_that("clusters are Gaussian, competing risks independent, and components may differ", {
  expect_silent(pairs <- fit_smvbs(extra + 5 ~ group, sleep, unit = ID))
  expect_identical(pairs$dependence, "gaussian")
  set.seed(1)
  x <- rmvbs(100, c(0.3, 0.3), c(1, 1), 0.5)
  first <- pmin(x[, 1], x[, 2])
  risks <- lifetimes(a = Surv(first, x[, 1] == first), b = Surv(first, x[, 2] == first))
  expect_identical(chosen(risks)$dependence, "independent")
  x <- rmvbs(100, c(0.2, 0.8), c(1, 1), 0.8)
  rows <- data.frame(time = c(x), id = 1:100, part = rep(1:2, each = 100))
  fit <- chosen(time ~ factor(part), rows, unit = id, component = part)
  expect_close(logLik(fit), logLik(fit_smvbs(x, dependence = "gaussian", margin = "bs")), 1e-8)
})

test_that("lambda is penalized only where it would be infinite", {
  expect_message(fit <- fit_smvbs(women, dependence = "skew"), "penalized", class = "smvbs_choice")
  expect_identical(coef(fit), coef(fit_smvbs(women, method = "penalized")))
  expect_identical(update(fit, dependence = "gaussian")$method, "mle")
  expect_warning(fit_smvbs(women, dependence = "skew", method = "mle"), class = "smvbs_boundary")
})

test_that("what a call names is never changed", {
  time <- qweibull(ppoints(300), 1)
  named <- list(
    list(margin = "bs"), list(generator = gen_normal()), list(method = "mme"),
    list(fixed = c(beta.T1 = 1)), list(start = c(alpha.T1 = 1))
  )
  for (arguments in named) {
    expect_silent(fit <- do.call(fit_smvbs, c(list(time), arguments)))
    expect_identical(names(coef(fit)), c("alpha.T1", "beta.T1"))
  }
  for (arguments in list(list(margin = "weibull"), list(cure = NULL))) {
    fit <- do.call(chosen, c(list(Surv(time, failed) ~ 1, plateau), arguments))
    expect_false(has_cure(fit$data))
  }
  set.seed(1)
  heavy <- rmvbs(300, c(0.3, 0.5), 1:2, 0.9, df = 3)
  dependence <- function(...) chosen(heavy, ...)$dependence
  expect_identical(dependence(margin = "bs"), "gaussian")
  expect_identical(dependence(fixed = c(lambda = 1)), "skew")
  expect_identical(dependence(start = c(rho.T1.T2 = 0.5)), "gaussian")
  expect_identical(dependence(fixed = c(df = 4)), "t")
})

test_that("refits keep the reported model and the doubt, unless they are given \"auto\"", {
  fit <- chosen(Surv(time, status) ~ age + sex + meal.cal, lung)
  few <- lung[lung$time > 150, ]
  expect_silent(refits <- list(
    update(fit, data = few), update(fit, subset = time > 150),
    eval(update(fit, data = few, evaluate = FALSE)), step(fit, trace = 0)
  ))
  for (one in refits) expect_identical(margin_names(one$data), "weibull")
  for (one in refits[-3]) expect_true("margin" %in% one$choice$open)
  expect_true("Birnbaum-Saunders" %in% names(refits[[1]]$choice$plausible))
  expect_identical(refits[[1]]$choice$plausible, refits[[2]]$choice$plausible)
  expect_null(update(fit, data = few, margin = "auto")$data$margins)
  expect_null(update(refits[[2]], margin = "auto")$data$margins)
  expect_length(update(refits[[2]], margin = "weibull")$choice$plausible, 0)
  # The first candidate is kept too.
  expect_null(update(chosen(Surv(time, status) ~ 1, few), data = lung)$data$margins)
})

test_that("anova() refits the smaller of two fits as the larger", {
  set.seed(1)
  x <- rep(0:1, 150)
  time <- rweibull(300, 2, 20^x)
  small <- chosen(time ~ 1)
  large <- chosen(time ~ x)
  expect_false(identical(small$data$margins, large$data$margins))
  peer <- survival::survreg(Surv(time) ~ x)
  expect_close(anova(small, large, calibrate = FALSE)$Chisq[2], 2 * diff(peer$loglik), 1e-8)
  expect_refused(anova(fit_smvbs(time ~ 1, margin = "bs"), large), "not nested")
})

test_that("a ranking of one fit has its candidates", {
  table <- compare_smvbs(chosen(cars))
  models <- vapply(attr(table, "fits"), function(fit) {
    paste(fit$dependence, toString(unique(margin_names(fit$data))))
  }, "")
  expect_identical(models[1], "gaussian weibull")
  expect_true(all(c("skew bs", "gaussian lognormal", "t bs") %in% models))
  kept <- !startsWith(table$note, "ruled out")
  expect_identical(models[!kept], "skew bs")
  for (fit in attr(table, "fits")[kept]) expect_close(logLik(eval(fit$call)), logLik(fit), 1e-8)
  expect_identical(nrow(compare_smvbs(fit_smvbs(cars, dependence = "t", margin = "bs"))), 1L)
})

test_that("a large sample is judged on a part, and fitted in full", {
  time <- qweibull(evenly_spread(30000) * 0.999 + 0.0005, 2)[order(sin(1:30000))]
  expect_identical(coef(chosen(time)), coef(fit_smvbs(time, margin = "weibull")))
})

test_that("printing fits nothing, and the choice is always the same", {
  set.seed(1)
  state <- .Random.seed
  fits <- lapply(1:2, function(threads) {
    old <- options(smvbs.threads = threads)
    on.exit(options(old))
    chosen(faithful)
  })
  expect_identical(fits[[1]], fits[[2]])
  expect_identical(.Random.seed, state)
  home <- asNamespace("smvbs")
  suppressMessages(trace("cpp_fit", quote(stop("a fit")), where = home, print = FALSE))
  on.exit(suppressMessages(untrace("cpp_fit", where = home)))
  expect_match(printed(fits[[1]]), "Choice: .*Note: ")
})

test_that("update() chooses the dependence again when asked", {
  fit <- fit_smvbs(cars, margin = "bs", dependence = "independent")
  again <- suppressMessages(update(fit, subset = speed > 5, margin = "auto", dependence = "auto"))
  expect_equal(coef(again), coef(suppressMessages(fit_smvbs(cars[cars$speed > 5, ]))))
  expect_identical(again$dependence, "gaussian")
})

test_that("an infinite alpha gives way to a law that fits as well, unless it was named", {
  model <- Surv(hours, status) ~ 1
  fans <- survival::genfan
  expect_message(fit <- fit_smvbs(model, fans), "infinite alpha.*lognormal", class = "smvbs_choice")
  peer <- survival::survreg(model, fans, dist = "lognormal")
  expect_close(unname(predict(fit))[1], exp(coef(peer)[[1]]), 1e-6)
  expect_warning(named <- fit_smvbs(model, fans, margin = "bs"), class = "smvbs_boundary")
  expect_identical(unname(coef(named)), c(Inf, Inf))
  expect_no_match(printed(named), "about as well|Try")
  limits <- lapply(list(fit, named), predict, type = "quantile", p = 0.1, interval = "confidence")
  expect_true(limits[[1]]$lower <= limits[[2]]$lower && limits[[1]]$upper >= limits[[2]]$upper)

  fans$other <- qgbs((seq_len(70) * 0.618) %% 1, 0.5)
  pair <- chosen(lifetimes(fan = Surv(hours, status), other) ~ 1, fans)
  expect_identical(margin_names(pair$data), c("lognormal", "bs"))

  # A refit keeps its law.
  early <- chosen(model, transform(fans, hours = other, status = 1))
  expect_warning(kept <- update(early, data = fans), class = "smvbs_boundary")
  expect_match(printed(kept), "about as well: .*Weibull.*\"auto\"")
})

test_that("a cure that is chosen depends on the covariates if the data plainly say so", {
  colon <- survival::colon[survival::colon$etype == 1, ]
  model <- Surv(time, status) ~ rx
  expect_message(fit <- fit_smvbs(model, colon), "share depends on", class = "smvbs_choice")
  named <- fit_smvbs(model, colon, margin = "loglogistic", cure = ~rx)
  expect_close(coef(fit), coef(named), 1e-8)
  expect_close(coef(eval(fit$call)), coef(named), 1e-8)
  arms <- data.frame(rx = levels(colon$rx))
  found <- predict(fit, arms, type = "survival", times = 2000, interval = "confidence")
  observed <- summary(survival::survfit(model, colon), times = 2000)$surv
  expect_lt(max(abs(found$estimate - observed)), 0.015)
  expect_true(all(found$lower < observed & observed < found$upper))
  expect_lt(anova(chosen(Surv(time, status) ~ 1, colon), fit)[2, "Pr(>Chisq)"], 1e-3)
  expect_false(has_terms(chosen(Surv(time, status) ~ sex, colon)$data, "cure"))
})

test_that("a held parameter of another law asks for that law's name", {
  model <- Surv(time, status) ~ 1
  held <- c(sigma.time = 1)
  expect_error(fit_smvbs(model, lung, fixed = held), "margin = \"weibull\"", class = "smvbs_error")
  exponential <- survival::survreg(model, lung, dist = "exponential")
  fit <- fit_smvbs(model, lung, fixed = held, margin = "weibull")
  expect_close(c(logLik(fit)), c(logLik(exponential)), 1e-8)
})
