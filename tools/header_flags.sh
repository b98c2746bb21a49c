#!/usr/bin/env bash
# Prints flags for the headers of R and of the packages in LinkingTo. They count as system headers,
# whose warnings are not ours.
set -euo pipefail
Rscript -e '
  packages <- c("Rcpp", "RcppEigen", "RcppParallel")
  folders <- vapply(packages, function(name) system.file("include", package = name), "")
  cat("\nflags:", paste("-isystem", c(R.home("include"), folders[nzchar(folders)])), "\n")
' | sed -n 's/^flags: //p'
