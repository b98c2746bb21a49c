skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.
other_margins <- c("lognormal", "weibull", "loglogistic")

# The log of a margin's density and reliability, in plain R.
plain_law_of <- function(margin, sigma, scale) {
  if (margin == "weibull") {
    return(list(
      density = function(t) dweibull(t, 1 / sigma, scale, log = TRUE),
      survival = function(t) pweibull(t, 1 / sigma, scale, FALSE, TRUE)
    ))
  }
  density <- if (margin == "lognormal") dnorm else dlogis
  cdf <- if (margin == "lognormal") pnorm else plogis
  list(
    density = function(t) density(log(t), log(scale), sigma, log = TRUE) - log(t),
    survival = function(t) cdf(log(t), log(scale), sigma, FALSE, TRUE)
  )
}

test_that("fits, standard errors and quantiles are those of survreg", {
  set.seed(1)
  n <- 150
  d <- data.frame(x = rnorm(n), g = gl(2, 1, n), w = sample(3, n, TRUE), known = runif(n))
  t <- exp(5 + d$x + d$known) * rweibull(n, c(0.8, 3))
  kind <- sample(4, n, TRUE)
  responses <- list(
    Surv(t), Surv(pmin(t, 60), t < 60), Surv(pmax(t, 150), t > 150, type = "left"),
    Surv(t * c(1, 0.7, NA, 0.5)[kind], t * c(1, NA, 1.4, 2)[kind], type = "interval2")
  )
  strata <- survival::strata
  new <- data.frame(x = c(-1, 2), g = gl(2, 1), known = 0)
  for (margin in other_margins) {
    for (y in responses) {
      fit <- fit_smvbs(y ~ x + offset(known), d, weights = w, shape = ~ 0 + g, margin = margin)
      peer <- survival::survreg(
        y ~ x + offset(known) + strata(g), d, w, dist = margin,
        control = survival::survreg.control(rel.tolerance = 1e-13)
      )
      order <- c(3, 4, 1, 2)
      expect_close(unname(coef(fit)[order]), unname(c(coef(peer), log(peer$scale))), 1e-6, 1)
      expect_close(unname(vcov(fit)[order, order]), unname(vcov(peer)), 1e-6, 1e-3)
      expect_close(c(logLik(fit)), peer$loglik[2], 1e-10)
      expect_close(
        c(predict(fit, new, "quantile", p = 0.1)), unname(predict(peer, new, "quantile", p = 0.1)),
        1e-6
      )
    }
  }
})

test_that("predictions keep their digits in the far tails", {
  x <- c(3, 5, 6, 9, 14)
  times <- 7 * exp(c(-250, -20, -1, 0, 2, 30))
  p <- c(1e-200, 1e-9, 0.5, 1 - 1e-12)
  for (margin in other_margins) {
    fit <- fit_smvbs(x, margin = margin, fixed = c(sigma.T1 = 0.6, scale.T1 = 7))
    plain <- plain_law_of(margin, 0.6, 7)
    log_of <- function(type, at) ask(distribution_at(fit), new_questions(type, at))
    expect_close(log_of("survival", times), plain$survival(times), 1e-12, 1e-300)
    expect_close(log_of("density", times), plain$density(times), 1e-12)
    expect_close(plain$survival(exp(log_of("quantile", p))), log1p(-p), 1e-10)
  }
  weibull <- function(sigma) {
    fit_smvbs(x, margin = "weibull", fixed = c(sigma.T1 = sigma, scale.T1 = 7))
  }
  hazard <- function(fit, at) unname(predict(fit, type = "hazard", times = at)[seq_along(at)])
  expect_close(hazard(weibull(0.5), times), 2 * times / 49, 1e-12)
  expect_identical(hazard(weibull(0.5), c(0, Inf)), c(0, Inf))
  expect_identical(hazard(weibull(2), c(0, Inf)), c(Inf, 0))
  expect_close(hazard(weibull(1), c(0, Inf)), c(1, 1) / 7, 1e-12)
})

test_that("means are those of the closed forms, and infinite where there is none", {
  mean_of <- function(margin, sigma, ...) {
    fit <- fit_smvbs(1:5, margin = margin, fixed = c(sigma.T1 = sigma, scale.T1 = 7), ...)
    predict(fit, type = "mean")[1]
  }
  for (sigma in c(0.01, 0.6, 0.97, 5)) {
    expect_close(mean_of("weibull", sigma), 7 * gamma(1 + sigma), 1e-8)
    expect_close(mean_of("lognormal", sigma), 7 * exp(sigma^2 / 2), 1e-8)
    expected <- if (sigma < 1) 7 * pi * sigma / sin(pi * sigma) else Inf
    expect_close(mean_of("loglogistic", sigma), expected, 1e-8)
  }
  expect_identical(mean_of("lognormal", 0.1, generator = gen_t(3000)), Inf)
  pair <- fit_smvbs(volle, dependence = "t", margin = "lognormal", fixed = c(df = 30))
  expect_identical(predict(pair, type = "mean", given = c(eating = 100))[1], Inf)
})

