"""macos_root.py FOLDER ZIG: lays out a stand-in for a Mac with Homebrew, to compile and link against.

The system's headers and symbols are Apple's, from the folder of the package ziglang. Every other library is its Debian
headers, and a list of the symbols that Debian's build exports. Nothing that is linked against these can be run.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

# The name for pkg-config, the library, and what to take from /usr/include.
LIBRARIES = [
    ("libuv", "uv", "uv.h uv"),
    ("libcjson", "cjson", "cjson cjson/cJSON.h"),
    ("libxxhash", "xxhash", "xxhash.h"),
    ("fftw3", "fftw3", "fftw3.h"),
    ("gsl", "gsl", "gsl"),
    ("zlib", "z", "zlib.h zconf.h"),
    ("libmd", "md", "md5.h"),
    ("libzip", "zip", "zip.h zipconf.h"),
    ("cairo cairo-pdf cairo-png", "cairo", "cairo/*.h"),
    ("hdf5", "hdf5_serial", "hdf5/serial/*.h"),
    ("cmocka", "cmocka", "cmocka.h"),
    ("", "bz2", "bzlib.h"),
    ("", "lzf", "liblzf/lzf.h"),
    ("", "sundials_cvode", "cvode nvector sundials sunnonlinsol"),
]


def output_of(*command):
    return subprocess.check_output(command, text=True).strip()


def write_stub(folder, name, symbols):
    """Apple's format for a library that has names and no code."""
    (folder / f"lib{name}.tbd").write_text(
        f"--- !tapi-tbd\ntbd-version: 4\ntargets: [arm64-macos]\ninstall-name: /opt/homebrew/lib/lib{name}.dylib\n"
        f"exports:\n  - targets: [arm64-macos]\n    symbols: [{', '.join('_' + symbol for symbol in symbols)}]\n...\n"
    )


def add_system(usr, zig):
    (usr / "lib").mkdir(parents=True)
    (usr / "include").symlink_to(zig / "lib/libc/include/any-darwin-any")
    system = (zig / "lib/libc/darwin/libSystem.tbd").read_text()
    (usr / "lib/libSystem.tbd").write_text(system.replace("arm64e.x1-", "arm64-"))  # a name that lld knows
    for alias in ("m", "pthread", "dl"):
        (usr / f"lib/lib{alias}.tbd").symlink_to("libSystem.tbd")
    write_stub(usr / "lib", "iconv", ["iconv_open", "iconv", "iconv_close"])
    write_stub(usr / "lib", "clang_rt", ["__divdc3", "__muldc3"])  # what Apple's compiler brings for complex numbers


def add_library(prefix, packages, name, headers):
    for pattern in headers.split():
        for header in Path("/usr/include").glob(pattern):
            (prefix / "include" / header.name).symlink_to(header)
    listing = output_of("nm", "-D", "--defined-only", output_of("cc", f"-print-file-name=lib{name}.so"))
    write_stub(prefix / "lib", name, sorted(set(re.findall(r"^\w+ [^A] (\w+)", listing, re.MULTILINE))))
    for package in packages.split():
        (prefix / f"lib/pkgconfig/{package}.pc").write_text(
            f"Name: {package}\nDescription: a stand-in\nVersion: {output_of('pkg-config', '--modversion', package)}\n"
            f"Cflags: -I{prefix}/include\nLibs: -L{prefix}/lib -l{name}\n"
        )


def main(root, zig):
    for part in ("sdk", "homebrew"):
        shutil.rmtree(root / part, ignore_errors=True)
    add_system(root / "sdk/usr", zig)
    for part in ("include", "lib/pkgconfig"):
        (root / "homebrew" / part).mkdir(parents=True)
    for library in LIBRARIES:
        add_library(root / "homebrew", *library)
    settings = root / "homebrew/include/H5pubconf.h"  # of the machine on which HDF5 was built
    for_macos = settings.read_text().replace("#define H5_HAVE_FEATURES_H 1", "")
    settings.unlink()
    settings.write_text(for_macos)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
