# nolint start: object_usage_linter. The helpers are loaded beside these.

# The first sample whose two correlations pass the `test`.
nested_rows_where <- function(test, ...) {
  for (seed in 1:50) {
    data <- nested_rows(seed, ...)
    if (test(unname(coef(nested_fit(data))[5:6]))) return(data)
  }
}

is_tied <- function(rho) rho[1] > 0 && rho[1] == rho[2]

nested_matrix <- function(g, rho) `diag<-`(matrix(rho[1 + outer(g, g, `==`)], length(g)), 1)

# Of one unit of scores in ranges, or at points, by one integral inside another.
by_two_integrals <- function(lower, upper, g, rho) {
  sds <- sqrt(diff(c(0, rho, 1)))
  grid <- seq(-12, 12, length.out = 601)
  weights <- dnorm(grid) * diff(grid[1:2])
  centres <- outer(sds[1] * grid, sds[2] * grid, `+`)
  rows <- function(k) {
    if (lower[k] == upper[k]) return(dnorm(lower[k], centres, sds[3]))
    side <- if (upper[k] == Inf) -1 else 1
    tail <- function(limit) pnorm(side * (limit - centres) / sds[3])
    side * (tail(upper[k]) - tail(lower[k]))
  }
  groups <- lapply(split(seq_along(g), g), function(own) Reduce(`*`, lapply(own, rows)) %*% weights)
  log(sum(weights * Reduce(`*`, groups)))
}

# With lognormal margins whose scores are the logs of the times.
score_unit <- function(lower, upper, g) {
  problem <- long_core_case(matrix(1, 1, length(g)), "nested", FALSE, covariates = FALSE)
  problem$weights <- NULL
  replace(
    problem, c("margins", "lower", "upper", "positions"),
    list("lognormal", cbind(exp(lower)), cbind(exp(upper)), as.double(g))
  )
}

# nolint end

test_that("the oats have their known maximum, and a label counts only within its unit", {
  skip_if_not_installed("nlme")
  oats <- as.data.frame(nlme::Oats)
  fit <- fit_smvbs(
    yield ~ nitro + Variety, oats, unit = Block, correlation = ~ nested(Variety), margin = "bs"
  )
  expect_printed(logLik(fit), -302.84548, 5)
  expect_printed(coef(fit)[c(1, 6, 7)], c(0.200759, 0.365069, 0.54693), 6)
  expect_named(coef(fit)[6:7], c("rho", "rho.Variety"))
  oats$plot <- paste(oats$Block, oats$Variety)
  again <- update(fit, data = oats[order(oats$nitro), ], correlation = ~ nested(plot))
  expect_close(unname(coef(again)), unname(coef(fit)), 1e-8)
})

test_that("lognormal fits are those of lme, also where a variance is zero", {
  skip_if_not_installed("nlme")
  ends <- character()
  for (seed in 1:12) {
    data <- nested_rows(seed, list(c(0.3, 0.6), c(0.3, 0.3), c(0, 0.3), c(0, 0))[[seed %% 4 + 1]])
    data <- data[-sample(nrow(data), 10), ]
    fit <- expect_silent(nested_fit(data))
    other <- nlme::lme(log(y) ~ x + w, data, ~ 1 | u / g, method = "ML")
    expect_close(c(logLik(fit)) + sum(log(data$y)), c(logLik(other)), 1e-7, 1)
    expect_close(unname(coef(fit)[2:4]), unname(nlme::fixef(other)), 1e-6, 1)
    ratios <- unname(unlist(nlme::pdMatrix(other$modelStruct$reStruct)[c("u", "g")]))
    expect_close(unname(coef(fit)[5:6]), cumsum(ratios) / (1 + sum(ratios)), 2e-5, 1)
    ends <- c(ends, toString(diff(c(0, coef(fit)[5:6])) == 0))
  }
  expect_length(unique(ends), 4)
})

