#!/usr/bin/env bash
# Runs the programs on PATH on testdata/ as a shell user would: with redirection, diff and pipes.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
shopt -s failglob
set -e
cd "$(dirname "$0")/../testdata"
require wordpack proj1 gzip diff

# writes INPUT EXPECTED COMMAND...: what the filter puts in a file is EXPECTED.
writes() {
    local input=$1 expected=$2
    shift 2
    "$@" <"$input" >"$scratch/output" && diff "$scratch/output" "$expected"
}

through_gzip() { wordpack "$@" | gzip | gzip -d | wordpack -d "$@"; }
mtf_through_gzip() { proj1 | gzip | gzip -d | proj1; }
z_to_gzip() { wordpack -s z "$@" | gzip -d; }

for pair in zzz:lzw Z:z hzip:huffman tags:lz78-tags bits:lz78-bits mtf:mtf; do
    for coded in examples/*."${pair%:*}"; do
        check writes "${coded%.*}" "$coded" wordpack -s "${pair#*:}"
        check writes "$coded" "${coded%.*}" wordpack -d -s "${pair#*:}"
        check writes /dev/null "${coded%.*}" wordpack -dc "$coded"
    done
done
for coded in examples/*.mtf; do
    check writes "${coded%.mtf}" "$coded" proj1
    check writes "$coded" "${coded%.mtf}" proj1
done

wordpack -dc wpk-v1/good-text-tabled.wpk >"$scratch/long"
for plain in examples/lighthouse.txt examples/empty wpk-v1/good-text-tabled.wpk "$scratch/long"; do
    for stages in text words lz78 lz78-tags lzw huffman mtf z mtf,huffman; do
        check writes "$plain" "$plain" through_gzip -s "$stages"
    done
    check writes "$plain" "$plain" mtf_through_gzip
    for bits in 10 12 16; do
        check writes "$plain" "$plain" z_to_gzip -b "$bits"
    done
done
finish
