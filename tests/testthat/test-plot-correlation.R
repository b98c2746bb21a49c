# Lognormal series with the correlation 0.8^lag, on every second day.
serial_measures <- function(units, times = 5) {
  corr <- 0.8^(2 * abs(outer(1:times, 1:times, `-`)))
  data <- expand.grid(id = seq_len(units), day = 2 * seq_len(times))
  data$y <- exp(c(matrix(rnorm(units * times), units) %*% chol(corr)))
  data
}

test_that("the picture of an exchangeable fit shows a serial correlation, censored or not", {
  skip_if_not_installed("survival")
  set.seed(1)
  data <- serial_measures(1200)
  for (end in c(Inf, 1)) {
    data$end <- end
    fit <- cluster_fit(data, survival::Surv(pmin(y, end), y < end) ~ 1)
    points <- pictures_smvbs(fit, "correlation", level = 0.999)$correlation$points
    expect_equal(points$lag, 1:4)
    expect_equal(points$pairs, 1200 * 4:1)
    expect_equal(points$fitted, rep(coef(fit)[["rho"]], 4))
    expect_true(all(points$ymin < 0.64^(1:4) & points$ymax > 0.64^(1:4)))
    expect_lt(abs(points$y[1] - 0.64), 0.025)
  }
})

test_that("each point maximises the likelihood of its pairs, and weights repeat units", {
  skip_if_not_installed("mvtnorm")
  set.seed(1)
  data <- serial_measures(20)[sample(100), ]
  fit <- cluster_fit(data, y ~ 1, correlation = ~ serial(day))
  pictures <- pictures_smvbs(fit)
  expect_identical(names(pictures), c("correlation", "qq"))
  points <- pictures$correlation$points
  expect_equal(points$fitted, coef(fit)[["rho"]]^c(2, 4, 6, 8))
  scores <- matrix(residuals(fit)[order(data$day, data$id)], 20)
  pairs <- cbind(c(scores[, 1:3]), c(scores[, 3:5]))
  loglik <- function(rho) sum(mvtnorm::dmvnorm(pairs, sigma = diag(1 - rho, 2) + rho, log = TRUE))
  best <- optimize(loglik, c(0, 1), maximum = TRUE, tol = 1e-9)$maximum
  expect_equal(points$y[2], best, tolerance = 1e-6)
  drawn <- function(fit) pictures_smvbs(fit, "correlation", lag = "day")$correlation$points
  expect_equal(drawn(cluster_fit(data, y ~ 1))$lag, points$lag)
  repeated <- rbind(data, transform(data[data$id < 4, ], id = -id))
  expect_equal(
    drawn(update(fit, weights = 1 + (id < 4))), drawn(update(fit, data = repeated)),
    tolerance = 1e-4
  )
})

test_that("levels and nested groups are drawn apart, in both kinds of graphics", {
  skip_if_not_installed("nlme")
  skip_if_not_installed("ggplot2")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (name in c("levels", "nested")) {
    fit <- jaw_fit(jaw_structures[[name]]$formula)
    pictures <- pictures_smvbs(fit, c("correlation", "contour"), lag = "age")
    points <- pictures$correlation$points
    expect_equal(sort(unname(c(tapply(points$fitted, points$series, mean)))), sort(c(
      unname(tail(coef(fit), 2))
    )))
    expect_match(pictures$contour$title, "correlation near")
    expect_silent(plot(pictures))
    expect_silent(print(ggplot2::autoplot(fit, "correlation")))
  }
})

test_that("the picture is refused where it would mislead", {
  skip_if_not_installed("survival")
  set.seed(1)
  data <- serial_measures(10)
  expect_refused(pictures_smvbs(fit_smvbs(volle), "correlation"), "`unit` without `component`")
  late <- cluster_fit(data, survival::Surv(y / 2, y, y > 0) ~ 1)
  expect_refused(pictures_smvbs(late, "correlation"), "Truncated")
  fit <- cluster_fit(data, y ~ 1)
  expect_refused(pictures_smvbs(fit, "qq", lag = "day"), "`lag` is for")
  expect_refused(pictures_smvbs(fit, lag = "week"), "`lag`.*day")
})

test_that("a level with few pairs is still drawn", {
  set.seed(1)
  data <- transform(serial_measures(14, 2), kind = ifelse(id <= 4, "rare", "common"))
  fit <- cluster_fit(data, y ~ 1, correlation = ~kind)
  points <- pictures_smvbs(fit, "correlation")$correlation$points
  expect_equal(points$pairs, c(10, 4))
  expect_equal(points$fitted, unname(coef(fit)[c("rho.common", "rho.rare")]))
})
