for (name in c("car", "insight", "lmtest", "multcomp", "parameters", "sandwich")) {
  skip_if_not_installed(name)
}

fit <- fit_smvbs(uptake ~ log(conc) + Type, CO2)
slope <- "uptake:TypeMississippi"

test_that("every tool hands `cluster` to a covariance function, and refuses it without one", {
  from_chisq <- function(statistic) (coef(fit)[[slope]])^2 / statistic
  variances <- list(
    function(v, ...) vcov(multcomp::glht(fit, multcomp::mcp(Type = "Tukey"), vcov. = v, ...)),
    function(v, ...) vcov(multcomp::glht(fit, paste0("`", slope, "` >= 0"), vcov. = v, ...)),
    function(v, ...) from_chisq(car::Anova(fit, vcov. = v, ...)$Chisq[2]),
    function(v, ...) from_chisq(car::linearHypothesis(fit, slope, vcov. = v, ...)$Chisq[2]),
    function(v, ...) car::deltaMethod(fit, paste0("`", slope, "`"), v, level = 0.9, ...)$SE^2,
    function(v, ...) (diff(car::Confint(fit, vcov. = v, ...)[slope, 2:3]) / 2 / qnorm(0.975))^2,
    function(v, ...) lmtest::coeftest(fit, v, ...)[slope, 2]^2,
    function(v, ...) (diff(lmtest::coefci(fit, vcov. = v, ...)[slope, ]) / 2 / qnorm(0.975))^2,
    function(v, ...) from_chisq(lmtest::waldtest(fit, "Type", vcov = v, ...)$Chisq[2]),
    function(v, ...) parameters::standard_error(fit, vcov = v, vcov_args = list(...))$SE[4]^2,
    function(v, ...) insight::get_varcov(fit, vcov = v, vcov_args = list(...))[slope, slope]
  )
  clustered <- sandwich::vcovCL(fit, CO2$Plant)
  for (variance in variances) {
    expect_near(variance(sandwich::vcovCL, cluster = ~Plant), clustered[slope, slope])
    expect_refused(variance(vcov(fit), cluster = ~Plant), "`cluster` would have no effect")
    expect_refused(variance(sandwich::vcovCL, clustr = ~Plant), "`clustr` would have no effect")
  }
  outline <- car::confidenceEllipse(fit, 3:4, sandwich::vcovCL, cluster = ~Plant, draw = FALSE)
  expect_close(
    range(mahalanobis(outline, coef(fit)[3:4], clustered[3:4, 3:4])), rep(qchisq(0.95, 2), 2), 1e-8
  )
})

test_that("an argument with nowhere to go is refused", {
  expect_refused(sandwich::sandwich(fit, cluster = ~Plant), "`cluster`")
  expect_refused(parameters::model_parameters(fit, robust = TRUE), "`robust`")
  expect_refused(car::Anova(fit, test.statistic = "LR", cluster = ~Plant), "`cluster`")
  expect_refused(lmtest::lrtest(fit, cluster = ~Plant), "`cluster`")
  expect_refused(insight::get_predicted(fit, vcov = "HC0"), "`vcov`")
  expect_refused(drop1(fit, scale = 2), "`scale`")
})

test_that("parameters bootstraps units", {
  plants <- update(fit, dependence = "gaussian", unit = Plant)
  draws <- withr::with_seed(1, parameters::bootstrap_model(plants, iterations = 200))
  expect_named(draws, names(coef(plants)))
  # Rows would give about half of this.
  expect_close(sd(draws[[slope]]), sqrt(vcov(plants, "sandwich")[slope, slope]), 0.2)
  table <- withr::with_seed(1, parameters::bootstrap_parameters(plants, iterations = 200))
  expect_close(table$CI_low[4], quantile(draws[[slope]], 0.025), 1e-10)
})
