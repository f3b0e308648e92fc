"""Tabulates eccflow beside gw_eccentricity and the catalogues on real simulations: real_runs.py BUILD PATH...."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from folders import waveforms_in


def run(program: Path, path: Path, node: str, *arguments: str) -> str:
    """One node's output of the pipeline behind `eccflow measure`."""
    pipeline = json.dumps({"extends": "measure", "result": node})
    command = [str(program), "run", "/dev/stdin", str(path), *arguments]
    return subprocess.run(command, input=pipeline, capture_output=True, text=True, check=True).stdout


def strain(program: Path, path: Path, start: float, conjugate: bool) -> dict[str, Any]:
    """The l = 2 strain as the reference wants it: without memory or junk, on an even grid, in the usual convention."""
    from scipy.interpolate import CubicSpline

    with tempfile.TemporaryDirectory() as folder:
        run(program, path, "memory", "-o", f"{folder}/modes.h5")
        with h5py.File(f"{folder}/modes.h5") as file:
            t = file["t"][:]
            modes = {(2, int(name[6:])): file[name][:] for name in file if name.startswith("h_l2_")}
    even = np.arange(start, t[-1], 0.25)
    return {"t": even, "hlm": {lm: CubicSpline(t, h.conj() if conjugate else h)(even) for lm, h in modes.items()}}


def reference(data: dict[str, Any], t: float, precessing: bool) -> str:
    from gw_eccentricity import measure_eccentricity

    try:
        with warnings.catch_warnings(action="ignore"):
            result = measure_eccentricity(
                tref_in=t, method="AmplitudeFits", dataDict=data, precessing=precessing, extra_kwargs={}
            )
    except Exception as failure:  # it raises plain Exception
        print(f"{type(failure).__name__}: {str(failure)[:100]!r}", file=sys.stderr)
        return "fails"
    return f"{result['eccentricity']:.3g}"


def cell(result: dict[str, Any], row: int) -> str:
    e, error = result["eccentricity"][row], result["eccentricity_error"][row]
    return f"< {e:.2g}" if result["status"][row] == "upper_bound" else f"{e:.3g} ± {error:.1g}"


def main() -> None:
    program = Path(sys.argv[1]) / "bin/eccflow"
    print("| run | orbits | estimator | first e | catalogue | t | e at t | gw_eccentricity at t |")
    print("|---" * 8 + "|")
    for path, row in waveforms_in(program, sys.argv[2:]).items():
        catalogue = row["catalogue_eccentricity"] and f"{float(row['catalogue_eccentricity']):.3g}"
        result, signal = (json.loads(run(program, path, node, "--json")) for node in ("answer", "signal"))
        orbits, early = np.ptp(signal["phase"]) / (4 * np.pi), len(result["tref"]) // 3
        t = result["tref"][early]
        data = strain(program, path, signal["t"][0], "phase_convention" in result["flags"])
        theirs = reference(data, t, "omega_asymmetry" in signal)
        cells = [path.name, f"{orbits:.1f}", result["estimator"], cell(result, 0), catalogue]
        print("|", " | ".join([*cells, f"{t:.0f}", cell(result, early), theirs]), "|", flush=True)


if __name__ == "__main__":
    main()
