"""Uses the eccflow that pip installed for this interpreter. With the argument h5py, beside h5py's own HDF5."""

import gc
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import eccflow
import numpy as np
from numpy.testing import assert_allclose

PREFIX = Path(sys.prefix).resolve()
# What the manylinux standard lets a wheel take from the system.
SYSTEM = r"(ld-linux.*|lib(c|m|mvec|dl|rt|util|pthread|resolv|z|expat|gcc_s|stdc\+\+|X11|Xext|Xrender))\.so"


def command(*words):
    return subprocess.run([PREFIX / "bin/eccflow", *map(str, words)], check=True, stdout=subprocess.PIPE).stdout


def generator(sample):
    return eccflow.synthetic(eccentricity=sample["eccentricity"])


def check_libraries():
    """Every library that the program and the plugins need is in the wheel, but for those of any Linux system."""
    tree = Path(eccflow.__file__).parent / "tree"
    for file in [tree / "bin/eccflow", *tree.rglob("*.so"), *tree.parent.parent.glob("eccflow.libs/*")]:
        listing = subprocess.run(["readelf", "-d", file], check=True, capture_output=True, text=True).stdout
        for name in re.findall(r"NEEDED.*\[(.*)\]", listing):
            is_bundled = (tree / "lib" / name).exists() or (tree.parent.parent / "eccflow.libs" / name).exists()
            assert is_bundled or re.match(SYSTEM, name), f"{file} needs {name}"


def check_use(folder):
    binary = eccflow.synthetic()
    truth = np.interp(-4000, binary.truth.t, binary.truth.eccentricity)
    answer = eccflow.measure_eccentricity(-4000, dataDict={"t": binary.t, "hlm": binary.modes}, precessing=True)
    assert_allclose(answer["eccentricity"], truth, rtol=3e-3)
    eccflow.save(binary, folder / "binary.h5")
    measured = json.loads(command("measure", folder / "binary.h5", "--tref", -4000, "--json"))
    assert_allclose(measured["eccentricity"], truth, rtol=3e-3)

    command("compare", folder / "binary.h5", "--plot", folder / "figure.png")
    assert (folder / "figure.png").read_bytes().startswith(b"\x89PNG")

    stage = 'eccflow.stage(family="envelope", name="mine")(lambda t, omega: lambda at: numpy.interp(at, t, omega))'
    (folder / "mine.py").write_text(f"import eccflow, numpy\n{stage}\n")
    own = json.loads(
        command("measure", "--plugins", folder / "mine.py", "--envelope", "mine", "--tref", -4000, "--json")
    )
    assert_allclose(own["eccentricity"], truth, rtol=1e-2)
    assert Path(eccflow.__file__).with_name("generators").joinpath("seobnr.py").exists()

    (folder / "samples.dat").write_text("eccentricity\n0.3\n0.2\n")
    command("posterior", folder / "samples.dat", "-g", f"{__file__}:generator", "--geometric", "--mfref", 0.007)
    converted = np.genfromtxt(folder / "samples_egw.dat", names=True)
    assert_allclose(converted["e_gw"][0], eccflow.measure(binary, fref=0.007).eccentricity)


def check_references():
    """Before Python 3.12 these objects are counted too, and the interpreter aborts when one runs out."""
    binary = eccflow.synthetic(orbits=12, chi_p=0)
    eccflow.stage(family="envelope", name="straight")(lambda t, omega: lambda at: np.interp(at, t, omega))

    def counts_after(calls):
        for _ in range(calls):
            eccflow.measure(binary, threads=1)
            eccflow.run("paper", binary, envelope="straight", keep=["signal", "decision", "extrema"])
        gc.collect()
        return np.array([sys.getrefcount(constant) for constant in (None, True, False, NotImplemented)])

    calls = 40
    before = counts_after(calls)
    change = counts_after(calls) - before
    assert abs(change).max() < calls / 2, f"references to None, True, False and NotImplemented changed by {change}"


def check_beside_h5py(folder):
    import h5py

    with h5py.File(folder / "binary.h5") as theirs:
        assert_allclose(eccflow.load(folder / "binary.h5")[2, 2], theirs["h_l2_m2"][:], rtol=0)
    loaded = set(re.findall(r"/(\w+\.libs)/libhdf5", Path("/proc/self/maps").read_text()))
    assert loaded == {"eccflow.libs", "h5py.libs"}, loaded


if __name__ == "__main__":
    assert PREFIX in Path(eccflow.__file__).resolve().parents
    assert Path(eccflow.__file__).with_name("py.typed").exists()
    with tempfile.TemporaryDirectory() as scratch:
        check_use(Path(scratch))
        check_references()
        if sys.argv[1:] == ["h5py"]:
            check_beside_h5py(Path(scratch))
        else:
            check_libraries()
