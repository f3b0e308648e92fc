"""Waveform generators for the tests of posteriors."""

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
