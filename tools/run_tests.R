# Runs the tests against the installed package, and ends with a count of the expectations.
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "smvbs", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(
  sum(results$passed), " passed, ", failed, " failed",
  if (skipped > 0) paste0(", ", skipped, " skipped"), "\n", sep = ""
)
quit(status = as.integer(failed > 0))
