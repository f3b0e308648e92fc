"""Races eccflow against gw_eccentricity on the same arrays, on one thread, and shows each stage's share."""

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

import h5py
import numpy as np
from stage_times import time_stages

ROUNDS, TURN_SECONDS = 4, 0.25
TREF = np.array([-6000.0, -5000.0, -4000.0])
REFERENCE_SCRIPT = """
import sys, h5py, gw_eccentricity
with h5py.File(sys.argv[1]) as file:
    data = {"t": file["t"][:], "hlm": {(2, 2): file["h_l2_m2"][:]}}
print(gw_eccentricity.measure_eccentricity(tref_in=-5000.0, method="AmplitudeFits", dataDict=data)["eccentricity"])
"""


def load(path: Path) -> dict[str, Any]:
    with h5py.File(path) as file:
        modes = {tuple(map(int, name[3:].split("_m"))): file[name][:] for name in file if name.startswith("h_l")}
        return {"t": file["t"][:], "hlm": modes}


def save_finer(source: Path, step: float, target: Path) -> Path:
    from scipy.interpolate import make_interp_spline

    data = load(source)
    t = np.arange(data["t"][0], data["t"][-1], step)
    with h5py.File(target, "w") as file:
        file["t"], file["h_l2_m2"] = t, make_interp_spline(data["t"], data["hlm"][2, 2], k=7)(t)
    return target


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


def race_call(build: Path, title: str, path: Path, target: int, method: str, envelope: str) -> None:
    import eccflow
    import gw_eccentricity

    data = load(path)

    def measure(package: Any, name: str = method) -> Any:
        options = {} if envelope == "rational_fit" else {"omega_gw_extrema_interpolation_method": envelope}
        return package.measure_eccentricity(
            tref_in=TREF, method=name, dataDict=data, precessing=len(data["hlm"]) > 1, extra_kwargs=options
        )["eccentricity"]

    theirs, ours, automatic = median_seconds(
        partial(measure, gw_eccentricity),
        partial(measure, eccflow),
        partial(measure, eccflow, "Auto" if method == "AmplitudeFits" else method),
    )
    difference = np.max(np.abs(measure(eccflow) / measure(gw_eccentricity) - 1))
    extrema = "amplitude" if method == "Amplitude" else "amplitude_fits"
    stages = time_stages(build, "paper", f"input={path}", "tref=-5000", f"extrema={extrema}", f"envelope={envelope}")
    print(f"{title}, {len(data['t'])} samples: {theirs / ours:.0f} times the reference (target {target})")
    print(f"    {1e3 * ours:.3f} ms against {1e3 * theirs:.0f} ms; e differs by {difference:.1e} of itself")
    print(f"    {ours / stages.floor:.1f} times the floor; {stages.shares()}")
    if method == "AmplitudeFits":
        print(f"    the automatic pipeline takes {automatic / ours:.1f} times the bare one (target under 10)")


def race_process(build: Path, path: Path) -> None:
    commands = [
        [sys.executable, "-c", REFERENCE_SCRIPT, path],
        [build / "bin/eccflow", "measure", path, "--tref=-5000"],
    ]
    theirs, ours = median_seconds(*(partial(subprocess.run, run, check=True, capture_output=True) for run in commands))
    print(f"The whole process: {theirs / ours:.0f} times the reference (target 200)")
    print(f"    {1e3 * ours:.1f} ms against {theirs:.1f} s")


def race(build: Path, shared: Path) -> None:
    cases = shared / "data/cases"
    moderate = cases / "eob_moderate.h5"
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        finer = save_finer(moderate, 0.1, Path(folder) / "finer.h5")
        for path in (moderate, finer, cases / "precessing.h5", cases / "precessing_low.h5"):
            title = "eob_moderate at 0.1 M" if path == finer else path.stem
            race_call(build, title, path, 1000, "AmplitudeFits", "rational_fit")
        race_call(build, "Amplitude with spline", moderate, 100, "Amplitude", "spline")
    race_process(build, moderate)


if __name__ == "__main__":
    race(Path(sys.argv[1]), Path(sys.argv[2]))
