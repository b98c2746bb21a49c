#!/usr/bin/env bash
# Usage: tools/step.sh TITLE COMMAND...
# Prints the title, and runs the command into a log, whose end is shown if it fails.
set -uo pipefail
title=$1 && shift

mkdir -p .build/logs
log=.build/logs/$(printf %s "$title" | tr -cs 'A-Za-z0-9' - | tr A-Z a-z).log
echo "$title ..."
"$@" > "$log" 2>&1 && exit
tail -n 25 "$log" >&2
echo "That step failed. Its whole log is $log" >&2
exit 1
