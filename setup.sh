#!/bin/sh
# ./setup.sh          installs what is missing, builds, and measures the built-in binary
# ./setup.sh test     installs what is missing, builds, and runs the tests
# ./setup.sh build    the same, without running them
set -eu
cd "$(dirname "$0")"

BUILD_PACKAGES="gcc libc6-dev cmake make ninja-build pkg-config libuv1-dev libcjson-dev libxxhash-dev libfftw3-dev
    libhdf5-dev libsundials-dev zlib1g-dev libbz2-dev libmd-dev libgsl-dev liblapacke-dev libcmocka-dev
    libzip-dev liblzf-dev libcairo2-dev fonts-dejavu-core python3-dev python3-numpy"
TEST_PACKAGES="python3-venv ca-certificates git"
# Homebrew's names for all of these. Apple's command line tools bring the compiler, zlib and bzip2.
BREW_PACKAGES="cmake ninja pkgconf libuv cjson xxhash fftw hdf5 sundials libmd gsl cmocka libzip liblzf cairo numpy"
CORES=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

install_packages() {
    if [ "$(uname)" = Darwin ]; then
        if ! command -v brew >/dev/null; then
            echo "setup.sh: no brew here; make sure that you have what Homebrew calls: $BREW_PACKAGES" >&2
            return
        fi
        # shellcheck disable=SC2086
        brew list --versions $BREW_PACKAGES >/dev/null || brew install $BREW_PACKAGES
        return
    fi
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
    cmake --build build --parallel "$CORES" "$@"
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
build)
    prepare_python
    build
    ;;
test)
    prepare_python
    build
    ctest --test-dir build --output-on-failure -j "$CORES"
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
