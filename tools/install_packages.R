# Installs what a Makefile target needs and the machine lacks, into the first library on the path.
# The Makefile puts a private library there, so the user's own packages never change.
#
# Usage: Rscript tools/install_packages.R build | suggests | <package>...

declared <- function(fields) {
  entries <- unlist(strsplit(read.dcf("DESCRIPTION", fields), ","))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[) \n]", "", entries), "0.0")
  stats::setNames(versions, trimws(sub("[(].*", "", entries)))
}

lacking <- function(wanted) {
  present <- vapply(names(wanted), function(name) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= wanted[[name]]
  }, NA)
  unique(names(wanted)[!present])
}

repositories <- getOption("repos")
if (is.null(repositories) || "@CRAN@" %in% repositories) {
  mirrors <- utils::getCRANmirrors(local.only = TRUE)
  repositories <- c(CRAN = mirrors$URL[1])
}

install <- function(packages, repos = repositories, ...) {
  cores <- max(1, min(4, parallel::detectCores()), na.rm = TRUE)
  utils::install.packages(packages, .libPaths()[1], repos, Ncpus = cores, ...)
}

request <- commandArgs(trailingOnly = TRUE)
wanted <- switch(request[1],
  build = declared(c("Imports", "LinkingTo")),
  suggests = declared("Suggests"),
  stats::setNames(rep("0.0", length(request)), request)
)

# From version 6, building RcppParallel takes CMake. Version 5 needs only the compiler.
from_source <- .Platform$pkgType == "source"
if ("RcppParallel" %in% lacking(wanted) && from_source && !nzchar(Sys.which("cmake"))) {
  archive <- "/Archive/RcppParallel/RcppParallel_5.1.10.tar.gz"
  try(install(paste0(utils::contrib.url(repositories[1]), archive), NULL, type = "source"))
}
if (length(lacking(wanted)) > 0) install(lacking(wanted))

left <- lacking(wanted)
essential <- if (request[1] == "suggests") {
  intersect(left, c("testthat", "numDeriv", "withr"))
} else {
  left
}
if (length(essential) > 0) stop("Could not install ", toString(essential), ": see the log above.")
if (length(left) > 0) message("Could not install ", toString(left), ", so their tests will skip.")
