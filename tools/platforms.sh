#!/usr/bin/env bash
# Usage: tools/platforms.sh FILTER [PLATFORM]...
# Runs scripts of tools/platforms/, by default all, two at a time, and prints a line for each. It
# takes root on x86-64 Debian 12. The tests run in their CRAN mode.
set -euo pipefail
export FILTER=$1 && shift
[ $# -gt 0 ] || set -- arm64 debian13 libcxx windows
export folder=${PLATFORM_CACHE:-$PWD/.build/platforms}

# Prints the last line of the platform's log, or on failure its end.
run() {
  local log=$folder/$1.log start=$SECONDS status=0
  export CACHE=$folder/$1 WORK=$folder/$1/work
  rm -rf "$WORK" && mkdir -p "$WORK" && tar -xzf "$folder/smvbs.tar.gz" -C "$WORK"
  bash "tools/platforms/$1.sh" > "$log" 2>&1 < /dev/null || status=1
  if [ $status = 0 ]; then
    echo "$1: $(tail -n 1 "$log") ($((SECONDS - start)) s)"
  else
    printf '%s\n' "$(tail -n 25 "$log")" "$1: FAILED. Its whole log is $log"
  fi
  return $status
}
export -f run

for name in "$@"; do
  [ -f "tools/platforms/$name.sh" ] || { echo "There is no platform $name." >&2 && exit 1; }
done
bash tools/step.sh "Packing smvbs" bash tools/build.sh "$folder" --no-build-vignettes
printf '%s\n' "$@" | MAKEFLAGS= xargs -n 1 -P 2 bash -c 'run "$0"'
