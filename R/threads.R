thread_count <- function() {
  if (in_forked_child()) return(1L)
  chosen <- getOption("smvbs.threads")
  if (!is.null(chosen)) return(check_count(chosen, "options(smvbs.threads)", 1, 1024))
  inherited <- strtoi(Sys.getenv("RCPP_PARALLEL_NUM_THREADS"), 10L)
  if (is.na(inherited) || inherited < 1) 2L else inherited
}

# The core notices a fork only if it was loaded before. parallel knows of the others, but does not
# export the function that tells, nor have it on Windows.
in_forked_child <- function() {
  if (!isNamespaceLoaded("parallel")) return(FALSE)
  is_child <- getNamespace("parallel")$isChild
  !is.null(is_child) && is_child()
}
