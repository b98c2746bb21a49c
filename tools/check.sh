#!/usr/bin/env bash
# R CMD check --as-cran, failing on any note. The checks that need a network are off, and so is the
# PDF manual unless LaTeX is installed.
set -euo pipefail

root=$PWD
rm -rf .build/check && mkdir -p .build/check && cd .build/check
R CMD build "$root"
manual=$(command -v pdflatex > /dev/null && command -v tidy > /dev/null || echo --no-manual)
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran $manual smvbs_*.tar.gz
grep -qx 'Status: OK' smvbs.Rcheck/00check.log
