#!/usr/bin/env bash
# Prints the built-in odds of the method for short text, from the small files of some Debian packages. They are part of the
# format, so this is for a later method, and to show where they came from. Usage: make.sh ODDS, where that is the program.

set -euo pipefail
export LC_ALL=C
odds=$(realpath "${1:?name the program that odds.rs builds}")
packages=(python3-django golang-1.19-src cmake-data ansible-core node-lodash php-twig ruby-rack r-base-core libgtk-3-dev)
packages+=(systemd shared-mime-info iso-codes texlive-latex-base lua-penlight octave-common nginx-common tzdata node-typescript)
# No kind of file counts for more than this many, by its suffix.
most=80

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
apt-get download -qq "${packages[@]}" >&2
for package in ./*.deb; do dpkg -x "$package" files; done
find files -type f -size +300c -size -20k -print0 | xargs -0 grep -lIZ . | xargs -0 sha1sum -z | tr '\0' '\n' | sort | uniq -w 40 |
    awk -v most="$most" '{ path = substr($0, 43); suffix = path; sub(/.*[.\/]/, "", suffix) } seen[suffix]++ < most { print path }' |
    xargs -d '\n' -s 1000000 -x "$odds"
