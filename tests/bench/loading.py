"""Races eccflow from disk to answer: an SXS simulation against gw_eccentricity, and text against numpy.loadtxt.

    python tests/bench/loading.py SXS_FOLDER

Times are CPU seconds on one thread, the least of several runs. eccflow's include starting its process; Python's leave
out imports and compilation. Two threads are compared with one by the clock.
"""

import argparse
import json
import os
import resource
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np  # noqa: E402


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(title: str, ours: Callable[[], object], theirs: Callable[[], object], repeats: int) -> None:
    best = [float("inf")] * 2
    for _ in range(repeats):
        for side, work in enumerate((ours, theirs)):
            start = cpu_seconds()
            work()
            best[side] = min(best[side], cpu_seconds() - start)
    print(f"{title:<44} {best[0]:8.3f} {best[1]:8.3f} {best[1] / best[0]:7.1f}", flush=True)


def run(program: Path, *arguments: object, threads: int = 1) -> str:
    command = [str(word) for word in (program, *arguments, f"-j{threads}")]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def race_sxs(program: Path, folder: Path, tref: float, repeats: int) -> None:
    from gw_eccentricity import load_data, measure_eccentricity

    answers = {}

    def ours() -> None:
        answers["eccflow"] = json.loads(run(program, "measure", folder, "--tref", tref, "--json"))["eccentricity"][0]

    def theirs() -> None:
        data = load_data.load_waveform("SXSCatalog", data_dir=str(folder), keep_memory=False)
        result = measure_eccentricity(tref_in=tref, method="AmplitudeFits", dataDict=data, extra_kwargs={})
        answers["gw_eccentricity"] = result["eccentricity"]

    theirs()  # numba compiles on the first call
    race("SXS to e_gw, against gw_eccentricity", ours, theirs, repeats)
    print("  e_gw:", ", ".join(f"{value:.3g} ({name})" for name, value in answers.items()))


def race_threads(program: Path, folder: Path, tref: float, repeats: int) -> None:
    best = {1: float("inf"), 2: float("inf")}
    for _ in range(repeats):
        for threads in best:
            start = time.perf_counter()
            run(program, "measure", folder, "--tref", tref, "--json", threads=threads)
            best[threads] = min(best[threads], time.perf_counter() - start)
    print(f"SXS to e_gw on two threads: {best[1] / best[2]:.2f} times as fast as on one", end=" ")
    print(f"({best[2]:.3f} s against {best[1]:.3f} s)", flush=True)


def race_text(program: Path, folder: Path, rows: int, digits: int, repeats: int) -> None:
    t = 0.1 * np.arange(rows)
    table, pipeline = folder / "wave.txt", folder / "read.json"
    np.savetxt(table, np.column_stack([t, 0.1 * np.cos(t / 7), -0.1 * np.sin(t / 7)]), f"%.{digits - 1}e")
    nodes = {
        "source": {"stage": "source/*", "options": {"path": str(table)}},
        "description": {"stage": "describe", "inputs": {"stored": "source.modes"}},
    }
    pipeline.write_text(json.dumps({"nodes": nodes, "result": "description"}))
    title = f"{rows} rows of {digits} digits, against loadtxt"
    race(title, lambda: run(program, "run", pipeline), lambda: np.loadtxt(table), repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("simulation", type=Path, nargs="?", help="a folder with Strain_N2.h5 and metadata.json")
    parser.add_argument("--tref", type=float, default=-7000)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads-only", action="store_true", help="skip the races against other programs")
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[2] / "build/bin/eccflow")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.simulation:
        race_threads(options.program, options.simulation, options.tref, 5 * options.repeats)
    if options.threads_only:
        return
    print(f"{'':<44} {'eccflow':>8} {'other':>8} {'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for digits in 19, 9:
            race_text(options.program, Path(folder), options.rows, digits, options.repeats)
    if options.simulation:
        race_sxs(options.program, options.simulation, options.tref, options.repeats)


if __name__ == "__main__":
    main()
