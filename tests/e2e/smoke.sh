#!/usr/bin/env bash
# Usage: smoke.sh URL. The "hello" pipeline, and the files that must be inside the binary.
set -euo pipefail
url=$1
code=$url/v1/codes/q2-l8-m16-k4

call() { curl --silent --show-error --fail --max-time 60 --noproxy '*' "$@"; }

expect() {
    [[ $3 == *"$2"* ]] || { echo "e2e: $1 lacks $2: ${3:0:300}" >&2 && exit 1; }
}

decoding=$(call "$code/encode" -d '{"text":"hello"}' |
    call "$code/channel?erasures=2&errors=2" -d @- |
    call "$code/decode" -d @-)
expect "the decoding" '"text":"hello"' "$decoding"
expect /docs swagger-ui-bundle.js "$(call "$url/docs")"
expect "Swagger UI" SwaggerUIBundle "$(call "$url/docs/swagger-ui-bundle.js")"
expect /openapi.json decode_packets "$(call "$url/openapi.json")"
call "$url/" --output /dev/null
echo "the pipeline, /docs and / work"