test_that("a censored fit is the maximum of a likelihood on mvtnorm", {
  skip_if_not_installed("mvtnorm")
  data <- nested_rows(3, c(0.3, 0.6), 10, 2, 2, 0.2)
  plain <- function(values) {
    z <- c(log(data$y) - model.matrix(~ x + w, data) %*% values[2:4]) / values[1]
    units <- vapply(split(seq_along(z), data$u), function(own) {
      r <- nested_matrix(data$g[own], values[5:6])
      seen <- data$failed[own]
      z <- z[own]
      density <- mvtnorm::dmvnorm(z[seen], sigma = r[seen, seen, drop = FALSE], log = TRUE)
      if (all(seen)) return(density)
      slopes <- r[!seen, seen, drop = FALSE] %*% solve(r[seen, seen])
      density + log(mvtnorm::pmvnorm(
        upper = c(slopes %*% z[seen]) - z[!seen], algorithm = mvtnorm::TVPACK(1e-12),
        sigma = r[!seen, !seen] - slopes %*% r[seen, !seen, drop = FALSE]
      ))
    }, 0)
    sum(units) - sum(log(values[1] * data$y[data$failed]))
  }
  fit <- nested_fit(data)
  expect_close(c(logLik(fit)), plain(coef(fit)), 1e-9)
  expect_close(numDeriv::grad(plain, coef(fit)), numeric(6), 1e-5, 1)
  hessian <- numDeriv::hessian(plain, coef(fit), method.args = list(d = 0.01))
  expect_close(unname(vcov(fit)), solve(-hessian), 1e-5, 0.01)
})

test_that("units keep their digits with many censored rows, in tails and at the ends", {
  set.seed(1)
  g <- rep(0:2, c(9, 1, 4))
  for (rho in list(c(0.3, 0.6), c(0, 0.5), c(0.5, 0.5), c(0, 0), c(0.2, 0.98), c(0.97, 0.98))) {
    for (shift in c(0, 5)) {
      z <- shift * sqrt(rho[2]) + rnorm(14, sd = sqrt(1 - rho[2]))
      lower <- z - sample(c(0, 0.3, 0.3, 1e-4, Inf), 14, TRUE)
      upper <- ifelse(lower == z - 0.3 & runif(14) < 0.7, Inf, z)
      problem <- score_unit(lower, upper, g)
      found <- cpp_likelihood(problem, c(0, 0, rho), 1)
      expected <- by_two_integrals(lower, upper, g, rho) - sum(lower[lower == upper])
      expect_close(found$value, expected, 1e-10, 10)
      # From within the range, as the derivatives hold at its ends too.
      for (move in list(c(0.1, 0.1, 1, 1), c(0, 0, 0, 1))) {
        step <- 2e-5 * (1 - rho[2]) * move
        near <- sapply(0:2, function(k) {
          unlist(cpp_likelihood(problem, c(0, 0, rho) + k * step, 1)[c("value", "gradient")])
        })
        slopes <- c(sum(found$gradient * step), found$hessian %*% step)
        expect_close(unname(c(near %*% c(-1.5, 2, -0.5))), slopes, 1e-5, max(abs(slopes)))
      }
    }
  }
})

test_that("thousands of censored rows with equal correlations are exchangeable", {
  data <- nested_rows(1, c(0.3, 0.5), 2, 300, 8, 0.5)
  values <- c(sigma.y = 0.5, "y:(Intercept)" = 0, "y:x" = 0.3, "y:w" = 0, rho = 0.4)
  plain <- nested_fit(data, ~1, fixed = values)
  for (correlation in c(~ nested(g), ~ nested(row))) {
    label <- paste0("rho.", all.vars(correlation))
    fit <- nested_fit(data, correlation, fixed = c(values, setNames(0.4, label)))
    expect_close(logLik(fit), logLik(plain), 1e-11)
  }
  # With no correlation between them, groups are units.
  fit <- nested_fit(data, ~ nested(row), fixed = c(replace(values, "rho", 0), rho.row = 0.4))
  groups <- nested_fit(transform(data, u = paste(u, row)), ~1, fixed = values)
  expect_close(c(logLik(fit)), c(logLik(groups)), 1e-11)
})

