"""gw_eccentricity's comparison of two measurements. `eccflow.compare` compares every method at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._details import TURN, Details
from ._errors import OutOfRangeError


def compute_errors_between_methods(
    gwecc_obj1: Details, gwecc_obj2: Details, tmin: float | None = None, tmax: float | None = None
) -> tuple[Any, ...]:
    """At the times that both hold: those times, |e1 - e2|, |l1 - l2| (up to pi), e1, e2, l1 and l2."""
    t, first, second = np.intersect1d(gwecc_obj1.tref_out, gwecc_obj2.tref_out, return_indices=True)
    wanted = (t >= (-np.inf if tmin is None else tmin)) & (t < (np.inf if tmax is None else tmax))
    if not wanted.any():
        raise OutOfRangeError("the two measurements share no time here; give both the same tref_in")
    first, second = first[wanted], second[wanted]
    e1, e2 = gwecc_obj1.eccentricity[first], gwecc_obj2.eccentricity[second]
    l1, l2 = gwecc_obj1.mean_anomaly[first], gwecc_obj2.mean_anomaly[second]
    return t[wanted], np.abs(e1 - e2), np.abs((l1 - l2 + np.pi) % TURN - np.pi), e1, e2, l1, l2
