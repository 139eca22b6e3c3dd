#!/usr/bin/env bash
# Usage: base.sh NAME. Makes a stand-in for the Dockerfile's build image without an image registry:
# a minimal Debian with this machine's Rust toolchain and its downloaded crates.
# shellcheck source=tests/e2e/common.sh
source "$(dirname "$0")/../common.sh"

debian=$tools/debian
if [[ ! -d $debian ]]; then
    debootstrap --variant=minbase --include=gcc,libc6-dev bookworm "$scratch/debian" >/dev/null
    mv "$scratch/debian" "$debian"
fi
cargo fetch --locked --quiet

container=$(buildah from scratch)
root=$(buildah mount "$container")
cp -a "$debian/." "$root"
cp -a "$(rustc --print sysroot)"/{bin,lib} "$root/usr/local/"
mkdir "$root/usr/local/cargo" "$root/usr/local/cargo/registry"
cp -a "${CARGO_HOME:-$HOME/.cargo}"/registry/{cache,index} "$root/usr/local/cargo/registry/"
buildah config --env CARGO_HOME=/usr/local/cargo --env CARGO_NET_OFFLINE=true \
    --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
buildah commit --quiet --rm "$container" "$1" >/dev/null
