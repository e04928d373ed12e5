#!/usr/bin/env bash
# Builds and runs the manual's programs outside the checkout. Usage: check.sh WAY SOURCE BUILD [PYTHON]
set -euo pipefail

way=$1 source=$2 build=$3 python=${4:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Each whole program of the manual becomes docs/PAGE-N.c, .f90 or .py, and each case a .yaml.
extract_programs() {
    mkdir docs whole column
    awk 'BEGIN { ending["```c"] = ".c"; ending["```fortran"] = ".f90"; ending["```python"] = ".py"
                 ending["```yaml"] = ".yaml" }
         /^```/ { out = "" }
         out { print > out }
         $0 in ending {
             page = FILENAME; sub(/.*\//, "", page); sub(/\.md$/, "", page)
             out = "docs/" page "-" ++count[page $0] ending[$0]
         }' "$source/README.md" "$source"/docs/*.md
    tee whole/CMakeLists.txt <"$source/tests/install/CMakeLists.txt" >column/CMakeLists.txt
    tee whole/C.c <docs/README-1.c >whole/CXX.cpp
    tee column/C.c <docs/column-1.c >column/CXX.cpp
    cp docs/fortran-1.f90 whole/Fortran.f90
    cp docs/README-1.f90 column/Fortran.f90
}

make_repository() {
    git init --quiet --initial-branch main lamina
    cp -r "$source"/{CMakeLists.txt,pyproject.toml,adapters,component,include} lamina
    git -C lamina add .
    git -C lamina -c user.name=test -c user.email=test@localhost commit --quiet --message Copy
}

# Usage: run_host FOLDER LANGUAGE+LANGUAGE [CMAKE OPTION]... The programs run where they are installed.
run_host() {
    local name=$1-$2 program
    cmake -S "$1" -B "$name" -DHOST_LANGUAGES="${2//+/;}" --log-level=WARNING "${@:3}"
    cmake --build "$name" --parallel 2
    cmake --install "$name" --prefix "$name-installed" >/dev/null
    rm -r "$name"
    for program in "$name-installed"/bin/host_*; do
        "$program"
    done
}

needs_nothing_else() {
    if ldd "$@" | grep -E 'mpi|yaml|trilinos|stdc'; then
        echo "the column library has brought these with it" >&2
        exit 1
    fi
}

run_through_pkg_config() {
    local program package flags
    for program in "$work"/docs/*.{c,f90} "$work/whole/CXX.cpp"; do
        echo "$program"
        package=lamina-column
        grep -q lamina_column "$program" || package=lamina
        case $program in
        *.f90) package+=-fortran ;;
        */bmi-*) package+=-bmi ;;
        esac
        read -ra flags < <(pkg-config --cflags --libs "$package")
        case $program in
        *.c) cc -Wall -Wextra -Werror "$program" "${flags[@]}" -lm -o program ;;
        *.cpp) c++ -Wall -Werror "$program" "${flags[@]}" -o program ;;
        *.f90)
            gfortran -std=f2008 -Wall -Werror -fcheck=all -ffpe-trap=invalid,zero,overflow \
                "$program" "${flags[@]}" -o program
            ;;
        esac
        (cd prefix/share/lamina && "$work/program")
    done
}

check_package() {
    local libraries language case
    cmake --install "$build" --prefix first >/dev/null
    mv first prefix # an installation can be moved
    libraries=$(dirname "$(find "$work/prefix" -name liblamina.so.0)")
    if nm -D --defined-only "$libraries"/liblamina{,_column}.so | grep ' . ' | grep -v ' lamina_'; then
        echo "the libraries export these foreign names" >&2
        exit 1
    fi
    for case in prefix/share/lamina/chute.yaml $(grep -l '^case:' docs/*.yaml); do
        prefix/bin/lamina run "$case"
    done
    run_host whole CXX -DCMAKE_PREFIX_PATH="$work/prefix"
    for language in C Fortran; do
        CXX=false run_host whole $language -DCMAKE_PREFIX_PATH="$work/prefix"
        CXX=false run_host column $language -DCMAKE_PREFIX_PATH="$work/prefix" \
            -DLAMINA_COLUMN_ONLY=ON -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON
    done
    needs_nothing_else column-*-installed/bin/*
    PKG_CONFIG_PATH=$libraries/pkgconfig run_through_pkg_config
}

check_deb() {
    local depends package
    cpack --config "$build/CPackConfig.cmake" -B "$work"
    depends=$(dpkg-deb --field lamina_*.deb Depends)
    echo "$depends"
    for package in libtrilinos-ifpack2 libyaml libnetcdf libudunits2-data libgfortran libopenmpi-dev; do
        [[ $depends == *"$package"* ]]
    done
    dpkg-deb --extract lamina_*.deb root
    root/usr/bin/lamina run root/usr/share/lamina/chute.yaml
}

check_python() {
    local program
    "$python" -m pip install --quiet --no-index --no-deps --target site "git+file://$work/lamina"
    export PYTHONPATH=$work/site MPLBACKEND=Agg
    "$python" -B -m unittest discover --start-directory "$source/tests/python"
    for program in docs/*.py; do
        "$python" "$program"
    done
    "$python" "$source/adapters/python/examples/ekman.py" spiral.png | awk '{ print } END { exit !($3 < 1e-3) }'
    [[ -s spiral.png ]]
    "$python" "$source/adapters/python/examples/fit_kv.py" | awk '{ print } END { exit !(NR && $3 < 0.1) }'
    "$python" "$source/adapters/python/examples/fit_friction.py" | awk '{ print } END { exit !(NR && $3 < 0.01) }'
    check_editable
}

# The library has just been tested, so it need not be optimized again.
check_editable() {
    unset PYTHONPATH
    "$python" -m venv --system-site-packages --without-pip environment
    CMAKE_BUILD_TYPE=None environment/bin/python -m pip install --quiet --no-index --no-deps -e ./lamina
    echo "EDITED = True" >>lamina/adapters/python/lamina/__init__.py
    environment/bin/python -c 'from lamina import EDITED'
    environment/bin/python docs/python-1.py
}

extract_programs
make_repository
case $way in
package | deb | python) "check_$way" ;;
fetch) run_host whole C+CXX+Fortran -DLAMINA_URL="file://$work/lamina" ;;
column)
    CXX=false run_host column C+Fortran -DLAMINA_URL="file://$work/lamina" -DLAMINA_COLUMN_ONLY=ON \
        -DLAMINA_COLUMN_STATIC=ON -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON
    needs_nothing_else column-*-installed/bin/*
    ;;
*) exit 2 ;;
esac
