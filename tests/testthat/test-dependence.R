test_that("the registry is the list of choices, and each entry supplies only known things", {
  expect_identical(names(dependences), eval(formals(fit_smvbs)$dependence))
  for (dependence in dependences) expect_identical(names(dependence), names(independence))
  expect_identical(fit_smvbs(volle, dependence = "s")$dependence, "skew")
  expect_refused(fit_smvbs(volle, dependence = "gausian"), "Did you mean `gaussian`")
})

test_that("no code asks which dependence it has", {
  own <- setdiff(c(names(dependences), names(parameter_blocks)), names(margin_blocks))
  asks <- function(code) {
    if (!is.call(code)) return(FALSE)
    parts <- Filter(function(part) !is.name(part), as.list(code))
    if (deparse1(code[[1]]) %in% c("==", "!=", "%in%", "identical", "match", "startsWith")) {
      if (any(paste0("\"", own, "\"") %in% unlist(strsplit(deparse(code), "[ ,()]")))) return(TRUE)
    }
    (identical(code[[1]], quote(switch)) && any(names(code) %in% own)) ||
      any(vapply(parts, asks, NA))
  }
  expect_true(asks(quote(if (any(fit$kinds %in% c("alpha", "rho"))) 1)))
  expect_true(asks(quote(f(switch(fit$dependence, skew = 1)))))
  functions <- Filter(is.function, as.list(asNamespace("smvbs")))
  entries <- unlist(dependences)
  outside <- Filter(function(f) !any(vapply(entries, identical, NA, f)), functions)
  expect_identical(names(Filter(function(f) asks(body(f)), outside)), character())
})

test_that("the entries of each dependence agree with each other and with the core", {
  x <- as.matrix(volle)
  for (name in names(dependences)) {
    fit <- quiet_fit(x, dependence = name)
    dependence <- dependences[[name]]
    law <- distribution_at(fit)
    z <- latent_cells(x, law)
    density <- dependence$log_density(law$joint, z)
    jacobians <- rowSums(log_jacobian(x, law$alpha, law$beta))
    expect_close(density + jacobians, row_likelihood(fit)$values, 1e-9)
    second <- coordinate_law(law, 2, 1, x[, 1, drop = FALSE])
    expect_close(
      predict_coordinate(coordinate_law(law, 1), "density", x[, 1]) +
        predict_coordinate(second, "density", x[, 2]), row_likelihood(fit)$values, 1e-9
    )
    beyond <- predict_coordinate(second, "survival", x[, 2])
    if (!is_plain_score(second)) expect_close(exp(second$log_cdf(z[, 2])), -expm1(beyond), 1e-7, 1)
    expect_close(dependence$others_log_survival(law$joint, z, 1), beyond, 1e-7, 1)
    expect_close(pnorm(-dependence$rosenblatt(law$joint, z)[, 2], log.p = TRUE), beyond, 1e-7, 1)
    running <- fit
    running$data$upper <- x * Inf
    expect_close(dependence$log_survival(law$joint, z), row_likelihood(running)$values, 1e-7, 1)
  }
})

test_that("a dependence whose medians are not beta needs no change to the methods", {
  shifted <- replace(independence, c("for_one", "conditional"), list("shifted", function(...) {
    list(
      generator = gen_normal(), quantile = function(p, rows) qnorm(p, 0.5),
      log_density = function(z, rows) dnorm(z, 0.5, log = TRUE),
      log_cdf = function(z, rows) pnorm(z - 0.5, log.p = TRUE),
      log_survival = function(z) pnorm(0.5 - z, log.p = TRUE)
    )
  }))
  registry <- dependences
  utils::assignInNamespace("dependences", c(registry, list(shifted = shifted)), "smvbs")
  withr::defer(utils::assignInNamespace("dependences", registry, "smvbs"))
  withr::local_pdf(NULL)
  expect_identical(check_dependence("s"), "skew")
  fit <- fit_smvbs(breaks ~ tension, warpbreaks, "shifted")
  b <- coef(fit)
  beta <- exp(model.matrix(fit) %*% b[-1])
  medians <- lifetime_of(0.5, b[1], beta)
  expect_close(c(fitted(fit), predict(fit)), rep(medians, 2), 1e-12)
  expect_close(residuals(fit), latent_of(warpbreaks$breaks, b[1], beta) - 0.5, 1e-10, 1)
  expect_close(plotted_data(fit)$shown, warpbreaks$breaks / medians, 1e-12)
  expect_silent(plot(fit))
  skip_if_not_installed("emmeans")
  found <- summary(emmeans::emmeans(fit, ~tension, type = "response"))
  expected <- predict(fit, found["tension"], interval = "confidence")
  expect_close(c(found$response, found$asymp.UCL), c(expected$estimate, expected$upper), 1e-6)
})
