#!/usr/bin/env bash
# Checks the programs on PATH against files that other programs wrote, and against those programs.
# Usage: conformance.sh DATA_FOLDER

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
shopt -s failglob
set -e

data=${1:?usage: conformance.sh DATA_FOLDER}
for folder in corpus huffman kinds lz78 lzw mtf records words z; do
    [[ -d $data/$folder ]] || {
        echo "$data/$folder is missing; pass the folder as: make conformance DATA=FOLDER" >&2
        exit 1
    }
done
require wordpack proj1 gzip compress bzip2 bzip3 xz zstd tar parallel dot
book=$data/corpus/prose/war-and-peace.txt

both_ways() {
    local plain=$1 coded=$2
    shift 2
    check turns "$plain" "$coded" wordpack "$@"
    check turns "$coded" "$plain" wordpack -d "$@"
}

check_lzw() {
    for coded in "$data"/lzw/*.zzz; do
        local plain=${coded%.zzz}
        [[ $coded != *war-and-peace* ]] || plain=$book
        both_ways "$plain" "$coded" -s lzw
    done
}

figures() { { wordpack -q --stats "$@" >/dev/null; } 2>&1; }

check_lz78() {
    for bits in "$data"/lz78/*.bits; do
        local plain=${bits%.bits}
        check turns "$plain" <(tr -d '\r' <"$plain.tags") wordpack -s lz78-tags
        check turns "$plain.tags" "$plain" wordpack -d -s lz78-tags
        check turns "$plain" "$bits" wordpack -s lz78-bits
        check turns "$plain" "$plain.stats" figures -s lz78-tags
        check turns "$plain" "$plain.stats" figures -s lz78-bits
        if [[ $plain == */ambiguous-width* ]]; then
            check refuses "$bits" --index-bits wordpack -d -s lz78-bits
            check turns "$bits" "$plain" wordpack -d -s lz78-bits --index-bits "${plain##*width}"
        else
            check turns "$bits" "$plain" wordpack -d -s lz78-bits
        fi
    done
}

# Prints the length of what follows the header of the .hzip data on standard input.
payload_length() {
    od -An -v -tu1 | awk '{ for (i = 1; i <= NF; i++) byte[n++] = $i }
        END { at = 12; for (s = byte[10] * 256 + byte[11]; s > 0; s--) at += 2 + int((byte[at + 1] + 7) / 8); print n - at }'
}

check_huffman() {
    for coded in "$data"/huffman/*.hzip; do
        local plain=${coded%.hzip}
        if [[ $coded == */bad-* ]]; then
            check refuses "$coded" huffman wordpack -d -s huffman
            continue
        fi
        check turns "$coded" "$plain" wordpack -d -s huffman
        check restores "$plain" -s huffman
        [[ $plain == */single ]] ||
            check test "$(wordpack -s huffman <"$plain" | payload_length)" -eq "$(payload_length <"$coded")"
    done
}

check_words() {
    local words=$data/words
    check wordpack -s words --codes "$scratch/codes" -o "$scratch/data" "$book"
    check cmp "$scratch/codes" "$words/codes.txt"
    check turns "$scratch/data" "$words/compressed.txt" head -c -1
    check turns "$scratch/data" "$book" wordpack -d -s words --codes "$scratch/codes"
    check turns "$words/compressed.txt" <(head -c -1 "$book") wordpack -d -s words --codes "$words/codes.txt"
    check turns "$words/map-layout-compressed.txt" <(cat "$book" && printf '\r') \
        wordpack -d -s words --codes "$words/map-layout-codes.txt"
    check diff <(figures -s words <"$book" | head -n 10) <(tr -d '\r' <"$words/trace.txt" | head -n 10)
    check test "$(size "$book" wordpack -s words)" -le 1110000
}

check_mtf() {
    local mtf=$data/mtf
    for coded in "$mtf"/*.mtf; do
        both_ways "${coded%.mtf}" "$coded" -s mtf
        check turns "${coded%.mtf}" "$coded" proj1
        check turns "$coded" "${coded%.mtf}" proj1
    done
    check turns "$mtf/dialects/one-space.mtf" "$mtf/small" proj1
    check turns "$mtf/dialects/other-counts.mtf" "$mtf/medium" proj1
    check turns "$mtf/dialects/crlf.mtf" <(sed 's/$/\r/' "$mtf/medium") proj1
    check turns "$mtf/dialects/unended-last-line.mtf" "$mtf/large" proj1
    check refuses "$mtf/dialects/bad-no-statistics-line.mtf" "closing line" proj1
    check wordpack --compare "$mtf"/input{1..10}
}

check_z() {
    check turns "$data/z/nine-bit/alice.Z" "$data/z/nine-bit/alice" wordpack -d
    for coded in "$data"/z/*.Z; do
        check turns "$coded" <(gzip -d <"$coded") wordpack -d
    done
    for plain in "$data"/corpus/*/*; do
        for bits in {10..16}; do
            wordpack -s z -b "$bits" <"$plain" >"$scratch/ours.Z"
            check turns "$scratch/ours.Z" "$plain" gzip -d
            check turns "$scratch/ours.Z" "$plain" compress -d
            compress -f -b "$bits" <"$plain" >"$scratch/theirs.Z"
            check turns "$scratch/theirs.Z" "$plain" wordpack -d
            check test $((100 * $(wc -c <"$scratch/ours.Z"))) -le $((101 * $(wc -c <"$scratch/theirs.Z")))
        done
    done
}

