# Runs many of the test suite's random cases. Usage: Rscript tools/stress.R <cases> [gctorture]
library(smvbs)
source("tests/testthat/helper-stress.R")
arguments <- commandArgs(trailingOnly = TRUE)
cases <- as.integer(arguments[1])
torture <- length(arguments) > 1
invisible(compiler::enableJIT(0))

# Fresh processes, not forks, so that the threads run too.
cluster <- parallel::makeCluster(2)
parallel::clusterExport(cluster, ls(pattern = "^(stress|random)_"))
invisible(parallel::clusterEvalQ(cluster, library(smvbs)))
faults <- character()
for (seeds in split(seq_len(cases), ceiling(seq_len(cases) / 5000))) {
  found <- parallel::parLapplyLB(cluster, seeds, stress_case, torture = torture, chunk.size = 12)
  faults <- c(faults, unlist(found))
  message(max(seeds), " cases, ", length(faults), " faults")
}
parallel::stopCluster(cluster)
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
