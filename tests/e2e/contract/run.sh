#!/usr/bin/env bash
# Schemathesis against the OpenAPI file: no 5xx, and no response that differs from the file.
# E2E_EXAMPLES and E2E_SEED give a longer or another run.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/../common.sh"

# Lower limits keep each request far from the deadline, whose 503 would count as a failure.
start_service "$E2E_BINARY" --max-m 64 --max-trials 2000
cd "$scratch"
# The checks that expect a refusal or an acceptance do not apply: the service takes more forms than
# the file shows, and a schema cannot say which values make a code.
SCHEMATHESIS_HOOKS=$repository/tests/e2e/contract/hooks.py schemathesis run \
    "$repository/openapi/openapi.json" --url "$E2E_URL" \
    --checks not_a_server_error,status_code_conformance,content_type_conformance \
    --checks response_headers_conformance,response_schema_conformance \
    --checks unsupported_method,allow_header_conformance \
    --phases examples,coverage,fuzzing --max-examples "${E2E_EXAMPLES:-40}" --seed "${E2E_SEED:-1}" \
    --generation-database none --suppress-health-check all --request-timeout 60 --warnings off --no-color

# A run in which nearly everything is refused would prove little.
accepted=$(grep -c '"route":"/v1/codes/{code}/decode","status":200' service.log || true)
((accepted >= 5)) || fail "only $accepted generated requests reached the decoder"
accepted=$(grep -c '"route":"/v1/streams/decode","status":200' service.log || true)
((accepted >= 3)) || fail "only $accepted generated requests were decoded as streams"
stop_service
