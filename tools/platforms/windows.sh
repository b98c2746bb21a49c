# Compiles each source file for 64-bit Windows with MinGW-w64, against this machine's R headers.
# Nothing is linked or run.
source tools/platforms/common.sh
need ccache g++-mingw-w64-x86-64-posix
x86_64-w64-mingw32-g++-posix --version

# The cross-compiler must see TBB's headers, but no others from /usr/include.
mkdir "$WORK/include"
for folder in /usr/include/{tbb,oneapi}; do
  if [ -d "$folder" ]; then ln -s "$folder" "$WORK/include"; fi
done
flags="$(sed -n 's/^PKG_CPPFLAGS = //p' src/Makevars.win) $(bash tools/header_flags.sh)"
cd "$WORK/smvbs/src"
for file in $(grep -o '\w*\.o\b' Makevars.win | sed 's/o$/cpp/'); do
  ccache x86_64-w64-mingw32-g++-posix -std=gnu++17 -DNDEBUG $flags -isystem "$WORK/include" \
    -O2 -Wall -Werror -c "$file"
done
echo "$(ls *.o | wc -l) files compiled"
