#!/usr/bin/env bash
# Builds the package with AddressSanitizer and UndefinedBehaviorSanitizer (g++ on Linux), and runs
# the number of random cases in the argument. Then runs a sample under gctorture.
set -euo pipefail

build=$PWD/.build/sanitized
mkdir -p "$build"
cat > "$build/Makevars" <<'FLAGS'
CXX17 = g++ -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -UNDEBUG
FLAGS
bash tools/build.sh "$build" --no-build-vignettes
R_MAKEVARS_USER=$build/Makevars R CMD INSTALL --no-test-load --library="$build" "$build/smvbs.tar.gz"

# R itself is not instrumented, and frees nothing at exit.
runtime="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
LD_PRELOAD=$runtime ASAN_OPTIONS=detect_leaks=0 R_LIBS=$build:$R_LIBS Rscript tools/stress.R "$1"
Rscript tools/stress.R 200 gctorture