# peer_size FILE COMMAND: what a slow peer makes of the file. It runs only if peer-sizes.tsv lacks that very file.
peer_size() {
    local words
    read -ra words <<<"$2"
    grep -F "$(cksum <"$1")"$'\t'"$2"$'\t' "$(dirname "$0")/peer-sizes.tsv" | cut -f 3 | grep . || size "$1" "${words[@]}"
}

check_corpus() {
    for plain in "$data"/corpus/*/*; do
        for stages in text words lz78 lzw huffman mtf mtf,huffman; do
            check restores "$plain" -s "$stages"
        done
        local ours
        ours=$(size "$plain" wordpack)
        check test "$ours" -le $((11 * $(size "$plain" gzip -6) / 10 + 32))
        if [[ $plain =~ /(prose|structured)/[^/]*$ && $(wc -c <"$plain") -gt 400000 ]]; then
            check test "$ours" -lt "$(peer_size "$plain" 'xz -9')"
            check test "$ours" -lt "$(peer_size "$plain" 'zstd -19')"
            check test "$ours" -lt "$(peer_size "$plain" 'bzip2 -9')"
        fi
    done
    local dickens=$data/corpus/prose/dickens.txt
    check test "$(size "$dickens" wordpack)" -le $((234 * $(wc -c <"$dickens") / 1000))
    check test "$(size "$dickens" wordpack -1)" -le $((255 * $(wc -c <"$dickens") / 1000))
    check test "$(size "$dickens" wordpack -9)" -le $((205 * $(wc -c <"$dickens") / 1000))
    check test "$(size "$book" wordpack)" -le $((224 * $(wc -c <"$book") / 1000))
    local facts=$data/corpus/structured/world192.txt
    check test "$(size "$facts" wordpack)" -le $((155 * $(wc -c <"$facts") / 1000))
}

coded_size() { wc -c <"$scratch/coded"; }

check_levels() {
    for plain in "$data"/{corpus,records}/*/*; do
        for pair in '-1:zstd -3' -9:bzip3; do
            check restores "$plain" "${pair%:*}"
            if [[ $plain != */binary/* && $(wc -c <"$plain") -gt 400000 ]]; then
                check test "$(coded_size)" -lt "$(peer_size "$plain" "${pair#*:}")"
            fi
        done
    done
}

check_records() {
    for plain in "$data"/records/*/*; do
        check restores "$plain"
        check test "$(coded_size)" -lt "$(peer_size "$plain" 'xz -9')"
        check restores "$plain" -3
        check test "$(coded_size)" -le $((101 * $(size "$plain" wordpack -1) / 100))
    done
}

# Each file, and the most that it may take in percent of what xz makes.
check_kinds() {
    for bound in borders.geojson:87 cities-indented.json:63 hibernate.log:48 printer.gcode:87 sensor.csv:76 \
        states.sql:86 units.ttl:76 weather-fixed-width.txt:71; do
        local plain=$data/kinds/${bound%:*} ours
        for level in -3 -8 -6; do check restores "$plain" "$level"; done
        ours=$(coded_size)
        check test $((100 * ours)) -le $((${bound#*:} * $(peer_size "$plain" 'xz -9')))
        check restores "$plain" -9
        check test "$(coded_size)" -le "$ours"
    done
}

in_pieces() { PARALLEL_HOME=$scratch parallel --will-cite --pipe --block 500k -k wordpack | wordpack -d; }
drawn() { wordpack --explain --format dot "$@" | dot -Tsvg | grep '</svg>'; }

check_other_programs() {
    check tar -I wordpack -cf "$scratch/archive.tar.wpk" -C "$data" mtf
    check tar -I wordpack -df "$scratch/archive.tar.wpk" -C "$data"
    check turns "$book" "$book" in_pieces
    check drawn -s huffman "$data/huffman/all256"
    check drawn -s words "$data/mtf/medium"
}

for part in lzw lz78 huffman words mtf z corpus levels records kinds other_programs; do
    echo "checking $part"
    "check_$part"
done
finish
