#!/usr/bin/env bash
# Generates three clients from the OpenAPI file, and runs each against the service.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/../common.sh"
spec=$repository/openapi/openapi.json

# Usage: generate COMMAND... Fails on any warning but the two that docs/clients.md explains.
generate() {
    "$@" >"$scratch/generator.log" 2>&1 || fail "$1 failed: $(cat "$scratch/generator.log")"
    if grep -vE 'writing file|3\.1 support is still in beta|Failed to get the schema name: null$' \
        "$scratch/generator.log" | grep -iE 'warn|error|skip|⚠|✘'; then
        fail "$1 gave the warnings above"
    fi
}

cd "$scratch"
generate openapi-python-client generate --path "$spec" --output-path httpx-client --fail-on-warning
generate openapi-generator-cli generate -i "$spec" -g python -o urllib3-client --package-name subspace_codes_sdk
generate openapi-typescript "$spec" --output schema.d.ts

start_service "$E2E_BINARY"
PYTHONPATH=$scratch/httpx-client:$scratch/urllib3-client run_pytest "$repository/tests/e2e/clients"

cp "$repository/tests/e2e/clients/openapi-typescript.mts" "$spec" .
ln -s "$tools/node/node_modules" .
tsc --strict --module nodenext --target es2022 openapi-typescript.mts
node --test-reporter=spec openapi-typescript.mjs
stop_service
