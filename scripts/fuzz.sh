#!/usr/bin/env bash
# Fuzzes every decoder and every round trip, under AddressSanitizer and with overflow checks and debug assertions.
# Usage: fuzz.sh SECONDS_EACH JOBS [PATTERN]. The pattern picks subjects.
# It needs wordpack on PATH, a nightly Rust and cargo-fuzz.

set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?seconds for each subject} jobs=${2:?subjects at a time}
work=$PWD/target/fuzz

decoders=({text,words,lz78,records,recoded,lz77,mixing,mixed-records,columns,base64,ranked-lz77,gathered,copies,short}-block)
decoders+=(frame far-frame lzw z huffman mtf lz78-tags lz78-bits codes)
round_trips=(level-{1,3,6,7,9} dealt large far words lz78 lzw z huffman mtf lz78-tags lz78-bits codes)

# Prints the plain length in three bytes and the payload of a .wpk file of one block.
# A second argument says how much longer its start is than that of version 1.
bare_block() {
    local header plain coded
    read -r _ _ coded plain _ < <(wordpack -l "$1" | sed -n 2p)
    for ((header = 1; plain >> 7 * header; header++)); do :; done
    coded=$((coded - 12 - ${2:-0} - 2 * header))
    printf '%b' "$(printf '\\x%02x' $((plain & 255)) $((plain >> 8 & 255)) $((plain >> 16)))"
    head -c -$((1 + header)) "$1" | tail -c $((coded - (coded > 128 ? (coded > 16385 ? 3 : 2) : 1)))
}

seed() {
    local target=$1 subject=$2 corpus=$work/corpus/$1-$2 text=testdata/examples/lighthouse.txt
    mkdir -p "$corpus"
    case $target-$subject in
    messages-dictionary) wordpack --train -c "$text" | head -c -4 | tail -c +6 >"$corpus/trained" ;;
    messages-*) cp testdata/examples/* "$corpus" ;;
    *-short-block) { printf '\144\0\0' && head -c 100 "$text" | wordpack | tail -c +9; } >"$corpus/start" ;;
    round_trip-*)
        cp testdata/examples/* "$corpus"
        for mark in F0 FF; do { printf '%b' "\\x$mark" && cat "$text"; } >"$corpus/grown-$mark"; done
        for sample in testdata/wpk-v*-methods-*/good-*.wpk; do
            wordpack -dc --length 20K "$sample" >"$corpus/${sample##*/}"
        done
        ;;
    records-*)
        for ((shape = 0; shape < 92; shape++)); do
            printf '%b' "$(printf '\\x%02x' "$shape" 1 $((shape % 9 ? 60 : 250)) 9 9 $((shape % 3 * 50)))" >"$corpus/$shape"
        done
        ;;
    parts-*)
        for byte in 0 1 2 3; do printf '%b' "\x0$byte\x2$byte\x4$byte\x0$byte\x0$byte\x06" >"$corpus/$byte"; done
        ;;
    c_streams-*) for file in testdata/examples/*; do { printf '\2\0\6\7\1\1\77\77\0' && cat "$file"; } >"$corpus/${file##*/}"; done ;;
    *-copies-block)
        sed '9s/.*/Another line./' "$text" | wordpack --patch-from "$text" >"$work/patch.wpk"
        bare_block "$work/patch.wpk" 28 >"$corpus/patch"
        ;;
    *-far-frame)
        cat "$text" "$text" | wordpack --long=64K --block-size 600 >"$corpus/long"
        sed '9s/.*/Another line./' "$text" | wordpack --patch-from "$text" --long=1K --block-size 600 >"$corpus/patch"
        ;;
    *-block)
        for sample in testdata/wpk-v*/good-"${subject%-block}"*.wpk; do
            bare_block "$sample" >"$corpus/${sample##*/}"
        done
        ;;
    *-frame) cp testdata/wpk-v1/good-{empty,stored,blocks,frames}.wpk testdata/errors/*.wpk "$corpus" ;;
    *-codes) wordpack -f --codes "$corpus/codes" "$text" >/dev/null && cp testdata/errors/*.codes "$corpus" ;;
    *)
        wordpack -s "$subject" <"$text" >"$corpus/short"
        wordpack -dc testdata/wpk-v1/good-text-wrapped.wpk | wordpack -q -s "$subject" >"$corpus/long"
        ;;
    esac
}

fuzz() {
    local target=$1 subject=$2 log=$work/$1-$2.log
    SUBJECT=$subject "$work/$host/release/$target" "$work/corpus/$target-$subject" -max_total_time="$seconds" \
        -entropic_scale_per_exec_time=1 -timeout=30 -malloc_limit_mb=512 \
        -artifact_prefix="$work/finding-$target-$subject-" >"$log" 2>&1 || {
        echo "$target $subject: FAILED, see $log"
        return 1
    }
    echo "$target $subject: $(tail -n 1 "$log")"
}

host=$(rustc -vV | sed -n 's/^host: //p')
cargo +nightly fuzz build --fuzz-dir tests/fuzz/.crate --target-dir "$work" --release --debug-assertions
subjects=("${decoders[@]/#/decode }" "${round_trips[@]/#/round_trip }" records\ {1,3,6,7,8,9} parts\ {range,salvage})
subjects+=("c_streams all" messages\ {dictionary,run,training})
mapfile -t subjects < <(printf '%s\n' "${subjects[@]}" | grep -E "${3:-.}")
for subject in "${subjects[@]}"; do
    read -ra words <<<"$subject"
    seed "${words[@]}"
done
export -f fuzz
export work host seconds
printf '%s\n' "${subjects[@]}" | xargs -P "$jobs" -L 1 bash -c 'fuzz "$@"' fuzz