test_that("residuals are ratios of likelihoods, in small groups and in large ones", {
  for (shape in list(c(12, 3), c(2, 60))) {
    data <- nested_rows(2, c(0.3, 0.6), 1, shape[1], shape[2], 0.5)
    lower <- replace(2 * log(data$y), 30, -7)
    upper <- ifelse(data$failed | lower == -7, lower, lower + c(Inf, Inf, 0.5))
    theta <- c(0, 0, 0.3, 0.6)
    chances <- vapply(seq_along(lower)[-1], function(k) {
      value <- function(n) {
        own <- seq_len(n)
        problem <- score_unit(lower[own], replace(upper, k, Inf)[own], data$g[own])
        cpp_likelihood(problem, theta, 1)$value
      }
      value(k) - value(k - 1)
    }, 0)
    problem <- replace(score_unit(lower, upper, data$g), "unit_rows", list(seq_along(lower) - 1L))
    found <- cpp_conditional_deviates(problem, theta, TRUE, 1)$lower
    expect_close(pnorm(-found[-1]), exp(chances), 1e-9, 1)
  }
})

test_that("a system that is all but sure to last keeps the digits of its chance to fail", {
  values <- c(sigma.y = 1, "y:(Intercept)" = 0, "y:x" = 1, "y:w" = 0, rho = 0.3, rho.g = 0.7)
  fit <- nested_fit(nested_rows(1, c(0.3, 0.6)), fixed = values)
  unit <- data.frame(u = 1, g = c(1, 2, 1, 3, 2, 1), x = 0:5 / 5, w = 0)
  found <- predict(fit, unit, "failure", times = exp(-4), system = TRUE)
  lasts <- by_two_integrals(-4 - unit$x, rep(Inf, 6), unit$g, c(0.3, 0.7))
  expect_close(unlist(found)[[length(unlist(found))]], -expm1(lasts), 1e-8)
})

test_that("equal correlations have the standard errors and limits of exchangeable rows", {
  for (units in c(12, 60)) {
    data <- nested_rows_where(is_tied, c(0.4, 0.4), units)
    fit <- nested_fit(data)
    plain <- nested_fit(data, ~1)
    for (type in c("observed", "sandwich")) {
      expect_close(vcov(fit, type)[1:5, 1:5], vcov(plain, type), 1e-6, 1e-3)
    }
    expect_true(all(is.na(vcov(fit)[6, ])))
    expect_close(confint(fit, "y:w"), confint(plain, "y:w"), 1e-4, 1)
    expect_identical(anova(plain, fit)[2, "Pr(>Chisq)"], 1)
  }
  expect_close(confint(fit, "rho")[2], confint(plain, "rho")[2], 1e-3)
  expect_output(print(summary(fit)), "equal to the other")
  skip_if_not_installed("sandwich")
  expect_close(sandwich::sandwich(fit), sandwich::sandwich(plain), 1e-6, 1e-3)
})

test_that("profiles leave an end of the range, and come back to it", {
  tests <- list(is_tied, function(rho) rho[1] == 0 && rho[2] > 0, function(rho) rho[2] == 0)
  for (test in tests) {
    data <- nested_rows_where(test, c(0.05, 0.1))
    fit <- nested_fit(data)
    limits <- expect_silent(confint(fit, 4:6, method = "profile"))
    for (name in rownames(limits)) {
      for (value in setdiff(limits[name, ], 0)) {
        # By another optimiser, in the square roots of the variances' shares.
        held <- function(free) {
          rho <- switch(name,
            rho = value + c(0, 1 - value) * sin(free[2])^2, rho.g = value * c(sin(free[1])^2, 1),
            sin(free[2])^2 * c(sin(free[1])^2, 1)
          )
          root <- chol(kronecker(diag(12), nested_matrix(data$g[1:6], rho)))
          design <- model.matrix(if (name == "y:w") ~x else ~ x + w, data)
          y <- log(data$y) - (name == "y:w") * value * data$w
          white <- backsolve(root, cbind(y, design), transpose = TRUE)
          rest <- qr.resid(qr(white[, -1]), white[, 1])
          36 * (1 + log(2 * pi * mean(rest^2))) + sum(log(diag(root))) + sum(log(data$y))
        }
        fall <- optim(c(0.7, 0.4), held, control = list(reltol = 1e-12))$value + c(logLik(fit))
        expect_close(2 * fall, qchisq(0.95, 1), 1e-4)
      }
    }
  }
})

