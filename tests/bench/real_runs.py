"""Tabulates eccflow beside gw_eccentricity and the catalogues on real simulations: real_runs.py BUILD NR_FOLDER."""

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

# Every run of 6 orbits or more, with its catalogue's eccentricity.
RUNS: dict[str, float | None] = {
    "SXS_BBH_2305_22.h5": 0.3059,
    "SXS_BBH_1355.npz": 0.0953,
    "SXS_BBH_2325/Lev2": 2.0e-4,
    "SXS_BBH_0180_circular_partner.npz": 5.1e-5,
    "SXS_RPDMB_sample_CCE.h5": None,
    "BAM_q1.2_dc1dc2_lvcnr.h5": 0.00768,
    "BAM_q1.2_base_96_lvcnr.h5": 0.00373,
    "GT_RO3_D10_q4.00_a0.60_oth.045": None,
    "GT_RO3_D10_q4.00_a0.60_oth.090": None,
    "GT0901_lvcnr_old.h5": None,
    "MAYA_D11_q5_psi4": None,
    "NCSA_J0040_N40/extrapolated_strain_l2_m2.dat": None,
    "NCSA_J0040_N40/mp_psi4_l2_stitched.h5": None,
    "ET_mp_Psi4_l2_m2_r110.69.asc": None,
    "CoRe_BAM_BNS_Rh_l2_m2_r00800.txt": None,
}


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
    program, folder = Path(sys.argv[1]) / "bin/eccflow", Path(sys.argv[2])
    print("| run | orbits | estimator | first e | catalogue | t | e at t | gw_eccentricity at t |")
    print("|---" * 8 + "|")
    for name, catalogue in RUNS.items():
        result, signal = (json.loads(run(program, folder / name, node, "--json")) for node in ("answer", "signal"))
        orbits, early = np.ptp(signal["phase"]) / (4 * np.pi), len(result["tref"]) // 3
        t = result["tref"][early]
        data = strain(program, folder / name, signal["t"][0], "phase_convention" in result["flags"])
        theirs = reference(data, t, "omega_asymmetry" in signal)
        cells = [name, f"{orbits:.1f}", result["estimator"], cell(result, 0), f"{catalogue or ''}"]
        print("|", " | ".join([*cells, f"{t:.0f}", cell(result, early), theirs]), "|", flush=True)


if __name__ == "__main__":
    main()
