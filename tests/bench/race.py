"""race.py BUILD [FILE_OR_FOLDER...]: eccflow against gw_eccentricity on the same arrays, on one thread.

It also shows each stage's share. Without a file it takes the built-in binary.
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
import h5py
import numpy as np
from folders import waveforms_in
from stage_times import time_stages

ROUNDS, TURN_SECONDS = 4, 0.25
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


def median_seconds(*works: Callable[[], object]) -> list[float]:
    """Each one's median time, after a call to warm up. They take turns, to see the machine in the same state."""
    times: list[list[float]] = [[] for _ in works]
    for work in works:
        work()
    for _ in range(ROUNDS):
        for work, own in zip(works, times, strict=True):
            end = time.perf_counter() + TURN_SECONDS
            while (start := time.perf_counter()) < end:
                work()
                own.append(time.perf_counter() - start)
    return [float(np.median(own)) for own in times]


def race_call(build: Path, title: str, path: Path, tref: np.ndarray, method: str, envelope: str) -> None:
    import gw_eccentricity

    data = load(path)

    def measure(package: Any, name: str = method) -> Any:
        options = {} if envelope == "rational_fit" else {"omega_gw_extrema_interpolation_method": envelope}
        return package.measure_eccentricity(
            tref_in=tref, method=name, dataDict=data, precessing=len(data["hlm"]) > 1, extra_kwargs=options
        )["eccentricity"]

    theirs, ours, automatic = median_seconds(
        partial(measure, gw_eccentricity),
        partial(measure, eccflow),
        partial(measure, eccflow, "Auto" if method == "AmplitudeFits" else method),
    )
    difference = np.max(np.abs(measure(eccflow) / measure(gw_eccentricity) - 1))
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


def race(build: Path, paths: list[str], folder: Path) -> None:
    program, even = build / "bin/eccflow", folder / "even.h5"
    if not paths:
        paths = [str(folder / "built-in.h5")]
        subprocess.run([program, "measure", "--save", f"source.modes={paths[0]}"], check=True, capture_output=True)
    for source in waveforms_in(program, paths):
        tref = prepare(source, even)
        try:
            race_call(build, source.name, even, tref, "AmplitudeFits", "rational_fit")
            if len(load(even)["hlm"]) == 1:
                race_call(build, "Amplitude with spline", even, tref, "Amplitude", "spline")
                race_process(build, even, tref[1])
        except Exception as failure:  # the reference raises plain Exception
            print(f"{source.name}: no race, since one of the two fails: {str(failure)[:100]!r}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        race(Path(sys.argv[1]), sys.argv[2:], Path(scratch))
