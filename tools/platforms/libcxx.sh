# The tests under the nearest thing to macOS's tool chain: clang with libc++.
source tools/platforms/common.sh
need ccache clang-19 libc++-19-dev libc++abi-19-dev
clang++-19 --version

build_with <<'FLAGS'
CXX17 = ccache clang++-19 -stdlib=libc++
CXX17FLAGS = -O2 -Wall -Wno-deprecated-declarations -Wno-unknown-pragmas
FLAGS
R_LIBS=$WORK/library:${R_LIBS-} test_with Rscript
