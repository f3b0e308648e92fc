"""error_bars.py SHARED [SEED [COUNT]]: how far answers lie from the truth, in their own error bars.

Newtonian inspirals have an exact truth. For the other waveforms it is the default answer on the clean data, and a miss
is counted in both bars together. SHARED holds waveforms.py, data/sweep and data/nr.
"""

import sys
import warnings
from collections import defaultdict
from pathlib import Path

import eccflow
import numpy as np

SHARED = Path(sys.argv[1])
sys.dont_write_bytecode = True
sys.path.insert(0, str(SHARED))
import waveforms  # noqa: E402

REAL_RUNS = [
    "SXS_BBH_2305_22.h5",
    "SXS_BBH_1355.npz",
    "SXS_BBH_2325/Lev2",
    "NCSA_J0040_N40/rhOverM_Asymptotic_GeometricUnits.h5",
]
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
    try:
        wave = waveforms.kepler(e, period, orbits, 120 / (1 - e) ** 1.5, anomaly0=rng.uniform(0, 6))
    except ValueError:
        return
    known = wave.truth
    t = rng.uniform(known["t_pericenters"][1], known["t_pericenters"][-2], 4)
    turns = np.interp(t, known["t_pericenters"], np.arange(len(known["t_pericenters"])))
    truth = np.interp(t, known["t"], known["eccentricity"]), 2 * np.pi * turns, 0 * t, 0 * t
    frequencies = np.interp(t, known["t"], known["x"]) ** 1.5 / np.pi
    for label, data in [("clean", (wave.t, wave.modes)), ("noisy", noisy(wave.t, wave.modes, rng))]:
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


def main(seed=0, count=60):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    for _ in range(count):
        newtonian(rng)
    for file in rng.permutation(sorted(SHARED.glob("data/sweep/*.h5")))[:count]:
        wave = waveforms.load(file)
        against_the_default("SEOBNRv5EHM", (wave.t, wave.modes), noisy(wave.t, wave.modes, rng), rng, 4)
    for name in REAL_RUNS:
        against_the_default("real runs", SHARED / "data/nr" / name, None, rng, 20)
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


main(*map(int, sys.argv[2:]))
