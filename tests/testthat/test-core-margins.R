test_that("a margin's formula gives the likelihood and derivatives of the tuned kernels", {
  set.seed(1)
  parts <- list(independent = NULL, skew = -1.3, gaussian = c(0.4, -0.2, 0.3))
  for (dependence in names(parts)) {
    for (general in c(FALSE, TRUE)) {
      tuned <- core_case(every_kind(3, 40), dependence, gen_normal(), general, general)
      tuned$origin <- c(0.7, 1, 1.4)
      theta <- core_theta(tuned, parts[[dependence]])
      for (margins in list(rep("bs-formula", 3), c("bs", "bs-formula", "bs"))) {
        written <- replace(tuned, "margins", list(margins))
        for_each_instruction_set(function() {
          for (kernel in list(cpp_likelihood, cpp_row_likelihood)) {
            found <- unlist(kernel(written, theta, 1))
            expect_close(found, unlist(kernel(tuned, theta, 1)), 1e-9, 1)
          }
        })
      }
    }
  }
})

test_that("a formula is inverted for draws", {
  tuned <- plain_problem(matrix(1, 200, 2), "gaussian", origin = c(1e-5, 300))
  draws <- function(problem) cpp_replicate(problem, c(-3, 2, 0.5, -1, 0.4), c(1, 2), 0, 1)$lower
  expect_close(draws(replace(tuned, "margins", list(rep("bs-formula", 2)))), draws(tuned), 1e-12)
})
