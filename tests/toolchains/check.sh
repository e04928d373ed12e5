#!/usr/bin/env bash
# Builds and tests the column library with other toolchains, and compares their bits with GCC's.
# Usage: check.sh FOLDER quick|all. `quick` leaves out flang, Windows and GCC on the host, and
# optimizes less.
set -euo pipefail

source=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
folder=$1
options=(-DLAMINA_COLUMN_ONLY=ON -DLAMINA_BUILD_TESTS=ON -DLAMINA_WERROR=ON -DLAMINA_BUILD_FORTRAN=OFF)
flang=(-DLAMINA_BUILD_FORTRAN=ON -DCMAKE_Fortran_COMPILER=flang-new-19)
if [[ $2 == quick ]]; then
    options+=(-DCMAKE_C_FLAGS_RELEASE=-O1)
    flang=()
fi
emulator=(qemu-aarch64 -L /usr/aarch64-linux-gnu)

# Usage: check NAME [CMAKE OPTION]...
check() {
    local build=$folder/$1
    cmake -S "$source" -B "$build" --log-level=WARNING "${options[@]}" "${@:2}"
    cmake --build "$build" --parallel "$(nproc)"
    LAMINA_TEST_COLUMNS=500 ctest --test-dir "$build" --output-on-failure --parallel "$(nproc)"
}

bits=tests/column/column_bits

check_windows() {
    local -x WINEPREFIX=$folder/wine WINEPATH=$folder/windows/bin WINEDEBUG=-all
    local -x WINEDLLOVERRIDES="mscoree,mshtml=" # or Wine offers to download them
    wineboot --init
    check windows -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc -DCMAKE_SYSTEM_NAME=Windows \
        -DCMAKE_CROSSCOMPILING_EMULATOR=wine
    diff <("$folder/clang/$bits") <(wine "$folder/windows/$bits.exe" | tr -d '\r')
    wineserver --wait
}

"$source/tests/toolchains/flags.sh" "$folder/flags"
check clang -DCMAKE_C_COMPILER=clang "${flang[@]}"
check arm -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_SYSTEM_NAME=Linux -DLAMINA_COLUMN_STATIC=ON \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64 "-DCMAKE_CROSSCOMPILING_EMULATOR=$(IFS=';' && echo "${emulator[*]}")" \
    -DCMAKE_C_FLAGS=-ffast-math
diff <("$folder/clang/$bits") <("${emulator[@]}" "$folder/arm/$bits")
if [[ $2 != quick ]]; then
    check gcc -DCMAKE_C_COMPILER=gcc
    check fast -DCMAKE_C_COMPILER=gcc -DCMAKE_C_FLAGS_RELEASE="-Ofast -march=native -mno-fma -flto=auto"
    diff <("$folder/gcc/$bits") <("$folder/clang/$bits")
    diff <("$folder/gcc/$bits") <("$folder/fast/$bits")
    check_windows
fi
fused=$(aarch64-linux-gnu-objdump -d "$folder/arm/$bits" | grep -c 'fmla.*\.2d')
echo "toolchains: the same bits; the ARM build has $fused NEON multiply-adds"
