#!/usr/bin/env bash
# Runs each recipe of the manual, as it stands there, with the real tool and the programs on PATH.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
require wordpack wpkcat wpkgrep less rg git tar logrotate file gzip xz zstd bzip2 bzip3 lz4 lzip lzop zip unzip brotli parallel
root=$(realpath "$(dirname "$0")/..")

# Prints the code under that heading.
recipe() { sed -n "/^#\+ $1\$/,/^\`\`\`\$/p" "$root"/docs/{usage,other-tools}.md | sed '1,/^```/d; $d'; }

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
printf '%s {\nrotate 2\nmail root\n%s\n}\n' "$PWD/logs/app.log" "$(recipe logrotate | sed "s|/usr/local/bin|$programs|")" >rules
printf '#!/bin/sh\ncat >%s/mailed\n' "$PWD" >mailer
chmod 644 rules && chmod 755 mailer
check logrotate --force --state state rules
echo 'a late line' | tee -a expected >>logs/app.log.1
echo 'a new day' >logs/app.log
check logrotate --force --state state rules
check turns logs/app.log.2.wpk expected wordpack -d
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
for program in gzip bzip2 lzip; do
    $program -c <expected >one
    cat expected expected >twice
    { cat one one && head -c 3000 /dev/zero; } >padded
    { cat one && head -c 512 /dev/zero && tail -c +513 one; } >zeroed
    { cat one && echo junk; } >junk
    check turns padded twice wpkcat
    for damaged in zeroed junk; do
        check refuses $damaged garbage wpkcat
        check cmp expected <(wpkcat $damaged)
    done
done

mkdir members && cd members && touch empty || exit
echo one | gzip >a.gz && echo two >'b c' && echo three | wordpack >d.wpk && echo four | zip -q e.zip - && echo five | xz >f
zip -qr ../members.zip a.gz empty 'b c' d.wpk e.zip f && cd .. && printf '%s\n' one two three four five >all || exit
check turns members.zip all wpkcat
check test "$(wordpack <members.zip | wpkgrep -n four)" = 4:four
truncate -s -3 members/d.wpk && (cd members && zip -q ../members.zip d.wpk)
check refuses members.zip truncated wpkcat

zstd --long=31 <expected >wide
check refuses wide --long=31 wpkcat

machines=$(recipe 'Many machines' | sed 's/ -S host1,host2//; s/16M/9K/')
cp expected dump.txt
check eval "! { ${machines/wordpack/false}; } && [[ ! -e dump.txt.wpk ]]"
check eval "$machines"
check turns dump.txt.wpk expected wordpack -d

# Two weeks of backups from Monday, 4 January 2027. The dump that should open the second week dies.
mkdir stand-ins
cat >stand-ins/date <<END
#!/bin/sh
exec $(command -v date) -d "2027-01-\$DAY" "\$@"
END
cat >stand-ins/pg_dump <<'END'
#!/bin/sh
seq 50000 | sed "${DAY}00s/$/ changed/"
[ "$DAY" != 11 ]
END
cat >stand-ins/psql <<'END'
#!/bin/sh
cat "$2"
END
chmod +x stand-ins/*
on_day() { DAY=$1 PATH=$PWD/stand-ins:$PATH bash -c "$2"; }
fails() { ! "$@"; }
for day in {4..17}; do
    if [[ $day == 11 ]]; then check fails on_day "$day" "$(recipe 'Nightly backups')"; else check on_day "$day" "$(recipe 'Nightly backups')"; fi
done
check fails on_day 12 "$(recipe 'Nightly backups')"
check test "$(find backups -type f | wc -l) $(find backups -perm 600 -exec wordpack -l {} \; | grep -c reference)" = '13 11'
for day in {4..10} {12..17}; do
    restore=$(recipe 'Restoring a night' | sed "s/01-07/01-$(printf %02d "$day")/; s/week01/week0$((day < 11 ? 1 : 2))/")
    check cmp <(on_day "$day" pg_dump) <(on_day "$day" "rm -f db.sql; $restore")
done
finish
