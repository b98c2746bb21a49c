panels_drawn <- function(code) {
  count <- 0
  grDevices::pdf(NULL)
  setHook("plot.new", function() count <<- count + 1)
  on.exit({
    setHook("plot.new", NULL, "replace")
    grDevices::dev.off()
  })
  force(code)
  testthat::expect_identical(graphics::par("mfrow"), c(1L, 1L))
  count
}

test_that("each kind of fit draws the panels that suit it", {
  expect_identical(panels_drawn(plot(fit_smvbs(volle))), 4)
  edge <- quiet_fit(women, dependence = "skew", method = "mle", margin = "bs")
  expect_identical(panels_drawn(plot(edge, main = "Women")), 4)
  expect_identical(panels_drawn(plot(fit_smvbs(trees, dependence = "gaussian"))), 6)
  expect_identical(panels_drawn(plot(fit_smvbs(rivers))), 2)
  expect_identical(panels_drawn(plot(profile(fit_smvbs(rivers), points = 5))), 2)
  expect_refused(plot(fit_smvbs(volle), "qqq"), "Did you mean")
  skip_if_not_installed("survival")
  expect_identical(
    panels_drawn(plot(
      fit_smvbs(lifetimes(first, second) ~ sex, kidney_pairs()), c("contour", "survival")
    )), 3
  )
  expect_identical(
    panels_drawn(plot(fit_smvbs(survival::Surv(rivers, rivers * 1.5, type = "interval2")))), 1
  )
})

test_that("a contour encloses the probability written on it", {
  withr::local_pdf(NULL)
  set.seed(1)
  found <- contour_smvbs(c(0.2, 1.5), c(1, 1), 5, probabilities = c(0.5, 0.9))
  heights <- dsmvbs(rsmvbs(1e5, c(0.2, 1.5), c(1, 1), 5), c(0.2, 1.5), c(1, 1), 5)
  expect_close(
    c(mean(heights > found$levels[1]), mean(heights > found$levels[2])), c(0.5, 0.9), 0.015
  )
  law <- list(c(0.2, 0.5), c(1, 1), corr = 0.5, df = 4, slant = c(3, -1))
  found <- do.call(contour_smvbs, c(law, probabilities = 0.5))
  heights <- do.call(dmvbs, c(list(do.call(rmvbs, c(1e5, law))), law))
  expect_close(mean(heights > found$levels), 0.5, 0.01)
  expect_refused(contour_smvbs(1:2, 1:2, df = 4), "need `corr`")
  expect_refused(contour_smvbs(1:3, 1:3), "two coordinates")
})

test_that("numbers and abbreviations keep their pictures", {
  fit <- fit_smvbs(volle)
  expect_named(pictures_smvbs(fit, 3:1), c("profile", "qq", "qq.1", "contour"))
  expect_named(pictures_smvbs(fit, c("prof", "i")), c("profile", "influence"))
  expect_refused(pictures_smvbs(fit, "pro"), "`profile`.*`probability`")
  expect_output(print(pictures_smvbs(fit, 1)), "television against eating.*\\$points \\(2")
  expect_refused(pictures_smvbs(fit, 99), "`which`")
  expect_refused(pictures_smvbs(fit, 1)["qq"], "`contour`")
})

test_that("skewed data get log axes that span them, with contours of the logs' density", {
  set.seed(1)
  x <- rmvbs(4000, c(2, 0.2), c(1, 1), 0.5)
  fit <- fit_smvbs(x, dependence = "gaussian")
  panel <- pictures_smvbs(fit, "contour")$contour
  expect_identical(c(panel$x$log, panel$y$log), c(TRUE, FALSE))
  expect_equal(cbind(panel$x$limits, panel$y$limits), apply(x, 2, range), ignore_attr = TRUE)
  height <- function(x) dmvbs(x, coef(fit)[1:2], coef(fit)[3:4], coef(fit)[5]) * x[, 1]
  level <- height(as.matrix(subset(panel$lines, series == "75% contour", c(x, y))))
  expect_close(level, rep(mean(level), length(level)), 0.01)
  expect_close(mean(height(x) > mean(level)), 0.75, 0.03)
  bars <- pictures_smvbs(fit_smvbs(x[, 1]), "contour")$contour$bars
  expect_close(sum(bars$y * log10(bars$xmax / bars$xmin)), 1, 1e-12)
})

test_that("a legend lies outside its panel, and the margins are left as they were", {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  before <- graphics::par("mar")
  plot(fit_smvbs(rivers), "contour", main = "Rivers")
  expect_identical(graphics::par("mar"), before)
  steps <- lapply(grDevices::recordPlot()[[1]], `[[`, 2)
  text <- Find(function(step) identical(step[[1]]$name, "C_text"), steps)
  expect_identical(text[[3]], c("Data", "Fit"))
  expect_gt(min(text[[2]]$y), graphics::par("usr")[4])
})

test_that("ggplot2 draws the same numbers", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  fit <- fit_smvbs(dist ~ log(speed), cars)
  pictures <- pictures_smvbs(fit, c(1, 2, 5:7), method = "wald")
  plot <- ggplot2::autoplot(fit, "life-stress", method = "wald")
  drawn <- ggplot2::layer_data(plot, 3)
  expect_setequal(round(10^drawn$x), cars$dist)
  expect_close(10^ggplot2::layer_data(plot, 2)$x, pictures$`life-stress`$lines$x, 1e-9)
  expect_s3_class(ggplot2::autoplot(pictures), "ggplot")
  expect_silent(print(ggplot2::autoplot(pictures) + ggplot2::theme_bw()))
  expect_silent(print(ggplot2::autoplot(pictures[c(5, 5)])))
  expect_silent(print(ggplot2::autoplot(profile(fit, 1, points = 5))))
})

test_that("the survival curve takes times that differ by rounding as tied", {
  skip_if_not_installed("survival")
  lives <- data.frame(time = c(0.3, 0.1 + 0.2, 0.5, 0.8), failed = c(0, 1, 1, 1))
  fit <- fit_smvbs(survival::Surv(time, failed) ~ 1, lives, margin = "lognormal")
  lines <- pictures_smvbs(fit, "survival")$survival$lines
  expect_equal(unique(lines$y[lines$series != "Fit"]), c(1, 3 / 4, 3 / 8, 0))
})
