# Runs many of the test suite's random cases. Usage: Rscript tools/stress.R <cases> [gctorture]
library(smvbs)
for (file in Sys.glob("tests/testthat/helper-stress*.R")) source(file)
arguments <- commandArgs(trailingOnly = TRUE)
cases <- as.integer(arguments[1])

# Only compiled code can leave an object unprotected, so only calls to it are tortured.
torture_compiled_calls <- function() {
  for (name in ls(asNamespace("smvbs"), pattern = "^cpp_")) {
    local({
      compiled <- utils::getFromNamespace(name, "smvbs")
      utils::assignInNamespace(name, ns = "smvbs", function(...) {
        list(...)
        gctorture(TRUE)
        on.exit(gctorture(FALSE))
        compiled(...)
      })
    })
  }
}

# Fresh processes, not forks, so that the threads run too.
cluster <- parallel::makeCluster(2)
parallel::clusterExport(cluster, ls(pattern = "^(stress|random)_"))
invisible(parallel::clusterEvalQ(cluster, library(smvbs)))
if (length(arguments) > 1) invisible(parallel::clusterCall(cluster, torture_compiled_calls))
# Likelihoods without a maximum can take minutes under the sanitizers. Such a case is interrupted,
# which tries the unwinding too, and is counted apart.
seconds <- if (length(arguments) > 1) 600 else 5
faults <- character()
interrupted <- 0
for (seeds in split(seq_len(cases), ceiling(seq_len(cases) / 5000))) {
  found <- unlist(parallel::parLapplyLB(cluster, seeds, stress_case, seconds, chunk.size = 12))
  late <- grepl(gettext("reached elapsed time limit", domain = "R"), found, fixed = TRUE)
  interrupted <- interrupted + sum(late)
  faults <- c(faults, found[!late])
  message(max(seeds), " cases, ", length(faults), " faults, ", interrupted, " interrupted")
}
parallel::stopCluster(cluster)
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
