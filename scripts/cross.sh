#!/usr/bin/env bash
# Builds for aarch64, and checks under qemu that it agrees with the wordpack on PATH, to the byte.
# Needs qemu-user, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and `rustup target add aarch64-unknown-linux-gnu`.

set -euo pipefail
cd "$(dirname "$0")/.."

target=aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
# The samples are short: optimising more would take longer than it saves.
export CARGO_PROFILE_TEST_OPT_LEVEL=1 CARGO_PROFILE_TEST_LTO=off
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu

# The kernels against the portable ones. The coders on top of them are compared below.
cargo test --locked --target $target --config profile.test.package.wordpack.opt-level=0 --lib -- cpu::
cargo build --locked --target $target --profile test --bin wordpack
program=$(realpath "${CARGO_TARGET_DIR:-target}/$target/debug/wordpack")

# Each run takes all samples, since qemu translates the program anew for each.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/{native,emulated}
for sample in testdata/wpk-v*/good-*.wpk; do
    folder=${sample%/*}
    tee "$work/emulated/${folder##*/}-${sample##*/}" <"$sample" >"$work/native/${folder##*/}-${sample##*/}"
done
cd "$work"
both() {
    (cd native && wordpack -f "$@")
    (cd emulated && qemu-aarch64 "$program" -f "$@")
    diff -r native emulated
}
both -dr --rm .
mapfile -t plain < <(ls native)
for options in -1 -3 -6 -9 -swords -slz78 -smtf -shuffman -slzw -sz; do
    both "$options" "${plain[@]}"
done
echo "aarch64 reads ${#plain[@]} samples, and writes the same bytes for them"
