test_that("the registry is the list of choices, and each entry supplies only known things", {
  expect_identical(formals(fit_smvbs)$dependence, "auto")
  expect_refused(fit_smvbs(volle, dependence = 1), paste(names(dependences), collapse = ".*"))
  for (dependence in dependences) expect_identical(names(dependence), names(independence))
  expect_identical(fit_smvbs(volle, dependence = "g")$dependence, "gaussian")
  expect_refused(fit_smvbs(volle, dependence = "s"), "`skew`.*`skew-t`.*more of the name")
  expect_refused(fit_smvbs(volle, dependence = names(dependences)[1:3]), "must be one of")
  expect_refused(fit_smvbs(volle, dependence = "gausian"), "Did you mean `gaussian`")
})

test_that("no code asks which dependence it has", {
  own <- setdiff(c(names(dependences), names(parameter_blocks)), names(predictor_blocks))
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
  entries <- unlist(c(dependences, correlation_structures, joint_ends))
  outside <- Filter(function(f) !any(vapply(entries, identical, NA, f)), functions)
  expect_identical(names(Filter(function(f) asks(body(f)), outside)), character())
})

test_that("each dependence's predictions and residuals agree with its likelihood", {
  x <- as.matrix(volle)
  for (name in names(dependences)) {
    fit <- quiet_fit(x, dependence = name, margin = "bs")
    law <- distribution_at(fit)
    likelihood <- function(lower, upper = NULL) {
      row_likelihood(fit, replace(fit$data, c("lower", "upper"), list(lower, upper)))$values
    }
    question <- function(type, j) new_questions(type, x[, j], seq_len(nrow(x)), j)
    first <- ask(law, question("density", 1))
    given <- cbind(x[, 1], NA)
    expect_close(first + ask(law, question("density", 2), given), likelihood(x), 1e-9)
    beyond <- ask(law, question("survival", 2), given)
    open <- cbind(x[, 1], Inf)
    expect_close(likelihood(x, open) - likelihood(cbind(x[, 1], 0), open), beyond, 1e-7, 1)
    expect_close(pnorm(-residuals(fit, "rosenblatt")[, 2], log.p = TRUE), beyond, 1e-7, 1)
    system <- log(predict(fit, type = "survival", times = x[, 2], system = TRUE))
    expect_close(system, likelihood(x[, c(2, 2)], x * Inf), 1e-7, 1)
  }
})

test_that("every method takes its medians from the law where they are not beta", {
  skip_if_not_installed("sn")
  withr::local_pdf(NULL)
  expect_identical(check_dependence("skew"), "skew")
  fit <- fit_smvbs(
    breaks ~ tension, warpbreaks, "skew-normal", fixed = c(slant.breaks = 2), margin = "bs"
  )
  b <- coef(fit)
  beta <- exp(model.matrix(fit) %*% b[2:4])
  below <- function(z) sn::psn(z, alpha = 2, engine = "biv.nt.prob")
  medians <- lifetime_of(uniroot(function(z) below(z) - 0.5, 0:1, tol = 1e-15)$root, b[1], beta)
  expect_close(c(fitted(fit), predict(fit)), rep(medians, 2), 1e-12)
  expect_close(residuals(fit), qnorm(below(latent_of(warpbreaks$breaks, b[1], beta))), 1e-10, 1)
  expect_close(plotted_data(fit)$shown, warpbreaks$breaks / medians, 1e-12)
  expect_silent(plot(fit))
  skip_if_not_installed("emmeans")
  found <- summary(emmeans::emmeans(fit, ~tension, type = "response", vcov. = vcov))
  expected <- predict(fit, found["tension"], interval = "confidence", method = "wald")
  expect_close(c(found$response, found$asymp.UCL), c(expected$estimate, expected$upper), 1e-6)
})
