skip_if_not_installed("nlme")

test_that("a structure's variable follows the rows, the refits and new data", {
  jaws <- shuffled_jaws()
  jaws$row <- 1:108
  jaws$years <- jaws$age
  jaws$count <- 1 + (jaws$Subject == "M02")
  repeated <- rbind(jaws, transform(jaws[jaws$count == 2, ], Subject = "again"))
  for (structure in jaw_structures) {
    fit_to <- function(data) jaw_fit(structure$formula, data, distance ~ years)
    fit <- fit_to(jaws)
    expect_same <- function(first, second) expect_equal(coef(first), coef(second), tolerance = 1e-6)
    expect_same(fit_to(jaws[108:1, ]), fit)
    open <- fit_smvbs(distance ~ years, jaws, margin = "lognormal", unit = Subject)
    expect_same(update(open, correlation = structure$formula), fit)
    expect_same(update(fit, weights = count), fit_to(repeated))
    fewer <- fit_to(jaws[jaws$row > 10, ])
    expect_same(update(fit, subset = row > 10), fewer)
    expect_same(refit(fit, data = select_rows(fit$data, jaws$row > 10)), fewer)
    holed <- jaws
    holed[1:10, all.vars(structure$formula)] <- NA
    dropping <- update(fit, data = holed)
    expect_same(dropping, fewer)
    expect_length(residuals(update(dropping, dependence = "independent")), 108)
    expect_length(residuals(update(dropping, correlation = ~1)), 108)
    twice <- refit(fit, data = select_units(fit$data, c(27:1, 1:27)))
    expect_equal(twice$loglik, 2 * fit$loglik)
    parts <- split(jaws, as.integer(jaws$Subject) %% 2)
    expect_equal(sum(vapply(parts, function(own) c(logLik(fit, own)), 0)), fit$loglik)
    unplaced <- jaws[c("distance", "years", "Subject")]
    expect_refused(logLik(fit, unplaced), all.vars(structure$formula))
  }
})

test_that("a variable is found where `correlation` was written, and is kept", {
  jaws <- shuffled_jaws()
  fit <- local({
    months <- 12
    noisy <- TRUE
    jaw_fit(~ serial(age * months, nugget = noisy), jaws)
  })
  years <- jaw_fit(~ serial(age, nugget = TRUE))
  expect_equal(coef(fit)[["rho"]]^12, coef(years)[["rho"]], tolerance = 1e-6)
  expect_equal(c(logLik(update(fit, data = jaws))), years$loglik)
  expect_equal(c(logLik(fit, jaws)), years$loglik)
  expect_equal(update(fit, . ~ age)$loglik, update(years, . ~ age)$loglik)
})

test_that("lifetimes in spells take the position of their spells", {
  skip_if_not_installed("survival")
  jaws <- transform(shuffled_jaws(), row = 1:108, start = 0, failed = TRUE)
  spells <- rbind(transform(jaws, distance = 10, failed = FALSE), transform(jaws, start = 10))
  spelled <- function(data) {
    jaw_fit(~ serial(age), data, survival::Surv(start, distance, failed) ~ Sex, id = row)
  }
  expect_equal(spelled(spells)$loglik, jaw_fit(~ serial(age), jaws, distance ~ Sex)$loglik)
  spells$age[1] <- 9
  expect_refused(spelled(spells), "`correlation` must stay the same within a lifetime")
})

