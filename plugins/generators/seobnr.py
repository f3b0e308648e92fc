"""pyseobnr's SEOBNRv5EHM, the effective-one-body model of Gamboa et al., arXiv:2412.12823.

The equations are in pyseobnr. The model assumes black holes whose spins lie along the orbital angular momentum. Its
eccentricity and relativistic anomaly are its own parameters at an orbit-averaged frequency, and are not e_gw and l_gw.

Departures: only the (2,2) mode is made, and the orbit is also integrated backwards from that frequency. A column
mean_per_ano is read as the relativistic anomaly, with no conversion. A sample with a tilted spin is refused.
"""

from __future__ import annotations

import math
from typing import Any

from eccflow.posterior._parameters import SOLAR_MASS_IN_SECONDS, aligned_spin, eccentricity, required
from pyseobnr.generate_waveform import generate_modes_opt

STEP = 1.0  # in M


def seobnrv5ehm(sample: dict[str, Any], frequency: float | None = None, orbits_before: float = 4) -> tuple[Any, Any]:
    """The (2,2) mode of a binary with aligned spins, in seconds.

    It has the sample's eccentricity and relativistic anomaly at the orbit-averaged `frequency`, in hertz; the default
    is that of the analysis. It starts about `orbits_before` earlier, so that this frequency itself can be measured.
    """
    stated = {sample[name] for name in ("minimum_frequency", "reference_frequency") if name in sample}
    if frequency is None and len(stated) != 1:
        raise ValueError("the samples leave open where their eccentricity is defined; give --option frequency=HERTZ")
    (heavy, heavy_spin), (light, light_spin) = sorted(
        ((required(sample, f"mass_{body}"), aligned_spin(sample, body)) for body in (1, 2)), key=lambda body: -body[0]
    )
    unit = (heavy + light) * SOLAR_MASS_IN_SECONDS
    orbital_omega = math.pi * (frequency or stated.pop()) * unit
    t, modes = generate_modes_opt(
        heavy / light,
        heavy_spin,
        light_spin,
        orbital_omega,
        eccentricity=eccentricity(sample),
        rel_anomaly=required(sample, "rel_anomaly", "relativistic_anomaly", "mean_per_ano"),
        approximant="SEOBNRv5EHM",
        settings={
            "M": heavy + light,
            "dt": STEP * unit,
            "return_modes": [(2, 2)],
            "lmax_nyquist": 1,
            "t_backwards": orbits_before * 2 * math.pi / orbital_omega,
            "warning_bwd_int": False,
            "warning_secular_bwd_int": False,
        },
    )
    return t * unit, modes
