"""How far answers lie from the truth, in their own error bars.

Newtonian inspirals have an exact truth. For the other waveforms it is the default answer on the clean data, and a miss
is counted in both bars together.
"""

import argparse
import sys
import warnings
from collections import defaultdict
from pathlib import Path

import eccflow
import numpy as np
from folders import waveforms_in
from newtonian import binary

PROGRAM = Path(__file__).parents[2] / "build/bin/eccflow"
METHODS = [{"extrema": "frequency_fits"}, {"extrema": "amplitude_fits"}, {"estimator": "orbit_fit"}]
rows = defaultdict(list)


def measure(wave, **settings):
    try:
        return eccflow.measure(wave, **settings)
    except eccflow.MeasurementError:
        return None


def note(label, wave, axis, points, truth, **settings):
    """`truth` is e, l and their errors."""
    got = measure(wave, **{axis: points}, **settings)
    for i in range(len(points)):
        if got is None or got["status"][i] != "measured":
            rows[label, axis].append([np.nan] * 4)
            continue
        e, anomaly, e_error, anomaly_error = (column[i] for column in truth)
        e_bar, anomaly_bar = got["eccentricity_error"][i], got["mean_anomaly_error"][i]
        e_miss = abs(got["eccentricity"][i] - e) / np.hypot(e_bar, e_error)
        anomaly_miss = abs(np.angle(np.exp(1j * (got["mean_anomaly"][i] - anomaly)))) / np.hypot(
            anomaly_bar, anomaly_error
        )
        rows[label, axis].append([e_miss, anomaly_miss, e_bar / e, anomaly_bar])
        if max(e_miss, anomaly_miss) > 4:
            misses = f"e = {e:.3g} is {e_miss:.1f} bars off, and l {anomaly_miss:.1f}"
            print(f"{label}, {axis} {points[i]:.6g} {settings}: {misses}", file=sys.stderr)


def noisy(t, modes, rng):
    level = 10 ** rng.uniform(-6, -3)
    return t, {
        key: h * (1 + level * (rng.normal(size=len(t)) + 1j * rng.normal(size=len(t)))) for key, h in modes.items()
    }


def newtonian(rng):
    e, period, orbits = 10 ** rng.uniform(-2, -0.2), 10 ** rng.uniform(3, 3.8), rng.integers(8, 40)
    wave = binary(e, period, orbits, period * (1 - e) ** 1.5 / 120, rng.uniform(0, 6))
    t = rng.uniform(wave.t_pericenters[1], wave.t_pericenters[-2], 4)
    turns = np.interp(t, wave.t_pericenters, np.arange(len(wave.t_pericenters)))
    truth = np.interp(t, wave.t, wave.eccentricity), 2 * np.pi * turns, 0 * t, 0 * t
    frequencies, clean = wave.frequency(t), (wave.t, {(2, 2): wave.h22})
    for label, data in [("clean", clean), ("noisy", noisy(*clean, rng))]:
        for axis, points in [("tref", t), ("fref", frequencies)]:
            note(f"Newtonian, {label}", data, axis, points, truth)
            note(f"Newtonian, {label}, named methods", data, axis, points, truth, **METHODS[rng.integers(3)])


def against_the_default(label, clean, spoiled, rng, count):
    curve = measure(clean)
    if curve is None or not curve["eccentricity"][len(curve["tref"]) // 2] > 0.003:
        return
    chosen = np.sort(rng.choice(np.flatnonzero(np.isfinite(curve["average_frequency"])), count))
    for axis, points in [("tref", curve["tref"][chosen]), ("fref", curve["average_frequency"][chosen])]:
        own = measure(clean, **{axis: points})
        truth = [own[name] for name in ("eccentricity", "mean_anomaly", "eccentricity_error", "mean_anomaly_error")]
        for method in METHODS:
            note(f"{label}, named methods", clean, axis, points, truth, **method)
        if spoiled:
            note(f"{label}, noisy", spoiled, axis, points, truth)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=60, help="of Newtonian inspirals")
    parser.add_argument("--models", nargs="+", help="files or folders of smooth waveforms, which also get noise")
    parser.add_argument("--runs", nargs="+", help="files or folders of numerical relativity")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(options.seed)
    for _ in range(options.count):
        newtonian(rng)
    for path in waveforms_in(PROGRAM, options.models) if options.models else ():
        wave = eccflow.load(path)
        against_the_default("models", (wave.t, wave.modes), noisy(wave.t, wave.modes, rng), rng, 4)
    for path in waveforms_in(PROGRAM, options.runs) if options.runs else ():
        against_the_default("real runs", path, None, rng, 20)
    print(
        "| Waveforms | Asked at | Rows | With a value | Within 1 bar | 2 | 4 | Worst | Median bar of e | of l |\n"
        + "|---" * 10
        + "|"
    )
    for (label, axis), values in sorted(rows.items()):
        table = np.array(values)
        table = table[np.isfinite(table[:, 0])]
        miss = table[:, :2].max(axis=1)
        shares = " | ".join(f"{100 * np.mean(miss <= bars):.1f} %" for bars in (1, 2, 4))
        e_bar, anomaly_bar = np.median(table[:, 2:], axis=0)
        bars = f"{100 * e_bar:.2g} % | {anomaly_bar:.2g} rad"
        print(f"| {label} | {axis} | {len(values)} | {len(table)} | {shares} | {miss.max():.1f} | {bars} |")


main()
