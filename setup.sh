#!/bin/sh
# ./setup.sh          installs what is missing, builds, and measures the built-in binary
# ./setup.sh test     installs what is missing, builds, and runs the tests
set -eu
cd "$(dirname "$0")"

BUILD_PACKAGES="gcc libc6-dev cmake make ninja-build pkg-config libuv1-dev libcjson-dev libxxhash-dev libfftw3-dev
    libhdf5-dev libsundials-dev zlib1g-dev libbz2-dev libmd-dev libgsl-dev liblapacke-dev libcmocka-dev
    libzip-dev liblzf-dev libcairo2-dev fonts-dejavu-core python3-dev python3-numpy"
TEST_PACKAGES="python3-venv ca-certificates"

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "setup.sh: no apt-get here; make sure that you have what Debian calls:" "$@" >&2
        return
    fi
    missing=""
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
}

build() {
    install_packages $BUILD_PACKAGES
    [ -f build/CMakeCache.txt ] || cmake -S . -B build -G Ninja
    cmake --build build --parallel "$(nproc)" "$@"
}

prepare_python() {
    install_packages $TEST_PACKAGES
    [ -x build/venv/bin/python ] || python3 -m venv build/venv
    build/venv/bin/pip install -q -r tests/requirements.txt
    for site in build/venv/lib/python3*/site-packages; do
        echo ../../../../python >"$site/eccflow.pth" # lets it import the build tree's package
    done
}

case "${1:-measure}" in
measure)
    build --target eccflow_cli eccflow_python >&2
    build/bin/eccflow measure
    ;;
test)
    prepare_python
    build
    ctest --test-dir build --output-on-failure -j "$(nproc)"
    ;;
packages)
    shift
    install_packages $BUILD_PACKAGES $TEST_PACKAGES "$@"
    ;;
*)
    echo "usage: ./setup.sh [test]" >&2
    exit 2
    ;;
esac
