#!/usr/bin/env bash
# Builds and runs the manual's programs outside the checkout. Usage: check.sh WAY SOURCE BUILD
set -euo pipefail

way=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Each C or Fortran block of the manual becomes docs/PAGE-N.c or .f90.
extract_programs() {
    mkdir docs host
    awk '/^```/ { out = "" }
         out { print > out }
         /^```(c|fortran)$/ {
             page = FILENAME; sub(/.*\//, "", page); sub(/\.md$/, "", page)
             out = "docs/" page "-" ++count[page] ($0 == "```c" ? ".c" : ".f90")
         }' "$source/README.md" "$source"/docs/*.md
    cp "$source/tests/install/CMakeLists.txt" host
    cp docs/README-1.c host/C.c
    cp docs/README-1.c host/CXX.cpp
    cp docs/fortran-1.f90 host/Fortran.f90
}

build_host() {
    local languages=$1
    shift
    cmake -S host -B "host-$languages" -DHOST_LANGUAGES="${languages//+/;}" --log-level=WARNING "$@"
    cmake --build "host-$languages" --parallel 2
    ctest --test-dir "host-$languages" --output-on-failure --no-tests=error
}

run_through_pkg_config() {
    local program flags
    for program in "$work"/docs/* "$work/host/CXX.cpp"; do
        echo "$program"
        read -ra flags < <(pkg-config --cflags --libs lamina-bmi)
        case $program in
        *.c) cc -Wall -Wextra -Werror "$program" "${flags[@]}" -lm -o program ;;
        *.cpp) c++ -Wall -Werror "$program" "${flags[@]}" -o program ;;
        *.f90)
            read -ra flags < <(pkg-config --cflags --libs lamina-fortran)
            gfortran -std=f2008 -Wall -Werror -fcheck=all -ffpe-trap=invalid,zero,overflow \
                "$program" "${flags[@]}" -o program
            ;;
        esac
        (cd prefix/share/lamina && LD_LIBRARY_PATH=$libraries "$work/program")
    done
}

case $way in
package)
    extract_programs
    cmake --install "$build" --prefix first >/dev/null
    mv first prefix # an installation can be moved
    libraries=$(dirname "$(find "$work/prefix" -name liblamina.so.0)")
    if nm -D --defined-only "$libraries/liblamina.so" | grep -v ' lamina_'; then
        echo "the library exports these foreign names" >&2
        exit 1
    fi
    prefix/bin/lamina run prefix/share/lamina/chute.yaml
    CXX=false build_host C -DCMAKE_PREFIX_PATH="$work/prefix"
    build_host CXX -DCMAKE_PREFIX_PATH="$work/prefix"
    CXX=false build_host Fortran -DCMAKE_PREFIX_PATH="$work/prefix"
    PKG_CONFIG_PATH=$libraries/pkgconfig run_through_pkg_config
    ;;
fetch)
    extract_programs
    git init --quiet --initial-branch main lamina
    cp -r "$source"/{CMakeLists.txt,adapters,component,include} lamina
    git -C lamina add .
    git -C lamina -c user.name=test -c user.email=test@localhost commit --quiet --message Copy
    build_host C+CXX+Fortran -DLAMINA_URL="file://$work/lamina"
    ;;
deb)
    cpack --config "$build/CPackConfig.cmake" -B "$work"
    depends=$(dpkg-deb --field lamina_*.deb Depends)
    echo "$depends"
    for package in libtrilinos-ifpack2 libyaml libnetcdf libgfortran libopenmpi-dev; do
        [[ $depends == *"$package"* ]]
    done
    dpkg-deb --extract lamina_*.deb root
    root/usr/bin/lamina run root/usr/share/lamina/chute.yaml
    ;;
*) exit 2 ;;
esac
