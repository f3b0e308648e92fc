"""LALSuite's EccentricTD."""

from __future__ import annotations

from typing import Any

import lal
import lalsimulation
import numpy as np

from ..posterior._parameters import SOLAR_MASS_IN_SECONDS, aligned_spin, eccentricity, required

STEP = 2.0  # in M; the model stops at the last stable orbit


def eccentric_td(sample: dict[str, Any], frequency: float | None = None) -> tuple[Any, Any]:
    """The inspiral of a binary without spins, in seconds.

    It starts at `frequency`, in hertz, where it has the sample's eccentricity. The default is the minimum_frequency of
    the analysis.
    """
    if aligned_spin(sample, 1) or aligned_spin(sample, 2):
        raise ValueError("the sample has spins, and EccentricTD has none; name a generator that has")
    if frequency is None and "minimum_frequency" not in sample:
        raise ValueError("the samples do not say where their eccentricity is defined; give --option frequency=HERTZ")
    start = frequency or required(sample, "minimum_frequency")
    first, second = required(sample, "mass_1"), required(sample, "mass_2")
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        m1=first * lal.MSUN_SI,
        m2=second * lal.MSUN_SI,
        **dict.fromkeys(("S1x", "S1y", "S1z", "S2x", "S2y", "S2z"), 0.0),
        distance=1e6 * lal.PC_SI,
        inclination=0.0,  # face on, the polarisations hold the (2,2) mode alone
        phiRef=0.0,
        longAscNodes=0.0,
        eccentricity=eccentricity(sample),
        meanPerAno=0.0,
        deltaT=STEP * (first + second) * SOLAR_MASS_IN_SECONDS,
        f_min=start,
        f_ref=start,
        params=lal.CreateDict(),
        approximant=lalsimulation.EccentricTD,
    )
    return float(plus.epoch) + plus.deltaT * np.arange(plus.data.length), plus.data.data - 1j * cross.data.data