test_that("the next visit, a system and residuals are those of the normal law", {
  skip_if_not_installed("mvtnorm")
  jaws <- shuffled_jaws()
  visits <- data.frame(Subject = "new", Sex = "Female", age = c(15, 8, 11), half = c(2, 1, 2))
  for (structure in jaw_structures) {
    fit <- jaw_fit(structure$formula)
    b <- coef(fit)
    corr <- `diag<-`(structure$pairs(b, visits), 1)
    centre <- log(c(predict(fit, visits[c("Sex", "age")])))
    slopes <- solve(corr[-1, -1], corr[-1, 1])
    expected <- centre[1] + sum(slopes * (log(c(20, 25)) - centre[-1])) +
      qnorm(0.9) * b[[1]] * sqrt(1 - sum(slopes * corr[-1, 1]))
    known <- list(distance = c(NA, 20, 25))
    found <- predict(fit, visits, "quantile", 0.9, given = known, interval = "confidence")
    expect_equal(found$estimate[1], exp(expected))
    expect_true(found$lower[1] < exp(expected) && found$upper[1] > exp(expected))
    all_last <- mvtnorm::pmvnorm(
      upper = (centre - log(21)) / b[[1]], corr = corr, algorithm = mvtnorm::TVPACK(1e-12)
    )
    expect_equal(
      c(predict(fit, visits, "survival", times = 21, system = TRUE)), c(all_last), tolerance = 1e-6
    )
    # Whatever their order, a unit's Rosenblatt residuals have the length of its whitened scores.
    own <- which(jaws$Subject == "F03")
    scores <- residuals(fit)[own]
    whitened <- sum(scores * solve(`diag<-`(structure$pairs(b, jaws[own, ]), 1), scores))
    expect_equal(sum(residuals(fit, "rosenblatt")[own]^2), whitened)
  }
  expect_refused(predict(fit, visits[1:3], given = known), "depends on `half`")
  expect_refused(predict(fit, transform(visits, half = NA), given = known), "Row 1 has NA")
})

test_that("the expected information is the mean product of the scores", {
  jaws <- shuffled_jaws()[-(1:10), ]
  for (structure in jaw_structures) {
    fit <- jaw_fit(structure$formula, jaws, margin = "bs")
    exact <- expected_information(fit)
    drawn <- simulated_information(fit, fit$data, units = 4e4)
    expect_lt(max(abs(drawn - exact) / sqrt(tcrossprod(diag(exact)))), 0.05)
  }
})

test_that("anova() knows which correlations contain which", {
  fits <- c(lapply(jaw_structures, function(structure) jaw_fit(structure$formula)), list(
    none = jaw_fit(NULL, dependence = "independent"), exchangeable = jaw_fit(~1),
    finer = jaw_fit(~ paste(Sex, as.integer(Subject) %% 2)), odd = jaw_fit(~ nested(age %% 4)),
    any = jaw_fit(NULL, dependence = "gaussian", component = age)
  ))
  within <- list(
    none = names(fits), exchangeable = c("levels", "nugget", "nested", "finer", "odd", "any"),
    levels = "finer", serial = c("nugget", "any"), nugget = "any", nested = "any", odd = "any"
  )
  for (small in names(fits)) {
    found <- vapply(fits, function(large) is_nested(fits[[small]], large), NA)
    expect_setequal(names(which(found)), c(small, within[[small]]))
  }
  expect_refused(anova(fits$exchangeable, fits$serial), "not nested.*AIC")
  expect_refused(anova(fits$levels, fits$nugget), "not nested.*AIC")
  # Along its constraints, the larger model's likelihood is level at the smaller's estimates.
  for (small in fits[c("exchangeable", "serial", "nested")]) {
    held <- nested_constraints(small, fits$any)
    expect_equal(ncol(held$gradients), sum(fits$any$free) - sum(small$free))
    at <- replace(fits$any, "theta", list(to_working(unname(held$values), fits$any)))
    terms <- row_likelihood(at)
    expect_equal(sum(terms$values), small$loglik)
    expect_lt(max(abs(qr.resid(qr(held$gradients), colSums(terms$scores)))), 1e-3)
  }
  expect_false(anyDuplicated(do.call(compare_smvbs, unname(fits))$model) > 0)
})

test_that("a stated correlation that makes intervals too narrow gets a note", {
  set.seed(1)
  notes <- function(slopes) {
    fit_notes(cluster_fit(repeated_measures(30, 6, slopes), correlation = ~1))
  }
  expect_match(notes(2), "Try another `correlation`.*`y:time`", all = FALSE)
  expect_length(notes(0), 0)
})
