#!/bin/sh
# Installs eccflow with pip, from a wheel and from a git URL, and uses each with the sources and builds gone.
# tests/install/check_pip.sh [FOLDER]     leaves the wheel in FOLDER.
# The newest Python builds the wheel, which all from 3.11 on must run, and the oldest installs from git. PYTHONS lists
# them, oldest first; the default is each version from 3.10 on that pyenv or the path has.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
keep=${1:+$(mkdir -p "$1" && cd "$1" && pwd)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH LD_LIBRARY_PATH ECCFLOW_PLUGIN_PATH ECCFLOW_PYTHON
export PIP_DISABLE_PIP_VERSION_CHECK=1 TMPDIR="$work"

find_pythons() {
    for minor in $(seq 10 19); do
        for python in "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3."$minor".*[0-9]/bin/python3 "python3.$minor"; do
            "$python" -c 'import ensurepip' 2>/dev/null && echo "$python" && break
        done || true
    done
}
pythons=${PYTHONS:-${PYTHON:-$(find_pythons)}}

# With the same flags and relative paths as in build/, ccache makes both builds cheap.
if command -v ccache >/dev/null; then
    export CMAKE_C_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR="$work" CCACHE_NOHASHDIR=1 SKBUILD_BUILD_DIR=build
    export CC="${CC:-cc}" CMAKE_ARGS="-DECCFLOW_WERROR=ON"
fi

# The working tree as a repository of its own, so that uncommitted changes are tested too.
mkdir source
tar -C "$root" --exclude=./.git --exclude='./build*' --exclude='.*_cache' --exclude=__pycache__ -cf - . | tar -C source -xf -
git -C source init -q
git -C source add -A
git -C source -c user.name=test -c user.email=test@localhost commit -qm "Copy the working tree"

users=""
for python in $pythons; do
    [ -d from_git ] || "$python" -m venv from_git
    version=$("$python" -c 'import sys; print(f"3.{sys.version_info.minor}")')
    "$python" -m venv "$version"
    newest=$version
    [ "$version" = 3.10 ] || users="$users $version"
done
"$newest/bin/pip" wheel -q --no-deps -w dist ./source
for name in ${users:=$newest}; do
    "$name/bin/pip" install -q --no-compile dist/eccflow-*.whl
done
from_git/bin/pip install -q --no-compile "git+file://$work/source"
[ -z "$keep" ] || cp dist/*.whl "$keep"
du -h dist/*.whl
rm -rf source dist

cp "$root/tests/install/use_installed.py" .
for name in $users from_git; do
    test "$("$name/bin/pip" freeze | sed 's/[ =].*//' | xargs)" = "eccflow numpy"
    "$name/bin/python" use_installed.py
done
"$newest/bin/pip" install -q --no-compile h5py
"$newest/bin/python" use_installed.py h5py
echo "the wheel of Python $newest measures under $(echo $users), and the git URL under $(from_git/bin/python --version)"