test_that("the core's derivatives hold for every margin, dependence and generator", {
  set.seed(2)
  parts <- list(independent = NULL, skew = -1.3, gaussian = c(0.4, -0.2, 0.3))
  for (dependence in names(parts)) {
    for (generator in list(gen_normal(), gen_t(4))) {
      for (margins in list(other_margins, c("weibull", "bs", "weibull"))) {
        problem <- core_case(every_kind(3, 25), dependence, generator, truncated = TRUE)
        problem$margins <- margins
        theta <- core_theta(problem, parts[[dependence]])
        for_each_instruction_set(function() expect_core_derivatives(problem, theta, 1e-5))
      }
    }
  }
  clusters <- long_core_case(every_kind(4, 30), "exchangeable", FALSE)
  clusters$margins <- "weibull"
  expect_core_derivatives(clusters, core_theta(clusters, 0.3), 1e-5)
})

test_that("a dependence joins the margins by their ranks, and leaves them as they are", {
  x <- as.matrix(volle)
  ranks <- function(b) {
    laws <- Map(plain_law_of, c("weibull", "loglogistic"), b[1:2], b[3:4])
    list(
      above = cbind(laws[[1]]$survival(x[, 1]), laws[[2]]$survival(x[, 2])),
      margins = sum(laws[[1]]$density(x[, 1]), laws[[2]]$density(x[, 2]))
    )
  }
  margin <- c(television = "loglogistic", eating = "weibull")
  expect_maximum(fit_smvbs(volle, generator = gen_t(5), margin = margin), function(b) {
    at <- ranks(b)
    z <- qt(at$above, 5, lower.tail = FALSE, log.p = TRUE)
    at$margins + sum(log(2 * pt(b[5] * z[, 1] * z[, 2], 5)))
  })
  fit <- fit_smvbs(volle, dependence = "gaussian", margin = margin)
  expect_maximum(fit, function(b) {
    at <- ranks(b)
    z <- qnorm(at$above, lower.tail = FALSE, log.p = TRUE)
    given <- dnorm(z[, 2], b[5] * z[, 1], sqrt(1 - b[5]^2), log = TRUE)
    at$margins + sum(given - dnorm(z[, 2], log = TRUE))
  })
  b <- unname(coef(fit))
  z <- qnorm(ranks(b)$above, lower.tail = FALSE, log.p = TRUE)
  expect_close(c(residuals(fit, "latent")), c(z), 1e-10)
  later <- (z[, 2] - b[5] * z[, 1]) / sqrt(1 - b[5]^2)
  expect_close(unname(residuals(fit, "rosenblatt")[, 2]), later, 1e-9)
  median <- b[4] * exp(b[2] * qlogis(pnorm(b[5] * z[1, 1])))
  expect_close(predict(fit, given = c(eating = x[[1, 1]]))[1], median, 1e-9)
  expect_close(unname(fitted(fit)[1, ]), c(b[3] * log(2)^b[1], b[4]), 1e-12)
  draws <- do.call(rbind, simulate(fit, 200, seed = 1))
  expect_gt(ks.test(draws[, 1], pweibull, 1 / b[1], b[3])$p.value, 0.01)
  expect_close(cor(draws, method = "spearman")[1, 2], 6 / pi * asin(b[5] / 2), 0.04, 1)
})

test_that("clusters take any margin and generator, with the reference values", {
  eyes <- function(...) {
    fit_smvbs(Surv(time, status) ~ trt, survival::diabetic, "gaussian", unit = id, ...)
  }
  weibull <- eyes(margin = "weibull")
  expect_printed(c(logLik(weibull)), -829.66033, 5)
  expect_close(unname(coef(weibull)), c(exp(0.212574), 4.24814, 0.961085, 0.363592), 1e-5)
  heavy <- eyes(generator = gen_t(NA))
  expect_printed(c(logLik(heavy)), -827.13610, 5)
  expect_close(unname(coef(heavy)), c(exp(0.558524), 3.83162, 1.01396, 0.342959, 2.4958), 1e-4)
  expect_true(is_nested(eyes(margin = "bs"), heavy))
})

test_that("a truncated Weibull fit is the maximum of its plain likelihood", {
  set.seed(3)
  d <- data.frame(entry = runif(400, 0, 40), t = rweibull(400, 3, 50))
  d <- transform(d[d$t > d$entry, ], end = pmin(t, entry + 25), failed = t < entry + 25)
  expect_maximum(fit_smvbs(Surv(entry, end, failed) ~ 1, d, margin = "weibull"), function(b) {
    law <- plain_law_of("weibull", b[1], b[2])
    sum(ifelse(d$failed, law$density(d$end), law$survival(d$end)) - law$survival(d$entry))
  })
})

