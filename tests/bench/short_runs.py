"""Cuts long waveforms to their last orbits, and holds the answer near the start of the cut against the uncut one's.

    short_runs.py BUILD WAVEFORM_OR_FOLDER... [--orbits 5 4 3] [--point 0.25 0.5] [--noise 1e-4] [--junk 0.1] [--list]

A cut keeps the merger, and is measured with no option but the reference time. It counts if the uncut run measures
e > 0.02 there. Its row is good if it is measured with a bar under 20 %. It is wrong if e or l is over 4 bars from the
uncut run's, or if it is a bound below that e. The uncut run's own bars are not allowed for.
"""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

LEAST_E, GOOD_BAR, MOST_BARS = 0.02, 0.2, 4
SPARE_ORBITS = 2  # that an uncut run must have before the cut
ORBIT = 4 * np.pi

Modes = dict[tuple[int, int], NDArray[np.complex128]]


@dataclass
class Run:
    """An uncut waveform, with the orbits that are left until its merger at some of its times."""

    name: str
    waveform: Any
    times: NDArray[np.float64]
    orbits_left: NDArray[np.float64]

    def time_at(self, orbits_left: float) -> float:
        return float(np.interp(-orbits_left, -self.orbits_left, self.times))


@dataclass
class Row:
    name: str
    point: float
    true_e: float
    status: str
    e: float = np.nan
    bar: float = np.nan  # relative
    e_miss: float = np.nan  # these two in bars
    l_miss: float = np.nan

    @property
    def wrong(self) -> bool:
        if self.status == "upper_bound":
            return self.e < self.true_e
        return self.status == "measured" and not (abs(self.e_miss) <= MOST_BARS and abs(self.l_miss) <= MOST_BARS)

    @property
    def good(self) -> bool:
        return self.status == "measured" and self.bar < GOOD_BAR and not self.wrong


def count_orbits(name: str, waveform: Any) -> Run | None:
    """None for a waveform without a merger. Orbits are those of phase_gw."""
    import eccflow

    signal = eccflow.run("steps/signal", waveform, exclude_orbits=0, keep=["signal"]).outputs["signal"]
    if signal.t_merger is None:
        return None
    at_merger = signal.phase[-1] + signal.omega[-1] * (signal.t_merger - signal.t[-1])
    return Run(name, waveform, np.array(signal.t), (at_merger - signal.phase) / ORBIT)


def load_runs(paths: Iterable[Path]) -> Iterator[Run]:
    """A folder that is no waveform itself stands for the waveforms in it."""
    import eccflow

    for path in paths:
        try:
            run = count_orbits(path.name, eccflow.load(path))
        except eccflow.EccflowError:
            if path.is_dir():
                yield from load_runs(sorted(path.iterdir()))
            continue
        if run:
            yield run


def cut(run: Run, orbits: float, noise: float, junk: float) -> tuple[NDArray[np.float64], Modes]:
    """`noise` is white. `junk` is a burst at 8 times the wave's frequency, which fades by 1/e in 0.1 orbits.
    Both are relative to the first amplitude."""
    start = run.time_at(orbits)
    kept = run.waveform.t >= start
    t = run.waveform.t[kept]
    modes = {lm: h[kept] for lm, h in run.waveform.modes.items() if lm[0] == 2}
    size = max(abs(h[0]) for h in modes.values())
    age = (t - start) / (run.time_at(orbits - 1) - start)  # in orbits
    random = np.random.default_rng(len(t))
    burst = junk * np.exp(-age / 0.1 - 8j * ORBIT * age + 2j * np.pi * random.random())
    for (ell, m), h in modes.items():
        spoil = noise * (random.normal(size=len(t)) + 1j * random.normal(size=len(t))) + burst * (abs(m) == 2)
        modes[ell, m] = h + size * (spoil if m >= 0 else spoil.conj())
    return t, modes


def measure_cut(run: Run, orbits: float, points: list[float], noise: float = 0, junk: float = 0) -> Iterator[Row]:
    """`points` are in orbits after the start of the cut."""
    import eccflow

    if run.orbits_left[0] < orbits + SPARE_ORBITS:
        return
    times = [run.time_at(orbits - point) for point in points]
    try:
        truth = eccflow.measure(run.waveform, tref=times)
    except eccflow.EccflowError:
        return
    counted = np.flatnonzero((np.array(truth.status) == "measured") & (truth.eccentricity > LEAST_E))
    if not counted.size:
        return
    try:
        found = eccflow.measure(cut(run, orbits, noise, junk), tref=times)
    except eccflow.EccflowError as refusal:
        yield from (Row(run.name, points[i], truth.eccentricity[i], f"refused: {refusal}"[:70]) for i in counted)
        return
    for i in counted:
        e, error = found.eccentricity[i], found.eccentricity_error[i]
        l_miss = np.angle(np.exp(1j * (found.mean_anomaly[i] - truth.mean_anomaly[i]))) / found.mean_anomaly_error[i]
        e_miss = (e - truth.eccentricity[i]) / error
        yield Row(run.name, points[i], truth.eccentricity[i], found.status[i], e, error / e, e_miss, l_miss)


def summarise(orbits: float, rows: list[Row]) -> str:
    measured = [row for row in rows if row.status == "measured"]
    bounds = sum(row.status == "upper_bound" for row in rows)
    line = f"| {orbits:g} | {len(rows)} | {np.mean([row.good for row in rows]):.0%} | {sum(row.wrong for row in rows)} "
    line += f"| {bounds} | {len(rows) - len(measured) - bounds} |"
    if measured:
        line += f" {np.median([row.bar for row in measured]):.1%} |"
        line += f" {np.median([abs(row.e / row.true_e - 1) for row in measured]):.1%} |"
        line += f" {max(abs(row.e_miss) for row in measured):.1f} | {max(abs(row.l_miss) for row in measured):.1f} |"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path)
    parser.add_argument("waveforms", type=Path, nargs="+")
    parser.add_argument("--orbits", type=float, nargs="+", default=[5, 4, 3], help="before the merger")
    parser.add_argument("--point", type=float, nargs="+", default=[0.1, 0.25, 0.5], help="orbits after the start")
    parser.add_argument("--noise", type=float, default=0, help="white noise, over the amplitude")
    parser.add_argument("--junk", type=float, default=0, help="a burst at the start, over the amplitude")
    parser.add_argument("--list", action="store_true", help="also print each row that is not good")
    chosen = parser.parse_args()
    sys.path.insert(0, str(chosen.build / "lib/eccflow/python"))
    warnings.simplefilter("ignore")
    runs = list(load_runs(chosen.waveforms))
    print("| orbits | rows | good | wrong | bounds | no value | median bar | median miss | worst e | worst l (bars) |")
    print("|---" * 10 + "|")
    for orbits in chosen.orbits:
        rows = [row for run in runs for row in measure_cut(run, orbits, chosen.point, chosen.noise, chosen.junk)]
        if rows:
            print(summarise(orbits, rows))
        for row in rows:
            if chosen.list and not row.good:
                print(row, file=sys.stderr)


if __name__ == "__main__":
    main()
