# shellcheck shell=bash
# What the shell suites share: a scratch folder, and checks that are counted.

set -uo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
passed=0
failed=0

# check COMMAND...: passes if the command succeeds.
check() {
    if "$@" >"$scratch/log" 2>&1; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        echo "FAILED: $*"
        head -n 10 "$scratch/log"
    fi
}

# turns INPUT EXPECTED COMMAND...: the filter succeeds and writes exactly EXPECTED.
turns() {
    local input=$1 expected=$2
    shift 2
    "$@" <"$input" | cmp - "$expected"
}

# refuses INPUT WORDS COMMAND...: the filter ends with status 1 and one line that holds WORDS.
refuses() {
    local input=$1 words=$2 status=0
    shift 2
    "$@" <"$input" >/dev/null 2>"$scratch/message" || status=$?
    cat "$scratch/message"
    [[ $status == 1 && $(wc -l <"$scratch/message") == 1 ]] && grep -qF -- "$words" "$scratch/message"
}

# restores FILE OPTION...: the file survives a pipe through wordpack and back. What was between stays in $scratch/coded.
restores() {
    local file=$1
    shift
    # shellcheck disable=SC2094 # Both ends only read the file.
    wordpack "$@" <"$file" | tee "$scratch/coded" | wordpack -d "$@" | cmp - "$file"
}

# size INPUT COMMAND...: prints how many bytes the filter writes, or a word that no comparison takes.
size() {
    local input=$1 bytes
    shift
    if bytes=$("$@" <"$input" | wc -c); then echo "$bytes"; else echo failed; fi
}

# require PROGRAM...: stops the suite unless all are installed.
require() {
    for program; do
        command -v "$program" >/dev/null || {
            echo "$program is needed; docs/architecture.md lists the packages" >&2
            exit 1
        }
    done
}

finish() {
    echo "$passed passed, $failed failed"
    [[ $failed == 0 && $passed != 0 ]]
}