test_that("a lognormal fit under every dependence is the limit of small alpha", {
  # A power of the times shrinks sigma, and Birnbaum-Saunders is then lognormal.
  power <- 1e-4
  for (dependence in names(dependences)) {
    method <- if (has_skewness(list(dependence = dependence))) "penalized" else "mle"
    fit <- fit_smvbs(cars, dependence = dependence, method = method, margin = "lognormal")
    limit <- fit_smvbs(cars^power, dependence = dependence, method = method, margin = "bs")
    jacobian <- sum(log(power * cars^(power - 1)))
    expect_close(c(logLik(fit)), c(logLik(limit)) + jacobian, 1e-7)
  }
})

test_that("refits keep the margin, or change it when asked", {
  margin <- "weibull"
  fit <- fit_smvbs(dist ~ speed, cars, margin = margin)
  margin <- "lognormal"
  expect_identical(margin_names(update(fit, . ~ 1)$data), "weibull")
  expect_identical(margin_names(update(fit, data = cars[-1, ])$data), "weibull")
  expect_identical(coef(update(fit, margin = "bs")), coef(fit_smvbs(dist ~ speed, cars)))
  expect_named(coef(fit), c("sigma.dist", "dist:(Intercept)", "dist:speed"))
  expect_output(print(fit), "^Weibull fit.*Weibull shape, 1 / sigma: shape.dist = 2[.]")
  expect_output(print(bootstrap_smvbs(fit, 100)), "of a Weibull fit")
})

test_that("a Weibull's usual shape can be fixed, tested and bounded", {
  weibull <- function(...) fit_smvbs(dist ~ speed, cars, margin = "weibull", ...)
  fit <- weibull()
  held <- weibull(fixed = c(shape.dist = 2))
  peer <- survival::survreg(survival::Surv(dist) ~ speed, cars, scale = 0.5)
  expect_close(unname(coef(held)), unname(c(0.5, coef(peer))), 1e-7)
  expect_output(print(held), "shape.dist = 2[.0]*, fixed")
  expect_identical(coef(update(fit, fixed = c(shape.dist = 2))), coef(held))
  expect_close(coef(weibull(start = c(shape.dist = 9))), coef(fit), 1e-7)
  joint <- fit_smvbs(cars, margin = "weibull", fixed = c(shape.speed = 4))
  expect_identical(joint$fixed, c(sigma.speed = 0.25))

  test <- lr_test(fit, c(shape.dist = 2))
  expect_identical(test$estimate, c(shape.dist = 1 / coef(fit)[[1]]))
  expect_identical(test$null.value, c(shape.dist = 2))
  bound <- confint(fit, c("dist:speed", "shape.dist"), 1 - test$p.value / 2, side = "lower")
  expect_close(bound["shape.dist", 1], 2, 1e-3)
  expect_identical(bound["shape.dist", 2], Inf)
  set.seed(1)
  replicates <- bootstrap_smvbs(fit, 99)
  both <- c("sigma.dist", "shape.dist")
  for (limits in list(
    confint(fit, both), confint(fit, both, method = "wald"), confint(replicates, both),
    confint(replicates, both, method = "percentile")
  )) {
    expect_close(unname(limits[2, ]), unname(1 / limits[1, 2:1]), 1e-12)
  }

  expect_refused(weibull(fixed = c(shape.dist = 2, sigma.dist = 1)), "are one parameter")
  expect_refused(weibull(fixed = c(shape.dist = 0)), "`shape.dist` the value 0")
  expect_refused(weibull(shape = ~speed, fixed = c(shape.dist = 2)), "not a parameter")
  expect_refused(fit_smvbs(cars["dist"], fixed = c(shape.dist = 2)), "margin = \"weibull\"")
})

test_that("a combination without meaning is refused by name", {
  weibull <- function(...) fit_smvbs(volle, margin = "weibull", ...)
  expect_refused(weibull(dependence = "t"), "\"t\" would change the law of margin = \"weibull\"")
  expect_refused(weibull(dependence = "gaussian", generator = gen_t(4)), "tails of its own")
  expect_refused(weibull(generator = gen_t(NA)), "tails of its own")
  expect_refused(weibull(method = "mme"), "Birnbaum-Saunders margins only")
  expect_refused(fit_smvbs(volle, margin = "gamma"), "`margin` must be")
  expect_refused(fit_smvbs(volle, margin = rep("bs", 3)), "one for each column")
  expect_refused(fit_smvbs(volle, margin = c(eating = "weibull")), "names of `margin`")
  expect_refused(anova(weibull(), fit_smvbs(volle)), "nested")
})
