#!/bin/sh
# tests/install/run.sh [BUILD]: installs outside the checkout, moves the tree, and uses it as docs/c-interface.md says.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd -P)
build=$(cd "${1:-$root/build}" && pwd -P)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "install test: $*" >&2
    exit 1
}

# The lines of the page's blocks in one language.
from_page() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$root/docs/c-interface.md" | grep -v '^```'
}

# Runs a command, and fails if it took any library or plugin from the checkout or the build.
alone() {
    LD_DEBUG=files LD_DEBUG_OUTPUT="$work/loaded" "$@"
    grep -qF "$tree/" "$work"/loaded.* || fail "$1 loaded nothing from the moved tree"
    ! grep -F -e "$root/" -e "$build/" "$work"/loaded.* || fail "$1 used the build tree"
}

cmake --install "$build" --prefix "$work/first" >/dev/null
tree=$(pwd -P)/moved/elsewhere
mkdir moved
mv first "$tree"
unset ECCFLOW_PLUGIN_PATH LD_LIBRARY_PATH
export PATH="$tree/bin:$PATH" PKG_CONFIG_PATH="$tree/lib/pkgconfig"

! grep -rIF -e "$root/" -e "$build/" -e "$work/first" "$tree" || fail "a text file names a path that may be gone"
find "$tree" -type f \( -name '*.so*' -o -perm -100 \) -exec readelf -d {} + >dynamic 2>/dev/null || true
grep -q 'PATH.*ORIGIN' dynamic || fail "found no relative rpath"
! grep PATH dynamic | grep -F -e "$root/" -e "$build/" -e "$work/first" || fail "an rpath is not relative"
[ -z "$(find "$tree" -type l -lname '/*')" ] || fail "a link leads out of the tree"
for file in "$build"/lib/*.a "$build"/lib/eccflow/*; do
    case $file in */libeccflow_base.a | */libtest_*) continue ;; esac
    [ -e "$tree/${file#"$build"/}" ] || fail "${file#"$build"/} is not installed"
done
grep -q 'eccflow measure' "$tree/share/man/man1/eccflow.1" || fail "the man page is empty"
eccflow completion bash | cmp - "$tree/share/bash-completion/completions/eccflow"
eccflow completion zsh | cmp - "$tree/share/zsh/site-functions/_eccflow"

# The program measures the built-in binary, and the same waveform from HDF5 and from text.
answer() {
    alone eccflow measure "$@" --tref -8000,-5000 >table
    awk '!/^#/ { print $1, $2, $3 }' table
}
answer --set source.chi_p=0 --save source=waveform.h5 --save source=modes.csv >expected
awk '$2 > 0.1 && $2 < 0.3 { good++ } END { exit good != 2 }' expected || fail "the eccentricity is wrong: $(cat expected)"
awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "re_l2_m2") re = i; next } { print $1, $re, $(re + 1) }' modes.csv >waveform.txt
answer waveform.h5 | diff expected -
answer waveform.txt --columns t,re,im | diff expected -

eccflow new-plugin mine --family envelope | sh -e >/dev/null
rm mine.so
from_page c >example.c
from_page cmake >CMakeLists.txt
cmake -S . -B with_cmake -DCMAKE_PREFIX_PATH="$tree" >/dev/null
cmake --build with_cmake >/dev/null
from_page sh | grep pkg-config | sh -e
for folder in with_cmake .; do
    alone "$folder/example" <waveform.txt >got
    diff expected got
    alone eccflow check-plugin "$folder/mine.so" >/dev/null
done

# A reader builds on the installed helpers with the libraries that docs/writing-a-stage.md names.
hdf5=$(pkg-config --cflags --libs hdf5-serial 2>/dev/null || pkg-config --cflags --libs hdf5)
cp "$root"/plugins/source/read_hdf5/records.[ch] .
sed 's/"read_hdf5"/"my_reader"/' "$root/plugins/source/read_hdf5/stage.c" >my_reader.c
# shellcheck disable=SC2086
cc -shared -fPIC -I"$tree/include" my_reader.c records.c "$tree/lib/libeccflow_hdf5.a" "$tree/lib/libeccflow_read.a" -lz \
    "$tree/lib/libeccflow_kit.a" $hdf5 -lm -o my_reader.so
answer waveform.h5 --plugins my_reader.so --source my_reader | diff expected -

# Without its own pipelines it stops, so it was using those.
rm -r "$tree/share/eccflow/pipelines"
! eccflow measure >/dev/null 2>&1 || fail "the program found pipelines elsewhere"
echo "install test: passed"
