"""Waveform generators for the tests of posteriors and matches."""

import ctypes
import math
import os
import time

import eccflow as ef


def binary(sample, **options):
    return ef.synthetic(
        eccentricity=sample["eccentricity"], mass_ratio=1 / sample["mass_ratio"], chi_p=0, orbits=20, **options
    )


def in_seconds(sample):
    return binary(sample, total_mass=sample["total_mass"])


def unruly(sample):
    if sample["row"] == 1:
        raise ArithmeticError(f"no orbit for e = {sample['eccentricity']}")
    if sample["row"] == 2:
        os.abort()
    if sample["row"] == 3:
        time.sleep(600)
    return binary(sample, total_mass=1 if sample["row"] == 4 else sample["total_mass"])


def logged(sample, log, gate):
    """From the fourth sample on, it waits until the file `gate` exists."""
    with open(log, "a") as file:
        print(int(sample["row"]), file=file)
    while sample["row"] >= 3 and not os.path.exists(gate):
        time.sleep(0.01)
    return in_seconds(sample)


def stuck(sample, log):
    """Hangs in compiled code, which runs no signal handler and holds Python's lock."""
    with open(log, "a") as file:
        print(os.getpid(), file=file)
    ctypes.PyDLL(None).sleep(600)


def by_true_anomaly(sample):
    """A model whose eccentricity is another function of the orbit, and whose anomaly is not the mean one."""
    print("a model that prints")
    e, half = sample["eccentricity"] ** 1.1, sample["rel_anomaly"] / 2
    u = 2 * math.atan2(math.sqrt(1 - e) * math.sin(half), math.sqrt(1 + e) * math.cos(half))
    return binary(sample | {"eccentricity": e}, mean_anomaly=u - e * math.sin(u), total_mass=sample["total_mass"])


def without_anomaly(sample):
    """Always starts at pericenter, so only its start moves l_gw."""
    orbits = 20 * (10 / sample["minimum_frequency"]) ** (5 / 3)
    return ef.synthetic(eccentricity=sample["eccentricity"], mean_anomaly=0, chi_p=0, orbits=orbits)
