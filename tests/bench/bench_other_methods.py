"""The figures of docs/reference/other-methods.md.

bench_other_methods.py PROGRAM FILE_OR_FOLDER...
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from folders import waveforms_in

ENVELOPES = ["aaa_rational", "monotone_cubic", "smoothing_spline", "spline", "pn_evolution", "akima", "power_law"]


def measure(program, file, *arguments):
    command = [program, "measure", file, "--json", *map(str, arguments)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def differences(program, file, precesses):
    """From the paper's method, over the first 80 % of its range."""
    standard = measure(program, file, "--estimator", "extrema")
    rows = slice(1, len(standard["tref"]) * 4 // 5, 8)
    times = ",".join(map(str, standard["tref"][rows]))
    for option, name in [("--envelope", name) for name in ENVELOPES] + [("--omega", "boyle")] * precesses:
        other = measure(program, file, "--estimator", "extrema", "--tref", times, option, name)
        ratio = np.array(other["eccentricity"], float) / standard["eccentricity"][rows]
        yield f"{option} {name}, %", 100 * np.nanmax(abs(ratio - 1))


def extrapolation(program, file, whole, pericenters):
    """Predicts an early point from the late part of the waveform."""
    row = len(whole["tref"]) // 10
    frequency, e = whole["average_frequency"][row], whole["eccentricity"][row]
    cut = measure(program, file, "--junk-orbits", int(0.6 * pericenters), "--extrapolate", "--fref", frequency)
    if cut["extrapolated"][0]:
        yield "extrapolation: frequency ratio", cut["fmin"] / frequency
        yield "extrapolation: error of e, %", 100 * abs(cut["eccentricity"][0] / e - 1)
        yield "extrapolation: in error bars", abs(cut["eccentricity"][0] - e) / cut["eccentricity_error"][0]
        yield "extrapolation: error of t, %", 100 * abs(cut["tref"][0] / whole["tref"][row] - 1)


def figures_of(program, file):
    whole = measure(program, file)
    pericenters = len(whole["pericenter_times"])
    yield "pn_scatter, %", 100 * (whole["pn_scatter"] or np.nan)
    yield "flagged pn_departure", "pn_departure" in whole["flags"]
    if pericenters >= 16:
        yield from extrapolation(program, file, whole, pericenters)
    if pericenters >= 10 and whole["eccentricity"][0] > 0.01:
        about = json.loads(subprocess.run([program, "info", file, "--json"], capture_output=True, check=True).stdout)
        yield from differences(program, file, bool(about["precessing"]))


def main(program, paths):
    figures = defaultdict(list)
    for file in waveforms_in(program, paths):
        for name, value in figures_of(program, file):
            figures[name].append(float(value))
    print(f"{'':34} {'count':>5} {'median':>8} {'95 %':>8} {'worst':>8}")
    for name, values in sorted(figures.items()):
        print(f"{name:34} {len(values):5}", *(f"{value:8.2g}" for value in np.nanpercentile(values, [50, 95, 100])))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
