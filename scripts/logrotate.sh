#!/usr/bin/env bash
# Has the real logrotate compress a log that is being appended to, with the wordpack on PATH.
# Lines may be missing only if wordpack has said so, or if logrotate itself dropped them.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/check.sh"
set -e
require wordpack logrotate

# Appends numbered lines until it is told to stop, and reopens its log on SIGUSR1. Under nohup it could not trap SIGHUP.
daemon() {
    local number=0
    trap 'exec >>app.log' USR1
    exec >>app.log
    until [[ -e stop ]]; do
        number=$((number + 1))
        echo "$number GET /item/$RANDOM"
    done
    echo "$number" >count
}

# rotates DIRECTIVE...: runs three rotations beside the daemon, and leaves the numbers that survive in `kept`.
rotates() {
    cd "$(mktemp -dp "$scratch")"
    printf '%s\n' "$PWD/app.log {" 'rotate 9' compress "compresscmd $(command -v wordpack)" 'compressext .wpk' "$@" '}' >conf
    daemon &
    export daemon_pid=$!
    for _ in 1 2 3; do
        sleep 0.5
        logrotate --force --state state conf 2>>said || break
    done
    touch stop
    wait "$daemon_pid"
    shopt -s nullglob
    wordpack -dcf app.log.{3,2,1}* app.log | cut -d ' ' -f 1 >kept
}

loses_nothing() (
    rotates "$@" && [[ ! -s said ]] && seq "$(<count)" | cmp - kept
)

# The daemon writes on to the rotated file, which logrotate removes.
announces_its_loss() (
    rotates create && grep 'grew while it was being read' said && seq "$(wc -l <kept)" | cmp - kept
)

# logrotate drops what comes between its copy and its truncation. Each copy must be whole.
keeps_every_copy() (
    # shellcheck disable=SC2016 # logrotate's shell expands it.
    rotates copytruncate postrotate 'cat "$2" >>"${1%/*}/copies"' endscript &&
        [[ ! -s said && -s copies ]] && wordpack -dc app.log.{3,2,1}.wpk | cmp - copies
)

# shellcheck disable=SC2016
check loses_nothing create delaycompress postrotate 'kill -USR1 $daemon_pid' endscript
check announces_its_loss
check keeps_every_copy
finish
