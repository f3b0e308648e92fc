#!/bin/sh
# Installs eccflow with pip, from a wheel and from a git URL, and uses each with the sources and builds gone.
# tests/install/check_pip.sh [FOLDER]     leaves the wheel in FOLDER. PYTHON names the interpreter.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
keep=${1:+$(mkdir -p "$1" && cd "$1" && pwd)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH LD_LIBRARY_PATH ECCFLOW_PLUGIN_PATH ECCFLOW_PYTHON
export PIP_DISABLE_PIP_VERSION_CHECK=1 TMPDIR="$work"

# With the same relative paths in both builds, ccache makes the second one cheap.
if command -v ccache >/dev/null; then
    export CMAKE_C_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR="$work" CCACHE_NOHASHDIR=1 SKBUILD_BUILD_DIR=build
fi

# The working tree as a repository of its own, so that uncommitted changes are tested too.
mkdir source
tar -C "$root" --exclude=./.git --exclude='./build*' -cf - . | tar -C source -xf -
git -C source init -q
git -C source add -A
git -C source -c user.name=test -c user.email=test@localhost commit -qm "Copy the working tree"

for name in from_wheel from_git; do
    "${PYTHON:-python3}" -m venv "$name"
done
from_wheel/bin/pip wheel -q --no-deps -w dist ./source
from_wheel/bin/pip install -q --no-compile dist/eccflow-*.whl
from_git/bin/pip install -q --no-compile "git+file://$work/source"
[ -z "$keep" ] || cp dist/*.whl "$keep"
du -h dist/*.whl
rm -rf source dist

cp "$root/tests/install/use_installed.py" .
for name in from_wheel from_git; do
    test "$("$name/bin/pip" freeze | sed 's/[ =].*//' | xargs)" = "eccflow numpy"
    "$name/bin/python" use_installed.py
done
from_wheel/bin/pip install -q --no-compile h5py
from_wheel/bin/python use_installed.py h5py
echo "the wheel and the git URL both install and measure"
