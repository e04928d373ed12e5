#!/usr/bin/env bash
# Builds and runs probe.c with flags and processor names that users have. Usage: flags.sh FOLDER
set -euo pipefail

source=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
folder=$1
mkdir -p "$folder"

# Usage: probe COMPILER FLAGS [CMAKE OPTION]...
probe() {
    echo "flags: $*"
    rm -rf "$folder/build"
    cmake -S "$source" -B "$folder/build" -DLAMINA_COLUMN_ONLY=ON -DLAMINA_BUILD_TESTS=ON \
        -DCMAKE_Fortran_COMPILER=NOTFOUND -DLAMINA_INSTALL=OFF -DCMAKE_C_COMPILER="$1" \
        -DCMAKE_C_FLAGS_RELEASE="-O2 $2" "${@:3}" >/dev/null
    cmake --build "$folder/build" --target column_probe >/dev/null
    "$folder/build/bin/column_probe"
}

echo "add_compile_options(-Ofast -ffast-math)
add_link_options(-Ofast -ffast-math)" >"$folder/parent.cmake"
for compiler in gcc clang; do
    probe $compiler "-Ofast -march=native -ffp-contract=fast"
    probe $compiler "-funsafe-math-optimizations -ffinite-math-only" -DCMAKE_PROJECT_INCLUDE="$folder/parent.cmake"
done
if [[ $(uname -m) == x86_64 ]]; then
    probe gcc "-mfpmath=387 -mpc32 -fsingle-precision-constant"
    if grep -q avx2 /proc/cpuinfo; then
        probe gcc -mavx2 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=amd64
        probe clang -mavx2 -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=x64
    fi
fi
