#!/usr/bin/env bash
# Prints the public interface, a name per line. Usage: interface.sh SOURCE BUILD [LIST]
# With LIST, fails if a line of it is gone. What is released stays: add to released.txt, never cut.
set -euo pipefail

source=$1 build=$2
lamina=$build/bin/lamina

members() { grep -o '"[a-z_0-9]*":' | tr -d '":' | sed "s/^/$1 /"; }

interface() {
    nm -D --defined-only "$build"/lib/liblamina{,_bmi}.so | awk '$3 ~ /lamina/ { print "function", $3 }'
    grep -oh 'LAMINA_[A-Z_0-9]* = -\?[0-9]*' "$source"/include/lamina{,_column}.h | sed 's/^/constant /'
    nm -D --defined-only "$build/lib/liblamina_column.so" | awk '{ print "column function", $3 }'
    grep -o 'X([a-z_0-9]*)' "$build/adapters/fortran/keywords.h" | tr -d 'X()' | sed 's/^/keyword /'
    "$build/bin/docs_keys" | awk -F '`' '/^## / { table = substr($0, 4) "." }
        /^\| `/ { print "key", table $2; split($0, cells, "|")
                  for (n = split(cells[3], choices, "`") - 1; n > 1; n -= 2) print "key", table $2, choices[n] }'
    "$lamina" --help | grep -oE -- '--[a-z]+|^  [a-z]+ ' | tr -d ' ' | sed 's/^/word /'
    "$lamina" run "$source/config/chute.yaml" --json --set case.time.count=1 | members run
    "$lamina" converge "$source/config/chute.yaml" --json --set case.time.count=1 | members converge
    for section in case case.mesh case.mesh.rectangle case.time; do
        { "$lamina" run "$source/config/estuary.yaml" --set "$section.no_such_word=1" 2>&1 || true; } |
            sed 's/.*: //' | tr -d ' ' | tr ',' '\n' | sed "s/^/key $section./"
    done
}

names=$(interface | LC_ALL=C sort -u)
if (($# < 3)); then
    echo "$names"
elif grep -Fxv -f <(echo "$names") "$3"; then
    echo "these released names are gone" >&2
    exit 1
fi
