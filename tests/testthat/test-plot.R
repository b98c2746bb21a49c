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
  expect_identical(panels_drawn(plot(quiet_fit(women), main = "Women")), 4)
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
  expect_refused(contour_smvbs(1:3, 1:3), "two coordinates")
})
