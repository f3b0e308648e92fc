"""LALSuite's EccentricTD, the post-Newtonian inspiral of Tanay, Haney and Gopakumar, arXiv:1602.03081.

The equations are in LALSuite's LALSimInspiralEccentricTD.c. The model assumes point masses without spins, and has no
merger. Its eccentricity is the model's own parameter at the starting frequency, and is not e_gw.

Departures: the binary is seen face on, so that h+ - i hx stands for the (2,2) mode, up to a constant factor that e_gw
does not depend on. The mean anomaly passed is 0, whatever the sample holds. A sample with spins is refused.
"""

from __future__ import annotations

from typing import Any

import lal
import lalsimulation
import numpy as np
from eccflow.posterior._parameters import SOLAR_MASS_IN_SECONDS, aligned_spin, eccentricity, required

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
    # By position, since releases of LALSuite spell the names differently.
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        first * lal.MSUN_SI,
        second * lal.MSUN_SI,
        *6 * [0.0],  # spins
        1e6 * lal.PC_SI,
        *3 * [0.0],  # angles; face on, the polarisations hold the (2,2) mode alone
        eccentricity(sample),
        0.0,  # mean anomaly
        STEP * (first + second) * SOLAR_MASS_IN_SECONDS,
        start,
        start,
        lal.CreateDict(),
        lalsimulation.EccentricTD,
    )
    return float(plus.epoch) + plus.deltaT * np.arange(plus.data.length), plus.data.data - 1j * cross.data.data
