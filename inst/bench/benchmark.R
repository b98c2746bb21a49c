# Checks that smvbs and its peers agree, then times them side by side. Run it with `make bench`, or
# name the sets of jobs to run, as in `make bench JOBS="censored large"`.
library(smvbs)
library(survival)
folder <- file.path("inst", "bench")
for (file in c("baseline.R", "peers.R", "samples.R", "timing.R")) source(file.path(folder, file))
options(smvbs.threads = 2)

# Most processors have no wider vectors than these.
invisible(smvbs:::cpp_use_instruction_set("avx2"))
cat(
  processor_name(), ", ", parallel::detectCores(), " cores, ",
  smvbs:::cpp_use_instruction_set(""), " kernels, ", R.version.string, "\n\n",
  sep = ""
)

sets <- commandArgs(trailingOnly = TRUE)
if (length(sets) == 0) sets <- gsub("^jobs-|[.]R$", "", list.files(folder, "^jobs-"))
for (set in sets) {
  set.seed(1)
  source(file.path(folder, paste0("jobs-", set, ".R")), local = new.env())
  print_results()
  gc()
}
