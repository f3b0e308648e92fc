"""How many corrections `steer` needs on effective-one-body orbits, beside the first-order correction of SpEC.

python tests/bench/steering_runs.py BUILD [COUNT]
"""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(sys.argv[1]) / "lib/eccflow/python"))
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import eccflow
from steering import by_steer, circular_loop, eccentric_loop, quietly, random_binary


def by_first_order(source, initial):
    """The update of arXiv:1012.1549, on the measurement that `steer` uses, carried back by the chirp."""
    separation, omega, adot = initial
    seen = quietly(eccflow.steer, source, initial)
    t, growth = seen["tref"], seen["chirp"] * seen["tref"]
    radial = math.pi * seen["average_frequency"] / seen["turns"]
    e, w = seen["eccentricity"] * math.exp(19 / 18 * growth), radial * math.exp(-0.8 * growth)
    anomaly = seen["mean_anomaly"] - t * (w + radial) / 2
    return separation, omega - e * w * w * math.cos(anomaly) / (2 * omega), adot - e * w * math.sin(anomaly)


def tally(title, loop, rule, goal, count):
    needed, gains = Counter(), []
    for index in range(count):
        rng = np.random.default_rng([15, index])
        with tempfile.TemporaryDirectory() as folder:
            try:
                misses = loop(random_binary(rng), rng, rule(Path(folder) / "history.csv"))
            except eccflow.EccflowError as error:
                print(f"binary {index}: {error}")
                misses = [math.inf]
        needed[len(misses) - 1 if misses[-1] < goal else math.inf] += 1
        gains += [misses[0] / misses[1]] if len(misses) > 1 else []
    spread = ", ".join(f"{number} need {corrections}" for corrections, number in sorted(needed.items()))
    print(f"{title}: {spread}; the first correction gains a factor of {np.median(gains):.0f}", flush=True)


if __name__ == "__main__":
    binaries = int(sys.argv[2]) if len(sys.argv) > 2 else 40
    tally("circular, steer", circular_loop, by_steer, 1e-4, binaries)
    tally("circular, first order", circular_loop, lambda _: by_first_order, 1e-4, binaries)
    tally("eccentric, steer", eccentric_loop, by_steer, 1, binaries)
