"""pyseobnr's SEOBNRv5EHM, the effective-one-body model of Gamboa et al., arXiv:2412.12823.

The equations are in pyseobnr. The model assumes black holes whose spins lie along the orbital angular momentum. Its
eccentricity and relativistic anomaly are its own parameters at an orbit-averaged frequency, and are not e_gw and l_gw.

It is called as gwsignal calls it, and so as Bilby does. Departures: only the (2,2) mode is made, and the orbit is also
integrated backwards from that frequency, which changes nothing after it.
"""

from __future__ import annotations

import math
from typing import Any

import lal
from eccflow import InputError
from eccflow.posterior._names import ANOMALIES, standard
from eccflow.posterior._parameters import number
from pyseobnr.generate_waveform import GenerateWaveform

from ._binary import read_binary

STEP = 1.0  # in M
SWITCHES = ("t_backwards", "secular_bwd_int", "EccIC")  # settings that go to pyseobnr as they are


def seobnrv5ehm(sample: dict[str, Any], frequency: float | None = None, orbits_before: float = 4) -> tuple[Any, Any]:
    """The (2,2) mode of a binary with aligned spins, in seconds.

    It has the sample's eccentricity and anomaly at the orbit-averaged `frequency`, in hertz; the default is that of
    the analysis. It starts about `orbits_before` earlier, so that this frequency itself can be measured.
    """
    binary = read_binary(sample, "SEOBNRv5EHM")
    binary.has_only("eccentricity", "an anomaly", "aligned spins", *SWITCHES)
    if frequency is None and "minimum_frequency" not in binary.sample and "reference_frequency" in binary.sample:
        frequency = number(binary.sample, "reference_frequency")
    start, reference = binary.frequencies(frequency)
    if frequency is None and not math.isclose(start, reference):
        raise InputError(
            f"the samples leave open whether their eccentricity is defined at {start:g} or {reference:g} Hz; give "
            "--option frequency=HERTZ"
        )
    if binary.eccentricity and not any(standard(name) in ANOMALIES for name in sample):
        raise InputError("the samples have no anomaly; add a column mean_per_ano, or give --parameter mean_per_ano=0")
    switches = {name: value for name, value in binary.further.items() if name in SWITCHES}
    t_backwards = max(abs(switches.get("t_backwards", 0)), orbits_before * 2 / start / binary.unit)
    parameters = {
        "approximant": "SEOBNRv5EHM",
        "mass1": binary.masses[0],
        "mass2": binary.masses[1],
        "spin1z": binary.spins[0][2],
        "spin2z": binary.spins[1][2],
        "eccentricity": binary.eccentricity,
        binary.anomaly_kind or "rel_anomaly": binary.anomaly,
        "f22_start": start,
        "distance": sum(binary.masses) * lal.MRSUN_SI / (1e6 * lal.PC_SI),  # which gives r h / M
        "deltaT": STEP * binary.unit,
        "ModeArray": [(2, 2)],
        "lmax_nyquist": 1,
        "warning_bwd_int": False,
        "warning_secular_bwd_int": False,
    }
    t, modes = GenerateWaveform(parameters | switches | {"t_backwards": t_backwards}).generate_td_modes()
    return t, {"2,2": -modes[2, 2]}  # named and signed as pyseobnr's own modes are
