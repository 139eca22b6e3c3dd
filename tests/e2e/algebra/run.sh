#!/usr/bin/env bash
# Works with Debian's Sage, GAP, NumPy and pandas as a researcher would: reads the files that they save,
# loads our exports in Sage, and compares Gabidulin words with Sage's. Where LibreOffice is installed,
# its files are read too.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/../common.sh"

if ! command -v sage >/dev/null || ! /usr/bin/python3 -c 'import pandas' 2>/dev/null; then
    apt-get update -qq
    # Not waiting for the disk after each of 400 packages saves much of the time.
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io sagemath python3-pandas >/dev/null
fi
start_service "$E2E_BINARY"
run_pytest tests/e2e/algebra
stop_service
