thread_count <- function() {
  chosen <- getOption("smvbs.threads")
  if (!is.null(chosen)) return(check_count(chosen, "options(smvbs.threads)", 1, 1024))
  inherited <- strtoi(Sys.getenv("RCPP_PARALLEL_NUM_THREADS"), 10L)
  if (is.na(inherited) || inherited < 1) 2L else inherited
}
