# What a job writes while its clock is three seconds ahead.
progress_text <- function(expression) {
  utils::capture.output(type = "message", with_progress("Working", 4, {
    job$started <- job$started - 3
    expression
  }))
}

test_that("a long job shows its steps, and then clears the line", {
  withr::local_options(smvbs.progress = TRUE)
  text <- paste(progress_text({
    progress_step()
    with_progress("Inner", 9, progress_step(5))
    progress_step()
  }), collapse = "")
  expect_match(text, "Working .=+ +. +25% [0-9]+ s.*50%")
  expect_no_match(text, "Inner|175%")
  expect_null(job$depth)
})

test_that("the core redraws the line within one call", {
  withr::local_options(smvbs.progress = TRUE)
  text <- progress_text({
    Sys.sleep(0.06)
    invisible(fit_smvbs(volle))
  })
  expect_match(paste(text, collapse = ""), "Working")
})

test_that("a quick job, a failed one and one with progress off leave nothing behind", {
  withr::local_options(smvbs.progress = TRUE)
  expect_length(utils::capture.output(type = "message", invisible(profile(fit_smvbs(volle)))), 0)
  expect_error(with_progress("Working", 1, stop("broken")), "broken")
  expect_null(job$depth)
  withr::local_options(smvbs.progress = FALSE)
  expect_length(progress_text(progress_step()), 0)
})
