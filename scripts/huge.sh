#!/usr/bin/env bash
# Pipes 5 GiB through each main stage of the wordpack on PATH and back, and 5 GiB of log through two levels. It
# checks the bytes, the counts, and that the peak memory is at most half as much again as for 512 MiB: with two
# threads it takes a few GiB to level off. huffman spools all of it in TMPDIR.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
set -e
cd "$(dirname "$0")/.."
require wordpack time
huge=$((5 << 30))

# A block's worth of text in which nothing long repeats: the words of the docs, shuffled.
cat README.md docs/*.md | tr -s '[:space:]' '\n' | shuf -r -n 3000000 | fmt -w 72 >"$scratch/prose"
awk 'BEGIN { for (n = 0; n < 250000; n++) {
    second += int(1.3 * rand()); item = int(5000 * rand() * rand())
    printf "10.0.%d.%d [%02d:%02d:%02d] \"GET /items/%d\" %d %d trace=%04x%04x\n", 4 * rand(), 250 * rand() * rand(),
        second / 3600, second / 60 % 60, second % 60, item, item % 50 ? 200 : 404, item * 7 % 9000,
        65536 * rand(), 65536 * rand()
} }' >"$scratch/records"
# text BYTES: that much of the $kind in hand.
text() { { while cat "$scratch/$kind"; do :; done || :; } | head -c "$1"; }

# passes FLAG BYTES: the text comes back, and both ends count it. The peaks in KiB go to files named after BYTES.
passes() {
    local flag=$1 bytes=$2
    text "$bytes" |
        command time -f %M -o "$scratch/encode-$bytes" wordpack -v -T2 "$flag" 2>"$scratch/encoded" |
        command time -f %M -o "$scratch/decode-$bytes" wordpack -v -T2 "$flag" -d 2>"$scratch/decoded" |
        cmp - <(text "$bytes") &&
        grep -F ": $bytes -> " "$scratch/encoded" && grep -F " -> $bytes bytes" "$scratch/decoded"
}

# The closing line of mtf leaves line ends out of its count.
mtf_counts() {
    text "$huge" | wordpack -s mtf | tail -n 1 | grep -F " $(text "$huge" | tr -d '\r\n' | wc -c) bytes;"
}

for case in records:-6 records:-1 prose:-s{text,words,lz78,lzw,huffman,mtf,z}; do
    kind=${case%:*} flag=${case#*:}
    check passes "$flag" $((huge / 10))
    check passes "$flag" "$huge"
    for direction in encode decode; do
        small=$(<"$scratch/$direction-$((huge / 10))") large=$(<"$scratch/$direction-$huge")
        echo "$kind $flag $direction: $((small >> 10)) MiB for 512 MiB, $((large >> 10)) MiB for 5 GiB"
        check test "$large" -le $((small + small / 2 + 1024))
    done
done
check mtf_counts
finish
