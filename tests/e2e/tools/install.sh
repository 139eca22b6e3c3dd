#!/usr/bin/env bash
# Installs the tools under target/e2e. Only what the machine lacks comes from apt, which needs root.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/../common.sh"
pins=$repository/tests/e2e/tools

missing=()
has() { command -v "$1" >/dev/null; }
has curl || missing+=(curl)
has git || missing+=(git)
has java || missing+=(default-jre-headless)
has npm || missing+=(nodejs npm)
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)

if ((${#missing[@]})) || ! has nginx; then
    apt-get update -qq
fi
if ((${#missing[@]})); then
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
fi
mkdir -p "$tools"
if ! has nginx; then
    # Only unpacked: installing the package would start a server on port 80.
    (cd "$scratch" && apt-get download -qq nginx && dpkg-deb --extract nginx_*.deb "$tools/nginx")
fi

# A copy of the pins marks a finished installation. A virtual environment cannot be moved.
if ! cmp -s "$pins/requirements.txt" "$tools/python/requirements.txt" || ! pytest --version &>/dev/null; then
    rm -rf "$tools/python"
    hash -r
    python3 -m venv "$tools/python"
    "$tools/python/bin/pip" install --quiet --no-deps --requirement "$pins/requirements.txt"
    cp "$pins/requirements.txt" "$tools/python/"
fi

if ! cmp -s "$pins/package-lock.json" "$tools/node/installed.json"; then
    mkdir -p "$tools/node"
    cp "$pins"/package{,-lock}.json "$tools/node/"
    (cd "$tools/node" && npm ci --ignore-scripts --no-audit --no-fund --loglevel error)
    cp "$pins/package-lock.json" "$tools/node/installed.json"
fi
