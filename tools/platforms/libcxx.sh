# The tests under the nearest thing to macOS's tool chain: clang with libc++.
source tools/platforms/common.sh
need clang-19 libc++-19-dev libc++abi-19-dev
clang++-19 --version

build_with <<'FLAGS'
CXX17 = clang++-19 -stdlib=libc++
CXX17FLAGS = -O2
FLAGS
R_LIBS=$WORK/library:${R_LIBS-} Rscript tools/run_tests.R "$FILTER"
