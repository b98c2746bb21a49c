#!/bin/sh
# Usage: linker_flags.sh RSCRIPT [COMPILER...]
# Prints RcppParallel's flags, then the one that compresses debugging information if the compiler
# takes it. Uncompressed, that information is over nine tenths of the installed package.
rscript=$1 && shift

# A .Rprofile may set the libraries, so it has to run. It may also print, so our line is marked.
code="writeLines(c('', paste('flags:', utils::capture.output(RcppParallel::RcppParallelLibs()))))"
"$rscript" -e "$code" | tr -d '\r' | sed -n 's/^flags: //p'

[ $# = 0 ] && exit
flag=-Wl,--compress-debug-sections=zlib
echo 'int main() {}' > probe.tmp
if "$@" -x c++ probe.tmp "$flag" -o probe.out > /dev/null 2>&1; then echo "$flag"; fi
rm -f probe.tmp probe.out
