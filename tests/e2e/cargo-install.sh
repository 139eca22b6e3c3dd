#!/usr/bin/env bash
# `cargo install` from the packaged crate and from a git URL, each run outside the checkout.
# The first is built to abort on a panic.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/common.sh"

# A copy of the release build saves compiling the dependencies again, and leaves the original alone.
export CARGO_TARGET_DIR=$scratch/target
mkdir "$CARGO_TARGET_DIR"
cp -a "$target/release" "$CARGO_TARGET_DIR/"
# Cargo could otherwise take the checkout's build for that of the sources under test.
cargo clean --quiet --release --package subspace-codes

# Usage: install_and_try NAME SOURCE...
install_and_try() {
    local root=$scratch/$1
    shift
    # Optimising the crate again would take minutes, and show nothing about its packaging.
    (cd "$scratch" && cargo install --quiet --locked --root "$root" "$@" \
        --config profile.release.package.subspace-codes.opt-level=0)
    # The binary must need no source file at run time.
    rm -rf "$scratch/source"
    start_service "$root/bin/subspace-codes"
    tests/e2e/smoke.sh "$E2E_URL"
}

get() { curl --silent --fail --noproxy '*' --max-time "$1" "$E2E_URL$2"; }

echo "from the package"
cargo package --quiet --locked --no-verify --allow-dirty
mkdir "$scratch/source"
tar -xf "$CARGO_TARGET_DIR"/package/subspace-codes-*.crate --strip-components 1 -C "$scratch/source"
RUSTC_WORKSPACE_WRAPPER=$repository/tests/e2e/abort-on-panic.sh install_and_try from-package --path "$scratch/source"

echo "with panic = abort, a client leaves"
! get 1 "/v1/codes/q65521-l128-m256-k64/simulation?trials=100000" || fail "the endless job ended"
sleep 1
[[ $(get 60 /metrics) == *$'\nsubspace_busy_threads '[1-9]* ]] || fail "the job does not run on"
tests/e2e/smoke.sh "$E2E_URL"
stop_service

echo "from git, as the README says"
read -ra arguments < <(sed -n 's/^cargo install --locked //p' README.md) || fail "the README has no such command"
install_and_try from-git "${arguments[@]/#URL/file://$repository}" --rev "$(git rev-parse HEAD)"
stop_service
