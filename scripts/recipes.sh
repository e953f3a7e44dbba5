#!/usr/bin/env bash
# Runs each recipe of docs/other-tools.md, as it stands there, with the real tool and the programs on PATH.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
require wordpack wpkcat wpkgrep less rg git tar logrotate file gzip xz zstd bzip2 bzip3 lz4 lzip lzop zip unzip brotli
root=$(realpath "$(dirname "$0")/..")

# Prints the code under that heading.
recipe() { sed -n "/^#\+ $1\$/,/^\`\`\`\$/p" "$root/docs/other-tools.md" | sed '1,/^```/d; $d'; }

# prints HEADING WORDS [COMMAND]: the recipe, and then the command, succeed and print the words.
prints() {
    local output
    output=$(bash -ec "$(recipe "$1"; echo "${3:-}")") && echo "$output" && grep -qF -- "$2" <<<"$output"
}

export HOME=$scratch/home GIT_CONFIG_NOSYSTEM=1
mkdir -p "$HOME/logs" && cd "$HOME" || exit
{ seq 5000 && echo 'a timeout'; } | tee logs/app.log | wordpack >app.log.wpk
cp "$root/scripts/wordpack.magic" .

check prints 'With other tools' '5001:a timeout'
check prints less 'a timeout'
# A plain file must be opened by less itself, which the recipe's status 1 asks for.
# shellcheck disable=SC2016 # The recipe's shell expands it.
check prints less 'left alone' 'filter=${LESSOPEN#||}; sh -c "${filter/\%s/logs/app.log}" || echo left alone'
check prints ripgrep 'app.log.wpk:a timeout'
check prints tar logs/app.log
check prints file 'wordpack compressed data, version 1, text stage'
git init -q . && git add app.log.wpk && echo 'one more' | wordpack >>app.log.wpk
check prints 'git diff' '+one more' 'git diff'

chmod 755 logs && cp logs/app.log expected
programs=$(dirname "$(command -v wordpack)")
printf '%s {\nrotate 1\nmail root\n%s\n}\n' "$PWD/logs/app.log" "$(recipe logrotate | sed "s|/usr/local/bin|$programs|")" >rules
printf '#!/bin/sh\ncat >%s/mailed\n' "$PWD" >mailer
chmod 644 rules && chmod 755 mailer
check logrotate --force --state state rules
check turns logs/app.log.1.wpk expected wordpack -d
echo 'a new day' >logs/app.log
check logrotate --force --state state --mail "$PWD/mailer" rules
check cmp mailed expected

skippable() { printf '\x5E\x2A\x4D\x18\x01\0\0\0!' && zstd "$@"; }
zipped() { zip -q; }
for program in gzip xz lzma zstd skippable bzip2 bzip3 lz4 'lz4 -ql' lzip lzop zipped brotli; do
    other=other.${program:0:2}
    $program -c <expected >"$other"
    wordpack -f "$other"
    check turns /dev/null expected wpkcat "$other"
    check test "$(wpkgrep -hc 00 "$other" "$other.wpk" | uniq)" = "$(grep -c 00 expected)"
    truncate -s -20 "$other"
    check refuses /dev/null "$other" wpkcat "$other"
done
zstd --long=31 <expected >wide
check refuses wide --long=31 wpkcat
finish
