#!/usr/bin/env bash
# Tests the installed C library as its users have it. Usage: run.sh DESTDIR LIBDIR, with wordpack on PATH.

# shellcheck source=scripts/check.sh
source "$(dirname "$0")/../../scripts/check.sh"
set -e
require wordpack cc c++ nm readelf pkg-config python3
c=$(cd "$(dirname "$0")/.." && pwd) lib=${1:?DESTDIR}${2:?LIBDIR}
export PKG_CONFIG_SYSROOT_DIR=$1 PKG_CONFIG_LIBDIR=$lib/pkgconfig
read -ra shared <<<"$(pkg-config --cflags --libs wordpack) -Wl,-rpath,$lib"
read -ra static <<<"$(pkg-config --cflags --libs --static wordpack) -static"
strict=(-Wall -Wextra -Werror -pedantic)
cd "$scratch"

# defines_what_is_declared LIBRARY [NM OPTION]
defines_what_is_declared() {
    diff <(nm --extern-only --defined-only "${@:2}" "$lib/$1" | awk 'NF == 3 { print $3 }' | sort) \
        <(cc -E -P "$lib/../include/wordpack.h" | grep -o 'wpk_[a-z_]*(' | tr -d '(' | sort)
}

passes() {
    cc -std=c99 "${strict[@]}" -g -fsanitize=address,undefined -fno-sanitize-recover=all -pthread -o "$1" "$c/tests/$1.c" \
        "${shared[@]}" && "./$1"
}

needs_the_soname() { readelf -d "$1" | grep -F '[libwordpack.so.0]'; }

check defines_what_is_declared libwordpack.so --dynamic
check defines_what_is_declared libwordpack.a
check test "wordpack $(pkg-config --modversion wordpack)" = "$(wordpack --version)"
for test in one_call streams messages guest; do check passes $test; done
# These count on the real stack, heap and loader, which AddressSanitizer replaces.
check cc -std=c99 "${strict[@]}" -pthread -o host "$c/tests/host.c" "${shared[@]}"
for case in stack memory signals cancel reference; do check ./host $case; done
check cc -std=c99 "${strict[@]}" -o reload "$c/tests/reload.c" -I"$lib/../include" -pthread -ldl
check ./reload "$lib/libwordpack.so.0"
check python3 "$c/tests/from_python.py" "$lib/libwordpack.so.0"

check cc -std=c99 "${strict[@]}" -o shared "$c/examples/filter.c" "${shared[@]}"
check cc -std=c99 "${strict[@]}" -o static "$c/examples/filter.c" "${static[@]}"
check c++ "${strict[@]}" -o as-c++ -x c++ "$c/examples/filter.c" "${shared[@]}"
check needs_the_soname shared
seq 100000 >plain
wordpack plain
head -c 20 plain.wpk >cut.wpk
for filter in shared static as-c++; do
    check turns plain plain.wpk "./$filter"
    check turns plain.wpk plain "./$filter" -d
    check refuses cut.wpk truncated "./$filter" -d
done
finish
