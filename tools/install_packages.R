# Installs what a Makefile target needs and the machine lacks, into the first library on the path.
# For every target but `install`, the Makefile puts a private library there.
#
# Usage: Rscript tools/install_packages.R [imports | suggests | <package> | <file>.tar.gz]...

# The least version of each package in these fields of DESCRIPTION.
declared <- function(fields) {
  entries <- unlist(strsplit(read.dcf("DESCRIPTION", fields), ","))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[) \n]", "", entries), "0.0")
  stats::setNames(versions, trimws(sub("[(].*", "", entries)))
}

requested <- function(word) {
  switch(word,
    imports = declared(c("Imports", "LinkingTo")),
    suggests = declared("Suggests"),
    c(declared("Suggests"), stats::setNames("0.0", word))[word]
  )
}

lacking <- function(wanted) {
  present <- vapply(names(wanted), function(name) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= wanted[[name]]
  }, NA)
  unique(names(wanted)[!present])
}

# Where the first library is the system's, R would offer to create the personal one.
if (file.access(.libPaths()[1], 2) != 0) {
  personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
  dir.create(personal, showWarnings = FALSE, recursive = TRUE)
  .libPaths(c(personal, .libPaths()))
}

repositories <- getOption("repos")
if (is.null(repositories) || "@CRAN@" %in% repositories) {
  mirrors <- utils::getCRANmirrors(local.only = TRUE)
  repositories <- c(CRAN = mirrors$URL[1])
}
cores <- max(1, min(4, parallel::detectCores()), na.rm = TRUE)

install_file <- function(file) {
  Sys.setenv(MAKEFLAGS = paste0("-j", cores))
  # install.packages() only warns of a failure.
  withCallingHandlers(
    utils::install.packages(file, .libPaths()[1], NULL, type = "source"),
    warning = function(condition) stop(conditionMessage(condition), call. = FALSE)
  )
}

install_lacking <- function(wanted) {
  # From version 6, building RcppParallel takes CMake. Version 5 needs only the compiler.
  from_source <- .Platform$pkgType == "source"
  if ("RcppParallel" %in% lacking(wanted) && from_source && !nzchar(Sys.which("cmake"))) {
    archive <- "/Archive/RcppParallel/RcppParallel_5.1.10.tar.gz"
    try(install_file(paste0(utils::contrib.url(repositories[1]), archive)))
  }
  if (length(lacking(wanted)) > 0) {
    utils::install.packages(lacking(wanted), .libPaths()[1], repositories, Ncpus = cores)
  }
  if (length(lacking(wanted)) > 0) {
    stop("Could not install ", toString(lacking(wanted)), ".", call. = FALSE)
  }
}

words <- commandArgs(trailingOnly = TRUE)
is_file <- endsWith(words, ".tar.gz")
install_lacking(unlist(lapply(words[!is_file], requested)))
for (file in words[is_file]) install_file(file)
