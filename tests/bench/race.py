"""race.py BUILD [FILE_OR_FOLDER...]: eccflow against gw_eccentricity on the same arrays, on one thread.

A folder of many waveforms races the default, and a single one the bare pipeline, with each stage's share. Without a
path it takes built-in binaries.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import eccflow
import gw_eccentricity
import h5py
import numpy as np
from folders import waveforms_in
from stage_times import time_stages

ROUNDS, TURN_SECONDS = 4, 0.25
RANDOM_BINARIES = 60
REFERENCE_SCRIPT = """
import sys, h5py, gw_eccentricity
with h5py.File(sys.argv[1]) as file:
    data = {"t": file["t"][:], "hlm": {(2, 2): file["h_l2_m2"][:]}}
print(gw_eccentricity.measure_eccentricity(tref_in=float(sys.argv[2]), method="AmplitudeFits", dataDict=data))
"""


def load(path: Path) -> dict[str, Any]:
    with h5py.File(path) as file:
        modes = {tuple(map(int, name[3:].split("_m"))): file[name][:] for name in file if name.startswith("h_l")}
        return {"t": file["t"][:], "hlm": modes}


def prepare(source: Path, target: Path) -> np.ndarray:
    """Saves the strain as the reference needs it, on an even grid and without junk, and returns three times in it."""
    from scipy.interpolate import make_interp_spline

    wave, result = eccflow.load(source), eccflow.measure(source)
    kept = wave.t >= (result["tmin"] if wave.junk_orbits else -np.inf)
    t = np.linspace(wave.t[kept][0], wave.t[-1], kept.sum())
    precesses = (2, -2) in wave.modes and eccflow.run("info", source)["precessing"]
    with h5py.File(target, "w") as file:
        file["t"] = t
        for m in range(-2, 3) if precesses else [2]:
            file[f"h_l2_m{m}"] = make_interp_spline(wave.t, wave[2, m], k=7)(t)
    return result["tmin"] + (result["tmax"] - result["tmin"]) * np.array([0.3, 0.45, 0.6])


def median_seconds(*works: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Each one's median time. They take turns, to see the machine in the same state."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            end = time.perf_counter() + TURN_SECONDS
            while (start := time.perf_counter()) < end:
                work()
                own.append(time.perf_counter() - start)
    return [float(np.median(own)) for own in times]


def measure(package: Any, data: dict[str, Any], tref: Any, method: str, envelope: str = "rational_fit") -> Any:
    options = {} if envelope == "rational_fit" else {"omega_gw_extrema_interpolation_method": envelope}
    return package.measure_eccentricity(
        tref_in=tref, method=method, dataDict=data, precessing=len(data["hlm"]) > 1, extra_kwargs=options
    )["eccentricity"]


def race_default(title: str, sources: list[Path], even: Path) -> None:
    """`Auto` at one time, against AmplitudeFits."""
    times = []
    for source in sources:
        tref = float(prepare(source, even)[1])
        data = load(even)
        theirs = partial(measure, gw_eccentricity, data, tref, "AmplitudeFits")
        ours = partial(measure, eccflow, data, tref, "Auto")
        ours()
        try:
            theirs()  # which also warms it up
        except Exception:  # the reference raises plain Exception
            continue
        times.append(median_seconds(theirs, ours, rounds=1))
    reference, own = np.transpose(times)
    least, tenth, median = np.percentile(reference / own, [0, 10, 50])
    print(f"The default, over {title}: {median:.0f} times the reference in the median")
    print(f"    {tenth:.0f} at the 10th percentile, and {least:.0f} at the least")
    print(f"    median times of {1e3 * np.median(own):.2f} ms against {1e3 * np.median(reference):.0f} ms")
    print(f"    on the {len(times)} of {len(sources)} binaries that the reference measures")


def race_call(build: Path, title: str, path: Path, tref: np.ndarray, method: str, envelope: str) -> None:
    data = load(path)
    works = [partial(measure, package, data, tref, method, envelope) for package in (gw_eccentricity, eccflow)]
    difference = np.max(np.abs(works[1]() / works[0]() - 1))
    theirs, ours, automatic = median_seconds(*works, partial(measure, eccflow, data, tref, "Auto"))
    extrema = "amplitude" if method == "Amplitude" else "amplitude_fits"
    stages = time_stages(
        build, "paper", f"input={path}", f"tref={tref[1]}", f"extrema={extrema}", f"envelope={envelope}"
    )
    print(f"{title}, {len(data['t'])} samples: {theirs / ours:.0f} times the reference")
    print(f"    {1e3 * ours:.3f} ms against {1e3 * theirs:.0f} ms; e differs by {difference:.1e} of itself")
    print(f"    {ours / stages.floor:.1f} times the floor; {stages.shares()}")
    if method == "AmplitudeFits":
        print(f"    the automatic pipeline takes {automatic / ours:.1f} times the bare one")


def race_process(build: Path, path: Path, tref: float) -> None:
    commands = [
        [sys.executable, "-c", REFERENCE_SCRIPT, path, str(tref)],
        [build / "bin/eccflow", "measure", path, f"--tref={tref}"],
    ]
    theirs, ours = median_seconds(*(partial(subprocess.run, run, check=True, capture_output=True) for run in commands))
    print(f"The whole process: {theirs / ours:.0f} times the reference")
    print(f"    {1e3 * ours:.1f} ms against {theirs:.1f} s")


def race_one(build: Path, source: Path, even: Path) -> None:
    tref = prepare(source, even)
    try:
        race_call(build, f"The bare pipeline on {source.name}", even, tref, "AmplitudeFits", "rational_fit")
        if len(load(even)["hlm"]) == 1:
            race_call(build, "Amplitude with spline", even, tref, "Amplitude", "spline")
            race_process(build, even, tref[1])
    except Exception as failure:  # the reference raises plain Exception
        print(f"{source.name}: no race, since one of the two fails: {str(failure)[:100]!r}")


def built_in_binaries(folder: Path) -> list[Path]:
    """A folder of random ones, drawn as docs/reference/data.md says of the model's, and two single ones."""
    paths = [folder / "random", folder / "aligned.h5", folder / "precessing.h5"]
    paths[0].mkdir()
    draw = np.random.default_rng(0).uniform
    for n in range(RANDOM_BINARIES):
        e = 10 ** draw(-3.3, -1) if draw() < 0.45 else draw(0.1, 0.75)
        spins = {"chi_p": draw(0.2, 0.8), "asymmetry": 1, "wobble": 1} if n % 3 == 2 else {"chi_p": 0}
        binary = eccflow.synthetic(mass_ratio=draw(1, 8), eccentricity=e, orbits=9 * 5 ** draw(), step=1, **spins)
        eccflow.save(binary, paths[0] / f"{n}.h5")
    for path, chi_p in zip(paths[1:], (0, 0.6), strict=True):
        eccflow.save(eccflow.synthetic(chi_p=chi_p, step=1), path)
    return paths


def race(build: Path, paths: list[Path], folder: Path) -> None:
    for path in paths or built_in_binaries(folder):
        sources = list(waveforms_in(build / "bin/eccflow", [path]))
        if len(sources) > 1:
            race_default(f"{path.name}/", sources, folder / "even.h5")
        elif sources:
            race_one(build, sources[0], folder / "even.h5")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        race(Path(sys.argv[1]), list(map(Path, sys.argv[2:])), Path(scratch))
