#!/usr/bin/env bash
# Builds the package with AddressSanitizer and UndefinedBehaviorSanitizer (g++ on Linux), and runs
# the number of random cases in the argument. Then times the slowest in the ordinary build, and runs
# a sample under gctorture.
set -euo pipefail

build=$PWD/.build/sanitized
mkdir -p "$build"
cat > "$build/Makevars" <<'FLAGS'
CXX17 = g++ -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CXX17FLAGS = -O2 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -UNDEBUG
FLAGS
bash tools/build.sh "$build" --no-build-vignettes
MAKEFLAGS=-j2 R_MAKEVARS_USER=$build/Makevars \
  R CMD INSTALL --no-test-load --library="$build" "$build/smvbs.tar.gz"

# R itself is not instrumented, and frees nothing at exit.
runtime="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
# A short record of each allocation's caller saves unwinding R's deep stack.
LD_PRELOAD=$runtime ASAN_OPTIONS=detect_leaks=0:malloc_context_size=4 R_LIBS=$build:$R_LIBS \
  Rscript tools/stress.R sanitized "$1" "$build/slow"
# One at a time, so that each has the threads that a user's would.
MC_CORES=1 Rscript tools/stress.R timed "$build/slow"
Rscript tools/stress.R gctorture 200
