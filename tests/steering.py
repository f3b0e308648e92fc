"""Closed loops of a stand-in and a rule that corrects its initial data. The waveform judges each run."""

import math
import warnings

import eccflow
import numpy as np
from eob import Binary

SETTLED = 200.0


def random_binary(rng):
    return Binary(rng.uniform(1, 6), rng.uniform(-0.7, 0.7), (rng.normal(0, 3e-3), rng.normal(0, 5e-5)))


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eccflow.EccflowWarning)
        return function(*arguments, **options)


def waveform_of(run):
    settled = run.t >= SETTLED
    return run.t[settled], run.h22[settled]


def by_steer(history):
    def correct(source, initial, **target):
        advice = quietly(eccflow.steer, source, initial, history=history, **target)
        return advice["separation"], advice["omega"], advice["adot"]

    return correct


def circular_loop(binary, rng, correct, most_runs=8):
    """e_gw of each run, until it is under 1e-4. The correction sees the trajectories."""
    separation = rng.uniform(13, 19)
    initial = (separation, (separation + 0.9) ** -1.5, 0.0)
    duration = SETTLED + 3.5 * 2 * math.pi / initial[1]
    found = []
    while True:
        run = binary.evolve(*initial, duration)
        found.append(quietly(eccflow.measure, waveform_of(run), tref=(SETTLED + duration) / 2).eccentricity)
        if found[-1] < 1e-4 or len(found) == most_runs:
            return found
        initial = correct(eccflow.trajectories(run.t, *run.positions()), initial)


def eccentric_loop(binary, rng, correct, most_runs=8):
    """Each run's miss, until it is under 1: 0.5 % of e_gw or of the frequency, or 0.05 rad."""
    e, anomaly, axis = rng.uniform(0.03, 0.6), rng.uniform(0, 2 * math.pi), rng.uniform(21, 25)
    axis /= (1 - e * e) ** 0.8
    period = 2 * math.pi * axis**1.5
    target = {"tref": SETTLED + 1.5 * period, "eccentricity": e, "anomaly": anomaly, "frequency": 2 / period}
    initial = (axis * (1 + e), math.sqrt((1 - e) / (axis * (1 + e)) ** 3), 0.0)
    misses = []
    while True:
        waveform = waveform_of(binary.evolve(*initial, SETTLED + 5 * period))
        got = quietly(eccflow.measure, waveform, tref=target["tref"])
        shares = np.array([got.eccentricity / e, got.average_frequency / target["frequency"]]) - 1
        misses.append(max(*abs(shares) / 0.005, abs(math.remainder(got.mean_anomaly - anomaly, 2 * math.pi)) / 0.05))
        if misses[-1] < 1 or len(misses) == most_runs:
            return misses
        initial = correct(waveform, initial, **target)
