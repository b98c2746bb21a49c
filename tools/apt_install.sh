#!/usr/bin/env bash
# Installs those of the Debian packages in the arguments that the machine lacks. It takes root.
set -euo pipefail

lacking=()
for name in "$@"; do
  [ "$(dpkg-query -Wf '${db:Status-Status}' "$name" 2> /dev/null)" = installed ] || lacking+=("$name")
done
[ ${#lacking[@]} = 0 ] && exit
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${lacking[@]}"
