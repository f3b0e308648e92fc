"""How time and memory grow with a waveform's length, at 1,000 samples an orbit."""

from __future__ import annotations

import sys
import timeit
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from stage_times import time_stages

ALIGNED = "source.chi_p=0"
PATIENCE, ROUNDS = 1.5, 5  # seconds of repeats; rounds of those for the default, to outlast a shared host's slow spells
METHODS = {
    "amplitude_fits": ("paper", ALIGNED),
    "frequency_fits": ("paper", ALIGNED, "extrema=frequency_fits"),
    "amplitude, spline": ("paper", ALIGNED, "extrema=amplitude", "envelope=spline"),
    "frequency": ("paper", ALIGNED, "extrema=frequency"),
    "residual_amplitude": ("paper", ALIGNED, "extrema=residual_amplitude"),
    "residual_frequency": ("paper", ALIGNED, "extrema=residual_frequency"),
    "precessing": ("paper",),
    "precessing, filtered": (
        "paper",
        "source.eccentricity=0.003",
        "source.asymmetry=1",
        "source.wobble=1",
        "filter=on",
    ),
    "noisy": ("paper", ALIGNED, "source.noise=1e-4"),
    "automatic": ("measure", ALIGNED),
    "automatic, precessing": ("measure",),
    "orbit_fit": ("measure", ALIGNED, "estimator=orbit_fit"),
}


def length(samples: int) -> tuple[str, ...]:
    """An inspiral that stops before its plunge, so that one even step resolves all of it."""
    return f"source.samples={samples}", f"source.orbits={samples // 1000}", "source.merger=no"


def gain_in_reading() -> float:
    """What a second thread adds to the speed at which this machine reads memory."""
    halves = np.ones((2, 5 * 10**7))
    with ThreadPoolExecutor(2) as pool:
        one = min(timeit.repeat(lambda: list(map(np.max, halves)), number=1, repeat=20))
        two = min(timeit.repeat(lambda: list(pool.map(np.max, halves)), number=1, repeat=20))
    return one / two


def long_waveforms(build: Path) -> None:
    print(
        "Long waveforms: ns a sample at 1e5, 1e6 and 1e7 samples; the last over the first; peak memory over the input"
    )
    for name, (pipeline, *settings) in METHODS.items():
        rounds = [
            [time_stages(build, pipeline, *length(10**power), *settings, patience=PATIENCE) for power in (5, 6, 7)]
            for _ in range(ROUNDS if pipeline == "measure" else 1)
        ]
        runs = [min(repeats, key=lambda run: run.seconds) for repeats in zip(*rounds, strict=True)]
        costs = [1e9 * run.seconds / run.samples for run in runs]
        shown = "".join(f"{cost:8.1f}" for cost in costs)
        print(f"    {name:22}{shown}{costs[-1] / costs[0]:8.2f}{runs[-1].peak_over_input:8.1f}", flush=True)
    longest = (*length(10**7), ALIGNED)
    whole = time_stages(build, "paper", *longest).seconds
    window = time_stages(build, "paper", *longest, "tref=1e7", "window_orbits=12").seconds
    print(f"One point on a window of 12 orbits: {whole / window:.0f} times as fast as the whole curve")
    for name in "automatic", "automatic, precessing", "amplitude_fits", "precessing":
        pipeline, *settings = METHODS[name]
        run = time_stages(build, pipeline, *length(10**7), *settings, threads=2, patience=2 * ROUNDS * PATIENCE)
        print(f"Two threads on 1e7 samples, {name}: {run.on_one_thread / run.seconds:.2f} times as fast as one")
    print(f"Two threads that only read memory: {gain_in_reading():.2f} times as fast as one")


if __name__ == "__main__":
    long_waveforms(Path(sys.argv[1]))
