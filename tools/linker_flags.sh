#!/bin/sh
# Prints the flag that compresses debugging information, if the compiler in the arguments takes it.
# Uncompressed, that information is over nine tenths of the installed package.
flag=-Wl,--compress-debug-sections=zlib
echo 'int main() {}' > probe.tmp
if "$@" -x c++ probe.tmp "$flag" -o probe.out > /dev/null 2>&1; then echo "$flag"; fi
rm -f probe.tmp probe.out