test_that("a held correlation bounds the other", {
  data <- nested_rows(1, c(0.3, 0.6), censored = 0.2)
  low <- expect_silent(nested_fit(data, fixed = c(rho.g = 0.02)))
  expect_identical(unname(coef(low)[5:6]), c(0.02, 0.02))
  expect_close(confint(low, "rho")[2], 0.02, 1e-4)
  high <- nested_fit(nested_rows_where(is_tied, c(0.2, 0.2)), fixed = c(rho = 0.1))
  expect_gte(confint(high, "rho.g")[1], 0.1 - 1e-5)
  expect_false(nested_fit(data, fixed = c(rho.g = 0.9995))$boundary)
  expect_refused(nested_fit(data, fixed = c(rho = 0.5, rho.g = 0.2)), "below `rho`, 0.5")
  expect_refused(nested_fit(data, fixed = c(rho.g = 0)), "Hold both")
  expect_refused(nested_fit(data, fixed = c(rho = -0.1)), "between 0 and 1")
})

test_that("tests of a zero variance have mixtures as their null laws", {
  data <- nested_rows(4, c(0.15, 0.35))
  fit <- nested_fit(data)
  tail <- function(test, df) pchisq(unname(test$statistic), df, lower.tail = FALSE)
  outer <- lr_test(fit, c(rho = 0))
  expect_close(outer$p.value, tail(outer, 1) / 2, 1e-12)
  table <- anova(nested_fit(data, ~1), fit)
  expect_close(table[2, "Pr(>Chisq)"], pchisq(table$Chisq[2], 1, lower.tail = FALSE) / 2, 1e-12)
  # A unit has 9 pairs of rows with different labels, and 6 with the same.
  both <- lr_test(fit)
  angle <- acos(sqrt(6 / 15))
  expect_close(both$p.value, tail(both, 1) / 2 + tail(both, 2) * angle / (2 * pi), 1e-12)
  independent <- update(fit, correlation = NULL, dependence = "independent")
  expect_close(anova(independent, fit)[2, "Pr(>Chisq)"], both$p.value, 1e-6)
  expect_match(lr_test(fit, c(rho.g = 0), R = 19)$method, "simulated")
  expect_match(lr_test(fit, c(rho.g = 0.5))$method, "calibrated")

  data <- nested_rows_where(function(rho) rho[2] == 0, c(0, 0))
  plain <- nested_fit(data, ~1)
  expect_lt(coef(plain)[["rho"]], 0)
  expect_identical(expect_silent(anova(plain, nested_fit(data)))[2, "Pr(>Chisq)"], 1)
})

test_that("a design that leaves a correlation without an estimate is refused", {
  data <- transform(nested_rows(1, c(0.3, 0.6)), own = seq_along(u), place = paste(g, row))
  expect_refused(nested_fit(data, ~ nested(own)), "`rho.own` has no estimate.*~1.$")
  expect_refused(nested_fit(data, ~ nested(place)), "component = place")
  expect_refused(nested_fit(data, ~ nested(w)), "only one `w`, so `rho`")
  expect_silent(nested_fit(data, ~ nested(w), fixed = c(rho = 0)))
  copies <- data[rep(which(data$row == 1), 2), ]
  expect_refused(nested_fit(copies), "same `g` are copies")
})

test_that("groups whose rows are never seen to differ end at a singular correlation", {
  data <- nested_rows(1, c(0.3, 0.6), 8, 2, 2)
  data$failed <- data$row == 1
  data$y <- rep(data$y[data$failed], each = 2) * c(1, 0.9)
  data$x <- rep(data$x[data$failed], each = 2)
  expect_warning(fit <- nested_fit(data), "`rho.g` = 1", class = "smvbs_boundary")
  first <- nested_fit(data[data$failed, ], ~1)
  expect_close(coef(fit)[1:5], coef(first), 1e-3, 1)
})

test_that("the summary names both of the correlations that it tests", {
  fit <- nested_fit(nested_rows(1, c(0.3, 0.6)))
  expect_output(print(summary(fit)), paste("of rho =", names(coef(fit))[6], "= 0"))
})
