#!/usr/bin/env bash
# Pipes 5 GiB through each main stage of the wordpack on PATH and back. It checks the bytes, the counts, and
# that the peak memory is at most half as much again as for 512 MiB: with two threads it takes a few GiB to level
# off. huffman spools all of it in TMPDIR.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
set -e
cd "$(dirname "$0")/.."
require wordpack time
huge=$((5 << 30))

# A block's worth of text in which nothing long repeats: the words of the docs, shuffled.
cat README.md docs/*.md | tr -s '[:space:]' '\n' | shuf -r -n 3000000 | fmt -w 72 >"$scratch/text"
# text BYTES
text() { { while cat "$scratch/text"; do :; done || :; } | head -c "$1"; }

# passes STAGE BYTES: the text comes back, and both ends count it. The peaks in KiB go to files named after BYTES.
passes() {
    local stage=$1 bytes=$2
    text "$bytes" |
        command time -f %M -o "$scratch/encode-$bytes" wordpack -v -T2 -s "$stage" 2>"$scratch/encoded" |
        command time -f %M -o "$scratch/decode-$bytes" wordpack -v -T2 -s "$stage" -d 2>"$scratch/decoded" |
        cmp - <(text "$bytes") &&
        grep -F ": $bytes -> " "$scratch/encoded" && grep -F " -> $bytes bytes" "$scratch/decoded"
}

# The closing line of mtf leaves line ends out of its count.
mtf_counts() {
    text "$huge" | wordpack -s mtf | tail -n 1 | grep -F " $(text "$huge" | tr -d '\r\n' | wc -c) bytes;"
}

for stage in text words lz78 lzw huffman mtf z; do
    check passes "$stage" $((huge / 10))
    check passes "$stage" "$huge"
    for direction in encode decode; do
        small=$(<"$scratch/$direction-$((huge / 10))") large=$(<"$scratch/$direction-$huge")
        echo "$stage $direction: $((small >> 10)) MiB for 512 MiB, $((large >> 10)) MiB for 5 GiB"
        check test "$large" -le $((small + small / 2 + 1024))
    done
done
check mtf_counts
finish
